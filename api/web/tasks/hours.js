// A route or a round is tried at each hour. Picking an hour makes it the departure, and shows the journey again.

import { Question } from "../core/question.js";
import { change } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice } from "../fields/inputs.js";
import { shownWith } from "../fields/layout.js";
import { hoursCompared } from "../results/hours.js";

/** @import { Field } from "../core/field.js" */

const NOTE = "The departure gives the day, and the hour to compare with. With none, tomorrow is tried.";

/**
 * @param {"trip" | "round"} kind
 * @param {Field<string>} asked This is the task's choice of question, whose value "hour" asks for this one.
 * @param {Field<unknown>} departure
 * @param {() => object | string} readJourney This returns the journey as a request takes it, or a hint.
 */
export function bestHour(kind, asked, departure, readJourney) {
  const span = choice("Hours to try", "span", { day: "That day", week: "A week" });
  const pick = (/** @type {string} */ moment) => change({ [departure.key]: moment, [asked.key]: null });

  /** @type {Question<Schemas["BestHour"]>} */
  const question = new Question({
    title: "Trying each hour",
    whySlow: "The journey is planned anew for each hour, so this takes a while.",
    within: kind,
    request() {
      if (asked.text !== "hour") return null;
      const journey = readJourney();
      const body = { [kind]: journey, span: span.read("span") };
      return typeof journey === "string" ? journey : { path: "best-hour", body };
    },
    show: (answer, call) => ({ content: hoursCompared(answer, call, kind, pick) }),
  });

  return {
    question,
    span,
    note: shownWith(span, element("p.quiet.small", NOTE)),
    /** Return a button that asks this question, for the journey's own result. */
    offer: () => button("Find the best hour", () => asked.set("hour")),
  };
}
