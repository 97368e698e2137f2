// These settings of a study are no files: its place, its residents, its country, its criteria and its method.

import { button, element, folded } from "../dom.js";
import { labelled } from "../fields/inputs.js";
import { titled, whole } from "../format.js";
import { startBuild } from "../studies/building.js";
import { form, submitButton, Writing } from "../studies/parts.js";
import { numberAsTyped, selectOf, typedNumber } from "./controls.js";
import { ABOUT_PLACES } from "./new.js";

/** @import { LiveStudy } from "../studies/live.js" */

const METHODS = [
  ["", "The usual (RBM II)"],
  ["rbm2", "RBM II, the Dutch method"],
  ["swedish-physics", "Swedish physics"],
  ["biotra", "BIOTRA"],
];

/**
 * Return a field for one typed setting. It is kept when the user leaves it, so none seems set while it is not.
 * @param {LiveStudy} study
 * @param {string} label
 * @param {() => string} kept This returns the setting as the study has it.
 * @param {(text: string) => Promise<unknown>} keep This keeps it, and returns what to say then.
 */
function typedSetting(study, label, kept, keep) {
  const control = element("input", { autocomplete: "off", maxLength: 300 });
  const writing = new Writing();
  const send = () => writing.run("Saving", () => keep(control.value.trim()));
  /** @type {string | undefined} */
  let displayed;
  control.onchange = send;
  study.follow(() => {
    if (kept() !== displayed) control.value = kept();
    displayed = kept();
  });
  return [form(send, element("div.line", labelled(label, control), submitButton("Set", ""))), writing.element];
}

/** @param {LiveStudy} study */
export function placeSetting(study) {
  const writing = new Writing();
  const download = () => writing.run("Starting", () => startBuild(study, { refresh: true }));
  const again = button("Download the map again, and rebuild", download);
  study.follow(() => {
    again.hidden = !study.entry.place || study.entry.state !== "ready";
  });
  const keep = (/** @type {string} */ text) => study.write("PATCH", "", { place: text || null }).then(() => null);
  return [
    typedSetting(study, "Or name a place", () => study.entry.place ?? "", keep),
    element("p.quiet.small", ABOUT_PLACES),
    again,
    writing.element,
  ];
}

/** @param {LiveStudy} study */
export function residentsSetting(study) {
  /** @param {string} text */
  async function keep(text) {
    const residents = typedNumber(text, { min: 1, max: 1e9, whole: true });
    await study.write("PATCH", "", { residents });
    return residents && element("p.quiet", `The map’s homes will be scaled to ${whole(residents)} residents.`);
  }
  return typedSetting(
    study,
    "Or give the residents of the whole map",
    () => numberAsTyped(study.entry.residents),
    keep,
  );
}

/**
 * @param {LiveStudy} study
 * @param {Application["Roles"]} offered
 * @param {boolean} canWrite
 */
export function settingsCard(study, offered, canWrite) {
  const writing = new Writing();

  /**
   * @param {string} label
   * @param {"country" | "criteria_set" | "method"} key
   * @param {string[][]} options
   */
  function setting(label, key, options) {
    const control = selectOf(options);
    control.disabled = !canWrite;
    control.onchange = () =>
      writing.run("Saving", () => study.write("PATCH", "", { [key]: control.value || null }).then(() => null));
    study.follow(() => {
      const value = study.entry[key] ?? "";
      if (![...control.options].some((option) => option.value === value)) control.add(new Option(value, value));
      control.value = value;
    });
    return labelled(label, control);
  }

  const countries = Object.entries(offered.countries).sort(([, one], [, other]) => one.localeCompare(other));
  const criteria = Object.entries(offered.criteria_sets).map(([name, title]) => [name, titled(title)]);
  const fields = element(
    "div.fields",
    setting("Country whose road rules apply", "country", [["", "Where the map lies"], ...countries]),
    setting("Criteria that judge the risk", "criteria_set", [["", "The country’s usual"], ...criteria]),
    setting("Method for the effects", "method", METHODS),
  );
  return folded("Settings: country, criteria and method", element("div.card", fields, writing.element));
}
