// From the text in the URL to a request for /simulate. The server judges the values.

import { valuesOf } from "../shared/fields.js";
import { clamp } from "../shared/numbers.js";
import { Refusal } from "../shared/problems.js";
import { wholeNumber } from "../shared/typed.js";
import { COLUMNS } from "./columns.js";
import { ELECTRICAL, EXPORT, FINDING, PROFILES } from "./options.js";

const ON_SCREEN = 6;
const VERTICES_ON_SCREEN = 30_000;
const LARGEST_DRAWN = 100_000;
const SURVEYED = 1000;
const CONSUMERS_SURVEYED = 400_000;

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
    request.electrical = optionsOrTrue(ELECTRICAL, address);
    Object.assign(request, search(address));
    request.count = Math.min(request.count, Math.max(request.weakest_of ?? Infinity, 1));
  }
  return request;
}

const given = (options, address) => valuesOf(options, (key) => address[key]);
const isEmpty = (options) => Object.keys(options).length === 0;

/** An option that the user has not set is not sent, as a model may have its own default. */
function optionsOrTrue(options, address) {
  const values = given(options, address);
  return isEmpty(values) ? true : values;
}

export const profileOptions = (address) => optionsOrTrue(PROFILES, address);

/** Whether the server has to search until it has found enough, which only then needs a limit. */
export const hasOpenSearch = ({ area, min, max, weakest_of: among }) =>
  Boolean(area || min || max) && !among;

function search(address) {
  const { where, min, max, ...fields } = given(FINDING, address);
  if (!fields.weakest_of) delete fields.weakest_by;
  if (!hasOpenSearch(address)) delete fields.search_limit;
  if (min === undefined && max === undefined) return fields;
  if (!where) throw Refusal.at("where", "Choose what the ends below apply to.");
  const ends = Object.entries({ min, max }).filter(([, end]) => end !== undefined);
  return { ...fields, where: { [where]: Object.fromEntries(ends) } };
}

/** The same model, seed, size and electrical options, with nothing that chooses among the grids. */
function allGrids(request) {
  const chooses = (name) => FINDING.some((option) => option.name === name);
  return Object.fromEntries(Object.entries(request).filter(([name]) => !chooses(name)));
}

export const oneGrid = (request, start) => ({ ...allGrids(request), start, count: undefined });

/** The fields without which a summary lacks these columns. */
function needsOf(columns, address) {
  const needs = columns.map((name) => COLUMNS[name]?.needs).filter(Boolean);
  const fieldOf = (name) => [name, name === "profiles" ? profileOptions(address) : true];
  return Object.fromEntries(needs.map(fieldOf));
}

/** With the voltages and loadings that colour a drawing. */
export const withDetails = (request) =>
  request.electrical ? { ...request, details: true } : request;

/** The summaries of a whole thousand of grids, within which those on screen start. */
export function surveyRequest(address, request, columns) {
  const size = request.consumers ?? request.vertices ?? 1;
  const count = clamp(Math.floor(CONSUMERS_SURVEYED / (size.min ?? size)), 1, SURVEYED);
  const start = count * Math.floor((request.start ?? 0) / count);
  const { start: _, ...fields } = allGrids(request);
  return { ...fields, start, count, format: "summary", ...needsOf(columns, address) };
}

/** The same grids in a format. Without a count, it is one grid as a plain file. */
export function fileRequest(address, request, format, count) {
  const changed = { ...request, count, format };
  const searches = FINDING.some(({ name }) => name in request);
  if (format === "csv" && !searches) delete changed.electrical;
  const shaping = given(EXPORT, address);
  if (!isEmpty(shaping)) changed.export = shaping;
  if (address.profiles === "true") changed.profiles = profileOptions(address);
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
