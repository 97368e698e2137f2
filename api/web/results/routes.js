// This module shows routes side by side: on the map, in a table and in plots.

import { button, caveats, element, fill, folded, list, table } from "../dom.js";
import { change, figure, groupShares, NOBODY, percent, whole } from "../format.js";
import { BANS, INK, SERIES } from "../map/colours.js";
import { pin, shape } from "../map/overlay.js";
import { alongPlot, tradeOffPlot } from "../plots/routes.js";
import { recall, remember } from "../state.js";
import { OBJECTIVES } from "./transport.js";

const banText = (ban) =>
  `${ban.name}: ${ban.effect}, by the map's rule ${ban.rule}${ban.doubt ? `; but ${ban.doubt}` : ""}`;
const isSame = (one, other) => String(one.segment_ids) === String(other.segment_ids);

function badge({ colour, mark }) {
  const made = element("span.pin", mark);
  made.style.background = colour;
  return made;
}

function routeShape({ route, colour, dashed }, isChosen) {
  if (dashed) return shape(route.geometry, colour, { width: isChosen ? 4.5 : 3, dashed: true });
  return shape(route.geometry, colour, { width: isChosen ? 7 : 4 });
}

function breachesText(count) {
  if (count === 0) return "no rule that the map knows";
  if (count === 1) return "1 rule";
  return `${count} rules`;
}

function details({ route, name }) {
  const rows = [
    ["Chance of an accident", figure(route.accident_probability)],
    ["Worst case, deaths", figure(route.worst_case_fatalities)],
    ["People within reach", figure(route.people_exposed)],
    ["Vulnerable places within reach", route.people_exposed === null ? "–" : route.vulnerable_places.length],
    ["Harm to nature, m²", figure(route.expected_harm_m2)],
    ["TRANS score", figure(route.trans_score)],
  ];
  const share = (road) => {
    if (!route.expected_fatalities) return "–";
    if (road.expected_fatalities === null) return "not assessed";
    return percent(road.expected_fatalities / route.expected_fatalities);
  };
  return [
    table(name, ["One transport", ">"], rows),
    table(
      "Its worst stretches",
      ["Road", ">At km", ">Share of risk"],
      route.worst_stretches.map((one) => [one.name, (one.from_m / 1000).toFixed(1), percent(one.share)]),
    ),
    folded(
      "Road by road",
      table(
        "",
        ["Turn", "Road", ">km", ">Risk"],
        route.roads.map((road) => [road.turn, road.name, (road.length_m / 1000).toFixed(2), share(road)]),
      ),
    ),
  ];
}

// The route that is chosen is drawn on top, and has its details shown.
function sideBySide(overlay, entries, base, bans, onChoice = () => {}) {
  const chosen = element("div");
  const choose = (entry) => {
    remember({ route: entry === entries[0] ? null : entry.mark });
    buttons.forEach((one, index) => {
      one.ariaPressed = entries[index] === entry;
    });
    fill(chosen, details(entry));
    onChoice(entry);
    const others = entries.filter((one) => one !== entry).reverse();
    overlay.set("routes", {
      shapes: [...others.map((one) => routeShape(one, false)), routeShape(entry, true)],
      pins: bans
        .filter((ban) => ban.lat !== null)
        .map((ban) => pin([ban.lon, ban.lat], "", { kind: ".ban", title: banText(ban) })),
      key: [
        "Routes",
        [
          ...entries.map((one) => [one.colour, one.name, one.dashed ? "dotted" : "line"]),
          ...(bans.length ? [[BANS, "A ban", "dot"]] : []),
        ],
      ],
    });
  };
  const buttons = entries.map((entry) => button([badge(entry), entry.name], () => choose(entry), ".row"));
  const rows = entries.map(({ route }, index) => [
    buttons[index],
    (route.duration_s / 60).toFixed(1),
    (route.length_m / 1000).toFixed(1),
    route.expected_fatalities === 0 ? "0*" : figure(route.expected_fatalities),
    change(base.expected_fatalities, route.expected_fatalities),
  ]);
  choose(entries.find((entry) => entry.mark === recall("route")) ?? entries[0]);
  overlay.reveal(entries.map(({ route }) => route.geometry));
  const shares = groupShares(entries[0].route.expected_fatalities_by_group);
  const hasRisk = entries.some(({ route }) => route.expected_fatalities);
  return {
    summary: [
      table("", ["One transport", ">Min", ">km", ">Expected fatalities", ">Risk"], rows),
      entries.some(({ route }) => route.expected_fatalities === 0) &&
        element("p.quiet", `* There are ${NOBODY}.`),
      shares && element("p.quiet", `${entries[0].name}: the fatalities are ${shares}.`),
    ],
    more: [hasRisk && entries.length > 1 && tradeOffPlot(entries), hasRisk && alongPlot(entries), chosen],
  };
}

