// What an empty electrical field stands for, which depends on where the wiring comes from.

import { $, el, fill } from "../shared/dom.js";
import { choiceText } from "../shared/fields.js";
import { knownModels } from "../shared/models.js";
import { ELECTRICAL } from "./options.js";

const DESIGN_LIMITS = ["max_drop_percent", "max_loading_percent", "max_parallel"];
const PHASES = ["three_phase_share", "phasing"];

/** The stored wiring that the server will draw from, or nothing for the planning rule. */
function wiringOf(entry, address) {
  const { equipment = "" } = address;
  if (equipment === "designed" || DESIGN_LIMITS.some((name) => address[name])) return undefined;
  const { presets, own } = knownModels();
  const lender = [...presets, ...own].find((m) => [m.name, m.model_id].includes(equipment));
  return (lender ?? entry)?.model.wiring;
}

function usualText(option, wiring) {
  const { name } = option;
  if (name === "equipment") return wiring ? "Default: learned" : "Default: designed";
  if (wiring && DESIGN_LIMITS.includes(name)) return "none";
  if (wiring?.phases && PHASES.includes(name)) return "as learned";
  const value = wiring?.defaults?.[name] ?? option.default;
  return value === null ? "" : choiceText(option, value);
}

export function showDefaults(entry, address) {
  const wiring = wiringOf(entry, address);
  for (const option of ELECTRICAL) {
    const control = $(option.key);
    const from =
      option.name === "equipment" ? wiringOf(entry, { ...address, equipment: "" }) : wiring;
    if (control.options) control.options[0].text = usualText(option, from);
    else control.placeholder = usualText(option, from);
  }
  listLenders(address.equipment ?? "");
  const setAside = entry?.model.wiring && !wiring;
  fill(
    $("wiring-source"),
    wiring ? "As learned from real networks." : "Designed by the planning rule",
    !wiring && (setAside ? ", in place of this model's learned wiring." : "."),
  );
  $("wiring-source").classList.toggle("warnings", Boolean(setAside));
}

function listLenders(chosen) {
  const list = $("equipment");
  for (const { name, model } of knownModels().presets) {
    if (!model.wiring) continue;
    const option =
      [...list.options].find(({ value }) => value === name) ?? el("option", { value: name });
    list.append(fill(option, `Borrowed from ${name}`));
  }
  list.value = chosen;
}
