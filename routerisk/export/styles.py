"""Exported layers get QGIS styles (QML), in the colours of the product's own map."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

_QGIS_VERSION = "3.22"
_INK = "#1d232a"
_RISK_COLOURS = ("#f6d24a", "#f59a3c", "#de5148", "#a02a6c", "#45106e")
_CONTOUR_COLOURS = {1e-8: "#dcebf5", 1e-7: "#b5d5ec", 1e-6: "#84b6dc", 1e-5: "#5090c8"}
_DENSITY_COLOURS = ("#e6e2dc", "#cdc6bb", "#a99f90", "#7d7263", "#4f463a")
_NATURE_COLOURS = {"water": "#8fcfd1", "wetland": "#a6d6c4", "forest": "#b9d9a8", "farmland": "#eef0d2"}
_RISK_UNIT = "fatalities per km and year"


class _Symbol(NamedTuple):
    """A simple QGIS symbol, whose `kind` is line, fill or marker."""

    kind: str
    options: dict[str, str]


class _Rule(NamedTuple):
    """The symbol for the features that a QGIS expression selects. A later rule is drawn over an earlier one."""

    label: str
    expression: str
    symbol: _Symbol


class _Direction(NamedTuple):
    """A direction in which a risk can change, with the sign that makes such a change positive."""

    word: str
    sign: str
    line_colour: str
    fill_colour: str


_DIRECTIONS = (
    _Direction(word="more", sign="", line_colour="#d55e00", fill_colour="#f9ddc6"),
    _Direction(word="less", sign="-", line_colour="#0072b2", fill_colour="#d3e6f4"),
)


def layer_style(layer: str, names_in_file: Mapping[str, str], with_raster_style: bool = False) -> str:
    """Return the QML style of a layer.

    Args:
        layer: The name of the layer.
        names_in_file: The name that each column has in the file.
        with_raster_style: Whether to add the style of the individual risk's raster. A style that lies beside a
            Shapefile also serves a GeoTIFF of the same name.
    """
    has_labels = layer == "hotspots"
    root = Element("qgis", version=_QGIS_VERSION, labelsEnabled=str(int(has_labels)))
    _add_rule_renderer(root, _rules_of(layer, names_in_file))
    if has_labels:
        _add_rank_labels(root)
    if with_raster_style:
        _add_raster_renderer(root)
    return tostring(root, "unicode")


def raster_style() -> str:
    """Return the QML style of the individual risk's raster."""
    root = Element("qgis", version=_QGIS_VERSION)
    _add_raster_renderer(root)
    return tostring(root, "unicode")


def _rules_of(layer: str, names_in_file: Mapping[str, str]) -> list[_Rule]:
    match layer:
        case "segments":
            return _segment_rules(names_in_file["expected_fatalities_per_km_year"])
        case "contours":
            return _contour_rules(names_in_file["individual_risk_per_year"])
        case "people":
            return _density_rules(names_in_file["people_per_ha"])
        case "nature":
            return _nature_rules()
        case "zones":
            outline = {"color": "123,50,148,35", "outline_color": "#7b3294", "outline_style": "dash"}
            return [_Rule("planning zones", "TRUE", _Symbol("fill", outline))]
        case "difference":
            return _difference_rules()
        case "districts":
            return _district_rules()
        case "losers":
            return [_Rule("the risk rises for these people", "TRUE", _fill("#d55e00"))]
        case "gainers":
            return [_Rule("the risk falls for these people", "TRUE", _fill("#0072b2"))]
        case "closures":
            return [_Rule("closures", "TRUE", _line(_INK, 2.2))]
        case "recommended":
            return [_Rule("recommended", "TRUE", _line("#009e73", 1.2))]
        case "hotspots":
            return [_Rule("the worst places, by rank", "TRUE", _marker(_INK, 5, "circle"))]
    return [_Rule("vulnerable or crowd place", "TRUE", _marker("#0b66d0", 2.2, "diamond"))]


def _segment_rules(column: str) -> list[_Rule]:
    rules = [_Rule("no flow, or no mapped people within reach", f'coalesce("{column}", 0) = 0', _line("#b4bac1", 0.15))]
    bands = _bands(f'"{column}"', [1e-7, 1e-6, 1e-5, 1e-4], _RISK_UNIT)
    for index, (label, expression) in enumerate(bands):
        rules.append(_Rule(label, expression, _line(_RISK_COLOURS[index], 0.4 + 0.2 * index)))
    return rules


def _contour_rules(column: str) -> list[_Rule]:
    return [
        _Rule(f"{level:g} a year or more", f'"{column}" >= {level * 0.999:g}', _fill(colour))
        for level, colour in _CONTOUR_COLOURS.items()
    ]


