// The figures of a check: the networks, with their 95% band, against the model.

import { chart, line as path } from "../shared/charts/chart.js";
import { largest, percent } from "../shared/numbers.js";

export function ecdf(title, { values, data, model, low, high }) {
  // The model's far tail would squeeze all the rest into a corner.
  const end = values.findIndex((_, n) => data[n] >= 0.99 && model[n] >= 0.99);
  const shown = end < 0 ? values : values.slice(0, end + 1);
  const [least, most] = [Math.min(shown[0], 0), shown.at(-1)];
  const right = most + (most - least || 1) * 0.03;
  const frame = {
    title,
    x: { low: least, high: right, whole: values.every(Number.isInteger) },
    y: { low: 0, high: 1, text: percent },
  };
  return chart(frame, (x, y) => {
    const steps = (shares) =>
      shown.flatMap((value, n) =>
        [value, shown[n + 1] ?? right].map((at) => [x(at), y(shares[n])]),
      );
    const line = (style, shares) => path(style, [[x(shown[0]), y(0)], ...steps(shares)]);
    return [
      path("band", [...steps(high), ...steps(low).reverse()]),
      line("model", model),
      line("data", data),
    ];
  });
}

export function byGeneration(title, generations, name) {
  const defined = (side) => generations.filter((row) => row[side][name].estimate !== null);
  const banded = generations.filter((row) => row.data[name].ci95);
  const top = largest(
    generations.flatMap(({ data, model }) =>
      [data[name].ci95?.[1], data[name].estimate, model[name].estimate].map((v) => v ?? 0),
    ),
  );
  const right = generations.at(-1).generation;
  const axes = { x: { low: 0, high: right, whole: true }, y: { low: 0, high: top } };
  return chart({ title, note: "by generation", ...axes }, (x, y) => {
    const edge = (end) =>
      banded.map((row) => [x(row.generation), y(Math.max(row.data[name].ci95[end], 0))]);
    const line = (side) =>
      path(
        side,
        defined(side).map((row) => [x(row.generation), y(row[side][name].estimate)]),
      );
    return [path("band", [...edge(1), ...edge(0).reverse()]), line("model"), line("data")];
  });
}
