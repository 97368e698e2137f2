// This module finds room on the screen for pins and their labels, so that none covers another.

/** @typedef {{ x: number, y: number, width: number, height: number }} Box This has its middle at x and y. */

const MOST_RINGS = 5;
const GAP_PIXELS = 2;

/**
 * @param {Box} box
 * @param {Box[]} taken
 */
function isFree(box, taken) {
  return taken.every(
    (other) =>
      2 * Math.abs(box.x - other.x) >= box.width + other.width ||
      2 * Math.abs(box.y - other.y) >= box.height + other.height,
  );
}

/**
 * @param {Box} box
 * @param {Box} screen
 */
function isWithin(box, screen) {
  return (
    2 * Math.abs(box.x - screen.x) <= screen.width - box.width &&
    2 * Math.abs(box.y - screen.y) <= screen.height - box.height
  );
}

/**
 * Return a pin's box at the nearest free spot. It stays where it is if that is free, or if nothing near it is.
 * @param {Box} pin
 * @param {Box[]} taken
 */
export function roomForPin(pin, taken) {
  if (isFree(pin, taken)) return pin;
  for (let ring = 1; ring <= MOST_RINGS; ring++) {
    const radius = ring * (pin.width + GAP_PIXELS);
    const spots = 8 * ring;
    for (let spot = 0; spot < spots; spot++) {
      const angle = (2 * Math.PI * spot) / spots;
      const moved = { ...pin, x: pin.x + radius * Math.sin(angle), y: pin.y - radius * Math.cos(angle) };
      if (isFree(moved, taken)) return moved;
    }
  }
  return pin;
}

/**
 * Return a label's box on a free side of its pin, wholly on the screen. It is undefined if there is no such side.
 * @param {{ width: number, height: number }} label
 * @param {Box} pin
 * @param {Box[]} taken
 * @param {Box} screen
 */
export function roomForLabel({ width, height }, pin, taken, screen) {
  const across = (pin.width + width) / 2 + GAP_PIXELS;
  const up = (pin.height + height) / 2 + GAP_PIXELS;
  const sides = [
    [0, -up],
    [across, 0],
    [-across, 0],
    [0, up],
    [across, -up],
    [-across, -up],
    [across, up],
    [-across, up],
  ];
  const boxes = sides.map(([right, down]) => ({ x: pin.x + right, y: pin.y + down, width, height }));
  return boxes.find((box) => isWithin(box, screen) && isFree(box, taken));
}
