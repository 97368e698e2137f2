// A question turns the state into a call to the service, and shows the answer to that call and to no other.

import { answerTo, Refusal } from "../api.js";
import { button, element, keepingPlace } from "../dom.js";
import { recordUses } from "./field.js";
import { failure, Outlet } from "./outlet.js";
import { putSeriousFirst } from "./serious.js";
import { amend, declare, get, refresh, restore, snapshot } from "./state.js";

/** @import { Call, Control } from "../api.js" */
/** @import { Drawing } from "../map/overlay.js" */
/** @import { Field, Uses } from "./field.js" */
/** @import { Cause } from "./state.js" */

/** @typedef {{ content: unknown, drawing?: Drawing }} Shown This is a result, in the panel and on the map. */
/**
 * @template Answer
 * @typedef {object} QuestionParts
 * @property {string} title This names the work while it goes on.
 * @property {() => Call | string | null} request This reads the fields, and changes nothing. It returns the call, or
 *   a hint on what is still missing, or null if there is nothing to ask.
 * @property {(answer: Answer, call: Call) => Shown} show This may depend on the picks, but on no other state.
 * @property {string[]} [picks] These keys choose within the answer. They are cleared when the user changes the call.
 * @property {() => string} [holdBack] This returns a hint for as long as a whole call must wait, as for a button.
 * @property {() => unknown} [idle] This is shown while there is nothing to ask.
 * @property {(call: Call, control: Control) => Promise<Answer>} [ask] This replaces the plain call to the service.
 * @property {string} [within] The fields' places in the request lie under this key.
 * @property {string} [whySlow] This is shown if the work takes long.
 */

const MOST_ANSWERS_KEPT = 8;
const CANCELLED = new Error("Cancelled.");

/**
 * Return whether one place in a request is another, or lies within it.
 * @param {string} inner
 * @param {string} outer
 */
function isWithin(inner, outer) {
  return `${inner}.`.startsWith(`${outer}.`);
}

/** @param {Field<unknown>} field */
function goTo(field) {
  field.element.closest("details")?.setAttribute("open", "");
  field.control.focus();
}

/** @template Answer */
export class Question {
  #parts;
  #outlet = new Outlet();
  /** @type {Call | string | null} */
  #request = null;
  /** This is the call as a text. It is empty while there is no call. */
  #identity = "";
  /** @type {Map<string, Answer>} */
  #answers = new Map();
  /** @type {unknown} */
  #error;
  /** This names what the outlet holds, so that it is drawn again only when that changes. */
  #onShow = "";
  /** This is the state in which a result was last shown. */
  #lastGoodState = "";
  element = this.#outlet.element;
  /** @type {Uses} */
  uses = new Map();
  /** @type {Drawing | undefined} */
  drawing;

