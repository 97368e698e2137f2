// These names are known to every module of the page when its types are checked.

import type * as MapLibre from "maplibre-gl";
import type { components as applicationComponents } from "../../build/application";
import type { components } from "../../build/service";

declare global {
  /** These are the service's requests and answers, as in Schemas["Routes"]. They are generated from its OpenAPI. */
  type Schemas = components["schemas"];

  /** These are the requests and answers of the application's own calls, about the folder of studies. */
  type Application = applicationComponents["schemas"];

  /** The page loads MapLibre GL JS with a script tag. */
  const maplibregl: typeof MapLibre;
}
