// Scales darken as they rise, and series are Okabe and Ito's, so that both read for the colour-blind.

/** @typedef {{ title: string, limits: number[], colours: string[], least?: number }} Scale */

const HEAT = ["#f6d24a", "#f59a3c", "#de5148", "#a02a6c", "#45106e"];
export const INK = "#1d232a";
export const SERIES = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
export const MORE = "#d55e00";
export const LESS = "#0072b2";
export const PLACES = "#00745c";
export const BANS = "#b3001b";
/** @type {Record<string, string>} */
export const LIMITS = { alarp: "#c98a00", intolerable: "#c62d1f" };
export const NATURE = { water: "#8fcfd1", wetland: "#a6d6c4", forest: "#b9d9a8", farmland: "#eef0d2" };
export const PROTECTED = "#2f8f46";

/**
 * A value takes the colour after the last limit that it reaches.
 * @type {Record<string, Scale>}
 */
export const SCALES = {
  qra: { title: "Expected fatalities per km and year", limits: [1e-7, 1e-6, 1e-5, 1e-4], colours: HEAT },
  trans: { title: "TRANS score", limits: [50, 100, 150, 200], colours: HEAT },
  environment: { title: "Harm to nature, m² per km and year", limits: [0.01, 0.1, 1, 10], colours: HEAT },
  contours: {
    title: "Individual risk per year",
    limits: [1e-7, 1e-6, 1e-5],
    least: 1e-8,
    colours: ["#e6e2f3", "#cdc5e8", "#a99cd6", "#7d6abd"],
  },
  people: {
    title: "People per hectare",
    limits: [10, 30, 100, 300],
    least: 1,
    colours: ["#e9f2d9", "#c5e0b4", "#8fc49a", "#4f9a86", "#22646b"],
  },
};
