// The views of a study's own risk share its notices. The serious ones are always in view, and the rest are folded away.

import { element, folded, list } from "../dom.js";
import { counted, listedNames } from "../wording.js";
import { assumptionShown, noticeShown } from "./caveats.js";

/** @typedef {{ notices: Schemas["Notice"][], assumptions: string[] }} Caveated */

/** @param {Caveated} answer */
export function seriousNotices({ notices }) {
  return notices.filter(({ level }) => level === "serious").map(noticeShown);
}

/**
 * Return a fold with the notices that are not serious, and the assumptions.
 * @param {Caveated} answer
 */
export function buildersNotes({ notices, assumptions }) {
  const lesser = notices.filter(({ level }) => level !== "serious");
  const cautions = lesser.filter(({ level }) => level === "caution").length;
  const counts = { caution: cautions, note: lesser.length - cautions, assumption: assumptions.length };
  const held = Object.entries(counts).flatMap(([noun, count]) => (count ? counted(count, noun) : []));
  if (!held.length) return null;
  return folded(
    ["Notes for whoever builds this study ", element("span.quiet", `(${listedNames(held)})`)],
    lesser.map(noticeShown),
    assumptions.length > 0 &&
      element("div.assumed", element("strong", "Assumed:"), list(assumptions.map(assumptionShown))),
  );
}

/**
 * Return the notices of an answer about a place. What the whole study says too is folded away, unless it is serious.
 * @param {Caveated} study
 * @param {Caveated} answer
 */
export function placeCaveats(study, { notices, assumptions }) {
  const isGeneral = (/** @type {Schemas["Notice"]} */ { text }) => study.notices.some((own) => own.text === text);
  return [
    seriousNotices(study),
    notices.filter((notice) => !isGeneral(notice)).map(noticeShown),
    buildersNotes({ notices: notices.filter(isGeneral), assumptions }),
  ];
}
