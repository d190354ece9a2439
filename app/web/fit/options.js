// The reading options: their values, and pointing to those that a message asks for.

import { $, el } from "../shared/dom.js";
import { Refusal, controlOf, fieldOf } from "../shared/problems.js";
import { realNumber } from "../shared/typed.js";

const form = $("options");
const controls = [...$("reading-options").querySelectorAll("[name]")];

const PARSERS = {
  clean: (text) => text !== "false",
  separator: (text) => (text === "\\t" ? "\t" : text),
  low_voltage_kv: (text) => realNumber("low_voltage_kv", text),
  columns(text) {
    try {
      return JSON.parse(text);
    } catch {
      throw Refusal.at("columns", 'Write this as JSON, such as {"from": "Upper", "to": "Lower"}.');
    }
  },
};

/** Those that are set. */
export function readingOptions() {
  const options = {};
  for (const { name, value } of controls) {
    const text = name === "separator" ? value : value.trim();
    if (text) options[name] = PARSERS[name] ? PARSERS[name](text) : text;
  }
  return options;
}

/** Marks the options that these messages name, and returns a button for each. */
export function askedOptions(messages) {
  const asked = controls.filter(({ name }) => messages.some((text) => text.includes(`"${name}"`)));
  for (const control of controls) {
    fieldOf(form, control.name).classList.toggle("asked", asked.includes(control));
  }
  return asked.map(({ name }) =>
    name === "loops"
      ? el("button", { onclick: openLoops }, "Open the loops")
      : el("button", { onclick: () => reveal(name) }, `Set ${name}`),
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
