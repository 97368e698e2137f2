// The authority's task is to try closures, or to have routes or closures recommended.

import { MOST_UPLOAD_MB } from "../api.js";
import { Question } from "../core/question.js";
import { change, has } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice, input, tick } from "../fields/inputs.js";
import { fields, placed, shownWith } from "../fields/layout.js";
import { number } from "../fields/numbers.js";
import { namedCargoes } from "../fields/options.js";
import { DISTRICTS, fileField, tableOf } from "../fields/uploads.js";
import { decisionShown } from "../results/decision.js";
import { closedRoads } from "./closing.js";

/** @import { Context, Task } from "../core/page.js" */

const QUESTIONS = { whatif: "Try closing roads", network: "Recommend routes", closures: "Find the best closures" };
const ABOUT_FILES =
  `These are optional, and up to ${MOST_UPLOAD_MB} MB each. Trips are a table of from, to, cargo and trips a year. ` +
  "Places are a table of name, lat and lon. Districts are GeoJSON.";

/**
 * @param {Context} context
 * @returns {Task}
 */
export function decide({ study, choices, map }) {
  if (!study.modes.road) return { form: element("p.hint", "This study has no roads to close or recommend.") };
  const question = choice("Question", "question", QUESTIONS);
  const trips = fileField("Upload trips", "trips", tableOf("trips"));
  const places = fileField("Places", "places", tableOf("places"));
  const districts = fileField("Districts", "districts", DISTRICTS);
  const cargoes = { "": "All dangerous goods", ...namedCargoes(choices) };
  const closedTo = choice("Closed to", "closed-to", cargoes, { takesAny: true });
  const hours = input("Hours", "hours", { placeholder: "Always; or 07:00-19:00" });
  const localAccess = tick("Local deliveries may still enter", "local");
  const closed = closedRoads(map, () => question.text === "whatif");
  const most = number("Closures, at most", "most", { max: 20, whole: true, initial: "3" });
  const protect = input("Never close", "protect", { placeholder: "Names, parted by ;" });
  const detour = number("Most time, × today's", "detour", { min: 1, placeholder: "The usual" });
  const cap = number("Most rise in a district, in fatalities a year", "cap", { max: 1, placeholder: "Any; or 1e-7" });

  function readFiles() {
    return {
      trips: trips.field.read("trips"),
      places: places.field.read("places"),
      districts: districts.field.read("districts"),
    };
  }

  function readClosures() {
    const closures = most.read("closures");
    if (closures === undefined) most.refuse("Give the most roads that may be closed.");
    const names = protect.read()?.split(";");
    return { closures, protect: names?.map((name) => name.trim()).filter(Boolean) };
  }

  const whatIf = new Question({
    title: "Starting",
    request() {
      if (question.read() !== "whatif") return null;
      const close = {
        segments: closed.ids(),
        cargo: closedTo.read("changes.close.0.cargo") || undefined,
        hours: hours.read("changes.close.0.hours"),
        local_access: localAccess.read("changes.close.0.local_access"),
      };
      const body = { ...readFiles(), changes: { close: [close] } };
      if (close.segments.length) return { path: "whatifs", body, isLong: true };
      return "Click a road to close it, and again to reopen it. The risk before and after then shows here.";
    },
    show: decisionShown,
  });

  // A search may take long, so it waits for its button. That press is a pick, so it lapses when the call changes.
  const search = new Question({
    title: "Starting",
    picks: ["asked", "drawn"],
    request() {
      if (question.text !== "network" && question.text !== "closures") return null;
      const body = {
        ...readFiles(),
        ...(question.text === "closures" && readClosures()),
        max_detour: detour.read("max_detour"),
        max_district_increase: cap.read("max_district_increase"),
      };
      return { path: "recommendations", body, isLong: true };
    },
    holdBack() {
      if (has("asked")) return "";
      return trips.field.text ? "Press Search." : "Press Search. With no trips, some are proposed from the map.";
    },
    show: decisionShown,
  });

  function startSearch() {
    change({ asked: 1 });
    search.retry();
  }

  return {
    form: [
      placed(question),
      element("div.files", placed(trips.field, places.field, districts.field)),
      element("p.quiet.small", ABOUT_FILES),
      fields(closedTo, hours, most, protect, detour, cap),
      placed(localAccess),
      closed.content,
      shownWith(detour, element("div.buttons", button("Search", startSearch, ".main"))),
    ],
    results: [whatIf, search],
    details: [closed.question],
    layers: () => ({ score: "qra", mode: "road", givesWay: true }),
    click(point) {
      if (question.text === "whatif") closed.click(point);
    },
    drop: trips.take,
  };
}
