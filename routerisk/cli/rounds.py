"""This command plans a delivery round."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from routerisk.cli.best_hour import BestHourSpan, refuse_files_of_one_departure, show_best_hour
from routerisk.cli.options import (
    Assumptions,
    DriverSheet,
    GoodsTable,
    Json,
    OwnPlaces,
    Plots,
    Report,
    StudyFolder,
    argument,
    open_engine,
    option,
    option_group,
    switch,
)
from routerisk.cli.transport import TransportOptions

_STOPS = "A table with the columns name, at (or lat and lon), unload_t, service_minutes, opens and closes."


@dataclass(frozen=True, kw_only=True)
class _RoundOptions(TransportOptions):
    """These are a transport's options, with the objectives that a round has."""

    objective: Annotated[str, option("NAME", "recommended, risk, fastest or shortest.")] = "recommended"


@option_group("transport", _RoundOptions, without=("max_detour", "confidence", "cemt_class"))
def round(
    study: StudyFolder,
    stops: Annotated[Path, argument("STOPS", _STOPS)],
    *,
    depot: Annotated[str, option("PLACE", "Where the round starts and ends.")],
    transport: TransportOptions,
    load_t: Annotated[float | None, option("T", "What the lorry leaves with. Else the sum of the amounts.")] = None,
    keep_order: Annotated[bool, switch("Serve the stops in the table's order.", "--keep-order")] = False,
    best_hour: BestHourSpan = None,
    files: Annotated[
        list[Path] | None, option("FILE", "Write the round as .gpx, .kml or .geojson. Repeatable.", "--output", "-o")
    ] = None,
    sheet: DriverSheet = None,
    plots: Plots = None,
    report: Report = None,
    places: OwnPlaces = None,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Plan a delivery round: the order of the stops, and the legal route between them."""
    from routerisk.cli import output
    from routerisk.report.text import rounds as rounds_text
    from routerisk.schemas.rounds import RoundRequest

    fields = transport.request_fields()
    engine = open_engine(study, goods_table, places)
    fields["stops"], notices = engine.read_stops(stops)
    request = RoundRequest.checked(fields | {"depot": depot, "load_t": load_t, "keep_order": keep_order})
    if best_hour is not None:
        refuse_files_of_one_departure({"--output": files, "--report": report, "--sheet": sheet})
        show_best_hour(engine, {"round": request, "span": best_hour}, plots, json, assumptions, notices)
        return
    answer = engine.round(request, notices)
    with output.show_after_writing(answer, rounds_text.delivery_round, json, assumptions):
        if report:
            output.write_report(answer, report, engine.data, {"stops": stops})
        if sheet:
            output.announce_sheet(sheet, engine.write_sheet(answer, sheet))
        for file in files or []:
            from routerisk.export.routes import export_routes

            export_routes(answer, file)
        if plots:
            from routerisk.report.plots.rounds import draw_round

            output.announce_plots(draw_round(engine.data, answer, plots))
