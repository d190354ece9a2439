// The models on offer: the server's presets, and those fitted or opened in this browser.

import { fetchJson } from "./api.js";
import { saveFile } from "./dom.js";
import { Refusal } from "./problems.js";
import { recall, remember } from "./storage.js";

const MOST_KEPT = 12;
const LARGEST_FILE = 16e6;

let presets = null;
let own = stored();

function stored() {
  const entries = recall("localStorage", "models");
  return Array.isArray(entries) ? entries.filter((entry) => entry?.model_id && entry.model) : [];
}

export const knownModels = () => ({ presets: presets ?? [], own });

export async function listModels(job) {
  presets ??= (await fetchJson(job, "models")).models;
  return knownModels();
}

/** What stands for a model in a request. Only a preset's name is sure to be known to a server. */
export const referenceTo = (entry) => entry.name ?? entry.model;

/** The entry {model_id, model, name or label} for a preset's name or a model id. */
export async function findModel(job, wanted) {
  await listModels(job);
  const known = [...presets, ...own].find((m) => m.name === wanted || m.model_id === wanted);
  if (known) return known;
  const unknown = Refusal.at(
    "model",
    `Neither the server nor this browser knows the model "${wanted}". ` +
      "Open its saved file, or choose another.",
  );
  if (!/^[0-9a-f]{32}$/.test(wanted)) throw unknown;
  try {
    return keepModel(await fetchJson(job, `models/${wanted}`), "From a link");
  } catch (error) {
    throw error.problems?.[0].type === "unknown_model" ? unknown : error;
  }
}

export function keepModel({ model_id, model }, label) {
  const entry = { model_id, model, label };
  const byId = new Map([entry, ...stored(), ...own].map((m) => [m.model_id, m]));
  own = [...byId.set(model_id, entry).values()].slice(0, MOST_KEPT);
  remember("localStorage", "models", own);
  return entry;
}

/** Takes a model, or a file that has one under "model", such as a zip's manifest. */
export async function openModel(job, file) {
  const refusal = (why) =>
    new Refusal([{ loc: [], msg: `${file.name} cannot be used as a model. ${why}` }]);
  const content =
    file.size > LARGEST_FILE
      ? null
      : await file
          .text()
          .then(JSON.parse)
          .catch(() => null);
  const model = content?.model ?? content;
  if (!model || typeof model !== "object" || Array.isArray(model)) {
    throw refusal('Choose the JSON file from "Save the model" or from gridgrove fit.');
  }
  try {
    const { model_id } = await fetchJson(job, "moments", { model, generations: 1 });
    return keepModel({ model_id, model }, file.name);
  } catch (error) {
    if (!(error instanceof Refusal) || error.passing) throw error;
    const [{ loc, msg }] = error.problems;
    throw refusal(loc.length > 2 ? `At "${loc.slice(2).join(".")}": ${msg}` : msg);
  }
}

export function saveModel({ model }) {
  const text = `${JSON.stringify(model, null, 2)}\n`;
  saveFile("model.json", new Blob([text], { type: "application/json" }));
}
