// This module compares a yearly tonnage by road, rail and water.

import { caveats, element, list, swatch, table } from "../dom.js";
import { figure, titled, whole } from "../format.js";
import { INK, SERIES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { fnPlot } from "../plots/risk.js";

const COLOURS = { road: SERIES[1], rail: INK, waterway: SERIES[0] };
const VEHICLES = { road: "lorry", rail: "wagon", waterway: "vessel" };

export function modesCompared(overlay, answer) {
  const options = answer.options.filter((option) => option.legs.length);
  const shapes = options.flatMap(({ mode, legs }) =>
    legs.map((leg) =>
      shape(leg.route.geometry, COLOURS[mode], leg.mode === mode ? { width: 6 } : { width: 3, dashed: true }),
    ),
  );
  overlay.set("routes", {
    shapes,
    key: [
      "Modes",
      [...options.map(({ mode }) => [COLOURS[mode], titled(mode)]), [INK, "A leg by road", "dotted"]],
    ],
  });
  overlay.reveal(shapes.map(({ geometry }) => geometry));
  const main = (option) => option.legs.find((leg) => leg.mode === option.mode);
  const rows = {
    "Expected fatalities": (option) => figure(option.expected_fatalities_per_year),
    ...(options.some((option) => option.expected_fatalities_by_group.road_users) && {
      "Of those, beside the line": (option) => figure(option.expected_fatalities_by_group.neighbours),
      "Of those, in other road vehicles": (option) => figure(option.expected_fatalities_by_group.road_users),
    }),
    "Harm to nature, m²": (option) => figure(option.expected_harm_m2_per_year),
    "TRANS score": (option) => figure(option.trans_score),
    Loads: (option) => `${whole(main(option).vehicles_per_year)} by ${VEHICLES[option.mode]}`,
    "Accident rates": (option) => (option.assumed_rates.length ? "assumed" : "sourced"),
  };
  const compared = table(
    "",
    ["A year", ...options.map(({ mode }) => `>${titled(mode)}`)],
    Object.entries(rows).map(([name, cell]) => [name, ...options.map(cell)]),
  );
  options.forEach(({ mode }, index) =>
    compared.querySelectorAll("th")[index + 1].prepend(swatch(COLOURS[mode], "dot")),
  );
  return [
    element("p.verdict", answer.summary),
    compared,
    answer.options
      .filter((option) => option.unavailable)
      .map((option) => element("p", `Not possible by ${option.mode}. ${option.unavailable}`)),
    caveats(answer),
    fnPlot(
      "FN curves",
      options.map((option) => ({
        curve: option.fn_curve,
        colour: COLOURS[option.mode],
        name: titled(option.mode),
      })),
    ),
    element("h3", "Left out"),
    list(answer.left_out),
  ];
}
