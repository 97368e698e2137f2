"""The notices about the nature that a study knows, and about the ground that a spill runs over."""

from routerisk.notices import Cure, NoticeType

_GIVE_RECEPTORS = Cure(
    plain="Build the study again with a layer of nature.",
    command_line="Build with --receptors.",
    application="Add a layer of nature under the study's inputs, and rebuild it.",
    python="Build with receptors=FILE.",
)

NO_NATURE_MAPPED = NoticeType(
    code="no_nature_mapped",
    level="caution",
    bears_on="nature",
    problem="The map shows no water, woods, farmland or reserves, so harm to nature is not assessed.",
    cure=_GIVE_RECEPTORS,
)
LITTLE_NATURE_MAPPED = NoticeType(
    code="little_nature_mapped",
    level="caution",
    bears_on="nature",
    problem="The map shows little nature, or no water. What is not mapped counts no harm.",
    cure=_GIVE_RECEPTORS,
)
NATURE_OUTLINES_CUT = NoticeType(
    code="nature_outlines_cut",
    level="caution",
    bears_on="nature",
    problem=(
        "The extract cuts some outlines of nature ({count}, such as {example}), so harm within them is not counted."
    ),
    cure=Cure(
        plain="Use an extract with whole relations, or give a layer of nature.",
        command_line="Use an extract with whole relations, or give --receptors.",
        application="If that nature matters, add a layer of it under the study's inputs, and rebuild it.",
        python="Use an extract with whole relations, or give receptors=FILE.",
    ),
)
ELEVATION_INCOMPLETE = NoticeType(
    code="elevation_incomplete",
    level="caution",
    bears_on="nature",
    problem=(
        "{file} has no heights for {share:.0%} of the {mode} network, or only a cliff. "
        "The slope is assumed there: check that it is in metres, and declares its no-data value."
    ),
)
