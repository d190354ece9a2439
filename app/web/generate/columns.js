// The numeric columns of a grid's summary, by which grids are chosen and plotted.

import schema from "../schema.js";
import { brief, fixed } from "../shared/numbers.js";

/** By name: {label, unit, description, weakest, needs}. */
export const COLUMNS = schema.columns;
export const COLUMN_NAMES = Object.keys(COLUMNS);

export function columnTitle(name) {
  const { label, unit } = COLUMNS[name];
  const each = name === "hosting_capacity_kw" ? " a consumer" : "";
  return unit ? `${label}, ${unit}${each}` : label;
}

export function columnValue(name, value) {
  const { unit } = COLUMNS[name];
  if (value === null) return "no value";
  const text = unit === "pu" ? fixed(value, 3) : brief(value);
  return unit && unit !== "%" ? `${text} ${unit}` : text + unit;
}

/** The conditions of a request's `area` and `where`, each as [column, {min, max}]. */
export const conditionsOf = ({ area, where }) =>
  [schema.areas[area], where].flatMap((conditions) => Object.entries(conditions ?? {}));

/** The cable per consumer, in m, from which a grid is suburban and from which it is rural. */
export const [SUBURBAN_M, RURAL_M] = ["suburban", "rural"].map(
  (area) => schema.areas[area].cable_per_consumer_m.min,
);
