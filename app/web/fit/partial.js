// Fits from less than whole networks: a count table, totals by generation, or sizes with a base.

import { $, el, fill } from "../shared/dom.js";
import { findModel, listModels, referenceTo } from "../shared/models.js";
import { sum } from "../shared/numbers.js";

/** The networks, consumers and vertices of a reading. Those that it does not tell are null. */
export function amountsOf({ counts, totals, sizes }) {
  if (sizes) return [sizes.length, sum(sizes), null];
  if (totals) return [totals.length, null, sum(totals.map(sum))];
  const total = (wanted) => sum(counts.filter(wanted).map((row) => row.count));
  return [
    total((row) => row.generation === 0),
    total((row) => row.offspring === 0),
    total(() => true),
  ];
}

/** What a reading with no networks holds. */
export function partialText({ totals, sizes }) {
  if (sizes) {
    return "These are the sizes of networks. A base model gives their grids' shape and wiring.";
  }
  const what = totals
    ? "These are totals by generation. They hold"
    : "This is a count table. It holds";
  return `${what} no network to clean, draw or check.`;
}

/** The option `base` for these sizes, or null until the user has chosen one. None is assumed. */
export async function chosenBase(job) {
  const { presets, own } = await listModels(job);
  const chosen = $("base").value;
  const offered = [...presets, ...own].filter(
    (m) => m.model.kind === "splitting" && !m.superseded_by,
  );
  const option = ({ name, label, model_id: id }) =>
    el("option", { value: name ?? id }, name ?? `${label} (${id.slice(0, 6)})`);
  fill($("base"), el("option", { value: "" }, "Choose one"), offered.map(option)).value = chosen;
  $("base-field").hidden = false;
  $("base-field").classList.toggle("asked", !$("base").value);
  if ($("base").value) return referenceTo(await findModel(job, chosen));
  $("base").focus();
  return null;
}
