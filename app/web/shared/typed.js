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
