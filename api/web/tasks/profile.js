// Explore and Top 10 both show the profile of a place, and draw footprints on it.

import { Question } from "../core/question.js";
import { SELECTED } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { segmentProfile } from "../results/segment.js";
import { FOOTPRINT_KEYS, footprints } from "./footprints.js";

/** @import { Context } from "../core/page.js" */

/**
 * Return the question for a profile, and those for its footprints.
 * @param {Context} context
 * @param {() => { lat: number, lon: number, mode?: string } | null} placeNow This reads which place is open, if any.
 * @param {{ idle?: () => unknown, above?: () => unknown }} parts These stand in for the profile, and over it.
 */
export function profileQuestions(context, placeNow, { idle, above } = {}) {
  /** @type {Question<Schemas["Inspection"]>} */
  const profile = new Question({
    title: "Reading the place",
    picks: FOOTPRINT_KEYS,
    request() {
      const query = placeNow();
      return query && { path: "inspect", query };
    },
    idle,
    show: (answer) => ({
      content: [above?.(), segmentProfile(context, answer, footprint.content)],
      drawing: { shapes: [shape(answer.segment.geometry, SELECTED, { width: 30, isHalo: true })] },
    }),
  });
  const footprint = footprints(context, () => profile.answer?.segment);
  return { profile, details: footprint.questions };
}
