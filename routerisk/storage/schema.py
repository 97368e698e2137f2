"""The schema of study format 2: every stored name, with its meaning and its axes.

docs/study-format.md is written from this module. A stored name never changes, whatever Python's names do.
CONTRIBUTING.md says how to add a field.
"""

from dataclasses import asdict

from routerisk.exposure.depots import Depots
from routerisk.exposure.event_places import decode_event_places, encode_event_places
from routerisk.exposure.features import Places
from routerisk.exposure.gazetteer import Gazetteer
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.surroundings import Surroundings
from routerisk.exposure.towns import Towns
from routerisk.exposure.use_mix import UseMix
from routerisk.frequency.weather import Wind
from routerisk.io.projection import Projection
from routerisk.methods.trans.grades import ORIGINS, TransInputs
from routerisk.network.graph.controls import CONTROLS
from routerisk.network.graph.hierarchy import Hierarchy
from routerisk.network.graph.links import KINDS, Links
from routerisk.network.graph.segments import CLASS_REASONS, LAND_USES, ROAD_TYPES, WIDTH_ORIGINS, Segments
from routerisk.network.graph.turns import Turns
from routerisk.parameters.population import USES
from routerisk.regulations.countries import Locale
from routerisk.risk.acceptance import VERDICTS
from routerisk.risk.contours import RiskGrid
from routerisk.risk.environmental import EnvironmentalHarm
from routerisk.risk.lethality import Lethality
from routerisk.risk.outcome_table import OutcomeTable
from routerisk.risk.societal import YearlyRisk
from routerisk.risk.transport import TransportRisk
from routerisk.storage.axes import NEIGHBOURS
from routerisk.storage.data import BuildNotes
from routerisk.storage.fields import ArrayField, Table, ValueField
from routerisk.storage.map_index import MAP_INDEX_TABLES
from routerisk.storage.overview import Overview, decode_totals
from routerisk.storage.stored_notices import decode_notices, encode_notices

FORMAT_VERSION = 2

