// The curl and Python that do what the page has done. Every name from a user is quoted.

import { serverUrl } from "./api.js";
import { chosenFiles, chosenPaths } from "../fit/files.js";
import { apiKey } from "./key.js";

const STREAM_FILES = { json: "grids.json", ndjson: "grids.ndjson", csv: "grids.csv" };
const EXTENSIONS = { opendss: "dss", graphml: "graphml", svg: "svg" };

/** `download` is the request of the Download button, or null. */
export function gridSnippets(request, download) {
  const { model } = request;
  const inline = typeof model !== "string";
  const target = download && fileName(download);

  const post = ({ model: _, ...fields }, ...flags) => {
    const body = inline
      ? `'{"model":'"$model"${shell(`,${JSON.stringify(fields).slice(1)}`)}`
      : shell(JSON.stringify({ model, ...fields }));
    return curl("simulate", [
      ["-H 'Content-Type: application/json'", ...flags].join(" "),
      `-d ${body}`,
    ]);
  };
  const call = ({ model: _, ...fields }) => [inline ? "model" : python(model), ...keywords(fields)];

  return {
    curl: blocks(
      inline && `model=${shell(JSON.stringify(model))}`,
      `# The grids on screen\n${post(request)}`,
      download && `# The download\n${post(download, `-o ${target}`)}`,
    ),
    Python: blocks(
      ...pythonClient(),
      inline && `model = ${python(model)}`,
      `# The grids on screen\n${invoke("grids = client.simulate", call(request))}\n` +
        "for grid in grids:\n    print(grid.index, grid.parents)",
      download &&
        `# The download\n${invoke("client.download", [python(target), ...call(download)])}`,
    ),
  };
}

/** `check` holds the check's own options, or is null where the files allow no check. */
export function fitSnippets(reading, spec, check) {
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

  return {
    curl: blocks(
      `${where}\n${upload("fit/files", { ...reading, spec }, "fit.json")}`,
      report &&
        `# The check, by the model_id in fit.json\n${upload("check/files", report, "check.html")}`,
    ),
    Python: blocks(
      "import json\nfrom pathlib import Path",
      ...pythonClient(),
      `${where}\nfiles = ${python(chosenPaths())}\n` +
        `${invoke("fit = client.fit", ["files", ...keywords({ ...reading, spec })])}\n` +
        'Path("model.json").write_text(json.dumps(fit["model"]))',
      report &&
        `${invoke("report = client.check", ["files", 'model=fit["model"]', ...keywords(reportFields)])}\n` +
          'Path("check.html").write_text(report, encoding="utf-8")',
    ),
  };
}

function fileName({ format, count }) {
  return STREAM_FILES[format] ?? (count ? "grids.zip" : `grid.${EXTENSIONS[format] ?? "json"}`);
}

const blocks = (...parts) => `${parts.filter(Boolean).join("\n\n")}\n`;

const shell = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** curl sends a file's name without its folder, unless it is told the name to send. */
function fileFlag(path) {
  if (/^\w[\w.-]*$/.test(path)) return `-F files=@${path}`;
  return `-F ${shell(`files=@${formText(local(path))};filename=${formText(path)}`)}`;
}

/** In curl's -F, a name with a comma or a semicolon needs quotes of its own. */
const formText = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;

/** To curl, a file called "-" would be the standard input. */
const local = (path) => (path.startsWith("-") ? `./${path}` : path);

function curl(route, lines) {
  const key = apiKey() ? ['-H "Authorization: Bearer $GRIDGROVE_API_KEY"'] : [];
  const first = `curl --fail-with-body ${shell(`${serverUrl}/${route}`)}`;
  return [first, ...key, ...lines].join(" \\\n  ");
}

function pythonClient() {
  const key = apiKey() ? ', api_key=os.environ["GRIDGROVE_API_KEY"]' : "";
  const client = `client = Client(${python(serverUrl)}${key})`;
  return [key && "import os", "from gridgrove_client import Client", client];
}

function python(value) {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map(python).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${python(key)}: ${python(item)}`)
    .join(", ")}}`;
}

const keywords = (fields) =>
  Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${python(value)}`);

function invoke(callee, parts) {
  const line = `${callee}(${parts.join(", ")})`;
  return line.length <= 110
    ? line
    : `${callee}(\n${parts.map((part) => `    ${part},\n`).join("")})`;
}
