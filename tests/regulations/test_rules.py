"""Each case tags a short cut that has a long way round, and says whether the lorry may take it."""

from dataclasses import replace
from datetime import datetime

import pytest

from routerisk.parameters import Parameters
from routerisk.regulations import rules
from routerisk.regulations.countries import Locale
from routerisk.regulations.goods import Goods
from routerisk.routing.vehicles import vehicle_of
from routerisk.schemas.requests import Vehicle
from tests.helpers.drawing import Sketch, at, ways_of
from tests.helpers.numbers import approx

MONDAY = "2027-03-01T"
SATURDAY = "2027-03-06T"
JANUARY = "2027-01-13T10:00"
JULY = "2027-07-07T10:00"
WINTER_GATE = "node barrier=gate & access:conditional=no @ (Nov-Apr)"
DAY_GATE = "node barrier=lift_gate & access=yes & opening_hours=08:00-18:00"
LOCKED_GATE = "node barrier=gate & access=yes & locked=yes"
TUNNEL = "tunnel=yes & hazmat:adr_tunnel_cat="
TIMED = "hazmat:conditional=no @ "
WEEKDAYS = TIMED + "(Mo-Fr 06:00-22:00)"
AMBIGUOUS_TIMES = [
    "(Mo-Fr 07:00-09:00; Mo-Fr 16:00-18:00)",
    "07:00-09:00; 16:00-18:00",
    "(Su AND Mo)",
    "(2000-2400)",
    "(Mo-Fr 07:00-09:00 and 16:00-18:00)",
]


def load(cargo, **more):
    return {"cargo": {"cargo": cargo, **more}}


def lorry(**sizes):
    return {"vehicle": sizes}


