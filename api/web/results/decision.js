// This module shows a what-if or a recommendation: before and after, on the map and in figures.

import { button, caveats, element, fill, folded, list, table } from "../dom.js";
import { change, figure, percent, titled, whole } from "../format.js";
import { INK, LESS, MORE, SERIES } from "../map/colours.js";
import { pin, shape } from "../map/overlay.js";
import { chart } from "../plots/chart.js";
import { fnPlot } from "../plots/risk.js";

const WIDTHS = [9, 6, 3.5, 2];

function difference({ difference: pieces, districts }) {
  const perKm = (one) => (Math.abs(one.after - one.before) / one.length_m) * 1000;
  const top = Math.floor(Math.log10(pieces.reduce((most, one) => Math.max(most, perKm(one)), 0)));
  const step = (one) => top - Math.floor(Math.log10(perKm(one)));
  const drawn = pieces.filter((one) => step(one) < WIDTHS.length).reverse();
  const losers = districts.filter((one) => one.geometry && one.trend === "rises");
  const bands = WIDTHS.map((_, index) => [
    "#59636e",
    `1e${top - index} to 1e${top - index + 1}`,
    `wide${index}`,
  ]).filter((_, index) => drawn.some((one) => step(one) === index));
  const entries = [];
  if (drawn.length) {
    entries.push([MORE, "more"], [LESS, "less"], ...bands);
    if (losers.length) entries.push([`${MORE}44`, "people here bear more", "area"]);
  }
  return {
    lines: drawn.map((one) => one.geometry),
    shapes: [
      ...losers.map((one) => shape(one.geometry, MORE, { opacity: 0.1, width: 0 })),
      ...drawn.map((one) =>
        shape(one.geometry, one.after > one.before ? MORE : LESS, { width: WIDTHS[step(one)] }),
      ),
    ],
    key: ["Change in fatalities per km and year", entries],
  };
}

function network({ cargo, roads }) {
  const entries = [[SERIES[2], cargo]];
  if (roads.some((road) => road.access_only)) entries.push([INK, "access only"]);
  return {
    lines: roads.map((road) => road.geometry),
    shapes: roads.map(({ geometry, access_only }) =>
      access_only ? shape(geometry, INK, { width: 2 }) : shape(geometry, SERIES[2], { width: 6 }),
    ),
    key: ["Recommended roads", entries],
  };
}

function stepsPlot({ steps, floor_fatalities_per_year: floor }) {
  const points = steps.map((step) => [step.most_closures, step.expected_fatalities_per_year]);
  const most = Math.max(...points.map(([, risk]) => risk));
  const plot = chart(
    "The gain for each number of closures",
    { label: "Closures, at most", from: 0, to: steps.length - 1, whole: true },
    { label: "Fatalities a year", from: 0, to: 1.1 * most },
    180,
  );
  plot.line(points, LESS, { name: "The best found" });
  plot.line(
    [
      [0, floor],
      [steps.length, floor],
    ],
    INK,
    { name: "If all took the least-risk route", dashes: "dotted" },
  );
  points.forEach((point) => plot.dot(point, LESS));
  return plot.done();
}

function figures({ before, after }) {
  const atLeast = ({ fn_curve: { fatalities, frequency } }, least) =>
    frequency[fatalities.findIndex((count) => count >= least)] ?? 0;
  const rows = [
    ["Expected fatalities a year", (one) => one.expected_fatalities_per_year],
    ...(before.expected_fatalities_by_group.road_users || after.expected_fatalities_by_group.road_users
      ? [
          ["Of those, beside the road", (one) => one.expected_fatalities_by_group.neighbours],
          ["Of those, in other vehicles", (one) => one.expected_fatalities_by_group.road_users],
        ]
      : []),
    ["Accidents a year with 10+ deaths", (one) => atLeast(one, 10)],
    ...before.contours.map(({ individual_risk_per_year: level }, index) => [
      `People within ${level.toExponential(0)}, by night`,
      (one) => Math.round(one.contours[index].people_inside.night),
    ]),
    ["TRANS score × km", (one) => one.trans_score_km],
    ["Hours driven a year", (one) => one.hours_per_year],
    ["Kilometres driven a year", (one) => one.km_per_year],
  ];
  const pairs = rows
    .map(([name, value]) => [name, value(before), value(after)])
    .filter(([, was, now]) => was || now);
  return table(
    "",
    ["", ">Before", ">After", ">Change"],
    pairs.map(([name, was, now]) => [name, figure(was), figure(now), change(was, now)]),
  );
}

