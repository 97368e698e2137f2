// These are the pins on the map. One that would cover another steps aside, and points back at its place.

import { element } from "../dom.js";
import { roomForLabel, roomForPin } from "./spacing.js";

/** @import { Map as MapLibre, Marker } from "maplibre-gl" */
/** @import { Pin } from "./overlay.js" */
/** @import { Box } from "./spacing.js" */

/** @typedef {{ marker: Marker, leader: HTMLElement, tag: HTMLElement }} Parts */

const NEVER_MOVED = ".spot, .corner";
const OVER_THE_MAP = "#key, #search input, .maplibregl-ctrl";
const SEEN_THROUGH = ".maplibregl-ctrl-scale, .maplibregl-ctrl-attrib";
const ROOM_STEP_PIXELS = 4;

/**
 * Return an element's box, from the corner of a frame.
 * @param {Element} part
 * @param {DOMRect} frame
 */
function boxOf(part, frame) {
  const { x, y, width, height } = part.getBoundingClientRect();
  return { x: x + width / 2 - frame.x, y: y + height / 2 - frame.y, width, height };
}

/** A pin that stays the same is left in place, so that an update cannot break a drag. */
export class Pins {
  #map;
  /** @type {Map<string, Parts & { pin: Pin }>} */
  #placed = new Map();

  /** @param {MapLibre} map */
  constructor(map) {
    this.#map = map;
  }

  /** @param {Pin[]} pins The later ones are the last to step aside. */
  show(pins) {
    const wanted = new Map(pins.map((pin) => [JSON.stringify(pin), pin]));
    const before = this.#placed;
    for (const [identity, { marker }] of before) {
      if (!wanted.has(identity)) marker.remove();
    }
    this.#placed = new Map();
    for (const [identity, pin] of wanted) {
      this.#placed.set(identity, { ...(before.get(identity) ?? this.#add(identity, pin)), pin });
    }
  }

  /** Move the pins and their labels clear of each other. Return points that keep names off them, and off the scale. */
  arrange() {
    const frame = this.#map.getContainer().getBoundingClientRect();
    const screen = boxOf(this.#map.getContainer(), frame);
    const isFixed = (/** @type {Parts} */ { marker }) => marker.getElement().matches(NEVER_MOVED);
    const inTurn = [...this.#placed.values()].reverse().sort((one, other) => +isFixed(other) - +isFixed(one));
    const sizes = inTurn.map(({ marker }) => marker.getElement().offsetWidth);
    /** @type {Box[]} */
    const taken = [];
    for (const [index, parts] of inTurn.entries()) {
      const { x, y } = this.#map.project(parts.marker.getLngLat());
      const own = { x, y, width: sizes[index], height: sizes[index] };
      taken.push(isFixed(parts) ? own : roomForPin(own, taken));
      this.#stepAside(parts, own, taken[index]);
    }
    const controls = [...document.querySelectorAll(OVER_THE_MAP)].map((part) => boxOf(part, frame));
    for (const [index, { tag, pin }] of inTurn.entries()) {
      if (!pin.label) continue;
      tag.hidden = false;
      const size = { width: tag.offsetWidth, height: tag.offsetHeight };
      const box = roomForLabel(size, taken[index], [...taken, ...controls], screen);
      tag.hidden = !box;
      if (!box) continue;
      tag.style.translate = `calc(${box.x - taken[index].x}px - 50%) calc(${box.y - taken[index].y}px - 50%)`;
      taken.push(box);
    }
    const signs = [...document.querySelectorAll(SEEN_THROUGH)].map((part) => boxOf(part, frame));
    return [...taken, ...signs].map((box) => this.#roomAt(box));
  }

  /**
   * @param {Parts} parts
   * @param {Box} from
   * @param {Box} to
   */
  #stepAside({ marker, leader }, from, to) {
    const right = to.x - from.x;
    const down = to.y - from.y;
    const radius = from.width / 2;
    marker.setOffset([right, down]);
    leader.hidden = to === from;
    leader.style.width = `${Math.hypot(right, down) - radius}px`;
    leader.style.transform = `rotate(${Math.atan2(-down, -right)}rad) translateX(${radius}px)`;
  }

  /** @param {Box} box */
  #roomAt({ x, y, width, height }) {
    const size = [width, height].map((pixels) => ROOM_STEP_PIXELS * Math.ceil((pixels + 1) / ROOM_STEP_PIXELS));
    const geometry = { type: "Point", coordinates: this.#map.unproject([x, y]).toArray() };
    return { type: "Feature", geometry, properties: { image: `room ${size.join(" ")}` } };
  }

  /**
   * @param {string} identity
   * @param {Pin} pin
   * @returns {Parts}
   */
  #add(identity, { point, text = "", kind = "", title = "", label = "", ondrag, onclick }) {
    const latest = () => this.#placed.get(identity)?.pin;
    const leader = element("span.leader");
    const tag = element("span.tag", { hidden: true }, label);
    const face = element(`div.pin${kind}`, { title, onclick: () => latest()?.onclick?.() }, text, leader, tag);
    face.classList.toggle("live", Boolean(ondrag ?? onclick));
    const marker = new maplibregl.Marker({ element: face, draggable: Boolean(ondrag) });
    marker.setLngLat(point).addTo(this.#map);
    marker.on("dragend", () => latest()?.ondrag?.(marker.getLngLat().wrap().toArray()));
    // A keyboard skips the pins, as the panel offers the same.
    face.ariaHidden = "true";
    face.tabIndex = -1;
    return { marker, leader, tag };
  }
}
