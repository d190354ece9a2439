// Errors, and their place beside the input that they are about.

import { el } from "./dom.js";

/** Problems in the API's shape, {loc, msg, type}. If `passing`, trying again may help. */
export class Refusal extends Error {
  constructor(problems, { passing = false } = {}) {
    super(problems.map((problem) => problem.msg).join(" "));
    this.problems = problems;
    this.passing = passing;
  }

  static at(field, msg) {
    return new Refusal([{ loc: [field], msg }]);
  }
}

let notes = 0;

export const fieldOf = (form, name) =>
  [...form.querySelectorAll("[data-field]")].find((field) =>
    field.dataset.field.split(" ").includes(name),
  );

export const controlOf = (field) => field.querySelector("input, select, textarea");

/** Puts each problem under its field, and returns those that have none in this form. */
export function placeProblems(form, problems) {
  return problems.filter(({ loc, msg }) => {
    // A place in a file may hold any name, such as that of a field.
    const names = loc.includes("files") ? [] : [loc.slice(-2).join("."), ...[...loc].reverse()];
    const field = form && names.map((name) => fieldOf(form, name)).find(Boolean);
    if (!field || field.closest("[hidden]:not(.view)")) return true;
    const id = `problem-${++notes}`;
    const text = msg.replace(/^Input should/, "This should");
    field.append(el("p", { id, class: "problem", role: "alert" }, text));
    field.closest("details")?.setAttribute("open", "");
    controlOf(field).setAttribute("aria-invalid", true);
    controlOf(field).setAttribute("aria-describedby", id);
    return false;
  });
}

export function clearProblems(form) {
  for (const note of form.querySelectorAll(".field > .problem")) note.remove();
  for (const control of form.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}
