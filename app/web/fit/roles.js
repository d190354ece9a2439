// What the kinds of tables and the roles of their columns are called on the page.

import schema from "../schema.js";
import { titleOf } from "../shared/fields.js";

export const KINDS = Object.keys(schema.roles);

const KIND_TEXTS = {
  edges: "Lines",
  roots: "Transformers",
  loads: "Consumers",
  cables: "Cable types",
  counts: "Counts of offspring",
  totals: "Totals by generation",
  sizes: "Sizes of networks",
};
const ROLE_TEXTS = {
  from: "From bus",
  to: "To bus",
  unit: "Unit of length",
  open: "Is open",
  closed: "Is closed",
  root: "Transformer's bus",
  load: "Has a load",
  kind: "Kind of row",
  consumers: "Number of consumers",
  unsurveyed: "Not surveyed below",
  cable: "Cable type",
  zero_resistance: "Zero-sequence R",
  zero_reactance: "Zero-sequence X",
  ampacity: "Rated current",
  parallel: "Number in parallel",
  kva: "Rating, kVA",
  uk: "Short-circuit voltage",
};

export const kindText = (kind) => KIND_TEXTS[kind] ?? titleOf(kind);
export const roleText = (role) => ROLE_TEXTS[role] ?? titleOf(role);

/** The roles that suit a kind, or all roles while the kind is not known. */
export const rolesOf = (kind) =>
  schema.roles[kind] ?? [...new Set(Object.values(schema.roles).flat())];
