// The check: the model's grids against the networks, as a verdict, tables and figures.

import { fetchFile, fetchJson, uploadForm } from "../shared/api.js";
import { $, el, fill, saveFile } from "../shared/dom.js";
import { titleOf } from "../shared/fields.js";
import { fixed, meanAndSpread, plural } from "../shared/numbers.js";
import { hint, legend, table } from "../shared/parts.js";
import { Task } from "../shared/task.js";
import { byGeneration, ecdf } from "./curves.js";

const SEED = 1;
const HELD_OUT_SHARE = 0.5;
const ELECTRICAL = {
  cable_per_consumer_m: "Cable per consumer, m",
  reach_m: "Reach, m",
  largest_resistance_ohm: "Largest resistance, Ω",
  kva_per_consumer: "kVA per consumer",
  worst_drop_percent: "Worst drop, %",
  median_drop_percent: "Median drop, %",
  losses_percent: "Losses, %",
};

const checking = new Task($("check-status"));
const reporting = new Task($("report-status"));
let [subject, upload] = [null, null];

const isElectrical = ({ name }) => name in ELECTRICAL;
const nameOf = ({ name }) => ELECTRICAL[name] ?? titleOf(name);
const chance = (p) => (p < 0.001 ? "< 0.001" : fixed(p, 3));

const COLUMNS = [
  { title: "Statistic", cell: (s) => nameOf(s) },
  { title: "Your networks", number: true, cell: (s) => meanAndSpread(s.data) },
  { title: "The model", number: true, cell: (s) => meanAndSpread(s.model) },
  { title: "KS distance", number: true, cell: (s) => fixed(s.ks, 3) },
  { title: "p-value", number: true, cell: (s) => chance(s.p_value) },
  {
    title: "Result",
    number: true,
    cell: (s) =>
      el(
        "span",
        { class: s.rejected ? "tag warn" : "tag" },
        s.rejected ? "differs" : "not rejected",
      ),
  },
];

export function clearCheck() {
  checking.stop();
  reporting.stop();
  fill($("check-result"));
  $("check").hidden = true;
}

/** `given` is {files, reading, fitting, fit, onCheck}. The last gets each check's own options. */
export function runCheck(given, heldOut = false) {
  const { files, reading, fitting, fit, onCheck } = (subject = given);
  const options = heldOut
    ? { ...fitting, spec: fit.candidates[0].spec, holdout: HELD_OUT_SHARE, seed: SEED }
    : { model: fit.model, seed: SEED };
  upload = (format) => uploadForm(files, { ...reading, ...options, format });
  onCheck(heldOut ? options : { ...options, model: fit.model_id });
  reporting.stop();
  fill($("check-result"));
  $("check-all").setAttribute("aria-pressed", !heldOut);
  $("check-held-out").setAttribute("aria-pressed", heldOut);
  $("check").hidden = false;
  checking.run(
    heldOut ? "Fitting one half, and judging on the other" : "Checking the model",
    async (job) => {
      show(await fetchJson(job, "check/files", upload("json")));
    },
  );
}

function basis({ holdout, networks, runs }) {
  const grids = plural(runs, "grid");
  return holdout
    ? `A model was fitted anew to ${plural(holdout.fitted_networks, "network")}, and ${grids} from it ` +
        `are judged on the ${fixed(holdout.judged_networks)} that it has not seen.`
    : `${grids} are judged on the ${plural(networks, "network")} that the model was fitted to.`;
}

function show(check) {
  const { ecdfs, generations } = check.figures;
  const part = (title, label, wanted, note, moreCharts) =>
    check.statistics.some(wanted) && [
      el("h3", { class: "part" }, title),
      table(label, COLUMNS, check.statistics.filter(wanted)),
      hint(`Mean ± one standard deviation. ${note} The curves give the share up to each value.`),
      legend({ data: "your networks", band: "their 95% band", model: "the model" }),
      el(
        "div",
        { class: "charts" },
        ecdfs.filter(wanted).map((e) => ecdf(nameOf(e), e)),
        moreCharts,
      ),
    ];
  fill(
    $("check-result"),
    el(
      "div",
      { class: "stack" },
      el("p", {}, check.verdict),
      hint(basis(check)),
      part(
        "Wiring",
        "Electrical statistics",
        isElectrical,
        "Drops and losses are at 1 kW a consumer, balanced, at 400 V.",
      ),
      part("Shape", "Statistics", (s) => !isElectrical(s), "", [
        byGeneration("Mean offspring", generations, "offspring_mean"),
        byGeneration("Mean vertices", generations, "vertices_mean"),
      ]),
    ),
  );
}

$("check-all").addEventListener("click", () => runCheck(subject));
$("check-held-out").addEventListener("click", () => runCheck(subject, true));
$("save-report").addEventListener("click", () =>
  reporting.run("Writing the report", async (job) => {
    saveFile("check.html", (await fetchFile(job, "check/files", upload("html"))).blob);
  }),
);
