"""A map's names and its country settle the code page of the tables that are read beside it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager

from routerisk.io.reading import Reading, beside_map
from routerisk.network.graph.links import Links
from routerisk.network.modes.base import ProjectedMap
from routerisk.parameters import Parameters
from routerisk.parameters.code_pages import code_pages_of
from routerisk.storage.data import StudyData


def beside_names(
    names: Callable[[], Iterable[str]], country: str | None, parameters: Parameters
) -> AbstractContextManager[Reading]:
    """Return the context in which files are read beside some names, in a country."""
    return beside_map(names, lambda: code_pages_of(country, parameters.code_pages))


def beside_projected_map(projected_map: ProjectedMap, links: Iterable[Links] = ()) -> AbstractContextManager[Reading]:
    """Return the context in which a build reads its files. `links` are any that the map itself may not hold."""

    def names() -> Iterator[str]:
        osm = projected_map.osm
        for tags in osm.ways.tags:
            yield tags.get("name", "")
            yield tags.get("ref", "")
        yield from (place.name for place in osm.places)
        yield from osm.names.texts
        yield from names_of_links(links)

    return beside_names(names, projected_map.locale.country, projected_map.parameters)


def beside_study(study: StudyData) -> AbstractContextManager[Reading]:
    """Return the context in which the files of a question to an open study are read."""

    def names() -> Iterator[str]:
        yield from names_of_links(network.links for network in study.networks.values())
        if study.towns:
            yield from study.towns.name
        if study.gazetteer:
            yield from study.gazetteer.texts()

    return beside_map(names, lambda: code_pages_of(study.locale.country, study.parameters.code_pages))


def names_of_links(networks: Iterable[Links]) -> Iterator[str]:
    """Yield the names and the refs of some networks' ways."""
    for links in networks:
        for name, ref in links.labels:
            yield name
            yield ref
