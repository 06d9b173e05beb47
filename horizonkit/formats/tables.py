"""A table's columns and values, however they were typed. Field notes and site lists share it."""

import datetime
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

from ..coordinates import decimal_mark, parse_angle, parse_number, tidy
from .cells import Row
from .headings import DEGREES_PER, METRES_PER, UNITS, Heading, Quantity, read_headings

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none"}
_FORCED_TEXT = re.compile("""'(.+)|="(.+)\"""")  # as spreadsheets keep a number from changing
_HEMISPHERES = r"(lat\w* |lon\w* )?(n ?s|e ?w|hem\w*)|(lat|lon)\w* (ref|dir)"


@dataclass(frozen=True)
class Layout:
    """The columns to look for, and the sets of them that make a header."""

    quantities: Mapping[str, Quantity]
    enough: Collection[Collection[str]]
    chosen: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.chosen, Mapping) or set(self.chosen) - set(self.quantities):
            raise ValueError(f"columns must map some of {', '.join(self.quantities)} to headings.")

    def candidates(self, headings: list[Heading]) -> dict[str, list[int]]:
        """For each quantity that is present, the columns that fit it best."""
        wanted = {key: str(text).strip().casefold() for key, text in self.chosen.items()}
        found = {}
        for key, quantity in self.quantities.items():
            ranks: dict[int, Any] = {}
            for i, heading in enumerate(headings):
                if heading.text.casefold() in wanted.values() or key in wanted:
                    ranks[i] = 0 if heading.text.casefold() == wanted.get(key) else None
                elif not (i and _continues(headings[i - 1], heading)):
                    ranks[i] = quantity.rank(heading)
            if fits := [rank for rank in ranks.values() if rank is not None]:
                found[key] = [i for i, rank in ranks.items() if rank == min(fits)]
        return found

    def is_header(self, cells: list[Any]) -> bool:
        found = self.candidates(read_headings(cells[:500]))
        return any(set(keys) <= set(found) for keys in self.enough)


def _continues(before: Heading, heading: Heading) -> bool:
    """Whether a column holds the minutes, seconds or hemisphere of the angle on its left."""
    if re.fullmatch(_HEMISPHERES, heading.words):
        return True
    follows = {"arcmin": ("deg", ""), "arcsec": ("arcmin",)}.get(heading.unit, ())
    return before.unit in follows and heading.words in ("", before.words)


@dataclass
class Table:
    """Rows under a header. `columns` locates each quantity; `title` is the text above."""

    name: str
    headings: list[Heading]
    rows: list[Row]
    columns: dict[str, int]
    title: str = ""
    aligned: bool = False  # set out with spaces, so that a blank cell cannot be seen
    encoding: str = "utf-8"

    def heading(self, key: str) -> Heading:
        return self.headings[self.columns[key]]

    def where(self, row: Row) -> str:
        return f"{self.name}, row {row.number}"

    def each(self, read: Callable[[Row], Any]) -> list[Any]:
        """`read(row)` for every row; a refusal names its row."""
        values = []
        for row in self.rows:
            try:
                self.check_width(row)
                values.append(read(row))
            except ValueError as error:
                raise ValueError(f"{self.where(row)}: {error}") from None
        return values

    def check_width(self, row: Row) -> None:
        """Refuse a row whose values may have slipped into the wrong columns."""
        stray = (cell for i, cell in enumerate(row.cells) if i not in self._named and cell != "")
        too_few = self.aligned and 1 < len(row.cells) <= max(self.columns.values())
        if too_few or any(re.fullmatch(r"[-+\d.,°'\" ]+", tidy(str(cell))) for cell in stray):
            raise ValueError(
                f"its cells ({row.text[:60]}) do not line up with the headings; look for a missing "
                "value or heading, or a decimal comma in a comma-separated file."
            )

    @cached_property
    def _named(self) -> set[int]:
        first = min(self.columns.values())  # an unnamed index may stand to the left
        return {i for i, heading in enumerate(self.headings) if heading.text or i < first}

    @cached_property
    def _spans(self) -> dict[str, range]:
        spans = {}
        for key, start in self.columns.items():
            end = start + 1
            while end < len(self.headings) and _continues(*self.headings[end - 1 : end + 1]):
                end += 1
            spans[key] = range(start, end)
        return spans

    @cached_property
    def _decimal(self) -> str:
        cells = (self.cell(row, key) for row in self.rows[:1000] for key in self.columns)
        return decimal_mark(cell for cell in cells if isinstance(cell, str))

    def cell(self, row: Row, key: str) -> Any:
        """A cell as it stands; "" if it or its column is absent."""
        index = self.columns.get(key, len(row.cells))
        return row.cells[index] if index < len(row.cells) else ""

    def value(self, row: Row, key: str) -> Any:
        """A number or text, with minutes and seconds from the next columns; None if missing."""
        cell = self.cell(row, key)
        if isinstance(cell, datetime.time):  # a spreadsheet takes 1:30:00 for a time
            return cell.isoformat()
        if isinstance(cell, datetime.timedelta):
            return f"{cell / datetime.timedelta(hours=1)}°"
        if isinstance(cell, datetime.date):
            raise ValueError(f"the spreadsheet has turned the {key} into a date: type it again.")
        if isinstance(cell, str) and cell.casefold() in _MISSING:
            return None
        if len(self._spans[key]) > 1:
            parts = [row.cells[i] if i < len(row.cells) else "" for i in self._spans[key]]
            while parts[-1] == "":
                parts.pop()
            return " ".join(re.sub(r"\.0$", "", str(part)) or "0" for part in parts)
        if isinstance(cell, Real) and not isinstance(cell, bool):
            return float(cell)
        forced = _FORCED_TEXT.fullmatch(str(cell))
        return forced[1] or forced[2] if forced else str(cell)

    def angle(self, row: Row, key: str, unit: str = "deg") -> float | None:
        """Degrees, from a cell in `unit`."""
        value = self.value(row, key)
        return None if value is None else read_angle(value, key, unit)

    def number(self, row: Row, key: str) -> float | None:
        value = self.value(row, key)
        return self._parsed(value, key) if isinstance(value, str) else value

    def metres(self, row: Row, key: str) -> float | None:
        """A length in the unit of its cell, else of its heading, else in metres."""
        value = self.value(row, key)
        if value is None:
            return None
        unit = self.heading(key).unit or "m"
        if isinstance(value, str):
            value, unit = _with_unit(value, METRES_PER, unit)
            value = self._parsed(value, key)
        return value * METRES_PER.get(unit, 1.0)

    def _parsed(self, text: str, key: str) -> float:
        try:
            return parse_number(text, self._decimal)
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None


def _with_unit(text: str, units: Collection[str], default: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*\d) ?([a-z]+)", text)
    return (
        (match[1], UNITS[match[2]]) if match and UNITS.get(match[2]) in units else (text, default)
    )


def read_angle(value: float | str, key: str, unit: str) -> float:
    """Degrees from a number in `unit`, or from text, which may name its own unit."""
    if unit == "dms" and re.fullmatch(r"[+-]?\d+[.,]\d*[1-9]\d*", str(value)):
        raise ValueError(f"{key} {value} could be decimal or packed: write it like 1°30′00″.")
    if isinstance(value, str):
        text, unit = _with_unit(value, DEGREES_PER.keys() - {"deg"}, unit)
        if DEGREES_PER[unit] != 1 and re.search("[°'\": d]", tidy(text)):
            raise ValueError(f"{key} {value!r} is written in degrees, but declared as {unit}.")
        try:
            value = parse_angle(text)
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None
    return value * DEGREES_PER[unit]
