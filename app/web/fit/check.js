// The check: the model's grids against the networks, as a verdict, a table and figures.

import { fetchFile, fetchJson, uploadForm } from "../shared/api.js";
import { chart, line as path } from "../shared/charts/chart.js";
import { $, el, fill, saveFile } from "../shared/dom.js";
import { fixed, largest, meanAndSpread, percent, plural } from "../shared/numbers.js";
import { hint, legend, table } from "../shared/parts.js";
import { Task } from "../shared/task.js";

export const CHECK_SEED = 1;

const checking = new Task($("check-status"));
const reporting = new Task($("report-status"));
let upload = null;

const titleOf = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
const chance = (p) => (p < 0.001 ? "< 0.001" : fixed(p, 3));

const COLUMNS = [
  { title: "Statistic", cell: (s) => titleOf(s.name) },
  { title: "Your networks", number: true, cell: (s) => meanAndSpread(s.data) },
  { title: "The model", number: true, cell: (s) => meanAndSpread(s.model) },
  { title: "KS distance", number: true, cell: (s) => fixed(s.ks, 3) },
  { title: "p-value", number: true, cell: (s) => chance(s.p_value) },
  {
    title: "Result",
    number: true,
    cell: (s) =>
      el(
        "span",
        { class: s.rejected ? "tag warn" : "tag" },
        s.rejected ? "differs" : "not rejected",
      ),
  },
];

export function clearCheck() {
  checking.stop();
  reporting.stop();
  fill($("check-result"));
  $("check").hidden = true;
}

export function runCheck(files, reading, model) {
  clearCheck();
  upload = (format) => uploadForm(files, { ...reading, model, seed: CHECK_SEED, format });
  $("check").hidden = false;
  checking.run("Checking the model", async (job) => {
    show(await fetchJson(job, "check/files", upload("json")));
  });
}

function show({ verdict, statistics, figures, networks, runs }) {
  const { ecdfs, generations } = figures;
  const charts = [
    ecdfs.map(ecdf),
    byGeneration("Mean offspring", generations, "offspring_mean"),
    byGeneration("Mean vertices", generations, "vertices_mean"),
  ];
  fill(
    $("check-result"),
    el(
      "div",
      { class: "stack" },
      el("p", {}, verdict),
      table("Statistics", COLUMNS, statistics),
      hint(
        `Mean ± one standard deviation, of ${plural(networks, "network")} and ${plural(runs, "grid")}.`,
      ),
      legend({ data: "your networks", band: "their 95% band", model: "the model" }),
      el("div", { class: "charts" }, charts),
    ),
  );
}

function ecdf({ name, values, data, model, low, high }) {
  // The model's far tail would squeeze all the rest into a corner.
  const end = values.findIndex((_, n) => data[n] >= 0.99 && model[n] >= 0.99);
  const shown = end < 0 ? values : values.slice(0, end + 1);
  const [least, most] = [Math.min(shown[0], 0), shown.at(-1)];
  const right = most + (most - least || 1) * 0.03;
  const frame = {
    title: titleOf(name),
    note: "share up to each value",
    x: { low: least, high: right, whole: values.every(Number.isInteger) },
    y: { low: 0, high: 1, text: percent },
  };
  return chart(frame, (x, y) => {
    const steps = (shares) =>
      shown.flatMap((value, n) =>
        [value, shown[n + 1] ?? right].map((at) => [x(at), y(shares[n])]),
      );
    const line = (style, shares) => path(style, [[x(shown[0]), y(0)], ...steps(shares)]);
    return [
      path("band", [...steps(high), ...steps(low).reverse()]),
      line("model", model),
      line("data", data),
    ];
  });
}

function byGeneration(title, generations, name) {
  const defined = (side) => generations.filter((row) => row[side][name].estimate !== null);
  const banded = generations.filter((row) => row.data[name].ci95);
  const top = largest(
    generations.flatMap(({ data, model }) =>
      [data[name].ci95?.[1], data[name].estimate, model[name].estimate].map((v) => v ?? 0),
    ),
  );
  const right = generations.at(-1).generation;
  const axes = { x: { low: 0, high: right, whole: true }, y: { low: 0, high: top } };
  return chart({ title, note: "by generation", ...axes }, (x, y) => {
    const edge = (end) =>
      banded.map((row) => [x(row.generation), y(Math.max(row.data[name].ci95[end], 0))]);
    const line = (side) =>
      path(
        side,
        defined(side).map((row) => [x(row.generation), y(row[side][name].estimate)]),
      );
    return [path("band", [...edge(1), ...edge(0).reverse()]), line("model"), line("data")];
  });
}

$("save-report").addEventListener("click", () =>
  reporting.run("Writing the report", async (job) => {
    saveFile("check.html", (await fetchFile(job, "check/files", upload("html"))).blob);
  }),
);
