// These parts show the worst places of a study.

import { element } from "../dom.js";
import { figure, whole } from "../format.js";
import { counted, deathsATrip, deathsAYear, linesOf, placeInWords, withTown } from "../wording.js";
import { explained } from "./terms.js";
import { verdicts } from "./verdicts.js";

/** @import { Pin } from "../map/overlay.js" */

/** @typedef {Schemas["Hotspots"]} Hotspots */
/** @typedef {Schemas["Hotspot"]} Hotspot */

const NOTABLE_STRETCH_M = 100;

/** @param {string} cargo */
const inWords = (cargo) => cargo.replaceAll("-", " ");

/**
 * Return a sentence on the figure by which a place was ranked.
 * @param {Hotspots} answer
 * @param {Hotspot} spot
 */
export function figureOf({ by, cargo }, spot) {
  const start = `On a kilometre like it, ${cargo ? `${inWords(cargo)} is` : "accidents are"} expected to cause`;
  switch (by) {
    case "qra":
      return `${start} ${deathsAYear(spot.expected_fatalities_per_km_year)}`;
    case "transport":
      return `${start} ${deathsATrip(spot.expected_fatalities_per_transport_km ?? 0, { trip: "transport" })}`;
    case "environment":
      return `${start} ${figure(spot.expected_harm_m2_per_km_year)} m² of harm to nature a year`;
    case "trans":
      return `Its TRANS score is ${spot.trans_score}`;
  }
}

/**
 * Return what a list covers and leaves out, and in which town most of its places lie.
 * @param {Hotspots} answer
 */
export function scopeOf({ by, cargo, modes, modes_left_out = [], trans_stand_ins = {}, hotspots }) {
  const standIn = by === "trans" && trans_stand_ins[cargo ?? ""];
  const towns = hotspots.flatMap((spot) => spot.town ?? []);
  const countIn = (/** @type {string} */ town) => towns.filter((other) => other === town).length;
  const [commonest] = towns.toSorted((one, other) => countIn(other) - countIn(one));
  const sentences = [
    `The ranking covers ${cargo ? `${inWords(cargo)} alone` : "all cargoes"}, on the ${linesOf(modes)}.`,
    modes_left_out.length > 0 && `It leaves out the ${linesOf(modes_left_out)}.`,
    standIn && `That cargo is scored as ${inWords(standIn)}.`,
    by === "transport" && "It takes the main lines that are open to that cargo, and any other that carries it.",
    new Set(towns).size > 1 &&
      countIn(commonest) > 1 &&
      `Of its ${counted(hotspots.length, "place")}, ${countIn(commonest)} are in ${commonest}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

/** @param {Hotspot} spot */
export function nearestOf({ vulnerable_places: [nearest] = [] }) {
  return nearest ? `The nearest vulnerable or crowded place is ${placeInWords(nearest)}.` : "";
}

/** @param {Hotspot} spot */
export function stretchOf({ mode, stretch_m }) {
  if (!stretch_m || stretch_m < NOTABLE_STRETCH_M) return `By ${mode}.`;
  return `By ${mode}; ${whole(stretch_m)} m of it is nearly as bad.`;
}

/**
 * @param {Hotspot} spot
 * @param {() => void} onclick
 * @returns {Pin}
 */
export function pinOf(spot, onclick) {
  return { point: [spot.lon, spot.lat], text: String(spot.rank), title: withTown(spot), onclick };
}

/**
 * Return one place of a list. Its name is a button, and a click anywhere else on it does the same.
 * @param {Hotspots} answer
 * @param {Hotspot} spot
 * @param {() => void} open
 */
export function rankedPlace(answer, spot, open) {
  const name = element("button.name", { type: "button", id: `place-${spot.rank}`, onclick: open }, withTown(spot));
  const isOfPeople = answer.by !== "environment";
  const judged = isOfPeople ? verdicts(spot.verdicts, answer.judged_by, "societal") : [];
  return element(
    "li",
    element("span.pin", spot.rank),
    name,
    element("span", explained(`${figureOf(answer, spot)}.`)),
    element("span.quiet", stretchOf(spot), " ", isOfPeople && nearestOf(spot)),
    judged.length > 0 && element("span", explained("Societal risk, "), judged),
  );
}
