"""These commands help an authority to decide on routes, closures and other changes."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from routerisk.cli.options import (
    Assumptions,
    GoodsTable,
    Json,
    Plots,
    Report,
    StudyFolder,
    Uncertainty,
    argument,
    open_engine,
    option,
    option_group,
)
from routerisk.errors import InputError

if TYPE_CHECKING:
    from routerisk.analysis.decision_requests import DecisionFiles
    from routerisk.engine import Engine
    from routerisk.schemas.decisions import Recommendation, WhatIf

_FILES_HELP = "Write layers (.gpkg, .geojson), tables (.xlsx, .csv) or the difference map (.png, .svg). Repeatable."
_LAYER_HELP = "What to write: recommended, closures, difference, districts, trips..."


@dataclass(frozen=True, kw_only=True)
class QuestionOptions:
    """These options say which trips a decision is about, and by which districts its risk is split."""

    trips: Annotated[Path | None, option("FILE", "A table with from, to, cargo and trips_per_year.")] = None
    places: Annotated[Path | None, option("FILE", "A table with name, lat and lon, for the trips to use.")] = None
    districts: Annotated[Path | None, option("FILE", "Named polygons, to show who bears the risk.")] = None
    grid: Annotated[float | None, option("METRES", "Squares in the place of districts. Else 1000.")] = None

    def files_by_role(self) -> dict[str, Path]:
        """Return the files that were given, by the names that a report lists them under."""
        files = {"trips": self.trips, "places": self.places, "districts": self.districts}
        return {role: file for role, file in files.items() if file}

    def decision_files(self, changes: Path | None = None) -> "DecisionFiles":
        """Return the files as the engine takes them."""
        from routerisk.analysis.decision_requests import DecisionFiles

        return DecisionFiles(trips=self.trips, places=self.places, districts=self.districts, changes=changes)


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """These options name the files that a decision is written to."""

    files: Annotated[list[Path] | None, option("FILE", _FILES_HELP, "--output", "-o")] = None
    layer: Annotated[str | None, option("NAME", _LAYER_HELP)] = None
    plots: Plots = None
    report: Report = None

    def require_usable(self, question: QuestionOptions) -> None:
        """Refuse an output that cannot be used, before the long work starts."""
        input_files = {file.resolve() for file in question.files_by_role().values()}
        if self.report:
            from routerisk.report.html.reports import require_html

            require_html(self.report)
        for file in self.files or ():
            from routerisk.report.decision_files import require_format

            require_format(file)
            if file.resolve() in input_files:
                raise InputError(f"--output: {file} is one of the inputs. Give another name.")

    def write(self, engine: "Engine", answer: "Recommendation | WhatIf", inputs: dict[str, Path]) -> None:
        """Write the report, the files and the plots that were asked for. The report lists the `inputs`."""
        from routerisk.cli import output

        if self.report:
            output.write_report(answer, self.report, engine.data_behind(answer), inputs)
        for file in self.files or ():
            engine.export_decision(answer, file, self.layer)
        if self.plots:
            from routerisk.report.plots.decisions import draw_decision

            plots = draw_decision(answer, self.plots)
            maps = _draw_maps(engine, answer, self.plots)
            output.announce_plots([*plots, *maps])


def _draw_maps(engine: "Engine", answer: "Recommendation | WhatIf", folder: Path) -> list[Path]:
    """Draw a decision's maps into a folder, and return their files. A link table has none."""
    from routerisk.schemas.decisions import Recommendation

    if not engine.summary.bounds:
        return []
    layers = ["difference"]
    if isinstance(answer, Recommendation) and answer.networks:
        layers.append("recommended")
    files = []
    for layer in layers:
        for ending in ("png", "svg"):
            file = folder / f"{layer}-map.{ending}"
            engine.export_decision(answer, file, layer)
            files.append(file)
    return files


@option_group("question", QuestionOptions)
@option_group("outputs", OutputOptions)
def recommend(
    study: StudyFolder,
    *,
    question: QuestionOptions,
    closures: Annotated[int | None, option("K", "Choose at most K segments to close, and not a network.")] = None,
    protect: Annotated[list[str] | None, option("ROAD", "A road that may not be closed. Repeatable.")] = None,
    max_detour: Annotated[float | None, option("TIMES", "Of each trip's time. Else 1.5; with closures, any.")] = None,
    max_district_risk: Annotated[float | None, option("N", "A cap, in expected fatalities a year.")] = None,
    max_district_increase: Annotated[float | None, option("N", "A cap on the rise, likewise.")] = None,
    time_limit: Annotated[float | None, option("SECONDS", "Search this long, then give the best so far.")] = None,
    outputs: OutputOptions,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Recommend roads for each cargo, or choose the best closures."""
    from routerisk.cli import output
    from routerisk.report.text import decisions as decisions_text
    from routerisk.schemas.changes import RecommendRequest

    outputs.require_usable(question)
    engine = open_engine(study, goods_table)
    request = RecommendRequest.checked(
        {
            "grid_m": question.grid,
            "closures": closures,
            "protect": protect or [],
            "max_detour": max_detour,
            "max_district_risk": max_district_risk,
            "max_district_increase": max_district_increase,
            "time_limit_s": time_limit,
        }
    )
    with output.progress_bar() as progress:
        answer = engine.recommend(request, question.decision_files(), progress)
    with output.show_after_writing(answer, decisions_text.recommendation, json, assumptions):
        outputs.write(engine, answer, question.files_by_role())


@option_group("question", QuestionOptions)
@option_group("outputs", OutputOptions)
def whatif(
    study: StudyFolder,
    changes: Annotated[Path, argument("CHANGES", "A TOML file of changes.")],
    *,
    question: QuestionOptions,
    uncertainty: Uncertainty = False,
    save: Annotated[Path | None, option("FOLDER", "Save the changed copy as a study.")] = None,
    outputs: OutputOptions,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Try out closures and other changes: before and after."""
    from routerisk.cli import output
    from routerisk.report.text import decisions as decisions_text
    from routerisk.schemas.changes import WhatIfRequest

    outputs.require_usable(question)
    engine = open_engine(study, goods_table)
    request = WhatIfRequest.checked(
        {"changes": engine.read_changes(changes), "grid_m": question.grid, "uncertainty": uncertainty}
    )
    with output.progress_bar() as progress:
        answer = engine.whatif(request, question.decision_files(changes), progress, save)
    with output.show_after_writing(answer, decisions_text.what_if, json, assumptions):
        outputs.write(engine, answer, {"changes": changes, **question.files_by_role()})
