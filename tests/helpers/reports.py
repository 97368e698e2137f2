"""An HTML report is read back here with a parser, so that tests can look at its sections, tables and notices."""

import os
import re
import subprocess
from dataclasses import dataclass, field
from html.parser import HTMLParser

_WITHOUT_END_TAG = ("meta", "img", "link", "br")


@dataclass
class Element:
    """An element of a page. Its children are texts and other elements."""

    tag: str
    attributes: dict
    children: list = field(default_factory=list)

    @property
    def text(self):
        """All the text within it."""
        return "".join(child if isinstance(child, str) else child.text for child in self.children)

    def descendants(self):
        """Yield every element within it, in the order of the page."""
        for child in self.children:
            if isinstance(child, Element):
                yield child
                yield from child.descendants()

    def find_all(self, tag, attributes=None):
        """Return the elements within it that have this tag and these attributes."""
        wanted = (attributes or {}).items()
        return [
            element for element in self.descendants() if element.tag == tag and wanted <= element.attributes.items()
        ]

    def rows(self):
        """Return the texts of the cells in each row of the tables within it, without the headings."""
        rows = [[cell.text for cell in row.find_all("td")] for row in self.find_all("tr")]
        return [row for row in rows if row]


class _TreeBuilder(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open_elements = [Element("document", {})]

    def handle_starttag(self, tag, attrs):
        element = Element(tag, dict(attrs))
        self.open_elements[-1].children.append(element)
        if tag not in _WITHOUT_END_TAG:
            self.open_elements.append(element)

    def handle_endtag(self, tag):
        assert self.open_elements.pop().tag == tag

    def handle_data(self, data):
        self.open_elements[-1].children.append(data)


def parse_html(path):
    """Return the tree of an HTML file, in which every element must be closed."""
    builder = _TreeBuilder()
    builder.feed(path.read_text(encoding="utf-8"))
    builder.close()
    (document,) = builder.open_elements
    return document


def printed_pages(path):
    """Print an HTML file with Chromium, and return the number of its pages."""
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-sync"]
    flags += ["--disable-quic", "--disable-component-update", f"--user-data-dir={path.with_name('profile')}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    pdf = path.with_suffix(".pdf")
    command = ["chromium", *flags, f"--print-to-pdf={pdf}", path.as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    return len(re.findall(rb"/Type /Page\b", pdf.read_bytes()))
