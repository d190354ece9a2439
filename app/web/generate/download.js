// Saves grids in a format: a run of them from the sidebar, or the one that is enlarged.

import schema from "../schema.js";
import { current, go, onAddress } from "../shared/address.js";
import { fetchFile } from "../shared/api.js";
import { $, el, fill, onSubmit, saveFile } from "../shared/dom.js";
import { setControl } from "../shared/fields.js";
import { findModel, referenceTo } from "../shared/models.js";
import { bytes } from "../shared/numbers.js";
import { EXPORT, PROFILES, inPageWords } from "./options.js";
import { fileRequest, gridsRequest } from "./request.js";
import { wholeNumber } from "../shared/typed.js";
import { Task } from "../shared/task.js";
import { viewedItem } from "../shared/drawing/viewer.js";

const MOST_GRIDS = 1_000_000;
const TYPED = ["count", ...[...EXPORT, ...PROFILES].map(({ key }) => key)];

const formats = [...$("format").options].map((option) => option.value);
const many = new Task($("download-status"), { form: $("download"), reword: inPageWords });
const one = new Task($("viewer-status"), { reword: inPageWords });

const formatOf = (address) => (formats.includes(address.format) ? address.format : formats[0]);

/** What the Download button sends, given the request for the grids on screen. */
export function downloadRequest(address, request) {
  const count = address.count ? wholeNumber("count", address.count, 1, MOST_GRIDS) : request.count;
  return fileRequest(address, request, formatOf(address), count > 1 ? count : undefined);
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

/** Options that the new format has no use for are dropped, as their fields go out of sight. */
function chooseFormat(format) {
  const unused = [
    ...(schema.export_formats.includes(format) ? [] : EXPORT.map(({ key }) => key)),
    ...(schema.profile_formats.includes(format) ? [] : ["profiles"]),
  ];
  go({ format, ...Object.fromEntries(unused.map((key) => [key, null])) });
}

onAddress((address) => {
  const format = formatOf(address);
  $("format").value = $("viewer-format").value = format;
  for (const key of TYPED) setControl($(key), address[key]);
  $("profiles").checked = address.profiles === "true";
  const isSet = (options) => options.some(({ key }) => address[key]);
  $("export-options").hidden = !schema.export_formats.includes(format) && !isSet(EXPORT);
  $("with-profiles").hidden = !schema.profile_formats.includes(format) && !$("profiles").checked;
  if (isSet(EXPORT)) $("export-options").open = true;
  if (isSet(PROFILES)) $("profile-options").open = true;
});
for (const id of ["format", "viewer-format"]) {
  $(id).addEventListener("change", () => chooseFormat($(id).value));
}
for (const key of TYPED)
  $(key).addEventListener("change", () => go({ [key]: $(key).value.trim() }));
$("profiles").addEventListener("change", () => go({ profiles: $("profiles").checked || null }));
$("viewer").addEventListener("close", () => one.stop());

onSubmit($("download"), () =>
  download(many, async (job) => {
    const address = current();
    const model = referenceTo(await findModel(job, address.model));
    return downloadRequest(address, gridsRequest(address, model));
  }),
);
onSubmit($("viewer-download"), () =>
  download(one, () => fileRequest(current(), viewedItem().request, formatOf(current()))),
);
