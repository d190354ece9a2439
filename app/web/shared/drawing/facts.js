// What to say about a grid, and about one of its buses.

import { brief, fixed, metres, plural, sum } from "../numbers.js";
import { routeOf } from "./tree.js";

const times = (parallel, text) => (parallel > 1 ? `${parallel} × ${text}` : text);
const rating = ({ transformer: t }) => times(t.parallel, `${fixed(t.rating_kva)} kVA`);
const length = (lines) => metres(sum(lines.map((line) => line.length_m)));
const power = (units) => `${brief(sum(units.map((unit) => unit.p_kw)))} kW`;
const perUnit = (value) => `${fixed(value, 3)} pu`;
const voltages = (flow) => `${fixed(flow.min_voltage_pu, 3)} to ${perUnit(flow.max_voltage_pu)}`;
const phases = ({ a, b, c }, v) => [a, b, c].map((pu) => fixed(pu[v], 3)).join(", ");

/** More cables in parallel than this mark a grid that nobody would build. */
const USUAL_PARALLEL = 4;

function cable(lines, noun = "") {
  const most = lines.reduce((found, line) => Math.max(found, line.parallel), 0);
  return length(lines) + (most > USUAL_PARALLEL ? `, up to ${most} in parallel` : noun);
}

const consumersOf = (tree) => tree.consumers - tree.unsurveyed.size;

export const shapeLine = (tree) =>
  `${plural(consumersOf(tree), "consumer")} · height ${tree.height}`;

export function electricalLine(electrical) {
  const flow = electrical.power_flow;
  return [rating(electrical), cable(electrical.lines, " of cable"), flow && voltages(flow)];
}

export function gridFacts({ tree, electrical, summary, flow: solved }) {
  const shape = [
    ["Consumers", fixed(consumersOf(tree))],
    tree.unsurveyed.size > 0 && [
      "Not surveyed below",
      plural(tree.unsurveyed.size, "bus", "buses"),
    ],
    ["Vertices", fixed(tree.size)],
    ["Feeders", fixed(tree.offspring[0])],
    ["Height", plural(tree.height, "edge")],
  ];
  if (!electrical) return shape;
  const { source, pv, ev, power_flow: flow } = electrical;
  return [
    ...shape,
    ["Transformer", `${rating(electrical)}, ${source.voltage_kv} kV / ${electrical.voltage_v} V`],
    ["Cable", cable(electrical.lines)],
    ["Cable per consumer", metres(summary.cable_per_consumer_m)],
    ["Reach", metres(summary.reach_m)],
    ["Load", power(electrical.loads)],
    pv.length > 0 && ["PV", `${power(pv)} in ${plural(pv.length, "unit")}`],
    ev.length > 0 && ["Charging", `${power(ev)} in ${plural(ev.length, "car")}`],
    flow && ["Voltage", voltages(flow)],
    solved && ["Worst bus", `bus_${solved.worst.vertex}, phase ${solved.worst.phase}`],
    flow && ["Highest cable loading", `${brief(flow.cable_loading_percent)}%`],
    flow && ["Transformer loading", `${brief(flow.transformer_loading_percent)}%`],
    summary.losses_percent !== null && [
      "Losses",
      `${brief(summary.losses_kw)} kW, ${brief(summary.losses_percent)}% of the load`,
    ],
  ];
}

export function busFacts({ tree, electrical, flow }, vertex) {
  const name = `bus_${vertex}`;
  if (tree.unsurveyed.has(vertex)) return [[name, "not surveyed below"]];
  const kind = vertex === 0 ? "transformer" : tree.offspring[vertex] ? "junction" : "consumer";
  const shape = [
    [name, kind],
    ["Generation", fixed(tree.generation[vertex])],
    kind !== "consumer" &&
      !tree.unsurveyed.size && ["Feeds", plural(tree.below[vertex], "consumer")],
  ];
  if (!electrical) return shape;
  const line = electrical.lines[vertex - 1];
  const unit = (title, units) => {
    const found = units.find(({ bus }) => bus === name);
    return found && [title, `${power([found])} on ${found.phases}`];
  };
  return [
    ...shape,
    line && [`From ${line.from_bus}`, `${length([line])} of ${times(line.parallel, line.cable)}`],
    line && [
      "To the transformer",
      length(routeOf(tree, vertex).map((v) => electrical.lines[v - 1])),
    ],
    flow && ["Phases a, b, c", `${phases(flow.voltage_pu, vertex)} pu`],
    flow && [line ? "Cable loading" : "Loading", `${brief(flow.loading_percent[vertex])}%`],
    unit("Load", electrical.loads),
    unit("PV", electrical.pv),
    unit("Charger", electrical.ev),
  ];
}