def _density_rules(column: str) -> list[_Rule]:
    bands = _bands(f'"{column}"', [25, 100, 250, 1000], "people per hectare")
    return [
        _Rule(label, expression, _fill(colour))
        for (label, expression), colour in zip(bands, _DENSITY_COLOURS, strict=True)
    ]


def _nature_rules() -> list[_Rule]:
    rules = [_Rule(kind, f"\"kind\" = '{kind}'", _fill(colour)) for kind, colour in reversed(_NATURE_COLOURS.items())]
    outline = _Symbol("fill", {"style": "no", "outline_color": "#2f8f46", "outline_style": "dash"})
    return [*rules, _Rule("protected, or your own", "ELSE", outline)]


def _difference_rules() -> list[_Rule]:
    rules = []
    for direction in _DIRECTIONS:
        bands = _bands(f'{direction.sign}"change_per_km_year"', [1e-7, 1e-6, 1e-5], _RISK_UNIT)
        for index, (label, expression) in enumerate(bands):
            symbol = _line(direction.line_colour, 0.4 + 0.35 * index)
            rules.append(_Rule(f"{direction.word}: {label}", expression, symbol))
    return rules


def _district_rules() -> list[_Rule]:
    """Return rules that colour the districts whose change is over a hundredth of the largest."""
    rules = []
    for direction in _DIRECTIONS:
        expression = f'{direction.sign}"change_per_year" > maximum(abs("change_per_year")) / 100'
        rules.append(_Rule(f"people bear {direction.word}", expression, _fill(direction.fill_colour)))
    return rules


def _bands(value: str, limits: list[float], unit: str) -> list[tuple[str, str]]:
    """Return the label and the expression of each band into which the limits divide a value above 0."""
    bands = [(f"under {limits[0]:g} {unit}", f"{value} > 0 AND {value} < {limits[0]}")]
    for low, high in pairwise(limits):
        bands.append((f"{low:g} to {high:g}", f"{value} >= {low} AND {value} < {high}"))
    bands.append((f"{limits[-1]:g} or more", f"{value} >= {limits[-1]}"))
    return bands


def _line(colour: str, width_mm: float) -> _Symbol:
    options = {"line_color": colour, "line_width": f"{width_mm:.2f}", "capstyle": "round", "joinstyle": "round"}
    return _Symbol("line", options)


def _fill(colour: str) -> _Symbol:
    return _Symbol("fill", {"color": colour, "outline_style": "no"})


def _marker(colour: str, size_mm: float, shape: str) -> _Symbol:
    return _Symbol("marker", {"color": colour, "size": str(size_mm), "name": shape, "outline_color": "#ffffff"})


def _add_rule_renderer(root: Element, rules: list[_Rule]) -> None:
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    rule_list = SubElement(renderer, "rules", key="root")
    symbol_list = SubElement(renderer, "symbols")
    for index, rule in enumerate(rules):
        number = str(index)
        SubElement(rule_list, "rule", key=f"rule{number}", symbol=number, label=rule.label, filter=rule.expression)
        symbol = SubElement(symbol_list, "symbol", type=rule.symbol.kind, name=number, alpha="1")
        attributes = {"class": f"Simple{rule.symbol.kind.title()}", "pass": number, "enabled": "1"}
        option_list = SubElement(SubElement(symbol, "layer", attributes), "Option", type="Map")
        for name, value in rule.symbol.options.items():
            SubElement(option_list, "Option", type="QString", name=name, value=value)


def _add_rank_labels(root: Element) -> None:
    """Label each point with its rank, in white and centred on its marker."""
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    SubElement(settings, "text-style", fieldName="rank", fontSize="8", textColor="255,255,255,255", textOpacity="1")
    SubElement(settings, "placement", placement="1", quadOffset="4")
    SubElement(settings, "rendering", drawLabels="1", displayAll="1")


def _add_raster_renderer(root: Element) -> None:
    """Colour the first band like the contours. Each item of a discrete ramp gives the upper end of its range."""
    pipe = SubElement(root, "pipe")
    renderer = SubElement(pipe, "rasterrenderer", type="singlebandpseudocolor", band="1", opacity="1")
    ramp = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="DISCRETE")
    levels = list(_CONTOUR_COLOURS)
    SubElement(ramp, "item", value=str(levels[0]), color="#ffffff", alpha="0", label="less")
    for level, upper in pairwise([*levels, float("inf")]):
        label = f"{level:g} a year or more"
        SubElement(ramp, "item", value=str(upper), color=_CONTOUR_COLOURS[level], alpha="255", label=label)
