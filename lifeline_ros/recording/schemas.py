"""`ros2msg` schemas from a type's fields, since not every ROS installation has the .msg files."""

import re
from collections.abc import Callable, Mapping

_FROM_IDL = {"boolean": "bool", "octet": "byte", "float": "float32", "double": "float64"}
_SEQUENCE = re.compile(r"sequence<(.+?)(?:, (\d+))?>")
_ELEMENT = re.compile(r"([\w/]+)(?:<(\d+)>)?(\[\d+\])?")


def schema_text(name: str, fields_of: Callable[[str], Mapping[str, str]]) -> str:
    """`fields_of("package/Type")` gives each field's type as rclpy's messages spell it."""
    names, parts = [name.replace("/msg/", "/")], list[str]()
    for current in names:  # Grows as nested types turn up.
        lines = ["=" * 80, f"MSG: {current}"] if parts else []
        for field, spelling in fields_of(current).items():
            element, suffix = _split(spelling)
            if "/" in element and element not in names:
                names.append(element)
            lines.append(f"{element}{suffix} {field}")
        parts.append("\n".join(lines) + "\n")
    return "".join(parts)


def _split(spelling: str) -> tuple[str, str]:
    brackets = ""
    if sequence := _SEQUENCE.fullmatch(spelling):
        spelling, brackets = sequence[1], f"[<={sequence[2]}]" if sequence[2] else "[]"
    element = _ELEMENT.fullmatch(spelling)
    if element is None:
        raise ValueError(f"unknown field type {spelling!r}")
    bound = f"<={element[2]}" if element[2] else ""
    return _FROM_IDL.get(element[1], element[1]), bound + (element[3] or brackets)
