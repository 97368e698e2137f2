"""A study's tunnels, and the comparison of one tunnel's categories, as sentences and tables."""

from collections.abc import Iterator

from routerisk.analysis.tunnel_categories.wording import MEANINGS, category_of_losers, once_in
from routerisk.exposure.town_finder import with_town
from routerisk.report.text import losers
from routerisk.report.text.blocks import Block, Row, Table, format_figure, table
from routerisk.routing.comparison import table_title
from routerisk.schemas.tunnels import CategoryRisk, ListedTunnel, TunnelCategories, TunnelDescription
from routerisk.wording import listed

_ORIGINS = {"given": "given", "study": "the study's", "returning": "assumed to return"}
_AGAINST_THE_LOWEST = {"not significant": "not significant", "possible": "probably higher", "clear": "clearly higher"}


def categories(answer: TunnelCategories) -> Iterator[Block]:
    """Yield the comparison of a tunnel's categories, or the list of tunnels if none was named."""
    if answer.tunnel is None:
        yield answer.summary
        if answer.tunnels:
            yield _tunnels_table(answer.tunnels)
        return
    yield f"{answer.tunnel.name}: {layout(answer.tunnel)}.\n"
    yield from answer.paragraphs
    yield from result_tables(answer)
    yield design_table(answer.tunnel)
    yield table("Limits", [], [["-", limit] for limit in answer.limits])


def layout(tunnel: ListedTunnel) -> str:
    """Return a tunnel's length and tubes, such as "2,100 m, in 2 one-way tubes"."""
    flow = "one-way" if tunnel.is_one_way else "two-way"
    if tunnel.tubes == 1:
        return f"{tunnel.length_m:,.0f} m, in one {flow} tube"
    return f"{tunnel.length_m:,.0f} m, in {tunnel.tubes} {flow} tubes"


def _tunnels_table(tunnels: list[ListedTunnel]) -> Table:
    rows = []
    for tunnel in tunnels:
        today: str = tunnel.category_today or "other rules"
        if not tunnel.has_mapped_rule:
            today = "no mapped rule"
        rows.append([tunnel.name, layout(tunnel), today, tunnel.source_id, f"{tunnel.lat:.5f},{tunnel.lon:.5f}"])
    return table("Road tunnels", ["Name", "Length and tubes", "Category today", "Way", "Place"], rows)


def overview_table(answer: TunnelCategories) -> Table:
    """Return the five categories in words, with no powers of ten."""
    rows: list[Row] = []
    for risk in answer.categories:
        in_words = "unknown"
        if risk.expected_fatalities_per_year is not None:
            in_words = once_in(risk.expected_fatalities_per_year)
        going_round = f"{risk.diverted_per_year:,.0f}"
        if risk.extra_minutes:
            going_round += f", {risk.extra_minutes:+.1f} min"
        rows.append([_label(answer, risk), MEANINGS[risk.category], in_words, _ratio(answer, risk), going_round])
    headings = ["Category", "The tunnel is", "Risk in all", "Against the lowest", ">Going round a year"]
    return table("The five categories", headings, rows)


def _label(answer: TunnelCategories, risk: CategoryRisk) -> str:
    if answer.tunnel and answer.tunnel.category_today == risk.category:
        return f"{risk.category} (today)"
    return risk.category


def _ratio(answer: TunnelCategories, risk: CategoryRisk) -> str:
    if risk.ratio_to_lowest is None or risk.significance is None:
        return "-"
    if risk.category == answer.lowest_risk:
        return "the lowest"
    return f"{risk.ratio_to_lowest:.1f} times: {_AGAINST_THE_LOWEST[risk.significance]}"


def result_tables(answer: TunnelCategories) -> Iterator[Table]:
    """Yield the analyst's tables: by place, by group and table of rates, by cargo, and the ways round."""
    rows: list[Row] = []
    for risk in answer.categories:
        figures = [risk.in_tunnel, risk.on_approaches, risk.on_diversion, risk.expected_fatalities_per_year]
        hours = _whole(risk.extra_hours_per_year)
        rows.append([_label(answer, risk), *map(format_figure, figures), _ratio(answer, risk), hours])
    headings = ["Category", ">In the tunnel", ">Approaches", ">Diversion", ">Sum", "Against the lowest"]
    yield table("Expected fatalities a year", [*headings, ">Extra hours\na year"], rows)
    yield from neighbour_tables(answer)
    yield _groups_table(answer)
    if answer.cargoes:
        yield _cargoes_table(answer)
    if answer.diversions:
        rows = [
            [", ".join(way.roads), _whole(way.transports_per_year), f"{way.extra_minutes:+.1f}", f"{way.extra_km:+.1f}"]
            for way in answer.diversions
        ]
        yield table("The ways round, under category E", ["Mostly by", ">Transports a year", ">Minutes", ">km"], rows)


