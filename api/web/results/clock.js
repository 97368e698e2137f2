// These functions word times. The service gives the study's local time, which is shown as it is in any time zone.

/** @type {Intl.DateTimeFormatOptions} */
const DAY = { weekday: "long", day: "numeric", month: "long", timeZone: "UTC" };

/** @param {string} moment */
export function clockTime(moment) {
  return moment.slice(11, 16);
}

/**
 * Return a moment's day, as in "Monday 1 March".
 * @param {string} moment
 */
export function dayOf(moment) {
  return new Date(`${moment.slice(0, 10)}T12:00Z`).toLocaleDateString("en-GB", DAY);
}

/**
 * Return a duration as in "2 h 5 min".
 * @param {number} seconds
 */
export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
