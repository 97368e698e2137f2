// Names are painted with the browser's own fonts and given to the map as images, so no font is downloaded.

const SCALE = 2;
const SIZE = 11;
const HALO = 3;
const LONGEST = 60;
const FONT = `500 ${SIZE * SCALE}px system-ui, sans-serif`;

/**
 * `id` is a colour, a space, and the text.
 * @param {import("maplibre-gl").Map} map
 * @param {string} id
 */
export function drawLabel(map, id) {
  const space = id.indexOf(" ");
  const colour = id.slice(0, space);
  const text = id.slice(space + 1).slice(0, LONGEST);
  const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  if (!pen) return;
  pen.font = FONT;
  const width = Math.ceil(pen.measureText(text).width) + 2 * HALO * SCALE;
  const height = (SIZE + 2 * HALO) * SCALE;
  Object.assign(pen.canvas, { width, height });
  Object.assign(pen, { font: FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  Object.assign(pen, { lineWidth: HALO * SCALE, strokeStyle: "#ffffffe6", fillStyle: colour });
  pen.strokeText(text, width / 2, height / 2);
  pen.fillText(text, width / 2, height / 2);
  map.addImage(id, pen.getImageData(0, 0, width, height), { pixelRatio: SCALE });
}
