"""This command compares the categories that a tunnel could have."""

from typing import Annotated

from routerisk.cli.options import Assumptions, Json, Plots, Report, StudyFolder, argument, open_engine, option
from routerisk.errors import InputError


def tunnel(
    study: StudyFolder,
    name: Annotated[
        str | None, argument("TUNNEL", "Its name, a place near it, a way or LAT,LON. Else all are listed.")
    ] = None,
    transports: Annotated[
        list[str] | None, option("CARGO=N", "All that would use it in a year, in place of the flows. Repeatable.")
    ] = None,
    plots: Plots = None,
    report: Report = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Compare the categories A to E for one road tunnel."""
    from routerisk.cli import output
    from routerisk.report.text import tunnels as tunnels_text
    from routerisk.schemas.tunnels import TunnelRequest

    if (plots or report or transports) and not name:
        raise InputError("TUNNEL: name one. Without --report, --plots and --transports, this command lists them.")
    if report:
        from routerisk.report.html.reports import require_html

        require_html(report)
    request = TunnelRequest.checked({"tunnel": name, "transports_per_year": _by_cargo(transports or [])})
    engine = open_engine(study)
    with output.progress_bar() as progress:
        answer = engine.tunnel(request, progress)
    with output.show_after_writing(answer, tunnels_text.categories, json, assumptions):
        if report:
            output.write_report(answer, report, engine.data)
        if plots:
            from routerisk.report.plots.tunnels import draw_tunnel

            output.announce_plots(draw_tunnel(engine.data, answer, plots))


def _by_cargo(texts: list[str]) -> dict[str, str]:
    by_cargo = {}
    for text in texts:
        cargo, _, per_year = text.rpartition("=")
        if not cargo.strip():
            raise InputError(f'--transports: "{text}" cannot be read. Write it as flammable-liquid=5000.')
        if cargo.strip() in by_cargo:
            raise InputError(f"--transports: {cargo} is given twice. Give its sum once.")
        by_cargo[cargo.strip()] = per_year.strip()
    return by_cargo
