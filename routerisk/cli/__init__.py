"""The command line makes a request of its arguments, passes it to the engine and prints the answer.

Each command imports the engine only when it runs, so that `routerisk --help` is quick.
"""

import atexit
import gc
import io
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import entry_points
from typing import Annotated

import typer

from routerisk.cli import building, decisions, goods, modes, rounds, sites, studies, trips, tunnels
from routerisk.cli.encoding import with_encoding_option
from routerisk.errors import RouteRiskError, error_text
from routerisk.version import VERSION

_COMMANDS = (
    building.init,
    building.check,
    building.build,
    with_encoding_option(trips.route),
    with_encoding_option(rounds.round),
    with_encoding_option(trips.score),
    with_encoding_option(trips.batch),
    with_encoding_option(goods.goods),
    studies.hotspots,
    with_encoding_option(studies.inspect),
    studies.zones,
    with_encoding_option(decisions.recommend),
    with_encoding_option(decisions.whatif),
    tunnels.tunnel,
    studies.export,
    with_encoding_option(modes.compare),
    with_encoding_option(modes.trans),
    with_encoding_option(sites.site),
    sites.effects,
    sites.verify,
)


class _StandardErrorHandler(logging.Handler):
    """This handler looks up `sys.stderr` for each message, because a progress bar replaces it while it is shown."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            print(self.format(record), file=sys.stderr)
        except OSError:
            self.handleError(record)


@contextmanager
def _showing_log(level: int, layout: str) -> Iterator[None]:
    """Show the package's messages of a level and above on standard error."""
    logger = logging.getLogger("routerisk")
    earlier_level = logger.level
    handler = _StandardErrorHandler()
    handler.setFormatter(logging.Formatter(layout, "%H:%M:%S"))
    logger.addHandler(handler)
    logger.setLevel(level)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(earlier_level)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"routerisk {VERSION}")
        raise typer.Exit


def _global_options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log each stage of the work on standard error.")] = False,
) -> None:
    """Risk maps and legal least-risk routes for dangerous goods. Start with: routerisk demo"""
    if verbose:
        context.with_resource(_showing_log(logging.INFO, "%(asctime)s %(name)s: %(message)s"))
    else:  # A warning in the log says why an answer takes long.
        context.with_resource(_showing_log(logging.WARNING, "%(message)s"))


def application() -> typer.Typer:
    """Return the command line, with its own commands and those that entry points add."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_global_options)
    for command in _COMMANDS:
        app.command()(command)
    for plugin in entry_points(group="routerisk.commands"):
        app.command(plugin.name)(plugin.load())
    return app


def main() -> None:
    """Run the command in `sys.argv`. A refusal ends the process with a message and the error's exit status."""
    # Left alone, the garbage collector walks the libraries again and again as they load, and once more at the end.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)

    # A street's name must not crash a console that has a narrow code page.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    try:
        application()(prog_name="routerisk")
    except RouteRiskError as error:
        if "--json" in sys.argv:
            from routerisk.schemas.routes import Problem

            print(Problem.of(error, "command_line").model_dump_json())
        print(f"Error: {error_text(error, 'command_line')}", file=sys.stderr)
        sys.exit(error.exit_status)