  /** @param {QuestionParts<Answer>} parts */
  constructor(parts) {
    this.#parts = { picks: [], ...parts };
    declare(...this.#parts.picks);
  }

  /** This is the answer to the present call, once it has come. */
  get answer() {
    return this.#answers.get(this.#identity);
  }

  /** This is the present call, once its answer has come. */
  get answeredCall() {
    if (this.answer === undefined || !this.isAsked) return undefined;
    return /** @type {Call} */ (this.#request);
  }

  /** This is true if there is a call, and nothing holds it back. */
  get isAsked() {
    return Boolean(this.#identity) && !this.#parts.holdBack?.();
  }

  /**
   * Work out the call from the state. If it has changed, forget all that belonged to the old one.
   * @param {Cause} cause
   */
  review(cause) {
    const { result: request, uses } = recordUses(this.#parts.request);
    this.#request = request;
    this.uses = uses;
    const isCall = request !== null && typeof request === "object" && !this.#faults().length;
    const identity = isCall ? JSON.stringify(request) : "";
    if (cause.kind === "link" || cause.keys.includes("task")) this.#lastGoodState = "";
    if (identity !== this.#identity) {
      this.#identity = identity;
      this.#error = undefined;
      this.#onShow = "";
      this.#outlet.stop();
      if (cause.kind === "user") this.#clearPicks(cause.keys);
    }
  }

  /**
   * Show what belongs to the present call, and ask the service if need be.
   * @returns {boolean} This is true if a result or a failure has newly appeared.
   */
  present() {
    const request = this.#request;
    const unplacedFaults = this.#placeRefusal();
    if (this.#faults().length || unplacedFaults.length) return this.#showFaults(unplacedFaults);
    if (request === null || typeof request === "string") return this.#showHint(request);
    const heldBack = this.#parts.holdBack?.();
    if (heldBack) return this.#showHint(heldBack);
    if (this.#error) return this.#showFailure();
    if (this.answer !== undefined) return this.#showAnswer(this.answer, request);
    if (this.#onShow !== "work") this.#ask(request);
    return false;
  }

  /** Ask again, if the call failed or was cancelled. */
  retry() {
    if (this.#error) this.#settle(undefined);
  }

  /** @param {string[]} keptKeys */
  #clearPicks(keptKeys) {
    const stale = this.#parts.picks.filter((key) => !keptKeys.includes(key));
    amend(Object.fromEntries(stale.map((key) => [key, null])));
  }

  #faults() {
    return [...this.uses].filter(([, use]) => use.fault);
  }

  /** Give each of the service's faults to the field that it is about. Return the texts that fit no field. */
  #placeRefusal() {
    if (!(this.#error instanceof Refusal)) return [];
    if (!this.#error.faults.length) return [this.#error.message];
    const unplaced = [];
    const uses = [...this.uses.values()].filter(({ place }) => place);
    for (const { field, text } of this.#error.faults) {
      const use = uses.find(({ place }) => isWithin(field, place) || isWithin(field, `${this.#parts.within}.${place}`));
      if (use) use.fault = text;
      else unplaced.push(text);
    }
    return unplaced;
  }

  /**
   * Fill the outlet, unless it holds the same already. Return whether it was filled.
   * @param {string} name
   * @param {() => Shown} make
   */
  #put(name, make) {
    if (name === this.#onShow) return false;
    this.#onShow = name;
    keepingPlace(this.#outlet.body, () => {
      const { content, drawing } = make();
      this.drawing = drawing;
      this.#outlet.show(content);
      putSeriousFirst(this.#outlet.body);
    });
    return true;
  }

  /** @param {string | null} hint */
  #showHint(hint) {
    this.#lastGoodState = "";
    this.#put(`hint ${hint}`, () => ({ content: hint ? element("p.hint", hint) : this.#parts.idle?.() }));
    return false;
  }

  /** @param {string[]} unplaced */
  #showFaults(unplaced) {
    const faults = this.#faults();
    const texts = [...faults.map(([field, use]) => `${field.label}: ${use.fault}`), ...unplaced];
    const lastGoodState = this.#lastGoodState;
    return this.#put(`faults ${texts}`, () => ({
      content: element(
        "div.error",
        element("p", { role: "alert" }, texts.join("\n")),
        faults.length > 0 && button("Go to the field", () => goTo(faults[0][0])),
        lastGoodState && button("Back to the last result", () => restore(lastGoodState)),
      ),
    }));
  }

  #showFailure() {
    const retry = () => this.retry();
    return this.#put("failure", () => {
      if (this.#error !== CANCELLED) return { content: failure(this.#error, retry) };
      return { content: element("p.quiet", "Cancelled. ", button("Try again", retry)) };
    });
  }

  /**
   * @param {Answer} answer
   * @param {Call} call
   */
  #showAnswer(answer, call) {
    const isNew = !this.#onShow.startsWith("answer");
    const picked = this.#parts.picks.map((key) => get(key));
    this.#put(`answer ${JSON.stringify(picked)}`, () => this.#parts.show(answer, call));
    this.#lastGoodState = snapshot();
    return isNew;
  }

  /** @param {Call} call */
  async #ask(call) {
    const { title, whySlow, ask = answerTo } = this.#parts;
    const identity = this.#identity;
    const control = this.#outlet.begin(title, () => this.#settle(CANCELLED), whySlow);
    this.#onShow = "work";
    this.drawing = undefined;
    let error;
    try {
      this.#answers.set(identity, await ask(call, control));
    } catch (thrown) {
      error = thrown;
    }
    if (control.signal.aborted) return;
    for (const oldest of [...this.#answers.keys()].slice(0, -MOST_ANSWERS_KEPT)) this.#answers.delete(oldest);
    this.#settle(error);
  }

  /** @param {unknown} error */
  #settle(error) {
    this.#error = error;
    refresh();
  }
}
