// The authority's task is to try changes, or to have routes or closures recommended.

import { MOST_UPLOAD_MB } from "../api.js";
import { changeList } from "../changes/list.js";
import { Question } from "../core/question.js";
import { change, has } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice, input, tick } from "../fields/inputs.js";
import { fields, foldedFields, placed, shownWith } from "../fields/layout.js";
import { number } from "../fields/numbers.js";
import { DISTRICTS, fileField, tableOf } from "../fields/uploads.js";
import { decisionShown } from "../results/decision.js";

/** @import { Call } from "../api.js" */
/** @import { Context, Task } from "../core/page.js" */
/** @import { Decision } from "../results/decision.js" */

const QUESTIONS = { whatif: "What if…? Try changes", network: "Recommend routes", closures: "Find the best closures" };
const ABOUT_FILES =
  `These are optional, and up to ${MOST_UPLOAD_MB} MB each. Trips are a table of from, to, cargo and trips a year. ` +
  "Places are a table of name, lat and lon. Districts are GeoJSON.";

/**
 * @param {Context} context
 * @returns {Task}
 */
export function decide(context) {
  if (!context.study.modes.road) return { form: element("p.hint", "This study has no roads to close or recommend.") };
  const question = choice("Question", "question", QUESTIONS);
  const trips = fileField("Upload trips", "trips", tableOf("trips"));
  const places = fileField("Places", "places", tableOf("places"));
  const districts = fileField("Districts", "districts", DISTRICTS);
  const changes = changeList(context, () => question.text === "whatif");
  const name = input("Name in the report", "whatif", { placeholder: "Optional", maxLength: 200 });
  const uncertainty = tick("Test how sure the result is (slower)", "sure");
  const grid = number("Districts as squares of, m", "grid", { min: 100, max: 100_000, placeholder: "The usual" });
  const most = number("Closures, at most", "most", { max: 20, whole: true, initial: "3" });
  const protect = input("Never close", "protect", { placeholder: "Names, parted by ;" });
  const detour = number("Most time, × today's", "detour", { min: 1, placeholder: "The usual" });
  const cap = number("Most rise in a district, in fatalities a year", "cap", { max: 1, placeholder: "Any; or 1e-7" });
  const ceiling = number("Most in a district, in fatalities a year", "ceiling", { max: 1, placeholder: "Any" });
  const seconds = number("Most seconds to search", "seconds", { min: 1, max: 3600, placeholder: "The usual" });

  /** @type {(answer: Decision, call: Call) => ReturnType<typeof decisionShown>} */
  const show = (answer, call) => decisionShown(answer, call, context.map);

  function readFiles() {
    return {
      trips: trips.field.read("trips"),
      places: places.field.read("places"),
      districts: districts.field.read("districts"),
      grid_m: districts.field.text ? undefined : grid.read("grid_m"),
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
    picks: ["drawn"],
    request() {
      if (question.read() !== "whatif") return null;
      const given = changes.read();
      const title = name.read("changes.name");
      const body = { ...readFiles(), uncertainty: uncertainty.read("uncertainty") };
      if (typeof given === "string") return given;
      return { path: "whatifs", body: { ...body, changes: { name: title, ...given } }, isLong: true };
    },
    show,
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
        max_district_risk: ceiling.read("max_district_risk"),
        time_limit_s: seconds.read("time_limit_s"),
      };
      return { path: "recommendations", body, isLong: true };
    },
    holdBack() {
      if (has("asked")) return "";
      return trips.field.text ? "Press Search." : "Press Search. With no trips, some are proposed from the map.";
    },
    show,
  });

  function startSearch() {
    change({ asked: 1 });
    search.retry();
  }

  const files = foldedFields(
    "Your own trips and districts",
    element("div.files", placed(trips.field, places.field, districts.field)),
    element("p.quiet.small", ABOUT_FILES),
  );
  return {
    form: [
      placed(question),
      changes.content,
      fields(most, protect, detour),
      files,
      foldedFields("More settings", fields(name, grid, cap, ceiling, seconds), placed(uncertainty)),
      shownWith(detour, element("div.buttons", button("Search", startSearch, ".main"))),
    ],
    results: [whatIf, search],
    details: [changes.question],
    marks: changes.marks,
    layers: () => ({ score: "qra", mode: "road", givesWay: true }),
    click(point) {
      if (question.text === "whatif") changes.click(point);
    },
    drop(dropped) {
      files.open = true; // The file may be refused, which must be seen.
      trips.take(dropped);
    },
  };
}
