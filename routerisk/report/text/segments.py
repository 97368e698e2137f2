"""One segment's profile is shown as tables: what it is, what a transport on it risks, and its TRANS grades."""

from collections.abc import Iterable, Iterator, Mapping

from routerisk.exposure.town_finder import with_town
from routerisk.methods.trans.categories import stand_in_sentences
from routerisk.report.text.blocks import Block, Row, Table, format_figure, format_verdict, table
from routerisk.report.text.leads import place_in_words
from routerisk.schemas.criteria import JudgedBy, RiskKind, Verdict
from routerisk.schemas.study import ByGroup, CargoRisk, FnCurve, NearbyPlace, SegmentProfile, TransCargo, TransProfile

_FN_POINTS = (1, 10, 100, 1000)


def format_verdicts(verdicts: Mapping[str, Verdict], judged_by: JudgedBy | None, risk: RiskKind) -> str:
    """Return the verdict by the criteria that count, and then those by the other sets."""
    if judged_by is None or not verdicts:
        return ""
    text = judged_by.in_brief(verdicts, risk)
    others = [name for name in verdicts if name != judged_by.name]
    if others:
        compared = "; ".join(f"{judged_by.label(risk, name)}: {format_verdict(verdicts[name])}" for name in others)
        text += f". For comparison, {compared}"
    return text


def format_groups(fatalities: ByGroup | None) -> str:
    """Return each group's share of some expected fatalities. It is empty if no road user is among them."""
    if fatalities is None or not fatalities.road_users:
        return ""
    share = fatalities.road_users / (fatalities.neighbours + fatalities.road_users)
    return f"{1 - share:.0%} beside the road, {share:.0%} in other vehicles"


def format_places(places: Iterable[NearbyPlace]) -> str:
    """Return each place's name with its kind, its town and its distance."""
    return "; ".join(map(place_in_words, places))


def describe_segment(segment: SegmentProfile, distance_m: float, judged_by: JudgedBy | None) -> Iterator[Block]:
    """Describe a segment that lies at this distance from the point that was asked about."""
    yield _overview_table(segment, distance_m, judged_by)
    yield _per_transport_table(segment)
    yield _unit_risk_table(segment)
    if segment.societal_risk and segment.societal_risk.fn_curve.fatalities:
        yield _fn_table(segment.societal_risk.fn_curve)
    yield _trans_criteria_table(segment.trans)
    yield _trans_grades_table(segment.trans)
    yield from stand_in_sentences(segment.trans_stand_ins)


def _overview_table(segment: SegmentProfile, distance_m: float, judged_by: JudgedBy | None) -> Table:
    harm = ""
    if segment.expected_harm_m2_per_km_year is not None:
        harm = f"{format_figure(segment.expected_harm_m2_per_km_year)} weighted m² per km-year"
    verdicts = ""
    if segment.societal_risk:
        verdicts = format_verdicts(segment.societal_risk.verdicts, judged_by, "societal")
        if verdicts and segment.traffic:
            verdicts += ". That is for the people beside the road"
    texts = {
        segment.mode.title(): f"{segment.source_id}, {segment.length_m:.0f} m: {', '.join(_traits(segment))}",
        "Class": _road_class(segment),
        "Width": segment.width_explained or "",
        "Traffic": _traffic(segment),
        "Rules": ", ".join(f"{key}={value}" for key, value in segment.rules.items()),
        "Expected fatalities": f"{format_figure(segment.expected_fatalities_per_km_year)} per km-year",
        "Who bears them": format_groups(segment.expected_fatalities_by_group),
        "Harm to nature": harm,
        "Driven by": ", ".join(f"{part.scenario} ({part.cargo}) {part.share:.0%}" for part in segment.scenarios[:4]),
        "Its kilometre": verdicts,
        "Nearest places": format_places(segment.vulnerable_places[:5]),
    }
    rows = [[label, text] for label, text in texts.items() if text]
    return table(f"Segment {segment.id}: {with_town(segment.name, segment.town)}, {distance_m:.0f} m away", [], rows)


