"""The tables, notes and numbers of the explorer's pages."""

from collections.abc import Iterable, Sequence

from ..markup import Markup, join, tag


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    lines = [tag("tr", *(tag("td", cell) for cell in row)) for row in rows]
    return tag("table", tag("tr", *(tag("th", cell) for cell in head)), *lines) if lines else join()


def notes(sentences: Iterable[str]) -> Markup:
    return join(*(tag("p.hk-note", sentence) for sentence in sentences))


def degrees(value: float, decimals: int = 2) -> str:
    return f"{value:z.{decimals}f}°".replace("-", "−")


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
