"""A study is built and put in its folder here, or its inputs are only checked."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from routerisk.builder.from_links import build_from_links
from routerisk.builder.from_map import build_from_map, check_method
from routerisk.builder.inputs import read_inputs
from routerisk.builder.job import BuildJob, start_stage
from routerisk.builder.map_reading import beside_names
from routerisk.builder.rates import with_rate_table
from routerisk.builder.settings import kind_of_network, kind_of_object, read_settings, refuse_unused_settings
from routerisk.compute.arrays import Progress
from routerisk.compute.executor import TileExecutor, open_executor
from routerisk.compute.first_run import FIRST_RUN
from routerisk.compute.jit_cache import start_compiling_if_new
from routerisk.compute.memmap import memory_mapping
from routerisk.io.reading import with_encoding
from routerisk.methods.registry import METHODS
from routerisk.parameters import Parameters
from routerisk.regulations.criteria import with_named_set
from routerisk.regulations.goods_table import with_goods_table
from routerisk.schemas.study import CheckedInputs
from routerisk.storage.data import StudyData
from routerisk.storage.folder import check_target, save_study
from routerisk.storage.staging import locked_staging


def make_job(source: object, options: Mapping[str, Any], refresh: bool, progress: Progress) -> BuildJob:
    """Validate what a user gave into the `Settings` of a build, and return the job.

    Args:
        source: A path, a graph, a GeoDataFrame, or None if the options name a place or a box.
        options: Values for the fields of `Settings`, not yet validated. `place` and `bbox` may stand among them.
        refresh: Whether to pass over the cache of downloads.
        progress: The function that is told how far the build has come.
    """
    path = None
    source_in_memory = None
    kind_in_memory = None
    if isinstance(source, str | PathLike):
        path = Path(source)
    elif source is not None:
        source_in_memory = source
        kind_in_memory = kind_of_object(source)

    values = dict(options)
    download = {"place": values.pop("place", None), "bbox": values.pop("bbox", None)}
    values["network"] = download | dict(options.get("network") or {})
    values["skip_unmatched"] = options.get("skip_unmatched") or None  # False is the default, and overrules no file.
    with with_encoding(options.get("encoding")):
        settings = read_settings(path, values)
    parameters = Parameters.from_path(settings.criteria) if settings.criteria else Parameters()
    if path:
        parameters = parameters.with_own_cargoes(settings.cargo, path.name)
    parameters = parameters.with_own_criteria(settings.acceptance, path or Path("acceptance"))
    parameters = with_named_set(parameters, settings.criteria_set)
    if settings.road_users is not None:
        parameters = parameters.changed_by(Parameters({"road-users": {"choice": {"counted": settings.road_users}}}))
    with with_encoding(settings.encoding), beside_names(tuple, settings.country, parameters):
        parameters = with_goods_table(parameters, settings.goods_table)
    source_kind = kind_in_memory or kind_of_network(settings.network)
    refuse_unused_settings(settings, source_kind)
    return BuildJob(
        settings=settings,
        source_kind=source_kind,
        parameters=with_rate_table(parameters, settings.rates),
        source_in_memory=source_in_memory,
        refresh=refresh,
        progress=progress,
    )


def build_study(job: BuildJob, target: Path, scheduler: str | None, finish: Callable[[StudyData], StudyData]) -> None:
    """Build a study into the folder `target`. With the address of a dask `scheduler`, its cluster runs the tiles.

    `finish` adds to the study what only the higher layers can work out, just before it is written.
    """
    check_target(target)
    with (
        locked_staging(target) as staging,
        memory_mapping(staging.folder),
        open_executor(staging.tiles, scheduler) as executor,
        FIRST_RUN.shown_in(job.progress) as progress,
    ):
        start_compiling_if_new()
        job = replace(job, progress=progress)
        if job.source_kind == "link table":
            study = build_from_links(job.settings, job.parameters)
        else:
            study = build_from_map(job, executor)
        stage = "Writing the study"
        if executor.reused:
            stage += f", with {executor.reused:,} tiles from an earlier try"
        start_stage(job.progress, stage)
        save_study(finish(study), staging)
        del study  # On some systems, the files that it maps would keep the staging folder from being removed.


def check_inputs(job: BuildJob) -> CheckedInputs:
    """Read all the inputs of a build, and return what was read. Nothing is scored, and nothing is written."""
    if job.source_kind == "link table":
        summary = build_from_links(job.settings, job.parameters).summary
        return CheckedInputs(
            name=summary.name, inputs=summary.inputs, notices=summary.notices, assumptions=summary.assumptions
        )
    check_method(job)
    inputs = read_inputs(job, TileExecutor(), every_fault=True)
    assumptions = []
    for flows in inputs.flows.values():
        assumptions += flows.assumptions
    assumptions += inputs.population_source.assumptions(job.parameters)
    assumptions += inputs.weather.assumptions
    assumptions += METHODS[job.settings.method].rate_assumptions(job.parameters)
    assumptions += job.parameters.roads.default_speed.assumptions()
    if job.parameters.roads.width is not None:
        assumptions += job.parameters.roads.width.assumptions()
    return CheckedInputs(name=job.settings.title, inputs=inputs.files, notices=inputs.notices, assumptions=assumptions)
