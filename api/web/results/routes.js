// This module shows routes side by side: on the map, in a table and in plots. All else is about the one that is picked.

import { downloads } from "../core/outlet.js";
import { change as changeState, drop, get, has } from "../core/state.js";
import { button, element, folded, list, table } from "../dom.js";
import { OBJECTIVES } from "../fields/transport.js";
import { change, figure, groupShares, NOBODY, percent, whole } from "../format.js";
import { BANS, INK, SERIES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { alongPlot, tradeOffPlot } from "../plots/routes.js";
import { caveats } from "./caveats.js";

/** @import { Call } from "../api.js" */
/** @import { Drawing } from "../map/overlay.js" */

/**
 * @typedef {object} Entry This is one of the routes that are shown.
 * @property {Schemas["Route"]} route
 * @property {string} name
 * @property {string} colour
 * @property {string} mark This is on its badge, and in the address when it is picked.
 * @property {string} [choice] The service knows it by this name.
 * @property {boolean} [dashed]
 */

/** @param {Schemas["Ban"]} ban */
function banText({ name, effect, rule, doubt }) {
  const text = `${name}: ${effect}, by the map's rule ${rule}`;
  return doubt ? `${text}; but ${doubt}` : text;
}

/** @param {number} count */
function breachesText(count) {
  if (count === 0) return "no rule that the map knows";
  if (count === 1) return "1 rule";
  return `${count} rules`;
}

/** @param {Entry[]} entries */
function pickedOf(entries) {
  const picked = entries.find((entry) => entry.mark === get("route"));
  if (has("route") && !picked) drop("route");
  return picked ?? entries[0];
}

/** @param {Entry} entry */
function details({ route, name }) {
  const rows = [
    ["Chance of an accident", figure(route.accident_probability)],
    ["Worst case, deaths", figure(route.worst_case_fatalities)],
    ["People within reach", figure(route.people_exposed)],
    ["Vulnerable places within reach", route.people_exposed === null ? "–" : route.vulnerable_places.length],
    ["Harm to nature, m²", figure(route.expected_harm_m2)],
    ["TRANS score", figure(route.trans_score)],
  ];
  const share = (/** @type {Schemas["Road"]} */ road) => {
    if (!route.expected_fatalities) return "–";
    if (road.expected_fatalities === null) return "not assessed";
    return percent(road.expected_fatalities / route.expected_fatalities);
  };
  const stretches = route.worst_stretches.map((one) => [one.name, (one.from_m / 1000).toFixed(1), percent(one.share)]);
  const roads = route.roads.map((road) => [road.turn, road.name, (road.length_m / 1000).toFixed(2), share(road)]);
  return [
    table(name, ["One transport", ">"], rows),
    table("Its worst stretches", ["Road", ">At km", ">Share of risk"], stretches),
    folded("Road by road", table("", ["Turn", "Road", ">km", ">Risk"], roads)),
  ];
}

/**
 * @param {Entry[]} entries
 * @param {Entry} picked
 * @param {Schemas["Route"]} base Each route's risk is set against this one's.
 */
function routesTable(entries, picked, base) {
  const rows = entries.map((entry, index) => {
    const { route } = entry;
    const badge = element("span.pin", entry.mark);
    badge.style.background = entry.colour;
    const pick = () => changeState({ route: index ? entry.mark : null });
    return [
      button([{ ariaPressed: String(entry === picked) }, badge, entry.name], pick, ".row"),
      (route.duration_s / 60).toFixed(1),
      (route.length_m / 1000).toFixed(1),
      route.expected_fatalities === 0 ? "0*" : figure(route.expected_fatalities),
      change(base.expected_fatalities, route.expected_fatalities),
    ];
  });
  const shares = groupShares(picked.route.expected_fatalities_by_group);
  return [
    table("", ["One transport", ">Min", ">km", ">Expected fatalities", ">Risk"], rows),
    entries.some(({ route }) => route.expected_fatalities === 0) && element("p.quiet", `* There are ${NOBODY}.`),
    shares && element("p.quiet", `${picked.name}: the fatalities are ${shares}.`),
  ];
}

/** @param {Entry[]} entries */
function plots(entries) {
  if (!entries.some(({ route }) => route.expected_fatalities)) return null;
  return [entries.length > 1 && tradeOffPlot(entries), alongPlot(entries)];
}

/**
 * Return the routes as the map shows them, with the one that is picked on top.
 * @param {Entry[]} entries
 * @param {Entry} picked
 * @param {Schemas["Ban"][]} bans
 * @returns {Drawing}
 */
function drawingOf(entries, picked, bans) {
  const inOrder = [...entries.filter((one) => one !== picked).reverse(), picked];
  const shapes = inOrder.map((entry) => {
    const width = entry === picked ? 7 : 4;
    return shape(entry.route.geometry, entry.colour, {
      width: entry.dashed ? 0.7 * width : width,
      dashed: entry.dashed,
    });
  });
  const keyEntries = entries.map((one) => [one.colour, one.name, one.dashed ? "dotted" : "line"]);
  if (bans.length) keyEntries.push([BANS, "A ban", "dot"]);
  return {
    shapes,
    pins: bans.flatMap((ban) => {
      if (ban.lon === null || ban.lat === null) return [];
      return { point: [ban.lon, ban.lat], kind: ".ban", title: banText(ban) };
    }),
    key: { title: "Routes", entries: keyEntries },
    focus: entries.map(({ route }) => route.geometry),
  };
}

/** @param {Schemas["Routes"]} answer */
function entriesOf({ routes, fastest, objective }) {
  const isFastest = (/** @type {Schemas["Route"]} */ route) =>
    String(route.segment_ids) === String(fastest.segment_ids);
  /** @type {Entry[]} */
  const entries = routes.map((route, index) => {
    let name = index ? `Alternative ${index}` : OBJECTIVES[objective];
    if (isFastest(route) && objective !== "fastest") name += " (fastest)";
    const choice = index ? `alternative-${index}` : "best";
    return { route, colour: SERIES[index], mark: String(index || "★"), name, choice };
  });
  if (!routes.some(isFastest)) {
    entries.push({ route: fastest, name: "Fastest", choice: "fastest", colour: INK, mark: "F", dashed: true });
  }
  return entries;
}

/**
 * Return what is said of a route that was picked in place of the best.
 * @param {Entry} picked
 * @param {Entry} best
 */
function againstTheBest({ route }, best) {
  const minutes = (route.duration_s - best.route.duration_s) / 60;
  const time = `It takes ${Math.abs(minutes).toFixed(1)} minutes ${minutes < 0 ? "less" : "more"} than “${best.name}”.`;
  if (route.expected_fatalities === null) return time;
  const ours = figure(route.expected_fatalities);
  return `${time} Its expected fatalities are ${ours}, against ${figure(best.route.expected_fatalities)}.`;
}

/**
 * Return a route's own notices and those that hold for every route, as its files have them.
 * @param {Schemas["Routes"]} answer
 * @param {Schemas["Route"]} route
 */
function noticesOf(answer, route) {
  const ownCodes = answer.routes.flatMap((one) => one.notices.map((notice) => notice.code));
  const shared = answer.notices.filter((notice) => !ownCodes.includes(notice.code));
  const all = [...route.notices, ...shared];
  return ["serious", "caution", "info"].flatMap((level) => all.filter((notice) => notice.level === level));
}

/**
 * @param {Schemas["Routes"]} answer
 * @param {Call} call
 */
export function routesCompared(answer, call) {
  const entries = entriesOf(answer);
  const picked = pickedOf(entries);
  let headline = [...answer.reasons, answer.comparison.summary].join(" ");
  if (picked !== entries[0]) headline = againstTheBest(picked, entries[0]);
  const stops = answer.stops.map(({ name, distance_m }) =>
    distance_m < 30 ? name : `${name} (${whole(distance_m)} m off)`,
  );
  /** @type {Record<string, string>} */
  const formats = { Report: "html", "Download GPX": "gpx" };
  if (answer.carried && answer.fastest.geometry) formats["Driver's sheet"] = "sheet";
  // A notice that the route may break the law must be seen without scrolling.
  const notices = noticesOf(answer, picked.route);
  const serious = notices.filter(({ level }) => level === "serious");
  const others = notices.filter(({ level }) => level !== "serious");
  const content = [
    element("h2", `Route: ${picked.name}`),
    caveats({ notices: serious }),
    element("p.verdict", headline),
    element("p.quiet", `Carrying ${answer.cargo}. ${stops.join(" to ")}, ${answer.when}.`),
    routesTable(entries, picked, answer.fastest),
    answer.bans_avoided.length > 0 && [element("h3", "Bans that were avoided"), list(answer.bans_avoided.map(banText))],
    downloads(call, formats, { route: picked.choice }),
    caveats({ notices: others, assumptions: answer.assumptions }),
    plots(entries),
    details(picked),
  ];
  return { content, drawing: drawingOf(entries, picked, answer.bans_avoided) };
}

/** @param {Schemas["ScoredTrack"]} track */
function trackJudged({ name, breaches, comparison, mean_offset_m }) {
  return [
    element("p.verdict", `${name} breaks ${breachesText(breaches.length)}.`),
    breaches.length > 0 && list(breaches.map(banText)),
    element("p", `It was matched within ${whole(mean_offset_m)} m on average.`),
    comparison && element("p", element("strong", "The best legal route: "), comparison.summary),
  ];
}

/** @param {Schemas["Scores"]} answer */
export function tracksScored(answer) {
  const { tracks } = answer;
  if (!tracks.length) return { content: [element("p.verdict", "No trip could be scored."), caveats(answer)] };
  const colours = [INK, ...SERIES.slice(1)];
  /** @type {Entry[]} */
  const entries = tracks.map(({ route, name }, index) => ({
    route,
    name,
    colour: colours[index % colours.length],
    mark: tracks.length > 1 ? `T${index + 1}` : "T",
  }));
  if (tracks.length === 1 && tracks[0].best) {
    entries.push({ route: tracks[0].best, colour: SERIES[0], mark: "★", name: "Best legal" });
  }
  const picked = pickedOf(entries);
  const breaches = tracks.flatMap((track) => track.breaches);
  const content = [
    tracks.map(trackJudged),
    routesTable(entries, picked, entries[0].route),
    caveats(answer),
    plots(entries),
    details(picked),
  ];
  return { content, drawing: drawingOf(entries, picked, breaches) };
}
