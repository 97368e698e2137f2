// This module shows a haulier's own tracks: the rules that they break, and their risk beside the best legal route's.

import { downloads } from "../core/outlet.js";
import { element, folded, list, table } from "../dom.js";
import { figure, whole } from "../format.js";
import { INK, SERIES } from "../map/colours.js";
import { counted, deathsATrip } from "../wording.js";
import { caveats } from "./caveats.js";
import { finding, paragraph } from "./finding.js";
import { banText } from "./journey.js";
import { drawingOf, pickedOf, plots, routeDetails, routesTable } from "./route-table.js";

/** @import { Entry } from "./route-table.js" */

const MOST_PLOTTED = 8;

/** @param {Schemas["ScoredTrack"]} track */
function breaksText({ name, breaches }) {
  return `${name} breaks ${breaches.length ? counted(breaches.length, "rule") : "no rule that the map knows"}.`;
}

/** @param {Schemas["Scores"]} answer */
function lead({ tracks, unchecked }) {
  const breaking = tracks.filter((track) => track.breaches.length).length;
  const fleet = `Of ${counted(tracks.length, "trip")}, ${breaking || "none"} broke a rule that the map knows.`;
  const text = tracks.length === 1 ? breaksText(tracks[0]) : fleet;
  return unchecked.length ? `${text} ${counted(unchecked.length, "part")} could not be checked.` : text;
}

/** @param {Schemas["ScoredTrack"]} track */
function trackJudged({ route, breaches, comparison, mean_offset_m }) {
  const risk = route.expected_fatalities;
  return [
    breaches.length > 0 && list(breaches.map(banText)),
    risk !== null && paragraph(`Accidents on it are expected to cause ${deathsATrip(risk)}.`),
    comparison && element("p", element("strong", "The best legal route: "), comparison.summary),
    element("p.quiet", `It was matched to the roads within ${whole(mean_offset_m)} m on average.`),
  ];
}

/** @param {Schemas["Scores"]} answer */
function fleetTables({ vehicles, recurring_breaches: recurring }) {
  const sums = vehicles.map((one) => [one.vehicle, one.trips, one.breaches, figure(one.avoidable_fatalities)]);
  const places = recurring.map(({ ban, count }) => [banText(ban), count]);
  return [
    table("By vehicle", ["Vehicle", ">Trips", ">Rules broken", ">Avoidable expected deaths"], sums),
    table("Rules that were broken again and again", ["Where", ">Times"], places),
  ];
}

/** @param {Schemas["Scores"]} answer */
function pointsAccounted({ points, unchecked }) {
  return [
    unchecked.length > 0 && folded("What could not be checked", list(unchecked.map((part) => part.text))),
    element("p.quiet", `Of ${counted(points.given, "point")} given, ${whole(points.used)} lie on a scored trip.`),
  ];
}

/**
 * @param {Schemas["Scores"]} answer
 * @param {import("../api.js").Call} call
 */
export function tracksScored(answer, call) {
  const { tracks } = answer;
  if (!tracks.length)
    return { content: [finding("No trip could be scored."), caveats(answer), pointsAccounted(answer)] };
  const isFleet = tracks.length > 1;
  const colours = [INK, ...SERIES.slice(1)];
  /** @type {Entry[]} */
  const entries = tracks.map(({ route, name }, index) => ({
    route,
    name,
    colour: colours[index % colours.length],
    mark: isFleet ? `T${index + 1}` : "T",
  }));
  if (!isFleet && tracks[0].best) {
    entries.push({ route: tracks[0].best, colour: SERIES[0], mark: "★", name: "Best legal" });
  }
  const picked = pickedOf(entries);
  const track = tracks[entries.indexOf(picked)] ?? tracks[0];
  const files = downloads(call, { Report: "html", Excel: "xlsx" });
  const compared = routesTable(entries, picked, entries[0].route);
  const content = [
    element("h2", isFleet ? "Your tracks" : "Your track"),
    finding(lead(answer)),
    element("p.quiet", `Carrying ${answer.cargo}.`),
    isFleet && [fleetTables(answer), files, compared, element("h3", breaksText(track))],
    trackJudged(track),
    !isFleet && [compared, files],
    caveats(answer),
    pointsAccounted(answer),
    plots(entries.length > MOST_PLOTTED ? [picked] : entries),
    routeDetails(picked),
  ];
  const breaches = tracks.flatMap((one) => one.breaches);
  return { content, drawing: drawingOf(entries, picked, breaches) };
}
