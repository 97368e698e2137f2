// This field takes one kind of goods. What is typed goes to the service as it is, so nothing is chosen for the user.

import { ask } from "../api.js";
import { Field, Unusable } from "../core/field.js";
import { button, element, fill } from "../dom.js";
import { displayIn, labelled } from "./inputs.js";
import { namedCargoes } from "./options.js";

const PAUSE_MS = 200;
const MOST_CHARACTERS = 600;
const WHAT_TO_GIVE = "a name, a UN number, or a document’s line";

/** @param {Schemas["FoundGoods"]} goods */
function described({ name, labels, tunnel_code, stand_in }) {
  const risk = stand_in ? `risk as ${stand_in}` : "fatalities not modelled";
  return `${name}: label ${labels.join(", ")}, tunnel code ${tunnel_code}, ${risk}`;
}

/**
 * Return a field for goods. It suggests some as the user types, and says how the text is read.
 * @param {string} label
 * @param {string} key
 * @param {Schemas["Choices"]} choices
 * @returns {Field<string>}
 */
export function goodsField(label, key, choices, initial = "") {
  const control = element("input", { autocomplete: "off", maxLength: MOST_CHARACTERS });
  const suggestions = element("datalist");
  const display = displayIn(control);
  /** @type {string | undefined} */
  let lookedUp;
  let timer = 0;

  const field = new Field({
    label,
    key,
    initial,
    control,
    face: element("div", labelled(label, control), suggestions),
    parse(text) {
      if (!text.trim()) throw new Unusable(`Give ${WHAT_TO_GIVE}.`);
      return text.trim();
    },
    display(text) {
      display(text);
      if (control.value.trim() !== lookedUp) lookUp();
    },
  });

  /** @param {Schemas["FoundGoods"][]} matches */
  function suggest(matches) {
    const found = matches.filter(({ cargo }) => cargo !== lookedUp);
    const usual = Object.entries({ ...namedCargoes(choices), ...choices.un_numbers });
    const options = new Map([...found.map(({ cargo, name }) => /** @type {const} */ ([cargo, name])), ...usual]);
    suggestions.replaceChildren(...[...options].map(([cargo, name]) => new Option(name, cargo)));
    const meant = matches.find((goods) => goods.is_exact);
    fill(field.note, meant && described(meant));
  }

  async function lookUp() {
    const typed = control.value.trim();
    lookedUp = typed;
    suggest([]);
    if (!typed) return;
    try {
      /** @type {Schemas["GoodsMatches"]} */
      const { matches } = await ask({ path: "goods", query: { text: typed } });
      if (typed === lookedUp) suggest(matches);
    } catch {
      if (typed === lookedUp) fill(field.note, "These goods could not be looked up. ", button("Look again", lookUp));
    }
  }

  suggestions.id = `${field.note.id}-suggestions`;
  control.placeholder = `Give ${WHAT_TO_GIVE}`;
  control.setAttribute("list", suggestions.id);
  control.onfocus = () => control.select();
  control.onchange = () => field.set(control.value.trim());
  control.oninput = () => {
    fill(field.note);
    lookedUp = undefined;
    clearTimeout(timer);
    timer = setTimeout(lookUp, PAUSE_MS);
  };
  field.element.classList.add("wide");
  return field;
}
