// Names, signs and hatchings are painted by the browser and given to the map as images, so no font is downloaded.
// An image's id is its kind, a space, and what that kind needs to know.

import { BANS, INK, PLACES, ZONES } from "./colours.js";

/** @typedef {CanvasRenderingContext2D} Pen */

const SCALE = 2;
const HALO = 3;
const LONGEST = 60;
/** @type {Record<string, { size: number, weight: number, colour: string }>} */
const LETTERINGS = {
  street: { size: 11, weight: 500, colour: "#48505a" },
  place: { size: 11, weight: 500, colour: PLACES },
  ban: { size: 11, weight: 600, colour: BANS },
  town0: { size: 11, weight: 650, colour: "#565f6a" },
  town1: { size: 13, weight: 650, colour: INK },
  town2: { size: 15, weight: 700, colour: INK },
  town3: { size: 16, weight: 700, colour: INK },
};
const HATCH_PIXELS = 24;

/**
 * Give a pen an empty canvas of a size in the screen's pixels.
 * @param {Pen} pen
 * @param {number} width
 * @param {number} height
 */
function resize(pen, width, height) {
  Object.assign(pen.canvas, { width: width * SCALE, height: height * SCALE });
  pen.scale(SCALE, SCALE);
}

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {(typeof LETTERINGS)[string]} lettering
 */
function paintName(pen, text, { size, weight, colour }) {
  const font = `${weight} ${size}px system-ui, sans-serif`;
  pen.font = font;
  const width = Math.ceil(pen.measureText(text).width) + 2 * HALO;
  const height = size + 2 * HALO;
  resize(pen, width, height);
  Object.assign(pen, { font, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  Object.assign(pen, { lineWidth: HALO + 1, strokeStyle: "#fffffff0", fillStyle: colour });
  pen.strokeText(text, width / 2, height / 2);
  pen.fillText(text, width / 2, height / 2);
}

/** @param {Pen} pen */
function paintDiamond(pen) {
  resize(pen, 14, 14);
  const outline = new Path2D("M7 1 13 7 7 13 1 7Z");
  Object.assign(pen, { fillStyle: PLACES, strokeStyle: "#fff", lineWidth: 1.4 });
  pen.fill(outline);
  pen.stroke(outline);
}

/** @param {Pen} pen */
function paintNoEntry(pen) {
  resize(pen, 16, 16);
  Object.assign(pen, { fillStyle: BANS, strokeStyle: "#fff", lineWidth: 1.4 });
  pen.arc(8, 8, 7, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
  pen.fillStyle = "#fff";
  pen.fillRect(3.5, 6.6, 9, 2.8);
}

/**
 * Paint slanting lines. Those of a finer hatching cover those of a coarser one, so zones may lie on each other.
 * @param {Pen} pen
 * @param {number} gap
 */
function paintHatching(pen, gap) {
  resize(pen, HATCH_PIXELS, HATCH_PIXELS);
  Object.assign(pen, { strokeStyle: ZONES, lineWidth: 0.8 });
  for (let x = 0; x <= 2 * HATCH_PIXELS; x += gap) {
    pen.moveTo(x + 1, -1);
    pen.lineTo(x - HATCH_PIXELS - 1, HATCH_PIXELS + 1);
  }
  pen.stroke();
}

/**
 * @param {import("maplibre-gl").Map} map
 * @param {string} id
 */
export function addImage(map, id) {
  const [kind, ...words] = id.split(" ");
  const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  if (!pen) return;
  if (kind === "diamond") paintDiamond(pen);
  else if (kind === "no-entry") paintNoEntry(pen);
  else if (kind === "hatching") paintHatching(pen, Number(words[0]));
  else if (kind === "room") resize(pen, Number(words[0]), Number(words[1]));
  else paintName(pen, words.join(" ").slice(0, LONGEST), LETTERINGS[kind]);
  map.addImage(id, pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height), { pixelRatio: SCALE });
}
