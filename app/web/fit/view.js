// The view of the user's own networks: read them, fit them, then check the fit.

import { fetchJson, uploadForm } from "../shared/api.js";
import { clearCheck, runCheck } from "./check.js";
import { showCode } from "../shared/code.js";
import { $, el, onSubmit } from "../shared/dom.js";
import { chosenFiles, onFiles } from "./files.js";
import { showFitted } from "./model.js";
import { keepModel } from "../shared/models.js";
import { plural } from "../shared/numbers.js";
import { askedOptions, fittingOptions, inPageWords, readingOptions } from "./options.js";
import { chosenBase } from "./partial.js";
import { Refusal } from "../shared/problems.js";
import { forgetTablesOutside, showTables } from "./tables.js";
import { clearReading, isImplausible, showReading } from "./reading.js";
import { fitSnippets } from "./snippets.js";
import { Task } from "../shared/task.js";

const task = new Task($("fit-status"), {
  form: $("options"),
  reword: inPageWords,
  fixes: askedOptions,
});
const refitStatus = el("div", {});
const refit = new Task(refitStatus);

function clear() {
  for (const running of [task, refit]) running.stop();
  clearCheck();
  clearReading();
  askedOptions([]);
  for (const id of ["previews", "fitted", "fit-code"]) $(id).hidden = true;
  $("wiring-options").hidden = !$("wiring").checked;
  $("fit-intro").hidden = chosenFiles().length > 0;
}

function start() {
  clear();
  task.run("Reading the files", async (job) => {
    const files = chosenFiles();
    if (!files.length) throw new Refusal([{ loc: [], msg: "Add the files to fit first." }]);
    const [reading, fitting] = [readingOptions(), fittingOptions()];
    const read = await readFiles(job, uploadForm(files, reading));
    const fit = async (next) => {
      const base = read.sizes ? await chosenBase(next) : undefined;
      if (base !== null) await fitModel(next, { files, reading, read }, { ...fitting, base });
    };
    $("base-field").hidden = !read.sizes;
    showReading(read, {
      fitAnyway: () => task.run("Fitting the models", fit),
      upload: (format) => uploadForm(files, { ...reading, format }),
    });
    showTables(read.files, {
      doubtful: read.warnings.some(isImplausible),
      warnings: read.warnings,
    });
    if (read.warnings.some(isImplausible)) return;
    job.step("Fitting the models");
    await fit(job);
  });
}

/** Files that are refused still have their tables shown, as a correction there may mend them. */
async function readFiles(job, form) {
  try {
    return await fetchJson(job, "networks/read", form);
  } catch (error) {
    if (!(error instanceof Refusal) || error.passing) throw error;
    const opened = await fetchJson(job, "networks/tables", form).catch(() => null);
    job.signal.throwIfAborted();
    showTables(opened?.files ?? [], { doubtful: true });
    throw error;
  }
}

/** Without `rivals`, they are the candidates of this fit. */
async function fitModel(job, data, fitting, rivals) {
  const { files, reading, read } = data;
  const fit = await fetchJson(job, "fit/files", uploadForm(files, { ...reading, ...fitting }));
  const entry = keepModel(fit, `Fit to ${plural(fit.data.networks, "network")}`);
  rivals ??= fit.candidates;
  showFitted({
    fit,
    entry,
    rivals,
    notes: fit.warnings.filter((text) => !read.warnings.includes(text)).map(inPageWords),
    choose: (rival) =>
      refit.run("Fitting that candidate", (next) =>
        fitModel(next, data, { ...fitting, spec: rival }, rivals),
      ),
  });
  $("fitted").firstChild.after(refitStatus);
  const showSnippets = (check) => showCode($("fit-code"), fitSnippets(reading, fitting, check));
  if (read.cleaning) runCheck({ files, reading, fitting, fit, onCheck: showSnippets });
  else showSnippets(null);
}

const refresh = () => (chosenFiles().length ? start() : clear());

onFiles(() => {
  // Reading options are answers about the files, and would silently misread the next ones.
  if (!chosenFiles().length) $("options").reset();
  $("base-field").hidden = true;
  forgetTablesOutside(chosenFiles().map(([path]) => path));
  refresh();
});
onSubmit($("options"), start);
$("options").addEventListener("change", refresh);
