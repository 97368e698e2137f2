"""These commands set up, check and build a study."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from routerisk.cli.options import (
    Assumptions,
    CriteriaFile,
    Encoding,
    GoodsTable,
    Json,
    argument,
    open_engine,
    option,
    option_group,
    switch,
)

_Source = Annotated[
    Path | None, argument("[SOURCE]", "An .osm.pbf or .osm map, a GIS file or GraphML of roads, or a study.toml.")
]


@dataclass(frozen=True, kw_only=True)
class InputOptions:
    """These options name a study's inputs. Each overrides the same key of a study.toml."""

    place: Annotated[str | None, option("NAME", "Download this place's map, in place of a SOURCE.")] = None
    bbox: Annotated[str | None, option("W,S,E,N", "Download this box, in degrees.")] = None
    refresh: Annotated[bool, switch("Download it again, though it is in the cache.", "--refresh")] = False
    map_file: Annotated[
        Path | None, option("FILE", "A map for the people and nature beside your own roads.", "--map")
    ] = None
    population: Annotated[
        Path | None, option("FILE", "Polygons, points or a raster, to replace the map's residents.")
    ] = None
    population_column: Annotated[str | None, option("NAME", "Its column of residents.")] = None
    events: Annotated[Path | None, option("FILE", "Stadiums and festivals, with their people and hours a year.")] = None
    residents: Annotated[
        str | None, option("N|FILE", "The map's residents, or a table or layer of areas with theirs, to scale it to.")
    ] = None
    map_totals: Annotated[
        bool | None, switch("Scale to the map's population tags. On by default.", "--map-totals/--no-map-totals")
    ] = None
    flows: Annotated[Path | None, option("FILE", "A table of transports a year, or of traffic, by road.")] = None
    local: Annotated[Path | None, option("FILE", "A table of accident rates, TRANS classes and bans, by road.")] = None
    weather: Annotated[Path | None, option("FILE", "A station's hours, or a wind rose.")] = None
    country: Annotated[str | None, option("CC", "The country whose rules apply, such as DE. Else the map's.")] = None
    method: Annotated[str | None, option("NAME", "rbm2, swedish-physics or biotra.")] = None
    rates: Annotated[str | None, option("TABLE", "Accident rates for roads: rbm2, harwood, or your own .toml.")] = None
    pipelines: Annotated[Path | None, option("FILE", "A table of pipelines' products and sizes.")] = None
    receptors: Annotated[Path | None, option("FILE", "Polygons of nature, to add to the map's.")] = None
    elevation: Annotated[Path | None, option("FILE", "A raster of heights, for the slope that a spill runs down.")] = (
        None
    )
    goods_table: GoodsTable = None
    criteria: CriteriaFile = None
    criteria_set: Annotated[
        str | None, option("NAME", "The criteria that the verdicts are by, such as netherlands. Else the country's.")
    ] = None
    modes: Annotated[
        list[str] | None, option("MODE", "road, rail, waterway or pipeline. Repeatable. Else all.", "--mode")
    ] = None
    nature: Annotated[bool | None, switch("Assess harm to nature. On by default.", "--nature/--no-nature")] = None
    road_users: Annotated[
        bool | None, switch("Count the people in other vehicles. On by default.", "--road-users/--no-road-users")
    ] = None
    skip_unmatched: Annotated[bool, switch("Skip rows that match no road or area.", "--skip-unmatched")] = False
    encoding: Encoding = None

    def settings(self) -> dict[str, object]:
        """Return the options as the keys of a study.toml, for the builder to validate."""
        return {
            "place": self.place,
            "bbox": self.bbox.split(",") if self.bbox else self.bbox,
            "map": self.map_file,
            "population": {"file": self.population, "column": self.population_column},
            "events": self.events,
            "residents": self.residents,
            "map_totals": self.map_totals,
            "flows": self.flows,
            "local": self.local,
            "weather": self.weather,
            "country": self.country,
            "method": self.method,
            "rates": self.rates,
            "pipelines": self.pipelines,
            "receptors": self.receptors,
            "elevation": self.elevation,
            "goods_table": self.goods_table,
            "criteria": self.criteria,
            "criteria_set": self.criteria_set,
            "modes": self.modes,
            "nature": self.nature,
            "road_users": self.road_users,
            "skip_unmatched": self.skip_unmatched,
            "encoding": self.encoding,
        }


@option_group("inputs", InputOptions)
def build(
    source: _Source = None,
    *,
    folder: Annotated[Path, option("STUDY", "The folder to write.", "--output", "-o")],
    inputs: InputOptions,
    scheduler: Annotated[str | None, option("ADDRESS", "Score the tiles on this dask cluster.")] = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Build a study from a map, or from your own roads."""
    from routerisk.builder.study import build_study, make_job
    from routerisk.cli import output
    from routerisk.report.text import study as study_text
    from routerisk.tiles.indexing import with_indexes

    folder = folder.resolve()
    with output.progress_bar() as progress:
        job = make_job(source, inputs.settings(), inputs.refresh, progress)
        build_study(job, folder, scheduler, finish=with_indexes)
    output.show(open_engine(folder).summary, study_text.summary, json, assumptions)


@option_group("inputs", InputOptions)
def check(source: _Source = None, *, inputs: InputOptions, json: Json = False) -> None:
    """Say what is read from each input, and what is assumed. It builds nothing."""
    from routerisk.builder.study import check_inputs, make_job
    from routerisk.cli import output
    from routerisk.report.text import inputs as inputs_text

    with output.progress_bar() as progress:
        answer = check_inputs(make_job(source, inputs.settings(), inputs.refresh, progress))
    output.show(answer, inputs_text.checked, json, list_assumptions=True)


def init(
    source: Annotated[Path | None, argument("[SOURCE]", "The map or road file to name.")] = None,
    file: Annotated[Path, option("FILE", "The file to write. It must be new.", "--output", "-o")] = Path("study.toml"),
) -> None:
    """Write a commented study.toml to start from."""
    from routerisk.builder.template import write_template

    write_template(file, source)
    print(f"Wrote {file}. Edit it, then run: routerisk check {file}")
