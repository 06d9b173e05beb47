"""HTML in which a plain string is always text, whatever a user has put in it."""

import html
from collections.abc import Iterable, Sequence


class Markup(str):
    """A string that is HTML already."""


def join(*parts: str) -> Markup:
    # Jupyter typesets what stands between dollar signs or after a backslash within one element.
    def text(part: str) -> str:
        return html.escape(part).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")

    return Markup("".join(part if isinstance(part, Markup) else text(part) for part in parts))


def tag(name: str, *parts: str, **attributes: object) -> Markup:
    """`tag("p.hk-note", "words")` is a paragraph of that class."""
    name, _, classes = name.partition(".")
    attributes |= {"class": classes.replace(".", " ")} if classes else {}
    pairs = (f' {k.replace("_", "-")}="{html.escape(str(v))}"' for k, v in attributes.items())
    return Markup(f"<{name}{''.join(pairs)}>{join(*parts)}</{name}>")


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
