// These plots show risk against the criteria: FN curves, and individual risk with distance.

import { INK, LIMITS, SERIES } from "../map/colours.js";
import { chart } from "./chart.js";

/** @typedef {{ curve?: Schemas["FnCurve"] | null, colour: string, name: string, dashes?: string }} Curve */
/**
 * @typedef {object} Criteria
 * @property {string} name
 * @property {{ limit: number, above: string }[]} lines
 * @property {number | null} [slope]
 * @property {number | null} [from_fatalities]
 */

/** @type {Record<string, string>} */
const WORDS = { alarp: "ALARP", intolerable: "intolerable" };
/** @param {number} value */
const decadeOver = (value) => 10 ** Math.ceil(Math.log10(value) + 0.05);

/**
 * @param {string} label
 * @param {number[]} levels
 */
function riskAxis(label, levels) {
  const to = decadeOver(Math.max(...levels));
  return { label, log: true, to, from: Math.min(to / 1e5, decadeOver(Math.min(...levels)) / 1e3) };
}

/**
 * @param {string} title
 * @param {Curve[]} curves
 * @param {Criteria[]} criteria
 */
export function fnPlot(title, curves, criteria = []) {
  const drawn = curves.flatMap(({ curve, ...style }) => (curve?.fatalities.length ? { curve, ...style } : []));
  if (!drawn.length) return null;
  const most = Math.max(decadeOver(Math.max(...drawn.flatMap(({ curve }) => curve.fatalities.slice(-1)))), 100);
  const limits = criteria.flatMap(({ lines, slope, from_fatalities: first, name }, index) =>
    lines.map(({ limit, above }) => ({
      points: [first ?? 1, most].map((fatalities) => [fatalities, limit / fatalities ** (slope ?? 0)]),
      colour: LIMITS[above],
      style: {
        name: `${name ? `${name}: ` : ""}${WORDS[above]} above`,
        dashes: index ? "dotted" : "dashed",
        width: 1.5,
      },
    })),
  );
  const levels = [...drawn.map(({ curve }) => curve.frequency[0]), ...limits.map(({ points }) => points[0][1])];
  const plot = chart(
    title,
    { label: "N, deaths", log: true, from: 1, to: most },
    riskAxis("Accidents a year, N or more die", levels),
    230,
  );
  for (const {
    curve: { fatalities, frequency },
    colour,
    ...style
  } of drawn) {
    const steps = fatalities.flatMap((count, index) => [
      [count, frequency[index]],
      [count, frequency[index + 1] ?? 0],
    ]);
    plot.line([[1, frequency[0]], ...steps], colour, style);
  }
  limits.forEach(({ points, colour, style }) => plot.line(points, colour, style));
  return plot.done();
}

/** @param {Schemas["SiteAssessment"]} answer */
export function distancePlot({ individual_risk: risk, with_measures: after, criteria }) {
  const limits = criteria.individual.map(({ limit }) => limit);
  const seen = risk.distance_m.findLast((_, index) => risk.per_year[index] > Math.min(...limits) / 30) ?? 50;
  const to = Math.min(1.15 * Math.max(seen, risk.site_to_m), ...risk.distance_m.slice(-1));
  const axis = riskAxis("Individual risk, a year", [...limits, Math.max(...risk.per_year, limits[0])]);
  const plot = chart(
    "Individual risk with distance",
    { label: `Metres from ${risk.measured_from}`, from: 0, to },
    axis,
  );
  const points = (/** @type {Schemas["SiteIndividualRisk"]} */ own) =>
    own.distance_m.map((metres, index) => [metres, own.per_year[index]]);
  plot.line(points(risk), INK, { name: after ? "No measures" : "Risk" });
  if (after) {
    plot.line(points(after.individual_risk), SERIES[2], { name: "With the measures", dashes: "dashed" });
  }
  for (const { limit, above } of criteria.individual) {
    plot.line(
      [
        [0, limit],
        [to, limit],
      ],
      LIMITS[above],
      { name: `${WORDS[above]} above`, dashes: "dashed", width: 1.5 },
    );
  }
  plot.band(risk.site_from_m, risk.site_to_m, "#e3eef7", "The site");
  return plot.done();
}
