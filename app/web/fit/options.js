// The options of reading and fitting: their fields and values, and pointing to those that a message asks for.

import schema from "../schema.js";
import { $, el, fill } from "../shared/dom.js";
import { field, optionsOf, rewording, valuesOf } from "../shared/fields.js";
import { controlOf, fieldOf } from "../shared/problems.js";
import { lineVoltage } from "../shared/typed.js";

const form = $("options");

const READING = optionsOf(schema.reading, {
  loops: { choices: { error: "Refuse them", open: "Open each at its far end" } },
  root: { label: "Transformer's bus", placeholder: "as in the files" },
  several_roots: {
    label: "Several possible roots",
    choices: { error: "Refuse them", split: "Each starts a network" },
  },
  length_unit: { label: "Unit of bare lengths", placeholder: "Leave such lengths out" },
  columns: { label: "Roles in all tables", placeholder: '{"from": "Upper", "to": "Lower"}' },
  tables: {
    label: "Corrections to tables",
    placeholder: '{"grid.xlsx#Meters": {"kind": "loads"}}',
  },
  sheets: { label: "Only these sheets", placeholder: '["Cables", "Customers"]' },
  units: { label: "Units of columns", placeholder: '{"resistance": "ohm/km"}' },
  merge_loads: {
    label: "Parts of a consumer",
    choices: { true: "Count as one", false: "Count apart" },
  },
  phase_suffixes: {
    label: "Endings such as .1",
    placeholder: "Refuse them where it matters",
    choices: { true: "Are phases", false: "Are part of the bus's name" },
  },
  tolerance_m: { label: "GIS: gap between ends, m" },
  point_tolerance_m: { label: "GIS: point to line, m" },
  crs: { label: "GIS: coordinate system", placeholder: "as in the files, or EPSG:27700" },
  separator: {
    label: "Between cells",
    placeholder: "detected; \\t for a tab",
    parse: (text) => (text === "\\t" ? "\t" : text),
  },
  decimal: {
    label: "Decimal mark",
    placeholder: "Detected",
    choices: { ".": "Point, as in 1.5", ",": "Comma, as in 1,5" },
  },
  encoding: { label: "Text encoding", placeholder: "detected" },
  master: { label: "First OpenDSS file", placeholder: "detected" },
  low_voltage_kv: { label: "Low voltage up to, kV" },
  clean: {
    label: "Cleaning",
    choices: { true: "Keep consumers and junctions", false: "Keep every bus" },
  },
});

const WIRING = optionsOf(
  schema.wiring,
  {
    load_meaning: {
      label: "A load's power is",
      placeholder: "Not known",
      choices: {
        peak: "Its own peak",
        coincident: "Its part of the network's peak",
        mean: "Its mean over a year",
      },
    },
    voltage_v: { label: "Line voltage, V", placeholder: "as in the files", parse: lineVoltage },
    medium_voltage_kv: { label: "Medium voltage, kV", placeholder: "as in the files" },
    frequency_hz: { label: "Frequency, Hz", placeholder: "As in the files" },
  },
  "wiring.",
);

export const inPageWords = rewording([
  ...READING,
  ...WIRING,
  { name: "wiring", label: "What you know of the wiring" },
]);

/** `spec` and `wiring`, each undefined where it is the default. */
export function fittingOptions() {
  const spec = $("kind").value ? { kind: $("kind").value } : undefined;
  if (!$("wiring").checked) return { spec, wiring: false };
  const known = valuesOf(WIRING, (key) => $(key).value.trim());
  return { spec, wiring: Object.keys(known).length ? known : undefined };
}

/** Those that are set. A space may be the separator. */
export const readingOptions = () =>
  valuesOf(READING, (key) => (key === "separator" ? $(key).value : $(key).value.trim()));

/** Marks the options that these messages name, and returns a button for each. */
export function askedOptions(messages) {
  const asked = READING.filter(({ name }) => messages.some((text) => text.includes(`"${name}"`)));
  for (const option of READING) {
    fieldOf(form, option.name).classList.toggle("asked", asked.includes(option));
  }
  return asked.map(({ name }) =>
    name === "loops"
      ? el("button", { onclick: openLoops }, "Open the loops")
      : el("button", { onclick: () => reveal(name) }, `Set ${inPageWords(`"${name}"`)}`),
  );
}

function reveal(name) {
  $("reading-options").open = true;
  controlOf(fieldOf(form, name)).focus();
}

function openLoops() {
  $("loops").value = "open";
  reveal("loops");
  form.requestSubmit();
}

fill(
  $("reading-fields"),
  READING.map((option) => field(option, { named: true })),
);
fill(
  $("wiring-fields"),
  WIRING.map((option) => field(option)),
);
