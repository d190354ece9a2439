// The user's corrections to single tables. They live in the field of the reading option `tables`,
// where they can also be seen, typed and reset.

import { $ } from "../shared/dom.js";

function all() {
  try {
    return { ...JSON.parse($("tables").value) };
  } catch {
    return {}; // empty, or else its own field says what is wrong
  }
}

function keep(entries) {
  $("tables").value = entries.length ? JSON.stringify(Object.fromEntries(entries)) : "";
}

/** {use, kind, header_row, columns}, as far as they are corrected, or undefined. */
export const correctionOf = (id) => new Map(Object.entries(all())).get(id) ?? undefined;

export const correct = (id, changes) =>
  keep([...Object.entries(all()), [id, { ...correctionOf(id), ...changes }]]);

export function forget(ids) {
  if (ids.some(correctionOf)) keep(Object.entries(all()).filter(([id]) => !ids.includes(id)));
}

/** The role of each column of a table, with the corrections laid over what the server made of it. */
export function rolesIn({ id, columns }) {
  const given = correctionOf(id)?.columns ?? {};
  return columns.map(({ header, role }, n) => {
    const assigned = Object.keys(given).find((name) => [n + 1, header].includes(given[name]));
    return assigned ?? (role in given ? null : role);
  });
}

/** Gives the column at a place a role, or none. No other column keeps that role. */
export function assignRole(table, place, role) {
  const former = rolesIn(table)[place];
  const changes = { ...(former && { [former]: null }), ...(role && { [role]: place + 1 }) };
  correct(table.id, { columns: { ...correctionOf(table.id)?.columns, ...changes } });
}
