"""This helper process compiles the usual loops into the cache, the last needed first, while its parent does the job."""

import gc
import os
import sys
import threading
from contextlib import suppress
from pkgutil import resolve_name

from filelock import FileLock, Timeout

from routerisk.compute.first_run import FIRST_RUN, FirstCall, first_calls
from routerisk.compute.jit_cache import cache_folder
from routerisk.compute.signatures import decode_type

_NICENESS = 5


def compile_call(call: FirstCall) -> None:
    """Compile a function for the listed types of its arguments, unless the cache has it."""
    resolve_name(call.name).compile(tuple(map(decode_type, call.arguments)))


def _end_with_the_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def main() -> None:
    """Compile all that is listed, unless another helper is at it."""
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    FIRST_RUN.wants_helper = False
    gc.disable()  # The compiler makes millions of objects, and this process is short.
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    with suppress(Timeout), FileLock(cache_folder() / "helper.lock", timeout=0):
        for call in reversed(first_calls()):
            with suppress(Exception):  # The parent compiles whatever it needs, and reports any fault.
                compile_call(call)
    os._exit(0)


if __name__ == "__main__":
    main()
