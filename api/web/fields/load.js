// These fields say what is on board. Every cargo of a mixed load is in view, with no fold to open.

import { change, has } from "../core/state.js";
import { button, element, fill } from "../dom.js";
import { documentLines, goodsField } from "./goods.js";
import { choice, labelled, tick } from "./inputs.js";
import { fields, foldedFields, shownIf } from "./layout.js";
import { number } from "./numbers.js";
import { asWritten } from "./options.js";

const MOST_CARGOES = 20;
const TUNNEL_CODES = ["B", "C", "D", "E", "B/D", "B/E", "C/D", "C/E", "D/E", "B1000C", "C5000D", "(-)"];
const CARRIAGES = { "": "The strictest", tank: "Tanks", bulk: "Bulk", packages: "Packages" };
const POLLUTES = { "": "As its goods are known to", yes: "Yes", no: "No" };
const AMOUNT = { min: 0.001, max: 1e6, placeholder: "No exemption" };

/**
 * Return the fields of one cargo. The keys of the second end in "-2", and so on.
 * @param {Schemas["Choices"]} choices
 * @param {number} index
 */
function cargoFields(choices, index) {
  const suffix = index ? `-${index + 1}` : "";
  const of = index ? ` (cargo ${index + 1})` : "";
  const codes = { "": "That of the load", ...asWritten(TUNNEL_CODES) };
  const goods = goodsField(
    index ? `Cargo ${index + 1}` : "Load",
    `load${suffix}`,
    choices,
    index ? "" : "flammable-gas",
  );
  const details = {
    tunnelCode: choice(`Tunnel code${of}`, `tunnel_code${suffix}`, codes),
    isEmpty: tick(`Empty, uncleaned${of}`, `empty${suffix}`),
    quantity: number(`Small load, kg or litres${of}`, `quantity${suffix}`, AMOUNT),
    limited: number(`Limited quantities, kg gross${of}`, `limited${suffix}`, AMOUNT),
    explosive: number(`Net explosive mass, kg${of}`, `explosive${suffix}`, { max: 1e5, placeholder: "The most" }),
    pollutes: choice(`Pollutes water${of}`, `pollutes${suffix}`, POLLUTES),
  };
  const keys = [goods, ...Object.values(details)].map((field) => field.key);
  if (index) {
    const remove = () => change(Object.fromEntries(keys.map((key) => [key, null])));
    goods.element.classList.add("removable");
    goods.element.append(button(["×", { ariaLabel: `Remove cargo ${index + 1}` }], remove));
  }
  return { goods, details, keys };
}

/** @param {Schemas["Choices"]} choices */
export function loadFields(choices) {
  const cargoes = Array.from({ length: MOST_CARGOES }, (_, index) => cargoFields(choices, index));
  const carriage = choice("Carried in", "carriage", CARRIAGES);
  carriage.element.classList.add("wide");
  const onBoard = () => cargoes.filter(({ goods }, index) => index === 0 || has(goods.key));
  const nextFree = () => cargoes.slice(1).find(({ goods }) => !has(goods.key));

  function addCargo() {
    const goods = nextFree()?.goods;
    if (!goods) return;
    change({ [goods.key]: "" });
    goods.control.focus();
  }

  /**
   * @param {ReturnType<typeof cargoFields>} cargo
   * @param {string} place
   */
  function readCargo({ goods, details }, place) {
    const pollutes = details.pollutes.read(`${place}.water_polluting`);
    return {
      cargo: goods.read(`${place}.cargo`),
      carriage: carriage.read(`${place}.carriage`) || undefined,
      tunnel_code: details.tunnelCode.read(`${place}.tunnel_code`) || undefined,
      empty_uncleaned: details.isEmpty.read(`${place}.empty_uncleaned`) || undefined,
      quantity_kg_or_l: details.quantity.read(`${place}.quantity_kg_or_l`),
      limited_quantity_kg: details.limited.read(`${place}.limited_quantity_kg`),
      net_explosive_kg: details.explosive.read(`${place}.net_explosive_kg`),
      water_polluting: pollutes ? pollutes === "yes" : undefined,
    };
  }

  const pasted = element("textarea", { rows: 4, placeholder: "UN 1203 PETROL, 3, II, (D/E)" });
  const refusal = element("div.fault", { ariaLive: "polite" });
  const use = button("Use these as the load", () => takeLines(cargoes, pasted.value));
  const pasting = element("div.pasting", { hidden: true }, labelled("One line for each kind of goods", pasted), use);
  const opener = button(["Paste from the transport document", { ariaExpanded: "false" }], togglePasting, ".link");

  function togglePasting() {
    pasting.hidden = !pasting.hidden;
    opener.ariaExpanded = String(!pasting.hidden);
    if (!pasting.hidden) pasted.focus();
  }

  /**
   * Put a document's lines in some of the fields, in the place of all that those held.
   * @param {typeof cargoes} slots
   * @param {string} text
   */
  function takeLines(slots, text) {
    const lines = documentLines(text);
    if (!lines.length) return fill(refusal, "Paste at least one line.");
    if (lines.length > slots.length) return fill(refusal, `A load takes ${MOST_CARGOES} lines. Leave some out.`);
    const emptied = slots.flatMap(({ keys }) => keys.map((key) => [key, null]));
    const filled = lines.map((line, index) => [slots[index].goods.key, line]);
    fill(refusal);
    pasted.value = "";
    if (!pasting.hidden) togglePasting();
    change(Object.fromEntries([...emptied, ...filled]));
    opener.focus({ preventScroll: true });
  }

  // A text field would run several pasted lines together, so each goes to a field of its own.
  for (const cargo of cargoes) {
    cargo.goods.control.addEventListener("paste", (event) => {
      const text = event.clipboardData?.getData("text") ?? "";
      if (documentLines(text).length < 2) return;
      event.preventDefault();
      takeLines([cargo, ...cargoes.filter((other) => other !== cargo && !onBoard().includes(other))], text);
    });
  }

  const links = element("div.load-links", shownIf(nextFree, button("Add a cargo", addCargo, ".link")), opener);
  const adding = element("div.wide", links, pasting, refusal);
  const allDetails = cargoes.map(({ details }) => Object.values(details));
  return {
    /** These are the goods, for the grid of a form's main fields. */
    goods: cargoes.map(({ goods }) => goods),
    adding,
    more: foldedFields("Packing and amounts", fields(carriage, allDetails)),
    isMixed: () => onBoard().length > 1,
    /** Return the whole load, as a request takes it under "load". */
    read: () => onBoard().map((cargo, index) => readCargo(cargo, `load.${index}`)),
    /** Return the first cargo alone, for a request that takes only one at this place. */
    readFirst: (/** @type {string} */ place) => readCargo(cargoes[0], place),
  };
}
