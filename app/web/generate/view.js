// The view of generated grids: fetches those that the URL names, and shows them.

import { current, go, onAddress } from "../shared/address.js";
import { fetchJson } from "../shared/api.js";
import { showCode } from "../shared/code.js";
import { $, fill } from "../shared/dom.js";
import { card, layoutOf } from "../shared/drawing/cards.js";
import { drawingLegend } from "../shared/drawing/shades.js";
import { openViewer, viewedItem } from "../shared/drawing/viewer.js";
import { findModel, referenceTo } from "../shared/models.js";
import { warnings } from "../shared/parts.js";
import { Task } from "../shared/task.js";
import { wholeNumber } from "../shared/typed.js";
import { showDefaults } from "./defaults.js";
import { markTrees, showDistributions } from "./distributions.js";
import { downloadRequest } from "./download.js";
import { isNews } from "./enlarged.js";
import { gridItem } from "./grids.js";
import { ELECTRICAL, FINDING, inPageWords } from "./options.js";
import { showPage } from "./paging.js";
import { gridsRequest, oneGrid, withDetails } from "./request.js";
import { showModel } from "./settings.js";
import { gridSnippets } from "./snippets.js";
import { showSurvey } from "./survey.js";

/** Grids with more consumers than this get a row each. */
const CROWDED = 250;
const INPUTS = ["model", "seed", "consumers", "vertices", "start", "electrical"].concat(
  [...ELECTRICAL, ...FINDING].map(({ key }) => key),
);

const task = new Task($("grids-status"), { form: $("settings"), reword: inPageWords });
const opening = new Task($("opening-status"), { reword: inPageWords });
/** The inputs of the work that is under way or on screen. */
let asked = null;
/** {request, grids, layout, opened}, unless the cards on screen are those of earlier inputs. */
let shown = null;
/** The grid last enlarged. If the URL names another when the viewer closes, that one stays. */
let enlarged = null;

function load(address, inputs) {
  shown = null;
  setStale(true);
  opening.stop();
  showPage(null);
  showSurvey(null);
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
      showDefaults(entry, address);
      showDistributions(entry);
    }
  }
  const request = gridsRequest(address, referenceTo(entry));
  const reply = await fetchJson(job, "simulate", withDetails(request)).catch(noneFound);
  const grids = reply.grids.map((grid) => gridItem(grid, request));
  shown = { request, grids, layout: null };
  showPage({ request, grids, examined: reply.examined, failure: reply.failure });
  $("count").placeholder = request.count;
  fill($("grids-legend"), grids.length > 0 && drawingLegend(grids.some(({ flow }) => flow)));
  fill($("grids-warnings"), warnings(reply.warnings.filter(isNews).map(inPageWords)));
  markTrees(grids.map(({ tree }) => tree));
  setStale(false);
  present(current());
}

/** A search that fails still has a survey, which shows what grids there are instead. */
function noneFound(error) {
  if (error.problems?.[0].type !== "too_few_found") throw error;
  return { grids: [], warnings: [], failure: inPageWords(error.message) };
}

function setStale(stale) {
  for (const element of [$("grids"), $("generate-code")]) {
    element.classList.toggle("stale", stale);
    element.inert = stale;
  }
}

/** All that can change without a new request for the grids on screen. */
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
    // The Download button says what is wrong with its options.
  }
  showCode($("generate-code"), gridSnippets(request, download));
  showSurvey({ request, indices: grids.map(({ index }) => index) });
  enlarge(address.view === "fit" ? null : address.grid);
}

/** A grid that is not on screen, such as a point of the survey, is fetched alone. */
function enlarge(wanted) {
  opening.stop();
  if (!wanted) return;
  const known = [...shown.grids, shown.opened].find((item) => String(item?.index) === wanted);
  if (known) return view(known);
  const { request } = shown;
  opening.run("Opening the grid", async (job) => {
    const index = wholeNumber("grid", wanted, 0, Number.MAX_SAFE_INTEGER);
    const { grids } = await fetchJson(job, "simulate", withDetails(oneGrid(request, index)));
    shown.opened = gridItem(grids[0], request);
    view(shown.opened);
  });
}

function view(item) {
  enlarged = String(item.index);
  openViewer(item);
}

onAddress((address) => {
  const viewed = viewedItem();
  if (viewed?.request && String(viewed.index) !== address.grid) $("viewer").close();
  if (address.view === "fit") return;
  const inputs = JSON.stringify(INPUTS.map((name) => address[name]));
  if (inputs !== asked) load(address, inputs);
  else if (shown) present(address);
});
$("viewer").addEventListener("close", () => {
  const { grid } = current();
  if (grid !== enlarged || $("viewer").open) return;
  go({ grid: null });
  if (document.activeElement.closest("#survey")) return;
  const place = shown?.grids.findIndex(({ index }) => String(index) === grid);
  $("grids").querySelectorAll("button")[place]?.focus();
});
