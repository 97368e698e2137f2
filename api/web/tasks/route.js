// The haulier's task is to find routes between the stops, to score their own tracks, and to compare the modes.

import { Question } from "../core/question.js";
import { change } from "../core/state.js";
import { element } from "../dom.js";
import { choice, tick } from "../fields/inputs.js";
import { fields, foldedFields, placed, shownIf } from "../fields/layout.js";
import { number } from "../fields/numbers.js";
import { named } from "../fields/options.js";
import { stopFields } from "../fields/stops.js";
import { transportFields } from "../fields/transport.js";
import { fileField, TRACKS } from "../fields/uploads.js";
import { modesCompared } from "../results/modes.js";
import { routesCompared, tracksScored } from "../results/routes.js";

/** @import { Context, Task } from "../core/page.js" */

const QUESTIONS = { "": "Find a route", tracks: "Score your own track", modes: "Compare road, rail and water" };
const NEW_CARGO_IS_SLOW =
  "The first answer for a cargo can take a while, as its risk is worked out for the whole map. That is done once.";
const SET_ASIDE = "Modes are compared for one cargo between two places, so the stops and other cargoes are left out.";

/**
 * @param {Context} context
 * @returns {Task}
 */
export function route(context) {
  const routable = Object.keys(context.study.modes).filter((name) => name !== "pipeline");
  if (!routable.length) {
    return { form: element("p.hint", "This study has only pipelines, so there is no route to choose.") };
  }
  const question = choice("Question", "show", QUESTIONS);
  const stops = stopFields(() => question.text === "");
  const transport = transportFields(context);
  const { load } = transport;
  const mode = choice("Mode", "route-mode", named(routable));
  const ferries = tick("Allow ferries", "ferries");
  const alternatives = number("Alternatives", "alternatives", { max: 5, whole: true, initial: "2" });
  const tonnes = number("Tonnes a year", "tonnes", { min: 0.001, max: 1e9, initial: "10000" });
  const tracks = fileField("Upload tracks", "tracks", TRACKS);

  const routes = new Question({
    title: "Routing",
    whySlow: NEW_CARGO_IS_SLOW,
    picks: ["route"],
    request() {
      if (question.read() !== "") return null;
      const places = stops.read();
      const chosenMode = mode.read("mode");
      const body = {
        ...places,
        ...transport.read(chosenMode),
        mode: chosenMode,
        alternatives: alternatives.read(),
        ferries: chosenMode === "road" && ferries.read(),
      };
      if (!places) return "Click the start and the end on the map. Further clicks add stops, and pins can be dragged.";
      return { path: "routes", body };
    },
    show: routesCompared,
  });

  const scores = new Question({
    title: "Scoring",
    whySlow: NEW_CARGO_IS_SLOW,
    picks: ["route"],
    request() {
      if (question.text !== "tracks") return null;
      const body = { tracks: [], files: tracks.field.read("files"), ...transport.read("road") };
      if (!body.files) return "Upload a track, or drop it on the page: GPX, KML, GeoJSON or a table, up to 8 MB.";
      return { path: "scores", body };
    },
    show: tracksScored,
  });

  const comparison = new Question({
    title: "Comparing the modes",
    whySlow: NEW_CARGO_IS_SLOW,
    request() {
      if (question.text !== "modes") return null;
      const places = stops.read();
      const body = { ...places, cargo: load.readFirst("cargo"), tonnes_per_year: tonnes.read("tonnes_per_year") };
      const cemt_class = (routable.includes("waterway") && transport.barge.read()) || undefined;
      if (!body.tonnes_per_year) tonnes.refuse("Give the tonnes that are carried in a year.");
      if (!places) return "Click the start and the end on the map.";
      return { path: "modes", body: { ...body, cemt_class } };
    },
    show: modesCompared,
  });

  const setsAside = () => question.text === "modes" && (stops.hasStops() || load.isMixed());
  const takesMixedLoad = () => question.text !== "modes";
  return {
    form: [
      placed(question, tracks.field),
      stops.content,
      shownIf(setsAside, element("p.warning", SET_ASIDE)),
      fields(load.goods, shownIf(takesMixedLoad, load.adding), tonnes, transport.objective, mode, transport.departure),
      load.more,
      foldedFields("Vehicle and limits", fields(transport.vehicle, ferries, alternatives, transport.detour)),
    ],
    results: [routes, scores, comparison],
    layers: () => ({ places: true, score: "qra", givesWay: true }),
    marks: () => ({ pins: question.text === "tracks" ? [] : stops.pins(routes.answer?.stops) }),
    click(point) {
      if (question.text !== "tracks") stops.add(point);
    },
    drop(files) {
      change({ show: "tracks" });
      tracks.take(files);
    },
  };
}
