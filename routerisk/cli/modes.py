"""These commands compare the modes, and grade a table of segments of any mode."""

from pathlib import Path
from typing import Annotated

import typer

from routerisk.cli.options import (
    Assumptions,
    CriteriaFile,
    GoodsTable,
    Json,
    OwnPlaces,
    Plots,
    Report,
    StudyFolder,
    StudyForNumbers,
    argument,
    load_parameters,
    open_engine,
    option,
    switch,
)

_Terminals = tuple[str, str] | None


def compare(
    study: StudyFolder,
    start: Annotated[str, option("PLACE", "The origin.", "--from")],
    end: Annotated[str, option("PLACE", "The destination.", "--to")],
    cargo: Annotated[str, option("NAME", "A cargo name, ADR class, RBM II category or UN number.")],
    tonnes: Annotated[float, option("T", "Tonnes a year.")],
    tunnel_code: Annotated[str | None, option("CODE", "As on the transport document.")] = None,
    cemt_class: Annotated[str | None, option("CLASS", "Of the barge: I to VII.")] = None,
    rail_terminals: Annotated[
        _Terminals, option("LAT,LON LAT,LON", "Where the load joins and leaves the rails.")
    ] = None,
    water_terminals: Annotated[_Terminals, option("LAT,LON LAT,LON", "Where it joins and leaves the water.")] = None,
    plots: Plots = None,
    report: Report = None,
    places: OwnPlaces = None,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Compare a yearly tonnage by road, rail and water."""
    from routerisk.cli import output
    from routerisk.report.text import modes as modes_text
    from routerisk.schemas.requests import CompareRequest

    engine = open_engine(study, goods_table, places)
    terminals = {"rail": rail_terminals, "waterway": water_terminals}
    request = CompareRequest.checked(
        {
            "from": start,
            "to": end,
            "cargo": {"cargo": cargo, "tunnel_code": tunnel_code},
            "tonnes_per_year": tonnes,
            "cemt_class": cemt_class,
            "terminals": {mode: places for mode, places in terminals.items() if places},
        }
    )
    answer = engine.compare(request)
    if report:
        output.write_report(answer, report, engine.data_behind(answer))
    if plots:
        from routerisk.report.plots.modes import draw_comparison

        output.announce_plots(draw_comparison(engine.data, answer, plots))
    output.show(answer, modes_text.comparison, json, assumptions)


def trans(
    segments: Annotated[Path, argument("SEGMENTS", "A table with a row for each segment.")],
    mode: Annotated[str, option("MODE", "road, rail, waterway or pipeline.", "--mode")],
    template: Annotated[bool, switch("Write SEGMENTS as an empty table to fill in.", "--template")] = False,
    criteria: CriteriaFile = None,
    study: StudyForNumbers = None,
    plots: Plots = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Grade a table of segments by TRANS, with no map."""
    from routerisk.cli import output
    from routerisk.methods.trans.table import write_template
    from routerisk.report.text import modes as modes_text
    from routerisk.schemas.requests import TransMode
    from routerisk.standalone import grade_file

    parameters = load_parameters(criteria, study)
    request = TransMode.checked({"mode": mode})
    if template:
        write_template(segments, request.mode, parameters)
        typer.echo(f"Wrote {segments}. Add a row for each segment, and run this again without --template.", err=True)
        return
    answer = grade_file(segments, request, parameters)
    if plots:
        from routerisk.report.plots.trans import draw_table

        output.announce_plots(draw_table(answer, plots))
    output.show(answer, modes_text.graded, json, assumptions)
