// A grid from /simulate, as the cards, the viewer and the charts take it.

import { measureTree } from "../shared/drawing/tree.js";
import { fixed } from "../shared/numbers.js";
import { inPageWords } from "./options.js";
import { oneGrid } from "./request.js";

export const originOf = ({ model, seed }) =>
  `${typeof model === "string" ? model : "your model"}, seed ${seed}`;

/** `flow` is null without a solved power flow. `request` gives this grid alone. */
export function gridItem({ index, parents, electrical, summary, details }, request) {
  return {
    index,
    title: `Grid ${fixed(index)}`,
    origin: originOf(request),
    tree: measureTree(parents),
    electrical,
    summary,
    flow: details?.voltage_pu ? { ...details, worst: worstOf(summary, details) } : null,
    warnings: electrical?.warnings.map(inPageWords),
    request: oneGrid(request, index),
  };
}

function worstOf({ worst_bus: bus, worst_phase: phase }, details) {
  const vertex = Number(bus.replace("bus_", ""));
  return { vertex, phase, voltage: details.voltage_pu[phase][vertex] };
}
