// This module describes the whole study, before anything is clicked.

import { element } from "../dom.js";
import { figure, groupShares, whole } from "../format.js";
import { caveats } from "./caveats.js";

const MOST_TOTALS_SHOWN = 5;

/**
 * Return a sentence that names the largest places to whose known residents the estimate was scaled.
 * @param {Schemas["PlaceTotal"][]} totals
 */
function knownTotals(totals) {
  const places = totals.slice(0, MOST_TOTALS_SHOWN).map((place) => `${place.name} (${whole(place.total)})`);
  if (totals.length > MOST_TOTALS_SHOWN) places.push(`${totals.length - MOST_TOTALS_SHOWN} more`);
  return `Homes are scaled to the known residents of ${places.join(", ")}.`;
}

/** @param {Schemas["StudySummary"]} study */
export function overview(study) {
  const { people, expected_fatalities_per_year: fatalities } = study;
  const lengths = Object.entries(study.modes).map(([mode, own]) => `${figure(own.length_km)} km of ${mode}`);
  const events = people.event_places.map((place) => `${place.name} (${whole(place.people)})`);
  const shares = groupShares(study.expected_fatalities_by_group);
  const sentences = [
    `${lengths.join(", ")}. ${whole(people.day)} people by day, and ${whole(people.night)} by night.`,
    events.length > 0 && `Event places, which are full for some hours a year: ${events.join(", ")}.`,
    people.totals.length > 0 && knownTotals(people.totals),
    fatalities && `${figure(fatalities)} expected fatalities a year in all, by ${study.method}.`,
    shares && `Who bears them: ${shares}.`,
    study.rates && study.modes.road && `Accident rates on roads are those of the table “${study.rates}”.`,
  ];
  return [
    element("p.hint", "Click a road or any other line for its profile, and the individual risk at that point."),
    sentences.filter(Boolean).map((sentence) => element("p", sentence)),
    caveats(study),
  ];
}
