// These small parts are common to the screens that manage studies.

import { button, element, fill, keepingPlace, messageOf } from "../dom.js";

/**
 * Return a function that draws into an element, unless it was last drawn from the same facts.
 * So asking the service again takes no button from under the user's finger.
 * @param {HTMLElement} part
 */
export function drawerOf(part) {
  /** @type {string | undefined} */
  let drawnFrom;
  return (/** @type {unknown} */ facts, /** @type {() => unknown} */ content) => {
    if (JSON.stringify([facts]) === drawnFrom) return;
    drawnFrom = JSON.stringify([facts]);
    keepingPlace(part, () => fill(part, content()));
  };
}

/**
 * Return a link that looks like a button.
 * @param {unknown} content
 * @param {string} href
 * @param {string} kind These are further classes, as in ".main".
 */
export function linkButton(content, href, kind = "") {
  return element(`a.button${kind}`, { href }, content);
}

/** @param {unknown} error */
export function alertOf(error) {
  return element("p.error", { role: "alert" }, messageOf(error));
}

/** A write cannot be cancelled once it is sent, so this shows only that it goes on, and then how it went. */
export class Writing {
  element = element("div", { role: "status" });

  /**
   * Do a write, unless one is under way, and show what it returns or why it failed.
   * @param {string} title
   * @param {() => Promise<unknown>} work
   */
  async run(title, work) {
    if (this.element.ariaBusy === "true") return;
    this.element.ariaBusy = "true";
    fill(this.element, element("p.quiet", `${title}…`));
    fill(this.element, await work().catch(alertOf));
    this.element.ariaBusy = "false";
  }

  clear() {
    fill(this.element);
  }
}

/**
 * Return a form that Enter or its submit button sends.
 * @param {() => unknown} send
 * @param {...unknown} content
 */
export function form(send, ...content) {
  const made = element("form", content);
  made.onsubmit = (event) => {
    event.preventDefault();
    send();
  };
  return made;
}

/** @param {string} text */
export function submitButton(text, kind = ".main") {
  return element(`button${kind}`, { type: "submit" }, text);
}

/**
 * Open a dialog over the page. It is removed when it closes.
 * @param {string} title
 * @param {(close: () => void) => unknown} content
 */
export function openDialog(title, content) {
  const dialog = element("dialog", { ariaLabel: title }, element("h2", title));
  const close = () => dialog.close();
  dialog.append(element("div", content(close)));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Ask before a write. The dialog stays open if the write fails, and says why.
 * @param {{ title: string, content: unknown, action: string, isFinal?: boolean }} question
 * @param {() => Promise<unknown>} write
 */
export function confirmWrite({ title, content, action, isFinal = false }, write) {
  const writing = new Writing();
  openDialog(title, (close) => {
    const agree = submitButton(action);
    agree.classList.toggle("final", isFinal);
    // What cannot be undone must not be a stray Enter away.
    const cancel = button(["Cancel", { autofocus: isFinal }], close);
    const send = () => writing.run("Working", () => write().then(close));
    return form(send, content, writing.element, element("div.buttons", agree, cancel));
  });
}
