"""The paper's figures beside ours: a table that shows in a notebook and prints as Markdown."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    """One statement of the paper, and what we compute for it.

    Attributes
    ----------
    paper
        A number, a range (low, high), or yes or no.
    ours
        One value for each of the table's columns; NaN where there is none.
    why
        What makes the difference, or that there is none to explain.
    """

    what: str
    paper: float | tuple[float, float] | bool
    ours: Sequence[float | bool]
    decimals: int = 0
    why: str = ""

    @property
    def difference(self) -> list[float]:
        """Ours minus the paper's; for a range, minus its nearer end, and zero inside it."""
        low, high = self.paper if isinstance(self.paper, tuple) else (self.paper, self.paper)
        return [float(value) - min(max(value, low), high) for value in self.ours]

    def cells(self) -> list[str]:
        if isinstance(self.paper, bool):
            answers = ["yes" if answer else "no" for answer in (self.paper, *self.ours)]
            apart = ["differs" if gap else "same" for gap in self.difference]
        else:
            answers = [_stated(self.paper), *(self._number(value, "") for value in self.ours)]
            apart = [self._number(gap, "+") for gap in self.difference]
        return [self.what, *answers, " / ".join(apart), self.why]

    def _number(self, value: float, sign: str) -> str:
        if math.isnan(value):
            return "n/a"
        rounded = round(value, self.decimals)
        if sign and not rounded:
            return "0"
        return f"{rounded:{sign}.{self.decimals}f}".replace("-", "−")


def _stated(paper: float | tuple[float, float]) -> str:
    if not isinstance(paper, tuple):
        return f"{paper:g}".replace("-", "−")
    low, high = map(_stated, paper)
    return f"over {low}" if high == "inf" else f"under {high}" if low == "0" else f"{low}–{high}"


@dataclass(frozen=True, repr=False)
class PaperTable:
    """Claims in rows: the paper, ours, the difference, and why. `table[what]` is one `Claim`."""

    columns: Sequence[str]
    claims: Sequence[Claim]
    note: str = ""

    def __getitem__(self, what: str) -> Claim:
        return {claim.what: claim for claim in self.claims}[what]

    def __repr__(self) -> str:
        head = ["Quantity", "Paper", *self.columns, "Difference", "Why"]
        table = markdown(head, (claim.cells() for claim in self.claims))
        # The note names the user's terrain, and must not be read as markup or mathematics.
        note = re.sub(r"[\\`*_\[\]<>&|]", lambda found: f"&#{ord(found[0])};", self.note)
        return f"{table}\n\n{note.replace('$', '<span>&#36;</span>')}".rstrip()

    _repr_markdown_ = __repr__


def markdown(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, [":--"] * len(head), *rows])
