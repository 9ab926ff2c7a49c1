"""XML as a stream of elements with line numbers. Nothing is expanded and nothing is fetched."""

import re
from collections.abc import Iterator, Set
from itertools import chain
from xml.parsers import expat

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.limits import MAX_POINTS, check_count
from lifeline_ros.tracks.log import CUT_SHORT
from lifeline_ros.tracks.notes import Notes

Element = tuple[str, str, dict[str, str], str, int]
"""Its parent's name, its own, its attributes, its text and its line. Names are in lower case and
without their namespace, which exporters often get wrong."""

CUT = "(cut)"
"""Ends a file that was cut short. Its parent and its text are those that were left open."""

_MAX_DEPTH = 100
_CHUNK = 1 << 15
_LONGEST_REFERENCE = 12
_BARE_AMPERSAND = re.compile(
    rb"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)", re.DOTALL
)


def elements(
    data: bytes, wanted: Set[str], notes: Notes, fields: Set[str] = frozenset()
) -> Iterator[Element]:
    """The wanted elements of UTF-8 `data`, each as it closes, so after its children.

    The text of a child in `fields` is put among its parent's attributes.
    """
    check_count(data.count(b"<"), "XML tags", 20 * MAX_POINTS)
    # Hand-edited files have blank lines above the declaration.
    begin = data.index(b"<")
    above = data.count(b"\n", 0, begin)
    names = _Names()
    opened: list[tuple[str, dict[str, str], int]] = [("", {}, 0)]
    closed: list[Element] = []
    text: list[str] = []

    # These two run millions of times.
    def on_start(tag: str, attributes: dict[str, str]) -> None:
        opened.append((tag, attributes, parser.CurrentLineNumber))
        text.clear()

    def on_end(_: str) -> None:
        tag, attributes, line = opened.pop()
        name = names[tag]
        if name in fields:
            opened[-1][1][name] = "".join(text)
        elif name in wanted:
            closed.append((names[opened[-1][0]], name, attributes, "".join(text), line + above))

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = on_start, on_end
    parser.CharacterDataHandler = text.append
    # Default attributes multiply as entities do.
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
    try:
        for chunk in _chunks(data, begin):
            parser.Parse(chunk)
            if len(opened) > _MAX_DEPTH:
                line = opened[_MAX_DEPTH][2] + above
                raise InputError(f"line {line}: the XML nests deeper than {_MAX_DEPTH} levels")
            yield from closed
            closed.clear()
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"line {error.lineno + above}: the XML is damaged ({cause})") from None
    try:
        parser.Parse(b"", True)
        yield from closed
    except expat.ExpatError:
        yield from closed
        notes.add(CUT_SHORT)
        yield names[opened[-1][0]], CUT, {}, "".join(text), opened[-1][2] + above


class _Names(dict[str, str]):
    def __missing__(self, tag: str) -> str:
        return self.setdefault(tag, tag.rpartition(":")[2].lower())


def _chunks(data: bytes, start: int) -> Iterator[bytes]:
    """Escapes the ampersand in a name like "Up & down", without a copy of the whole file."""
    found = _BARE_AMPERSAND.finditer(data, start, data.rfind(b"&") + _LONGEST_REFERENCE)
    for end in chain((each.end() for each in found if each[0] == b"&"), [None]):
        stop = end or len(data)
        for first in range(start, stop, _CHUNK):
            yield data[first : min(first + _CHUNK, stop)]
        yield b"amp;" if end else b""
        start = stop


def _refuse_declaration(*_: object) -> None:
    raise InputError("declares XML entities or a DTD, which are refused: a track needs neither")
