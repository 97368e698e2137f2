"""Every command that reads a table takes the option `--encoding`."""

import functools
import inspect
from collections.abc import Callable

from routerisk.cli.options import Encoding

_Command = Callable[..., None]


def with_encoding_option(command: _Command) -> _Command:
    """Return a command that also takes `--encoding`, which holds for each file that it reads."""
    signature = inspect.signature(command)
    added = inspect.Parameter("encoding", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Encoding)
    parameters = [*signature.parameters.values(), added]

    @functools.wraps(command)
    def run(*, encoding: str | None = None, **arguments: object) -> None:
        if encoding is None:
            command(**arguments)
            return
        from routerisk.io.reading import with_encoding

        with with_encoding(encoding):
            command(**arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
