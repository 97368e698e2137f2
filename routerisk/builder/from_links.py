"""A link table brings its own probabilities and consequences, so a study is built from it without a map."""

import logging

import numpy as np

from routerisk.builder.cargoes import cargoes_to_score
from routerisk.builder.country import choose_locale
from routerisk.builder.map_reading import beside_names
from routerisk.builder.settings import Settings
from routerisk.builder.summary import YearlyFields
from routerisk.compute.arrays import Array, offsets
from routerisk.errors import InputError
from routerisk.frequency.weather import PERIODS, period_share
from routerisk.io.reading import with_encoding
from routerisk.network.graph.hierarchy import contract
from routerisk.network.graph.links import Links
from routerisk.network.graph.turns import build_turns
from routerisk.network.importers.link_table import LinkColumns, read_link_table
from routerisk.notices import Notice
from routerisk.notices.build import LINK_TABLE_HAS_NO_RULES
from routerisk.parameters import Parameters
from routerisk.regulations.countries import Locale
from routerisk.risk.outcome_table import OutcomeTable
from routerisk.risk.transport import TransportRisk
from routerisk.schemas.study import InputFile, ModeSummary, Population, StudySummary, WeatherSummary
from routerisk.storage.data import BuildNotes, NetworkData, StudyData

_LOG = logging.getLogger(__name__)


def build_from_links(settings: Settings, parameters: Parameters) -> StudyData:
    """Return the study of a link table, in which each link is one segment."""
    network = settings.network
    if not network.file or not network.columns or network.length_unit is None or network.two_way is None:
        raise InputError(
            f'The link table {network.file} needs, under [network]: length_unit ("m", "km" or "mi"), '
            "two_way (true or false) and a table [network.columns]."
        )
    files = settings.input_files()
    if needless := settings.data_files():
        raise InputError(f"{network.file} has its own consequences. Leave out {' and '.join(needless)}.")
    if settings.residents:
        raise InputError(f"{network.file} has its own consequences. Leave out residents.")
    if settings.rates:
        raise InputError(f"{network.file} has its own probabilities. Leave out rates.")
    if settings.modes not in (None, ["road"]):
        raise InputError(f"{network.file} is a link table, which is routed as roads. Leave out modes.")
    columns = LinkColumns.checked(network.columns, "network.columns.")
    _LOG.info("Reading the link table %s.", network.file)
    with with_encoding(settings.encoding), beside_names(tuple, settings.country, parameters):
        table = read_link_table(network.file, columns, network.length_unit, network.two_way)

    assumptions = [f"Probabilities and consequences are those of {network.file.name}, alike for every cargo and time."]
    if not columns.speed_kph:
        assumptions.append("The table gives no speeds, so time follows length, at the vehicle's own speed.")
    cargoes = cargoes_to_score("road", parameters)
    turns, _ = build_turns(table.links, [])
    locale, locale_notices = choose_locale(None, settings.country, parameters)
    roads = NetworkData(
        parameters=parameters,
        method_name=settings.method,
        first_id=0,
        has_people=True,
        notes=_build_notes(assumptions, cargoes),
        links=table.links,
        turns=turns,
        hierarchy=contract(table.links),
        segments=table.segments,
        risk=_transport_risk(table.probability, table.consequence, cargoes, parameters),
        outcomes=_outcome_table(table.probability, table.consequence, cargoes),
        on_map=None,
        recorded_locale=locale,
    )
    summary = _summarise(settings, table.links, files, assumptions, locale, locale_notices)
    return StudyData(summary=summary, parameters=parameters, networks={"road": roads}, grids={}, layers={})


def _transport_risk(
    probability: Array, consequence: Array, cargoes: list[str], parameters: Parameters
) -> TransportRisk:
    """Return the links' risks, which are the same for every cargo and period. Every accident is a release."""
    link_count = len(probability)
    by_cargo_and_period = (len(cargoes), len(PERIODS), link_count)
    return TransportRisk(
        cargoes=cargoes,
        scenarios=[],
        reach_m=[0.0] * len(cargoes),
        period_share=period_share(parameters).tolist(),
        accident_probability=probability,
        release_probability=np.broadcast_to(probability, (len(cargoes), link_count)),
        fatalities=np.broadcast_to(probability * consequence, by_cargo_and_period),
        scenario_fatalities=np.empty((0, link_count)),
        worst_case=np.broadcast_to(consequence * (probability > 0), by_cargo_and_period),
        people_in_reach=np.zeros(by_cargo_and_period),
        first_event_level=np.zeros(by_cargo_and_period, np.uint8),
    )


def _outcome_table(probability: Array, consequence: Array, cargoes: list[str]) -> OutcomeTable:
    """Return a table with one outcome in each row. Its levels are zero and the links' own consequences."""
    levels, level_index = np.unique(np.append(0, consequence), return_inverse=True)
    rows_per_link = len(PERIODS) * len(cargoes)
    return OutcomeTable(
        levels=levels,
        first=offsets(np.ones(rows_per_link * len(probability), int)),
        level_index=np.tile(level_index[1:], rows_per_link),
        probability=np.tile(probability, rows_per_link),
    )


def _build_notes(assumptions: list[str], cargoes: list[str]) -> BuildNotes:
    return BuildNotes(
        people=[],
        weather=[],
        flows=[],
        ways=assumptions,
        trans=[],
        nature=[],
        by_cargo={cargo: [] for cargo in cargoes},
        people_notices=[],
        flow_notices=[],
        route_notices=[LINK_TABLE_HAS_NO_RULES()],
        nature_notices=[],
    )


def _summarise(
    settings: Settings,
    links: Links,
    files: dict[str, InputFile],
    assumptions: list[str],
    locale: Locale,
    locale_notices: list[Notice],
) -> StudySummary:
    length_km = links.length_m.sum() / 1000
    files["network"].read.append(f"{len(links):,} links between {len(links.node_id):,} nodes, {length_km:,.1f} km.")
    no_yearly_results = YearlyFields(
        segments=len(links),
        expected_fatalities_per_year=None,
        expected_fatalities_by_group=None,
        expected_harm_m2_per_year=None,
        fn_curve=None,
        contours=[],
        acceptance={},
    )
    return StudySummary(
        **no_yearly_results,
        name=settings.title,
        method="link table",
        road_km=length_km,
        modes={"road": ModeSummary(**no_yearly_results, length_km=length_km, reach_m={})},
        receptors_km2={},
        people=Population(day=0, night=0, residents=0, by_basis={}),
        vulnerable_places={},
        weather=WeatherSummary(mean_speed_m_s=None, prevailing_from_deg=None),
        flows_assumed=False,
        bounds=None,
        inputs=files,
        credit=settings.credit or "",
        country=locale.country,
        time_zone=locale.time_zone,
        notices=[LINK_TABLE_HAS_NO_RULES(), *locale_notices],
        assumptions=assumptions,
    )
