// Many grids as points over two columns of their summaries. A click or Enter opens one.

import { chart, level, pointAt } from "../shared/charts/chart.js";
import { el, fill, svg } from "../shared/dom.js";
import { voltageShade } from "../shared/drawing/shades.js";
import { fixed, largest, smallest } from "../shared/numbers.js";
import { COLUMNS, RURAL_M, SUBURBAN_M, columnTitle, columnValue } from "./columns.js";
import { voltageLimits } from "./voltages.js";

const HELP = "Click a point to open its grid, or use the arrow keys and Enter.";
/** A little more than a letter of a chart's text takes. */
const LETTER_PIXELS = 6;

/** An axis is logarithmic where a few large values would squeeze the rest into a corner. */
function axisOf(name, rows) {
  const values = rows.map((row) => row[name]).sort((a, b) => a - b);
  const [low, high] = [smallest(values), largest(values)];
  const log = low > 0 && high > 6 * values[values.length >> 1];
  const title = columnTitle(name) + (log ? " (log scale)" : "");
  return { title, low, high, log, padded: true, whole: values.every(Number.isInteger) };
}

/** `rows` have a value in both columns. Those that `matches` rejects are drawn faint. */
export function scatter(rows, [across, up], { matches, onScreen, open }) {
  const readout = el("p", { class: "hint readout", role: "status" }, HELP);
  const ring = svg("circle", { class: "ring cursor", r: 7, visibility: "hidden" });
  let [points, active] = [[], -1];

  function point(at) {
    active = at;
    ring.setAttribute("visibility", at < 0 ? "hidden" : "visible");
    if (at < 0) return fill(readout, HELP);
    ring.setAttribute("cx", points[at][0]);
    ring.setAttribute("cy", points[at][1]);
    const facts = [...new Set([across, up, "consumers"])].map(
      (name) => ` · ${COLUMNS[name].label} ${columnValue(name, rows[at][name])}`,
    );
    fill(readout, el("strong", {}, `Grid ${fixed(rows[at].index)}`), facts);
  }

  /** To the next grid in the order of a column, or from nowhere to that column's far end. */
  function step(name, direction) {
    const order = [...rows.keys()].sort((a, b) => direction * (rows[a][name] - rows[b][name]));
    point(order[order.indexOf(active) + 1 || order.length] ?? order.at(-1));
  }

  const keys = {
    ArrowLeft: () => step(across, -1),
    ArrowRight: () => step(across, 1),
    ArrowDown: () => step(up, -1),
    ArrowUp: () => step(up, 1),
    Enter: () => active >= 0 && open(rows[active].index),
  };
  const attributes = {
    tabindex: 0,
    role: "application",
    onpointermove: (event) => point(pointAt(event, points)),
    onclick(event) {
      point(pointAt(event, points));
      keys.Enter();
    },
    onkeydown(event) {
      if (!keys[event.key] || event.altKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    },
  };
  const title = `${COLUMNS[up].label} against ${lowered(COLUMNS[across].label)}`;
  const frame = { title, height: 360, x: axisOf(across, rows), y: axisOf(up, rows), attributes };
  const figure = chart(frame, (x, y) => {
    points = rows.map((row) => [x(row[across]), y(row[up])]);
    const circle = (style, r, n) =>
      svg("circle", { class: style, cx: points[n][0], cy: points[n][1], r });
    const marks = (wanted, mark) => rows.map((row, n) => wanted(row) && mark(row, n));
    point(active);
    return [
      across === "cable_per_consumer_m" && areas(x, y),
      marks(
        (row) => !matches(row),
        (_, n) => circle("point apart", 2, n),
      ),
      marks(matches, (row, n) => circle(`point ${shadeOf(row)}`, 3.2, n)),
      COLUMNS[up].unit === "pu" && voltageLimits(x, y),
      up.endsWith("loading_percent") && level(x, y, 100, "rating"),
      marks(
        (row) => onScreen.includes(row.index),
        (_, n) => circle("ring", 6, n),
      ),
      ring,
    ];
  });
  figure.append(readout);
  return figure;
}

const lowered = (label) => label.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());

function shadeOf({ min_voltage_pu: low, max_voltage_pu: high }) {
  if (low === null) return "unsolved";
  return voltageShade(high - 1 > 1 - low ? high : low);
}

function areas(x, y) {
  const within = (value) => x(Math.min(Math.max(value, x.low), x.high));
  const ends = [x.low, SUBURBAN_M, RURAL_M, x.high].map(within);
  const [top, bottom] = [y(y.high), y(y.low)];
  return ["urban", "suburban", "rural"].map((name, n) => {
    const [from, width] = [ends[n], ends[n + 1] - ends[n]];
    const middle = from + width / 2;
    // A name that is wider than its area stands on end.
    const place =
      width >= LETTER_PIXELS * (name.length + 1)
        ? { x: middle, y: bottom - 7, "text-anchor": "middle" }
        : { transform: `translate(${middle + 4} ${bottom - 7}) rotate(-90)` };
    return [
      n === 1 && svg("rect", { class: "zone", x: from, y: top, width, height: bottom - top }),
      width >= 2 * LETTER_PIXELS && svg("text", { class: "halo area", ...place }, name),
    ];
  });
}
