"""The tracks of one railway are given one name here, so that they count as one line."""

from collections.abc import Collection

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.storage.data import NetworkData


def line_names(network: NetworkData, chosen_links: Array, kept: Collection[str] = ()) -> Array:
    """Return the index in `links.names` of the line that each chosen link is part of.

    A railway's tracks are often mapped unlike, as one with a name and a number and one with only the number. They take
    the fullest name among them. A track whose name is `kept` keeps it, and so does every road and waterway.
    """
    links = network.links
    ways, way_of_link = np.unique(links.way[chosen_links], return_inverse=True)
    name_ids = links.way_name[ways]
    if network.mode != "rail":
        return np.asarray(name_ids[way_of_link])
    labels = [links.labels[label] for label in links.way_label[ways].tolist()]
    link_counts = np.bincount(name_ids[way_of_link], minlength=len(links.names))
    fullest_first = sorted(range(len(ways)), key=lambda way: (not all(labels[way]), -link_counts[name_ids[way]]))
    name_of_line: dict[str, int] = {}
    for way in fullest_first:
        name, number = labels[way]
        if not (name or number):
            continue
        line = name_of_line.setdefault(number or name, name_ids[way])
        if name:
            name_of_line.setdefault(name, line)
        if links.names[name_ids[way]] not in kept:
            name_ids[way] = line
    return np.asarray(name_ids[way_of_link])
