// What was read from the files, and what cleaning made of it.

import { fetchFile } from "../shared/api.js";
import { $, el, fill, saveFile } from "../shared/dom.js";
import { fixed, plural } from "../shared/numbers.js";
import { folded, hint, pathText, table, terms, toolbar, warnings } from "../shared/parts.js";
import { Task } from "../shared/task.js";
import { drawings } from "./networks.js";
import { askedOptions, inPageWords } from "./options.js";
import { amountsOf, partialText } from "./partial.js";

const CLEANING = {
  networks_skipped: (n) => `skipped ${plural(n, "network")} with no consumer`,
  loops_opened: (n) => `opened ${plural(n, "loop")}`,
  parallel_edges: (n) => `merged ${plural(n, "parallel edge")}`,
  unreached_buses: (n) => `left out ${plural(n, "bus", "buses")} that no transformer reaches`,
  unreached_loads: (n) => `left out ${plural(n, "load")} that no transformer reaches`,
  pruned_buses: (n) => `pruned ${plural(n, "bus", "buses")} leading to no load`,
  contracted_buses: (n) => `removed ${plural(n, "bus", "buses")} where nothing branches`,
};
const FILE_COLUMNS = [
  { title: "File", cell: (file) => pathText(file.name) },
  { title: "Read as", cell: (file) => file.format ?? "left out" },
  { title: "Networks", number: true, cell: (file) => fixed(file.networks) },
  { title: "Notes", cell: (file) => hint(inPageWords(file.notes.join(" "))) },
];

const FORMATS = {
  pandapower: "pandapower",
  opendss: "OpenDSS",
  power_grid_model: "power-grid-model",
  matpower: "MATPOWER",
  summary: "Summary",
};

const saving = new Task(el("div", {}));

export const isImplausible = (text) => text.startsWith("The result is implausible");

export function clearReading() {
  saving.stop();
  $("read").hidden = true;
}

/**
 * From the response of /networks/read. An implausible reading waits for `fitAnyway`.
 * `upload` gives the form that asks for the same networks in a format.
 */
export function showReading(read, { fitAnyway, upload }) {
  const alarms = read.warnings.filter(isImplausible);
  const anyway = el("button", { onclick: fitAnyway }, "Fit it anyway");
  anyway.addEventListener("click", () => anyway.remove());
  const [networks, consumers, vertices] = amountsOf(read);
  const fixes = askedOptions(read.warnings);
  fill(
    $("read"),
    toolbar("What was read", read.networks.length > 0 && saver(upload)),
    saving.status,
    alarms.length > 0 &&
      el(
        "div",
        { class: "problem", role: "alert" },
        alarms.map((text) => el("p", {}, inPageWords(text))),
        anyway,
      ),
    warnings(read.warnings.filter((text) => !isImplausible(text)).map(inPageWords)),
    fixes.length > 0 && el("div", { class: "actions" }, fixes),
    terms("tiles", [
      ["Networks", fixed(networks)],
      consumers !== null && ["Consumers", fixed(consumers)],
      vertices !== null && ["Vertices", fixed(vertices)],
      [
        "Files used",
        `${fixed(read.files.filter((file) => file.format).length)} of ${fixed(read.files.length)}`,
      ],
    ]),
    el("p", {}, read.cleaning ? cleaningText(read.cleaning) : partialText(read)),
    read.networks.length > 0 && drawings(read.networks),
    folded("What was made of each file", table("Files", FILE_COLUMNS, read.files)),
  );
  $("read").hidden = false;
}

function cleaningText(cleaning) {
  const done = Object.entries(CLEANING).filter(([name]) => cleaning[name]);
  if (!done.length) return "Cleaning changed nothing.";
  return `Cleaning ${new Intl.ListFormat("en").format(done.map(([name, say]) => say(cleaning[name])))}.`;
}

/** The cleaned networks in a solver's format, so that one study runs on them and on grids. */
function saver(upload) {
  const options = Object.entries(FORMATS).map(([value, text]) => el("option", { value }, text));
  const list = el("select", { "aria-label": "Format of the networks" }, options);
  const save = () =>
    saving.run("Writing the networks", async (job) => {
      const { name, blob } = await fetchFile(job, "networks/read", upload(list.value));
      saveFile(name, blob);
    });
  return el("div", { class: "beside" }, list, el("button", { onclick: save }, "Save the networks"));
}
