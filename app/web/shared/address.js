// The URL's query is the state of the page: controls write to it, and views are drawn from it.

const OPENING = { model: "danish-lv", consumers: "20-80", seed: "1" };
const listeners = [];

/** A URL that names no grids opens on some that are worth a look. */
export function current() {
  const query = Object.fromEntries(new URLSearchParams(location.search));
  const { model, seed } = OPENING;
  const named = ["model", "seed", "consumers", "vertices"].some((name) => name in query);
  return { ...(named ? { model, seed } : OPENING), ...query };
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
