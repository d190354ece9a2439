// Each phase's voltage against the distance from the transformer, with one line for each cable.

import { callout, chart, level, pointAt } from "../shared/charts/chart.js";
import { svg } from "../shared/dom.js";
import { HIGHEST_PU, LOWEST_PU } from "../shared/drawing/limits.js";
import { routeOf } from "../shared/drawing/tree.js";
import { fixed, largest } from "../shared/numbers.js";
import { legend } from "../shared/parts.js";

const PHASES = ["a", "b", "c"];
const NEAR_A_LIMIT_PU = 0.03;
/** The extreme that is not the worst is named too, if it is this far from the busbar's voltage. */
const NOTABLE_PU = 0.02;
/** More service cables than this are drawn thin, so that they do not hide the mains. */
const FEW_CONSUMERS = 12;

/** An axis for these voltages, which takes in a limit that they come near. */
export function voltageAxis(low, high) {
  const roomForText = 1 - low > high - 1 ? 0.12 * (Math.max(high, 1) - low) : 0;
  return {
    title: "Voltage, pu",
    low: Math.min(low - roomForText, low < LOWEST_PU + NEAR_A_LIMIT_PU ? LOWEST_PU : 0.98),
    high: Math.max(high, high > HIGHEST_PU - NEAR_A_LIMIT_PU ? HIGHEST_PU : 1),
  };
}

export const voltageLimits = (x, y) => [
  level(x, y, LOWEST_PU, "lower limit"),
  level(x, y, HIGHEST_PU, "upper limit"),
];

/** Where the voltage is highest, or with a `sign` of -1 lowest. */
function extremeOf(voltages, sign) {
  const places = PHASES.flatMap((phase) =>
    voltages[phase].map((voltage, vertex) => ({ vertex, phase, voltage })),
  );
  return places.reduce((best, place) => (sign * (place.voltage - best.voltage) > 0 ? place : best));
}

/** The route to the `chosen` bus stands out, and a click calls `choose` with a bus or null. */
export function voltageChart({ tree, flow, electrical }, height, chosen, choose) {
  const { distance_m: distance, voltage_pu: voltages, worst } = flow;
  const { min_voltage_pu: low, max_voltage_pu: high } = electrical.power_flow;
  const all = [...tree.parents.keys()].slice(1);
  const [lowest, highest] = [-1, 1].map((sign) => extremeOf(voltages, sign));
  // A service cable is drawn for the phases that its consumer uses, and for any with an extreme.
  const used = new Map();
  const extremes = [worst, lowest, highest].map(({ vertex, phase }) => ({
    bus: `bus_${vertex}`,
    phases: phase,
  }));
  const { loads, pv, ev } = electrical;
  for (const { bus, phases } of [...loads, ...pv, ...ev, ...extremes]) {
    used.set(bus, (used.get(bus) ?? "") + phases);
  }
  const carries = (v, phase) => tree.offspring[v] || used.get(`bus_${v}`)?.includes(phase);
  let points = [];
  const onclick = (event) => {
    const found = pointAt(event, points.flat());
    choose(found < 0 ? null : found % tree.size);
  };
  const frame = {
    title: "Voltage along the cables",
    key: legend(Object.fromEntries(PHASES.map((phase) => [`phase ${phase}`, `phase ${phase}`]))),
    height,
    x: { title: "Distance from the transformer, m", low: 0, high: largest(distance) * 1.03 },
    y: voltageAxis(low, high),
    attributes: { onclick },
  };
  return chart(frame, (x, y) => {
    points = PHASES.map((phase) => voltages[phase].map((pu, v) => [x(distance[v]), y(pu)]));
    const cables = (vertices, style) =>
      PHASES.map((phase, n) => {
        const cable = (v) => `M${points[n][tree.parents[v]].join(" ")}L${points[n][v].join(" ")}`;
        const d = vertices
          .filter((v) => carries(v, phase))
          .map(cable)
          .join("");
        return svg("path", { class: `phase ${phase} ${style}`, d });
      });
    const faint = chosen ? "faint" : "";
    const named = ({ vertex, phase, voltage }) => {
      const text = `bus ${vertex}, phase ${phase}: ${fixed(voltage, 3)} pu`;
      return callout(x, x(distance[vertex]), y(voltage), text, voltage === low);
    };
    const other = worst.voltage === low ? highest : lowest;
    return [
      cables(
        all.filter((v) => !tree.offspring[v]),
        tree.consumers > FEW_CONSUMERS ? `thin ${faint}` : faint,
      ),
      cables(
        all.filter((v) => tree.offspring[v]),
        faint,
      ),
      chosen > 0 && cables(routeOf(tree, chosen), "bold"),
      voltageLimits(x, y),
      named(worst),
      Math.abs(other.voltage - voltages[other.phase][0]) > NOTABLE_PU && named(other),
    ];
  });
}
