// These fields say what travels, when, and what a route is to be best at.

import { choice, moment } from "./inputs.js";
import { loadFields } from "./load.js";
import { number } from "./numbers.js";
import { asWritten } from "./options.js";

/** @import { Context } from "../core/page.js" */

export const OBJECTIVES = {
  recommended: "Recommended",
  risk: "Least risk, any road",
  fastest: "Fastest",
  shortest: "Shortest",
  trans: "Least TRANS score",
  environment: "Least harm to nature",
  probability: "Least chance of a release",
  exposure: "Fewest people passed",
  "worst-case": "Least worst case",
  cvar: "Least risk of disaster (CVaR)",
};
export const NEW_CARGO_IS_SLOW =
  "The first answer for a cargo can take a while, as its risk is worked out for the whole map. That is done once.";
const SIZES = {
  weight_t: { label: "Weight, t", max: 200 },
  rated_weight_t: { label: "Permitted weight, t", max: 200 },
  axle_load_t: { label: "Axle load, t", max: 30 },
  height_m: { label: "Height, m", max: 8 },
  width_m: { label: "Width, m", max: 8 },
  length_m: { label: "Length, m", max: 60 },
};
const BARGES = ["I", "II", "III", "IV", "Va", "Vb", "VIa", "VIb", "VIc", "VII"];

/** @param {Context} context */
export function transportFields({ study, choices }) {
  const load = loadFields(choices);
  const objective = choice("Objective", "objective", OBJECTIVES);
  const departure = moment("Departure", "depart");
  const detour = number("Most time, × the fastest", "max_detour", { min: 1, max: 100, placeholder: "The usual" });
  const confidence = number("Confidence level", "confidence", { min: 0.5, max: 1 - 1e-12, placeholder: "The usual" });
  const speed = number("Top speed, km/h", "max_speed_kph", { min: 5, max: 150, placeholder: "The usual" });
  const sizes = Object.entries(SIZES).map(([key, { label, max }]) =>
    number(label, key, { min: 0.1, max, placeholder: choices.vehicle[key] }),
  );
  const axles = number("Axles", "axles", { min: 2, max: 20, whole: true, placeholder: "By its weight" });
  const trailer = choice("Trailer", "trailer", { "": "By its weight", yes: "With a trailer", no: "No trailer" });
  const barge = choice("Barge class", "cemt_class", { "": "The usual", ...asWritten(BARGES) });
  if (study.time_zone) departure.control.title = `This is the local time of ${study.time_zone}.`;

  /** @param {string | undefined} mode */
  function readVehicle(mode) {
    /** @type {Record<string, unknown>} */
    const vehicle = { max_speed_kph: speed.read("vehicle.max_speed_kph") };
    if (mode === "waterway") vehicle.cemt_class = barge.read("vehicle.cemt_class") || undefined;
    if (mode !== "road") return vehicle;
    for (const field of [...sizes, axles]) vehicle[field.key] = field.read(`vehicle.${field.key}`);
    const hasTrailer = trailer.read("vehicle.trailer");
    if (hasTrailer) vehicle.trailer = hasTrailer === "yes";
    return vehicle;
  }

  /**
   * Return what travels and when, as a request takes it.
   * @param {string | undefined} mode
   */
  function readVehicleAndLoad(mode) {
    return { load: load.read(), vehicle: readVehicle(mode), depart: departure.read() };
  }

  return {
    load,
    objective,
    departure,
    limits: [detour, confidence],
    readVehicleAndLoad,
    barge,
    vehicle: [speed, ...sizes, axles, trailer, barge],
    /** Return the fields that act in a mode, as a request takes them. */
    read: (/** @type {string | undefined} */ mode) => ({
      ...readVehicleAndLoad(mode),
      objective: objective.read(),
      max_detour: detour.read(),
      confidence: objective.text === "cvar" ? confidence.read() : undefined,
    }),
  };
}
