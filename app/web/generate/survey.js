// The summaries of a thousand grids, which are fetched once their panel comes into sight.

import { current, go } from "../shared/address.js";
import { fetchFile } from "../shared/api.js";
import { $, el, fill } from "../shared/dom.js";
import { voltageRamp } from "../shared/drawing/shades.js";
import { fixed, plural } from "../shared/numbers.js";
import { hint } from "../shared/parts.js";
import { savePicture } from "../shared/picture.js";
import { Task } from "../shared/task.js";
import { COLUMNS, COLUMN_NAMES, columnTitle, conditionsOf } from "./columns.js";
import { originOf } from "./grids.js";
import { inPageWords } from "./options.js";
import { surveyRequest } from "./request.js";
import { scatter } from "./scatter.js";

const AXES = { x: "cable_per_consumer_m", y: "min_voltage_pu" };

const task = new Task($("survey-status"), { reword: inPageWords });
let [shown, inSight] = [null, false];
/** The request, as text, that `rows` answer or will answer, and what was last drawn from them. */
let [asked, rows, drawn] = [null, null, null];

const axesOf = (address) =>
  Object.entries(AXES).map(([key, usual]) =>
    COLUMN_NAMES.includes(address[key]) ? address[key] : usual,
  );

/** `grids` is {request, indices} for those on screen, or null while there are none. */
export function showSurvey(grids) {
  shown = grids;
  $("survey-plot").classList.toggle("stale", !grids);
  $("survey-plot").inert = !grids;
  if (!grids) return;
  $("survey").hidden = !grids.request.electrical;
  const address = current();
  const axes = axesOf(address);
  [$("x").value, $("y").value] = axes;
  if (!inSight || $("survey").hidden) return;
  const columns = [...axes, ...conditionsOf(grids.request).map(([name]) => name)];
  const request = surveyRequest(address, grids.request, columns);
  if (JSON.stringify(request) !== asked) load(request);
  else if (rows) draw(axes);
}

function load(request) {
  [asked, rows, drawn] = [JSON.stringify(request), null, null];
  $("survey-title").textContent = `A survey of ${plural(request.count, "grid")}`;
  fill($("survey-plot"));
  task.run("Solving the grids", async (job) => {
    const text = await (await fetchFile(job, "simulate", request)).blob.text();
    job.signal.throwIfAborted();
    rows = rowsOf(text);
    showSurvey(shown);
  });
}

/** No cell of a summary holds a comma or a quote. */
function rowsOf(text) {
  const [names, ...lines] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const entry = (cell, n) => [names[n], cell === "" ? null : Number(cell)];
  return lines.map((cells) => Object.fromEntries(cells.map(entry)));
}

function draw(axes) {
  const conditions = conditionsOf(shown.request);
  const wanted = JSON.stringify([axes, conditions, shown.indices]);
  if (wanted === drawn) return;
  drawn = wanted;
  const matches = (row) =>
    conditions.every(
      ([name, { min = -Infinity, max = Infinity }]) =>
        row[name] !== null && row[name] >= min && row[name] <= max,
    );
  const plotted = rows.filter((row) => axes.every((name) => row[name] !== null));
  const open = (index) => go({ grid: index });
  const notes = [
    `Grids ${fixed(rows[0].index)} to ${fixed(rows.at(-1).index)}.`,
    conditions.length > 0 && `${fixed(rows.filter(matches).length)} meet your conditions.`,
    plotted.length < rows.length &&
      `Left out, for want of a value or of a solved power flow: ${fixed(rows.length - plotted.length)}.`,
  ];
  const key = [
    voltageRamp("Worst voltage, pu"),
    el("li", { class: "worst" }, "grids on screen"),
    plotted.some((row) => !row.converged) && el("li", { class: "junction" }, "no solution"),
    conditions.length > 0 && el("li", { class: "apart" }, "outside your conditions"),
  ];
  fill(
    $("survey-plot"),
    plotted.length > 0 && [
      scatter(plotted, axes, { matches, onScreen: shown.indices, open }),
      el("ul", { class: "legend" }, key),
    ],
    hint(notes.filter(Boolean).join(" ")),
  );
}

for (const key of Object.keys(AXES)) {
  fill(
    $(key),
    COLUMN_NAMES.map((name) =>
      el("option", { value: name, title: COLUMNS[name].description }, columnTitle(name)),
    ),
  );
  $(key).addEventListener("change", () => go({ [key]: $(key).value }));
}
$("save-survey").addEventListener("click", () => {
  const parts = [...$("survey-plot").querySelectorAll(".chart, .legend")];
  if (!shown || !parts.length) return;
  savePicture("survey.svg", `${plural(rows.length, "grid")} of ${originOf(shown.request)}`, parts);
});
new IntersectionObserver(
  (entries) => {
    inSight = entries.at(-1).isIntersecting;
    showSurvey(shown);
  },
  { rootMargin: "0px 0px -80px" },
).observe($("survey"));
