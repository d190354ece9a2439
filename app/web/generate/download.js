// Saves grids in a format: a run of them from the sidebar, or the one that is enlarged.

import { current, go, onAddress } from "../shared/address.js";
import { fetchFile } from "../shared/api.js";
import { $, el, fill, onSubmit, saveFile } from "../shared/dom.js";
import { findModel, referenceTo } from "../shared/models.js";
import { bytes } from "../shared/numbers.js";
import { fileRequest, gridsRequest } from "./request.js";
import { wholeNumber } from "../shared/typed.js";
import { Task } from "../shared/task.js";
import { viewedItem } from "../shared/drawing/viewer.js";

const MOST_GRIDS = 1_000_000;

const formats = [...$("format").options].map((option) => option.value);
const many = new Task($("download-status"), { form: $("download") });
const one = new Task($("viewer-status"));

const formatOf = (address) => (formats.includes(address.format) ? address.format : formats[0]);

/** What the Download button sends, given the request for the grids on screen. */
export function downloadRequest(address, request) {
  const count = address.count ? wholeNumber("count", address.count, 1, MOST_GRIDS) : request.count;
  return fileRequest(request, formatOf(address), count > 1 ? count : undefined);
}

function download(task, makeRequest) {
  task.run("Preparing the download", async (job) => {
    const { name, blob } = await fetchFile(job, "simulate", await makeRequest(job));
    saveFile(name ?? "grids", blob);
    fill(
      task.status,
      el("p", { class: "hint", role: "status" }, `Downloaded ${name}, ${bytes(blob.size)}.`),
    );
  });
}

fill(
  $("viewer-format"),
  [...$("format").children].map((group) => group.cloneNode(true)),
);

onAddress((address) => {
  $("format").value = $("viewer-format").value = formatOf(address);
  $("count").value = address.count ?? "";
});
for (const id of ["format", "viewer-format"]) {
  $(id).addEventListener("change", () => go({ format: $(id).value }));
}
$("count").addEventListener("change", () => go({ count: $("count").value.trim() }));
$("viewer").addEventListener("close", () => one.stop());

onSubmit($("download"), () =>
  download(many, async (job) => {
    const address = current();
    const model = referenceTo(await findModel(job, address.model));
    return downloadRequest(address, gridsRequest(address, model));
  }),
);
onSubmit($("viewer-download"), () =>
  download(one, () => fileRequest(viewedItem().request, formatOf(current()))),
);
