// From an axis's values to pixels, with round values to mark along it.

import { round } from "../numbers.js";

/** The smallest of 1, 2, 5, 10, 20, ... times a power of ten that is at least `least`. */
export function niceStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * (1 - 1e-9));
}

/**
 * An axis is {low, high}, and may be `log`, be `whole` so that no tick is a fraction, be `padded`
 * out to its next ticks, or have its own `stepFor` the least step that there is room for.
 * Returns a function from a value to a pixel, with the `ticks` and the `low` and `high` ends.
 */
export function scale(axis, from, to, pixelsPerTick) {
  const room = Math.max(Math.abs(to - from) / pixelsPerTick, 2);
  const { low, high, ticks } = (axis.log ? logTicks : evenTicks)(axis, room);
  const place = axis.log ? Math.log : (value) => value;
  const share = (value) => (place(value) - place(low)) / (place(high) - place(low));
  return Object.assign((value) => round(from + (to - from) * share(value)), { low, high, ticks });
}

function evenTicks({ low, high, whole, padded, stepFor = niceStep }, room) {
  if (high <= low) high = low + (Math.abs(low) / 10 || 1);
  const step = stepFor(Math.max((high - low) / room, whole ? 1 : 0));
  if (padded) {
    [low, high] = [step * Math.floor(low / step + 1e-9), step * Math.ceil(high / step - 1e-9)];
  }
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return { low, high, ticks: Array.from({ length: count }, (_, n) => (first + n) * step + 0) };
}

function logTicks(axis, room) {
  const [low, high] = [axis.low / 1.15, axis.high * 1.15];
  const factors = 3 * Math.log10(high / low) <= room * 1.2 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return { low, high, ticks: ticks.filter((value) => value >= low && value <= high) };
}
