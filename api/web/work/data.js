// The Data tab says what the study rests on, and leads to where each input is given.

import { Question } from "../core/question.js";
import { change } from "../core/state.js";
import { button, element, folded, list } from "../dom.js";
import { basisShown } from "../studies/basis.js";
import { linkButton } from "../studies/parts.js";

/** @import { Context, Task } from "../core/page.js" */
/** @import { LiveStudy } from "../studies/live.js" */

/** @type {Record<string, string>} These inputs can also be set by clicking a road, each with this kind of edit. */
const EDITS = { flows: "flow", accident_rates: "rate", rules: "ban" };

/**
 * @param {Schemas["BasisItem"]} item
 * @param {LiveStudy} study
 */
function waysToGive({ input, role, title, status }, study) {
  const verb = status === "given" ? "See the file" : "Add a file";
  const edit = () => change({ task: "edit", set: EDITS[input] });
  return element(
    "div.buttons",
    linkButton([verb, { ariaLabel: `${verb}: ${title}` }], `${study.inputsAddress}&input=${role}`),
    input in EDITS && button(["Set on a road", { ariaLabel: `Set on a road: ${title}` }], edit),
  );
}

/** @param {Schemas["StudySummary"]} summary */
function filesRead({ inputs }) {
  const files = Object.values(inputs).map(({ name, read = [] }) => [
    element("h3", name),
    read.length > 0 && list(read),
  ]);
  return folded("The files that it was built from", files);
}

/**
 * @param {Context} context
 * @param {LiveStudy | null} study It is null where nothing can be changed.
 * @returns {Task}
 */
export function dataTask({ study: summary }, study) {
  /** @type {Question<Schemas["Basis"]>} */
  const basis = new Question({
    title: "Weighing the inputs",
    request: () => ({ path: "basis" }),
    show: (answer) => ({ content: basisShown(answer, (item) => study && waysToGive(item, study)) }),
  });
  return {
    form: [element("h2", "What this study rests on"), basis.element, filesRead(summary)],
    details: [basis],
    layers: () => ({ score: "qra" }),
  };
}