OPEN = [
    *("", "hazmat=yes", "hazmat=designated", "hazmat:backward=no", "hazmat=no & hazmat:forward=yes", "tunnel=yes"),
    *("hazmat:water=permissive", TUNNEL + "C", "hazmat=C", "hazmat:B=no & hazmat:C=no & hazmat:D=yes"),
    *("access=no & hgv=yes", "motorcar=no & hgv=designated", "vehicle=permissive", "bicycle=no"),
    *("maxweight=40", "maxweight=45 st", "maxweight=90,000 lbs", "maxweight=none", "maxaxleload=11,5"),
    *("maxheight=4", "maxheight=13'2\"", "maxheight=420 cm", "maxheight=default", "maxlength:backward=10"),
    *("oneway=yes", "oneway=alternating", "oneway=-1 & oneway:hgv=no", "hgv:conditional=no @ (weight>44)"),
    *("node barrier=toll_booth", "node barrier=bollard & hgv=yes", "node maxheight=4.2"),
    (TUNNEL + "D", load("UN1203", carriage="packages")),
    (TUNNEL + "E", load("3", tunnel_code="(-)")),
    (TUNNEL + "C", load("flammable-gas", carriage="bulk")),
    (TUNNEL + "B", load("explosive", net_explosive_kg=1000)),
    (TUNNEL + "C", load("1.1", tunnel_code="C5000D", net_explosive_kg=5000)),
    ("hazmat:water=no", load("UN1203", water_polluting=False)),
    ("hazmat:explosive=no", load("UN1824")),
    *("hgv:lanes=no|yes", "maxwidth:lanes=2.1|", "goods=no & hgv=yes", "hazmat:note=sign 261"),
    ("hgv_articulated=no", lorry(trailer=False)),
    *("maxaxles=5", "trailer=yes", "width=2.55", "width=narrow", "width=9'", "node width=1 & highway=crossing"),
    *("smoothness=bad", "smoothness=horrible", "construction=minor", "seasonal=no", "ice_road=no"),
    *("node barrier=entrance", "node barrier=kerb & kerb=lowered", "node barrier=lift_gate & railway=level_crossing"),
    *("node barrier=height_restrictor & maxheight=4.1", "node barrier=gate & access=yes & opening_hours=24/7"),
    *("node barrier=gate & access=yes & locked=no", "node opening_hours=08:00-09:00 & amenity=parking_entrance"),
    ("maxaxles=2 & trailer=no & maxaxleload=8", lorry(weight_t=7.5)),
    ("maxaxles=3 & hgv:trailer=no", lorry(axles=3, trailer=False)),
    ("hgv:conditional=no @ (axles>3)", lorry(axles=3)),
    *((road, {"depart": JANUARY}) for road in ("ice_road=yes & seasonal=yes", "winter_road=yes", "seasonal=winter")),
    *((road, {"depart": JULY}) for road in ("seasonal=spring;summer", "seasonal=May-Oct", "seasonal:winter=no")),
    *((road, {"depart": JULY}) for road in (WINTER_GATE, "access:conditional=no @ winter")),
    ("seasonal=yes & access:conditional=no @ (Nov-Apr)", {"depart": JULY}),
    (DAY_GATE, {"depart": JULY}),
    ("node barrier=gate & access=yes & locked:conditional=yes @ (22:00-06:00)", {"depart": JULY}),
    (TIMED + "(Mo-Fr 07:00-09:00; Mo-Fr 16:00-18:00)", {"depart": MONDAY + "12:00"}),
    (TIMED + "(07:00-09:00; Mo off)", {"depart": MONDAY + "08:00"}),
    (TIMED + "(Mo-Fr AND 07:00-09:00)", {"depart": SATURDAY + "08:00"}),
    ("maxweight=7.5 tonnes", lorry(weight_t=7.5)),
    (WEEKDAYS, {"depart": SATURDAY + "10:00"}),
    (WEEKDAYS, {"depart": MONDAY + "05:30"}),
    ("hgv=no & hgv:conditional=yes @ (22:00-06:00)", {"depart": MONDAY + "23:00"}),
]
CLOSED = [
    *("maxaxles=4", "maxaxles:hgv=3", "maxaxles=few", "maxbogieload=16", "node maxaxles=3", "node trailer=no"),
    *("trailer=no & hgv=yes", "hgv:trailer=no", "trailer=destination", "hgv:conditional=no @ trailer"),
    *("width=2.5", "width=8'", "width=250 cm", "node barrier=toll_booth & width=2.2"),
    *("smoothness=impassable", "construction=yes", "construction=secondary", "impassable=yes", "disused=yes"),
    *("ice_road=yes", "seasonal=summer", WINTER_GATE, DAY_GATE),
    *("node barrier=kerb", "node barrier=kerb & kerb=raised", "node barrier=bollard & railway=level_crossing"),
    *("node barrier=height_restrictor", "node barrier=height_restrictor & maxheight=2.2", LOCKED_GATE),
    ("maxaxles=3", lorry(weight_t=20)),
    ("trailer=no", lorry(weight_t=7.5, trailer=True)),
    ("trailer=no", lorry(weight_t=7.5, length_m=15)),
    *((road, {"depart": JULY}) for road in ("ice_road=yes", "winter_road=yes", "seasonal=yes", "seasonal=dry_season")),
    *((road, {"depart": JANUARY}) for road in ("seasonal=spring;summer", "seasonal=May-Oct", "seasonal:winter=no")),
    (WINTER_GATE, {"depart": JANUARY}),
    ("access:conditional=no @ winter", {"depart": "2027-04-07T10:00"}),
    (DAY_GATE, {"depart": MONDAY + "17:59"}),
    ("opening_hours=08:00-18:00", {"depart": MONDAY + "20:00"}),
    ("node barrier=gate & opening_hours=08:00-18:00", {"depart": JULY}),
    ("node barrier=gate & access:conditional=yes @ (22:00-06:00)", {"depart": JULY}),
    ("node barrier=gate & hgv:conditional=no @ (weight>44)", {"depart": JULY}),
    *("hazmat=no", "hazmat=destination", "hazmat:A=no", "hazmat:forward=no", "hazmat:water=no", "hazmat:explosive=no"),
    *(TUNNEL + "D", "hazmat:tunnel_cat=E", "hazmat=D", "hazmat:E=no", TUNNEL + "A & hazmat:D=no", TUNNEL + "what"),
    *("hazmat=designated & maxheight=3", "hgv=no & access=yes", "hgv=delivery", "motorcar=no", "access=agricultural"),
    *(
        "access=private",
        "highway=service",
        "highway=living_street",
        "highway=track",
        "hgv:conditional=no @ (weight>7.5)",
    ),
    *("maxweight=39,9", "maxweight=3500 kg", "maxweight=44 st", "maxweight=44;12", "maxweight:hgv=20"),
    *("maxaxleload=10", "maxheight=13 ft", "maxheight:physical=380 cm", "maxheight=below_default", "maxheight=low"),
    *("maxwidth=2.5", "maxlength:forward=12", "oneway=-1", "oneway=reversible", "oneway=no & oneway:hgv=-1"),
    *(WEEKDAYS, "hazmat:conditional=no @ wet", "hgv=no & hgv:conditional=yes @ (22:00-06:00)"),
    *("node barrier=bollard", "node barrier=gate", "node maxheight=3.9", "node access=no", "node hazmat=no"),
    ("hazmat=no", load("3", tunnel_code="(-)")),
    (TUNNEL + "D", load("UN1203", carriage="bulk")),
    (TUNNEL + "B", load("explosive", net_explosive_kg=1001)),
    (TUNNEL + "B", load("explosive")),
    (TUNNEL + "B", load("3")),
    (TUNNEL + "B", {"cargo": [{"cargo": "UN0081", "net_explosive_kg": 600}, {"cargo": "3", "tunnel_code": "B1000C"}]}),
    (TUNNEL + "C", {"cargo": ["UN1203", "UN1005"]}),
    (TUNNEL + "B", {"cargo": [{"cargo": "UN0081", "net_explosive_kg": 600}] * 2}),
    *(("hazmat:explosive=no", load(cargo)) for cargo in ("UN1093", "GT4", "6.1")),
    *("hazmat:conditional:forward=no @ (weight>7.5)", "maxweight:forward:hgv=7.5", "access:hgv=no", "goods=no"),
    *("hazmat:tunnel_category=E", "hazmat:flammable=No", "hazmat:class_3=delivery", "hgv:lanes=no|no", "route=ferry"),
    *("hgv_articulated=no", "motorcar=private", "maxgcweight=20", "maxheight:lanes=3.5|3.8", "maxweight:hazmat=7.5"),
    *((TIMED + times, {"depart": MONDAY + "08:00"}) for times in AMBIGUOUS_TIMES),
    (TIMED + "(Mo-Fr 22:00-06:00; Sa 22:00-08:00)", {"depart": SATURDAY + "03:00"}),
    ("maxweightrating=7.5", lorry(weight_t=5, rated_weight_t=12)),
    (WEEKDAYS, {"depart": MONDAY + "10:00"}),
    (WEEKDAYS, {"depart": MONDAY + "05:59"}),
    ("hazmat:conditional=no @ (PH)", {"depart": "2027-05-06T10:00"}),
    ("hgv=no & hgv:conditional=yes @ (22:00-06:00)", {"depart": MONDAY + "05:59"}),
]
SPEEDS = [  # The drawing lies in Germany, where a heavy lorry keeps to 60 km/h off motorways.
    ("maxspeed=30 mph", 48.28),
    ("maxspeed=DE:urban", 50),
    ("maxspeed=100 & maxspeed:hgv=55", 55),
    ("maxspeed=130", 60),
    ("maxspeed=70;40", 40),
    ("maxspeed=80 & maxspeed:forward=30", 30),
    ("", 60),
]


