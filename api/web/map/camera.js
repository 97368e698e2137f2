// The camera keeps the map's view in the state. A view that a link gives is shown as it is, whatever results arrive.

import { amend, declare, drop, get, has } from "../core/state.js";

/** @import { Map as MapLibre, PaddingOptions } from "maplibre-gl" */
/** @import { Cause } from "../core/state.js" */
/** @import { Point } from "../points.js" */
/** @import { Geometry } from "./overlay.js" */

export const MOST_ZOOM = 19;
const RESULT_ZOOM = 17;
const STREET_ZOOM = 16;
const WIDEST_FOUND_ZOOM = 11;
const SMALLEST_PIXELS = 60; // A result that is smaller than this on the screen is zoomed in on.

declare("view");

/** Return the view in the state, or null if it has none. */
export function linkedView() {
  if (!has("view")) return null;
  const [zoom, lat, lon] = get("view").split(",").map(Number);
  if (zoom >= -2 && zoom <= MOST_ZOOM && Math.abs(lat) <= 85 && Math.abs(lon) <= 360) {
    return { zoom, center: /** @type {Point} */ ([lon, lat]) };
  }
  drop("view");
  return null;
}

/**
 * Return the bounds of some shapes, within half a turn of a longitude. They may so run on past 180°.
 * @param {(Geometry | null)[]} geometries
 * @param {number} nearLon
 */
function boundsOf(geometries, nearLon) {
  const numbers = geometries.flatMap((geometry) => geometry?.coordinates.flat(4) ?? []).map(Number);
  const bounds = new maplibregl.LngLatBounds();
  for (let index = 0; index < numbers.length; index += 2) {
    const turns = Math.round((nearLon - numbers[index]) / 360);
    bounds.extend([numbers[index] + 360 * turns, numbers[index + 1]]);
  }
  return bounds;
}

export class Camera {
  #map;
  #home;
  #padding;
  #isHeldByLink = false;
  #isChosen = false;

  /**
   * @param {MapLibre} map
   * @param {[number, number, number, number]} home These are the bounds of the whole study.
   * @param {() => PaddingOptions} padding
   */
  constructor(map, home, padding) {
    this.#map = map;
    this.#home = home;
    this.#padding = padding;
    map.on("moveend", () => {
      const { lat, lng } = map.getCenter();
      amend({ view: [map.getZoom().toFixed(2), lat.toFixed(6), lng.toFixed(6)].join() });
    });
    for (const event of /** @type {const} */ (["mousedown", "touchstart", "movestart"])) {
      map.on(event, ({ originalEvent }) => {
        if (originalEvent) this.#isChosen = true;
      });
    }
  }

  /** @param {Cause} cause */
  follow({ kind }) {
    if (kind === "user") this.#isHeldByLink = false;
    if (kind !== "link") return;
    const view = linkedView();
    this.#isHeldByLink = view !== null;
    this.#isChosen = view !== null;
    this.#map.resize(); // The tabs change the map's height before MapLibre has begun to watch it.
    if (view) this.#map.jumpTo(view);
    else this.#map.fitBounds(this.#home, { padding: this.#padding(), animate: false });
  }

  /**
   * Bring a result into view. Once the user has chosen a view, the map moves only if the result cannot be seen in it.
   * @param {(Geometry | null)[]} geometries
   */
  reveal(geometries) {
    const bounds = boundsOf(geometries, this.#map.getCenter().lng);
    if (bounds.isEmpty() || this.#isHeldByLink) return;
    const corners = [bounds.getSouthWest(), bounds.getNorthEast()];
    const isInSight = corners.every((corner) => this.#map.getBounds().contains(corner));
    const pixels = this.#map.project(corners[0]).dist(this.#map.project(corners[1]));
    if (!this.#isChosen || !isInSight || pixels < SMALLEST_PIXELS) this.zoomTo(geometries);
  }

  /** @param {(Geometry | null)[]} geometries */
  zoomTo(geometries) {
    const bounds = boundsOf(geometries, this.#map.getCenter().lng);
    if (bounds.isEmpty()) return;
    const isTiny = bounds.getSouthWest().distanceTo(bounds.getNorthEast()) < 100;
    const maxZoom = isTiny ? MOST_ZOOM : RESULT_ZOOM;
    this.#map.fitBounds(bounds, { padding: this.#padding(), maxZoom, maxDuration: 1200 });
  }

  /** @param {Point} center */
  flyTo(center, zoom = STREET_ZOOM) {
    this.#isChosen = true;
    this.#map.flyTo({ center, zoom, maxDuration: 1500 });
  }

  /**
   * Fly to a point, and show as much of the bounds round it as can still be read.
   * @param {Point} point
   * @param {number[]} bounds
   */
  flyToFound(point, [west, south, east, north]) {
    const corners = { type: "MultiPoint", coordinates: [west, south, east, north] };
    const fitting = this.#map.cameraForBounds(boundsOf([corners], point[0]), { padding: 50 })?.zoom ?? STREET_ZOOM;
    this.flyTo(point, Math.min(Math.max(fitting, WIDEST_FOUND_ZOOM), RESULT_ZOOM));
  }
}