def neighbour_tables(answer: TunnelCategories) -> Iterator[Table]:
    """Yield the neighbours who lose and gain under each category, and their streets under the one that is told of."""
    best = next((risk for risk in answer.categories if risk.category == answer.lowest_risk), None)
    told_of = category_of_losers(best, answer.categories)
    if not told_of or not told_of.losers_and_gainers:
        return
    rows = []
    for risk in answer.categories:
        if risk.losers_and_gainers:
            losing = risk.losers_and_gainers.losers
            gaining = risk.losers_and_gainers.gainers
            streets = listed([with_town(street.street, street.town) for street in losing.streets[:1]])
            rows.append([risk.category, f"{losing.people.night:,.0f}", streets, f"{gaining.people.night:,.0f}"])
    headings = ["Category", ">Residents who lose", "Most of all along", ">Residents who gain"]
    yield table("The neighbours, against today's rules", headings, rows)
    yield from losers.tables(told_of.losers_and_gainers, f" under category {told_of.category}")


def _whole(value: float | None) -> str:
    if value is None:
        return "-"
    if 0 < value < 10:
        return f"{value:.2g}"
    return f"{value:,.0f}"


def _groups_table(answer: TunnelCategories) -> Table:
    rates = list(answer.categories[0].expected_fatalities_by_rates)
    rows = []
    for risk in answer.categories:
        groups = risk.expected_fatalities_by_group
        figures: list[float | None] = [None, None, None]
        if groups and risk.fn_curve:
            figures = [groups.road_users, groups.neighbours, risk.fn_curve.at_least(10)]
        figures += [risk.expected_fatalities_by_rates.get(name) for name in rates]
        rows.append([risk.category, *map(format_figure, figures)])
    headings = ["Category", ">Road users", ">Neighbours", ">Accidents with\n10 or more deaths"]
    headings += [f">Sum by\n{table_title(name)}" for name in rates]
    return table("A year's risk by group, and by each table of accident rates", headings, rows)


def _cargoes_table(answer: TunnelCategories) -> Table:
    rows = [
        [
            cargo.cargo,
            _whole(cargo.transports_per_year),
            _ORIGINS[cargo.origin],
            cargo.barred_from or "none",
            format_figure(cargo.through_tunnel),
            format_figure(cargo.diverted),
            _whole(cargo.extra_minutes),
        ]
        for cargo in answer.cargoes
    ]
    headings = ["Cargo", ">Transports", "Flow", "Barred from", ">Through", ">Round", ">Extra minutes"]
    return table("Each cargo's expected fatalities a year, through the tunnel and round it", headings, rows)


def design_table(tunnel: TunnelDescription) -> Table:
    """Return what the model takes the tunnel to be, and where each value comes from."""
    exits = "none but the portals"
    if tunnel.exit_spacing_m:
        exits = f"every {tunnel.exit_spacing_m:,.0f} m"
    values = {
        "vehicles_per_day": ("Traffic", f"{tunnel.vehicles_per_day:,.0f} vehicles a day"),
        "cross_section_m2": ("Cross-section", f"{tunnel.cross_section_m2:.0f} m² in each tube"),
        "exit_spacing_m": ("Emergency exits", exits),
        "warning_s": ("Warning and closure", f"after {tunnel.warning_s:.0f} s"),
        "ventilation": ("Ventilation", tunnel.ventilation),
    }
    rows = [["Layout", f"{layout(tunnel)}; lanes in each: {tunnel.lanes}; portals: {tunnel.portals}", "the map"]]
    rows += [[*texts, "given" if field in tunnel.given else "a default"] for field, texts in values.items()]
    return table("The tunnel as modelled", ["What", "Value", "From"], rows)
