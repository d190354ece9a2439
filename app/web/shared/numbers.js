// Numbers as text. The API's null, an undefined number, is a dash.

const formatter = (options) => {
  const format = new Intl.NumberFormat("en", options);
  return (value) => (value == null ? "–" : format.format(value).replace("-", "−"));
};
const decimals = [0, 1, 2, 3, 4].map((n) =>
  formatter({ minimumFractionDigits: n, maximumFractionDigits: n }),
);
const threeDigits = formatter({ maximumSignificantDigits: 3 });
const scientific = formatter({ maximumSignificantDigits: 3, notation: "scientific" });

export const fixed = (value, places = 0) => decimals[places](value);

/** Three significant digits, but a whole part is never rounded. */
export function brief(value) {
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return scientific(value);
  return size >= 100 ? fixed(value) : threeDigits(value);
}

export const percent = (share) => `${brief(100 * share)}%`;

export const plural = (count, one, many = `${one}s`) =>
  `${fixed(count)} ${count === 1 ? one : many}`;

export const meanAndSpread = ({ mean, variance }) =>
  variance == null ? brief(mean) : `${brief(mean)} ± ${brief(Math.sqrt(variance))}`;

export const bytes = (size) =>
  size < 1e6 ? `${fixed(Math.ceil(size / 1e3))} kB` : `${fixed(size / 1e6, 1)} MB`;

export const metres = (length) =>
  length < 1000 ? `${brief(length)} m` : `${brief(length / 1000)} km`;

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

export const smallest = (values) => values.reduce((low, value) => Math.min(low, value), Infinity);

/** To a tenth, which is enough for a pixel. */
export const round = (value) => Math.round(value * 10) / 10;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
