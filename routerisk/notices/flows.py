"""The notices about the flows of dangerous goods."""

from routerisk.notices import Cure, NoticeType

FLOWS_ASSUMED = NoticeType(
    code="flows_assumed",
    level="caution",
    bears_on="flows",
    problem="Flows are assumed by the kind of way, so every yearly figure is only indicative.",
    cure=Cure(
        plain="Build the study again with a table of flows.",
        command_line="Build with --flows.",
        application="Add your own flows under the study's inputs, and rebuild it.",
        python="Build with flows=FILE.",
    ),
)
NO_FLOW_ASSUMED = NoticeType(
    code="no_flow_assumed",
    level="caution",
    bears_on="flows",
    problem="No {way} here is of a kind that is assumed to carry any, so its yearly figures are zero.",
)
NO_ROAD_FLOW_GIVEN = NoticeType(
    code="no_road_flow_given",
    level="caution",
    bears_on="flows",
    problem="{file} gives no flow by road, so its yearly figures are zero. Add rows for roads.",
)
NO_FLOW_GIVEN_FOR_MODE = NoticeType(
    code="no_flow_given_for_mode",
    level="caution",
    bears_on="flows",
    problem="{file} gives no flow by {mode}, so its yearly figures are zero. Add rows, and a column mode.",
)
FLOW_ON_CLOSED_WAY = NoticeType(
    code="flow_on_closed_way",
    level="caution",
    bears_on="flows",
    problem=(
        "{file} puts transports on {length_km:.1f} km of {way} that a full tanker may not pass through, such as "
        "{name} ({source_id}). They are counted as given."
    ),
)
FLOW_ON_SLIP_ROADS = NoticeType(
    code="flow_on_slip_roads",
    level="caution",
    bears_on="flows",
    problem=(
        "{length_km:,.1f} km of slip road share a ref or a name in {file}, and so carry that road's flow, which may "
        "be too much. To lower it, give them rows by id, such as {source_id}."
    ),
)
FLOW_GIVEN_FOR_ONE_TRACK = NoticeType(
    code="flow_given_for_one_track",
    level="caution",
    bears_on="flows",
    problem=(
        "A row for one way of a railway gives its whole line's flow, of which that track takes its share. "
        "Give each track beside it the same row."
    ),
)
FLOW_WITHOUT_RISK_MODEL = NoticeType(
    code="flow_without_risk_model",
    level="serious",
    bears_on="flows",
    problem='{file}: "{goods}" is left out, as those goods have no risk model.',
)
DANGEROUS_SHARE_UNUSUAL = NoticeType(
    code="dangerous_share_unusual",
    level="caution",
    bears_on="flows",
    problem=(
        "{place}: dangerous goods are {share:.0%} of heavy traffic, which is unusual. If that figure was in per cent, "
        "write the % sign."
    ),
)
