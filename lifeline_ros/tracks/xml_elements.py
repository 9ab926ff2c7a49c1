"""XML as a stream of elements with line numbers. Nothing is expanded and nothing is fetched."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException
from defusedxml.sax import make_parser

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.limits import MAX_POINTS

_MAX_DEPTH = 100
_MAX_TAGS = 20 * MAX_POINTS
_CHUNK = 1 << 20
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)")
_NO_DECLARATIONS = "declares XML entities or a DTD, which are refused: a track needs neither"


class Element(NamedTuple):
    name: str
    """In lower case and without its namespace, which exporters often get wrong."""
    parent: str
    attributes: Mapping[str, str]
    text: str
    line: int


def elements(text: str, wanted: frozenset[str]) -> Iterator[Element]:
    """The wanted elements, each as it closes, so after its children."""
    # Default attributes multiply as entities do, and the parser's guard does not cover them.
    if "<!ATTLIST" in text:
        raise InputError(_NO_DECLARATIONS)
    if text.count("<") > _MAX_TAGS:
        raise InputError(f"has more than the limit of {_MAX_TAGS:,} XML tags")
    # Hand-edited files have blank lines above the declaration, and names like "Up & down".
    body = text.lstrip()
    skipped_lines = text.count("\n", 0, len(text) - len(body))
    body = _BARE_AMPERSAND.sub("&amp;", body)
    parser = make_parser()
    collector = _Collector(parser, wanted, skipped_lines)
    parser.setContentHandler(collector)
    try:
        for start in range(0, len(body), _CHUNK):
            parser.feed(body[start : start + _CHUNK])
            yield from collector.take()
        parser.close()
        yield from collector.take()
    except DefusedXmlException:
        raise InputError(_NO_DECLARATIONS) from None
    except SAXParseException as error:
        line = (error.getLineNumber() or 1) + skipped_lines
        raise InputError(
            f"line {line}: the XML is damaged or cut short ({error.getMessage()})"
        ) from None


class _Collector(ContentHandler):
    def __init__(self, parser: Any, wanted: frozenset[str], skipped_lines: int) -> None:
        super().__init__()
        self._parser = parser
        self._wanted = wanted
        self._skipped_lines = skipped_lines
        self._open: list[tuple[str, Any, list[str], int]] = [("", {}, [], 0)]
        self._closed: list[Element] = []

    def take(self) -> list[Element]:
        closed, self._closed = self._closed, []
        return closed

    def startElement(self, name: str, attrs: Any) -> None:
        line = self._parser.getLineNumber() + self._skipped_lines
        if len(self._open) > _MAX_DEPTH:
            raise InputError(f"line {line}: the XML nests deeper than the limit of {_MAX_DEPTH}")
        self._open.append((name.rpartition(":")[2].lower(), attrs, [], line))

    def characters(self, content: str) -> None:
        name, _, pieces, _ = self._open[-1]
        if name in self._wanted:
            pieces.append(content)

    def endElement(self, name: str) -> None:
        name, attrs, pieces, line = self._open.pop()
        if name in self._wanted:
            attributes = {key.lower(): value.strip() for key, value in attrs.items()}
            self._closed.append(Element(name, self._open[-1][0], attributes, "".join(pieces), line))
