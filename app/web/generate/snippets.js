// The curl and Python that give the grids on screen, and the download.

import { blocks, curl, invoke, keywords, python, pythonClient, shell } from "../shared/snippets.js";

const STREAM_FILES = {
  json: "grids.json",
  ndjson: "grids.ndjson",
  csv: "grids.csv",
  summary: "summary.csv",
};
const EXTENSIONS = { opendss: "dss", graphml: "graphml", svg: "svg", matpower: "m" };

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

function fileName({ format, count }) {
  return STREAM_FILES[format] ?? (count ? "grids.zip" : `grid.${EXTENSIONS[format] ?? "json"}`);
}
