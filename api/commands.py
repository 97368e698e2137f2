"""These are `routerisk app`, `serve` and `demo`, which reach the command line through entry points."""

import os
from pathlib import Path
from typing import Annotated

import typer

import routerisk
from routerisk.cli.options import Encoding, GoodsTable, OwnPlaces, StudyFolder, argument, option

Port = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")]
Host = Annotated[str, option("ADDRESS", "The address to listen on.")]
AllowedHosts = Annotated[list[str] | None, option("NAME", "A name that a proxy serves it under. Repeatable.")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Do not open the browser.")]


def serve(
    study: StudyFolder,
    host: Host = "127.0.0.1",
    port: Port = 8000,
    workers: Annotated[int, typer.Option(min=1, max=256, metavar="N", help="Processes that share the study.")] = 1,
    allow_host: AllowedHosts = None,
    log: Annotated[bool, typer.Option(help="Log each request on standard error.")] = True,
    goods_table: GoodsTable = None,
    places: OwnPlaces = None,
    encoding: Encoding = None,
) -> None:
    """Serve a study's map and its HTTP interface, read-only. The variable ROUTERISK_TOKEN guards it."""
    from .server import ServerOptions, listen, run

    opened_study = routerisk.open_study(study, goods_table=goods_table, places=places, encoding=encoding)
    options = ServerOptions(token=_token(), hosts=allow_host or (), workers=workers, log=log)
    with listen(host, port) as listener:
        run(opened_study, listener, options)


def app(
    folder: Annotated[
        Path | None, argument("[FOLDER]", "The folder of studies. It is made if it is missing. Else one of your own.")
    ] = None,
    host: Host = "127.0.0.1",
    port: Port = 8000,
    allow_host: AllowedHosts = None,
    log: Annotated[bool, typer.Option(help="Log each request on standard error.")] = False,
    no_browser: NoBrowser = False,
) -> None:
    """Open the application, in which you make, build and use studies. The variable ROUTERISK_TOKEN guards it."""
    from .application.folder import StudiesFolder, usual_folder
    from .application.running import run_application
    from .guards import is_loopback
    from .server import ServerOptions, listen

    opens_browser = is_loopback(host) and not no_browser
    options = ServerOptions(token=_token(), hosts=allow_host or (), log=log, open_browser=opens_browser)
    with listen(host, port) as listener, StudiesFolder(folder or usual_folder()) as studies:
        run_application(studies, listener, options)


def demo(port: Port = 8000, no_browser: NoBrowser = False) -> None:
    """Open the application with the example town in it."""
    from .application.example import folder_with_example
    from .application.running import run_application
    from .server import ServerOptions, listen

    with listen("127.0.0.1", port) as listener, folder_with_example() as (studies, example):
        run_application(studies, listener, ServerOptions(open_browser=not no_browser), example)


def _token() -> str:
    return os.environ.get("ROUTERISK_TOKEN", "").strip()
