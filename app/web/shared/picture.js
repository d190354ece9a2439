// Saves drawings and charts, with their titles and legends, as one SVG file that stands alone.

import { saveFile, svg } from "./dom.js";
import { round, sum } from "./numbers.js";

const [MARGIN, TITLE_HEIGHT] = [12, 30];
/** What the page's style sheets give a shape, which a file has to carry as attributes. */
const LOOKS = [
  ...["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "stroke-linejoin"],
  ...["stroke-opacity", "opacity", "paint-order", "font-size", "font-weight"],
];

/** `parts` are elements on screen. They go one below the other, as they look there. */
export function savePicture(name, title, parts) {
  // A list that scrolls on screen is saved whole.
  for (const part of parts) part.classList.add("unrolled");
  const picture = pictureOf(title, parts);
  for (const part of parts) part.classList.remove("unrolled");
  const text = new XMLSerializer().serializeToString(picture);
  saveFile(name, new Blob([text], { type: "image/svg+xml" }));
}

function pictureOf(title, parts) {
  const boxes = parts.map((part) => part.getBoundingClientRect());
  const tops = boxes.map(
    (_, n) => TITLE_HEIGHT + MARGIN + sum(boxes.slice(0, n).map((box) => box.height + MARGIN)),
  );
  const width = Math.ceil(Math.max(...boxes.map((box) => box.width)) + 2 * MARGIN);
  const height = Math.ceil(tops.at(-1) + boxes.at(-1).height + MARGIN);
  const page = getComputedStyle(document.body);
  const placed = (part, n) => {
    const shift = [MARGIN - boxes[n].left, tops[n] - boxes[n].top].map(round);
    return svg("g", { transform: `translate(${shift})` }, traced(part));
  };
  return svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": page.fontFamily },
    svg("rect", { width, height, fill: page.getPropertyValue("--panel") }),
    svg(
      "text",
      { x: MARGIN, y: MARGIN + 16, "font-size": 17, "font-weight": 700, fill: page.color },
      title,
    ),
    parts.map(placed),
  );
}

/** A node of the page as shapes, in the window's pixels. */
function traced(node) {
  if (node instanceof Text) return words(node);
  if (node.getAttribute("role") === "status") return null;
  const { x, y, width, height } = node.getBoundingClientRect();
  if (node instanceof SVGElement) {
    const frame = { x, y, width, height, viewBox: node.getAttribute("viewBox") };
    return svg(
      "svg",
      { ...frame, overflow: getComputedStyle(node).overflow },
      [...node.children].map(styled),
    );
  }
  const mark = getComputedStyle(node, "::before");
  const [wide, tall] = [mark.width, mark.height].map(parseFloat);
  return [
    swatch(getComputedStyle(node), { x, y, width, height }),
    mark.content !== "none" &&
      swatch(mark, { x, y: y + (height - tall) / 2, width: wide, height: tall }),
    [...node.childNodes].map(traced),
  ];
}

function styled(shape) {
  const [copy, style] = [shape.cloneNode(true), getComputedStyle(shape)];
  for (const look of LOOKS) copy.setAttribute(look, style.getPropertyValue(look));
  return copy;
}

/** SVG does not wrap text, so each line on screen is a text of its own. */
function words(node) {
  const lines = [];
  for (const { 0: word, index } of node.data.matchAll(/\S+/g)) {
    const range = new Range();
    range.setStart(node, index);
    range.setEnd(node, index + word.length);
    const [box] = range.getClientRects();
    if (!box) continue;
    if (lines.at(-1)?.box.y === box.y) lines.at(-1).text += ` ${word}`;
    else lines.push({ box, text: word });
  }
  const { color, fontSize, fontWeight } = getComputedStyle(node.parentNode);
  const looks = { fill: color, "font-size": fontSize, "font-weight": fontWeight };
  return lines.map(({ box: { x, y, height }, text }) =>
    svg("text", { x: round(x), y: round(y + 0.8 * height), ...looks }, text),
  );
}

/** A legend's patch of colour, ring or line. */
function swatch(style, box) {
  const [isFilled, border] = [
    style.backgroundColor !== "rgba(0, 0, 0, 0)",
    parseFloat(style.borderTopWidth),
  ];
  if (!isFilled && !border) return null;
  const looks = {
    fill: isFilled ? style.backgroundColor : "none",
    opacity: style.opacity,
    stroke: style.borderTopColor,
    "stroke-width": border,
    "stroke-dasharray": { dashed: "6 2", dotted: "2 1.5" }[style.borderTopStyle],
  };
  if (border && !parseFloat(style.borderLeftWidth)) {
    return svg("path", { ...looks, d: `M${box.x} ${box.y + border / 2}h${box.width}` });
  }
  const rx = style.borderRadius === "50%" ? box.width / 2 : parseFloat(style.borderRadius);
  return svg("rect", { ...box, ...looks, rx });
}
