// Form fields for a group of the API's options, built from the server's own description of them.
// An option that is new to the API so gets a field at once, under a label made from its name.

import { el } from "./dom.js";
import { Refusal } from "./problems.js";
import { realNumber } from "./typed.js";

export const titleOf = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

const SWITCH = { true: "Yes", false: "No" };

/**
 * `described` is a group in schema.js. `wording` orders the options, and may give each a `label`,
 * a `placeholder`, the text of its `choices`, a `parse` of its own, or anything else to carry.
 * It may also make an option a choice, from `options` of its own.
 * An option's `key`, its name after `prefix`, names its control and its place in the URL.
 */
export function optionsOf(described, wording, prefix = "") {
  const names = new Set([...Object.keys(wording), ...Object.keys(described)]);
  return [...names]
    .filter((name) => name in described)
    .map((name) => {
      const { choices: texts = {}, options, ...worded } = wording[name] ?? {};
      const usual = { name, key: prefix + name, label: titleOf(name), default: null };
      return {
        ...usual,
        ...described[name],
        ...worded,
        ...(options && { choices: options }),
        texts,
      };
    });
}

export const choiceText = (option, value) => option.texts[value] ?? SWITCH[value] ?? String(value);

/** With `named`, the label also has the name by which messages and the API know the option. */
export function field(option, { named = false } = {}) {
  const { key, label, description, wide } = option;
  return el(
    "div",
    { class: wide ? "field wide" : "field", "data-field": key, title: description || null },
    el("label", { for: key }, label, named && [" ", el("code", {}, key)]),
    control(option),
  );
}

function control(option) {
  const { key, kind, choices, placeholder } = option;
  const named = { id: key, name: key };
  const usual = option.default === null ? null : choiceText(option, option.default);
  if (kind === "choice") {
    // The empty choice sends nothing. It stands for the default, unless a model may have its own.
    const others = choices.filter((value) => placeholder || value !== option.default);
    return el(
      "select",
      named,
      el("option", { value: "" }, placeholder ?? usual ?? "Not set"),
      others.map((value) => el("option", { value }, choiceText(option, value))),
    );
  }
  const text = { ...named, placeholder: placeholder ?? usual, spellcheck: false };
  if (kind === "json") return el("textarea", { ...text, rows: 2 });
  return el("input", { ...text, inputmode: kind === "number" ? "decimal" : null });
}

/** A list takes a value that it lacks, so that what is sent is always what is shown. */
export function setControl(element, text = "") {
  if (element.options && ![...element.options].some(({ value }) => value === text)) {
    element.append(el("option", { value: text }, text));
  }
  element.value = text;
}

/** The options that are set, by name, given `textOf` each key. The server judges their values. */
export function valuesOf(options, textOf) {
  const given = options.filter(({ key }) => textOf(key));
  return Object.fromEntries(given.map((o) => [o.name, (o.parse ?? parse)(textOf(o.key), o)]));
}

function parse(text, { key, kind, choices, placeholder }) {
  if (kind === "number") return realNumber(key, text);
  if (kind === "choice") return choices.find((value) => String(value) === text) ?? text;
  if (kind !== "json") return text;
  try {
    return JSON.parse(text);
  } catch {
    throw Refusal.at(key, `Write this as JSON${placeholder ? `, such as ${placeholder}` : ""}.`);
  }
}

/**
 * Returns a function that puts a server's message in the page's words. An option's name in double
 * quotes becomes its label, and a value that it is set "to" becomes that choice's text. With
 * `bare`, so does any name that has an underscore. Names from files come in single quotes, so
 * messages about files go without it.
 */
export function rewording(options, { bare = false } = {}) {
  const named = new Map(options.map((option) => [option.name, option]));
  const labelOf = (name) => `“${named.get(name).label.replace(/, [^,]*$/, "")}”`;
  const inQuotes = (found, name, setting = "", value) => {
    if (!named.has(name)) return found;
    const text = named.get(name).texts?.[value];
    return labelOf(name) + (text ? ` to “${text}”` : setting);
  };
  const alone = (found, name) => (bare && named.has(name) ? labelOf(name) : found);
  return (text) =>
    text
      .replace(/"(\w+)"(?!:)( to "?(\w+)"?)?/g, inQuotes)
      .replace(/'?\b(?:electrical\.|profiles\.)?([a-z]+(?:_[a-z]+)+)\b'?/g, alone);
}
