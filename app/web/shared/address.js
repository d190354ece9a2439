// The URL's query is the state of the page: controls write to it, and views are drawn from it.

import schema from "../schema.js";

const OPENING = { model: "brazil-lv-2", consumers: "20-80", seed: "1" };
/** The API's default, and so what a link has always meant when it names no model. */
const UNNAMED_MODEL = "danish-lv";
const GRID_NAMES = [
  ...["seed", "consumers", "vertices", "start", "grid", "electrical", "layout", "format", "count"],
  ...Object.keys(schema.electrical),
];
const listeners = [];

/** A URL that names no grids opens on some that are worth a look. */
export function current() {
  const query = Object.fromEntries(new URLSearchParams(location.search));
  const has = (names) => names.some((name) => name in query);
  const model = has(GRID_NAMES) ? UNNAMED_MODEL : OPENING.model;
  const { seed } = OPENING;
  const named = has(["model", "seed", "consumers", "vertices"]);
  return { ...(named ? { model, seed } : { ...OPENING, model }), ...query };
}

/** An empty or null value removes a name. */
export function linkTo(changes) {
  const entries = Object.entries({ ...current(), ...changes });
  return `?${new URLSearchParams(entries.filter(([, value]) => value != null && value !== ""))}`;
}

export function go(changes) {
  const link = linkTo(changes);
  if (link !== location.search) history.pushState(null, "", link);
  announce();
}

export const onAddress = (listener) => listeners.push(listener);

export function announce() {
  for (const listener of listeners) listener(current());
}

addEventListener("popstate", announce);
