// This module shows a segment's profile: first in plain words, and then for an analyst.

import { element, folded, list, table } from "../dom.js";
import { figure, groupShares, NOBODY, percent, titled, whole } from "../format.js";
import { INK } from "../map/colours.js";
import { fnPlot } from "../plots/risk.js";
import { transDiagram } from "../plots/trans.js";
import { chanceAYear, deathsAYear, linesOf, oneIn, placeInWords, scientific, withTown } from "../wording.js";
import { placeCaveats } from "./notes.js";
import { explained } from "./terms.js";
import { criteriaLabel, verdicts, verdictSentence } from "./verdicts.js";

const MOST_PLACES_SHOWN = 3;
const APART_FROM_M = 20;
const NO_NATURE = "no mapped nature within reach";
const SAID_ALREADY = "individual_risk_of_one_mode";
const OTHERS = { others: true };
/** @type {Record<string, string>} */
const ORIGINS = { map: "the map", default: "assumed", user: "your data" };

/** @param {Schemas["SegmentProfile"]} segment */
function carries(segment) {
  return Object.values(segment.cargo).some((own) => own.transports_per_year);
}

/**
 * @param {Schemas["RoadTraffic"]} traffic
 * @param {boolean} divided
 */
function trafficText(traffic, divided) {
  const origin = traffic.origin === "user" ? "by your count" : "assumed for its kind";
  return `${whole(traffic.vehicles_per_day)} vehicles a day${divided ? " on this carriageway" : ""}, ${origin}`;
}

/**
 * Return what the line is expected to do, with the verdict on it.
 * @param {Schemas["StudySummary"]} study
 * @param {Schemas["Inspection"]} answer
 */
function lineRisk(study, { segment, judged_by: judgedBy }) {
  const deaths = segment.expected_fatalities_per_km_year;
  const assumed = study.flows_assumed ? ", on assumed traffic" : "";
  let text = `On a kilometre like it, all cargoes together are expected to cause ${deathsAYear(deaths)}${assumed}.`;
  if (!carries(segment)) text = "No dangerous goods are known to pass on this line.";
  else if (!deaths) text = `Dangerous goods pass here, with ${NOBODY}.`;
  const verdict = carries(segment) ? segment.societal_risk?.verdicts[judgedBy?.name ?? ""] : null;
  const subject = "the societal risk, of many deaths at once beside it,";
  return [element("p", explained(text)), verdictSentence(verdict, judgedBy, "societal", subject)];
}

/**
 * Return the individual risk at the point. If that is of one mode, the total follows, and the verdict is on the total.
 * @param {Schemas["Inspection"]} answer
 */
function pointRisk({ judged_by: judgedBy, modes_left_out: leftOut = [], ...answer }) {
  const risk = chanceAYear(answer.individual_risk_per_year, { figure: true });
  const total = chanceAYear(answer.individual_risk_all_modes_per_year, { figure: true });
  let text = `The individual risk at this very point is ${risk}`;
  text += `, from the ${linesOf(Object.keys(answer.individual_risk_by_mode))}`;
  text += leftOut.length ? ` alone. With the ${linesOf(leftOut)} it is ${total}.` : ".";
  const verdict = answer.verdicts_all_modes[judgedBy?.name ?? ""];
  const subject = leftOut.length ? "that total" : "that risk";
  return [element("p", explained(text)), verdictSentence(verdict, judgedBy, "individual", subject)];
}

/** @param {Schemas["SegmentProfile"]} segment */
function nearestPlaces({ vulnerable_places: places }) {
  const texts = places.map(placeInWords);
  const rest = texts.slice(MOST_PLACES_SHOWN);
  if (!texts.length) return element("p", explained("No vulnerable place is mapped within reach of this line."));
  return [
    element("p", explained("The vulnerable places nearest to the line are:")),
    list(texts.slice(0, MOST_PLACES_SHOWN)),
    rest.length > 0 && folded(`${rest.length} more within reach`, list(rest)),
  ];
}