function roadsFolded({ roads, length_km }) {
  const rows = roads.map((road) => [
    road.access_only ? `${road.name} (access only)` : road.name,
    (road.length_m / 1000).toFixed(1),
    whole(road.trips_per_year),
  ]);
  return folded(
    `${roads.length} roads, ${length_km.toFixed(1)} km`,
    table("", ["Road", ">km", ">Trips a year"], rows),
  );
}

// Lists the districts whose risk changes: the first four and the last four, if there are many.
function districtsTable(districts) {
  let moved = districts.filter((district) => district.trend !== "stays");
  if (moved.length > 8) moved = [...moved.slice(0, 4), ...moved.slice(-4)];
  const rows = moved.map(({ name, before, after }) => [
    name,
    figure(before),
    figure(after),
    change(before, after),
  ]);
  return table("Who loses and who gains most", ["District", ">Before", ">After", ">Change"], rows);
}

function reroutesFolded(reroutes) {
  const passing = reroutes.filter((reroute) => reroute.passes);
  const items = reroutes.map((reroute) => {
    const way = reroute.takes.join(", ") || "a shorter way";
    return [
      element("strong", `${reroute.name}: ${reroute.passes ? "passes" : "fails"}. `),
      `${reroute.reason} It goes by ${way}, and adds ${reroute.added_km.toFixed(1)} km.`,
    ];
  });
  return folded(
    `${passing.length} of ${reroutes.length} reroutes pass the test of 49 CFR 397.71(b)(4)`,
    list(items),
  );
}

export function decisionShown(overlay, answer, files) {
  const { before, after, sureness, networks = [], closures = [], steps = [], changes = [] } = answer;
  const roads = element("div");
  const varied =
    Object.keys(answer.risk_reduction_by_rates).length > 1
      ? "the flows, the people, the accident rates and the table that they come from"
      : "the flows, the people and the accident rates";
  const views = [
    ...networks.map((one) => [titled(one.cargo), network(one), one]),
    ["Where the risk moves", difference(answer)],
  ];
  const choose = ([, { lines, ...drawn }, own], chosen) => {
    overlay.set("decision", {
      ...drawn,
      pins: closures.map((one) => pin([one.lon, one.lat], "", { kind: ".ban", title: `Close ${one.name}` })),
    });
    overlay.reveal(lines);
    buttons.forEach((one, index) => {
      one.ariaPressed = index === chosen;
    });
    fill(roads, own && roadsFolded(own));
  };
  const buttons = views.map((view, index) => button(view[0], () => choose(view, index)));
  choose(views[0], 0);
  const [opening, ...rest] = answer.paragraphs;
  return [
    element("p.verdict", opening),
    element(
      "p",
      rest.join(" "),
      sureness &&
        answer.difference.length > 0 &&
        ` The risk falls in ${percent(sureness.helps)} of ${sureness.draws} draws of ${varied}.`,
    ),
    changes.flatMap((one) => one.notes).map((text) => element("p.quiet", text)),
    views.length > 1 && element("div.buttons", { role: "group", ariaLabel: "On the map" }, buttons),
    roads,
    figures(answer),
    files,
    caveats(answer),
    steps.length > 1 && before.expected_fatalities_per_year > 0 && stepsPlot(answer),
    fnPlot("FN curves", [
      { curve: before.fn_curve, colour: "#8a9096", name: "Before", dashes: "dashed" },
      { curve: after.fn_curve, colour: LESS, name: "After" },
    ]),
    districtsTable(answer.districts),
    answer.reroutes.length > 0 && reroutesFolded(answer.reroutes),
    folded(
      "The worst places afterwards",
      table(
        "",
        ["Place", ">Fatalities per km and year"],
        after.hotspots.map((spot) => [spot.name, figure(spot.expected_fatalities_per_km_year)]),
      ),
    ),
  ];
}
