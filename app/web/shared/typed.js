// Numbers as a user types them.

import { fixed } from "./numbers.js";
import { Refusal } from "./problems.js";

const NOUNS = {
  consumers: "size",
  vertices: "size",
  count: "number of grids",
  grid: '"grid" in the URL',
  start: '"start" in the URL',
};

export function wholeNumber(field, text, least, most) {
  const value = /^(\d+|\d{1,3}(,\d{3})+)$/.test(text) ? Number(text.replaceAll(",", "")) : NaN;
  if (value >= least && value <= most) return value;
  const range = `from ${fixed(least)} to ${fixed(most)}`;
  throw Refusal.at(field, `Give the ${NOUNS[field] ?? field} as a whole number ${range}.`);
}

export function realNumber(field, text) {
  const value = /^-?(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : NaN;
  if (Number.isFinite(value)) return value;
  throw Refusal.at(field, "Give a number, with a point as its decimal mark.");
}

/** Line to line, for the usual voltages from a phase to the neutral. */
const LINE_TO_LINE = { 110: 190, 115: 200, 120: 208, 127: 220 };
const LOWEST_VOLTAGE = 190;

/** A supply is often named by both of its voltages, as in 220/127, or by the lower one alone. */
export function lineVoltage(text, { key }) {
  const pair = /^(\d+)\s*(?:V|Y)?\s*\/\s*(\d+)\s*V?$/i.exec(text);
  const volts = pair ? Math.max(pair[1], pair[2]) : realNumber(key, text);
  if (pair) throw Refusal.at(key, `Give only the line-to-line voltage: ${volts} for ${text}.`);
  if (volts >= LOWEST_VOLTAGE || volts < 100) return volts;
  const line = LINE_TO_LINE[volts] ?? Math.round(volts * Math.sqrt(3));
  throw Refusal.at(
    key,
    `Give the line-to-line voltage. With ${volts} V from phase to neutral, that is ${line}.`,
  );
}
