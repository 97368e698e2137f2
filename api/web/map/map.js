// The map is drawn from the study alone, with the open task's drawings on top.

import { failure } from "../core/outlet.js";
import { byId, element, fill } from "../dom.js";
import { Camera, linkedView, MOST_ZOOM } from "./camera.js";
import { addImage } from "./images.js";
import { showKey } from "./legend.js";
import { Pins } from "./pins.js";
import { collection, styleFor } from "./style.js";

/** @import { GeoJSONSource } from "maplibre-gl" */
/** @import { Cause } from "../core/state.js" */
/** @import { Point } from "../points.js" */
/** @import { Drawing, Shape } from "./overlay.js" */
/** @import { Layers, Mapped } from "./style.js" */

/** @typedef {Awaited<ReturnType<typeof createMap>>} StudyMap */

const WIDE = 900;
const LOST_TILES = "A part of the map did not load, so it may show too little. Check that routerisk still runs.";

/**
 * @param {Mapped} mapped
 * @param {number[]} bounds Across the 180th meridian, west is greater than east.
 */
export async function createMap(mapped, [west, south, east, north]) {
  const key = /** @type {HTMLDetailsElement} */ (byId("key"));
  const narrow = matchMedia(`(max-width: ${WIDE}px)`);
  key.open = !narrow.matches;
  narrow.onchange = () => (key.open = !narrow.matches); // On a tablet that is turned upright, it would hide the map.
  const padding = () => {
    if (narrow.matches) return { top: 55, right: 45, bottom: 25, left: 20 };
    const left = key.open ? key.offsetWidth + 30 : 30;
    return { top: 60, right: 50, bottom: 40, left };
  };
  /** @type {[number, number, number, number]} */
  const home = [west, south, west > east ? east + 360 : east, north];
  const view = new maplibregl.Map({
    container: "map",
    ...(linkedView() ?? { bounds: home }),
    style: { version: 8, sources: {}, layers: [] },
    attributionControl: false,
    dragRotate: false,
    doubleClickZoom: false,
    maxPitch: 0,
    maxZoom: MOST_ZOOM,
    renderWorldCopies: west > east,
  });
  view.touchZoomRotate.disableRotation();
  view.keyboard.disableRotation();
  // MapLibre takes markup for the credit, so the text is escaped first.
  const credit = element("span", mapped.study.credit).innerHTML;
  view.addControl(new maplibregl.AttributionControl({ compact: false, customAttribution: credit }));
  view.addControl(new maplibregl.NavigationControl({ showCompass: false }));
  view.addControl(new maplibregl.ScaleControl(), "bottom-right");
  view.on("styleimagemissing", ({ id }) => addImage(view, id));
  view.on("idle", () => {
    document.body.dataset.map = "idle";
  });
  view.on("render", () => {
    document.body.dataset.map = "drawing";
  });
  await view.once("style.load");

  const camera = new Camera(view, home, padding);
  const pins = new Pins(view);
  /** @type {Layers} */
  let layers = {};
  /** @type {Shape[]} */
  let shapes = [];
  /** @type {WeakSet<Drawing>} */
  const revealed = new WeakSet();

  function loadAgain() {
    fill(byId("map-failure"));
    view.setStyle(styleFor(mapped, layers, shapes, pins.arrange()), { diff: false });
  }

  function arrangePins() {
    /** @type {GeoJSONSource | undefined} */
    const room = view.getSource("room");
    room?.setData(collection(pins.arrange()));
  }

  view.on("moveend", arrangePins);
  key.addEventListener("toggle", arrangePins);
  view.on("error", () => fill(byId("map-failure"), failure(new Error(LOST_TILES), loadAgain)));

  return {
    /** This is MapLibre's own map. */
    view,
    camera,
    follow: (/** @type {Cause} */ cause) => camera.follow(cause),
    /**
     * @param {Layers} wanted
     * @param {Drawing[]} drawings The later ones lie on top.
     */
    show(wanted, drawings) {
      const groups = drawings.flatMap((drawing) => drawing.key ?? []);
      layers = wanted.givesWay && groups.length ? { ...wanted, score: "" } : wanted;
      shapes = drawings.flatMap((drawing) => drawing.shapes ?? []).filter((shape) => shape.geometry);
      pins.show(drawings.flatMap((drawing) => drawing.pins ?? []));
      showKey(mapped, layers, groups);
      view.setStyle(styleFor(mapped, layers, shapes, pins.arrange()));
      for (const drawing of drawings) {
        if (drawing.focus && !revealed.has(drawing)) camera.reveal(drawing.focus);
        revealed.add(drawing);
      }
      // The map says that it is idle again only after it has been drawn.
      document.body.dataset.map = "drawing";
      view.triggerRepaint();
    },
    /**
     * Call a function with the point of each click, and with the middle of the map on Enter.
     * @param {(point: Point) => void} pick
     */
    onPick(pick) {
      view.on("click", (event) => {
        if (event.originalEvent.target === view.getCanvas()) pick(event.lngLat.wrap().toArray());
      });
      view.getCanvas().addEventListener("keydown", (event) => {
        if (event.key === "Enter") pick(view.getCenter().wrap().toArray());
      });
    },
  };
}
