// This module formats figures and names for the page.

export const NOBODY = "no mapped people within reach";

/** @param {number | null | undefined} value */
export function figure(value) {
  if (value === null || value === undefined) return "–";
  if (value === 0 || value >= 100) return whole(value);
  if (value >= 0.01) return String(Number(value.toPrecision(3)));
  return value.toExponential(1);
}

/** @param {number} value */
export function whole(value) {
  return Math.round(value).toLocaleString("en");
}

/** @param {number} share */
export function percent(share) {
  if (share > 0 && share < 0.005) return "<1%";
  return `${whole(100 * share)}%`;
}

/**
 * @param {number | null} before
 * @param {number | null} after
 */
export function change(before, after) {
  if (before === null || after === null || Math.abs(after - before) <= 1e-6 * before) return "–";
  if (after > 100 * before) return "new";
  const share = Math.abs(after / before - 1);
  const sign = after > before ? "+" : "−";
  if (share < 0.0005) return "≈ 0%";
  if (share < 0.1) return `${sign}${(100 * share).toFixed(1)}%`;
  return `${sign}${percent(share)}`;
}

/**
 * Turn a name such as "flammable-gas" into "Flammable gas".
 * @param {string} name
 */
export function titled(name) {
  return (name[0].toUpperCase() + name.slice(1))
    .replace(/[-_]/g, " ")
    .replace(/\b(bleve|lng)\b/i, (word) => word.toUpperCase());
}

/**
 * Say how some expected fatalities divide between the groups. It is empty if no road user is among them.
 * @param {Schemas["ByGroup"] | null} groups
 */
export function groupShares(groups) {
  if (!groups?.road_users) return "";
  const share = groups.road_users / (groups.neighbours + groups.road_users);
  return `${percent(1 - share)} beside the road, ${percent(share)} in other vehicles`;
}
