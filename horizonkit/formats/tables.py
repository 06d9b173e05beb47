"""The one table reader: it finds the header, columns and values, however they were saved."""

import datetime
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from numbers import Real
from os import PathLike
from typing import Any

from ..coordinates import decimal_mark, parse_angle, parse_number, tidy
from .cells import DELIMITERS, Row, memory_rows, spaced, text_rows, workbook_rows
from .files import decode, existing, guess_encoding, read_bytes
from .headings import DEGREES_PER, METRES_PER, UNITS, Heading, Quantity, read_heading

_HEADER_WITHIN = 200  # rows
_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none"}
_HEMISPHERES = r"(lat\w* |lon\w* )?(n ?s|e ?w|hem\w*|ref|dir)"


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
        found = self.candidates([read_heading(cell) for cell in cells[:500]])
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
        marks = {decimal_mark(cell) for cell in cells if isinstance(cell, str)} - {""}
        return marks.pop() if len(marks) == 1 else ""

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
            return " ".join(re.sub(r"\.0$", "", str(part)) or "0" for part in parts)
        if isinstance(cell, Real) and not isinstance(cell, bool):
            return float(cell)
        return re.sub(r"""^'|^="(.*)"$""", r"\1", str(cell))  # how spreadsheets force text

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
        text, unit = _with_unit(value, ("gon", "grad", "rad"), unit)
        if DEGREES_PER[unit] != 1 and re.search("[°'\": d]", tidy(text)):
            raise ValueError(f"{key} {value!r} is written in degrees, but declared as {unit}.")
        try:
            value = parse_angle(text)
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None
    return value * DEGREES_PER[unit]


class Source:
    """A file or a table in memory, in which to look for a table."""

    def __init__(self, source: Any, encoding: str | None = None, sheet: str | None = None) -> None:
        self.name, self.text, self.encoding = "The table", "", "utf-8"
        self.sheets: dict[str, list[Row]] = {}
        if not isinstance(source, str | PathLike):
            self.sheets = {"": memory_rows(source)}
        else:
            path = existing(source)
            self.name, data = path.name, read_bytes(path)
            if data.startswith(b"PK\3\4"):
                self.sheets = workbook_rows(data, self.name)
            else:
                self.text = decode(data, self.name, encoding)
                self.encoding = "utf-8" if encoding else guess_encoding(data)
        if sheet is not None:
            if sheet not in self.sheets:
                raise ValueError(f"{self.name} has no sheet {sheet!r}, only {list(self.sheets)}.")
            self.sheets = {sheet: self.sheets[sheet]}
        if not (self.text.strip() or any(self.sheets.values())):
            raise ValueError(f"{self.name} is empty: it has no rows to read.")

    def readings(self) -> Iterator[tuple[str, Iterator[Row]]]:
        """(delimiter or sheet's name, rows) for each way to read the source."""
        yield from ((name, iter(rows)) for name, rows in self.sheets.items())
        for delimiter in DELIMITERS if self.text else ():
            if delimiter in self.text or delimiter == " ":
                yield delimiter, text_rows(self.text, delimiter, self.name)

    def find(self, layout: Layout) -> Table | None:
        """The table under the header that has this layout's columns, if there is one."""
        tables = {}
        for name, rows in self.readings():
            aligned, above = bool(self.text) and name == " ", []
            for row in islice(rows, _HEADER_WITHIN):
                ways = _header_cells(row.text) if aligned else [row.cells]
                if header := next(filter(layout.is_header, ways), None):
                    tables[name] = self._table(layout, header, list(rows), above, aligned)
                    break
                above.append(row.text)
            if tables and self.text:
                break
        if len(tables) > 1:
            raise ValueError(
                f"{self.name} has several such sheets: give sheet= one of {[*tables]}."
            )
        return next(iter(tables.values()), None)

    def _table(
        self, layout: Layout, header: list[Any], rows: list[Row], above: list[str], aligned: bool
    ) -> Table:
        if aligned:
            rows = [Row(row.number, spaced(row.text, len(header))) for row in rows]
        rows = [row for row in rows if row.cells != header and not is_comment(row)]
        if header[0] == "#" and all(len(row.cells) < len(header) for row in rows):
            header = header[1:]  # a commented header, not a column of numbers
        if rows and (with_units := _with_units(header, rows[0].cells)):
            header, rows = with_units, rows[1:]
        headings = [read_heading(cell) for cell in header]
        found = layout.candidates(headings)
        for key, fits in found.items():
            if len(fits) > 1:
                names = " or ".join(repr(headings[i].text) for i in fits)
                raise ValueError(
                    f"In {self.name} the {key} could be {names}: rename one, "
                    f"or give columns={{{key!r}: {headings[fits[0]].text!r}}}."
                )
        if absent := [text for key, text in layout.chosen.items() if key not in found]:
            raise ValueError(f"{self.name} has no column {absent[0]!r}, only {header}.")
        if not any(set(keys) <= set(found) for keys in layout.enough):
            raise ValueError(f"{self.name} has columns in the wrong units: {header}.")
        if not rows:
            raise ValueError(f"{self.name} is empty: it has no rows under its header.")
        columns = {key: fits[0] for key, fits in found.items()}
        return Table(self.name, headings, rows, columns, "\n".join(above), aligned, self.encoding)

    def first_line(self) -> str:
        """How the source begins, for a message."""
        return next(row for _, rows in self.readings() for row in rows).text[:80]


def is_comment(row: Row) -> bool:
    """A line after "#". A name such as "#3" in a full row is data."""
    first = str(row.cells[0])
    return first.startswith("#") and not (re.match(r"#\w", first) and any(row.cells[1:]))


def _header_cells(line: str) -> list[list[str]]:
    line = line.lstrip("# ")
    words = re.findall(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?', line)
    return [re.split(r"\s{2,}|\t", line), [word.strip('"') for word in words]]


def _with_units(header: list[Any], cells: list[Any]) -> list[str] | None:
    """The header joined to a row of units under it, if that is what the row is."""
    units = [read_heading(cell) for cell in cells]
    if not any(unit.unit for unit in units) or any(unit.words for unit in units):
        return None
    size = max(len(header), len(cells))
    padded = ([*row, *[""] * size][:size] for row in (header, cells))
    return [f"{name} {unit}".strip() for name, unit in zip(*padded, strict=True)]
