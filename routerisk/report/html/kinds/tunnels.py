"""This is the report on which category a road tunnel should have."""

from routerisk.analysis.tunnel_categories.wording import MEANINGS, screening_sentence
from routerisk.errors import InputError
from routerisk.report.html import lay_terms
from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.findings import Carriage, Findings, Reliance, as_shares, has_assumed_flows, of_deaths
from routerisk.report.plots.drawing import Drawing
from routerisk.report.plots.tunnels import tunnel_plots
from routerisk.report.text.blocks import Table, table
from routerisk.report.text.tunnels import design_table, layout, neighbour_tables, overview_table, result_tables
from routerisk.schemas.tunnels import CATEGORIES, CategoryRisk, TunnelCategories, TunnelDescription
from routerisk.storage.data import StudyData
from routerisk.wording import deaths_a_year, listed, ratio_in_words, round_number

_METHOD = [
    "In the tunnel, each scenario is followed along the tube. A blast or a fireball fills as much space as in the "
    "open. Smoke and gas move with the air, towards the traffic that has stopped. People leave their vehicles when "
    "they are warned or reached, and take a dose until they have walked to an exit. Neighbours meet the accident at "
    "the nearest portal.",
    "Under each category, a cargo that is barred takes the fastest legal way round. The sum has three parts: the "
    "tunnel, the open roads that only the way through it uses, and the roads that only the way round uses.",
]
_DESIGN = {"vehicles_per_day": "traffic", "exit_spacing_m": "emergency exits", "ventilation": "ventilation"}
_MOST_STREETS = 3


def tunnel_findings(study: StudyData, answer: TunnelCategories) -> Findings:
    """Return the findings of the comparison of a tunnel's categories."""
    tunnel = answer.tunnel
    if tunnel is None:
        raise InputError("tunnel: a report is of one tunnel. Name one.")
    plots = tunnel_plots(study, answer)
    open_to_all = answer.categories[0]
    deaths = {Carriage("road", one.cargo): max(one.through_tunnel, one.diverted or 0) for one in answer.cargoes}
    topics = of_deaths("routes")
    if any(cargo.origin != "given" for cargo in answer.cargoes):
        topics |= of_deaths("flows")
    return Findings(
        kind="Which category should this tunnel have?",
        title=tunnel.name,
        page_one=_page_one(study, answer, tunnel, plots["map"]),
        reliance=Reliance(topics, ["road"], as_shares(deaths), open_to_all.expected_fatalities_by_group),
        summary=answer.paragraphs,
        pictures=[
            Picture("A ban takes risk out of the tunnel, and puts risk on the way round.", plots["categories"]),
            Picture("How often accidents of each size happen, under each category (FN curves).", plots["fn-curves"]),
        ],
        results=[
            overview_table(answer),
            *result_tables(answer),
            *neighbour_tables(answer),
            design_table(tunnel),
            screening_sentence(tunnel, open_to_all, study.parameters.tunnels),
        ],
        method=_METHOD,
        limits=answer.limits,
    )


def _page_one(study: StudyData, answer: TunnelCategories, tunnel: TunnelDescription, draw_map: Drawing) -> PageOne:
    return PageOne(
        about=(
            "A road tunnel has a category from A to E, which says what dangerous goods may use it. A ban moves those "
            "goods to other roads, past other people. This report adds up both risks, for each category."
        ),
        headline=answer.paragraphs[0],
        finding=_finding(answer, tunnel),
        sureness=_sureness(study, answer, tunnel),
        actions=_actions(answer, tunnel),
        picture=Picture(f"The tunnel ({layout(tunnel)}), and the ways round it.", draw_map, "overview"),
        table=_categories_table(answer),
    )


def _categories_table(answer: TunnelCategories) -> Table:
    """Return the five categories in words, without the last column of the analyst's table."""
    whole = overview_table(answer)
    return table("", whole.headings[:-1], [row[:-1] for row in whole.rows])


def _best(answer: TunnelCategories) -> CategoryRisk | None:
    """Return the category with the least risk, unless none can be judged or none has any."""
    if answer.lowest_risk is None or not any(risk.expected_fatalities_per_year for risk in answer.categories):
        return None
    return answer.categories[CATEGORIES.index(answer.lowest_risk)]


