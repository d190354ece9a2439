// The options of /simulate that have fields: their wording, and their place on the page.

import schema from "../schema.js";
import { $, el, fill } from "../shared/dom.js";
import { field, optionsOf } from "../shared/fields.js";
import { Refusal } from "../shared/problems.js";
import { realNumber } from "../shared/typed.js";

/** Line to line, for the usual voltages from a phase to the neutral. */
const LINE_TO_LINE = { 110: 190, 115: 200, 120: 208, 127: 220 };
const LOWEST_VOLTAGE = 190;

const [LOAD, SUPPLY, LIMITS, OTHER] = ["Load, PV and charging", "Supply", "Design limits", "Other"];

export const ELECTRICAL = optionsOf(schema.electrical, {
  peak_kw: { part: LOAD, label: "Consumer peak, kW" },
  load_scale: { part: LOAD, label: "Load, × peak" },
  pv_share: { part: LOAD, label: "With PV, 0 to 1" },
  pv_kw: { part: LOAD, label: "Each PV unit, kW" },
  ev_share: { part: LOAD, label: "Charging, 0 to 1" },
  ev_kw: { part: LOAD, label: "Each charger, kW" },
  coincidence: { part: LOAD, label: "Coincidence factor" },
  power_factor: { part: LOAD },
  three_phase_share: { part: LOAD, label: "Three-phase, 0 to 1" },
  phasing: {
    part: LOAD,
    label: "Phases",
    placeholder: "Default",
    choices: { rotating: "In turn", random: "At random" },
  },
  voltage_v: { part: SUPPLY, label: "Line voltage, V", parse: lineVoltage },
  frequency_hz: { part: SUPPLY, label: "Frequency, Hz", kind: "number" },
  medium_voltage_kv: { part: SUPPLY, label: "Medium voltage, kV" },
  source_pu: { part: SUPPLY, label: "Source voltage, pu" },
  max_drop_percent: { part: LIMITS, label: "Drop limit, %" },
  max_loading_percent: { part: LIMITS, label: "Loading limit, %" },
  max_parallel: { part: LIMITS, label: "Most in parallel" },
});

/** A supply is often named by both of its voltages, as in 220/127, or by the lower one alone. */
function lineVoltage(text, { key }) {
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

const LABELS = new Map(ELECTRICAL.map(({ name, label }) => [name, label.split(",")[0]]));

/** A message from the server, with each option called what its field is called. */
export const inPageWords = (text) =>
  text.replace(/"?\b(?:electrical\.)?([a-z]+(?:_[a-z]+)+)\b"?/g, (found, name) =>
    LABELS.has(name) ? `“${LABELS.get(name)}”` : found,
  );

function fieldset(title) {
  const fields = ELECTRICAL.filter(({ part = OTHER }) => part === title).map((o) => field(o));
  if (!fields.length) return null;
  return el("fieldset", {}, el("legend", {}, title), el("div", { class: "pairs" }, fields));
}

fill($("electrical-fields"), [LOAD, SUPPLY, LIMITS, OTHER].map(fieldset));
