// These names are known to every module of the page when its types are checked.

import type * as MapLibre from "maplibre-gl";
import type { components } from "../../build/service";

declare global {
  /** These are the service's requests and answers, as in Schemas["Routes"]. They are generated from its OpenAPI. */
  type Schemas = components["schemas"];

  /** The page loads MapLibre GL JS with a script tag. */
  const maplibregl: typeof MapLibre;
}
