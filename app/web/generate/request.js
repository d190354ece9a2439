// From the text in the URL to a request for /simulate. The server judges the values.

import { valuesOf } from "../shared/fields.js";
import { clamp } from "../shared/numbers.js";
import { Refusal } from "../shared/problems.js";
import { wholeNumber } from "../shared/typed.js";
import { ELECTRICAL } from "./options.js";

const ON_SCREEN = 6;
const VERTICES_ON_SCREEN = 30_000;
const LARGEST_DRAWN = 100_000;

/** The grids on screen. There are fewer of them when they are very large. */
export function gridsRequest(address, model) {
  const request = { model, seed: wholeNumber("seed", address.seed, 0, Number.MAX_SAFE_INTEGER) };
  const measure = address.vertices ? "vertices" : "consumers";
  const size = address[measure] ? sizeOf(measure, address[measure]) : null;
  if (size) request[measure] = size;
  if (address.start)
    request.start = wholeNumber("start", address.start, 0, Number.MAX_SAFE_INTEGER);
  request.count = clamp(Math.floor(VERTICES_ON_SCREEN / (size?.min ?? size ?? 1)), 1, ON_SCREEN);
  if (address.electrical !== "false") {
    const options = valuesOf(ELECTRICAL, (key) => address[key]);
    request.electrical = Object.keys(options).length ? options : true;
  }
  return request;
}

/** The same grids in a format. Without a count, it is one grid as a plain file. */
export function fileRequest(request, format, count) {
  const changed = { ...request, count, format };
  if (format === "csv") delete changed.electrical;
  return changed;
}

function sizeOf(measure, text) {
  const ends = /^([\d,]+)(?:\s*(?:-|–|to)\s*([\d,]+))?$/.exec(text);
  if (!ends) throw Refusal.at(measure, "Give a number such as 50, or a range such as 40-60.");
  const [min, max] = [ends[1], ends[2] ?? ends[1]].map((end) =>
    wholeNumber(measure, end, 1, LARGEST_DRAWN),
  );
  if (min > max) throw Refusal.at(measure, `Put the smaller number first: ${max}-${min}.`);
  return min === max ? min : { min, max };
}
