// A drawing is what a task or a result puts on the map. It is plain data, which the map shows until the next update.

import { element } from "../dom.js";

/** @import { Map as MapLibre, Marker } from "maplibre-gl" */
/** @import { Point } from "../points.js" */

/** @typedef {{ type: string, coordinates: unknown[] }} Geometry */
/** @typedef {ReturnType<typeof shape>} Shape */
/** @typedef {string[]} KeyEntry This is a colour, a text, and perhaps a kind of swatch. */
/** @typedef {{ title: string, entries: KeyEntry[] }} KeyGroup */
/**
 * @typedef {object} Pin A click goes through a pin, unless it can be dragged or clicked.
 * @property {Point} point
 * @property {string} [text]
 * @property {string} [kind] These are its classes, as in ".ban".
 * @property {string} [title]
 * @property {(point: Point) => void} [ondrag]
 * @property {() => void} [onclick]
 */
/**
 * @typedef {object} Drawing
 * @property {Shape[]} [shapes]
 * @property {Pin[]} [pins]
 * @property {KeyGroup} [key]
 * @property {(Geometry | null)[]} [focus] The map brings these into view once, unless a link has set its view.
 */

/**
 * @param {Geometry | null} geometry
 * @param {string} colour
 */
export function shape(geometry, colour, { width = 2, opacity = 0, dashed = false } = {}) {
  return { type: "Feature", geometry, properties: { colour, width, opacity, dashed } };
}

/** These are the pins on a map. One that stays the same is left in place, so that an update cannot break a drag. */
export class Pins {
  #map;
  /** @type {Map<string, { marker: Marker, pin: Pin }>} */
  #placed = new Map();

  /** @param {MapLibre} map */
  constructor(map) {
    this.#map = map;
  }

  /** @param {Pin[]} pins */
  show(pins) {
    const wanted = new Map(pins.map((pin) => [JSON.stringify(pin), pin]));
    for (const [identity, { marker }] of this.#placed) {
      if (wanted.has(identity)) continue;
      marker.remove();
      this.#placed.delete(identity);
    }
    for (const [identity, pin] of wanted) {
      const marker = this.#placed.get(identity)?.marker ?? this.#add(identity, pin);
      this.#placed.set(identity, { marker, pin });
    }
  }

  /**
   * @param {string} identity
   * @param {Pin} pin
   */
  #add(identity, { point, text = "", kind = "", title = "", ondrag, onclick }) {
    const latest = () => this.#placed.get(identity)?.pin;
    const face = element(`div.pin${kind}`, { title, onclick: () => latest()?.onclick?.() }, text);
    face.classList.toggle("live", Boolean(ondrag ?? onclick));
    const marker = new maplibregl.Marker({ element: face, draggable: Boolean(ondrag) });
    marker.setLngLat(point).addTo(this.#map);
    marker.on("dragend", () => latest()?.ondrag?.(marker.getLngLat().toArray()));
    // A keyboard skips the pins, as the panel offers the same.
    face.ariaHidden = "true";
    face.tabIndex = -1;
    return marker;
  }
}