NETWORK_TABLES = [
    Table(
        "notes",
        "The build's assumptions and notices, by what rests on them.",
        BuildNotes,
        [
            ValueField("people_assumptions", "The assumptions behind the people.", attribute="people"),
            ValueField("weather_assumptions", "The assumptions behind the weather.", attribute="weather"),
            ValueField("flow_assumptions", "The assumptions behind the flows.", attribute="flows"),
            ValueField("way_assumptions", "The assumptions behind the ways' speeds and sizes.", attribute="ways"),
            ValueField("trans_assumptions", "The assumptions behind the TRANS grades.", attribute="trans"),
            ValueField("nature_assumptions", "The assumptions behind the harm to nature.", attribute="nature"),
            ValueField("cargo_assumptions", "By cargo, the assumptions behind its risk.", attribute="by_cargo"),
            ValueField("people_notices", "The notices about the people.", encode_notices, decode_notices),
            ValueField("flow_notices", "The notices about the flows.", encode_notices, decode_notices),
            ValueField("route_notices", "The notices that go with every route.", encode_notices, decode_notices),
            ValueField("nature_notices", "The notices about nature.", encode_notices, decode_notices),
        ],
    ),
    Table(
        "recorded_locale",
        "Where the network lies, as the build found it or was told.",
        Locale,
        [
            ValueField("country", "The ISO 3166 code of the country whose rules apply.", added_for="its country"),
            ValueField("time_zone", "The IANA name of the time zone.", added_for="its time zone"),
            ValueField("is_southern", "Whether it lies south of the equator.", added_for="its hemisphere"),
            ValueField("other_countries", "The other countries that it reaches.", list, tuple, added_for="its borders"),
            ValueField("origin", "Whether the country is from the map or the user.", added_for="its country"),
        ],
    ),
    Table(
        "links",
        "The links, which are the pieces of a way between junctions, with their ways and nodes.",
        Links,
        [
            ArrayField("way", "The way that the link is a piece of.", ("link",)),
            ArrayField("tail", "The node at which it starts.", ("link",)),
            ArrayField("head", "The node at which it ends.", ("link",)),
            ArrayField("length_m", "Its length.", ("link",)),
            ArrayField("first_vertex", "Where its vertices start.", ("row",), rows=("link",)),
            ArrayField("way_id", "The way's id in its source.", ("way",)),
            ArrayField("way_kind", "Its kind of highway, track or waterway.", ("way",), codes=KINDS),
            ArrayField("way_label", "Which of the labels it has.", ("way",)),
            ArrayField("way_rules", "Which of the rule tags it has.", ("way",)),
            ArrayField("way_speeds", "Which of the speed tags it has.", ("way",)),
            ArrayField("way_is_tunnel", "Whether it is a tunnel.", ("way",)),
            ArrayField("way_is_roundabout", "Whether it is part of a roundabout.", ("way",)),
            ArrayField("way_is_designated", "Whether it is designated for dangerous goods.", ("way",)),
            ArrayField("way_measured_kph", "Its measured mean speed, or 0.", ("way",), added_for="measured speeds"),
            ArrayField("node_id", "The node's id in its source.", ("node",)),
            ArrayField("node_rules", "Which of the rule tags it has.", ("node",)),
            ArrayField("vertex_lonlat", "The vertex in WGS 84.", ("vertex", "lonlat")),
            ArrayField("vertex_xy", "The vertex on the study's plane.", ("vertex", "xy")),
            ArrayField("vertex_along_m", "Its distance along the links, counted on from link to link.", ("vertex",)),
            ArrayField(
                "vertex_control",
                "The signal, sign or level crossing at it.",
                ("vertex",),
                codes=CONTROLS,
                added_for="signals and signs",
            ),
            ArrayField(
                "vertex_control_direction",
                "Whom that faces: 1 for traffic along the link, -1 for that against it, or 0.",
                ("vertex",),
                added_for="signals and signs",
            ),
            ValueField("labels", "Each distinct pair of a name and a road number."),
            ValueField("rule_tags", "Each distinct set of the tags that the road rules read. The first is empty."),
            ValueField("speed_tags", "Each distinct set of the tags that limit speed."),
            ValueField("mode", "The mode of transport."),
            ValueField("source_kind", "What the source calls a way, as in `way/12`."),
            ValueField(
                "ferries", "Each ferry's way id, tags, node ids, points and landings.", added_for="the map's ferries"
            ),
            ValueField(
                "tunnel_ways",
                "Each tunnel way's id, its tube's confinement from 0 to 1, its name, and what the user gave of it.",
                added_for="the model of its tunnels",
            ),
            ValueField(
                "extract_box",
                "The box that the map was cut to, as west, south, east and north, or nothing if that is unknown.",
                added_for="the box that its map was cut to",
            ),
        ],
    ),
    Table(
        "turns",
        "The turns that may be made. A state is an arc, with as much of the way behind as a restriction needs.",
        Turns,
        [
            ArrayField("state_arc", "The arc that the state is on.", ("state",)),
            ArrayField("first_move", "Where its moves start.", ("row",), rows=("state",)),
            ArrayField("move_state", "The state that the move leads to.", ("move",)),
            ArrayField("move_rule", "Which of the rules it falls under.", ("move",)),
            ValueField("rules", "For each rule, the restrictions that forbid its moves."),
            ValueField("restrictions", "Each turn restriction's id, kind and tags."),
        ],
    ),
    Table(
        "hierarchy",
        "The shape of the contraction hierarchy that bounds the searches.",
        Hierarchy,
        [
            ArrayField("rank", "The node's rank.", ("node",)),
            ArrayField("first_edge", "Where a rank's edges start.", ("row",), rows=("rank",)),
            ArrayField("upper", "The higher rank that the edge leads to.", ("edge",)),
            ArrayField("arc_slot", "Twice the edge that the arc runs along, plus its direction.", ("arc",)),
        ],
    ),
    Table(
        "segments",
        "The uniform segments that each link is cut into.",
        Segments,
        [
            ArrayField("link", "The link that the segment lies on.", ("segment",)),
            ArrayField("from_m", "How far along that link it starts.", ("segment",)),
            ArrayField("length_m", "Its length.", ("segment",)),
            ArrayField("rate_class", "Which of the rate classes sets its accident rate.", ("segment",)),
            ArrayField("land_use", "The use of the land beside it.", ("segment",), codes=LAND_USES),
            ArrayField("zone", "Which of the zones it lies in.", ("segment",)),
            ArrayField("speed_limit_kph", "Its speed limit.", ("segment",)),
            ArrayField("speed_is_mapped", "Whether the map gives that limit.", ("segment",)),
            ArrayField("flow_share", "Its share of the line's flow: a half on a divided road.", ("segment",)),
            ArrayField("middle_xy", "Its middle on the study's plane.", ("segment", "xy")),
            ArrayField("given_rate", "The user's accidents per vehicle-km, or NaN.", ("segment",)),
            ArrayField(
                "class_reason",
                "Why a road has its class.",
                ("segment",),
                codes=CLASS_REASONS,
                added_for="the reasons for its road classes",
            ),
            ArrayField("road_type", "A road's layout.", ("segment",), codes=ROAD_TYPES, added_for="its road types"),
            ArrayField("is_in_town", "Whether a road lies in a town.", ("segment",), added_for="its towns"),
            ArrayField("vehicles_per_day", "The traffic on this carriageway.", ("segment",), added_for="its traffic"),
            ArrayField("heavy_share", "The share of it that is heavy.", ("segment",), added_for="its traffic"),
            ArrayField("traffic_is_given", "Whether the user gave it.", ("segment",), added_for="its traffic"),
            ArrayField("lanes", "The lanes of this carriageway.", ("segment",), added_for="its traffic"),
            ArrayField(
                "opposite_m", "How far off the other carriageway is, or 0.", ("segment",), added_for="its traffic"
            ),
            ArrayField(
                "width_m", "The width of its carriageway or tracks, or 0.", ("segment",), added_for="its widths"
            ),
            ArrayField(
                "width_origin",
                "Where that width comes from.",
                ("segment",),
                codes=WIDTH_ORIGINS,
                added_for="its widths",
            ),
            ArrayField("accident_rows", "The rows of accident points across it.", ("segment",), added_for="its widths"),
            ValueField("rate_classes", "The names of the rate classes."),
            ValueField("zones", "The names of the zones, such as a junction's. The first is none."),
        ],
    ),
    Table(
        "risk",
        "What one transport risks in passing each segment.",
        TransportRisk,
        [
            ValueField("cargoes", "The names of the cargoes."),
            ValueField("scenarios", "Each scenario's cargo and name."),
            ValueField("reach_m", "Each cargo's 1% lethality distance."),
            ValueField("period_share", "The share of the transports in each period."),
            ArrayField("accident_probability", "The probability of an accident.", ("segment",)),
            ArrayField("release_probability", "The probability of a release.", ("cargo", "segment")),
            ArrayField(
                "expected_fatalities",
                "The expected fatalities.",
                ("group", "cargo", "period", "segment"),
                only=NEIGHBOURS,
                attribute="fatalities",
            ),
            ArrayField(
                "scenario_fatalities",
                "The expected fatalities, over both periods.",
                ("group", "scenario", "segment"),
                only=NEIGHBOURS,
            ),
            ArrayField(
                "worst_case_fatalities",
                "The most fatalities of any accident.",
                ("group", "cargo", "period", "segment"),
                only=NEIGHBOURS,
                attribute="worst_case",
            ),
            ArrayField(
                "people_in_reach",
                "The mean number of people within reach.",
                ("group", "cargo", "period", "segment"),
                only=NEIGHBOURS,
            ),
            ArrayField(
                "first_event_level",
                "The first of the outcomes' numbers of fatalities that only an event's crowd reaches, or 0 for none.",
                ("cargo", "period", "segment"),
                added_for="its event places",
            ),
        ],
    ),
    Table(
        "outcomes",
        "The probability of each number of fatalities, per passage.",
        OutcomeTable,
        [
            ArrayField("fatalities", "The numbers of fatalities.", ("level",), attribute="levels"),
            ArrayField(
                "first_outcome",
                "Where a row's outcomes start.",
                ("row",),
                rows=("group", "cargo", "period", "segment"),
                only=NEIGHBOURS,
                attribute="first",
            ),
            ArrayField("level", "Which number of fatalities the outcome has.", ("outcome",), attribute="level_index"),
            ArrayField("probability", "Its probability.", ("outcome",)),
        ],
    ),
]
"""The tables that every mode has. Each is the attribute of `NetworkData` with its name."""

