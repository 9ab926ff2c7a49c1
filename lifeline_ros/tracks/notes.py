"""What a reader dropped or assumed, as one sentence for each kind."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray


class Notes:
    def __init__(self) -> None:
        self.unit = "line"
        """What a place in the file is counted in. FIT and JSON have no useful lines."""
        self._first_line: dict[str, float | None] = {}
        self._counts: Counter[str] = Counter()

    def add(self, text: str, line: float | None = None, count: int = 1) -> None:
        """With a line, repeats are counted and the first is named."""
        self._first_line.setdefault(text, line)
        self._counts[text] += count

    def add_each(self, text: str, lines: NDArray[np.float64]) -> None:
        if len(lines):
            self.add(text, lines.min(), len(lines))

    def include(self, other: "Notes") -> None:
        for text, line in other._first_line.items():
            self.add(text, line, other._counts[text])

    def summary(self) -> tuple[str, ...]:
        return tuple(self._sentence(text, line) for text, line in self._first_line.items())

    def _sentence(self, text: str, line: float | None) -> str:
        if line is None:
            return text
        if self._counts[text] == 1:
            return f"{text} ({self.unit} {line:.0f})"
        return f"{text} ({self._counts[text]:,} times, first on {self.unit} {line:.0f})"
