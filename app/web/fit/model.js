// The fitted model beside its rivals.

import { $, el, fill } from "../shared/dom.js";
import { titleOf } from "../shared/fields.js";
import { saveModel } from "../shared/models.js";
import { brief, fixed } from "../shared/numbers.js";
import { folded, hint, table, terms, toolbar, warnings } from "../shared/parts.js";
import { inPageWords } from "./options.js";
import { useModel } from "../generate/settings.js";

const RIVALS_SHOWN = 5;
const KINDS = { igwt: "IGWT", splitting: "Splitting" };
const PARAMETER_COLUMNS = [
  { title: "Parameter", cell: (p) => el("code", {}, p.name) },
  { title: "Estimate", number: true, cell: (p) => brief(p.estimate) },
  { title: "Standard error", number: true, cell: (p) => brief(p.std_error) },
  { title: "95% interval", number: true, cell: (p) => p.ci95?.map(brief).join(" to ") ?? "–" },
];

function account(wiring) {
  const side = (source, style) => {
    const parts = wiring.filter((part) => part.source === source);
    const pairs = parts.map(({ part, note }) => [titleOf(part), inPageWords(note)]);
    return el(
      "div",
      { id: `wiring-${source}` },
      el("span", { class: style }, titleOf(source)),
      parts.length ? terms("account", pairs) : hint("Nothing."),
    );
  };
  return el("div", { class: "sides" }, side("learned", "tag"), side("assumed", "tag warn"));
}

function wiringInBrief({ wiring, model }) {
  if (!wiring) return model.lengths ? "Lengths only" : "None";
  if (wiring.length === 1) return "None: the base's";
  return `${wiring.filter(({ source }) => source === "learned").length} of ${wiring.length} parts`;
}

/** Such a note changes no grid, and its names mean something only beside the parameters. */
const aboutErrors = (text) => text.includes("no standard error");

const kindOf = ({ kind }) => KINDS[kind] ?? kind;

function describe(spec) {
  const parts = [
    spec.offspring?.join(", then "),
    spec.mean && `mean ${spec.mean}`,
    spec.variance && `variance ${spec.variance}`,
  ];
  return [
    el("strong", {}, kindOf(spec)),
    " ",
    el("span", { class: "hint" }, parts.filter(Boolean).join(" · ").replaceAll("_", " ")),
  ];
}

/** `rivals` are the candidates of the first fit, and `choose` fits the one with a given spec. */
export function showFitted({ fit, entry, rivals, notes, choose }) {
  const isChosen = ({ spec }) => JSON.stringify(spec) === JSON.stringify(fit.candidates[0].spec);
  const columns = [
    {
      title: "Candidate",
      cell: (c) => [
        describe(c.spec),
        !c.converged && [" ", el("span", { class: "tag warn" }, "did not converge")],
      ],
    },
    { title: "ΔAIC", number: true, cell: (c) => fixed(c.delta_aic, 1) },
    { title: "Log-likelihood", number: true, cell: (c) => fixed(c.log_likelihood, 1) },
    { title: "Deg. of freedom", number: true, cell: (c) => brief(c.degrees_of_freedom) },
    {
      title: "In use",
      number: true,
      cell: (c) =>
        isChosen(c)
          ? el("span", { class: "tag" }, "this one")
          : el("button", { class: "link", onclick: () => choose(c.spec) }, "Use instead"),
    },
  ];
  const leading = rivals.filter((c, n) => n < RIVALS_SHOWN || isChosen(c));
  const others = rivals.filter((c) => !leading.includes(c));
  fill(
    $("fitted"),
    toolbar(
      "The fitted model",
      el("button", { onclick: () => saveModel(entry) }, "Save the model"),
      el("button", { class: "primary", onclick: () => generateFrom(entry) }, "Generate from it"),
    ),
    terms("tiles", [
      ["Kind", kindOf(fit.model)],
      ["AIC", fixed(fit.aic, 1)],
      ["Search", fit.converged ? "Converged" : "Not converged"],
      ["Wiring learned", wiringInBrief(fit)],
    ]),
    warnings(notes.filter((text) => !aboutErrors(text))),
    fit.wiring && [el("h3", { class: "part" }, "Wiring"), account(fit.wiring)],
    el("h3", { class: "part" }, "Shape"),
    table("Candidates", columns, leading, isChosen),
    hint(
      "ΔAIC is how far a candidate is behind the best. Under 2 is a tie, and over 10 is clearly worse.",
    ),
    others.length > 0 &&
      folded(`Other candidates (${others.length})`, table("Other candidates", columns, others)),
    folded(
      `Parameters (${fit.parameters.length})`,
      warnings(notes.filter(aboutErrors)),
      table("Parameters", PARAMETER_COLUMNS, fit.parameters),
    ),
  );
  $("fitted").hidden = false;
}

function generateFrom(entry) {
  useModel(entry);
  scrollTo(0, 0);
  $("model").focus();
}
