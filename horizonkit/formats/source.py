"""Open a file or a table in memory, and find its header among titles, comments and blank rows."""

import re
from collections.abc import Iterator
from itertools import islice
from os import PathLike
from typing import Any

from .cells import DELIMITERS, Row, memory_rows, spaced, text_rows, workbook_rows
from .files import decode, existing, guess_encoding, read_bytes
from .headings import read_heading, read_headings
from .tables import Layout, Table

MAX_ROWS, MAX_LINE = 500_000, 1_000_000
_HEADER_WITHIN = 200  # rows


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
                self.encoding = "utf-8" if encoding else guess_encoding(data)
                self.text = decode(data, self.name, encoding or self.encoding)
        if self.text.count("\n") > MAX_ROWS or max(map(len, self.text.split("\n"))) > MAX_LINE:
            raise ValueError(f"{self.name} has over {MAX_ROWS:,} rows, or a row over 1 MB long.")
        if re.match(r"\s*<[?!a-zA-Z]", self.text):
            raise ValueError(f"{self.name} is XML or a web page, not a table: save it as CSV.")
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
            aligned, top = bool(self.text) and name == " ", list(islice(rows, _HEADER_WITHIN))
            if found := _find_header(top, layout, aligned):
                at, header = found
                title = "\n".join(row.text for row in top[:at])
                table = self._table(layout, header, [*top[at + 1 :], *rows], title, aligned)
                widest = max(len(row.cells) for row in table.rows)
                if not aligned or widest > max(table.columns.values()):  # else it was a sentence
                    tables[name] = table
            if tables and self.text:
                break
        return self.only(tables)

    def only(self, tables: dict[str, Table]) -> Table | None:
        if len(tables) > 1:
            raise ValueError(f"{self.name} has several tables: give sheet= one of {[*tables]}.")
        return next(iter(tables.values()), None)

    def _table(
        self, layout: Layout, header: list[Any], rows: list[Row], title: str, aligned: bool
    ) -> Table:
        if aligned:
            rows = [Row(row.number, spaced(row.text, len(header))) for row in rows]
        rows = [row for row in rows if row.cells != header and not is_comment(row)]
        if header[0] == "#" and all(len(row.cells) < len(header) for row in rows):
            header = header[1:]  # a commented header, not a column of numbers
        if rows and (with_units := _with_units(header, rows[0].cells)):
            header, rows = with_units, rows[1:]
        headings = read_headings(header)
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
        return Table(self.name, headings, rows, columns, title, aligned, self.encoding)

    def first_line(self) -> str:
        """How the source begins, for a message."""
        return next(row for _, rows in self.readings() for row in rows).text[:80]


def is_comment(row: Row) -> bool:
    """A line after "#", or a rule. A name such as "#3" in a full row is data."""
    first = str(row.cells[0])
    if first[:2] in ("", "--", "==", ":-") and re.fullmatch("[-=: ]{3,}", row.text):
        return True
    return first.startswith("#") and not (re.match(r"#\w", first) and any(row.cells[1:]))


def _find_header(rows: list[Row], layout: Layout, aligned: bool) -> tuple[int, list[Any]] | None:
    """The last header before the first numbers, since a title may look like one too."""
    found = None
    for at, row in enumerate(rows):
        ways = _header_cells(row.text) if aligned else [row.cells]
        if header := next(filter(layout.is_header, ways), None):
            found = (at, header) if not (found and is_comment(row)) else found
        elif found and re.search(r"\d", row.text):
            break
    return found


def _header_cells(line: str) -> list[list[str]]:
    line = line[:2000].lstrip("# ")
    if re.search(r"[,;]\S", line):
        return []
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
