"""What a reader dropped or assumed, as one sentence for each kind."""

from collections import Counter


class Notes:
    def __init__(self) -> None:
        self._first_line: dict[str, int | None] = {}
        self._counts: Counter[str] = Counter()

    def add(self, text: str, line: int | None = None) -> None:
        """With a line, repeats are counted and the first is named."""
        self._first_line.setdefault(text, line)
        self._counts[text] += 1

    def summary(self) -> tuple[str, ...]:
        return tuple(self._sentence(text, line) for text, line in self._first_line.items())

    def _sentence(self, text: str, line: int | None) -> str:
        if line is None:
            return text
        if self._counts[text] == 1:
            return f"{text} (line {line})"
        return f"{text} ({self._counts[text]:,} times, first on line {line})"
