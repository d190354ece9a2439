// The colours of voltages and loadings. The steps are fixed, so that any two grids compare.

import { el } from "../dom.js";
import { fixed } from "../numbers.js";

const VOLTAGE_STEPS = [0.9, 0.92, 0.94, 0.96, 0.98, 1.02, 1.06, 1.1];
const LOADING_STEPS = [25, 50, 75, 100];

/** A class in styles/shades.css. A value that is just at a limit is within it. */
export const voltageShade = (pu) =>
  `v${VOLTAGE_STEPS.filter((step) => (step < 1 ? pu >= step : pu > step)).length}`;

export const loadingShade = (percent) =>
  `l${LOADING_STEPS.filter((step) => percent > step).length}`;

export const OVERLOADED = loadingShade(Infinity);

/** Of a bus's three voltages, the one that is furthest from 1 pu. */
export function busVoltage({ voltage_pu: { a, b, c } }, v) {
  const [low, high] = [Math.min(a[v], b[v], c[v]), Math.max(a[v], b[v], c[v])];
  return high - 1 > 1 - low ? high : low;
}

function ramp(title, letter, steps) {
  const swatch = (text, n) => el("span", { class: `${letter}${n}` }, el("span", {}, text));
  return el(
    "li",
    { class: `ramp ramp-${letter}` },
    el("span", {}, title),
    el("span", { class: "swatches" }, [...steps, ""].map(swatch)),
  );
}

export const voltageRamp = (title) =>
  ramp(
    title,
    "v",
    VOLTAGE_STEPS.map((step) => fixed(step, 2)),
  );

/** The items of a drawing's legend. */
export function drawingLegend(shaded) {
  const item = (style, text = style) => el("li", { class: style }, text);
  if (!shaded) return ["transformer", "junction", "consumer"].map((style) => item(style));
  return [
    voltageRamp("Bus voltage, pu"),
    ramp("Loading, %", "l", LOADING_STEPS.map(String)),
    item("station", "transformer"),
    item("worst", "worst bus"),
  ];
}
