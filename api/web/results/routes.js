// This module shows the routes that were found, and advises on the one that is picked.

import { downloads } from "../core/outlet.js";
import { element, folded, list } from "../dom.js";
import { OBJECTIVES } from "../fields/transport.js";
import { whole } from "../format.js";
import { INK, SERIES } from "../map/colours.js";
import { changeInWords, deathsATrip } from "../wording.js";
import { caveats } from "./caveats.js";
import { duration } from "./clock.js";
import { finding, paragraph } from "./finding.js";
import { bansAvoided, NAVIGATION_FILES, plannedFor } from "./journey.js";
import { drawingOf, pickedOf, plots, routeDetails, routesTable } from "./route-table.js";

/** @import { Call } from "../api.js" */
/** @import { Entry } from "./route-table.js" */

const FIRMNESS = {
  firm: "The gain is firm: every table of accident rates finds one",
  disputed: "The gain is disputed: only some tables of accident rates find one",
  "no gain": "No table of accident rates finds a gain",
  untested: "The gain is untested: there is only one table of accident rates",
};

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
  if (route.expected_fatalities === null || best.route.expected_fatalities === null) return time;
  return `${time} The risk ${changeInWords(best.route.expected_fatalities, route.expected_fatalities)}.`;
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

/** @param {Schemas["Comparison"]} comparison */
function firmnessTold({ firmness, risk_reduction }) {
  return firmness && risk_reduction ? element("p.quiet", `${FIRMNESS[firmness]}.`) : null;
}

/** @param {Schemas["Route"]} route */
function ferriesListed({ ferries }) {
  const items = ferries.map(
    ({ name, from_m, duration_s }) =>
      `${name}, after ${(from_m / 1000).toFixed(1)} km: ${duration(duration_s)} with the wait.`,
  );
  return items.length > 0 && [element("h3", "Ferries, whose risk is not assessed"), list(items)];
}

/**
 * @param {Schemas["Routes"]} answer
 * @param {Call} call
 * @param {HTMLElement} hourButton
 */
export function routesCompared(answer, call, hourButton) {
  const entries = entriesOf(answer);
  const picked = pickedOf(entries);
  const isBest = picked === entries[0];
  const risk = picked.route.expected_fatalities;
  const stops = answer.stops.map(({ name, distance_m }) =>
    distance_m < 30 ? name : `${name} (${whole(distance_m)} m off)`,
  );
  const sheet = answer.carried && answer.fastest.geometry && { "Driver's sheet": "sheet" };
  // A notice that the route may break the law must be seen without scrolling.
  const notices = noticesOf(answer, picked.route);
  const serious = notices.filter(({ level }) => level === "serious");
  const others = notices.filter(({ level }) => level !== "serious");
  const content = [
    element("h2", `Route: ${picked.name}`),
    caveats({ notices: serious }),
    finding(isBest ? answer.comparison.summary : againstTheBest(picked, entries[0])),
    isBest && paragraph(answer.reasons.join(" ")),
    paragraph(risk !== null && risk > 0 && `Accidents on it are expected to cause ${deathsATrip(risk)}.`),
    element("p.quiet", `Carrying ${answer.cargo}. ${stops.join(" to ")}, ${answer.when}.`),
    routesTable(entries, picked, answer.fastest),
    isBest && firmnessTold(answer.comparison),
    ferriesListed(picked.route),
    bansAvoided(answer.bans_avoided),
    downloads(call, { Report: "html", ...sheet, ...NAVIGATION_FILES }, { route: picked.choice }),
    element("div.buttons", hourButton),
    caveats({ notices: others, assumptions: answer.assumptions }),
    answer.carried && folded("The load and the lorry that it is legal for", plannedFor(answer.carried)),
    plots(entries),
    routeDetails(picked, answer.objective),
  ];
  return { content, drawing: drawingOf(entries, picked, answer.bans_avoided) };
}
