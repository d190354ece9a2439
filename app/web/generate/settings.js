// The form that chooses the grids. It writes to the URL, and is filled from it.

import { OPENING, current, go, onAddress } from "../shared/address.js";
import { $, el, fill, onSubmit } from "../shared/dom.js";
import { knownModels, openModel, saveModel } from "../shared/models.js";
import { hint, items } from "../shared/parts.js";
import { setControl } from "../shared/fields.js";
import { ELECTRICAL, FINDING } from "./options.js";
import { Task } from "../shared/task.js";

const WIRED = [...ELECTRICAL, ...FINDING];

const opening = new Task($("model-status"));
let [shownModel, wantedModel] = [null, null];

const newSeed = () => String(Math.floor(Math.random() * 1e6));

function apply(changes) {
  const size = $("size").value.trim();
  const byVertices = $("measure").value === "vertices";
  const wired = $("electrical").checked;
  go({
    model: $("model").value || wantedModel,
    consumers: byVertices ? null : size,
    vertices: byVertices ? size : null,
    seed: $("seed").value.trim() || newSeed(),
    electrical: wired ? null : "false",
    ...Object.fromEntries(WIRED.map(({ key }) => [key, wired ? $(key).value.trim() : null])),
    ...(!$("weakest_of").value && { weakest_by: null }),
    grid: null,
    ...changes,
  });
}

/** A model of the user's own shows its grids as they come: a size or a search was another's. */
export function useModel({ model_id }) {
  const dropped = ["view", "consumers", "vertices", "start", "grid", ...FINDING.map((o) => o.key)];
  go({ ...Object.fromEntries(dropped.map((key) => [key, null])), model: model_id });
}

/** Lists the known models and describes this one, which is null if it is not known. */
export function showModel(entry) {
  shownModel = entry;
  const { presets, own } = knownModels();
  const option = (value, text) => el("option", { value }, text);
  const group = (label, options) => options.length > 0 && el("optgroup", { label }, options);
  fill(
    $("model"),
    !entry && option("", "Choose a model"),
    group(
      "Presets",
      presets.filter((m) => !m.superseded_by).map(({ name }) => option(name, name)),
    ),
    group(
      "Your models",
      own.map((m) => option(m.model_id, `${m.label} (${m.model_id.slice(0, 6)})`)),
    ),
    group(
      "Superseded",
      presets
        .filter((m) => m.superseded_by)
        .map(({ name }) => option(name, `${name} (superseded)`)),
    ),
  );
  $("model").value = entry?.name ?? entry?.model_id ?? "";
  $("save-current-model").hidden = !entry;
  $("model-description").textContent = entry
    ? (entry.description ?? "Kept in this browser. Save it to use it elsewhere.")
    : "";
  fill($("successor"), entry?.superseded_by && successor(entry.superseded_by));
  fill($("model-about"), entry?.name && about(entry));
}

function successor(name) {
  const use = () => {
    go({ model: name, grid: null });
    $("model").focus();
  };
  return el(
    "p",
    { class: "warnings" },
    "Superseded: its grids are all built to one standard, so none is weak. ",
    el("button", { type: "button", class: "link", onclick: use }, `Use ${name}`),
  );
}

function about({ source, credit, caveats }) {
  const part = (title, content) => el("div", {}, el("h3", {}, title), content);
  return el(
    "div",
    { class: "about" },
    part("Source", hint(source)),
    part("Credit", hint(credit)),
    part("Keep in mind", el("ul", { class: "notes hint" }, items(caveats))),
  );
}

onAddress((address) => {
  wantedModel = address.model;
  $("size").value = address.vertices || address.consumers || "";
  if ($("size").value) $("measure").value = address.vertices ? "vertices" : "consumers";
  $("seed").value = address.seed;
  $("electrical").checked = address.electrical !== "false";
  $("wired").hidden = $("wiring-source").hidden = !$("electrical").checked;
  for (const { key } of WIRED) setControl($(key), address[key]);
  $("where").dataset.was = address.where ?? "";
  $("weakest_by").closest(".field").hidden = !address.weakest_of;
  for (const { key } of WIRED)
    if (address[key]) $(key).closest("details")?.setAttribute("open", "");
});

onSubmit($("settings"), apply);
$("settings").addEventListener("change", ({ target }) => {
  if (target === $("model-file")) return;
  opening.stop();
  // The size that the page opens with suits its first model, and the user has not chosen it.
  const isOpening = ["model", "consumers"].every((name) => current()[name] === OPENING[name]);
  if (target === $("model") && isOpening) $("size").value = "";
  // A new search starts from the first grid, and a condition's ends are in its own unit.
  apply({
    ...(FINDING.some(({ key }) => key === target.name) && { start: null }),
    ...(target.name === "where" && target.dataset.was && { min: null, max: null }),
  });
});
$("new-seed").addEventListener("click", () => go({ seed: newSeed(), start: null, grid: null }));
$("save-current-model").addEventListener("click", () => saveModel(shownModel));
$("open-model").addEventListener("click", () => $("model-file").click());
$("model-file").addEventListener("change", () => {
  const [file] = $("model-file").files;
  $("model-file").value = "";
  if (!file) return;
  opening.run("Opening the model", async (job) => {
    const entry = await openModel(job, file);
    // A link to a forgotten model keeps its view once that model is back.
    if (entry.model_id === wantedModel) go({});
    else useModel(entry);
  });
});
