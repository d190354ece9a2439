// Small pieces that several panels share.

import { el } from "./dom.js";
import { plural } from "./numbers.js";

const MOST_ROWS = 300;

/** A description list from [term, value] pairs. Pairs that are false are left out. */
export function terms(style, pairs) {
  const entry = ([term, value]) => el("div", {}, el("dt", {}, term), el("dd", {}, value));
  return el("dl", { class: style }, pairs.filter(Boolean).map(entry));
}

/** Each column is {title, cell: (row) => content, number?}. */
export function table(label, columns, rows, isChosen = () => false) {
  const style = (column) => (column.number ? "number" : null);
  const head = columns.map((c) => el("th", { scope: "col", class: style(c) }, c.title));
  const cell = (c, row) => el("td", { class: style(c), "data-title": c.title }, c.cell(row));
  const line = (row) =>
    el(
      "tr",
      { class: isChosen(row) ? "chosen" : null },
      columns.map((column) => cell(column, row)),
    );
  return el(
    "div",
    { class: "scroll", tabindex: 0, role: "group", "aria-label": label },
    el(
      "table",
      { class: "records" },
      el("thead", {}, el("tr", {}, head)),
      el("tbody", {}, rows.slice(0, MOST_ROWS).map(line)),
    ),
    rows.length > MOST_ROWS && hint(`And ${plural(rows.length - MOST_ROWS, "more row")}.`),
  );
}

export const hint = (...content) => el("p", { class: "hint" }, content);

/** A long path wraps after a folder. */
export const pathText = (path) =>
  path.split("/").map((part, n) => [n > 0 && ["/", el("wbr", {})], part]);

export const items = (texts) => texts.map((text) => el("li", {}, text));

export const warnings = (texts) =>
  texts.length > 0 && el("ul", { class: "warnings", "aria-label": "Warnings" }, items(texts));

export const folded = (summary, ...content) =>
  el("details", {}, el("summary", {}, summary), content);

export const toolbar = (title, ...controls) =>
  el("div", { class: "toolbar" }, el("h2", {}, title), controls);

/** From {style: text}. */
export const legend = (entries) =>
  el(
    "ul",
    { class: "legend" },
    Object.entries(entries).map(([style, text]) => el("li", { class: style }, text)),
  );
