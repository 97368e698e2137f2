"""These notices say what a ranking, or a figure for one mode, leaves out."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

RANKING_LEAVES_OUT_MODES = NoticeType(
    code="ranking_leaves_out_modes",
    level="caution",
    bears_on="answer",
    problem=(
        "This list is by {mode} alone, and leaves out {others}: a lorry, a wagon and a vessel hold very different "
        "loads, and a pipeline has no transports."
    ),
    cure=Cure(
        plain="Choose each mode in turn, or rank by the fatalities a year.",
        command_line="Give --mode for each in turn, or rank with --by qra.",
        python='Give mode= for each in turn, or rank with by="qra".',
    ),
)
RANKING_OF_DEFAULT_CARGO = NoticeType(
    code="ranking_of_default_cargo",
    level="info",
    bears_on="answer",
    problem="This list is for {cargo} alone, as no cargo was named. Another cargo may have other worst places.",
    cure=Cure(plain="Choose a cargo.", command_line="Give --cargo.", python="Give cargo=."),
)
RANKING_OF_MODEL = NoticeType(
    code="ranking_of_model",
    level="info",
    bears_on="answer",
    problem='"{given}" is ranked as {cargo}, together with all other goods of that kind.',
)
RANKED_CARGO_NOT_CARRIED = NoticeType(
    code="ranked_cargo_not_carried",
    level="caution",
    bears_on="answer",
    problem="By {modes} this study has no flow of {cargo}, so no place there can rank.",
    cure=Cure(
        plain="A ranking per transport needs no flow.",
        command_line="A ranking with --by transport needs no flow.",
        python='A ranking with by="transport" needs no flow.',
    ),
)
TRANS_CATEGORY_STANDS_IN = NoticeType(
    code="trans_category_stands_in",
    level="caution",
    bears_on="answer",
    problem=(
        "TRANS has no category for {cargo}. These are the TRANS scores of {category}, which count the people within "
        "the reach of {category}, and not of {cargo}."
    ),
)
INDIVIDUAL_RISK_OF_ONE_MODE = NoticeType(
    code="individual_risk_of_one_mode",
    level="caution",
    bears_on="answer",
    problem="This individual risk counts {mode} alone. From all modes together it is {total}.",
)
CONTOURS_OF_ONE_MODE = NoticeType(
    code="contours_of_one_mode",
    level="caution",
    bears_on="answer",
    problem=(
        "The contours of individual risk count {mode} alone. The widest covers {area_km2:.2f} km², and "
        "{total_km2:.2f} km² from all modes together."
    ),
    cure=Cure(plain="With no mode chosen, the contours of all modes together are included."),
)
