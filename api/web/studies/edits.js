// This module lists the flows, bans and accident rates that are set by hand.

import { button, element } from "../dom.js";
import { lengthInWords } from "./words.js";

/** @typedef {Application["ListedEdit"]} Edit */

/**
 * @param {Edit[]} edits
 * @param {{ remove?: (edit: Edit) => void, reveal?: (edit: Edit) => void }} actions
 */
export function editList(edits, { remove, reveal }) {
  const items = edits.map((edit) => {
    const { name, description, length_km: km } = edit;
    const title = reveal && edit.geometry ? button(name, () => reveal(edit), ".link") : element("strong", name);
    const label = `Remove from ${name}: ${description}`;
    return element(
      "li",
      element(
        "div",
        element("div", title, typeof km === "number" && element("span.quiet", `, ${lengthInWords(km)}`)),
        element("div", description),
        edit.edit.note && element("div.quiet", edit.edit.note),
        edit.on_map === false && element("p.warning", "The map has no such road. Remove this, or the build fails."),
      ),
      remove && button(["Remove", { ariaLabel: label }], () => remove(edit)),
    );
  });
  return element("ul.kept", items);
}
