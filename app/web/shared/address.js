// The URL's query is the state of the page: controls write to it, and views are drawn from it.

import schema from "../schema.js";

export const OPENING = { model: "brazil-lv-2", consumers: "20-40", seed: "1" };
/** What a link that is about grids has always meant by the names that it leaves out. */
const UNNAMED = { model: "danish-lv", consumers: "20-80", seed: "1" };
const GRID_NAMES = [
  ...["start", "grid", "electrical", "layout", "format", "count"],
  ...Object.keys(schema.electrical),
];
const listeners = [];

/** A URL that names no grids opens on some that are worth a look. */
export function current() {
  const query = Object.fromEntries(new URLSearchParams(location.search));
  const has = (names) => names.some((name) => name in query);
  const { consumers, ...anySize } = UNNAMED;
  if (has(["model", "seed", "consumers", "vertices"])) return { ...anySize, ...query };
  return { ...(has(GRID_NAMES) ? UNNAMED : OPENING), ...query };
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
