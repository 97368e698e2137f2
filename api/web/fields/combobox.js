// A combobox, as ARIA describes it, is a text box with a list of matches to pick from.

import { failure } from "../core/outlet.js";
import { element, fill } from "../dom.js";
import { counted } from "../wording.js";

/**
 * @template Match
 * @typedef {object} ComboboxParts
 * @property {string} label
 * @property {string} placeholder
 * @property {(text: string) => Promise<{ matches: Match[], remark?: string }>} lookUp The remark goes under the list.
 * @property {(match: Match) => [string, string]} describe This returns a match's name, and what stands beside it.
 * @property {(match: Match) => void} onpick
 * @property {(text: string) => void} [oncommit] This takes a text that was typed, and not picked from the list.
 *   Without it, Enter picks the first match.
 */

const PAUSE_MS = 200;
let boxCount = 0;

/**
 * Return a text box, and the list that goes under it. Both belong in one element of the class "finder".
 * @template Match
 * @param {ComboboxParts<Match>} parts
 */
export function combobox({ label, placeholder, lookUp, describe, onpick, oncommit }) {
  const id = `combobox-${boxCount++}`;
  const control = element("input", { role: "combobox", ariaLabel: label, placeholder, maxLength: 200 });
  const options = element("ul", { id, role: "listbox", ariaLabel: "Matches" });
  const note = element("div.quiet");
  const spoken = element("div.unseen", { ariaLive: "polite" });
  const popup = element("div.matches", options, note);
  /** @type {Match[]} */
  let matches = [];
  let active = -1;
  let timer = 0;
  /** This counts the searches and the closings, so that a late answer is not shown. */
  let turn = 0;

  /** @param {number} position */
  function activate(position) {
    active = position;
    [...options.children].forEach((option, index) => (option.ariaSelected = String(index === active)));
    const option = options.children[active];
    if (!option) return control.removeAttribute("aria-activedescendant");
    control.setAttribute("aria-activedescendant", option.id);
    option.scrollIntoView({ block: "nearest" });
  }

  /**
   * @param {Match[]} found
   * @param {unknown} [remark]
   */
  function offer(found, remark) {
    matches = found;
    const items = found.map((match, index) => {
      const [name, about] = describe(match);
      const properties = { id: `${id}-${index}`, role: "option", onclick: () => pick(match) };
      return element("li", properties, element("span", name), " ", element("span.quiet", about));
    });
    fill(options, items);
    fill(note, remark);
    fill(
      spoken,
      found.length > 0 && `${counted(found.length, "match", "matches")}. `,
      typeof remark === "string" && remark,
    );
    options.hidden = !found.length;
    popup.hidden = !found.length && !remark;
    control.ariaExpanded = String(found.length > 0);
    activate(-1);
  }

  function close() {
    clearTimeout(timer);
    turn++;
    offer([]);
  }

  /** @param {Match} match */
  function pick(match) {
    close();
    onpick(match);
  }

  /** Show what fits the text in the box. Return the matches, unless the box has moved on meanwhile. */
  async function search() {
    clearTimeout(timer);
    const ownTurn = ++turn;
    if (!control.value.trim()) return offer([]);
    try {
      const { matches: found, remark } = await lookUp(control.value);
      if (ownTurn !== turn) return;
      offer(found, remark);
      return found;
    } catch (error) {
      if (ownTurn === turn) offer([], failure(error, search));
    }
  }

  function commit() {
    if (!oncommit) return;
    close();
    oncommit(control.value.trim());
  }

  async function enter() {
    if (active >= 0) return pick(matches[active]);
    if (oncommit) return commit();
    const best = (await search())?.[0];
    if (best) pick(best);
  }

  control.autocomplete = "off";
  control.spellcheck = false;
  control.ariaAutoComplete = "list";
  control.setAttribute("aria-controls", id);
  control.onchange = commit;
  control.oninput = () => {
    activate(-1);
    clearTimeout(timer);
    timer = setTimeout(search, PAUSE_MS);
  };
  control.onkeydown = (event) => {
    if (event.isComposing || !["ArrowDown", "ArrowUp", "Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Enter") enter();
    else if (event.key === "Escape") close();
    else if (!matches.length) search();
    else if (event.key === "ArrowDown") activate((active + 1) % matches.length);
    else activate((Math.max(active, 0) + matches.length - 1) % matches.length);
  };
  for (const part of [control, popup]) {
    part.addEventListener("focusout", (event) => {
      const next = /** @type {FocusEvent} */ (event).relatedTarget;
      if (next !== control && !(next instanceof Node && popup.contains(next))) close();
    });
  }
  popup.onmousedown = (event) => event.preventDefault(); // The box must keep the focus, or it commits a half-typed text.
  offer([]);
  return { control, list: [popup, spoken] };
}
