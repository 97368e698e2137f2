// These questions draw the footprint of one scenario on a segment.

import { Question } from "../core/question.js";
import { button, element } from "../dom.js";
import { choice } from "../fields/inputs.js";
import { fields, placed } from "../fields/layout.js";
import { namedCargoes } from "../fields/options.js";
import { percent, titled, whole } from "../format.js";
import { shape } from "../map/overlay.js";
import { caveats } from "../results/caveats.js";

/** @import { Context } from "../core/page.js" */
/** @import { StudyMap } from "../map/map.js" */

export const FOOTPRINT_KEYS = ["footprint_of", "scenario"];
const ZONES = ["#f0a35e", "#d55e00", "#7a1f00"];
const WINDS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
/** @type {Record<string, string>} */
const STABILITY = { B: "unstable", D: "neutral", E: "stable", F: "very stable" };

/**
 * @param {Schemas["ScenarioFootprint"]} answer
 * @param {StudyMap} map
 */
function footprintShown(answer, map) {
  const { zones } = answer;
  const focus = zones.map((zone) => zone.geometry);
  const reaches = zones.map((zone) => `${percent(zone.lethality)} out to ${whole(zone.reach_m)} m`).reverse();
  const entries = zones.map((zone, index) => [ZONES[index], `${percent(zone.lethality)} or more`, "wash"]).reverse();
  const text = element(
    "p",
    `In weather ${answer.weather_class}, with the wind from ${answer.wind_from_deg}°, `,
    `it kills ${reaches.join(", ")} of those who are unprotected. `,
    `It follows ${percent(answer.probability)} of releases.`,
  );
  return {
    content: [
      zones.length > 0 && [text, button("Zoom to the footprint", () => map.camera.zoomTo(focus))],
      caveats(answer),
    ],
    drawing: {
      shapes: zones.map((zone, index) => shape(zone.geometry, ZONES[index], { opacity: 0.3, width: 1.5 })),
      key: { title: `${titled(answer.scenario)}: share who die`, entries },
      focus,
    },
  };
}

/**
 * @param {Context} context
 * @param {() => Schemas["SegmentProfile"] | undefined} segmentNow This returns the segment whose profile is shown.
 */
export function footprints({ study, choices, map }, segmentNow) {
  function otherCargoes() {
    const scored = segmentNow()?.cargo ?? {};
    const others = Object.entries(namedCargoes(choices)).filter(([name]) => !(name in scored));
    return { "": "The usual cargoes", ...Object.fromEntries(others) };
  }

  // The scenarios of the cargoes that the build scored are known. Those of any other are asked for when it is chosen.
  function cargoesAndScenarios() {
    const segment = segmentNow();
    if (!segment) return undefined;
    if (cargo.text && segment.mode !== "pipeline") {
      return listing.answer?.effects.map((effect) => [effect.cargo, effect.scenario]);
    }
    return choices.scenarios[segment.mode].filter(([name]) => name in segment.cargo);
  }

  function scenarios() {
    const entries = cargoesAndScenarios()?.map(([of, name]) => [`${of}/${name}`, `${titled(name)} (${of})`]);
    return { "": "None", ...Object.fromEntries(entries ?? []) };
  }

  const skies = choices.weather_classes.map((name) => [
    name,
    `${name}: ${STABILITY[name[0]] ?? "wind"}, ${name.slice(1)} m/s`,
  ]);
  const winds = WINDS.map((name, index) => [`${45 * index}.0`, `From the ${name}`]);
  const cargo = choice("Footprints of", "footprint_of", otherCargoes);
  const scenario = choice("Draw a footprint", "scenario", scenarios);
  const weather = choice("Weather", "weather", { "": "The usual", ...Object.fromEntries(skies) });
  const wind = choice("Wind", "wind", { "": "The commonest", ...Object.fromEntries(winds) });

  /** @type {Question<Schemas["Effects"]>} */
  const listing = new Question({
    title: "Listing the scenarios",
    picks: [scenario.key],
    request() {
      const mode = segmentNow()?.mode;
      if (!mode || mode === "pipeline" || !cargo.read("scenario")) return null;
      return { path: "effects", query: { method: study.method, scenario: cargo.text, mode } };
    },
    show(answer, call) {
      const isBorrowed = answer.effects.some((effect) => effect.cargo !== call.query?.scenario);
      return { content: isBorrowed && caveats(answer) };
    },
  });

  /** @type {Question<Schemas["ScenarioFootprint"]>} */
  const footprint = new Question({
    title: "Drawing the footprint",
    request() {
      const chosen = cargoesAndScenarios() && scenario.read();
      if (!chosen) return null;
      const slash = chosen.lastIndexOf("/");
      const query = {
        cargo: chosen.slice(0, slash),
        scenario: chosen.slice(slash + 1),
        weather_class: weather.read("weather_class"),
        wind_from_deg: wind.read("wind_from_deg"),
      };
      return { path: `segments/${segmentNow()?.id}/footprint`, query };
    },
    show: (answer) => footprintShown(answer, map),
  });

  return {
    questions: [listing, footprint],
    content: placed(cargo, listing.element, scenario, fields(weather, wind), footprint.element),
  };
}
