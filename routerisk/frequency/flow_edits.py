"""A table of flow edits sets single cargoes on single roads, and leaves every other flow as it is."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.frequency.flows import flows_by_link, transports_by_row
from routerisk.frequency.traffic import TransportCounter
from routerisk.io.table import Table, read_table
from routerisk.network.graph.links import NOUNS, Links
from routerisk.network.importers.road_matching import match_rows
from routerisk.schemas.requests import Mode

FLOW_EDIT_COLUMNS = ("road", "cargo", "transports_per_year")

EditedFlows = dict[str, Array]
"""For each cargo that is edited, these are its transports a year by link. They are NaN where no edit reaches."""


def read_flow_edits(
    path: Path, networks: Mapping[Mode, Links], counter: TransportCounter, skip_unmatched: bool
) -> dict[Mode, EditedFlows]:
    """Read a table of flow edits, and return each mode's. What was read is gathered in the `counter`."""
    return edited_flows(read_table(path, FLOW_EDIT_COLUMNS, ["mode"]), networks, counter, skip_unmatched)


def edited_flows(
    table: Table, networks: Mapping[Mode, Links], counter: TransportCounter, skip_unmatched: bool
) -> dict[Mode, EditedFlows]:
    """Return each mode's edits in a table of flows that has a row for each road and cargo."""
    transports = transports_by_row(table, counter)
    # A count of 0 is an edit too, so each row's cargo is found from a count of 1.
    one_each = replace(table, rows=[row | {"transports_per_year": 1.0} for row in table.rows])
    is_cargo_of_row = transports_by_row(one_each, counter) > 0
    matches, skipped = match_rows(table, networks, skip_unmatched)
    counter.notices += skipped

    edits: dict[Mode, EditedFlows] = {}
    for mode, links in networks.items():
        edits[mode] = {}
        for index, cargo in enumerate(counter.cargoes):
            of_cargo = [match for match in matches[mode] if is_cargo_of_row[match.row, index]]
            if not of_cargo:
                continue
            counts_and_marks = np.column_stack([transports[:, index], is_cargo_of_row[:, index]])
            per_year, marks = flows_by_link(links, of_cargo, counts_and_marks)
            edits[mode][cargo] = np.where(marks > 0, per_year, np.nan)
            length_km = links.length_m[marks > 0].sum() / 1000
            counter.read.append(f"The flow of {cargo} is set on {length_km:,.1f} km of {NOUNS[mode]}.")
    return edits


def with_edits(by_link: Array, cargoes: list[str], edits: EditedFlows) -> Array:
    """Return flows, as [cargo, link], with the edits in the place of what they had."""
    if not edits:
        return by_link
    edited = np.array(by_link, float)
    for cargo, per_year in edits.items():
        if cargo in cargoes:
            np.copyto(edited[cargoes.index(cargo)], per_year, where=~np.isnan(per_year))
    return edited