def _traffic(segment: SegmentProfile) -> str:
    traffic = segment.traffic
    if traffic is None:
        return ""
    origin = "by your count" if traffic.origin == "user" else "assumed for its kind"
    where = " on this carriageway" if segment.divided else ""
    return f"{traffic.vehicles_per_day:,.0f} vehicles a day{where}, {traffic.heavy_share:.0%} of them heavy, {origin}"


def _road_class(segment: SegmentProfile) -> str:
    """Return a road's class with its reason, and its type. Other modes have neither."""
    if segment.mode != "road":
        return ""
    return f"{segment.rate_class_explained}; by road type, {segment.road_type}"


def _traits(segment: SegmentProfile) -> list[str]:
    """Return a few words on each thing that sets a segment's accident rate or its risk."""
    traits = [segment.kind]
    if segment.accident_rate_origin == "user":
        traits.append("your accident rate")
    elif segment.mode != "road":
        traits.append(f"rate for {segment.rate_class}")
    traits.append(f"{segment.land_use} land")
    if segment.speed_limit_kph:
        traits.append(f"{segment.speed_limit_kph:.0f} km/h")
    if segment.zone:
        traits.append(f"zone of {segment.zone}")
    if segment.divided:
        traits.append("divided")
    if segment.tunnel:
        traits.append("tunnel")
    return traits


def _per_transport_table(segment: SegmentProfile) -> Table:
    title = "One transport on this segment"
    if segment.mode == "pipeline":
        title = "A year's use of this segment"
    headings = [
        "Cargo",
        ">Transports\na year",
        ">Release\nprobability",
        ">Fatalities\nby day",
        ">Fatalities\nby night",
        ">Worst\ncase",
        ">Harm to\nnature, m²",
    ]
    return table(title, headings, [_per_transport_row(cargo, risk) for cargo, risk in segment.cargo.items()])


def _per_transport_row(cargo: str, risk: CargoRisk) -> Row:
    figures = [
        risk.transports_per_year,
        risk.release_probability,
        risk.expected_fatalities.day,
        risk.expected_fatalities.night,
        max(risk.worst_case_fatalities.day, risk.worst_case_fatalities.night),
        risk.expected_harm_m2,
    ]
    return [cargo, *map(format_figure, figures)]


def _unit_risk_table(segment: SegmentProfile) -> Table:
    distances_m = next(iter(segment.cargo.values())).unit_individual_risk
    rows = [
        [cargo, format_figure(risk.unit_societal_risk), *map(format_figure, risk.unit_individual_risk.values())]
        for cargo, risk in segment.cargo.items()
    ]
    return table(
        "Given an accident, beside the line: unit societal risk, and unit individual risk by distance",
        ["Cargo", ">Fatalities", *(f">{metres} m" for metres in distances_m)],
        rows,
    )


def _fn_table(curve: FnCurve) -> Table:
    rows = [
        [format_figure(fatalities), format_figure(frequency)]
        for fatalities, frequency in zip(curve.fatalities, curve.frequency, strict=True)
        if fatalities in _FN_POINTS
    ]
    return table("FN curve of its kilometre, for the people beside it", [">N or more die", ">A year"], rows)


def _trans_criteria_table(profile: TransProfile) -> Table:
    rows = [
        [name.replace("_", " "), criterion.class_, f"{criterion.score:g}", criterion.origin, criterion.meaning]
        for name, criterion in profile.criteria.items()
    ]
    headings = ["Criterion", "Class", ">Score", "From", "Meaning"]
    return table(f"TRANS criteria: {profile.criteria_score:g}", headings, rows)


def _trans_grades_table(profile: TransProfile) -> Table:
    headings = [
        "Category",
        "Volume",
        ">Likelihood\nscore",
        ">Likelihood\ngrade",
        ">People\nper km",
        "Vulnerable\nplace",
        ">Consequence\ngrade",
    ]
    rows = [_trans_grades_row(category, grades) for category, grades in profile.cargo.items()]
    return table(f"TRANS score: {profile.score}", headings, rows)


def _trans_grades_row(category: str, grades: TransCargo) -> Row:
    return [
        category,
        grades.volume_class or "none",
        f"{grades.likelihood_score:g}",
        grades.likelihood_grade,
        f"{grades.people_per_km:,.0f}",
        "yes" if grades.vulnerable else "no",
        grades.consequence_grade,
    ]
