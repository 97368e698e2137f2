// This module shows a segment's profile, and the footprint of one of its scenarios.

import { ask } from "../api.js";
import { caveats, element, folded, table, verdict } from "../dom.js";
import { figure, groupShares, NOBODY, percent, titled, whole } from "../format.js";
import { choice, fields, form, namedCargoes } from "../forms.js";
import { INK } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { outlet } from "../outlet.js";
import { fnPlot } from "../plots/risk.js";
import { transDiagram } from "../plots/trans.js";

const ZONES = ["#f0a35e", "#d55e00", "#7a1f00"];
const WINDS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
const STABILITY = { B: "unstable", D: "neutral", E: "stable", F: "very stable" };
const ORIGINS = { map: "the map", default: "assumed", user: "your data" };

export function verdicts(byCriteria) {
  return Object.entries(byCriteria).map(([name, own]) =>
    element("span.judged", `${titled(name)} `, verdict(own)),
  );
}

// The scenarios of the cargoes that the build scored are known. Those of any other are asked for when it is chosen.
function footprints(context, segment) {
  const { study, choices, overlay } = context;
  const scored = choices.scenarios[segment.mode].filter(([cargo]) => cargo in segment.cargo);
  if (segment.mode === "pipeline") return footprintForm(context, segment, scored);
  const others = Object.entries(namedCargoes(choices)).filter(([cargo]) => !(cargo in segment.cargo));
  const place = outlet();

  function offer() {
    const cargo = controls.elements.footprint_of.value;
    if (!cargo) return place.show(footprintForm(context, segment, scored));
    overlay.set("footprint");
    place.run("Listing the scenarios", async ({ signal }) => {
      const query = { method: study.method, scenario: cargo, mode: segment.mode };
      const answer = await ask("effects", { query, signal });
      const pairs = answer.effects.map((effect) => [effect.cargo, effect.scenario]);
      const isBorrowed = pairs.some(([modelled]) => modelled !== cargo);
      return [isBorrowed && caveats(answer), footprintForm(context, segment, pairs)];
    });
  }

  const controls = form(
    offer,
    choice("Footprints of", "footprint_of", { "": "The usual cargoes", ...Object.fromEntries(others) }),
  );
  offer();
  return [controls, place];
}

function footprintForm({ choices, overlay }, segment, own) {
  const note = outlet();
  const scenarios = Object.fromEntries(
    own.map(([cargo, name]) => [`${cargo}/${name}`, `${titled(name)} (${cargo})`]),
  );
  const skies = Object.fromEntries(
    choices.weather_classes.map((name) => [
      name,
      `${name}: ${STABILITY[name[0]] ?? "wind"}, ${name.slice(1)} m/s`,
    ]),
  );
  const winds = Object.fromEntries(WINDS.map((name, index) => [`${45 * index}.0`, `From the ${name}`]));

  function draw() {
    const { weather, wind } = controls.elements;
    const { value } = controls.elements.scenario;
    overlay.set("footprint");
    weather.disabled = !value;
    wind.disabled = !value;
    if (!value) return note.show();
    const cargo = value.slice(0, value.lastIndexOf("/"));
    const scenario = value.split("/").at(-1);
    note.run("Drawing the footprint", async ({ signal }) => {
      const query = { cargo, scenario, weather_class: weather.value, wind_from_deg: wind.value };
      const { zones, ...answer } = await ask(`segments/${segment.id}/footprint`, { query, signal });
      overlay.set("footprint", {
        shapes: zones.map((zone, index) => shape(zone.geometry, ZONES[index], { opacity: 0.3, width: 1.5 })),
        key: [
          `${titled(scenario)}: share who die`,
          zones.map((zone, index) => [ZONES[index], `${percent(zone.lethality)} or more`, "wash"]).reverse(),
        ],
      });
      overlay.reveal(zones.map((zone) => zone.geometry));
      const reaches = zones
        .map((zone) => `${percent(zone.lethality)} out to ${whole(zone.reach_m)} m`)
        .reverse()
        .join(", ");
      const weatherUsed = `In weather ${answer.weather_class}, with the wind from ${answer.wind_from_deg}°`;
      const text = `${weatherUsed}, it kills ${reaches} of those who are unprotected. It follows ${percent(answer.probability)} of releases.`;
      return [zones.length > 0 && element("p", text), caveats(answer)];
    });
  }

  const controls = form(
    draw,
    choice("Draw a footprint", "scenario", { "": "None", ...scenarios }),
    fields(
      choice("Weather", "weather", { "": "The usual", ...skies }),
      choice("Wind", "wind", { "": "The commonest", ...winds }),
    ),
  );
  draw();
  return [controls, note];
}

function trafficText({ traffic, divided }) {
  const origin = traffic.origin === "user" ? "by your count" : "assumed for its kind";
  return `${whole(traffic.vehicles_per_day)} vehicles a day${divided ? " on this carriageway" : ""}, ${origin}`;
}

export function segmentProfile(context, { segment, ...answer }) {
  const traits = [
    `${whole(segment.length_m)} m, ${segment.kind.replace("_", " ")}`,
    segment.speed_limit_kph && `${whole(segment.speed_limit_kph)} km/h`,
    `${segment.land_use} land`,
    segment.zone && `zone of ${segment.zone}`,
    segment.tunnel && "tunnel",
    `segment ${segment.id} of ${segment.source_id}`,
  ];
  const criteria = Object.entries(context.choices.acceptance).map(([name, own]) => ({
    name: titled(name),
    ...own.societal,
  }));
  const rules = Object.entries(segment.rules)
    .map((pair) => pair.join("="))
    .join(", ");
  const carries = Object.values(segment.cargo).some((own) => own.transports_per_year);
  const yearly = (value, unit, none) => {
    if (value) return `${figure(value)}${unit} per km and year`;
    return carries ? none : "no known flow";
  };
  const shares = groupShares(segment.expected_fatalities_by_group);
  const rows = [
    ["Expected fatalities", yearly(segment.expected_fatalities_per_km_year, "", NOBODY)],
    shares && ["Who bears them", shares],
    segment.societal_risk && [shares ? "Societal risk, beside the road" : "Societal risk", verdicts(segment.societal_risk.verdicts)],
    [
      "Individual risk at the point",
      [element("div", `${figure(answer.individual_risk_per_year)} a year`), verdicts(answer.verdicts)],
    ],
    segment.expected_harm_m2_per_km_year !== null && [
      "Harm to nature",
      yearly(segment.expected_harm_m2_per_km_year, " m²", "no mapped nature within reach"),
    ],
    segment.road_type && ["Class of road", segment.rate_class_explained],
    segment.road_type && ["Type of road", segment.road_type],
    segment.width_explained && ["Width", segment.width_explained],
    segment.traffic && ["Traffic", trafficText(segment)],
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
    table("For all cargoes together", [], rows.filter(Boolean)),
    caveats(answer),
    fnPlot(
      "FN curve of the kilometre round it, for the people beside it",
      [{ curve: segment.societal_risk?.fn_curve, colour: INK, name: "This kilometre" }],
      criteria,
    ),
    table("What drives the risk", ["Scenario", "Cargo", ">Share"], scenarioRows),
    footprints(context, segment),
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
