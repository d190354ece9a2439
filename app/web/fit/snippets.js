// The curl and Python that repeat the fit and its check.

import { blocks, curl, invoke, keywords, python, pythonClient, shell } from "../shared/snippets.js";
import { chosenFiles, chosenPaths } from "./files.js";

/** `check` holds the check's own options, or is null where the files allow no check. */
export function fitSnippets(reading, fitting, check) {
  const paths = chosenFiles().map(([path]) => path);
  const where = "# Run this in the folder that holds what you added";
  const upload = (route, options, target) =>
    curl(route, [
      ...paths.map(fileFlag),
      `--form-string ${shell(`options=${JSON.stringify(options)}`)}`,
      `-o ${target}`,
    ]);
  const report = check && { ...reading, ...check, format: "html" };
  const { model: _, ...reportFields } = report ?? {};
  const model = report?.holdout ? [] : ['model=fit["model"]'];

  return {
    curl: blocks(
      `${where}\n${upload("fit/files", { ...reading, ...fitting }, "fit.json")}`,
      report &&
        `# ${report.holdout ? "The held-out test" : "The check, by the model_id in fit.json"}\n${upload("check/files", report, "check.html")}`,
    ),
    Python: blocks(
      "import json\nfrom pathlib import Path",
      ...pythonClient(),
      `${where}\nfiles = ${python(chosenPaths())}\n` +
        `${invoke("fit = client.fit", ["files", ...keywords({ ...reading, ...fitting })])}\n` +
        'Path("model.json").write_text(json.dumps(fit["model"]))',
      report &&
        `${invoke("report = client.check", ["files", ...model, ...keywords(reportFields)])}\n` +
          'Path("check.html").write_text(report, encoding="utf-8")',
    ),
  };
}

/** curl sends a file's name without its folder, unless it is told the name to send. */
function fileFlag(path) {
  if (/^\w[\w.-]*$/.test(path)) return `-F files=@${path}`;
  return `-F ${shell(`files=@${formText(local(path))};filename=${formText(path)}`)}`;
}

/** In curl's -F, a name with a comma or a semicolon needs quotes of its own. */
const formText = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;

/** To curl, a file called "-" would be the standard input. */
const local = (path) => (path.startsWith("-") ? `./${path}` : path);
