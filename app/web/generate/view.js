// The view of generated grids: fetches those that the URL names, and shows them.

import { current, go, onAddress } from "../shared/address.js";
import { fetchJson } from "../shared/api.js";
import { card, layoutOf } from "../shared/drawing/cards.js";
import { showCode } from "../shared/code.js";
import { markTrees, showDistributions } from "./distributions.js";
import { $, fill } from "../shared/dom.js";
import { downloadRequest } from "./download.js";
import { findModel, referenceTo } from "../shared/models.js";
import { fixed } from "../shared/numbers.js";
import { warnings } from "../shared/parts.js";
import { ELECTRICAL, inPageWords } from "./options.js";
import { gridsRequest } from "./request.js";
import { showModel } from "./settings.js";
import { gridSnippets } from "./snippets.js";
import { Task } from "../shared/task.js";
import { measureTree } from "../shared/drawing/tree.js";
import { openViewer, viewedItem } from "../shared/drawing/viewer.js";

/** Grids with more consumers than this get a row each. */
const CROWDED = 250;
const INPUTS = ["model", "seed", "consumers", "vertices", "start", "electrical"].concat(
  ELECTRICAL.map(({ key }) => key),
);

const task = new Task($("grids-status"), { form: $("settings"), reword: inPageWords });
/** The inputs of the work that is under way or on screen. */
let asked = null;
/** {request, grids, layout}, unless the cards on screen are those of earlier inputs. */
let shown = null;

function load(address, inputs) {
  shown = null;
  setStale(true);
  task.run("Generating", async (job) => {
    asked = inputs;
    job.signal.addEventListener("abort", () => (asked = null));
    try {
      await generate(job, address);
    } catch (error) {
      if (!job.signal.aborted) asked = null;
      throw error;
    }
  });
}

async function generate(job, address) {
  let entry = null;
  try {
    entry = await findModel(job, address.model);
  } finally {
    if (!job.signal.aborted) {
      showModel(entry);
      showDistributions(entry);
    }
  }
  const request = gridsRequest(address, referenceTo(entry));
  const reply = await fetchJson(job, "simulate", request);
  const grids = reply.grids.map(({ index, parents, electrical }) => ({
    index,
    title: `Grid ${fixed(index)}`,
    tree: measureTree(parents),
    electrical,
    warnings: electrical?.warnings.map(inPageWords),
    request: { ...request, start: index },
  }));
  shown = { request, grids, layout: null };
  const [first, last] = [grids[0], grids.at(-1)];
  $("grids-title").textContent =
    first === last ? first.title : `Grids ${fixed(first.index)} to ${fixed(last.index)}`;
  $("previous").setAttribute("aria-disabled", first.index === 0);
  $("count").placeholder = request.count;
  fill(
    $("grids-warnings"),
    warnings(reply.warnings.filter((text) => !text.includes("electrical.warnings"))),
  );
  markTrees(grids.map(({ tree }) => tree));
  setStale(false);
  present(current());
}

function setStale(stale) {
  for (const element of [$("grids"), $("generate-code")]) {
    element.classList.toggle("stale", stale);
    element.inert = stale;
  }
}

/** All that can change without a new request. */
function present(address) {
  const { request, grids } = shown;
  if (shown.layout !== layoutOf(address)) {
    shown.layout = layoutOf(address);
    const crowded = grids.every(({ tree }) => tree.consumers > CROWDED);
    const large = crowded && matchMedia("(min-width: 781px)").matches;
    const cardOf = (grid) => card(grid, shown.layout, () => go({ grid: grid.index }), large);
    fill($("grids"), grids.map(cardOf)).classList.toggle("large", large);
  }
  let download = null;
  try {
    download = downloadRequest(address, request);
  } catch {
    // The Download button says what is wrong with the number of grids.
  }
  showCode($("generate-code"), gridSnippets(request, download));
  const enlarged =
    address.view !== "fit" && grids.find(({ index }) => String(index) === address.grid);
  if (enlarged) openViewer(enlarged);
}

function turnPage(direction) {
  if (!shown) return;
  const { start = 0, count } = shown.request;
  go({ start: Math.max(start + direction * count, 0) || null, grid: null });
}

onAddress((address) => {
  const viewed = viewedItem();
  if (viewed?.request && String(viewed.index) !== address.grid) $("viewer").close();
  if (address.view === "fit") return;
  const inputs = JSON.stringify(INPUTS.map((name) => address[name]));
  if (inputs !== asked) load(address, inputs);
  else if (shown) present(address);
});
$("previous").addEventListener("click", () => turnPage(-1));
$("next").addEventListener("click", () => turnPage(1));
$("viewer").addEventListener("close", () => {
  const { grid } = current();
  if (!grid || $("viewer").open) return;
  go({ grid: null });
  $("grids").querySelectorAll("button")[grid - (shown?.request.start ?? 0)]?.focus();
});
