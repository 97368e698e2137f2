// The haulier's task is to find routes between the stops, to score their own tracks, and to compare the modes.

import { Question } from "../core/question.js";
import { change } from "../core/state.js";
import { element } from "../dom.js";
import { choice, tick } from "../fields/inputs.js";
import { fields, foldedFields, placed, shownIf } from "../fields/layout.js";
import { number } from "../fields/numbers.js";
import { named } from "../fields/options.js";
import { placeField } from "../fields/place.js";
import { stopFields } from "../fields/stops.js";
import { NEW_CARGO_IS_SLOW, transportFields } from "../fields/transport.js";
import { fileField, tableOf, TRACKS } from "../fields/uploads.js";
import { tripsRouted } from "../results/batch.js";
import { modesCompared } from "../results/modes.js";
import { routesCompared } from "../results/routes.js";
import { tracksScored } from "../results/tracks.js";
import { bestHour } from "./hours.js";

/** @import { Context, Task } from "../core/page.js" */

const QUESTIONS = {
  "": "Find a route",
  hour: "Find the best hour to leave",
  tracks: "Score your own track",
  trips: "Route a table of trips",
  modes: "Compare road, rail and water",
};
const ABOUT_TRIPS = "Upload a table with a row for each trip, and the columns from, to and cargo.";
const TERMINALS = { rail: "train", waterway: "barge" };
const SET_ASIDE = "Modes are compared for one cargo between two places, so the stops and other cargoes are left out.";

/**
 * Return the fields that say where a load changes to each mode, and back to the road.
 * @param {string[]} modes
 */
function terminalFields(modes) {
  const pairs = Object.entries(TERMINALS)
    .filter(([mode]) => modes.includes(mode))
    .map(([mode, vehicle]) => ({
      mode,
      ends: [
        placeField(`Onto the ${vehicle} at`, `${mode}-from`, "The nearest that serves"),
        placeField(`Off the ${vehicle} at`, `${mode}-to`, "The nearest that serves"),
      ],
    }));

  function read() {
    /** @type {Record<string, unknown>} */
    const terminals = {};
    for (const { mode, ends } of pairs) {
      const places = ends.map((end, index) => end.read(`terminals.${mode}.${index}`));
      if (places.every(Boolean)) terminals[mode] = places;
      else if (places.some(Boolean)) ends[places[0] ? 1 : 0].refuse("Give both terminals, or neither.");
    }
    return terminals;
  }

  return { content: foldedFields("Terminals", fields(pairs.map(({ ends }) => ends))), read };
}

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
  const stops = stopFields(() => question.text !== "modes");
  const transport = transportFields(context);
  const { load } = transport;
  const mode = choice("Mode", "route-mode", named(routable));
  const ferries = tick("Allow ferries", "ferries");
  const alternatives = number("Alternatives", "alternatives", { max: 5, whole: true, initial: "2" });
  const tonnes = number("Tonnes a year", "tonnes", { min: 0.001, max: 1e9, initial: "10000" });
  const tracks = fileField("Upload tracks", "tracks", TRACKS);
  const trips = fileField("Upload trips", "batch", tableOf("batch"));
  const terminals = terminalFields(routable);
  const hasPlaces = () => question.text !== "tracks" && question.text !== "trips";

  function readTrip() {
    const places = stops.read();
    const chosenMode = mode.read("mode");
    const rest = { ...transport.read(chosenMode), mode: chosenMode, ferries: chosenMode === "road" && ferries.read() };
    if (!places) return "Click the start and the end on the map. Further clicks add stops, and pins can be dragged.";
    return { ...places, ...rest };
  }

  const hours = bestHour("trip", question, transport.departure, readTrip);
  /** @type {Question<Schemas["Routes"]>} */
  const routes = new Question({
    title: "Routing",
    whySlow: NEW_CARGO_IS_SLOW,
    picks: ["route"],
    request() {
      if (question.read() !== "") return null;
      const trip = readTrip();
      const count = alternatives.read();
      return typeof trip === "string" ? trip : { path: "routes", body: { ...trip, alternatives: count } };
    },
    show: (answer, call) => routesCompared(answer, call, hours.offer()),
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
      const own = { cemt_class, terminals: terminals.read() };
      if (!body.tonnes_per_year) tonnes.refuse("Give the tonnes that are carried in a year.");
      if (!places) return "Click the start and the end on the map.";
      return { path: "modes", body: { ...body, ...own } };
    },
    show: modesCompared,
  });

  const batch = new Question({
    title: "Routing the trips",
    whySlow: NEW_CARGO_IS_SLOW,
    request() {
      if (question.text !== "trips") return null;
      const body = { trips: trips.field.read("trips") };
      return body.trips ? { path: "batch", body } : ABOUT_TRIPS;
    },
    show: tripsRouted,
  });

  const setsAside = () => question.text === "modes" && (stops.hasStops() || load.isMixed());
  const takesMixedLoad = () => question.text !== "modes" && question.text !== "trips";
  return {
    form: [
      placed(question, tracks.field, trips.field),
      stops.content,
      shownIf(setsAside, element("p.warning", SET_ASIDE)),
      fields(
        load.goods,
        shownIf(takesMixedLoad, load.adding),
        tonnes,
        transport.objective,
        mode,
        transport.departure,
        hours.span,
      ),
      hours.note,
      load.more,
      terminals.content,
      foldedFields("Vehicle and limits", fields(transport.vehicle, ferries, alternatives, transport.limits)),
    ],
    results: [routes, hours.question, scores, batch, comparison],
    layers: () => ({ places: true, score: "qra", givesWay: true }),
    marks: () => ({ pins: hasPlaces() ? stops.pins(routes.answer?.stops) : [] }),
    click(point) {
      if (hasPlaces()) stops.add(point);
    },
    drop(files) {
      if (question.text === "trips") return trips.take(files);
      change({ show: "tracks" });
      tracks.take(files);
    },
  };
}