MAP_TABLES = [
    Table(
        "projection",
        "The study's plane, a transverse Mercator projection in metres.",
        Projection,
        [
            ValueField("lon", "The longitude of its centre."),
            ValueField("lat", "The latitude of its centre."),
            ValueField("scale", "Its scale on the central meridian."),
        ],
    ),
    Table(
        "wind",
        "The weather.",
        Wind,
        [
            ArrayField(
                "rose",
                "The share of the period for which the wind blows from there.",
                ("period", "weather_class", "direction"),
            ),
        ],
    ),
    Table(
        "places",
        "The vulnerable and crowd places.",
        Places,
        [
            ValueField("kind", "Each place's kind."),
            ValueField("name", "Each place's name."),
            ArrayField("xy", "Its point on the study's plane.", ("place", "xy")),
        ],
    ),
    Table(
        "surroundings",
        "What lies beside each segment.",
        Surroundings,
        [
            ArrayField(
                "people_per_km", "The people in the strip within the cargo's reach.", ("cargo", "period", "segment")
            ),
            ArrayField(
                "ordinary_people_per_km",
                "Those at no vulnerable or crowd place, in the busier period.",
                ("cargo", "segment"),
            ),
            ArrayField("first_place", "Where its nearby places start, the nearest first.", ("row",), rows=("segment",)),
            ArrayField("place", "Which of the places it is.", ("nearby_place",)),
            ArrayField("place_distance_m", "Its distance from the segment.", ("nearby_place",)),
            ArrayField("edge_distance_m", "The distance to where the data on people ends.", ("segment",)),
        ],
    ),
    Table(
        "use_mix",
        "The people round each segment by use, from which its risk at an hour follows.",
        UseMix,
        [
            ArrayField(
                "people_code",
                "The people in a ring round an accident: 0 for nobody, and otherwise 10 × (8 + log₂ of their number). "
                "The rings end at 15, 30, 60, 120, 240, 480, 960 and 2,880 m.",
                ("segment", "distance_ring", "use", "period"),
                attribute="people",
                added_for="the people at each hour",
            ),
        ],
    ),
    Table(
        "yearly",
        "The flows, and the yearly risk that follows from them.",
        YearlyRisk,
        [
            ArrayField(
                "transports",
                "The transports a year on this carriageway.",
                ("cargo", "period", "segment"),
                attribute="by_period",
            ),
            ArrayField(
                "expected_fatalities",
                "The expected fatalities a year.",
                ("group", "segment"),
                only=NEIGHBOURS,
                attribute="fatalities",
            ),
            ArrayField("along_roads", "The segments with a flow, in order along each road.", ("position",)),
            ArrayField("km_start", "The position at which the kilometre round the segment starts.", ("segment",)),
            ArrayField("km_stop", "The position at which it stops.", ("segment",)),
            ValueField("criteria_sets", "The names of the criteria sets."),
            ArrayField(
                "verdict", "The verdict on that kilometre's societal risk.", ("criteria_set", "segment"), codes=VERDICTS
            ),
        ],
    ),
    Table(
        "lethality",
        "The chance of death round a release, over all scenarios and weather.",
        Lethality,
        [
            ArrayField("radius_m", "The distance from the accident.", ("radius",)),
            ArrayField(
                "unprotected",
                "The chance for someone unprotected. Sector 0 is centred due south.",
                ("cargo", "radius", "sector"),
                attribute="chance",
            ),
            ArrayField(
                "by_presence",
                "The chance indoors and outdoors, by day and by night.",
                ("radius", "direction", "cargo", "presence"),
                attribute="by_count",
            ),
        ],
    ),
    Table(
        "trans",
        "What TRANS grades each segment on.",
        TransInputs,
        [
            ArrayField("classes", "The class, from 0 to 3 for A to D.", ("trans_criterion", "segment")),
            ArrayField("origin", "Where that class comes from.", ("trans_criterion", "segment"), codes=ORIGINS),
            ArrayField("volume_class", "The volume class, or -1 with no transports.", ("trans_category", "segment")),
            ArrayField("people_per_km", "The people within reach.", ("trans_category", "segment")),
            ArrayField("vulnerable", "Whether a vulnerable place is within reach.", ("trans_category", "segment")),
            ArrayField("run_kind", "A number that stays the same along one uniform run.", ("segment",)),
        ],
    ),
    Table(
        "harm",
        "The harm to nature.",
        EnvironmentalHarm,
        [
            ArrayField(
                "expected_harm_m2",
                "The harm per passage. It has no cargoes if nature was not assessed.",
                ("cargo", "effect", "segment"),
                attribute="by_effect",
            ),
            ValueField("other_liquids", "The liquids that only unscored cargoes spill.", added_for="other liquids"),
            ArrayField(
                "spill_harm_m2",
                "The harm per release of that liquid: on land, in water and in groundwater.",
                ("other_liquid", "spill_effect", "segment"),
                attribute="by_other_liquid",
                added_for="other liquids",
            ),
        ],
    ),
]
"""The tables that a mode has if the study has geometry. Each is the attribute of `MapResults` with its name."""

