// The options of /simulate that have fields: their wording, and their place on the page.

import schema from "../schema.js";
import { $, el, fill } from "../shared/dom.js";
import { field, optionsOf, rewording } from "../shared/fields.js";
import { fixed } from "../shared/numbers.js";
import { lineVoltage, realNumber } from "../shared/typed.js";
import { COLUMNS, COLUMN_NAMES, RURAL_M, SUBURBAN_M, columnTitle } from "./columns.js";
import { demandReference } from "./meters.js";

const [LOAD, SUPPLY, LIMITS, OTHER] = ["Load, PV and charging", "Supply", "Equipment", "Other"];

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
  equipment: {
    part: LIMITS,
    label: "Cables and transformer",
    wide: true,
    kind: "choice",
    placeholder: "Default",
    options: ["learned", "designed"],
    choices: { learned: "Learned", designed: "Designed to the limits below" },
  },
  max_drop_percent: { part: LIMITS, label: "Drop limit, %" },
  max_loading_percent: { part: LIMITS, label: "Loading limit, %" },
  max_parallel: { part: LIMITS, label: "Most in parallel" },
});

export const EXPORT = optionsOf(schema.export, {
  balanced: {
    label: "Loads",
    placeholder: "Default",
    choices: { true: "Balanced", false: "On their phases" },
  },
  chargers: { placeholder: "Default", choices: { loads: "As loads", generators: "As generators" } },
});

export const PROFILES = optionsOf(
  schema.profiles,
  {
    start: { label: "First day" },
    days: {},
    step_minutes: { label: "Step, minutes" },
    demand: { label: "Demand model", parse: demandReference },
    latitude: { label: "Latitude, ° north" },
    clear_sky_index: { label: "Clear sky, 0.2 to 1", placeholder: "typical" },
  },
  "profiles.",
);

const titles = (names) => Object.fromEntries(names.map((name) => [name, columnTitle(name)]));
const choice = (choices, rest) => ({
  kind: "choice",
  options: Object.keys(choices),
  choices,
  ...rest,
});
const weakest = (count) => [count, `The weakest of ${fixed(count)}`];

/** The options that choose among the grids. Those of `where` are the page's: one condition. */
export const FINDING = optionsOf(
  { ...schema.finding, where: {}, min: { kind: "number" }, max: { kind: "number" } },
  {
    area: {
      placeholder: "Any",
      choices: {
        rural: `Rural: ${RURAL_M} m or more`,
        suburban: `Suburban: ${SUBURBAN_M} to ${RURAL_M} m`,
        urban: `Urban: under ${SUBURBAN_M} m`,
      },
      label: "Area, by cable per consumer",
    },
    weakest_of: choice(Object.fromEntries([100, 1000, 10_000].map(weakest)), {
      label: "Show",
      placeholder: "Grids as they come",
      parse: (text) => realNumber("weakest_of", text),
    }),
    weakest_by: choice(titles(COLUMN_NAMES.filter((name) => COLUMNS[name].weakest)), {
      label: "Weakest by",
      default: "min_voltage_pu",
    }),
    where: choice(titles(COLUMN_NAMES), {
      label: "Only grids whose",
      placeholder: "No condition",
      wide: true,
    }),
    min: { label: "Is at least" },
    max: { label: "Is at most" },
    search_limit: {
      label: "Most to examine for each one found",
      placeholder: "as a few seconds allow",
      wide: true,
    },
  },
);

export const inPageWords = rewording(
  [
    ...COLUMN_NAMES.map((name) => ({ name, ...COLUMNS[name] })),
    ...ELECTRICAL,
    ...FINDING,
    ...PROFILES.filter(({ name }) => name !== "start"),
  ],
  { bare: true },
);

function fieldset(title) {
  const fields = ELECTRICAL.filter(({ part = OTHER }) => part === title).map((o) => field(o));
  if (!fields.length) return null;
  return el("fieldset", {}, el("legend", {}, title), el("div", { class: "pairs" }, fields));
}

fill($("electrical-fields"), [LOAD, SUPPLY, LIMITS, OTHER].map(fieldset));
const fields = (options) => options.map((option) => field(option));
const isCondition = ({ key }) => !["area", "weakest_of", "weakest_by"].includes(key);
fill($("finding-fields"), fields(FINDING.filter((option) => !isCondition(option))));
fill($("condition-fields"), fields(FINDING.filter(isCondition)));
fill($("export-fields"), fields(EXPORT));
fill($("profile-fields"), fields(PROFILES));
