// The authority's task is to choose the ADR category of a road tunnel.

import { Question } from "../core/question.js";
import { change } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice } from "../fields/inputs.js";
import { fields, placed, shownIf } from "../fields/layout.js";
import { number } from "../fields/numbers.js";
import { namedCargoes } from "../fields/options.js";
import { nameFaults, Rows, signButton } from "../fields/rows.js";
import { whole } from "../format.js";
import { textOf } from "../points.js";
import { paragraph } from "../results/finding.js";
import { categoriesCompared } from "../results/tunnel.js";
import { counted } from "../wording.js";

/** @import { Field } from "../core/field.js" */
/** @import { Context, Task } from "../core/page.js" */
/** @import { Pin } from "../map/overlay.js" */

const MOST_CARGOES = 50;
const ABOUT_COUNTS = "These replace the study’s flows. Give all that would use the tunnel if it were open to them.";
const ABOUT_CATEGORIES =
  "Each tunnel category keeps more dangerous goods out of a tunnel, and sends them round by other roads. " +
  "Pick one to see which category gives the least risk in all.";

/**
 * Return the rows in which the user gives the transports through the tunnel.
 * @param {Schemas["Choices"]} choices
 */
function countRows(choices) {
  const cargoes = namedCargoes(choices);

  /**
   * @param {string} key
   * @param {number} index
   */
  function countRow(key, index) {
    const cargo = choice("Cargo", key, cargoes, { initial: "", takesAny: true });
    const count = number("Transports a year", `${key}-count`, { max: 1e7 });
    const removal = signButton("×", `Remove count ${index + 1}`, () => rows.remove(index));
    nameFaults(`Count ${index + 1}`, [cargo, count]);
    return { element: element("div.adding", fields(cargo, count), removal), cargo, count };
  }

  /** @type {Rows<{ element: HTMLElement, cargo: Field<string>, count: Field<number | undefined> }>} */
  const rows = new Rows("through", MOST_CARGOES, countRow);
  const unused = () => Object.keys(cargoes).find((name) => rows.all.every(({ cargo }) => cargo.text !== name));
  const adding = button("Give your own count of a cargo", () => rows.add({ "": unused() ?? "" }), ".link");
  return {
    content: [rows.element, shownIf(() => rows.count, element("p.quiet.small", ABOUT_COUNTS)), shownIf(unused, adding)],
    /** Return the counts by cargo, or null while one is missing. */
    read() {
      /** @type {Record<string, number | undefined>} */
      const counts = {};
      for (const { cargo, count } of rows.all) {
        const name = cargo.read("") ?? "";
        if (name in counts) cargo.refuse("It is counted twice. Choose another, or remove one.");
        counts[name] = count.read(`transports_per_year.${name}`);
      }
      return Object.values(counts).includes(undefined) ? null : counts;
    },
  };
}

/**
 * @param {Context} context
 * @returns {Task}
 */
export function tunnels({ study, choices, map }) {
  if (!study.modes.road) return { form: element("p.hint", "This study has no roads, and so no road tunnels.") };
  const listedTunnels = () => listing.answer?.tunnels ?? [];
  const counts = countRows(choices);
  const tunnel = choice("Tunnel", "tunnel", options, { takesAny: true });

  /** @returns {Record<string, string>} */
  function options() {
    const titled = listedTunnels().map(({ source_id, name, length_m }) => [source_id, `${name}, ${whole(length_m)} m`]);
    const found = categories.answer?.tunnel;
    if (found && found.source_id !== tunnel.text) titled.push([tunnel.text, `${found.name}, as found on the map`]);
    return { "": "Pick one here or on the map", ...Object.fromEntries(titled) };
  }

  /** @param {Schemas["TunnelCategories"]} answer */
  function showList({ tunnels: all }) {
    if (!all.length)
      return { content: element("p.hint", "This study has no road tunnel long enough to need a category.") };
    return {
      content: shownIf(
        () => !tunnel.text,
        element("div", paragraph(`The map has ${counted(all.length, "road tunnel")}. ${ABOUT_CATEGORIES}`)),
      ),
    };
  }

  /** @type {Question<Schemas["TunnelCategories"]>} */
  const listing = new Question({
    title: "Finding the tunnels",
    request: () => ({ path: "tunnels", body: {} }),
    show: showList,
  });

  /** @type {Question<Schemas["TunnelCategories"]>} */
  const categories = new Question({
    title: "Comparing the categories",
    picks: ["category"],
    request() {
      const body = { tunnel: tunnel.read("tunnel"), transports_per_year: counts.read() };
      if (!body.transports_per_year) return "Enter the transports a year of each cargo, or remove it.";
      return body.tunnel ? { path: "tunnels", body, isLong: true } : null;
    },
    show: (answer, call) => categoriesCompared(answer, call, map),
  });

  /** @returns {Pin[]} */
  function pins() {
    return listedTunnels().flatMap(({ name, source_id, lat, lon }) => {
      if (lat === null || lon === null) return [];
      return { point: [lon, lat], text: "T", title: name, onclick: () => tunnel.set(source_id) };
    });
  }

  const hasAny = () => !listing.answer || listedTunnels().length > 0 || tunnel.text;
  return {
    form: [shownIf(hasAny, element("div", placed(tunnel), counts.content)), listing.element],
    results: [categories],
    details: [listing],
    layers: () => ({ score: "qra", mode: "road", givesWay: true }),
    marks: () => ({ pins: pins() }),
    click(point) {
      if (listedTunnels().length) change({ tunnel: textOf(point) });
    },
  };
}
