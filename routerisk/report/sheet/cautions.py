"""This module picks the notices and the bans that concern a driver, and words them for one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from routerisk.notices import Notice, countries, goods, gravest_first, network, rounds, routes
from routerisk.regulations.signs import sign_in_words, with_signs_in_words
from routerisk.schemas.routes import Ban

_IN_A_DRIVERS_WORDS = {
    routes.TUNNEL_CATEGORY_UNMAPPED: (
        "{road}: read the signs before the tunnel ({length_m:,.0f} m). It may be closed to your load. If so, do not "
        "enter, and call your planner."
    ),
    routes.TUNNEL_CODE_DECIDES: (
        "{road}: the tunnel is open to you only if your tunnel code is {codes}. Check your transport document first."
    ),
    routes.RULE_ON_ROUTE_IN_DOUBT: "{road}: read the signs. On the map, {doubt}.",
    routes.FERRY_TAKEN: "You take a ferry: {ferry}. Ask before you set off whether and when it carries your load.",
    routes.FERRY_LOCAL_ONLY: "{ferry} is not for all traffic. Ask whether it takes you.",
    routes.FERRY_MAY_NOT_TAKE_LORRIES: "{ferry} may not carry lorries. Ask before you set off.",
    routes.TERMINAL_ACCESS: "{where}: a gate, or a road for local traffic only. Make sure that you may pass.",
    routes.LOCAL_TRAFFIC_ONLY: "{road}: for access only. You may use it to reach or to leave your stop.",
    routes.HOUSING_STREET_TAKEN: "The route takes {distance} of housing street. Drive with care.",
    routes.STOP_MOVED: "One stop is on {road}, {distance_m:.0f} m from its address, and not on {nearest_road}.",
    routes.TIMED_BAN_LIMITS_DURATION: "Leave on time. A ban may close the way {minutes:.0f} minutes after you do.",
    routes.ROUTING_DUTY_FOLLOWED: "{duty} Keep to this route.",
    routes.ROUTING_DUTY_IGNORED: "{duty} This route may not keep to that: ask your planner.",
    routes.ROUTING_DUTY_LACKS_TIME: "{duty} This route does not keep to that everywhere: ask your planner.",
    rounds.ROUND_WAITS_FOR_BAN: "Do not leave {start} before {until}: a ban closes the way until then.",
    rounds.ROUND_STOP_MOVED: "For {stop}, stand on {road}, {distance_m:.0f} m from the address.",
    rounds.ROUND_ENDS_AFTER_CLOSING: "{stop} closes at {closes}, and you unload until {done}. Tell them.",
    rounds.ROUND_START_ASSUMED: "The opening hours are met if you leave at {time}.",
    countries.GENERAL_BAN: "Do not drive at these times without a permit. {bans} {way_out}",
    countries.GENERAL_BANS_UNCHECKED: "Mind the driving bans of {country}. {bans}",
    countries.COUNTRY_RULES_UNKNOWN: "Weekend, night and holiday bans in {country} are not checked. Ask first.",
    countries.ROUTE_ABROAD: "You drive in {other}. Its own speed limits and rules of the road hold there.",
    goods.TUNNEL_CODE_LAXER: (
        "The route is for tunnel code {given_code}, but ADR gives {cargo} the code {listed_code}. Check your transport "
        "document."
    ),
    goods.SMALL_LOAD_EXEMPT: "The route is for a small load (ADR 1.1.3.6). It does not hold if you take on more.",
    goods.LIMITED_QUANTITY_EXEMPT: "The route is for {gross_kg:,.0f} kg in limited quantities, and for no more.",
}
_TYPE_OF_CODE = {notice_type.code: notice_type for notice_type in _IN_A_DRIVERS_WORDS}
_SHOWN_AS_THEY_ARE = (countries.COUNTRY_RULES_INCOMPLETE.code, network.STUDY_PREDATES_RULES.code)
_OF_TUNNELS = (routes.TUNNEL_CATEGORY_UNMAPPED.code, routes.TUNNEL_CODE_DECIDES.code)
_SERIOUS_FOR_THE_PLANNER_ALONE = (goods.CARGO_RISK_UNDERSTATED.code,)


class Caution(NamedTuple):
    """This is something that a driver must know, with the road on which it matters if there is one."""

    text: str
    is_serious: bool
    road: str = ""
    is_of_tunnel: bool = False


def driver_cautions(notices: Iterable[Notice]) -> list[Caution]:
    """Return what a driver must know, the serious first. A serious notice with no words of its own keeps its text."""
    cautions = []
    for notice in gravest_first(notices):
        is_serious = notice.level == "serious"
        if notice.code in _TYPE_OF_CODE and notice.values:
            text = _reworded(notice)
        elif notice.code in _TYPE_OF_CODE or notice.code in _SHOWN_AS_THEY_ARE:
            text = notice.text  # An answer that was read back from JSON has only the texts of its notices.
        elif is_serious and notice.code not in _SERIOUS_FOR_THE_PLANNER_ALONE:
            text = notice.text
        else:
            continue
        road = str(notice.values.get("road", ""))
        cautions.append(Caution(text[:1].upper() + text[1:], is_serious, road, notice.code in _OF_TUNNELS))
    return list(dict.fromkeys(cautions))


def _reworded(notice: Notice) -> str:
    """Return a notice in a driver's words, after the leg or the stop that it was said about, if any."""
    notice_type = _TYPE_OF_CODE[notice.code]
    subject = notice.problem.removesuffix(notice_type.problem.format_map(notice.values))
    return subject + with_signs_in_words(_IN_A_DRIVERS_WORDS[notice_type].format_map(notice.values))


def bans_in_words(bans: Sequence[Ban]) -> list[str]:
    """Return a few words for each road that a driver might take for a short cut, and may not."""
    signs_by_road: dict[str, list[str]] = {}
    for ban in bans:
        words = sign_in_words(ban.rule)
        if ban.effect == "turn forbidden":
            words = "a turn is forbidden"
        signs_by_road.setdefault(ban.name, []).append(words)
    return [f"{road} ({', '.join(dict.fromkeys(signs))})" for road, signs in signs_by_road.items()]
