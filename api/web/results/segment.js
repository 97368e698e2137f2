// This module shows a segment's profile.

import { element, folded, table } from "../dom.js";
import { figure, groupShares, NOBODY, percent, titled, whole } from "../format.js";
import { INK } from "../map/colours.js";
import { fnPlot } from "../plots/risk.js";
import { transDiagram } from "../plots/trans.js";
import { caveats } from "./caveats.js";
import { verdicts } from "./verdicts.js";

/** @type {Record<string, string>} */
const ORIGINS = { map: "the map", default: "assumed", user: "your data" };

/**
 * @param {Schemas["RoadTraffic"]} traffic
 * @param {boolean} divided
 */
function trafficText(traffic, divided) {
  const origin = traffic.origin === "user" ? "by your count" : "assumed for its kind";
  return `${whole(traffic.vehicles_per_day)} vehicles a day${divided ? " on this carriageway" : ""}, ${origin}`;
}

/**
 * @param {Schemas["Choices"]} choices
 * @param {Schemas["Inspection"]} answer
 * @param {unknown} footprints These are the fields that draw a footprint.
 */
export function segmentProfile(choices, { segment, ...answer }, footprints) {
  const traits = [
    `${whole(segment.length_m)} m, ${segment.kind.replace("_", " ")}`,
    segment.speed_limit_kph && `${whole(segment.speed_limit_kph)} km/h`,
    `${segment.land_use} land`,
    segment.zone && `zone of ${segment.zone}`,
    segment.tunnel && "tunnel",
    `segment ${segment.id} of ${segment.source_id}`,
  ];
  const criteria = Object.entries(choices.acceptance).map(([name, own]) => ({
    lines: [],
    ...own.societal,
    name: titled(name),
  }));
  const rules = Object.entries(segment.rules)
    .map((pair) => pair.join("="))
    .join(", ");
  const carries = Object.values(segment.cargo).some((own) => own.transports_per_year);
  /** @type {(value: number, unit: string, none: string) => string} */
  const yearly = (value, unit, none) => {
    if (value) return `${figure(value)}${unit} per km and year`;
    return carries ? none : "no known flow";
  };
  const shares = groupShares(segment.expected_fatalities_by_group);
  const rows = [
    ["Expected fatalities", yearly(segment.expected_fatalities_per_km_year, "", NOBODY)],
    shares && ["Who bears them", shares],
    segment.societal_risk && [
      shares ? "Societal risk, beside the road" : "Societal risk",
      verdicts(segment.societal_risk.verdicts, answer.judged_by, "societal"),
    ],
    [
      "Individual risk at the point",
      [
        element("div", `${figure(answer.individual_risk_per_year)} a year`),
        verdicts(answer.verdicts, answer.judged_by, "individual"),
      ],
    ],
    segment.expected_harm_m2_per_km_year !== null && [
      "Harm to nature",
      yearly(segment.expected_harm_m2_per_km_year, " m²", "no mapped nature within reach"),
    ],
    segment.road_type && ["Class of road", segment.rate_class_explained],
    segment.road_type && ["Type of road", segment.road_type],
    segment.width_explained && ["Width", segment.width_explained],
    segment.traffic && ["Traffic", trafficText(segment.traffic, segment.divided)],
    rules && ["Rules on the map", rules],
  ];
  const scenarioRows = segment.scenarios
    .slice(0, 6)
    .map((one) => [titled(one.scenario), one.cargo, percent(one.share)]);
  const transRows = Object.entries(segment.trans.criteria).map(([name, own]) => [
    titled(name),
    [element("strong", own.class), ` ${own.meaning}`],
    ORIGINS[own.origin],
  ]);
  const cargoRows = Object.entries(segment.cargo).map(([name, own]) => [
    titled(name),
    figure(own.transports_per_year),
    figure(own.expected_fatalities.day),
    figure(own.expected_fatalities.night),
  ]);
  const placeRows = [...segment.vulnerable_places]
    .sort((one, other) => one.distance_m - other.distance_m)
    .map((place) => [place.name || "unnamed", titled(place.kind), whole(place.distance_m)]);
  return [
    element("h2", segment.name),
    element("p.quiet", traits.filter(Boolean).join(", ")),
    table(
      "For all cargoes together",
      [],
      rows.filter((row) => Array.isArray(row)),
    ),
    caveats(answer),
    fnPlot(
      "FN curve of the kilometre round it, for the people beside it",
      [{ curve: segment.societal_risk?.fn_curve, colour: INK, name: "This kilometre" }],
      criteria,
    ),
    table("What drives the risk", ["Scenario", "Cargo", ">Share"], scenarioRows),
    footprints,
    transDiagram(segment.trans),
    table("TRANS criteria", ["Criterion", "Class", "From"], transRows),
    folded(
      "Each cargo, for one transport",
      table("", ["Cargo", ">A year", ">Fatalities by day", ">By night"], cargoRows),
    ),
    placeRows.length > 0 &&
      folded(
        `Vulnerable places within reach (${placeRows.length})`,
        table("", ["Place", "Kind", ">Metres"], placeRows),
      ),
  ];
}