def as_case(entry, allowed):
    """Return the tags, the request and the verdict of an entry, which is tags alone or tags with a request."""
    if isinstance(entry, str):
        return entry, {}, allowed
    text, request = entry
    return text, request, allowed


CASES = [as_case(entry, True) for entry in OPEN] + [as_case(entry, False) for entry in CLOSED]
TEXTS = list(dict.fromkeys(text for text, *_ in CASES + SPEEDS))


@pytest.fixture(scope="module")
def route_past(tmp_path_factory):
    """Return a function that gives the answer for one case's roads, and whether the route takes the short cut."""
    sketch = Sketch()
    short_cuts = {}
    for index, text in enumerate(TEXTS):
        y = 400 * index
        node_tags = ""
        way_tags = text
        if text.startswith("node "):
            node_tags = text.removeprefix("node ")
            way_tags = ""
        sketch.node((1000, y), node_tags)
        short_cuts[text] = sketch.road([(500, y), (1000, y), (1500, y)], way_tags)
        sketch.road([(0, y), (500, y), (500, y + 200), (1500, y + 200), (1500, y), (2000, y)])
    study = sketch.build(tmp_path_factory.mktemp("rules"))

    def route(text, ends=(100, 1900), cargo="UN1203", **request):
        start, end = (at(x, 400 * TEXTS.index(text)) for x in ends)
        answer = study.route(start, end, cargo, objective="shortest", **request)
        return answer, short_cuts[text] in ways_of(answer.routes[0])

    return route


@pytest.mark.parametrize(("text", "trip", "allowed"), CASES)
def test_the_short_cut_is_taken_only_if_it_is_legal(route_past, text, trip, allowed):
    _, takes_short_cut = route_past(text, **trip)
    assert takes_short_cut == allowed


