// A figure with two axes. It is drawn again when its width changes, so its text keeps its size.

import { el, fill, svg } from "../dom.js";
import { brief, fixed } from "../numbers.js";
import { scale } from "./scales.js";

const FIRST_WIDTH = 320;

/**
 * `x` and `y` are axes, as `scale` takes them, each with any `title` and any `text` for a tick.
 * `marks` gets the two scales and returns what to draw. `key` stands beside the title, and
 * `attributes` are the picture's.
 */
export function chart({ title, note, key, height = 156, x, y, attributes }, marks) {
  const label = [title, note].filter(Boolean).join(": ");
  const picture = svg("svg", { height, role: "img", "aria-label": label, ...attributes });
  let drawnAt = 0;
  const draw = (width) => {
    if (!width || width === drawnAt) return;
    drawnAt = width;
    fill(picture, frame(x, y, width, height, marks));
  };
  draw(FIRST_WIDTH);
  const caption = [el("h3", {}, title), note && el("span", { class: "hint" }, note), key];
  const figure = el("figure", { class: "chart" }, el("figcaption", {}, caption), picture);
  new ResizeObserver(() => draw(figure.clientWidth)).observe(figure);
  return figure;
}

function frame(xAxis, yAxis, width, height, marks) {
  const [left, right] = [yAxis.title ? 58 : 40, width - 12];
  const [top, bottom] = [8, height - (xAxis.title ? 40 : 24)];
  const x = scale(xAxis, left, right, width > 500 ? 80 : 50);
  const y = scale({ padded: true, ...yAxis }, bottom, top, height > 200 ? 30 : 24);
  const [xText, yText] = [xAxis.text ?? tickText(x), yAxis.text ?? tickText(y)];
  const middle = { class: "title", "text-anchor": "middle" };
  return [
    y.ticks.map((value) => [
      svg("path", { class: "rule", d: `M${left} ${y(value)}H${right}` }),
      svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, yText(value)),
    ]),
    x.ticks.map((value) => [
      svg("path", { class: "axis", d: `M${x(value)} ${bottom}v4` }),
      svg("text", { x: x(value), y: bottom + 19, "text-anchor": "middle" }, xText(value)),
    ]),
    svg("path", { class: "axis", d: `M${left} ${bottom}H${right}` }),
    xAxis.title && svg("text", { ...middle, x: (left + right) / 2, y: height - 4 }, xAxis.title),
    yAxis.title &&
      svg(
        "text",
        { ...middle, transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` },
        yAxis.title,
      ),
    marks(x, y),
  ];
}

/** Evenly spaced fractions all get the same number of decimals. */
function tickText({ ticks }) {
  const [first, second, third] = ticks;
  const even = Math.abs(third - 2 * second + first) < 1e-9;
  const places = Math.ceil(-Math.log10(second - first) - 1e-9);
  return even && places >= 1 && places <= 4 ? (value) => fixed(value, places) : brief;
}

/** A line through [x, y] pixels. A null among them leaves a gap. */
export function line(style, points) {
  const steps = points.map((point, n) => point && `${points[n - 1] ? "L" : "M"}${point.join(" ")}`);
  return svg("path", { class: style, d: steps.filter(Boolean).join("") });
}

/** A named line across the chart, at a value of y that lies within it. */
export const level = (x, y, value, text) =>
  value >= y.low - 1e-9 &&
  value <= y.high + 1e-9 && [
    svg("path", { class: "limit", d: `M${x(x.low)} ${y(value)}H${x(x.high)}` }),
    svg("text", { class: "halo", x: x(x.low) + 6, y: y(value) + (y(value) < 20 ? 13 : -5) }, text),
  ];

/** A ring around an extreme, with its text above or `below` it, on the side that has more room. */
export function callout(x, px, py, text, below) {
  const onLeft = px > (x(x.low) + x(x.high)) / 2;
  const place = {
    x: px + (onLeft ? -9 : 9),
    y: below ? py + 14 : Math.max(py - 6, 10),
    "text-anchor": onLeft ? "end" : null,
  };
  return [
    svg("circle", { class: "ring", cx: px, cy: py, r: 6 }),
    svg("text", { class: "halo strong", ...place }, text),
  ];
}

/** The position of the point, [x, y] or null, that is nearest to a mouse event; -1 if none is near. */
export function pointAt(event, points, reach = 14) {
  const box = event.currentTarget.getBoundingClientRect();
  const [px, py] = [event.clientX - box.left, event.clientY - box.top];
  let [nearest, least] = [-1, reach];
  points.forEach((point, n) => {
    const away = point ? Math.hypot(point[0] - px, point[1] - py) : Infinity;
    if (away <= least) [nearest, least] = [n, away];
  });
  return nearest;
}
