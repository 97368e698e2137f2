// The Explore tab shows the layers, and the profile of the segment that is clicked.

import { Question } from "../core/question.js";
import { change, declare, drop, get, has } from "../core/state.js";
import { element } from "../dom.js";
import { choice, tick } from "../fields/inputs.js";
import { fields, placed } from "../fields/layout.js";
import { modes, namedCargoes, scores } from "../fields/options.js";
import { INK } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { pointOf, textOf } from "../points.js";
import { overview } from "../results/overview.js";
import { segmentProfile } from "../results/segment.js";
import { FOOTPRINT_KEYS, footprints } from "./footprints.js";

/** @import { Context, Task } from "../core/page.js" */

declare("at");

function clickedPoint() {
  const point = pointOf(get("at"));
  if (has("at") && !point) drop("at");
  return point;
}

/**
 * @param {Context} context
 * @returns {Task}
 */
export function explore(context) {
  const { study, choices } = context;
  const score = choice("Colour lines by", "score", { ...scores(study), "": "Nothing" });
  const people = choice("People", "people", { "": "Hidden", day: "By day", night: "By night" });
  const mode = choice("Mode", "mode", modes(study));
  const cargo = choice("Cargo", "cargo", { "": "All cargoes", ...namedCargoes(choices) });
  const contours = tick("Individual risk", "contours", true);
  const places = tick("Vulnerable places", "places", true);
  const bans = tick("Bans", "bans");

  /** @type {Question<Schemas["Inspection"]>} */
  const profile = new Question({
    title: "Reading the segment",
    picks: FOOTPRINT_KEYS,
    request() {
      const point = clickedPoint();
      return point && { path: "inspect", query: { lat: point[1], lon: point[0], mode: mode.read() } };
    },
    idle: () => overview(study),
    show: (answer) => ({
      content: [segmentProfile(choices, answer, footprint.content)],
      drawing: { shapes: [shape(answer.segment.geometry, INK, { width: 5 })] },
    }),
  });
  const footprint = footprints(context, () => profile.answer?.segment);

  return {
    form: [fields(score, people, mode, cargo), element("div.ticks", placed(contours, places, bans))],
    results: [profile],
    details: footprint.questions,
    layers() {
      const layers = {
        score: score.read(),
        people: people.read(),
        contours: contours.read(),
        places: places.read(),
        bans: bans.read(),
      };
      if (layers.score || layers.bans) return { ...layers, mode: mode.read(), cargo: cargo.read() };
      if (layers.contours) return { ...layers, mode: mode.read() };
      return layers;
    },
    marks() {
      const point = clickedPoint();
      return { pins: point ? [{ point, kind: ".spot" }] : [] };
    },
    click: (point) => change({ at: textOf(point) }),
  };
}
