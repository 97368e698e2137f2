"""This module picks the notices that change a report's finding, and words them for page one."""

import string
import textwrap
from collections.abc import Iterable, Mapping

from routerisk.notices import (
    Notice,
    NoticeType,
    build,
    countries,
    decisions,
    flows,
    goods,
    gravest_first,
    modes,
    network,
    people,
    places,
    rankings,
    residents,
    road_users,
    routes,
    sites,
    tracks,
    tunnels,
    weather,
    whatif,
)
from routerisk.notices.registry import types_by_code
from routerisk.regulations.signs import with_signs_in_words
from routerisk.report.html.document import LayNotice
from routerisk.wording import counted

_UNUSED_WIND = "The wind that was given for the site is not used, because this method takes it in another form."

LAY_WORDING: Mapping[NoticeType, str] = {
    build.LINK_TABLE_HAS_NO_RULES: "The roads came with no bans or limits, so no route is known to be legal.",
    countries.COUNTRY_RULES_UNKNOWN: "The weekend, night and holiday bans of {country} are not checked.",
    countries.TRIPS_MEET_GENERAL_BAN: "{banned} of {count} trips may fall in the hours of a national driving ban.",
    decisions.CAP_KEEPS_UNFIT_ROUTES: (
        "To keep within the limit set for each district, some trips stay on roads that are unfit for them: {trips}."
    ),
    flows.FLOW_WITHOUT_RISK_MODEL: "The transports of “{goods}” are left out, as their risk cannot be worked out here.",
    flows.NO_FLOW_GIVEN_FOR_MODE: "No transports by {mode} were given, so their risk is not counted.",
    flows.NO_ROAD_FLOW_GIVEN: "No transports by road were given, so their risk is not counted.",
    goods.CARGO_RISK_UNDERSTATED: "Some goods are worked out as less dangerous ones, so the true risk is higher.",
    goods.LIMITED_QUANTITY_EXEMPT: "This holds for {gross_kg:,.0f} kg in small packages, which some bans exempt.",
    goods.LINE_CODE_TOO_LAX: (
        "The transport document allows {number} into more tunnels than such goods may use. The strictest rule is taken."
    ),
    goods.LINE_CONTRADICTS_TABLE: (
        "The transport document differs from the official list for {number}. The stricter is taken: check the document."
    ),
    goods.SMALL_LOAD_EXEMPT: "This holds only for a small load, which some bans exempt.",
    goods.TUNNEL_CODE_LAXER: (
        "The tunnel code that was given for {cargo} opens more tunnels than the official list does. Check it against "
        "the transport document."
    ),
    modes.RAIL_ALONE_CALIBRATED: "Gas clouds are worked out smaller by rail than otherwise, which favours the railway.",
    network.NETWORK_DISCONNECTED: "{length_km:,.1f} km of road are not joined to the rest, so no route can use them.",
    network.PIPELINE_PRODUCT_NOT_MODELLED: "Pipelines of {substances} are left out, and their risk comes on top.",
    network.PIPELINE_PRODUCT_UNKNOWN: (
        "Pipelines are left out where the map does not say what they carry. Any risk from them comes on top."
    ),
    network.ROAD_COLUMN_NOT_UNDERSTOOD: "The column “{column}” of the roads that were given could not be used.",
    network.STUDY_PREDATES_RULES: "The map was read by an earlier version, which knew fewer bans and limits.",
    people.NETWORK_OUTSIDE_POPULATION_FILE: "No residents are counted along {share:.0%} of the roads and lines.",
    people.NO_PEOPLE_MAPPED: "The map shows no people, so nobody who lives or works nearby is counted.",
    people.PEOPLE_FROM_LAND_USE: "The map lacks buildings, so {share:.0%} of the people are only roughly placed.",
    people.POPULATION_UNLIKE_MAP: (
        "The population that was given is {in_file:,.0f}, where the map suggests {estimated:,.0f}. Check it."
    ),
    places.EDGE_OF_DATA: "The map ends close to {road}. People beyond it are not counted, so the risk may be higher.",
    rankings.RANKED_CARGO_NOT_CARRIED: "No transports of this cargo are known by {modes}, so no place there can rank.",
    rankings.TRANS_CATEGORY_STANDS_IN: "The points are those of {category}, as {cargo} has none of its own.",
    residents.RESIDENTS_ROWS_SKIPPED: "The residents that were given for {places} are not used.",
    residents.RESIDENTS_UNANCHORED: "The number of residents is estimated from the map, and may be off by {margin}.",
    road_users.ROAD_USERS_NOT_STORED: "People in other vehicles are not counted.",
    routes.FERRY_TAKEN: (
        "The route takes a ferry: {ferry}. Ask whether and when it carries this load. The risk on board is not counted."
    ),
    routes.HOUSING_STREET_TAKEN: "The route takes {distance} of housing street. Check that it is fit for a lorry.",
    routes.RECOMMENDED_ROUTE_FAR_RISKIER: (
        "This route keeps to the proper roads, but has at least twice the risk of the fastest. Ask the road authority "
        "whether the fastest may be used."
    ),
    sites.CARGO_WITHOUT_SCENARIO: "Some goods on {source} are left out, as this method cannot work out their risk.",
    sites.HOT_COLD_RATIO_NOT_USED: (
        "The chance given for a gas tank on {source} to burst in a fire is not used: this method has its own."
    ),
    sites.MEASURE_NOT_TAKEN: "“{measure}” cannot be taken on this site, and is left out. {reason}",
    sites.NOBODY_BY_DAY: "The plan has {people} by night where it has nobody by day, so the verdict may be too mild.",
    sites.OUTCOMES_DROPPED: "The smallest accidents are left out of the verdict, which makes it milder.",
    sites.SOURCE_CROSSES_SITE: "The plot is drawn across {source}, so some of its people count as being on it.",
    sites.SOURCE_ENDS_NEAR_SITE: (
        "{source} is drawn only to {distance_m:.0f} m from the site. Accidents beyond that are not counted."
    ),
    sites.WEATHER_CLASSES_NOT_USED: "The kinds of weather that were given for the site are not used by this method.",
    sites.WEATHER_NOT_USED: _UNUSED_WIND,
    sites.WIND_SHARES_NOT_USED: _UNUSED_WIND,
    tracks.TRACK_HAS_GAPS: "{track} has gaps in its record, in which a breach may be missed or mistaken.",
    tunnels.TUNNEL_DIVERSION_OFF_MAP: (
        "This map holds no legal way round the tunnel for some goods. A ban would move their risk, and not end it, so "
        "the categories that ban them cannot be judged."
    ),
    weather.WIND_ROSE_COLUMN_UNUSED: "The column “{column}” of the wind that was given is not used.",
    whatif.STUDY_IS_WHATIF: "This is not the town as it is today, but as it would be after changes: {changes}.",
}
"""These kinds of notice are on page one in these words. So is every other serious one, in its own."""