/** @param {Schemas["Inspection"]} answer */
function factRows({ segment, judged_by: judgedBy, verdicts_all_modes }) {
  const harm = segment.expected_harm_m2_per_km_year;
  const shares = groupShares(segment.expected_fatalities_by_group);
  const rules = Object.entries(segment.rules).map((pair) => pair.join("="));
  const societal = segment.societal_risk && verdicts(segment.societal_risk.verdicts, judgedBy, "societal", OTHERS);
  const rows = [
    ["Who bears the risk", shares && explained(shares)],
    ["Harm to nature", harm !== null && carries(segment) && (harm ? `${figure(harm)} m² per km and year` : NO_NATURE)],
    ["Societal risk", societal],
    ["Individual risk", verdicts(verdicts_all_modes, judgedBy, "individual", OTHERS)],
    ["Class of road", segment.road_type && segment.rate_class_explained],
    ["Type of road", segment.road_type],
    ["Width", segment.width_explained],
    ["Traffic", segment.traffic && trafficText(segment.traffic, segment.divided)],
    ["Rules on the map", rules.join(", ")],
    ["In the study", `segment ${segment.id} of ${segment.source_id}`],
  ];
  return rows.filter(([, value]) => value).map(([title, value]) => [explained(String(title)), value]);
}

/**
 * @param {Schemas["Choices"]} choices
 * @param {Schemas["Inspection"]} answer
 */
function fnCurve(choices, { segment, judged_by: judgedBy }) {
  const names = judgedBy ? [judgedBy, ...(judgedBy.others ?? [])].map(({ name }) => name) : [];
  const criteria = names.map((name) => ({
    lines: [],
    ...choices.acceptance[name]?.societal,
    name: criteriaLabel(judgedBy, "societal", name),
  }));
  const curve = { curve: segment.societal_risk?.fn_curve, colour: INK, name: "This kilometre" };
  return fnPlot("FN curve of the kilometre round it, for the people beside it", [curve], criteria);
}

/**
 * @param {import("../core/page.js").Context} context
 * @param {Schemas["Inspection"]} answer
 * @param {unknown} footprints These are the fields that draw a footprint.
 */
export function segmentProfile({ study, choices }, answer, footprints) {
  const { segment } = answer;
  const traits = [
    answer.distance_m >= APART_FROM_M && `The nearest line, ${whole(answer.distance_m)} m from the point`,
    titled(segment.kind),
    segment.speed_limit_kph && `${whole(segment.speed_limit_kph)} km/h`,
    segment.land_use !== "other" && `${segment.land_use} land`,
    segment.zone && `zone of ${segment.zone}`,
    segment.tunnel && "tunnel",
    `a piece of ${whole(segment.length_m)} m`,
  ];
  const scenarioRows = segment.scenarios
    .slice(0, 6)
    .map((one) => [explained(titled(one.scenario)), titled(one.cargo), percent(one.share)]);
  const transRows = Object.entries(segment.trans.criteria).map(([name, own]) => [
    titled(name),
    [element("strong", own.class), ` ${own.meaning}`],
    ORIGINS[own.origin],
  ]);
  const cargoRows = Object.entries(segment.cargo).map(([name, own]) => [
    titled(name),
    figure(own.transports_per_year),
    ...[own.expected_fatalities.day, own.expected_fatalities.night].map((deaths) => [
      oneIn(deaths),
      deaths > 0 && element("div.quiet", scientific(deaths)),
    ]),
  ]);
  return [
    element("h2", withTown(segment)),
    element("p.quiet", traits.filter(Boolean).join(" · ")),
    lineRisk(study, answer),
    pointRisk(answer),
    nearestPlaces(segment),
    placeCaveats(study, { ...answer, notices: answer.notices.filter(({ code }) => code !== SAID_ALREADY) }),
    table("What drives the risk", ["Accident", "Cargo", ">Share"], scenarioRows),
    footprints,
    fnCurve(choices, answer),
    table("More about it", [], factRows(answer)),
    transDiagram(segment.trans),
    table("TRANS criteria", ["Criterion", "Class", "From"], transRows),
    folded(
      "Each cargo",
      table(
        "Deaths on this piece, for one transport",
        ["Cargo", ">Transports a year", ">By day", ">By night"],
        cargoRows,
      ),
    ),
  ];
}
