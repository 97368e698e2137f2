// These layers are the map's names and signs. The map places the later ones first, and leaves out what has no room.

import { kindOfPlace } from "../wording.js";
import { is, layer, shaped } from "./expressions.js";

/** @import { Layers } from "./style.js" */

const NEAR_ZOOM = 14.5; // From here on every vulnerable place is shown, and named if there is room.
const BY_RANK = { "symbol-sort-key": ["-", ["get", "rank"]] };
const BELOW_ITS_SIGN = { "icon-offset": [0, 19], "icon-padding": 1 };
const ALWAYS = { "icon-allow-overlap": true, "icon-padding": 1 };
const UPRIGHT = { "icon-rotation-alignment": "viewport" };

/**
 * @param {string} source
 * @param {string} name
 * @param {unknown} image
 * @param {object} layout
 * @param {{ filter?: unknown[], minzoom?: number, maxzoom?: number }} [limits]
 */
function symbols(source, name, image, layout, limits) {
  return layer(source, "symbol", {}, { name, layout: { "icon-image": image, ...layout }, ...limits });
}

/** @param {Layers} wanted */
export function namesAndSigns({ places, bans }) {
  const street = ["concat", "street ", ["get", "name"]];
  const town = ["concat", "town", ["get", "rank"], " ", ["get", "name"]];
  const kind = ["case", is("kind", "crowd"), kindOfPlace("crowd"), ["get", "kind"]];
  const place = ["concat", "place ", ["case", is("name", ""), kind, ["get", "name"]]];
  const rule = ["concat", "ban ", ["get", "sign"]];
  const onLine = { "symbol-placement": "line-center", ...UPRIGHT };
  const lines = shaped("LineString");
  const points = shaped("Point");
  const alongStreet = { "icon-rotate": ["get", "angle"], "icon-offset": [0, -12], ...BY_RANK };
  return [
    places && symbols("places", "far", "diamond", { "icon-size": 0.8 }, { minzoom: 11, maxzoom: NEAR_ZOOM }),
    symbols("labels", "streets", street, alongStreet),
    places && symbols("places", "names", place, BELOW_ITS_SIGN, { minzoom: NEAR_ZOOM }),
    bans && [
      symbols("bans", "rules at points", rule, BELOW_ITS_SIGN, { minzoom: 15.5, filter: points }),
      symbols("bans", "rules", rule, { ...onLine, "icon-offset": [0, 30] }, { minzoom: 14, filter: lines }),
      symbols("bans", "signs", "no-entry", { ...onLine, "icon-padding": 10 }, { filter: lines }),
      symbols("bans", "signs at points", "no-entry", { "icon-padding": 1 }, { filter: points }),
    ],
    places && symbols("places", "near", "diamond", ALWAYS, { minzoom: NEAR_ZOOM }),
    // A town's name moves up if its point has no room. Where it has, the name there keeps this one away.
    symbols("towns", "moved names", town, { "icon-padding": 3, "icon-offset": [0, -20], ...BY_RANK }),
    symbols("towns", "names", town, { "icon-padding": 3, ...BY_RANK }),
    symbols("room", "for pins", ["get", "image"], ALWAYS),
  ];
}
