"""This module parses XML as a stream, with expat. It builds no tree, and refuses to expand entities."""

from typing import IO
from xml.parsers import expat

from routerisk.compute.stopping import stop_if_abandoned

Attributes = dict[str, str]

_CHUNK_BYTES = 1 << 20
# expat reads an unfinished tag again with each chunk, so the time would grow with the square of the tag's length.
_LONGEST_TAG_BYTES = 16 * _CHUNK_BYTES


class XmlError(Exception):
    """A stream is not well-formed XML, or it declares an entity."""


def new_parser() -> expat.XMLParserType:
    """Return a parser that refuses entity declarations. Names keep their prefixes, and no handler is set yet."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = _refuse_entity
    return parser


def _refuse_entity(*_: object) -> None:
    raise XmlError("it declares an XML entity")


def local_name(name: str) -> str:
    """Return the name of an element or an attribute without its namespace prefix."""
    return name.rpartition(":")[2]


def parse(parser: expat.XMLParserType, file: IO[bytes]) -> None:
    """Feed all that is left of a file to a parser, a chunk at a time.

    Raises:
        XmlError: The document is faulty or incomplete.
    """
    fed_bytes = 0
    while chunk := file.read(_CHUNK_BYTES):
        feed(parser, chunk)
        fed_bytes += len(chunk)
        if fed_bytes - parser.CurrentByteIndex > _LONGEST_TAG_BYTES:
            raise XmlError("an XML tag is far too long")
    feed(parser, b"", is_last=True)


def feed(parser: expat.XMLParserType, chunk: bytes, is_last: bool = False) -> None:
    """Feed the next chunk of a document to a parser.

    Raises:
        XmlError: The document is faulty, or it is incomplete after the last chunk.
    """
    stop_if_abandoned()
    try:
        parser.Parse(chunk, is_last)
    except (expat.ExpatError, LookupError, ValueError) as error:  # An unknown encoding raises one of the last two.
        raise XmlError(str(error)) from None


def attributes_of_each(file: IO[bytes], element: str) -> list[Attributes]:
    """Return the attributes of each element with a given name. All names are taken without their prefixes."""
    elements = []

    def start_element(name: str, attributes: Attributes) -> None:
        if local_name(name) == element:
            elements.append({local_name(key): value for key, value in attributes.items()})

    parser = new_parser()
    parser.StartElementHandler = start_element
    parse(parser, file)
    return elements
