"""These are the public functions of the Python interface: those that make a study, and those that need none."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Unpack

from routerisk import standalone
from routerisk.arguments import BuildOptions, FilePath, JsonObject, file_named_by, ignore_progress, site_request
from routerisk.compute.arrays import Progress
from routerisk.io.reading import with_encoding
from routerisk.notices import Notice
from routerisk.parameters import Parameters
from routerisk.schemas.assessment import Effects, SiteAssessment, Verification
from routerisk.schemas.base import Answer
from routerisk.schemas.best_hour import BestHour
from routerisk.schemas.decisions import Recommendation, WhatIf
from routerisk.schemas.goods import GoodsMatches, GoodsRequest
from routerisk.schemas.requests import EffectsRequest, Mode, TransMode, TransRequest
from routerisk.schemas.rounds import Round
from routerisk.schemas.routes import ModeComparison, Routes
from routerisk.schemas.study import CheckedInputs, GradedSegments, Hotspots
from routerisk.schemas.tracks import Scores
from routerisk.schemas.tunnels import TunnelCategories
from routerisk.storage.data import StudyData
from routerisk.study import Study, engine_of


def build(
    source: object,
    output: FilePath,
    *,
    refresh: bool = False,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Unpack[BuildOptions],
) -> Study:
    """Build a study from a map or from your own roads, and open it.

    Args:
        source: The path of a map, a road file or a study.toml; a networkx graph; a GeoDataFrame of roads; or None,
            with the option `place` or `bbox` to download a map.
        output: The folder to write. An earlier study there is replaced.
        refresh: Whether to download the map again, though it is in the cache.
        scheduler: The address of a dask cluster on which to compute the tiles.
        progress: A function that is called with a stage's name and the share of it that is done.
        **options: The keys of a study.toml, as `BuildOptions` lists them. One that is given overrides the file's.

    Returns:
        The new study. Its `summary` holds the build's results, notices and assumptions.

    Raises:
        InputError: An input or an option cannot be used, a download fails, or the folder cannot be written.

    Example:
        >>> study = routerisk.build("town.osm.pbf", "town", flows="flows.csv", weather="wind.csv")
        >>> print(study.summary.expected_fatalities_per_year)
    """
    from routerisk.builder.study import build_study, make_job
    from routerisk.tiles.indexing import with_indexes

    folder = Path(output).resolve()
    job = make_job(source, options, refresh, progress or ignore_progress)
    build_study(job, folder, scheduler, finish=with_indexes)
    return Study(folder)


def check(
    source: object, *, refresh: bool = False, progress: Progress | None = None, **options: Unpack[BuildOptions]
) -> CheckedInputs:
    """Read every input as `build` would, but build nothing.

    Args:
        source: The map, roads or study.toml, as for `build`.
        refresh: Whether to download the map again, though it is in the cache.
        progress: A function that is called with a stage's name and the share of it that is done.
        **options: The keys of a study.toml, as for `build`.

    Returns:
        What was read from each input, and what would be assumed.

    Raises:
        InputError: An input or an option cannot be used, or a download fails.
    """
    from routerisk.builder.study import check_inputs, make_job

    job = make_job(source, options, refresh, progress or ignore_progress)
    return check_inputs(job).worded_for("python")


def open_study(
    folder: FilePath,
    *,
    goods_table: FilePath | None = None,
    places: FilePath | None = None,
    encoding: str | None = None,
) -> Study:
    """Open a study that was built earlier, by this version of routerisk or an older one.

    Args:
        folder: The folder that `build` wrote.
        goods_table: Your copy of ADR's table A, as CSV or XLSX, in the place of any that the study was built with.
        places: Your own named places: a table with the columns `name`, `lat` and `lon`. They win over the map's names.
        encoding: The encoding of the tables that are not Unicode, such as `windows-1250`. The default is to find it.

    Returns:
        The study.

    Raises:
        InputError: The folder holds no study, a damaged one, or one that needs a later version of routerisk.
    """
    return Study(folder, goods_table=goods_table, places=places, encoding=encoding)


def find_goods(
    text: str,
    *,
    goods_table: FilePath | None = None,
    criteria: FilePath | None = None,
    study: Study | None = None,
) -> GoodsMatches:
    """Find dangerous goods, with their labels, tunnel code and risk category.

    Args:
        text: A part of a name, a UN number, an ADR class, or a line of a transport document.
        goods_table: Your copy of ADR's table A, as CSV or XLSX, to search as well.
        criteria: Your copy of a criteria file, or a folder of them, to change the installed numbers.
        study: A study whose numbers and table to use, in place of the installed ones.

    Returns:
        At most 25 matches, the closest first. Each has the `cargo` to route it by.

    Raises:
        InputError: A file cannot be used, the text is a class with no division, or a line cannot be read.

    Example:
        >>> routerisk.find_goods("paint").matches[0].tunnel_code
    """
    from routerisk.regulations.goods_search import search_goods
    from routerisk.regulations.goods_table import with_goods_table

    request = GoodsRequest.checked({"text": text})
    parameters = with_goods_table(_parameters(criteria, study), file_named_by(goods_table))
    return search_goods(request.text, parameters).worded_for("python")


def export_routes(routes: Routes | Round, file: FilePath, *, route: str = "best") -> None:
    """Write a route or a round to a file for a navigator or a GIS.

    Args:
        routes: What `Study.route` or `Study.round` returned.
        file: Its ending names the format: .gpx, .kml or .geojson.
        route: Which of a trip's routes the file holds: `best`, `fastest`, `alternative-1` and so on, or `all`.

    Raises:
        InputError: The format or the route is unknown, the routes have no geometry, or the file cannot be written.
    """
    from routerisk.export import routes as route_files

    route_files.export_routes(routes.worded_for("plain"), Path(file), route)


def export_scores(scores: Scores, file: FilePath) -> None:
    """Write scored tracks as tables: by vehicle, by the places where breaches recur, by trip and by breach.

    Args:
        scores: What `Study.score` returned.
        file: An .xlsx file gets a sheet for each table. A .csv file gets the vehicles, with the other tables beside it.

    Raises:
        InputError: The format is unknown, or the file cannot be written.
    """
    from routerisk.export import tracks as track_files

    track_files.export_scores(scores, Path(file))


def write_sheet(answer: Routes | Round, file: FilePath, *, study: Study, route: str = "best") -> list[Notice]:
    """Write the driver's sheet: one or two A4 pages with the load, the cautions, a map, the stops and the turns.

    Args:
        answer: What `Study.route` or `Study.round` returned.
        file: The file to write, which ends in .html.
        study: The study that gave the answer.
        route: Which of a trip's routes the sheet is of, as for `export_routes`. With `all` each gets a sheet.

    Returns:
        A notice for each sheet that needs more than two pages. No turn is ever left out.

    Raises:
        InputError: The answer is not of a lorry on a map, it has no such route, or the file cannot be written.
    """
    return engine_of(study).write_sheet(answer, Path(file), route)


def plot_hours(answer: BestHour, file: FilePath) -> None:
    """Draw the risk and the time of each departure, with the hours that are banned.

    Args:
        answer: What `Study.best_hour` or `Study.best_round_hour` returned.
        file: Its ending names the format: .png or .svg.

    Raises:
        InputError: The format is unknown, or the file cannot be written.
    """
    from routerisk.report.plots.best_hour import write_hours_plot

    write_hours_plot(answer, Path(file))


def write_report(
    answer: SiteAssessment
    | Routes
    | Round
    | Scores
    | ModeComparison
    | Hotspots
    | Recommendation
    | WhatIf
    | TunnelCategories,
    file: FilePath,
    *,
    study: Study | None = None,
    command: str = "",
    inputs: Mapping[str, FilePath] | None = None,
    route: str = "best",
) -> None:
    """Write a self-contained HTML report of an answer. Its first page is for a lay reader.

    Args:
        answer: A site's assessment, routes, a round, scored tracks, compared modes, hotspots, a recommendation, a
            what-if or a tunnel's categories.
        file: The file to write, which ends in .html.
        study: The study that gave the answer. Only a site's report can do without it.
        command: What to show as the way to reproduce the answer.
        inputs: The question's own files by role, such as `{"trips": "trips.csv"}`, to be listed with their hashes.
        route: Which of a trip's routes the report is of, as for `export_routes`. With `all` it compares them.

    Raises:
        InputError: The answer is of another kind, the study is needed, an input is missing, or the file cannot be
            written.

    Example:
        >>> routerisk.write_report(study.hotspots(), "network.html", study=study)
    """
    from routerisk.report.html import reports

    if isinstance(answer, Answer):  # Anything else is refused by the report, with a message.
        answer = answer.worded_for("plain")
    input_files = {role: Path(path) for role, path in (inputs or {}).items()}
    data = None
    if study:
        data = engine_of(study).data_behind(answer)
    reports.write_report(answer, Path(file), data, command, input_files, route)


def site(
    source: FilePath | JsonObject, *, method: str | None = None, goods_table: FilePath | None = None
) -> SiteAssessment:
    """Assess a building site beside a route. `Study.site` does so on an open study's lines and flows.

    Args:
        source: A site file, or a mapping like one. A mapping cannot name other files.
        method: A method to use in place of the site's own.
        goods_table: Your copy of ADR's table A, as CSV or XLSX, so that every UN number is known.

    Returns:
        The site's individual and societal risk and its verdict, without and with its measures.

    Raises:
        InputError: The site, or a file that it names, cannot be used.
    """
    from routerisk.analysis.site.request import assess_file, assess_site_request

    table = file_named_by(goods_table)
    if isinstance(source, Mapping):
        answer = assess_site_request(site_request(source, method), None, None, table)
    else:
        answer = assess_file(Path(source), method, None, table)
    return answer.worded_for("python")


def effects(
    method: str = "rbm2",
    scenario: str | None = None,
    *,
    mode: Mode = "road",
    criteria: FilePath | None = None,
    study: Study | None = None,
) -> Effects:
    """Show how far each scenario of a consequence method kills, by weather class.

    Args:
        method: `rbm2`, `swedish-physics` or `biotra`.
        scenario: A cargo, or how the scenarios' names start. The default is every scenario.
        mode: `road`, `rail` or `waterway`.
        criteria: Your copy of a criteria file, or a folder of them, to change the installed numbers.
        study: A study whose numbers to use, in place of the installed ones.

    Returns:
        For each scenario and weather class, the distances within which 99%, 50% and 1% of people die.

    Raises:
        InputError: The method, scenario, mode or criteria cannot be used, or both `criteria` and `study` are given.

    Example:
        >>> routerisk.effects("rbm2", "bleve").effects[0].one_percent_m
    """
    parameters = _parameters(criteria, study)
    request = EffectsRequest.checked({"method": method, "scenario": scenario, "mode": mode})
    return standalone.answer_effects(request, parameters).worded_for("python")


def grade_segments(
    segments: FilePath | Sequence[JsonObject],
    mode: Mode,
    *,
    criteria: FilePath | None = None,
    study: Study | None = None,
    encoding: str | None = None,
) -> GradedSegments:
    """Grade a table of segments by TRANS, with no map.

    Args:
        segments: A table with a row for each segment, or its rows as mappings. A cell holds a class or a plain value.
        mode: The mode whose TRANS criteria apply: `road`, `rail`, `waterway` or `pipeline`.
        criteria: Your copy of a criteria file, or a folder of them, to change the installed numbers.
        study: A study whose numbers to use, in place of the installed ones.
        encoding: The table's encoding if it is not Unicode, such as `windows-1250`. The default is to find it.

    Returns:
        Each segment's classes, grades and score, and the score of the route that they make.

    Raises:
        InputError: The table, mode or criteria cannot be used, or both `criteria` and `study` are given.
    """
    parameters = _parameters(criteria, study)
    file = file_named_by(segments)
    if file:
        with with_encoding(encoding):
            answer = standalone.grade_file(file, TransMode.checked({"mode": mode}), parameters)
    else:
        answer = standalone.grade_rows(TransRequest.checked({"mode": mode, "segments": segments}), parameters)
    return answer.worded_for("python")


def verify() -> Verification:
    """Recompute the published cases that routerisk is checked against.

    Returns:
        Each published figure beside the computed one. `passed` says whether all are within their tolerances.
    """
    return standalone.verify_published_cases().worded_for("python")


def _data_of(study: Study | None) -> StudyData | None:
    if study is None:
        return None
    return engine_of(study).data


def _parameters(criteria: FilePath | None, study: Study | None) -> Parameters:
    criteria_path = Path(criteria) if criteria else None
    return standalone.choose_parameters(criteria_path, _data_of(study))
