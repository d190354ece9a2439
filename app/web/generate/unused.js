// Says which parts of the URL were not applied, and why. Nothing in it is ignored in silence.

import { go, onAddress } from "../shared/address.js";
import { $, el, fill } from "../shared/dom.js";
import { COLUMN_NAMES } from "./columns.js";
import { ELECTRICAL, EXPORT, FINDING, PROFILES } from "./options.js";
import { hasOpenSearch } from "./request.js";

const anyOf = new Intl.ListFormat("en", { type: "disjunction" });
/** The values that no form or server judges. */
const CHOICES = {
  view: ["generate", "fit"],
  layout: ["tree", "radial"],
  electrical: ["true", "false"],
  profiles: ["true", "false"],
  chart: ["voltages", "day"],
  x: COLUMN_NAMES,
  y: COLUMN_NAMES,
  format: [...$("format").options].map(({ value }) => value),
};
const NEEDS_WIRING = [...ELECTRICAL, ...FINDING].map(({ key }) => key).concat("x", "y", "chart");
const KNOWN = [
  ...["model", "seed", "consumers", "vertices", "start", "grid", "count"],
  ...Object.keys(CHOICES),
  ...NEEDS_WIRING,
  ...[...EXPORT, ...PROFILES].map(({ key }) => key),
];

/** The end of a sentence that says why a name is not applied, or null if it is. */
function objection(name, address) {
  if (!KNOWN.includes(name)) {
    const meant = [...new Set(KNOWN)]
      .filter((known) => isLike(name.toLowerCase(), known))
      .slice(0, 3);
    return `the page has no such option.${meant.length ? ` Did you mean ${anyOf.format(meant)}?` : ""}`;
  }
  if (CHOICES[name]?.includes(address[name]) === false) {
    return `it should be ${anyOf.format(CHOICES[name])}.`;
  }
  if (name === "consumers" && address.vertices) return "the number of vertices is set too.";
  if (name === "search_limit" && !hasOpenSearch(address))
    return "it needs an area or a condition, and no weakest_of.";
  if (name === "weakest_by" && !address.weakest_of) return "it needs weakest_of.";
  if (NEEDS_WIRING.includes(name) && address.electrical === "false") {
    return "cables, transformer and loads are switched off.";
  }
  return null;
}

/** Whether a name is a whole part of a known one, holds it, or differs in one letter. */
function isLike(name, known) {
  const holds = (long, short) => `_${long}_`.replaceAll(".", "_").includes(`_${short}_`);
  const differing = [...name].filter((letter, n) => letter !== known[n]).length;
  return (
    holds(known, name) || holds(name, known) || (name.length === known.length && differing < 2)
  );
}

onAddress((address) => {
  const given = [...new URLSearchParams(location.search)].filter(([, value]) => value);
  const unused = given.flatMap(([name, value]) => {
    const replaced = value !== address[name];
    const why = replaced ? "a later value replaces it." : objection(name, address);
    return why ? [{ name, replaced, text: `“${name}=${value}” was not applied: ${why}` }] : [];
  });
  const removed = unused.filter(({ replaced }) => !replaced).map(({ name }) => [name, null]);
  fill(
    $("unused"),
    unused.length > 0 &&
      el(
        "div",
        { class: "problem", role: "alert" },
        unused.map(({ text }) => el("p", {}, text)),
        el("button", { onclick: () => go(Object.fromEntries(removed)) }, "Remove from the address"),
      ),
  );
});
