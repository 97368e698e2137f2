"""Comparisons of modes, and segments that were graded by TRANS, are shown as tables."""

from collections.abc import Iterator

from routerisk.report.text.blocks import Block, Row, Table, format_figure, table
from routerisk.schemas.routes import Leg, ModeComparison, ModeOption
from routerisk.schemas.study import GradedSegment, GradedSegments

_VEHICLES = {"road": "lorry", "rail": "wagon", "waterway": "vessel"}


def comparison(answer: ModeComparison) -> Iterator[Block]:
    """Describe what a yearly tonnage risks by each mode, and the legs that each option has."""
    yield answer.summary
    yield from comparison_results(answer)
    yield table("Left out", [], [["-", text] for text in answer.left_out])


def comparison_results(answer: ModeComparison) -> Iterator[Block]:
    """Describe the options side by side and leg by leg, and say why any mode cannot make the trip."""
    possible = [option for option in answer.options if option.legs]
    yield table(
        f"{answer.tonnes_per_year:,.0f} t of {answer.cargo}",
        ["A year", *(f">{option.mode.title()}" for option in possible)],
        _yearly_rows(possible),
    )
    yield _legs_table(possible)
    for option in answer.options:
        if option.unavailable:
            yield f"\nNot possible by {option.mode}. {option.unavailable}"


def _yearly_rows(options: list[ModeOption]) -> list[Row]:
    """Return a row for each yearly figure, with a column for each option."""

    def row(label: str, values: list[float | None]) -> Row:
        return [label, *map(format_figure, values)]

    rows = [row("Expected fatalities", [option.expected_fatalities_per_year for option in options])]
    splits = [option.expected_fatalities_by_group for option in options if option.expected_fatalities_by_group]
    if any(split.road_users for split in splits):
        rows.append(row("Of those, beside the line", [split.neighbours for split in splits]))
        rows.append(row("Of those, in other road vehicles", [split.road_users for split in splits]))
    for deaths in (1, 10, 100):
        rows.append(row(f"Accidents with {deaths}+ deaths", [_accidents_with(deaths, option) for option in options]))
    return [
        *rows,
        row("Harm to nature, weighted m²", [option.expected_harm_m2_per_year for option in options]),
        row("TRANS score, mean", [option.trans_score for option in options]),
        row("TRANS score × km", [option.trans_score_km for option in options]),
        ["Accident rates", *("some assumed" if option.assumed_rates else "sourced" for option in options)],
    ]


def _accidents_with(deaths: int, option: ModeOption) -> float | None:
    """Return the accidents a year that kill at least so many people."""
    if option.fn_curve is None:
        return None
    return option.fn_curve.at_least(deaths)


def _legs_table(options: list[ModeOption]) -> Table:
    rows: list[Row] = []
    for option in options:
        first_leg, *further_legs = option.legs
        rows.append([option.mode, *_leg_cells(first_leg)])
        rows += [["", *_leg_cells(leg)] for leg in further_legs]
    return table("Legs", ["Option", "Vehicles a year", "From, to", ">km", ">Fatalities\na year"], rows)


def _leg_cells(leg: Leg) -> Row:
    return [
        f"{leg.vehicles_per_year:,} × {_VEHICLES[leg.mode]} of {leg.load_t:,g} t",
        " to ".join(f"{stop.name} ({stop.lat:.4f},{stop.lon:.4f})" for stop in leg.stops),
        f"{leg.route.length_m / 1000:.2f}",
        format_figure(leg.vehicles_per_year * (leg.route.expected_fatalities or 0)),
    ]


def graded(answer: GradedSegments) -> Iterator[Block]:
    """Describe the TRANS grades of each segment of a table, and the score of the route that they make."""
    first = answer.segments[0]
    yield table(
        f"TRANS by {answer.mode}: likelihood grade × consequence grade",
        ["Segment", ">km", "Classes", ">Criteria\nscore", *(f">{category}" for category in first.cargo), ">Score"],
        [_graded_row(segment) for segment in answer.segments],
    )
    yield f"\nThe classes are those of: {', '.join(first.criteria)}."
    yield f"Route score: {answer.route_score:.1f}, the mean of the segments. Score × km: {answer.route_score_km:,.1f}."


def _graded_row(segment: GradedSegment) -> Row:
    return [
        segment.name,
        f"{segment.length_km:g}",
        "".join(criterion.class_ for criterion in segment.criteria.values()),
        f"{segment.criteria_score:g}",
        *(f"{grades.likelihood_grade} × {grades.consequence_grade}" for grades in segment.cargo.values()),
        segment.score,
    ]
