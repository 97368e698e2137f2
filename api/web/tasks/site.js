// The planner's task is to draw a plot, give its people and its measures, and read the verdict on it.

import { answerTo } from "../api.js";
import { Question } from "../core/question.js";
import { change, declare, has } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice, input } from "../fields/inputs.js";
import { fields } from "../fields/layout.js";
import { measureFields } from "../fields/measures.js";
import { named } from "../fields/options.js";
import { plotFields } from "../fields/plot.js";
import { siteAssessed } from "../results/site.js";

/** @import { Context, Task } from "../core/page.js" */

const PEOPLE_ON_PLOT = { stay: "They stay, beside the plan’s", leave: "They leave" };
const RIKTSAM_ZONES = {
  C: "Zone C: housing, care, schools and shops",
  B: "Zone B: offices, industry and storage",
  A: "Zone A: farming, parking and traffic",
};
const PAUSE_MS = 500; // The page waits this long for the next change, before it asks the service.

declare("assessed");

/**
 * @param {Context} context
 * @returns {Task}
 */
export function site({ choices }) {
  const name = input("Name", "site", { placeholder: "Site", maxLength: 200 });
  const usualCriteria = `The study’s: ${choices.judged_by?.title ?? "its own"}`;
  const criteria = choice(
    "Criteria",
    "criteria",
    { "": usualCriteria, ...named(Object.keys(choices.acceptance)), riktsam: "RIKTSAM (Skåne)" },
    { takesAny: true },
  );
  const zone = choice("The plan’s most sensitive use", "riktsam-zone", RIKTSAM_ZONES);
  const peopleNow = choice("People who are on the plot today", "on-plot", PEOPLE_ON_PLOT);
  for (const field of [name, criteria, zone, peopleNow]) field.element.classList.add("wide");
  const plot = plotFields(choices, { assessed: null });
  const measures = measureFields(choices);

  /** @type {Question<Schemas["SiteAssessment"]>} */
  const assessment = new Question({
    title: "Assessing the site",
    picks: ["measure"],
    request() {
      const body = {
        name: name.read("name") ?? "Site",
        criteria: criteria.read() || undefined,
        land_use: criteria.text === "riktsam" ? zone.read("land_use") : undefined,
        study: true,
        areas: plot.read(has("assessed")),
        people_on_plot: peopleNow.read("people_on_plot"),
        measure: measures.read(),
      };
      if (!has("assessed"))
        return "Click the corners of the plot on the map, enter what is planned there, and press Assess.";
      return { path: "sites", body };
    },
    async ask(call, control) {
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
      return answerTo(call, control);
    },
    show: (answer, call) => siteAssessed(answer, call, plot.outlines()),
  });

  const assess = button("Assess", () => change({ assessed: 1 }), ".main");
  return {
    form: [
      fields(name, criteria, zone),
      plot.content,
      fields(peopleNow),
      measures.content,
      element("div.buttons", assess),
    ],
    results: [assessment],
    // An assessment brings its own zones, since it may be by other criteria than the study's.
    layers: () => ({ contours: !assessment.answer, score: "qra", places: true, givesWay: true }),
    marks: plot.marks,
    click(point) {
      // A stray click must not spoil a plot that has been assessed.
      if (!has("assessed") || !plot.isDrawn()) plot.add(point);
    },
  };
}
