// The map gives a point as [longitude, latitude]. People and addresses write it as "latitude,longitude".

/** @typedef {[number, number]} Point */

/**
 * Return the point that a text gives, or null if it gives none.
 * @param {string} text
 * @returns {Point | null}
 */
export function pointOf(text) {
  const [, lat, lon] = /^\s*([+-]?\d+(?:\.\d+)?)\s*[, ]\s*([+-]?\d+(?:\.\d+)?)\s*$/.exec(text) ?? [];
  if (!lat || Math.abs(Number(lat)) > 90 || Math.abs(Number(lon)) > 180) return null;
  return [Number(lon), Number(lat)];
}

/** @param {Point} point */
export function textOf([lon, lat]) {
  return `${Number(lat.toFixed(6))},${Number(lon.toFixed(6))}`;
}
