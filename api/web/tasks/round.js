// The haulier's task is to plan a delivery round: the order of its stops, its roads, and the hour to leave.

import { Question } from "../core/question.js";
import { element } from "../dom.js";
import { deliveryFields } from "../fields/deliveries.js";
import { choice, tick } from "../fields/inputs.js";
import { fields, foldedFields, placed } from "../fields/layout.js";
import { number } from "../fields/numbers.js";
import { NEW_CARGO_IS_SLOW, OBJECTIVES, transportFields } from "../fields/transport.js";
import { roundPlanned } from "../results/round.js";
import { bestHour } from "./hours.js";

/** @import { Context, Task } from "../core/page.js" */

const QUESTIONS = { "": "Plan the round", hour: "Find the best hour to leave" };

/**
 * @param {Context} context
 * @returns {Task}
 */
export function round(context) {
  if (!context.study.modes.road) return { form: element("p.hint", "This study has no roads for a round to take.") };
  const question = choice("Question", "round-show", QUESTIONS);
  const deliveries = deliveryFields(() => plan.answer);
  const transport = transportFields(context);
  const { load, departure } = transport;
  const { recommended, risk, fastest, shortest } = OBJECTIVES;
  const objective = choice("Objective", "round-objective", { recommended, risk, fastest, shortest });
  const keepOrder = tick("Keep the stops in my order", "keep-order");
  const tonnes = number("Leaves with, t", "load-t", { min: 0.001, max: 200, placeholder: "The stops’ sum" });

  function readRound() {
    const places = deliveries.read();
    const rest = {
      ...transport.readVehicleAndLoad("road"),
      objective: objective.read("objective"),
      keep_order: keepOrder.read("keep_order"),
      load_t: tonnes.read("load_t"),
    };
    return typeof places === "string" ? places : { ...places, ...rest };
  }

  /** @type {Question<Schemas["Round"]>} */
  const plan = new Question({
    title: "Planning the round",
    whySlow: NEW_CARGO_IS_SLOW,
    picks: ["leg"],
    request() {
      if (question.read("") !== "") return null;
      const body = readRound();
      return typeof body === "string" ? body : { path: "rounds", body };
    },
    show: (answer, call) => roundPlanned(answer, call, hours.offer()),
  });
  const hours = bestHour("round", question, departure, readRound);

  return {
    form: [
      placed(question),
      deliveries.content,
      placed(keepOrder),
      fields(load.goods, load.adding, objective, tonnes, departure, hours.span),
      hours.note,
      load.more,
      foldedFields("Vehicle", fields(transport.vehicle)),
    ],
    results: [plan, hours.question],
    layers: () => ({ places: true, score: "qra", mode: "road", givesWay: true }),
    marks: () => ({ pins: deliveries.pins() }),
    click: deliveries.add,
    drop: deliveries.take,
  };
}
