// An outlet is where some work appears: first its progress, with a way to cancel, and then its result or its failure.

import { Refusal, save } from "../api.js";
import { button, element, fill, messageOf } from "../dom.js";

/** @import { Call, Control } from "../api.js" */

const SLOW_MS = 1500;

/**
 * Return an alert about a failure. Unless the service refused the request itself, it offers to try again.
 * @param {unknown} error
 * @param {() => void} retry
 */
export function failure(error, retry) {
  const canRetry = !(error instanceof Refusal);
  return element(
    "div.error",
    element("p", { role: "alert" }, messageOf(error)),
    canRetry && button("Try again", retry),
  );
}

export class Outlet {
  #status = element("div.status", { role: "status" });
  /** @type {AbortController | undefined} */
  #running;
  body = element("div.result");
  element = element("div.outlet", this.#status, this.body);

  stop() {
    this.#running?.abort();
  }

  /**
   * Stop any work, and show this instead.
   * @param {...unknown} content
   */
  show(...content) {
    this.stop();
    this.element.ariaBusy = "false";
    fill(this.#status);
    fill(this.body, content);
    this.element.style.minHeight = "";
  }

  /**
   * Empty the outlet, and show that work goes on. Return what the work needs to tell its progress and to be stopped.
   * @param {string} title
   * @param {() => void} cancel
   * @param {string} [whySlow] This is shown if the work takes long.
   * @returns {Control}
   */
  begin(title, cancel, whySlow) {
    const height = this.element.offsetHeight;
    this.show();
    this.element.style.minHeight = `${height}px`; // The panel must not jump while it waits.
    this.element.ariaBusy = "true";
    this.#running = new AbortController();
    const { signal } = this.#running;
    const stage = element("span", `${title}…`);
    const bar = element("progress", { ariaLabel: title });
    fill(this.#status, element("div.working", stage, bar, button("Cancel", cancel)));
    setTimeout(() => {
      if (whySlow && !signal.aborted) this.#status.append(element("p.quiet", whySlow));
    }, SLOW_MS);
    return {
      signal,
      progress(name, done) {
        stage.textContent = `${name}…`;
        if (done) bar.value = done;
        else bar.removeAttribute("value");
      },
    };
  }

  /**
   * Do an errand, such as reading or saving a file, and show what it returns. A result needs a `Question` instead.
   * @param {string} title
   * @param {(control: Control) => Promise<unknown>} work
   */
  async run(title, work) {
    const control = this.begin(title, () => this.show());
    const content = await work(control).catch((error) => failure(error, () => this.run(title, work)));
    if (!control.signal.aborted) this.show(content);
  }
}

/**
 * Return buttons that save a result as files. Each repeats the very call that gave the result.
 * @param {Call} call
 * @param {Record<string, string>} formats This maps each button's text to the format that ends the file's path.
 * @param {Call["query"]} [picked] This names the part of the result that is picked, such as one of its routes.
 */
export function downloads(call, formats, picked = {}) {
  const outlet = new Outlet();
  const buttons = Object.entries(formats).map(([text, format]) => {
    const fileCall = { ...call, path: `${call.path}/${format}`, query: { ...call.query, ...picked } };
    return button(text, () => outlet.run("Making the file", ({ signal }) => save(fileCall, signal)));
  });
  return [element("div.buttons", buttons), outlet.element];
}
