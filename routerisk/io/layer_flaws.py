"""One flawed feature does not refuse its layer. It is mended where that is safe, and else left out and named.

A flaw that many features share is the layer's own, such as a wrong kind of shape or a wrong unit, and is refused.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.errors import InputError, error_text, unmatched_in
from routerisk.io.layer import Layer
from routerisk.notices import Notice, NoticeType
from routerisk.notices.layers import SHAPES_MENDED
from routerisk.wording import counted, listed

POINT, LINE, POLYGON = range(3)
"""These are the dimensions of shapes."""

_NOUNS = ("point", "line", "polygon")
_MOST_NAMED = 5
_MOST_FLAWED_VALUES = 20
_FEATURES_PER_FLAWED_VALUE = 4

_Result = TypeVar("_Result")


class SiftedLayer(NamedTuple):
    """This is a layer whose features are sorted into those that can be used and those that cannot.

    Attributes:
        path: What messages call its file.
        whole: All its features, with their shapes mended.
        flaws: By index in `whole`, the sentences that name a feature which cannot be used, and say why.
    """

    path: Path | str
    whole: Layer
    flaws: dict[int, str]

    @property
    def kept(self) -> Array:
        """These are the indices of the features that can be used."""
        return np.delete(np.arange(len(self.whole.shapes)), list(self.flaws))

    @property
    def layer(self) -> Layer:
        """These are the features that can be used."""
        if not self.flaws:
            return self.whole
        return self.whole.only(self.kept)

    def notices(self, left_out: NoticeType) -> list[Notice]:
        """Return a notice of the shapes that were mended, and one of this type of the features that are left out."""
        notices = mended_notices(self.whole, self.path)
        if self.flaws:
            notices.append(left_out_notice(left_out, self.path, self.flaws))
        return notices


def left_out_notice(notice_type: NoticeType, path: Path | str, flaws: Mapping[int, str]) -> Notice:
    """Return a notice that names the first few flawed features."""
    causes = [flaws[index] for index in sorted(flaws)]
    text = " ".join(causes[:_MOST_NAMED])
    if len(causes) > _MOST_NAMED:
        text += f" Not named here: {len(causes) - _MOST_NAMED:,} more."
    return notice_type(file=Path(path).name, features=counted(len(causes), "feature"), causes=text)


def mended_notices(layer: Layer, path: Path | str) -> list[Notice]:
    """Return a notice that names the features whose shapes were mended, if any were."""
    if not layer.mended:
        return []
    names = [f"{layer.noun} {number}" for number in sorted(layer.mended)]
    return [SHAPES_MENDED(file=Path(path).name, features=listed(names, _MOST_NAMED))]


def sift_shapes(
    layer: Layer, path: Path | str, dimensions: Collection[int], is_wanted: Array | None = None
) -> SiftedLayer:
    """Return a layer with the flaws of its shapes, and refuse it if most have one.

    Args:
        layer: The features.
        path: What messages call their file.
        dimensions: The kinds of shape that can be used: `POINT`, `LINE` or `POLYGON`.
        is_wanted: Whether each feature is of any use. No other is judged.
    """
    if not len(layer.shapes):
        raise InputError(f"{path} holds no features. Export the layer again.")
    if is_wanted is None:
        is_wanted = np.ones(len(layer.shapes), bool)
    if POLYGON in dimensions:
        layer = _with_rings_filled(layer)
    dimension = shapely.get_dimensions(layer.shapes)
    is_damaged = np.isin([layer.number(index) for index in range(len(dimension))], list(layer.damage))
    is_flawed = is_wanted & (is_damaged | ~np.isin(dimension, list(dimensions)) | _has_no_size(layer.shapes, dimension))
    causes = {index: _cause(layer, index, dimensions) for index in np.flatnonzero(is_flawed).tolist()}
    if 2 * len(causes) > is_wanted.sum():
        first = min(causes)
        wanted = " or ".join(f"{_NOUNS[one]}s" for one in dimensions)
        raise InputError(
            f"{path}, {layer.noun} {layer.number(first)}: it {causes[first]}. Of {counted(is_wanted.sum(), layer.noun)}"
            f", {len(causes):,} cannot be used. Give a layer of {wanted}; if the file is cut off, export it again."
        )
    return SiftedLayer(path, layer, {index: f"{layer.label(index)} {cause}." for index, cause in causes.items()})


def read_sound(sifted: SiftedLayer, read: Callable[[Layer], _Result]) -> tuple[_Result, SiftedLayer]:
    """Return what a reader makes of a layer without the few features that it refuses, and the layer with those too."""
    layer = sifted.layer
    try:
        return read(layer), sifted
    except InputError as error:
        refused = refused_rows(error, len(layer.shapes), lambda rows: read(layer.only(rows)), sifted.path)
    kept = sifted.kept
    sifted = sifted._replace(flaws=sifted.flaws | {int(kept[row]): cause for row, cause in refused.items()})
    return read(sifted.layer), sifted


def refused_rows(error: InputError, count: int, read: Callable[[Array], object], path: Path | str) -> dict[int, str]:
    """Return the few rows that a reader refuses, each with its message. They are found by halving.

    Args:
        error: The reader's refusal of all the rows. It is raised if many are at fault, or if it asks for a choice.
        count: The number of rows.
        read: The reader, which takes the indices of some rows.
        path: The file that messages start with.
    """
    most = min(count // _FEATURES_PER_FLAWED_VALUE, _MOST_FLAWED_VALUES)
    if unmatched_in(error) or not most:
        raise error
    refused: dict[int, str] = {}
    pending = np.array_split(np.arange(count), 2)
    while pending and len(refused) <= most:
        rows = pending.pop()
        try:
            read(rows)
        except InputError as refusal:
            if len(rows) > 1:
                pending += np.array_split(rows, 2)
                continue
            message = error_text(refusal, "plain").removeprefix(f"{path}, ").replace(str(path), Path(path).name)
            refused[int(rows[0])] = message[:1].upper() + message[1:]
    if not 0 < len(refused) <= most:
        raise error
    return refused


def _with_rings_filled(layer: Layer) -> Layer:
    """Return a layer in which a stray line that closes on itself is the polygon inside it."""
    is_line = shapely.get_type_id(layer.shapes) == shapely.GeometryType.LINESTRING
    rings = np.flatnonzero(is_line & shapely.is_ring(layer.shapes))
    if not len(rings) or is_line.all():
        return layer
    shapes = layer.shapes.copy()
    for index in rings:
        shapes[index] = shapely.Polygon(shapes[index])
    return replace(layer, shapes=shapes, mended=[*layer.mended, *map(layer.number, rings.tolist())])


def _has_no_size(shapes: Array, dimension: Array) -> Array:
    """Return whether each is a line with no length or a polygon with no area. A figure of eight has an area."""
    has_no_size = (dimension == LINE) & (shapely.length(shapes) == 0)
    flat = np.flatnonzero((dimension == POLYGON) & ~shapely.is_valid(shapes))
    has_no_size[flat] = shapely.is_empty(shapely.make_valid(shapes[flat], method="structure", keep_collapsed=False))
    return np.asarray(has_no_size)


def _cause(layer: Layer, index: int, dimensions: Collection[int]) -> str:
    """Return why a feature's shape cannot be used, as the rest of a sentence about it."""
    shape = layer.shapes[index]
    if shape is None or layer.number(index) in layer.damage:
        return layer.damage.get(layer.number(index), "has no shape")
    dimension = shapely.get_dimensions(shape)
    if dimension not in dimensions:
        return f"is no {' or '.join(_NOUNS[one] for one in dimensions)}, but a {_NOUNS[dimension]}"
    if dimension == LINE:
        return "has no length"
    return "has no area"
