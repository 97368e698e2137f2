// This module draws TRANS's likelihood-consequence diagram.

import { titled } from "../format.js";
import { INK } from "../map/colours.js";
import { captioned, svg } from "./chart.js";

const GRADES = 10;
const WIDE = 33;
const HIGH = 20;
const LEFT = 36;
/** @type {Record<string, string>} */
const SHORT = { "flammable-liquid": "FL", "flammable-gas": "FG", "toxic-liquid": "TL", "toxic-gas": "TG" };

/** @param {Schemas["TransProfile"]} profile */
export function transDiagram(profile) {
  const grades = Array.from({ length: GRADES }, (_, index) => index + 1);
  const x = (/** @type {number} */ grade) => LEFT + (grade - 0.5) * WIDE;
  const y = (/** @type {number} */ grade) => (GRADES - grade + 0.5) * HIGH;
  const carried = Object.entries(profile.cargo).filter(([, own]) => own.likelihood_grade);
  const cells = grades.flatMap((across) =>
    grades.map((up) => {
      const here = carried
        .filter(([, own]) => own.consequence_grade === across && own.likelihood_grade === up)
        .map(([name]) => SHORT[name]);
      const box = { x: x(across) - WIDE / 2, y: y(up) - HIGH / 2, width: WIDE, height: HIGH, stroke: "#fff" };
      const squeezed = here.length > 1 ? { textLength: WIDE - 3, lengthAdjust: "spacingAndGlyphs" } : {};
      return svg(
        "g",
        {},
        svg("rect", {
          ...box,
          fill: here.length ? INK : `hsl(${52 - 0.45 * across * up} 90% ${92 - 0.34 * across * up}%)`,
        }),
        svg("text", { class: "on", x: x(across), y: y(up) + 4, ...squeezed }, here.join(" ")),
      );
    }),
  );
  /** @type {(at: Record<string, string | number>, content: string | number) => SVGElement} */
  const text = (at, content) => svg("text", { "text-anchor": "middle", ...at }, String(content));
  const picture = svg(
    "svg",
    { viewBox: `0 0 380 ${GRADES * HIGH + 36}` },
    ...cells,
    ...grades.flatMap((grade) => [
      text({ x: x(grade), y: GRADES * HIGH + 14 }, grade),
      text({ x: LEFT - 10, y: y(grade) + 4 }, grade),
    ]),
    text({ x: x(5.5), y: GRADES * HIGH + 31 }, "Consequence grade"),
    text({ transform: `translate(10 ${y(5.5)}) rotate(-90)` }, "Likelihood grade"),
  );
  const key = carried.map(([name, own]) => [
    INK,
    `${SHORT[name]}: ${titled(name)}, ${own.likelihood_grade} × ${own.consequence_grade}`,
    "none",
  ]);
  return captioned(
    `TRANS score ${profile.score}: likelihood and consequence`,
    picture,
    key.length ? key : [[INK, "Nothing is known to pass here.", "none"]],
  );
}
