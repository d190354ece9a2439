// The charts under an enlarged grid: its voltages at one moment, or its day.

import { current, go, onAddress } from "../shared/address.js";
import { fetchJson } from "../shared/api.js";
import { $, el, fill } from "../shared/dom.js";
import { chooseBus, onViewer, viewedItem } from "../shared/drawing/viewer.js";
import { hint, warnings } from "../shared/parts.js";
import { Task } from "../shared/task.js";
import { bandChart, dayInWords, powerChart } from "./day.js";
import { PROFILES, inPageWords } from "./options.js";
import { profileOptions } from "./request.js";
import { voltageChart } from "./voltages.js";

const optionNamed = (wanted) => PROFILES.find(({ name }) => name === wanted);
const START = optionNamed("start");
const NO_SOLUTION = "The power flow does not converge, so there are no voltages to show.";

const task = new Task($("day-status"), { reword: inPageWords });
const buttons = document.querySelectorAll("[data-chart]");
let chosen = null;
/** What the charts on screen were drawn for. */
let drawn = [];

const chartHeight = () => (innerHeight < 800 ? 190 : 240);

function show() {
  const [item, address] = [viewedItem(), current()];
  const isDay = address.chart === "day";
  const wanted = [item, isDay, isDay ? PROFILES.map(({ key }) => address[key]).join() : chosen];
  if (wanted.every((part, n) => part === drawn[n])) return;
  drawn = wanted;
  task.stop();
  $("viewer-charts").hidden = !item?.electrical;
  $("day-date").hidden = !isDay;
  $("day").value = address[START.key] ?? START.default;
  for (const button of buttons) {
    button.setAttribute("aria-pressed", (button.dataset.chart === "day") === isDay);
  }
  for (const id of ["plots", "chart-note", "day-warnings"]) fill($(id));
  if (!item?.electrical) return;
  if (isDay) task.run("Solving each step", (job) => showDay(job, item, address));
  else showSnapshot(item, address);
}

function showSnapshot(item, { load_scale: scale }) {
  const { pv, ev } = item.electrical;
  const units = [pv.length > 0 && "all PV", ev.length > 0 && "all chargers"].filter(Boolean);
  const load = scale ? `At ${scale} × the peak load` : "At the peak load";
  fill(
    $("chart-note"),
    load,
    units.length > 0 && `, with ${units.join(" and ")} at full power`,
    ".",
  );
  fill(
    $("plots"),
    item.flow ? voltageChart(item, chartHeight(), chosen, chooseBus) : hint(NO_SOLUTION),
  );
}

/** The demand and the sun are not those of the model's country unless the user makes them so. */
function sources(address) {
  const valueOf = (name) => address[optionNamed(name).key] ?? optionNamed(name).default;
  return `Demand model ${valueOf("demand").replace(/^([0-9a-f]{6})[0-9a-f]{26}$/, "$1")}, sun at latitude ${valueOf("latitude")}°. The charts are over time; the drawing and its figures are the snapshot.`;
}

async function showDay(job, item, address) {
  const request = { ...item.request, profiles: profileOptions(address) };
  const reply = await fetchJson(job, "simulate", request);
  const [{ profiles }] = reply.grids;
  const doubts = [...reply.warnings.filter(isNews), ...profiles.warnings];
  fill($("day-warnings"), warnings(doubts.map(inPageWords)));
  if (profiles.power_flow.min_voltage_pu === null) return fill($("plots"), hint(NO_SOLUTION));
  fill($("chart-note"), dayInWords(profiles), el("br", {}), sources(address));
  fill(
    $("plots"),
    powerChart(profiles, item.summary.transformer_kva, chartHeight()),
    bandChart(profiles, chartHeight()),
  );
}

/** False for a response's warning that only points to those of its grids. */
export const isNews = (text) => !/\b(electrical|profiles)\.warnings\b/.test(text);

onViewer((vertex) => {
  chosen = vertex;
  show();
});
onAddress(show);
$("viewer").addEventListener("close", show);
for (const button of buttons) {
  button.addEventListener("click", () => go({ chart: button.dataset.chart }));
}
$("day").addEventListener("change", () => {
  // A year that is half typed is no reason to ask the server.
  if ($("day").validity.valid) go({ [START.key]: $("day").value });
});
