// These plots show routes side by side.

import { figure } from "../format.js";
import { captioned, chart, svg } from "./chart.js";

/** @import { Entry } from "../results/route-table.js" */

/** @param {Entry[]} entries */
export function tradeOffPlot(entries) {
  const minutes = entries.map(({ route }) => route.duration_s / 60);
  const risks = entries.map(({ route }) => route.expected_fatalities ?? 0);
  const margin = Math.max((Math.max(...minutes) - Math.min(...minutes)) / 8, 0.2);
  const time = {
    label: "Minutes",
    from: Math.max(Math.min(...minutes) - margin, 0),
    to: Math.max(...minutes) + margin,
  };
  const plot = chart(
    "Risk against time",
    time,
    { label: "Expected fatalities", from: 0, to: 1.15 * Math.max(...risks) },
    170,
  );
  entries.forEach(({ colour, mark }, index) => plot.dot([minutes[index], risks[index]], colour, mark));
  return plot.done();
}

/**
 * Draw a strip for each route, all to the same scales.
 * @param {Entry[]} entries
 */
export function alongPlot(entries) {
  const ROW = 38;
  const LEFT = 22;
  const WIDE = 310;
  const perKm = entries.map(({ route }) =>
    route.risk_along.map((part) => (part * route.risk_along.length * 1000) / route.length_m),
  );
  const highest = Math.max(...perKm.flat());
  const longest = Math.max(...entries.map(({ route }) => route.length_m));
  const strips = entries.map(({ route, colour, mark }, index) => {
    const length = (WIDE * route.length_m) / longest;
    const base = (index + 1) * ROW - 4;
    const tops = perKm[index].map(
      (value, part) => `V${base - ((ROW - 8) * value) / highest}H${LEFT + (length * (part + 1)) / perKm[index].length}`,
    );
    return svg(
      "g",
      {},
      svg("circle", { cx: 9, cy: base - 8, r: 8, fill: colour }),
      svg("text", { class: "on", x: 9, y: base - 4.5 }, mark),
      svg("path", { d: `M${LEFT} ${base}${tops.join("")}V${base}Z`, fill: colour, stroke: colour }),
      svg("text", { x: LEFT + length + 4, y: base }, `${(route.length_m / 1000).toFixed(1)} km`),
    );
  });
  const note = [["none", `The highest bar is ${figure(highest)} expected fatalities per km.`, "none"]];
  return captioned(
    "The risk along each route",
    svg("svg", { viewBox: `0 0 380 ${ROW * entries.length}` }, ...strips),
    note,
  );
}