def _today(answer: TunnelCategories, tunnel: TunnelDescription) -> CategoryRisk | None:
    if tunnel.category_today is None:
        return None
    return answer.categories[CATEGORIES.index(tunnel.category_today)]


def _finding(answer: TunnelCategories, tunnel: TunnelDescription) -> list[str]:
    best = _best(answer)
    if best is None:
        in_tunnel = deaths_a_year(answer.categories[0].in_tunnel)
        return [f"Open to all dangerous goods, the tunnel itself is expected to cause {in_tunnel}."]
    text = (
        f"Under {best.category} the tunnel is {MEANINGS[best.category]}. That is expected to cause "
        f"{deaths_a_year(best.expected_fatalities_per_year or 0)}, in the tunnel and on the way round."
    )
    if best.diverted_per_year:
        text += f" {best.diverted_per_year:,.0f} transports a year then go round."
    today = _today(answer, tunnel)
    if today is best:
        text += " That category is today's."
    elif today and today.ratio_to_lowest:
        ratio = ratio_in_words(today.ratio_to_lowest, "the least")
        text += f" Today it counts as {today.category}, whose risk is {ratio}."
    return [text, *_losers(best)]


def _losers(best: CategoryRisk) -> list[str]:
    moved = best.losers_and_gainers
    if moved is None or not moved.losers.streets:
        return []
    people = round_number(max(moved.losers.people.day, moved.losers.people.night))
    streets = listed(list(dict.fromkeys(street.street for street in moved.losers.streets))[:_MOST_STREETS])
    return [f"A change to {best.category} would raise the risk for about {people} people, most of all on {streets}."]


def _sureness(study: StudyData, answer: TunnelCategories, tunnel: TunnelDescription) -> list[str]:
    times = study.parameters.tunnels.significance.possible_from
    sentences = [f"This is a first screening. A risk must be {times:g} times another before it counts as higher."]
    lowest = answer.lowest_risk_by_rates
    if len(set(lowest.values())) > 1:
        by_table = [f"{category} by {lay_terms.rates_in_words(rates)}" for rates, category in lowest.items()]
        sentences.append(f"Which is lowest is in doubt: it is {listed(by_table)}.")
    elif len(lowest) > 1 and _best(answer):
        sentences.append(f"The same category is lowest by {listed([*map(lay_terms.rates_in_words, lowest)])}.")
    if _flows_are_assumed(study, answer):
        transports = sum(cargo.transports_per_year for cargo in answer.cargoes)
        sentences.append(f"Its {transports:,.0f} transports a year are assumed, wholly or in part, and not counted.")
    defaults = [words for field, words in _DESIGN.items() if field not in tunnel.given]
    if defaults:
        sentences.append(f"Usual values stand in for its {listed(defaults)}.")
    return sentences


def _flows_are_assumed(study: StudyData, answer: TunnelCategories) -> bool:
    origins = {cargo.origin for cargo in answer.cargoes}
    return "returning" in origins or ("study" in origins and has_assumed_flows(study, ["road"]))


def _actions(answer: TunnelCategories, tunnel: TunnelDescription) -> list[str]:
    best = _best(answer)
    today = _today(answer, tunnel)
    if not any(cargo.transports_per_year for cargo in answer.cargoes):
        actions = ["Find out whether any dangerous goods use the tunnel or would like to, and compare again."]
    elif best is None or (today and today.expected_fatalities_per_year is None):
        actions = ["Compare again on a map that holds the way round, before any ban is set or lifted."]
    elif today is None:
        actions = [f"Today's rules match no category. Have the tunnel's own risk study start from {best.category}."]
    elif today.significance in ("possible", "clear"):
        actions = [
            f"Have a full risk study test a change from {today.category} to {best.category}, before the signs change."
        ]
    else:
        actions = [f"These figures give no ground to change category {today.category}. Only a full risk study could."]
    if not tunnel.has_mapped_rule:
        actions.append("Check the signs at the tunnel. The map shows no rule there, so it is taken to be open to all.")
    return actions
