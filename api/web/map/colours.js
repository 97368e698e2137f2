// Scales darken as they rise, and series are Okabe and Ito's, so that both read for the colour-blind.

/**
 * @typedef {object} Scale A value takes the colour, and the width, after the last limit that it reaches.
 * @property {string} title
 * @property {number[]} limits
 * @property {string[]} colours
 * @property {number[]} [widths]
 * @property {number} [least] Nothing is drawn below this value.
 * @property {boolean} [isChance] The key words its limits as "1 in 10 million a year".
 * @property {string} [property] The tiles hold the value under this name. The default is "value".
 */

const HEAT = { colours: ["#f6d24a", "#f59a3c", "#de5148", "#a02a6c", "#45106e"], widths: [3, 3.6, 4.4, 5.4, 6.6] };
const HATCH_GAPS = [24, 12, 6, 3];
export const INK = "#1d232a";
export const SERIES = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
export const MORE = "#d55e00";
export const LESS = "#0072b2";
export const PLACES = "#004d40";
export const BANS = "#b3001b";
export const CONTOUR_LINE = "#3442a8";
export const ZONES = "#6b4a12";
export const FOUND = "#a8f03c";
export const SELECTED = "#0f9be8";
/** @type {Record<string, string>} */
export const LIMITS = { alarp: "#c98a00", intolerable: "#c62d1f" };
export const NATURE = { water: "#8fcfd1", wetland: "#a6d6c4", forest: "#b9d9a8", farmland: "#eef0d2" };
export const PROTECTED = "#2f8f46";

/**
 * Return the pixels between the lines that hatch a planning zone. The narrower the zone, the closer they lie.
 * @param {number} index The narrowest zone is the first.
 * @param {number} count
 */
export function hatchGapOf(index, count) {
  const step = Math.min(1, (HATCH_GAPS.length - 1) / (count - 1)); // Of many zones, neighbours share a hatching.
  return HATCH_GAPS[Math.round((count - 1 - index) * step)];
}

/** @type {Record<string, Scale>} */
export const SCALES = {
  qra: { title: "Expected deaths on a kilometre", limits: [1e-7, 1e-6, 1e-5, 1e-4], isChance: true, ...HEAT },
  trans: { title: "TRANS score", limits: [50, 100, 150, 200], ...HEAT },
  environment: { title: "Harm to nature, m² per km and year", limits: [0.01, 0.1, 1, 10], ...HEAT },
  contours: {
    title: "Individual risk at a spot",
    property: "individual_risk_per_year",
    isChance: true,
    widths: [1.1, 2, 3, 4.2],
    limits: [1e-7, 1e-6, 1e-5],
    least: 1e-8,
    colours: ["#e6e2f3", "#cdc5e8", "#a99cd6", "#7d6abd"],
  },
  people: {
    title: "People per hectare",
    limits: [10, 30, 100, 300],
    least: 1,
    colours: ["#edf4df", "#d5e9c6", "#b0d6b0", "#82bda2", "#519890"],
  },
};