_LONGEST_NOTICE = 330
_LETTERS_FOR_THE_SERIOUS = 1600
_LETTERS_ON_THE_PAGE = 1000


def lay_notices(notices: Iterable[Notice]) -> list[LayNotice]:
    """Return the notices for page one: every serious one, and then as many kinds of the others as it has room for."""
    serious: dict[str, list[str]] = {}
    others: dict[str, list[str]] = {}
    for notice in gravest_first(notices):
        if notice.level == "serious":
            serious.setdefault(notice.code, []).append(_in_lay_words(notice))
        elif types_by_code().get(notice.code) in LAY_WORDING:
            others.setdefault(notice.code, []).append(_in_lay_words(notice))
    shown = [LayNotice(text, is_serious=True) for text in _serious_lines(list(serious.values()))]
    lines = list(dict.fromkeys(_of_one_kind(alike, most=1) for alike in others.values()))
    for index, line in enumerate(lines):
        if sum(len(one.text) for one in shown) + len(line) > _LETTERS_ON_THE_PAGE:
            rest = counted(len(lines) - index, "further point")
            return [*shown, LayNotice(f"See the analyst's notices for {rest}.", is_serious=False)]
        shown.append(LayNotice(line, is_serious=False))
    return shown


def _serious_lines(kinds: list[list[str]]) -> list[str]:
    """Return a line for every kind of serious notice. Repeats of a kind are counted only where they would not fit."""
    lines = [_of_one_kind(alike, most=1) for alike in kinds]
    for most in range(2, max(map(len, kinds), default=0) + 1):
        fuller = [_of_one_kind(alike, most) for alike in kinds]
        if sum(map(len, fuller)) > _LETTERS_FOR_THE_SERIOUS:
            break
        lines = fuller
    return list(dict.fromkeys(lines))


def _of_one_kind(alike: list[str], most: int) -> str:
    """Return the first few texts of one kind of notice, with the number of those that say something else."""
    texts = list(dict.fromkeys(alike))
    line = " ".join(
        textwrap.shorten(text, _LONGEST_NOTICE, placeholder=" … (see the analyst's notices).") for text in texts[:most]
    )
    if len(texts) > most:
        line += f" The analyst's notices have {len(texts) - most:,} more like this."
    return line


def _in_lay_words(notice: Notice) -> str:
    """Return a notice in its lay words, after the trip or the mode that it was said about, if any.

    A notice that was read back from JSON, or stored by an early version, may have only its text.
    """
    notice_type = types_by_code().get(notice.code)
    text = notice.problem or notice.text
    if notice_type and notice_type in LAY_WORDING and _has_values_for(LAY_WORDING[notice_type], notice):
        text = _subject_of(notice, notice_type) + LAY_WORDING[notice_type].format_map(notice.values)
    return with_signs_in_words(text)


def _subject_of(notice: Notice, notice_type: NoticeType) -> str:
    """Return what `Notice.about` put before a notice, if anything."""
    if not _has_values_for(notice_type.problem, notice):
        return ""
    subject, found, _ = notice.problem.rpartition(notice_type.problem.format_map(notice.values))
    if not found:
        return ""
    return subject


def _has_values_for(template: str, notice: Notice) -> bool:
    return all(name in notice.values for _, name, _, _ in string.Formatter().parse(template) if name)