// `filesOf` gives the download buttons of the route that is chosen, from the service's name for it.
export function routesCompared(overlay, answer, filesOf) {
  const entries = answer.routes.map((route, index) => {
    let name = index ? `Alternative ${index}` : OBJECTIVES[answer.objective];
    if (isSame(route, answer.fastest) && answer.objective !== "fastest") name += " (fastest)";
    const choice = index ? `alternative-${index}` : "best";
    return { route, colour: SERIES[index], mark: String(index || "★"), name, choice };
  });
  if (!answer.routes.some((route) => isSame(route, answer.fastest))) {
    const fastest = { route: answer.fastest, name: "Fastest", choice: "fastest" };
    entries.push({ ...fastest, colour: INK, mark: "F", dashed: true });
  }
  const files = element("div");
  const offerFiles = ({ choice }) => fill(files, filesOf(choice));
  const { summary, more } = sideBySide(overlay, entries, answer.fastest, answer.bans_avoided, offerFiles);
  const trip = answer.stops
    .map((stop) => stop.name + (stop.distance_m >= 30 ? ` (${whole(stop.distance_m)} m off)` : ""))
    .join(" to ");
  const subject = answer.objective === "recommended" ? "The recommended route" : "This route";
  // A notice that the route may break the law must be seen without scrolling.
  const serious = answer.notices.filter(({ level }) => level === "serious");
  const others = answer.notices.filter(({ level }) => level !== "serious");
  return [
    caveats({ notices: serious, assumptions: [] }),
    element("p.verdict", [...answer.reasons, answer.comparison.summary].join(" ").replace(/^It/, subject)),
    element("p.quiet", `${trip}, ${answer.when}.`),
    summary,
    answer.bans_avoided.length > 0 && [
      element("h3", "Bans that were avoided"),
      list(answer.bans_avoided.map(banText)),
    ],
    files,
    caveats({ ...answer, notices: others }),
    more,
  ];
}

export function tracksScored(overlay, answer) {
  const entries = answer.tracks.flatMap((track, index) => [
    {
      route: track.route,
      colour: [INK, ...SERIES.slice(1)][index % SERIES.length],
      mark: `T${answer.tracks.length > 1 ? index + 1 : ""}`,
      name: track.name,
    },
    ...(track.best && answer.tracks.length === 1
      ? [{ route: track.best, colour: SERIES[0], mark: "★", name: "Best legal" }]
      : []),
  ]);
  const { summary, more } = sideBySide(
    overlay,
    entries,
    entries[0].route,
    answer.tracks.flatMap((track) => track.breaches),
  );
  return [
    answer.tracks.map(({ name, breaches, comparison, mean_offset_m }) => [
      element("p.verdict", `${name} breaks ${breachesText(breaches.length)}.`),
      breaches.length > 0 && list(breaches.map(banText)),
      element(
        "p",
        `It was matched within ${whole(mean_offset_m)} m on average. `,
        comparison?.summary.replace(/^It/, "The best legal route"),
      ),
    ]),
    summary,
    caveats(answer),
    more,
  ];
}
