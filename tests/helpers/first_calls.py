"""This script lists the compiled functions that a first build and a first route call, for compiling them ahead."""

import json
import tempfile
from pathlib import Path

from numba.core.dispatcher import Dispatcher

import routerisk
from routerisk.compute.first_run import FIRST_CALLS_FILE
from routerisk.compute.signatures import encode_type

TOWN_FILE = Path(__file__).parents[2] / "networks" / "example-town" / "study.toml"


def first_route(study):
    """Ask the example town for the route that a new user would."""
    return study.route((54.5, 3.947), (54.4843, 4.0262), "UN1203")


def main():
    calls = []
    compile_for_arguments = Dispatcher._compile_for_args

    def record(dispatcher, *arguments):
        function = dispatcher.py_func
        kinds = [encode_type(dispatcher.typeof_pyval(argument)) for argument in arguments]
        line = json.dumps([f"{function.__module__}.{function.__qualname__}", kinds])
        if line not in calls:
            calls.append(line)
        return compile_for_arguments(dispatcher, *arguments)

    Dispatcher._compile_for_args = record
    with tempfile.TemporaryDirectory() as scratch:
        study = routerisk.build(TOWN_FILE, Path(scratch) / "study")
        of_build = len(calls)
        first_route(study)
    build, route = (",\n".join(lines) for lines in (calls[:of_build], calls[of_build:]))
    FIRST_CALLS_FILE.write_text(f'{{"build": [\n{build}\n], "route": [\n{route}\n]}}\n')


if __name__ == "__main__":
    main()
