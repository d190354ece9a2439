// The limits that a grid misses, each in a few words.

import { fixed } from "../numbers.js";

/** The band of voltages that the server warns by, in pu. */
export const [LOWEST_PU, HIGHEST_PU] = [0.9, 1.1];

/** An overload is never rounded down to 100%. */
const over = (percent) => fixed(Math.max(percent, 101));

export function missedLimits({ power_flow: flow, warnings }) {
  const design = warnings
    .map((text) => /^The design (.+?) is ([\d.]+%), over the limit of ([\d.]+%)/.exec(text))
    .filter(Boolean)
    .map(([, what, value, limit]) => `design ${what} ${value}, over ${limit}`);
  if (!flow) return ["the power flow does not converge", ...design];
  const { cable_loading_percent: cable, transformer_loading_percent: transformer } = flow;
  const missed = [
    flow.min_voltage_pu < LOWEST_PU && `voltage under ${LOWEST_PU} pu`,
    flow.max_voltage_pu > HIGHEST_PU && `voltage over ${HIGHEST_PU} pu`,
    cable > 100 && `cable at ${over(cable)}%`,
    transformer > 100 && `transformer at ${over(transformer)}%`,
    ...design,
  ].filter(Boolean);
  return warnings.length > missed.length ? [...missed, "open it for a warning"] : missed;
}
