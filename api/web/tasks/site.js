// The planner's task is to draw a plot, give its people and its measures, and read the verdict on it.

import { answerTo } from "../api.js";
import { Question } from "../core/question.js";
import { change, declare, has } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice, input, tick } from "../fields/inputs.js";
import { fields, foldedFields } from "../fields/layout.js";
import { number } from "../fields/numbers.js";
import { named } from "../fields/options.js";
import { plotFields } from "../fields/plot.js";
import { siteAssessed } from "../results/site.js";

/** @import { Context, Task } from "../core/page.js" */

// Each measure has a title, a label for its distance, and the distance that it starts with.
// With no distance, it holds on the whole site.
const MEASURES = {
  setback: ["Set the buildings back", "No buildings within, m", "40"],
  "no-lingering": ["Keep people from staying outdoors", "Nobody stays within, m", "40"],
  wall: ["Build a wall", "A wall at, m", "10"],
  ditch: ["Dig a ditch", "A ditch at, m", "10"],
  "fire-rated-facades": ["Fire-rated facades", "Facades within, m", ""],
  "blast-resistant": ["Blast-resistant buildings", "Buildings within, m", ""],
  ventilation: ["Ventilation that shuts off", "Ventilation within, m", ""],
};
const PAUSE_MS = 500; // The page waits this long for the next change, before it asks the service.

declare("assessed");

function measureFields() {
  const all = Object.entries(MEASURES).map(([kind, [title, label, initial]]) => ({
    kind,
    isTaken: tick(title, kind),
    distance: number(label, `${kind}-m`, { initial, placeholder: initial ? "" : "Any" }),
  }));

  function read() {
    const measures = [];
    for (const { kind, isTaken, distance } of all) {
      const place = `measure.${measures.length}`;
      if (!isTaken.read("")) continue;
      const distance_m = distance.read(place);
      if (distance.initial && distance_m === undefined) distance.refuse("Give the metres from the nearest source.");
      measures.push({ kind, distance_m });
    }
    return measures;
  }

  const rows = all.map(({ isTaken, distance }) => fields(isTaken, distance));
  return { content: foldedFields("Measures", element("div.measures", rows)), read };
}

/**
 * @param {Context} context
 * @returns {Task}
 */
export function site({ choices }) {
  const name = input("Name", "site", { placeholder: "Site", maxLength: 200 });
  const usualCriteria = choices.judged_by?.title ?? "The study’s own";
  const criteria = choice("Criteria", "criteria", { "": usualCriteria, ...named(Object.keys(choices.acceptance)) });
  const plot = plotFields({ assessed: null });
  const measures = measureFields();

  /** @type {Question<Schemas["SiteAssessment"]>} */
  const assessment = new Question({
    title: "Assessing the site",
    request() {
      const body = {
        name: name.read("name") ?? "Site",
        criteria: criteria.read() || undefined,
        study: true,
        areas: plot.read(has("assessed")),
        measure: measures.read(),
      };
      if (!has("assessed")) return "Click the corners of the plot on the map, enter its people, and press Assess.";
      return { path: "sites", body };
    },
    async ask(call, control) {
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
      return answerTo(call, control);
    },
    show: (answer, call) => ({ content: siteAssessed(answer, call), drawing: { focus: plot.outlines() } }),
  });

  const assess = button("Assess", () => change({ assessed: 1 }), ".main");
  return {
    form: [fields(name, criteria), plot.content, measures.content, element("div.buttons", assess)],
    results: [assessment],
    layers: () => ({ contours: true, score: "qra", places: true }),
    marks: plot.marks,
    click(point) {
      // A stray click must not spoil a plot that has been assessed.
      if (!has("assessed") || !plot.isDrawn()) plot.add(point);
    },
  };
}
