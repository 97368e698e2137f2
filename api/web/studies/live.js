// A live study is one study of the application's folder, as the service last described it.

import { address, ask, Refusal } from "../api.js";

/** @import { Call } from "../api.js" */

/** @typedef {Application["StudyEntry"]} Entry */

const POLL_MS = 700;
const RETRY_MS = 2000;

/**
 * Return the path of the application's calls about a study.
 * @param {string} name
 */
export function pathOf(name) {
  return `studies/${encodeURIComponent(name)}`;
}

export class LiveStudy {
  /** @type {(() => void)[]} */
  #followers = [];
  #timer = 0;
  #timesAsked = 0;
  #signal;
  /** This says why the entry could not be read again, if that is so. @type {unknown} */
  fault;

  /**
   * @param {Entry} entry
   * @param {string} root This leads from the page to the list of studies.
   * @param {AbortSignal} [signal] This ends the watch on the study.
   */
  constructor(entry, root, signal) {
    this.entry = entry;
    this.root = root;
    this.#signal = signal;
    // Another tab may have changed the study while this one was in the background.
    addEventListener("focus", () => this.refresh(), { signal });
    this.#schedule();
  }

  /** This is the address of the screen with the study's inputs. */
  get inputsAddress() {
    return `${this.root}#study=${encodeURIComponent(this.entry.name)}`;
  }

  /**
   * Return a call about this study.
   * @param {string} path This follows the study's own path, as in "/edits".
   * @returns {Call}
   */
  call(path) {
    return { root: this.root, path: pathOf(this.entry.name) + path };
  }

  /** @param {string} path */
  address(path) {
    return address(this.call(path));
  }

  /**
   * Change something about the study, read its entry again, and return the answer to the change.
   * @template Answer
   * @param {Call["write"]} write
   * @param {string} path
   * @param {object} [body]
   * @returns {Promise<Answer>}
   */
  async write(write, path, body) {
    try {
      return await ask({ ...this.call(path), write, body });
    } finally {
      await this.refresh();
    }
  }

  /**
   * Call a function now, and whenever the entry has been read again.
   * @param {() => void} follower
   */
  follow(follower) {
    this.#followers.push(follower);
    follower();
  }

  /** Read the entry again. While a build runs, or the service is away, that goes on by itself. */
  async refresh() {
    if (this.#signal?.aborted) return;
    const turn = ++this.#timesAsked;
    let { entry } = this;
    let fault;
    try {
      entry = await ask(this.call(""));
    } catch (error) {
      fault = error;
    }
    if (turn !== this.#timesAsked || this.#signal?.aborted) return;
    this.entry = entry;
    this.fault = fault;
    for (const follower of this.#followers) follower();
    this.#schedule();
  }

  #schedule() {
    clearTimeout(this.#timer);
    if (this.fault instanceof Refusal) return;
    if (this.fault) this.#timer = setTimeout(() => this.refresh(), RETRY_MS);
    else if (this.entry.build?.state === "running") this.#timer = setTimeout(() => this.refresh(), POLL_MS);
  }
}
