// This field takes one kind of goods. What is typed goes to the service as it is, so nothing is chosen for the user.

import { ask, Refusal } from "../api.js";
import { Field, Unusable } from "../core/field.js";
import { button, element, fill } from "../dom.js";
import { explained } from "../results/terms.js";
import { combobox } from "./combobox.js";
import { displayIn, labelled } from "./inputs.js";
import { namedCargoes } from "./options.js";

/** @typedef {{ cargo: string, name: string }} Suggestion */

const MOST_CHARACTERS = 600;
const WHAT_TO_GIVE = "a name, a UN number, or a document’s line";
// A line goes on in the next if it ends in a comma or a colon, or if the next starts with a bracket or a comma.
const BREAK_WITHIN_A_LINE = /(?<=[,:])\s*\n\s*|\s*\n\s*(?=[(,])/g;

/**
 * Return the lines of a transport document. None is left out: one that names no goods is refused where it stands.
 * @param {string} text
 */
export function documentLines(text) {
  const lines = text.replace(/\r\n?/g, "\n").replace(BREAK_WITHIN_A_LINE, " ").split("\n");
  return lines.map((line) => line.replace(/\s+/g, " ").trim()).filter(Boolean);
}

/**
 * @param {string} text
 * @returns {Promise<Schemas["GoodsMatches"]>}
 */
function findGoods(text) {
  return ask({ path: "goods", query: { text } });
}

/** @param {Schemas["FoundGoods"]} goods */
function described({ name, labels, packing_groups: groups, tunnel_code, stand_in, remarks }) {
  const understood = [
    name,
    labels.length > 0 && `label ${labels.join(" + ")}`,
    groups.length > 0 && `packing group ${groups.join(" or ")}`,
    `tunnel code ${tunnel_code}`,
  ];
  const risk = stand_in ? `its risk is that of ${stand_in}.` : "no deaths are modelled for it.";
  return [
    element("div", element("strong", "Understood: "), explained(`${understood.filter(Boolean).join(", ")}.`)),
    element("div", element("strong", "Assumed: "), [risk, ...remarks].join(" ")),
  ];
}

/**
 * Return what a text may mean: the kinds of cargo whose names hold it, and the goods that the service finds.
 * @param {string} text
 * @param {Schemas["Choices"]} choices
 * @returns {Promise<{ matches: Suggestion[], remark?: string }>}
 */
async function suggestionsFor(text, choices) {
  const kinds = Object.entries(namedCargoes(choices)).map(([cargo, name]) => ({ cargo, name }));
  const fitting = kinds.filter(({ name }) => name.toLowerCase().includes(text.trim().toLowerCase()));
  try {
    const { matches, notices, total } = await findGoods(text);
    const all = [...matches, ...fitting.filter((kind) => matches.every(({ cargo }) => cargo !== kind.cargo))];
    if (total > matches.length) return { matches: all, remark: `${total} goods fit. Type more of the name.` };
    return { matches: all, remark: fitting.length ? "" : notices[0]?.text };
  } catch (error) {
    if (error instanceof Refusal) return { matches: fitting }; // The text may be half typed.
    throw error;
  }
}

/**
 * Return a field for goods. It suggests some as the user types, and says how the text is read.
 * @param {string} label
 * @param {string} key
 * @param {Schemas["Choices"]} choices
 * @returns {Field<string>}
 */
export function goodsField(label, key, choices, initial = "") {
  const { control, list } = combobox({
    label,
    placeholder: `Give ${WHAT_TO_GIVE}`,
    lookUp: (text) => suggestionsFor(text, choices),
    describe: ({ name, cargo }) => [name, cargo.startsWith("UN") && cargo.length < 12 ? cargo : ""],
    onpick({ cargo }) {
      control.value = cargo;
      field.set(cargo);
    },
    oncommit: (text) => field.set(text),
  });
  const display = displayIn(control);
  /** @type {string | undefined} */
  let explainedText;

  /** @type {Field<string>} */
  const field = new Field({
    label,
    key,
    initial,
    control,
    face: element("div.finder", labelled(label, control), list),
    parse(text) {
      if (!text.trim()) throw new Unusable(`Give ${WHAT_TO_GIVE}.`);
      return text.trim();
    },
    display(text) {
      display(text);
      if (text !== explainedText) explain();
    },
  });

  /** Say how the state's text is read. */
  async function explain() {
    const { text } = field;
    explainedText = text;
    fill(field.note);
    if (!text.trim()) return;
    try {
      const meant = (await findGoods(text)).matches.find((goods) => goods.is_exact);
      const unread = element("div.unread", `Not understood. Pick from the list, or give ${WHAT_TO_GIVE}.`);
      if (text === explainedText) fill(field.note, meant ? described(meant) : unread);
    } catch (error) {
      if (text !== explainedText) return;
      if (error instanceof Refusal) fill(field.note, element("div.unread", `Not understood: ${error.message}`));
      else fill(field.note, "These goods could not be looked up. ", button("Look again", explain));
    }
  }

  control.maxLength = MOST_CHARACTERS;
  control.addEventListener("focus", () => control.select());
  field.element.classList.add("wide");
  return field;
}
