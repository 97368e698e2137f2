"""These commands route and score trips."""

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
from routerisk.errors import InputError


@option_group("transport", TransportOptions)
def route(
    study: StudyFolder,
    *,
    start: Annotated[str, option("PLACE", "The start: LAT,LON, an address, a name or a node id.", "--from")],
    end: Annotated[str, option("PLACE", "The end.", "--to")],
    mode: Annotated[str, option("MODE", "road, rail or waterway.", "--mode")] = "road",
    via: Annotated[list[str] | None, option("PLACE", "A stop on the way. Repeatable.")] = None,
    transport: TransportOptions,
    alternatives: Annotated[int, option("N", "Routes to give besides the best.")] = 0,
    ferries: Annotated[bool, switch("Allow ferries. The risk on board is not assessed.", "--ferries")] = False,
    best_hour: BestHourSpan = None,
    files: Annotated[
        list[Path] | None, option("FILE", "Write the route as .gpx, .kml or .geojson. Repeatable.", "--output", "-o")
    ] = None,
    sheet: DriverSheet = None,
    choice: Annotated[
        str, option("WHICH", "The route that the files hold: best, fastest, alternative-N or all.", "--route")
    ] = "best",
    plots: Plots = None,
    report: Report = None,
    places: OwnPlaces = None,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Find the legal route of least risk, beside the fastest."""
    from routerisk.cli import output
    from routerisk.report.text import trips as trips_text
    from routerisk.routing.choice import choose
    from routerisk.schemas.requests import RouteRequest

    fields = transport.request_fields()
    fields |= {"from": start, "to": end, "mode": mode, "via": via or [], "alternatives": alternatives}
    fields["ferries"] = ferries
    engine = open_engine(study, goods_table, places)
    request = RouteRequest.checked(fields)
    if best_hour is not None:
        refuse_files_of_one_departure({"--output": files, "--report": report, "--sheet": sheet})
        show_best_hour(engine, {"trip": request, "span": best_hour}, plots, json, assumptions)
        return
    answer = engine.route(request)
    choose(answer, choice)  # A wrong name is refused even if no file is asked for.
    if report:
        output.write_report(answer, report, engine.data_behind(answer), route=choice)
    if sheet:
        output.announce_sheet(sheet, engine.write_sheet(answer, sheet, choice))
    for file in files or []:
        from routerisk.export.routes import export_routes

        export_routes(answer, file, choice)
    if plots:
        from routerisk.report.plots.trans import draw_routes

        output.announce_plots(draw_routes(answer, plots))
    output.show(answer, trips_text.routes, json, assumptions)


@option_group("transport", TransportOptions)
def score(
    study: StudyFolder,
    tracks: Annotated[list[Path], argument("TRACK...", "GPX, KML, KMZ, TCX or GeoJSON files, or telematics tables.")],
    *,
    transport: TransportOptions,
    results: Annotated[
        Path | None, option("FILE", "Write the tables by vehicle, place and trip as .xlsx or .csv.", "--output", "-o")
    ] = None,
    plots: Plots = None,
    report: Report = None,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Score your own routes, and list the rules they break."""
    from routerisk.cli import output
    from routerisk.export.tracks import SCORE_FORMATS, export_scores
    from routerisk.report.text import tracks as tracks_text
    from routerisk.schemas.requests import Transport

    if results and (results.suffix.lower() not in SCORE_FORMATS or results.resolve() in map(Path.resolve, tracks)):
        raise InputError(f"--output: {results} cannot take the results. Give an .xlsx or .csv file that is no track.")
    if report:
        from routerisk.report.html.reports import require_html

        require_html(report)
    request = Transport.checked(transport.request_fields())
    engine = open_engine(study, goods_table)
    with output.progress_bar() as progress:
        answer = engine.score(request, tracks, progress)
    with output.show_after_writing(answer, tracks_text.scores, json, assumptions):
        if results:
            export_scores(answer, results)
        if plots:
            from routerisk.report.plots.tracks import draw_tracks

            output.announce_plots(draw_tracks(engine.data, answer, plots))
        if report:
            files = {f"track file {number}": file for number, file in enumerate(tracks, 1)}
            output.write_report(answer, report, engine.data_behind(answer), files)


def batch(
    study: StudyFolder,
    trips: Annotated[Path, argument("TRIPS", "A table with the columns from, to and cargo.")],
    results: Annotated[Path | None, option("FILE", "Write the results as .csv or .xlsx.", "--output", "-o")] = None,
    places: OwnPlaces = None,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Route a table of trips."""
    from routerisk.cli import output
    from routerisk.export.routes import BATCH_FORMATS, export_batch
    from routerisk.report.text import trips as trips_text

    if results and (results.suffix.lower() not in BATCH_FORMATS or results.resolve() == trips.resolve()):
        raise InputError(
            f"--output: {results} cannot take the results. Give a .csv or .xlsx file other than the trips."
        )
    with output.progress_bar() as progress:
        answer = open_engine(study, goods_table, places).batch_file(trips, progress)
    if results:
        export_batch(answer, results)
    output.show(answer, trips_text.batch, json, assumptions)
