"""A figure is saved as a small SVG file in which names stay text."""

import base64
import io
import re
from xml.dom import minidom

import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

_RASTER_DPI = 190
_FLAT_COLOURS = 12
_EDGE_COLOURS = 72
_PNG_URL = "data:image/png;base64,"
_HALO_ID = "halo"
_HALO_STYLE = f"[id^={_HALO_ID}] text{{paint-order:stroke;stroke:#fff;stroke-width:2.2px;stroke-linejoin:round}}"
_DIGITS_BEYOND_PRINT = re.compile(r"(?<=\.\d)\d+")
_SPACE_ROUND_COMMAND = re.compile(r"\s*([A-Za-z])\s*")


def to_svg(figure: Figure) -> bytes:
    """Return a figure as SVG. Its texts lose their halos, which the file's own style then draws."""
    # Matplotlib would write a text that has a halo as the outlines of its letters.
    for number, text in enumerate(figure.findobj(Text)):
        if text.get_path_effects():
            text.set(path_effects=[], gid=f"{_HALO_ID}{number}")
    file = io.BytesIO()
    no_metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"])
    figure.savefig(file, format="svg", dpi=_RASTER_DPI, bbox_inches="tight", pad_inches=0.04, metadata=no_metadata)

    document = minidom.parseString(file.getvalue())
    document.getElementsByTagName("style")[0].appendChild(document.createTextNode(_HALO_STYLE))
    for path in document.getElementsByTagName("path"):
        if not path.hasAttribute("id"):  # A path with an id is a small symbol, which needs its digits.
            rounded = _DIGITS_BEYOND_PRINT.sub("", path.getAttribute("d"))
            path.setAttribute("d", _SPACE_ROUND_COMMAND.sub(r"\1", rounded))
    for image in document.getElementsByTagName("image"):
        image.setAttribute("xlink:href", _with_fewer_colours(image.getAttribute("xlink:href")))
    return document.toxml(encoding="utf-8")


def _with_fewer_colours(url: str) -> str:
    """Return the image in a data URL with a palette, which takes about a quarter of the room."""
    image = Image.open(io.BytesIO(base64.b64decode(url.removeprefix(_PNG_URL))))
    # A map's raster is its lowest layer, so nothing need show through.
    opaque = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("RGB")
    file = io.BytesIO()
    opaque.quantize(palette=_palette_for(opaque), dither=Image.Dither.NONE).save(file, "png")
    return _PNG_URL + base64.b64encode(file.getvalue()).decode()


def _palette_for(image: Image.Image) -> Image.Image:
    """Return a palette that has an image's flat colours exactly, so that they match the key, and others for edges."""
    sample = image.resize((max(image.width // 3, 1), max(image.height // 3, 1)), Image.Resampling.NEAREST)
    codes, counts = np.unique(np.asarray(sample.convert("RGBX")).view("<u4"), return_counts=True)
    commonest = codes[np.argsort(-counts, kind="stable")[:_FLAT_COLOURS]].view(np.uint8).reshape(-1, 4)[:, :3]
    palette = sample.quantize(_EDGE_COLOURS, Image.Quantize.MAXCOVERAGE)
    palette.putpalette([*commonest.ravel().tolist(), *(palette.getpalette() or [])])
    return palette
