"""These notices concern the goods of a load: their risk models and their tunnel codes."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

TUNNEL_CODE_LAXER = NoticeType(
    code="tunnel_code_laxer",
    level="serious",
    bears_on="answer",
    problem=(
        "{cargo} has the tunnel code {listed_code} in ADR's table, and you gave the laxer {given_code}. "
        "The route follows yours: check it against the transport document."
    ),
)
CARGO_RISK_NOT_MODELLED = NoticeType(
    code="cargo_risk_not_modelled",
    level="caution",
    bears_on="answer",
    problem="{cargo} is routed legally, but its fatality risk is not modelled.",
)
CARGO_MODEL_BORROWED = NoticeType(
    code="cargo_model_borrowed",
    level="caution",
    bears_on="flows",
    problem="{category} is modelled as {model}, which may be more or less dangerous.",
)
CARGO_RISK_UNDERSTATED = NoticeType(
    code="cargo_risk_understated",
    level="serious",
    bears_on="flows",
    problem=(
        "{lacking} has no model of {category}, so it is modelled as {model}, which is less dangerous. "
        "Its true risk is higher. A new study or site by the method rbm2 models it on roads."
    ),
)
CARGO_RISK_OVERSTATED = NoticeType(
    code="cargo_risk_overstated",
    level="caution",
    bears_on="flows",
    problem=(
        "{lacking} has no model of {category}, so it is modelled as {model}, which is more dangerous. "
        "Its true risk is lower. A new study or site by the method rbm2 models it on roads."
    ),
)
EXPLOSIVE_RISK_OVERSTATED = NoticeType(
    code="explosive_risk_overstated",
    level="caution",
    bears_on="flows",
    problem="Class {adr_class} is modelled as a mass explosion, which overstates its risk.",
)
UN_NUMBER_CAVEAT = NoticeType(
    code="un_number_caveat",
    level="caution",
    bears_on="answer",
    problem="{number}: {note}",
)
CARGO_STAND_IN = NoticeType(
    code="cargo_stand_in",
    level="caution",
    bears_on="flows",
    problem="{cargo} is modelled as a full load of {substance} ({model}). {errs}",
)
CARGO_CLASS_STAND_IN = NoticeType(
    code="cargo_class_stand_in",
    level="info",
    bears_on="flows",
    problem=(
        "Class {adr_class} is modelled as a full load of {substance} ({model}). Its goods may be far more or less "
        "dangerous: give the UN number, or the transport document's line."
    ),
)
CARGO_VEHICLE_BORROWED = NoticeType(
    code="cargo_vehicle_borrowed",
    level="caution",
    bears_on="flows",
    problem="{borrowing} That may err either way.",
)
METHOD_SUBSTANCE_DIFFERS = NoticeType(
    code="method_substance_differs",
    level="caution",
    bears_on="flows",
    problem="In {method}, {substance} stands in for {cargo} ({own}). It may be more or less dangerous.",
)
PACKAGES_RISK_OVERSTATED = NoticeType(
    code="packages_risk_overstated",
    level="info",
    bears_on="answer",
    problem="{cargo} travels in packages, but has the risk of a full load in bulk. That overstates it.",
)
SHORT_NUMBER_READ = NoticeType(
    code="short_number_read",
    level="serious",
    bears_on="answer",
    problem='"{text}" is read as {cargo}. If you meant a class or a hazard number, give the UN number instead.',
)
UN_NUMBER_HAS_SEVERAL_ROWS = NoticeType(
    code="un_number_has_several_rows",
    level="caution",
    bears_on="answer",
    problem=(
        "{number} covers goods of several kinds, and the strictest is taken: {reading}. Give the transport document's "
        "line for the right one."
    ),
)
LINE_CONTRADICTS_TABLE = NoticeType(
    code="line_contradicts_table",
    level="serious",
    bears_on="answer",
    problem=(
        'The line gives "{written}", but ADR\'s table has "{listed}" for {number} ({name}). The stricter reading is '
        'taken: "{taken}". Check the transport document.'
    ),
)
LINE_CODE_TOO_LAX = NoticeType(
    code="line_code_too_lax",
    level="serious",
    bears_on="answer",
    problem=(
        "The line gives {number} the tunnel code {given_code}, but no goods of class {adr_class} have so lax a code. "
        "The strictest, {taken_code}, is taken. Check the transport document."
    ),
)
GOODS_TABLE_LAXER = NoticeType(
    code="goods_table_laxer",
    level="caution",
    bears_on="answer",
    problem=(
        "Your goods table gives {number} the tunnel code {given_code}, where routerisk's own list has {listed_code}. "
        "The list is followed: check your table."
    ),
)
POLLUTANT_DECLARED_HARMLESS = NoticeType(
    code="pollutant_declared_harmless",
    level="caution",
    bears_on="answer",
    problem=(
        "The line for {cargo} calls it hazardous to the environment, so it is taken to pollute water, although you "
        "declared otherwise."
    ),
)
EMPTY_UNCLEANED = NoticeType(
    code="empty_uncleaned",
    level="info",
    bears_on="answer",
    problem=(
        "{cargo} is empty and uncleaned. Every ban holds as for a full load, and the expected fatalities are taken as "
        "{share:.0%} of a full load's."
    ),
)
_BANS_THAT_HOLD = (
    "Every other mapped ban still holds: on all dangerous goods, on goods that pollute water, on explosive or "
    "flammable goods, and on the vehicle."
)
SMALL_LOAD_EXEMPT = NoticeType(
    code="small_load_exempt",
    level="caution",
    bears_on="answer",
    problem=(
        "The exemption for small loads (ADR 1.1.3.6) is applied, at {points:,.6g} of {most:,.0f} points: tunnel "
        f"categories do not restrict these goods, provided that you gave all that is on board. {_BANS_THAT_HOLD}"
    ),
)
LIMITED_QUANTITY_EXEMPT = NoticeType(
    code="limited_quantity_exempt",
    level="caution",
    bears_on="answer",
    problem=(
        "The exemption for limited quantities (ADR 3.4) is applied, at {gross_kg:,.6g} of {most_kg:,.0f} kg gross: "
        f"tunnel categories do not restrict these goods. {_BANS_THAT_HOLD}"
    ),
)
LIMITED_QUANTITY_MARKED = NoticeType(
    code="limited_quantity_marked",
    level="caution",
    bears_on="answer",
    problem=(
        "The exemption for limited quantities (ADR 3.4) is applied. At {gross_kg:,.6g} kg gross they are over "
        "{most_kg:,.0f} kg, so tunnels of category {category} are closed to them. "
        f"{_BANS_THAT_HOLD}"
    ),
)
EXEMPTION_NOT_APPLIED = NoticeType(
    code="exemption_not_applied",
    level="caution",
    bears_on="answer",
    problem="The exemption for {exemption} is not applied, since {reason}.",
)
GOODS_NOT_FOUND = NoticeType(
    code="goods_not_found",
    level="info",
    bears_on="answer",
    problem='No listed goods match "{text}". Their line in the transport document will do, as in "{example}".',
    cure=Cure(
        plain="With a copy of ADR's table A, every number is known.",
        command_line="With your copy of ADR's table A as --goods-table, every number is known.",
        application="To know every number, add your copy of ADR's table A under the study's inputs, and rebuild it.",
        python="With your copy of ADR's table A as goods_table, every number is known.",
    ),
)
GOODS_PROHIBITED = NoticeType(
    code="goods_prohibited",
    level="info",
    bears_on="answer",
    problem="{number} ({name}) may not be carried, by ADR's table.",
)
