// Starts the page, and switches between its two views.

import { announce, go, linkTo, onAddress } from "./shared/address.js";
import { layoutOf } from "./shared/drawing/cards.js";
import { $ } from "./shared/dom.js";
import "./fit/view.js";
import "./generate/unused.js";
import "./generate/view.js";
import { setViewerLayout } from "./shared/drawing/viewer.js";

const VIEWS = { generate: { view: null }, fit: { view: "fit", grid: null } };
const layoutButtons = document.querySelectorAll("[data-layout]");

onAddress((address) => {
  const open = address.view === "fit" ? "fit" : "generate";
  for (const [name, changes] of Object.entries(VIEWS)) {
    $(name).hidden = name !== open;
    $(`to-${name}`).href = linkTo(changes);
    $(`to-${name}`).setAttribute("aria-current", name === open && "page");
  }
  document.title = `${$(`to-${open}`).textContent} · gridgrove`;
  for (const button of layoutButtons) {
    button.setAttribute("aria-pressed", button.dataset.layout === layoutOf(address));
  }
  setViewerLayout(layoutOf(address));
});

for (const [name, changes] of Object.entries(VIEWS)) {
  $(`to-${name}`).addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(changes);
  });
}
for (const button of layoutButtons) {
  button.addEventListener("click", () => go({ layout: button.dataset.layout }));
}
announce();
