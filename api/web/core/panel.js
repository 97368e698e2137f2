// The panel holds the open task: its form and its result. It keeps the start of a new result in view.

import { button, byId, element, fill, fitTables } from "../dom.js";
import { recallSerious } from "./serious.js";

/** @import { Task } from "./page.js" */

const PHONE = matchMedia("(max-width: 50rem)");
const ROOM_PIXELS = 150; // A result that starts closer than this to the panel's foot is scrolled up.
const MARGIN_PIXELS = 40;

export class Panel {
  #scroller = byId("panel");
  #linkNote = element("div", { role: "status" });
  #section = element("section", { role: "tabpanel" });
  #form = element("div.asked");
  #result = element("div.answered");
  #toForm = element(
    "div.buttons",
    button("See or change what was asked", () => this.#putFormFirst()),
  );
  #openName = "";
  #recallSerious;
  #resultTool;

  /** @param {HTMLElement} [resultTool] This stands above every task's result. */
  constructor(resultTool) {
    this.#resultTool = resultTool;
    fill(this.#scroller, this.#linkNote, this.#section);
    this.#recallSerious = recallSerious(this.#scroller);
    addEventListener("resize", () => this.fit());
    this.#scroller.addEventListener("toggle", () => this.fit(), { capture: true });
  }

  /**
   * Show a task, unless it is open already. On a phone, a link's result comes before its form.
   * @param {string} name
   * @param {Task} task
   * @param {boolean} isLink
   */
  open(name, task, isLink) {
    const isAsked = Boolean(task.results?.some((result) => result.isAsked));
    if (name === this.#openName) {
      if (!isAsked && this.#toForm.isConnected && !this.#form.contains(document.activeElement)) this.#putFormFirst();
      return;
    }
    this.#openName = name;
    this.#section.setAttribute("aria-labelledby", `tab-${name}`);
    fill(this.#form, task.form);
    fill(
      this.#result,
      this.#resultTool,
      task.results?.map((result) => result.element),
    );
    if (isLink && isAsked && PHONE.matches) fill(this.#section, this.#toForm, this.#result, this.#form);
    else fill(this.#section, this.#form, this.#result);
    this.#scroller.scrollTop = 0;
  }

  #putFormFirst() {
    fill(this.#section, this.#form, this.#result);
    this.#scroller.scrollTop = 0;
    this.#form.tabIndex = -1;
    this.#form.focus({ preventScroll: true });
  }

  /** @param {string[]} parts These parts of the link could not be used. */
  reportLink(parts) {
    const text = `The page cannot use this part of the link, and has left it out: ${parts.join(", ").slice(0, 300)}.`;
    if (!parts.length) fill(this.#linkNote);
    else if (this.#linkNote.textContent !== text) fill(this.#linkNote, element("p.warning", text));
  }

  fit() {
    fitTables(this.#section);
    this.#recallSerious();
  }

  /** Scroll the start of the result into view, but never the field in which the user works out of it. */
  revealResult() {
    const view = this.#scroller.getBoundingClientRect();
    const top = this.#result.getBoundingClientRect().top;
    const focused = document.activeElement;
    if (top < view.top) {
      this.#scroller.scrollBy(0, top - view.top);
    } else if (top > view.bottom - ROOM_PIXELS && !this.#linkNote.hasChildNodes()) {
      let distance = top - view.top - view.height / 3;
      if (focused?.matches("input, select") && this.#form.contains(focused)) {
        distance = Math.min(distance, focused.getBoundingClientRect().top - view.top - MARGIN_PIXELS);
      }
      this.#scroller.scrollBy(0, Math.max(distance, 0));
    }
  }
}
