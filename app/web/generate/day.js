// A grid over time: the power at its transformer, and its band of voltages.

import { callout, chart, level, line } from "../shared/charts/chart.js";
import { svg } from "../shared/dom.js";
import { HIGHEST_PU, LOWEST_PU } from "../shared/drawing/limits.js";
import { brief, fixed, largest, smallest } from "../shared/numbers.js";
import { legend } from "../shared/parts.js";
import { voltageAxis, voltageLimits } from "./voltages.js";

const HOUR_MS = 3_600_000;
const TICK_HOURS = [1, 2, 3, 6, 12, 24, 48, 168];
/** The API's times have no zone. Taking them as UTC keeps the browser's own out of them. */
const instant = (text) => Date.parse(`${text}Z`);
const written = (options) =>
  new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options }).format;
const clock = written({ hour: "2-digit", minute: "2-digit" });
const shortDate = written({ day: "numeric", month: "short" });
const longDate = written({ weekday: "long", day: "numeric", month: "long", year: "numeric" });

/** What the two charts share, from a grid's `profiles`. Positions in time are hours. */
function timeOf({ start, steps, step_minutes: minutes }) {
  const hours = (steps * minutes) / 60;
  const at = (hour) => instant(start) + hour * HOUR_MS;
  const dayOrTime = (hour) => (hour % 24 ? clock : shortDate)(at(hour));
  const hourOf = (step) => (step * minutes) / 60;
  return {
    axis: {
      title: hours > 24 ? `From ${longDate(at(0))}` : longDate(at(0)),
      low: 0,
      high: hours,
      stepFor: (least) => TICK_HOURS.find((h) => h >= least) ?? 168 * Math.ceil(least / 168),
      text: hours > 24 ? dayOrTime : (hour) => (hour === 24 ? "24:00" : clock(at(hour))),
    },
    middleOf: (step) => hourOf(step + 0.5),
    when: (step) =>
      `${hours > 24 ? `${shortDate(at(hourOf(step)))}, ` : ""}${clock(at(hourOf(step)))}`,
    /** A value is the mean over its step, so it is drawn as a tread. */
    treads: (x, y, values) =>
      values.flatMap((v, n) => (v === null ? [null] : [n, n + 1].map((s) => [x(hourOf(s)), y(v)]))),
  };
}

const solved = (values) => values.filter((value) => value !== null);

function totalOf(units) {
  const [first, ...rest] = Object.values(units);
  return first && rest.reduce((total, kw) => total.map((value, n) => value + kw[n]), first);
}

export function powerChart(profiles, ratingKva, height) {
  const { axis, treads, middleOf, when } = timeOf(profiles);
  const power = profiles.power_flow.series.transformer_kw;
  const [pv, ev] = [totalOf(profiles.pv_kw)?.map((kw) => -kw), totalOf(profiles.ev_kw)];
  const all = [0, ...solved(power), ...(pv ?? []), ...(ev ?? [])];
  const [low, high] = [1.15 * smallest(all), 1.1 * largest(all)];
  const peak = solved(power).reduce((most, kw) => (Math.abs(kw) > Math.abs(most) ? kw : most), 0);
  const frame = {
    title: "Power at the transformer",
    key: legend({ power: "net load", ...(pv && { pv: "PV" }), ...(ev && { ev: "charging" }) }),
    height,
    x: axis,
    y: { title: "Power, kW", low, high: high > 0.7 * ratingKva ? Math.max(high, ratingKva) : high },
  };
  return chart(frame, (x, y) => {
    const area = (style, kw) =>
      kw && line(style, [[x(0), y(0)], ...treads(x, y, kw), [x(x.high), y(0)]]);
    const step = power.indexOf(peak);
    return [
      area("pv", pv),
      area("ev", ev),
      [1, -1].map((sign) => level(x, y, sign * ratingKva, `rating, ${brief(ratingKva)} kVA`)),
      line("power", treads(x, y, power)),
      step >= 0 &&
        callout(x, x(middleOf(step)), y(peak), `${brief(peak)} kW at ${when(step)}`, peak < 0),
    ];
  });
}

export function bandChart(profiles, height) {
  const { axis, treads, middleOf, when } = timeOf(profiles);
  const { min_voltage_pu: lows, max_voltage_pu: highs } = profiles.power_flow.series;
  const [low, high] = [smallest(solved(lows)), largest(solved(highs))];
  const frame = {
    title: "Voltages over all buses and phases",
    key: legend({ band: "lowest to highest" }),
    height,
    x: axis,
    y: voltageAxis(low, high),
  };
  return chart(frame, (x, y) => {
    const [under, over] = [treads(x, y, lows), treads(x, y, highs)];
    const strip = (point, n) =>
      point && under[n + 1] ? `M${point}L${under[n + 1]}L${over[n + 1]}L${over[n]}Z` : "";
    const [worst, step] =
      high - 1 > 1 - low ? [high, highs.indexOf(high)] : [low, lows.indexOf(low)];
    return [
      svg("path", { class: "band", d: under.map(strip).join("") }),
      voltageLimits(x, y),
      line("edge", under),
      line("edge", over),
      callout(
        x,
        x(middleOf(step)),
        y(worst),
        `${fixed(worst, 3)} pu at ${when(step)}`,
        worst === low,
      ),
    ];
  });
}

export function dayInWords({ power_flow: flow }) {
  const hours = (count) => `${brief(count)} h`;
  return [
    `${hours(flow.hours_outside_band)} outside ${LOWEST_PU} to ${HIGHEST_PU} pu`,
    `${hours(flow.hours_overloaded)} overloaded`,
    flow.hours_unsolved > 0 && `${hours(flow.hours_unsolved)} with no solution`,
    `transformer up to ${brief(flow.transformer_loading_percent)}%`,
    `${brief(flow.losses_kwh)} kWh lost`,
  ]
    .filter(Boolean)
    .join(" · ");
}
