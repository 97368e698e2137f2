"""A site request is written as a site file, which can be assessed again, and a site's map as GeoJSON."""

import json
from pathlib import Path
from typing import Any

import tomli_w

from routerisk.errors import InputError
from routerisk.export.writing import replacing, require_ending
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.site import Site


def site_file(site: Site, study_folder: str) -> str:
    """Return the TOML text of a site. If the site takes its lines from a study, the text names `study_folder`."""
    values = _without_nulls(site.model_dump(exclude_unset=True))
    comment = "# Assess it with: routerisk site site.toml\n"
    if site.study:
        values["study"] = study_folder
        comment += "# Keep it beside the study's folder, or give that folder's path as `study`.\n"
    return comment + tomli_w.dumps(values)


def write_site_map(answer: SiteAssessment, path: Path) -> None:
    """Write a drawn site's areas, sources, contours and planning zones, with the answer's warnings."""
    require_ending(path, [".geojson"])
    if answer.map is None:
        raise InputError(f"{path}: a site of rectangles lies nowhere, and so has no map. Give its people as areas.")
    collection = answer.map | {"name": answer.name, "warnings": answer.worded_for("plain").warnings}
    with replacing(path) as draft:
        draft.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")


def _without_nulls(value: Any) -> Any:
    """Return a JSON value without the nulls in it, since TOML has none."""
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_without_nulls(item) for item in value if item is not None]
    return value
