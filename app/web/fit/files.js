// The files to fit: chosen or dropped, loose or in folders.

import { go } from "../shared/address.js";
import { fetchFile } from "../shared/api.js";
import { $, el, fill } from "../shared/dom.js";
import { bytes, plural, sum } from "../shared/numbers.js";
import { hint, pathText } from "../shared/parts.js";
import { Refusal } from "../shared/problems.js";
import { Task } from "../shared/task.js";

const MOST_LISTED = 200;
const EXAMPLE = { model: "brazil-lv-2", count: 60, seed: 1, format: "ndjson", electrical: true };

const files = new Map();
/** The folders from which a file has been removed. */
const thinned = new Set();
const task = new Task($("files-status"));
let listener = () => {};

/** Each path with its File, in order of path. */
export const chosenFiles = () => [...files].sort(([a], [b]) => (a < b ? -1 : 1));

const topOf = (path) => path.split("/")[0];

/** The same files in fewer words: a folder that is whole stands for all that it holds. */
export const chosenPaths = () => [
  ...new Set(chosenFiles().map(([path]) => (thinned.has(topOf(path)) ? path : topOf(path)))),
];

export function onFiles(changed) {
  listener = changed;
}

/** The user's own files replace the example, so that the two are never fitted together. */
function add(entries) {
  if (!entries.length) throw new Refusal([{ loc: [], msg: "There is no file in that folder." }]);
  for (const [path, file] of files) if (file.isExample) files.delete(path);
  for (const [path, file] of entries) files.set(path, file);
  update();
}

function remove(paths) {
  for (const path of paths) {
    files.delete(path);
    thinned.add(topOf(path));
  }
  if (!files.size) thinned.clear();
  update();
  $("choose-files").focus();
}

function update() {
  const remover = (text, label, paths) =>
    el("button", { class: "link", "aria-label": label, onclick: () => remove(paths) }, text);
  const total = `${plural(files.size, "file")}, ${bytes(sum([...files.values()].map((f) => f.size)))}`;
  const row = ([path]) =>
    el("li", {}, el("span", {}, pathText(path)), remover("Remove", `Remove ${path}`, [path]));
  fill(
    $("file-list"),
    files.size > 0 && [
      el(
        "div",
        { class: "files-head" },
        el("strong", {}, total),
        remover("Remove all", null, [...files.keys()]),
      ),
      el("ul", { class: "files" }, chosenFiles().slice(0, MOST_LISTED).map(row)),
    ],
    files.size > MOST_LISTED && hint(`And ${plural(files.size - MOST_LISTED, "more file")}.`),
  );
  listener();
}

const isHidden = (name) => name.startsWith(".");

async function walk(job, entry, found) {
  job.signal.throwIfAborted();
  if (entry.isFile) {
    found.push([entry.fullPath.slice(1), await new Promise((...settle) => entry.file(...settle))]);
    job.detail(plural(found.length, "file"));
    return;
  }
  const reader = entry.createReader();
  // A folder is read a batch at a time, until an empty one.
  for (
    let batch;
    (batch = await new Promise((...settle) => reader.readEntries(...settle))).length;
  ) {
    for (const child of batch) if (!isHidden(child.name)) await walk(job, child, found);
  }
}

function dropped({ items }) {
  // The items are emptied as soon as the event is over.
  const given = [...items]
    .filter(({ kind }) => kind === "file")
    .map((item) => item.webkitGetAsEntry() ?? item.getAsFile());
  task.run("Listing the files", async (job) => {
    const found = [];
    for (const item of given) {
      if (item instanceof File) found.push([item.name, item]);
      else await walk(job, item, found);
    }
    add(found);
  });
}

for (const id of ["files", "folder"]) {
  $(`choose-${id}`).addEventListener("click", () => $(id).click());
  $(id).addEventListener("change", () => {
    const entries = [...$(id).files]
      .map((file) => [file.webkitRelativePath || file.name, file])
      .filter(([path]) => !path.split("/").slice(1).some(isHidden));
    $(id).value = "";
    task.run("Listing the files", () => add(entries));
  });
}

$("try-example").addEventListener("click", () =>
  task.run("Generating the example", async (job) => {
    const { blob } = await fetchFile(job, "simulate", EXAMPLE);
    add([["grids.ndjson", Object.assign(new File([blob], "grids.ndjson"), { isExample: true })]]);
  }),
);

// The whole page takes a drop, as a miss would make the browser leave it for the file.
for (const type of ["dragenter", "dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragenter" || type === "dragover");
    if (type !== "drop") return;
    go({ view: "fit", grid: null });
    dropped(event.dataTransfer);
  });
}
