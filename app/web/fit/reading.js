// What was read from the files, and what cleaning made of it.

import { card } from "../shared/drawing/cards.js";
import { $, el, fill } from "../shared/dom.js";
import { fixed, plural, sum } from "../shared/numbers.js";
import { askedOptions } from "./options.js";
import { hint, pathText, table, terms, toolbar, warnings } from "../shared/parts.js";
import { measureTree } from "../shared/drawing/tree.js";
import { openViewer } from "../shared/drawing/viewer.js";

const DRAWN = 4;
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
  { title: "Notes", cell: (file) => hint(file.notes.join(" ")) },
];

/** From the response of /networks/read. */
export function showReading(read) {
  const total = (wanted) => fixed(sum(read.counts.filter(wanted).map((row) => row.count)));
  const fixes = askedOptions(read.warnings);
  fill(
    $("read"),
    toolbar("What was read"),
    terms("tiles", [
      ["Networks", total((row) => row.generation === 0)],
      ["Consumers", total((row) => row.offspring === 0)],
      ["Vertices", total(() => true)],
      [
        "Files used",
        `${fixed(read.files.filter((file) => file.format).length)} of ${fixed(read.files.length)}`,
      ],
    ]),
    el("p", {}, cleaningText(read.cleaning)),
    warnings(read.warnings),
    fixes.length > 0 && el("div", { class: "row" }, fixes),
    table("Files", FILE_COLUMNS, read.files),
    read.networks.length > 0 && drawings(read.networks),
  );
  $("read").hidden = false;
}

function cleaningText(cleaning) {
  if (!cleaning) return "This is a count table. It holds no network to clean, draw or check.";
  const done = Object.entries(CLEANING).filter(([name]) => cleaning[name]);
  if (!done.length) return "Cleaning changed nothing.";
  return `Cleaning ${new Intl.ListFormat("en").format(done.map(([name, say]) => say(cleaning[name])))}.`;
}

/** A few networks, evenly spaced in order of size. */
function drawings(networks) {
  const bySize = [...networks].sort((a, b) => a.parents.length - b.parents.length);
  const count = Math.min(DRAWN, bySize.length);
  const cards = Array.from({ length: count }, (_, n) => {
    const { name, parents } = bySize[Math.floor(((n + 0.5) * bySize.length) / count)];
    const item = { title: name, tree: measureTree(parents) };
    return card(item, "tree", () => openViewer(item));
  });
  const which = count < bySize.length ? `${count} of your networks, from small to large, as` : "As";
  return [
    el("ul", { class: "gallery networks" }, cards),
    hint(`${which} cleaned. Buses are renumbered.`),
  ];
}
