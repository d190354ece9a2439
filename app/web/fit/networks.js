// Drawings of the networks that were read, so that a misreading is seen before the fit.

import { el, fill } from "../shared/dom.js";
import { card } from "../shared/drawing/cards.js";
import { measureTree } from "../shared/drawing/tree.js";
import { openViewer } from "../shared/drawing/viewer.js";
import { fixed } from "../shared/numbers.js";
import { hint } from "../shared/parts.js";

const AT_FIRST = 4;
const GROWTH = 3;
const MOST = 108;

/** Evenly spaced in order of size. The smallest and largest, which show most faults, are among them. */
export function drawings(networks) {
  const bySize = [...networks].sort((a, b) => a.parents.length - b.parents.length);
  const [gallery, note] = [el("ul", { class: "gallery networks" }), el("span", {})];
  let count = 0;
  const more = el("button", { class: "link", onclick: () => show(GROWTH * count) }, "Draw more");

  function show(wanted) {
    count = Math.min(wanted, bySize.length);
    const cardAt = (_, n) => {
      const { name, parents, unsurveyed } =
        bySize[Math.round((n * (bySize.length - 1)) / (count - 1 || 1))];
      const item = { title: name, tree: measureTree(parents, unsurveyed) };
      return card(item, "tree", () => openViewer(item));
    };
    fill(gallery, Array.from({ length: count }, cardAt));
    const some = `${count} of your ${fixed(bySize.length)} networks, from the smallest to the largest, as`;
    fill(note, `${count < bySize.length ? some : "As"} cleaned. Buses are renumbered. `);
    more.hidden = count >= Math.min(bySize.length, MOST);
  }

  show(AT_FIRST);
  const isPartial = networks.some(({ unsurveyed }) => unsurveyed);
  return [
    gallery,
    hint(isPartial && "A grey dot is a bus below which nothing is known. ", note, more),
  ];
}
