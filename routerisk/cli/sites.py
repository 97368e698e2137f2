"""These commands assess a site, and show the models behind it."""

from pathlib import Path
from typing import Annotated

import typer

from routerisk.cli.options import (
    Assumptions,
    CriteriaFile,
    GoodsTable,
    Json,
    Plots,
    Report,
    StudyForNumbers,
    argument,
    load_parameters,
    option,
    switch,
)


def site(
    file: Annotated[Path, argument("SITE", "A site file, in TOML.")],
    method: Annotated[str | None, option("NAME", "Another method than the file's.")] = None,
    plots: Plots = None,
    report: Report = None,
    map_file: Annotated[Path | None, option("FILE", "Write its map as .geojson.", "--output", "-o")] = None,
    factors: Annotated[bool, switch("Show every factor of each scenario.", "--factors")] = False,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Assess a building site beside a route."""
    from routerisk.analysis.site.request import assess_file
    from routerisk.cli import output
    from routerisk.report.text import sites as sites_text

    answer = assess_file(file, method, None, goods_table)
    if report:
        output.write_report(answer, report, study=None)
    if map_file:
        from routerisk.export.sites import write_site_map

        write_site_map(answer, map_file)
    if plots:
        from routerisk.report.html.basis import study_of_site
        from routerisk.report.plots.sites import draw_site

        output.announce_plots(draw_site(answer, plots, study_of_site(answer, None)))
    output.show(answer, lambda assessment: sites_text.assessment(assessment, factors), json, assumptions)


def effects(
    scenario: Annotated[str | None, argument("SCENARIO", "A cargo, or how scenarios' names start.")] = None,
    method: Annotated[str, option("NAME", "rbm2, swedish-physics or biotra.")] = "rbm2",
    mode: Annotated[str, option("MODE", "road, rail or waterway.", "--mode")] = "road",
    criteria: CriteriaFile = None,
    study: StudyForNumbers = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Show how far each scenario kills, by weather class."""
    from routerisk.cli import output
    from routerisk.report.text import sites as sites_text
    from routerisk.schemas.requests import EffectsRequest
    from routerisk.standalone import answer_effects

    parameters = load_parameters(criteria, study)
    request = EffectsRequest.checked({"method": method, "scenario": scenario, "mode": mode})
    output.show(answer_effects(request, parameters), sites_text.effects, json, assumptions)


def verify(json: Json = False) -> None:
    """Recompute the published cases, beside their figures."""
    from routerisk.cli import output
    from routerisk.report.text import sites as sites_text
    from routerisk.standalone import verify_published_cases

    answer = verify_published_cases()
    output.show(answer, sites_text.verification, json, list_assumptions=False)
    if not answer.passed:
        raise typer.Exit(1)
