// This module shows who loses and who gains by a decision, street by street.

import { button, element, folded, table } from "../dom.js";
import { whole } from "../format.js";
import { LESS, MORE } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { counted, oneIn, roundNumber, withTown } from "../wording.js";

/** @import { StudyMap } from "../map/map.js" */

/** @typedef {Schemas["PeopleOnStreet"]} Street */

const MOST_IN_VIEW = 5;
const HEADINGS = ["Street", ">People, night / day", ">Risk a year after"];

/** @param {Street} street */
function changeOn({ risk_before: before, risk_after: after }) {
  if (after > 100 * before) return "next to none before";
  if (after >= 2 * before) return `× ${roundNumber(after / before)}`;
  return `${after > before ? "+" : "−"}${whole(100 * Math.abs(after / before - 1))}%`;
}

/**
 * @param {string} title
 * @param {Street[]} streets
 * @param {StudyMap} map
 */
function streetsListed(title, streets, map) {
  const rows = streets.map((one) => [
    button(withTown({ name: one.street, town: one.town }), () => map.camera.zoomTo([one.geometry]), ".link.left"),
    `${whole(one.people.night)} / ${whole(one.people.day)}`,
    [oneIn(one.risk_after), element("span.quiet.remark", changeOn(one))],
  ]);
  const rest = rows.slice(MOST_IN_VIEW);
  return [
    table(title, HEADINGS, rows.slice(0, MOST_IN_VIEW)),
    rest.length > 0 && folded(`${title}: ${counted(rest.length, "more street")}`, table("", HEADINGS, rest)),
  ];
}

/**
 * @param {Schemas["LosersAndGainers"] | null} people
 * @param {StudyMap} map
 */
export function losersListed(people, map) {
  if (!people?.losers.streets.length && !people?.gainers.streets.length) return null;
  return [
    streetsListed("Who bears more risk", people.losers.streets, map),
    streetsListed("Who bears less", people.gainers.streets, map),
    element("p.quiet.small", "The risk is each street’s mean chance of being killed. Pick a street to see it."),
  ];
}

/**
 * Return the land that the losers and the gainers live on, and its entries in the map's key.
 * @param {Schemas["LosersAndGainers"] | null} people
 */
export function losersDrawn(people) {
  const groups = [
    { streets: people?.gainers.streets ?? [], colour: LESS, text: "people who bear less risk" },
    { streets: people?.losers.streets ?? [], colour: MORE, text: "people who bear more risk" },
  ].filter(({ streets }) => streets.length);
  return {
    shapes: groups.flatMap(({ streets, colour }) =>
      streets.map(({ geometry }) => shape(geometry, colour, { opacity: 0.45, width: 0 })),
    ),
    entries: groups.map(({ colour, text }) => [`${colour}73`, text, "area"]).reverse(),
  };
}
