// The heading over the grids on screen, how rare they are, and the way to the next ones.

import { go } from "../shared/address.js";
import { $, el, fill } from "../shared/dom.js";
import { fixed, plural } from "../shared/numbers.js";
import { hint } from "../shared/parts.js";
import { COLUMNS, columnValue } from "./columns.js";

let page = null;
/** A search only runs forwards, so each later page's start is kept with the one before it. */
const earlier = new Map();

/** `shown` is {request, grids, examined}, with the `failure` of a search that found too few. */
export function showPage(shown) {
  page = shown?.failure ? null : shown;
  fill($("found"), shown?.examined && hint(foundText(shown)), shown?.failure && refusal(shown));
  if (!shown) return;
  $("grids-title").textContent = page ? titleOf(page) : "Too few such grids";
  $("previous").setAttribute("aria-disabled", !page?.request.start);
  $("next").setAttribute("aria-disabled", !page);
}

function refusal({ failure, request }) {
  const anySize = () => go({ consumers: null, vertices: null });
  return el(
    "div",
    { class: "problem", role: "alert" },
    el("p", {}, failure),
    (request.consumers || request.vertices) && el("button", { onclick: anySize }, "Try any size"),
  );
}

function titleOf({ request: { area, where, weakest_of: among }, grids }) {
  const noun = `${area ? `${area} ` : ""}grid`;
  if (among) return `The ${plural(grids.length, `weakest ${noun}`)} of ${fixed(among)}`;
  if (area || where) return plural(grids.length, noun) + (where ? " within your condition" : "");
  const [first, last] = [grids[0], grids.at(-1)];
  return first === last ? first.title : `Grids ${fixed(first.index)} to ${fixed(last.index)}`;
}

function foundText({ request, grids, examined }) {
  const { start = 0, weakest_of: among, weakest_by: column = "min_voltage_pu" } = request;
  const span = `Grids ${fixed(start)} to ${fixed(start + examined - 1)} were examined`;
  if (!among) {
    const rarity = Math.round(examined / grids.length);
    return `${span} to find these${rarity > 1 ? `: about 1 in ${fixed(rarity)}` : ""}.`;
  }
  const values = grids.map(({ summary }) => columnValue(column, summary[column] ?? null));
  return `${span}. ${COLUMNS[column].label}, weakest first: ${values.join(", ")}.`;
}

function turn(forwards) {
  if (!page) return;
  const { start = 0, count, weakest_of: among, ...rest } = page.request;
  const keyOf = (at) => JSON.stringify([at, count, among, rest]);
  const next = start + (page.examined ?? count);
  earlier.set(keyOf(next), start);
  const isSearch = page.examined && !among;
  const previous =
    earlier.get(keyOf(start)) ?? (isSearch ? 0 : Math.max(start - (among ?? count), 0));
  go({ start: (forwards ? next : previous) || null, grid: null });
}

$("previous").addEventListener("click", () => turn(false));
$("next").addEventListener("click", () => turn(true));
