// This module is the first screen: what the map is about, the three jobs, and the risk of the whole study.

import { change } from "../core/state.js";
import { button, element, folded } from "../dom.js";
import { figure, groupShares, whole } from "../format.js";
import { chanceAYear, counted, deathsAYear, linesOf } from "../wording.js";
import { buildersNotes, seriousNotices } from "./notes.js";
import { explained } from "./terms.js";
import { verdictSentence } from "./verdicts.js";

const MOST_TOTALS_SHOWN = 5;
const JOBS = [
  { who: "Haulier", what: "Find a legal route of low risk for a load", task: "route" },
  { who: "Authority", what: "See what a ban or a change would do", task: "decide" },
  { who: "Planner", what: "Check a plot before it is built on", task: "site" },
];

/**
 * Make a change that takes away the button which asked for it. The keyboard goes on from the open tab.
 * @param {import("../core/state.js").Changes} changes
 */
export function leaveFor(changes) {
  change(changes);
  const tab = document.querySelector("[role=tab][aria-selected=true]");
  if (tab instanceof HTMLElement) tab.focus();
}

/**
 * Return the top of the first screen.
 * @param {Schemas["StudySummary"]} study
 * @param {unknown} worstPlace
 */
export function introduction(study, worstPlace) {
  const lines = linesOf(Object.keys(study.modes));
  const jobs = JOBS.map(({ who, what, task }) =>
    button([element("strong", who), " ", element("span", what)], () => leaveFor({ task })),
  );
  return element(
    "div.introduction",
    seriousNotices(study),
    element("h2", "The risk from dangerous goods"),
    element(
      "p",
      explained(`Accidents with dangerous goods, such as petrol and gas, can kill people along the ${lines}. `),
      "On the map, darker and wider lines are worse. ",
      element("span.aside", "Click any spot for its risk."),
    ),
    worstPlace,
    element("h3", "What do you want to do?"),
    element("div.offers", jobs),
    element("h3", "What the map shows"),
  );
}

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
function totalRisk({ expected_fatalities_per_year: fatalities, flows_assumed, people }) {
  if (fatalities === null) return "The map shows no people, so the deaths that could occur here are not known.";
  const text = `Accidents with dangerous goods are expected to cause ${deathsAYear(fatalities)}`;
  const nobody =
    people.day + people.night ? "" : " That counts only people in other vehicles, as the map shows no others.";
  return `${text}${flows_assumed ? ", on assumed traffic" : ""}.${nobody}`;
}

/** @param {Schemas["StudySummary"]} study */
function mostExposed({ contours }) {
  const peopleIn = (/** @type {Schemas["Contour"]} */ { people_inside: inside }) => Math.max(inside.day, inside.night);
  const highestFirst = contours.toSorted((one, other) => other.individual_risk_per_year - one.individual_risk_per_year);
  const held = highestFirst.find((contour) => Math.round(peopleIn(contour)));
  const chance = chanceAYear((held ?? highestFirst.at(-1))?.individual_risk_per_year ?? 0, { figure: true });
  if (!held) return contours.length ? `No neighbour is where the individual risk reaches ${chance}.` : "";
  const who = counted(peopleIn(held), "person", "people");
  return `For the most exposed neighbours (about ${who}), the individual risk is over ${chance}.`;
}

/** @param {Schemas["StudySummary"]} study */
function facts(study) {
  const { people } = study;
  const lengths = Object.entries(study.modes).map(([mode, own]) => `${figure(own.length_km)} km of ${mode}`);
  const events = people.event_places.map((place) => `${place.name} (${whole(place.people)})`);
  const shares = groupShares(study.expected_fatalities_by_group);
  const sentences = [
    `${lengths.join(", ")}. ${whole(people.day)} people by day, and ${whole(people.night)} by night.`,
    events.length > 0 && `Event places, which are full for some hours a year: ${events.join(", ")}.`,
    people.totals.length > 0 && knownTotals(people.totals),
    shares && `Who bears the risk: ${shares}.`,
    `The effects of accidents are worked out by the method ${study.method}.`,
    study.rates && study.modes.road && `Accident rates on roads are those of the table “${study.rates}”.`,
    study.judged_by?.explanation,
  ];
  return sentences.map((sentence) => sentence && element("p", explained(sentence)));
}

/**
 * Return the risk of the whole study, with its verdicts.
 * @param {Schemas["StudySummary"]} study
 */
export function overview(study) {
  const judgedBy = study.judged_by;
  const { individual, societal } = study.acceptance[judgedBy?.name ?? ""] ?? {};
  return [
    element("h3", "The whole area"),
    element("p", explained(totalRisk(study))),
    individual && element("p", explained(mostExposed(study))),
    verdictSentence(individual, judgedBy, "individual", "that risk"),
    verdictSentence(societal, judgedBy, "societal", "the risk of many deaths at once, on the worst kilometre,"),
    folded("What the study holds", facts(study)),
    buildersNotes(study),
  ];
}
