// A demand model of the user's own, fitted to meter readings and kept in this browser.

import schema from "../schema.js";
import { go } from "../shared/address.js";
import { fetchJson, uploadForm } from "../shared/api.js";
import { $, el, fill } from "../shared/dom.js";
import { field, optionsOf, rewording, valuesOf } from "../shared/fields.js";
import { warnings } from "../shared/parts.js";
import { recall, remember } from "../shared/storage.js";
import { Task } from "../shared/task.js";

const MOST_KEPT = 4;
const OPTIONS = optionsOf(
  schema.meters,
  {
    unit: { label: "Unit of readings", placeholder: "As in the files" },
    date_order: {
      label: "Dates",
      placeholder: "Detected",
      choices: { dmy: "Day first", mdy: "Month first" },
    },
    timezone: { label: "Time zone", placeholder: "such as Europe/Oslo", wide: true },
    stamps: { label: "A time marks the", placeholder: "Detected" },
    cumulative: { label: "Running totals", placeholder: "Detected" },
    columns: { label: "Roles of columns", placeholder: '{"home": "Meter"}', wide: true },
    only: { label: "Only rows with", placeholder: '{"Channel": "Import"}', wide: true },
  },
  "meters.",
);

const reword = rewording(OPTIONS);
const task = new Task($("meters-status"), { reword, fixes: offerOptions });
const stored = recall("localStorage", "demand");
let [kept, files] = [Array.isArray(stored) ? stored : [], []];

/** What stands for a demand model in a request. A server may have forgotten an id. */
export const demandReference = (name) =>
  kept.find((entry) => entry?.model_id === name)?.model ?? name;

/** Meter files have many options and need few, so a field appears once a message names it. */
function offerOptions(messages) {
  for (const { name, key } of OPTIONS) {
    if (messages.some((text) => text.includes(`"${name}"`))) $(key).parentNode.hidden = false;
  }
  return [];
}

function fit() {
  task.run("Fitting the readings", async (job) => {
    const options = valuesOf(OPTIONS, (key) => $(key).value.trim());
    const reply = await fetchJson(job, "profiles/fit", uploadForm(files, options));
    const { model_id, model, comparison } = reply;
    kept = [{ model_id, model }, ...kept.filter((entry) => entry?.model_id !== model_id)].slice(
      0,
      MOST_KEPT,
    );
    remember("localStorage", "demand", kept);
    go({ "profiles.demand": model_id });
    offerOptions(reply.warnings);
    const close = comparison.filter((figure) => figure.close).length;
    const text = `Fitted, and now the demand model. ${close} of its ${comparison.length} figures are close to those of your readings.`;
    fill(
      task.status,
      el("p", { class: "hint", role: "status" }, text),
      warnings(reply.warnings.map(reword)),
    );
  });
}

fill(
  $("meter-fields"),
  OPTIONS.map((option) => field(option)),
);
$("meter-fields").addEventListener("change", fit);
$("choose-meters").addEventListener("click", () => $("meter-files").click());
$("meter-files").addEventListener("change", () => {
  const chosen = [...$("meter-files").files].map((file) => [file.name, file]);
  $("meter-files").value = "";
  if (!chosen.length) return;
  files = chosen;
  // The answers were about the last files, and would silently misread these.
  for (const { name, key } of OPTIONS) {
    $(key).value = "";
    $(key).parentNode.hidden = name !== "unit";
  }
  $("meter-fields").hidden = false;
  fit();
});
