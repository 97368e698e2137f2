"""This module words the errors for questions that need people or nature, in a study that has none."""

from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure

_BUILD_WITH_NATURE = Cure(
    plain="Build it with nature on, from a map that shows some or with a file of receptors.",
    command_line="Build it with nature on, from a map that shows some or with --receptors.",
    application="Add a layer of nature under the study's inputs, and rebuild it.",
    python="Build it with nature on, from a map that shows some or with receptors=FILE.",
)


def no_nature_error(field: str) -> InputError:
    """Return the error for a request whose `field` asks about nature."""
    return with_cure(InputError(f"{field}: this study knows of no nature."), _BUILD_WITH_NATURE)


def no_people_error(problem: str, cure: str) -> InputError:
    """Return the error for a request that needs people. In `cure`, `{population}` stands for the input to add."""
    wordings = Cure(
        plain=cure.format(population="a population file"),
        command_line=cure.format(population="--population"),
        python=cure.format(population="population=FILE"),
    )
    return with_cure(InputError(problem), wordings)
