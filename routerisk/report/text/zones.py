"""Planning zones are shown as tables, for a site and along a whole network."""

from collections.abc import Iterable, Iterator

from routerisk.exposure.town_finder import with_town
from routerisk.report.text.blocks import Block, Row, Table, continuing, table
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.criteria import Verdict
from routerisk.schemas.zones import ClassedArea, PlanningZones, SiteZone, ZonedPlace
from routerisk.wording import chance_a_year, listed, percentage

_MOST_NAMES = 4
_MOST_PLACES = 30
_AGAINST_THE_LIMIT: dict[Verdict, str] = {
    "acceptable": "within the limit",
    "alarp": "over the standard value",
    "intolerable": "OVER THE LIMIT",
}


def site_zones(answer: SiteAssessment) -> Iterator[Table]:
    """Yield the tables of the planning zones that a site lies in, and of its classes of building."""
    if answer.zones:
        headings = ["Zone", ">Of the\nsite", "What the plan must show"]
        yield table("Planning zones, before any measure", headings, map(_site_zone_row, answer.zones), spaced=True)
    if not answer.classes:
        return
    headings = ["Area", "Class", "Narrowest zone"]
    rows: list[Row] = [
        [area.name, f"{area.class_title}. {area.reason}", area.zone or "none"] for area in answer.classes
    ]
    if any(area.verdict for area in answer.classes):
        headings.append("Individual risk")
        for row, area in zip(rows, answer.classes, strict=True):
            row.append(_area_risk(area))
    yield table("Classes of building, before any measure", headings, rows)


def zones_in_brief(answer: SiteAssessment) -> list[str]:
    """Return a paragraph on the zones that a site lies in, if there are any. They ask something of any plan."""
    inside = [zone for zone in answer.zones if zone.share_of_site]
    if not inside:
        return []
    parts = [f"the {continuing(zone.name)} ({percentage(zone.share_of_site)} of the site)" for zone in inside]
    text = f"The plan reaches into {listed(parts)}."
    if answer.judged_by and answer.judged_by.foreign:
        text += " Those zones are a foreign yardstick too."
    else:
        text += " The planning rules ask more of it there, whatever the verdict."
    unsuitable = list(dict.fromkeys(name for zone in inside for name in zone.unsuitable))
    if unsuitable:
        text += f" Too near the route for its use: {listed(unsuitable, _MOST_NAMES)}."
    return [text]


def planning_zones(answer: PlanningZones) -> Iterator[Block]:
    """Describe the planning zones along a study's routes, and the vulnerable places in them."""
    if not answer.zones and not answer.places:
        yield "There are no planning zones to draw."
        return
    titles = {place.building_class: place.class_title for place in answer.places}
    rows = []
    for zone in answer.zones:
        places = "\n".join(f"{titles.get(name) or name}: {count}" for name, count in zone.places.items())
        where = f"{zone.name}, {zone.distance_m:g} m along {listed(zone.routes, _MOST_NAMES)}"
        rows.append([where, f"{zone.area_km2:,.2f}", places or "none", zone.must_show])
    yield table("Planning zones", ["Zone", ">km²", "Places in it", "What a plan must show"], rows, spaced=True)
    if answer.places:
        yield _places_table(answer.places[:_MOST_PLACES], len(answer.places))


def _places_table(places: Iterable[ZonedPlace], count: int) -> Table:
    title = "Vulnerable places in the zones, the nearest first"
    if count > _MOST_PLACES:
        title += f": {_MOST_PLACES} of {count:,}"
    rows = []
    for place in places:
        where = "none"
        if place.zone:
            where = f"{place.zone}: {place.distance_m:.0f} m from {place.route}"
        risk = chance_a_year(place.individual_risk_per_year)
        if place.verdict:
            risk += f", {_AGAINST_THE_LIMIT[place.verdict]}"
        kind = place.kind.replace("-", " ")
        rows.append([with_town(place.name or "unnamed", place.town), kind, place.class_title or "-", where, risk])
    return table(title, ["Place", "Kind", "Class", "Narrowest zone", "Individual risk"], rows)


def _site_zone_row(zone: SiteZone) -> Row:
    name = f"{zone.name}, {zone.distance_m:g} m"
    if not zone.share_of_site:
        return [name, "none", "Nothing: the site lies outside it."]
    must_show = zone.must_show
    if zone.unsuitable:
        must_show += f" Out of place here: {listed(zone.unsuitable, _MOST_NAMES)}."
    return [f"{name} along {listed(zone.routes, _MOST_NAMES)}", percentage(zone.share_of_site), must_show]


def _area_risk(area: ClassedArea) -> str:
    if area.verdict is None or area.individual_risk_per_year is None or area.limit_per_year is None:
        return "-"
    risk = chance_a_year(area.individual_risk_per_year)
    text = f"{risk}: {_AGAINST_THE_LIMIT[area.verdict]} of {chance_a_year(area.limit_per_year)}."
    if area.verdict == "acceptable":
        return text
    return f"{text} {area.rule}"
