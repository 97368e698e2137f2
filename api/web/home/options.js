// Some files need a word on how to read them, such as their layer or their coordinate system.

import { element, fill, folded } from "../dom.js";
import { labelled } from "../fields/inputs.js";
import { alertOf, form, submitButton } from "../studies/parts.js";
import { numberAsTyped, selectOf, typedNumber } from "./controls.js";

/** @import { Change } from "./input.js" */

/** @typedef {NonNullable<Application["RoleDescription"]["options"]>[number]} Option */
/** @typedef {{ label: string, control: HTMLElement, read: () => unknown }} OptionField */

/**
 * @param {string} label
 * @param {string} value
 * @param {(text: string) => unknown} parse
 * @returns {OptionField}
 */
function typed(label, value, parse, placeholder = "") {
  const control = element("input", { value, placeholder, autocomplete: "off" });
  return { label, control, read: () => parse(control.value.trim()) };
}

/**
 * @param {string} label
 * @param {number | null | undefined} share
 */
function percentage(label, share) {
  return typed(label, numberAsTyped(share && 100 * share), (text) => {
    const value = typedNumber(text.replace("%", ""), { min: 0, max: 100 });
    return value && value / 100;
  });
}

/** @param {string} text */
function noDataValues(text) {
  const values = text.split(";").filter((part) => part.trim());
  if (!values.length) return null;
  return values.map((part) => typedNumber(part, { min: -1e39, max: 1e39 }));
}

/**
 * Return the field for an option, or null if this file leaves nothing to choose.
 * @param {Option} option
 * @param {Application["Preview"]} preview
 * @returns {OptionField | null}
 */
function fieldOf(option, { file: { choices = {} }, head: { layers = [] } }) {
  switch (option) {
    case "layer": {
      if (layers.length < 2) return null;
      const control = selectOf([["", "Choose…"], ...layers.map((layer) => [layer, layer])]);
      control.value = choices.layer ?? "";
      return { label: "Layer", control, read: () => control.value || null };
    }
    case "encoding":
      if (layers.length) return null;
      return typed(
        "Encoding, if letters come out wrong",
        choices.encoding ?? "",
        (text) => text || null,
        "Found; or windows-1250",
      );
    case "crs":
      return typed("Coordinate system", choices.crs ?? "", (text) => text || null, "The file’s own; or EPSG:28992");
    case "no_data":
      return typed(
        "Values that mean no data",
        (choices.no_data ?? []).map(numberAsTyped).join("; "),
        noDataValues,
        "None; or -1; -99",
      );
    case "cell_m":
      return typed("Each point is a square of, m", numberAsTyped(choices.cell_m), (text) =>
        typedNumber(text, { min: 1, max: 100_000 }),
      );
    case "heavy_share":
      return percentage("Lorries, % of the counted traffic", choices.heavy_share);
    case "dangerous_share":
      return percentage("Dangerous goods, % of the lorries", choices.dangerous_share);
  }
}

/**
 * Return a fold with the options of a file. It is open if one is set, or if the file has a fault that one may mend.
 * @param {Application["Preview"]} preview
 * @param {Application["RoleDescription"]} kind
 * @param {(change: Change) => void} choose
 */
export function readingOptions(preview, { options = [] }, choose) {
  const fields = options.flatMap((option) => {
    const field = fieldOf(option, preview);
    return field ? [{ option, ...field }] : [];
  });
  if (!fields.length) return null;
  const refusal = element("div");

  function apply() {
    try {
      fill(refusal);
      choose(Object.fromEntries(fields.map(({ option, read }) => [option, read()])));
    } catch (error) {
      fill(refusal, alertOf(error));
    }
  }

  const faces = fields.map(({ label, control }) => labelled(label, control));
  const fold = folded(
    "How to read it",
    form(apply, element("div.fields", faces), refusal, element("div.buttons", submitButton("Read it so", ""))),
  );
  const isSet = options.some((option) => (preview.file.choices?.[option] ?? null) !== null);
  fold.open = isSet || Boolean(preview.fault && !preview.fault.unmatched?.length);
  return fold;
}
