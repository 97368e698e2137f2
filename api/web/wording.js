// This module puts figures of risk into words for a lay reader. It says the same as routerisk/wording.py.

const NAMED_SIZES = /** @type {const} */ ([
  [1e12, "trillion"],
  [1e9, "billion"],
  [1e6, "million"],
]);
const BEYOND_WORDS = 1e15;
const RARE = 1 / 1.5; // Below this many deaths, "one death in about 2 years" reads better than "0.5 deaths a year".
const TWO_DIGITS = { maximumSignificantDigits: 2 };
/** @type {Record<string, string>} */
const LINES = { road: "roads", rail: "railways", waterway: "waterways", pipeline: "pipelines" };

/**
 * @param {number} value
 * @param {Intl.NumberFormatOptions} options
 */
function written(value, options) {
  return value.toLocaleString("en", { roundingMode: "halfEven", ...options });
}

/**
 * Return a positive number to two significant digits, such as "0.35", "1,700" or "4.2 million".
 * @param {number} value
 */
export function roundNumber(value) {
  const rounded = Number(written(value, { ...TWO_DIGITS, useGrouping: false }));
  if (!(rounded < BEYOND_WORDS)) return "1,000 trillion or more";
  for (const [size, name] of NAMED_SIZES) {
    if (rounded >= size) return `${written(rounded / size, TWO_DIGITS)} ${name}`;
  }
  return written(rounded, TWO_DIGITS);
}

/**
 * Return the analyst's figure that follows the words, such as "5.9e-4". A figure from 0.01 up is written out.
 * @param {number} value
 */
export function scientific(value) {
  if (value === 0 || value >= 0.01) return roundNumber(value);
  return value.toExponential(1).replace(".0e", "e");
}

/**
 * @param {number} expected
 * @param {string} unit
 * @param {boolean} figure
 */
function deaths(expected, unit, figure) {
  if (expected <= 0) return "no deaths";
  if (roundNumber(expected) === "1") return `about one death a ${unit}`;
  if (expected >= RARE) return `about ${roundNumber(expected)} deaths a ${unit}`;
  const words = `one death in about ${roundNumber(1 / expected)} ${unit}s`;
  if (figure) return `${words} (${scientific(expected)} a ${unit})`;
  return words;
}

/**
 * Return expected fatalities a year as "one death in about 1,700 years (5.9e-4 a year)".
 * @param {number} expected
 */
export function deathsAYear(expected, { figure = true } = {}) {
  return deaths(expected, "year", figure);
}

/**
 * Return the expected fatalities of one trip as "one death in about 4.2 million trips (2.4e-7 a trip)".
 * @param {number} expected
 */
export function deathsATrip(expected, { trip = "trip", figure = true } = {}) {
  return deaths(expected, trip, figure);
}

/**
 * Return a chance as "1 in 10 million". No chance at all is "nil".
 * @param {number} chance
 */
export function oneIn(chance) {
  if (chance <= 0) return "nil";
  if (chance >= RARE) return written(Math.min(chance, 1), { style: "percent" });
  return `1 in ${roundNumber(1 / chance)}`;
}

/**
 * Return a yearly chance as "1 in 10 million a year". With `figure`, "(1e-7)" follows.
 * @param {number} chance
 */
export function chanceAYear(chance, { figure = false } = {}) {
  if (chance <= 0) return "nil";
  if (figure) return `${oneIn(chance)} a year (${scientific(chance)})`;
  return `${oneIn(chance)} a year`;
}

/**
 * Return a positive share in per cent, with as many digits as it deserves.
 * @param {number} share
 */
export function percentage(share) {
  if (share < 0.001) return "under 0.1%";
  if ((share >= 0.1 && share < 0.99) || share >= 1) return written(share, { style: "percent" });
  if (share >= 0.9995) return "over 99.9%";
  return written(share, { style: "percent", minimumFractionDigits: 1 });
}

/**
 * Return what a risk does, to follow its name: "falls by 31%", "rises to 7 times what it was" and the like.
 * @param {number} before
 * @param {number} after
 */
export function changeInWords(before, after) {
  if (Math.abs(after - before) <= 1e-6 * Math.max(before, after)) return "stays the same";
  if (before <= 0) return "rises from nothing";
  if (after <= 0) return "falls to nothing";
  const ratio = after / before;
  if (ratio < 1) return `falls by ${percentage(1 - ratio)}`;
  if (ratio >= 3) return `rises to ${roundNumber(ratio)} times what it was`;
  return `rises by ${percentage(ratio - 1)}`;
}

/**
 * Return a whole count with its noun, such as "1 trip", "1,200 trips" or, with `plural`, "3 people".
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun, plural = `${noun}s`) {
  const number = written(count, { maximumFractionDigits: 0 });
  if (number === "1") return `1 ${noun}`;
  return `${number} ${plural}`;
}

/**
 * Return names as "A, B and C". Those after the first `most` are counted, as in "A, B and 4 more".
 * @param {string[]} names
 */
export function listedNames(names, most = Infinity) {
  const shown = names.slice(0, most);
  if (names.length > most) shown.push(`${written(names.length - most, {})} more`);
  if (shown.length < 2) return shown.join("");
  return `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

/**
 * Return a name with its town, as in "Flevoweg, Kampen".
 * @param {{ name: string, town?: string | null }} place
 */
export function withTown({ name, town }) {
  if (!town || name === town || name.endsWith(`, ${town}`)) return name;
  return `${name}, ${town}`;
}

/**
 * Return what the lines of some modes are called, as in "roads and railways".
 * @param {string[]} modes
 */
export function linesOf(modes) {
  return listedNames(modes.map((mode) => LINES[mode]));
}

/**
 * Return what the kind of a vulnerable place is called.
 * @param {string} kind
 */
export function kindOfPlace(kind) {
  if (kind === "crowd") return "crowded place";
  return kind.replaceAll("-", " ");
}

/**
 * Return a vulnerable place with its kind, town and distance, as in "De Regenboog (school, Kampen) at 10 m".
 * @param {Schemas["NearbyPlace"]} place
 */
export function placeInWords({ name, kind, town, distance_m }) {
  const at = `at ${written(distance_m, { maximumFractionDigits: 0 })} m`;
  if (name) return `${name} (${withTown({ name: kindOfPlace(kind), town })}) ${at}`;
  if (town) return `an unnamed ${kindOfPlace(kind)} (${town}) ${at}`;
  return `an unnamed ${kindOfPlace(kind)} ${at}`;
}
