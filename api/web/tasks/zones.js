// The planner's task is to see where the rules ask more of a plan, and which vulnerable places lie there today.

import { Question } from "../core/question.js";
import { choice } from "../fields/inputs.js";
import { fields } from "../fields/layout.js";
import { modes } from "../fields/options.js";
import { networkZones } from "../results/zones.js";

/** @import { Context, Task } from "../core/page.js" */

/**
 * @param {Context} context
 * @returns {Task}
 */
export function zones({ study, map }) {
  const mode = choice("Along", "zones-mode", modes(study));

  /** @type {Question<Schemas["PlanningZones"]>} */
  const question = new Question({
    title: "Drawing the zones",
    picks: ["zoned"],
    request: () => ({ path: "zones", query: { mode: mode.read("mode") } }),
    show: (answer, call) => networkZones(answer, call, map),
  });

  return {
    form: fields(mode),
    results: [question],
    layers: () => ({ zones: true, places: true, mode: mode.read() }),
  };
}
