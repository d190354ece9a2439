// A grid or a network as a small drawing that can be enlarged.

import { el } from "../dom.js";
import { draw } from "./drawing.js";
import { electricalLine, shapeLine } from "./facts.js";
import { missedLimits } from "./limits.js";
import { LAYOUTS } from "./placement.js";

const SMALL = { width: 320, height: 216, zoom: 1, x: 0, y: 0 };
const LARGE = {
  tree: { ...SMALL, width: 1040, height: 420 },
  radial: { ...SMALL, width: 1040, height: 620 },
};

/** An item is {title, tree, electrical?, flow?}. */
export function card(item, layout, enlarge, large = false) {
  const camera = large ? LARGE[layout] : SMALL;
  const { title, tree, electrical } = item;
  const line = (style, ...parts) => el("span", { class: `line ${style}` }, parts);
  const span = (text) => el("span", {}, text);
  const tag = (text) => el("span", { class: "tag warn" }, text);
  return el(
    "li",
    {},
    el(
      "button",
      { class: "card", "aria-haspopup": "dialog", onclick: enlarge },
      line("", el("strong", {}, title), el("span", { class: "hint" }, shapeLine(tree))),
      draw(item, LAYOUTS[layout].place(tree, camera), camera),
      electrical && line("hint", electricalLine(electrical).map(span)),
      electrical && el("span", { class: "tags" }, missedLimits(electrical).map(tag)),
    ),
  );
}

export const layoutOf = (address) => (address.layout === "radial" ? "radial" : "tree");
