"""What a column's heading says: which quantity it holds, and in which unit."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..coordinates import tidy

DEGREES_PER = {"deg": 1.0, "dms": 1.0, "gon": 0.9, "grad": 0.9, "rad": 180 / math.pi}
DEGREES_PER |= {"arcmin": 1 / 60, "arcsec": 1 / 3600}
METRES_PER = {"m": 1.0, "km": 1000.0, "cm": 0.01, "ft": 0.3048, "mi": 1609.344}
_SPELLINGS = {
    "deg": "° deg degs degree degrees degres gradi grados graus graden grader dd",
    "dms": "dms",
    "gon": "g gon gons grads grades gradian gradians",
    "grad": "grad",  # a grad in English, a degree in German
    "rad": "rad radian radians",
    "arcmin": "' arcmin min mins minute minutes",
    "arcsec": '" arcsec sec secs second seconds',
    "m": "m metre metres meter meters masl",
    "km": "km kilometres kilometers",
    "cm": "cm",
    "ft": "ft feet foot",
    "mi": "mi miles",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_FILLERS = re.compile(
    r"\b(?:in|of|the|to(?= )|angle|decimal|dec|integer|measured|observed|apparent|horizon|skyline"
    r"|site|gps|wgs ?84|a?m?sl|above sea level|(?:clockwise |cw )?from (?:true )?(?:north|n))\b"
)


class Heading(NamedTuple):
    """A heading as written, its words without the unit, and its unit or ""."""

    text: str
    words: str
    unit: str


class Quantity(NamedTuple):
    """The units a column may have, and patterns for its heading's words, the surest first."""

    units: Mapping[str, float]
    names: tuple[str, ...]

    def rank(self, heading: Heading) -> tuple[int, bool] | None:
        """How well a heading fits, lower being better; None if it names something else."""
        if heading.unit and heading.unit not in self.units:
            return None
        fits = (i for i, name in enumerate(self.names) if re.fullmatch(name, heading.words))
        return next(((i, not heading.unit) for i in fits), None)


def read_headings(cells: Sequence[object]) -> list[Heading]:
    headings = [read_heading(cell) for cell in cells]
    for i, (one, other) in enumerate(pairwise(headings)):
        if one.unit == "m" and other.words == f"{one.words} s".strip():  # not metres, then
            headings[i] = one._replace(unit="arcmin")
            headings[i + 1] = Heading(other.text, one.words, "arcsec")
    return headings


def read_heading(cell: object) -> Heading:
    """Ignore letter case, accents, punctuation and words that add nothing."""
    text = str(cell)
    plain = re.sub(
        "(?<=[a-z]{2})(?=[A-Z][a-z])|(?i:(?<=[a-z]{2})(?=deg$))", " ", tidy(text[:200])
    ).casefold()
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", plain))
    plain = re.sub(r"""° ?' ?"|\bd m s\b""", " dms ", plain).replace("a.s.l", "asl")
    words = re.findall(r"""[^\W_]+|[°%]|(?<![a-z])['"]""", plain)
    units = {UNITS[word] for word in words if word in UNITS}
    if len(units) > 1:
        return Heading(text, " ".join(words), "")
    named = " ".join(word for word in words if word not in UNITS)
    return Heading(text, " ".join(_FILLERS.sub("", named).split()) or named, "".join(units))