GRID_TABLE = Table(
    "grid",
    "The individual risk, on square tiles.",
    RiskGrid,
    [
        ValueField("cell_m", "The distance between a tile's nodes."),
        ArrayField("corner_xy", "The tile's south-west node.", ("tile", "xy")),
        ArrayField(
            "individual_risk",
            "The individual risk a year. A whole number n above 0 stands for 10^(n / 5000 - 12).",
            ("tile", "row", "column"),
            attribute="values",
        ),
    ],
)
"""Each mode's grid of individual risk, if the study has geometry."""

EXPOSURE_TABLE = Table(
    "exposure",
    "The people, spread evenly over the rings of polygons.",
    ExposureIndex,
    [
        ArrayField("xy", "The rings' vertices.", ("vertex", "xy")),
        ArrayField("first_vertex", "Where a ring's vertices start.", ("row",), rows=("ring",), attribute="first"),
        ArrayField("bounds", "Its bounding box.", ("ring", "bound")),
        ArrayField("area_m2", "Its area.", ("ring",), attribute="area"),
        ArrayField("centre_xy", "Its centre of mass.", ("ring", "xy"), attribute="centre"),
        ArrayField(
            "people_per_m2",
            "Its density of people, which is negative for a hole.",
            ("ring", "presence"),
            attribute="density",
        ),
        ArrayField("at_place", "Whether they are at a vulnerable or crowd place.", ("ring",)),
        ArrayField("is_building", "Whether it is a mapped building.", ("ring",), added_for="an index of its buildings"),
        ArrayField("use", "What they are doing there.", ("ring",), codes=USES, added_for="the people at each hour"),
        ArrayField("shapes_wkb", "The area within which people are known, and then each place's shape.", ("byte",)),
        ValueField(
            "event_places",
            "Each event place's name, shape as WKB, people, indoor share, hours a year in each period, and origin.",
            encode_event_places,
            decode_event_places,
            added_for="its event places",
        ),
    ],
)
"""The people, whom all modes share, if the study has geometry."""

