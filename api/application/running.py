"""This module runs the application until it is stopped, and then stops its builds."""

import socket
import sys
from wsgiref.types import WSGIEnvironment

from .. import guards
from ..server import ServerOptions, serve_until_stopped, warm_up
from .folder import StudiesFolder
from .site import Site
from .spooling import channel_for_uploads
from .workspace import Workspace
from .write_guard import allows_writing, reason_to_refuse


def run_application(
    studies: StudiesFolder, listener: socket.socket, options: ServerOptions, example: str | None = None
) -> None:
    """Serve a folder of studies until Ctrl-C or SIGTERM. The calls of the study `example` are also at the root."""
    host = listener.getsockname()[0]
    workspace = Workspace(studies, allows_writing(host, options), example)
    if not workspace.can_write:
        print("Nothing can be changed, as other machines can reach it. Set ROUTERISK_TOKEN.", file=sys.stderr)
    subject = "the studies"
    if example:
        study = workspace.open.get(studies.find(example)).study
        warm_up(study)
        subject = study.summary.name
        del study  # A rebuild is to free it.

    def may_upload(environ: WSGIEnvironment) -> bool:
        if options.token:
            is_admitted = guards.has_token(environ, options.token)
        else:
            is_admitted = guards.is_loopback(guards.host_name(environ))
        return is_admitted and reason_to_refuse(environ, workspace.can_write) is None

    print(f"The studies are kept in {studies.root}", file=sys.stderr)
    try:
        channel = channel_for_uploads(studies.scratch, may_upload)
        serve_until_stopped(Site(workspace), subject, listener, options, channel)
    finally:
        workspace.builds.stop_all()