@pytest.mark.parametrize("text", ["hazmat=no", "maxweight=3500 kg", "node maxheight=3.9", "hgv=delivery", WEEKDAYS])
def test_a_detour_names_its_ban(route_past, text):
    answer, _ = route_past(text)
    assert [ban.rule for ban in answer.bans_avoided] == [text.removeprefix("node ")]


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("node barrier=bollard", "barrier=bollard"),
        ("node barrier=gate", "barrier=gate"),
        (LOCKED_GATE, "barrier=gate, locked=yes"),
        (DAY_GATE, "barrier=lift_gate, opening_hours=08:00-18:00"),
        (WINTER_GATE, "access:conditional=no @ (Nov-Apr)"),
        ("smoothness=impassable", "smoothness=impassable"),
        ("ice_road=yes", "ice_road=yes"),
        ("width=2.5", "width=2.5"),
        ("oneway=reversible", "oneway=reversible"),
        ("oneway=no & oneway:hgv=-1", "oneway:hgv=-1, driven the wrong way"),
    ],
)
def test_a_detour_names_its_barrier_or_obstacle(route_past, text, rule):
    answer, _ = route_past(text)
    assert [ban.rule.startswith(rule) for ban in answer.bans_avoided] == [True]


@pytest.mark.parametrize("text", ["oneway=-1", "access=private", "highway=service"])
def test_what_any_driver_expects_is_not_named(route_past, text):
    answer, _ = route_past(text)
    assert answer.bans_avoided == []


def test_a_bollard_does_not_hide_the_ban_that_a_car_escapes(tmp_path):
    sketch = Sketch()
    sketch.road([(0, 0), (500, 0), (1000, 0), (1500, 0), (2000, 0)])
    sketch.node((1000, 0), "barrier=bollard")
    sketch.road([(500, 0), (1000, 200), (1500, 0)], "hazmat=no")
    sketch.road([(500, 0), (1000, -900), (1500, 0)])
    answer = sketch.build(tmp_path).route(at(100, 0), at(1900, 0), "UN1203", objective="shortest")
    assert [ban.rule for ban in answer.bans_avoided] == ["hazmat=no", "barrier=bollard"]
    assert [ban.sign for ban in answer.bans_avoided] == ["no dangerous goods", "bollard"]


@pytest.mark.parametrize("text", ["restriction:hgv=no_left_turn", "type=restriction:hgv & restriction=no_left_turn"])
def test_a_turn_that_only_lorries_may_not_make_is_named(tmp_path, text):
    sketch = Sketch()
    approach = sketch.road([(0, 0), (500, 0)])
    side_road = sketch.road([(500, 0), (500, 500)])
    sketch.road([(500, 0), (1000, 0), (1000, 500), (500, 500)])
    sketch.turn(approach, (500, 0), side_road, text)
    answer = sketch.build(tmp_path).route(at(100, 0), at(500, 300), "UN1203", objective="shortest")
    assert [(ban.source_id, ban.effect) for ban in answer.bans_avoided] == [("relation/1", "turn forbidden")]


@pytest.mark.parametrize(
    ("tags", "locale", "status"),
    [
        ({"hazmat:B": "no"}, Locale(country="FI"), rules.CLOSED),
        ({"hazmat:B": "no"}, Locale(country="SE"), rules.OPEN),
        ({"seasonal": "winter"}, Locale(is_southern=True), rules.OPEN),
        ({"seasonal": "summer"}, Locale(is_southern=True), rules.CLOSED),
        ({"access:conditional": "no @ winter"}, Locale(is_southern=True), rules.CLOSED),
    ],
)
def test_groups_and_seasons_depend_on_the_place(tags, locale, status):
    petrol = Goods(barred_from="D", water_polluting=True, burns_or_explodes=True)
    vehicle, _ = vehicle_of("road", Vehicle(), petrol, Parameters().routing, locale)
    in_july = datetime.fromisoformat(JULY)
    (test,) = rules.tests_of(rules.rule_tags(tags), forward=True)
    assert test.run(replace(vehicle, window=(in_july, in_july))).status == status


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("width=narrow", "width=narrow gives no figure"),
        ("smoothness=horrible", "too rough"),
        ("node barrier=height_restrictor", "has no mapped height"),
        ("maxheight=low", "maxheight=low gives no figure"),
        ("hazmat:conditional=no @ wet", "cannot be evaluated"),
        ("hgv=no & hgv:conditional=yes @ (22:00-06:00)", "cannot be evaluated with no departure time"),
        ("hazmat:water=permissive", "water protection area"),
    ],
)
def test_doubts_are_reported(route_past, text, warning):
    answer, _ = route_past(text)
    assert warning in " ".join(answer.warnings)


@pytest.mark.parametrize(("text", "kph"), SPEEDS)
def test_speed(route_past, text, kph):
    answer, _ = route_past(text, ends=(600, 1400))
    route = answer.routes[0]
    assert 3.6 * route.length_m / route.duration_s == approx(kph, abs=0.01)