DEPOTS_TABLE = Table(
    "depots",
    "The places that send or receive dangerous goods, the largest first.",
    Depots,
    [
        ValueField("kind", "Each depot's kind."),
        ValueField("name", "Each depot's name."),
        ArrayField("xy", "Its point on the study's plane.", ("depot", "xy")),
        ArrayField("area_m2", "Its area.", ("depot",)),
    ],
)
"""The depots, which all modes share, if the study has geometry."""

TOWNS_TABLE = Table(
    "towns",
    "The named settlements and their districts, the largest kind first.",
    Towns,
    [
        ValueField("name", "Each town's name.", added_for="the names of its towns"),
        ArrayField("xy", "Its point on the study's plane.", ("town", "xy"), added_for="the names of its towns"),
        ValueField("kind", "Its tag `place`, such as `village`.", added_for="the names of its towns"),
        ValueField("other_names", "The list of its other names.", added_for="the names of its towns"),
    ],
)
"""The towns, which all modes share, if the study has geometry."""

GAZETTEER_TABLE = Table(
    "gazetteer",
    "The addresses, the businesses, and the other names of streets.",
    Gazetteer,
    [
        ArrayField(
            "packed_texts",
            "All distinct texts in UTF-8, with a zero byte between them. A tab parts the names of one thing.",
            ("byte",),
            added_for="its addresses",
        ),
        ArrayField(
            "entries",
            "The index of each entry's names, house number, street, town and postcode among the texts. Text 0 is "
            "empty. With text 1 as its number, an entry gives other names of its street.",
            ("gazetteer_entry", "address_part"),
            added_for="its addresses",
        ),
        ArrayField("xy", "Its point on the study's plane.", ("gazetteer_entry", "xy"), added_for="its addresses"),
    ],
)
"""The gazetteer, which all modes share, if the study has geometry."""

OVERVIEW_TABLE = Table(
    "overview",
    "What a what-if needs to know of the parts of the study that it does not touch.",
    Overview,
    [
        ValueField("totals", "The yearly sums over all segments.", asdict, decode_totals),
        ArrayField("worst_xy", "The worst distinct places, the worst first.", ("worst_place", "xy")),
        ArrayField("worst_segment", "The id of its worst segment.", ("worst_place",), added_for="its worst segments"),
        ArrayField("worst_stretch_m", "The length of line that the place stands for.", ("worst_place",)),
        ArrayField("trans_xy", "The segment with the highest TRANS score on a square of 250 m.", ("square", "xy")),
        ArrayField("trans_score", "That score.", ("square",)),
    ],
)
"""The overview, if the study is large."""

ALL_TABLES = [
    *NETWORK_TABLES,
    *MAP_TABLES,
    GRID_TABLE,
    EXPOSURE_TABLE,
    DEPOTS_TABLE,
    TOWNS_TABLE,
    GAZETTEER_TABLE,
    OVERVIEW_TABLE,
    *MAP_INDEX_TABLES,
]
