// The model's distributions of size and height, with the grids on screen marked on them.

import { fetchJson } from "../shared/api.js";
import { chart } from "../shared/charts/chart.js";
import { niceStep } from "../shared/charts/scales.js";
import { $, el, fill, svg } from "../shared/dom.js";
import { referenceTo } from "../shared/models.js";
import { brief, fixed, largest, percent, sum } from "../shared/numbers.js";
import { hint, legend } from "../shared/parts.js";
import { Task } from "../shared/task.js";

const SHOWN_SHARE = 0.99;
const MOST_BARS = 45;
/** How far to ask for the distribution. An exact one costs more the further it goes. */
const REACH = { igwt: [400, 2000], splitting: [5000] };

const task = new Task($("law-status"));
const known = new Map();
let [wanted, trees] = [null, []];

export function showDistributions(entry) {
  if (wanted === entry?.model_id) return;
  wanted = entry?.model_id;
  trees = [];
  task.stop();
  render();
  if (!entry || known.has(wanted)) return;
  task.run("Working out the distributions", async (job) => {
    let moments;
    for (const reach of REACH[entry.model.kind] ?? REACH.igwt) {
      const request = { model: referenceTo(entry), generations: 1, distribution_up_to: reach };
      moments = await fetchJson(job, "moments", request);
      if (sum(moments.distribution.vertices) >= SHOWN_SHARE) break;
    }
    known.set(entry.model_id, moments);
    render();
  });
}

export function markTrees(shown) {
  trees = shown;
  render();
}

function render() {
  const moments = known.get(wanted);
  if (!moments) return fill($("law"));
  const { distribution, height } = moments;
  const heights = height.cdf.map((share, n) => share - (height.cdf[n - 1] ?? 0));
  const charts = [
    histogram("Consumers", moments.consumers, distribution.consumers, (tree) => tree.consumers),
    histogram("Vertices", moments.vertices, distribution.vertices, (tree) => tree.size),
    histogram("Height", height, heights, (tree) => tree.height),
  ];
  const method = moments.method === "exact" ? "These distributions are exact." : "";
  fill(
    $("law"),
    el(
      "div",
      { class: "stack" },
      el("div", { class: "charts" }, charts),
      legend({ bars: "share of grids when no size is set", mark: "grids on screen" }),
      hint([method, ...moments.warnings].join(" ")),
    ),
  );
}

function histogram(title, moment, shares, measure) {
  let [last, covered] = [0, shares[0]];
  while (covered < SHOWN_SHARE && last < shares.length - 1) covered += shares[++last];
  const step = niceStep(Math.max((last + 1) / MOST_BARS, 1));
  const bars = Array.from({ length: Math.floor(last / step) + 1 }, (_, n) =>
    sum(shares.slice(n * step, (n + 1) * step)),
  );
  const right = bars.length * step - 0.5;
  const beyond = 1 - sum(bars);
  const rest = beyond > 0.015 ? `; ${brief(Math.round(100 * beyond))}% are off the chart` : "";
  const spread = moment.variance === null ? null : Math.sqrt(moment.variance);
  const note = `mean ${brief(moment.mean)}, s.d. ${brief(spread)}${rest}`;
  const axes = {
    x: { low: -0.5, high: right, whole: true },
    y: { low: 0, high: largest(bars), text: percent },
  };
  return chart({ title, note, ...axes }, (x, y) => [
    bars.map((share, n) => {
      const [low, high] = [n * step, (n + 1) * step - 1];
      const range = step > 1 ? `${fixed(low)} to ${fixed(high)}` : fixed(low);
      const [from, to] = [x(low - 0.5) + 0.5, x(high + 0.5) - 0.5];
      const d = `M${from} ${y(0)}V${y(share)}H${to}V${y(0)}`;
      return svg("path", { class: "bars", d }, svg("title", {}, `${range}: ${percent(share)}`));
    }),
    trees
      .map(measure)
      .filter((value) => value <= right)
      .map((value) => svg("path", { class: "mark", d: `M${x(value)} ${y(0)}l5 9h-10z` })),
  ]);
}
