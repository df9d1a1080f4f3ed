"""Checks that keep a page true: published values, numbers quoted in prose, and equations."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmo._display import html_table, text_table
from relmo.notebook.page import Output, building_book, minus


def _report_failure(message: str) -> None:
    """Report a failed check: raise AssertionError, or in a reader's live kernel only display a note.

    The book invites readers to change its numbers, and the chapter should still run when they do.
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel") or building_book() or os.environ.get("RELMO_STRICT") == "1":
        raise AssertionError(message)
    from IPython.display import display

    words = f"The text was written for the book's own numbers. {message}"
    display(Output(f'<p class="relmo-stale tex2jax_ignore mathjax_ignore">{escape(words)}</p>', words))


def holds(*claims: object) -> None:
    """Like ``assert``, but in a reader's live kernel a claim that fails is only a note, and the chapter runs on.

    Examples
    --------
    >>> from relmo.notebook import holds
    >>> holds(1 < 2, 2 < 3)
    """
    if failed := [str(k) for k, claim in enumerate(claims, 1) if not np.all(np.asarray(claim))]:
        line = sys._getframe(1).f_lineno
        _report_failure(
            f"On line {line} of this cell, claim {' and '.join(failed)} of {len(claims)} no longer holds."
        )


def _last_place(number: str) -> float:
    """One unit in the last printed digit: 0.01 for "3.14"."""
    return 10.0 ** int(Decimal(number).as_tuple().exponent)


def _formatted_like(value: float, number: str) -> str:
    """``value``, written the way ``number`` is, with one digit more."""
    mantissa, _, exponent = number.partition("e")
    decimals = len(mantissa.partition(".")[2]) + 1
    return f"{value / 10.0 ** int(exponent or 0):z.{decimals}f}" + (f"e{exponent}" if exponent else "")


def _rounds_to(value: float, number: str) -> bool:
    return bool(abs(value - float(number)) <= 0.5000001 * _last_place(number))


@dataclass(frozen=True)
class Printed:
    """One row for `compare`: what a publication prints, and what we compute.

    Parameters
    ----------
    quantity : str
        Its name and unit.
    printed : str or None
        The digits as printed, with spaces between the components of a vector. None if the
        result is only plotted: ``ours`` then pins it. A bound is written as in ``"< 1e-8"``.
    computed : array_like
        In the same unit.
    within : float or str, optional
        The tolerance, in the same unit or as in ``"1%"``, which the table then shows. By default it
        is one unit in the last printed place.
    ours, cause : str, optional
        For a known difference: the digits that we have verified, to which ``computed`` must
        round, and why print differs.
    """

    quantity: str
    printed: str | None
    computed: ArrayLike
    _: KW_ONLY
    within: float | str | None = None
    ours: str | None = None
    cause: str = ""

    def _tolerance(self, number: str) -> float:
        if isinstance(self.within, str):
            return abs(float(number)) * float(self.within.removesuffix("%")) / 100
        return self.within or _last_place(number)

    def judge(self) -> tuple[list[str], list[str], str | None]:
        """The printed and computed digits, and the verdict: None if the value is not the one expected."""
        values = np.ravel(self.computed).astype(float)
        if self.printed and self.printed.startswith("<"):
            largest = np.abs(values).max()
            return [self.printed], [f"{largest:.1e}"], "agrees" if largest < float(self.printed[1:]) else None
        expected = (self.ours or self.printed or "").split()
        printed = self.printed.split() if self.printed else ["—"]
        if len(expected) != len(values):
            raise ValueError(
                f"{self.quantity}: {len(expected)} values are expected and {len(values)} computed."
            )
        if self.printed and bool(self.ours) != bool(self.cause):
            raise ValueError(f"{self.quantity}: a known difference needs both ours= and cause=.")
        pairs = list(zip(values, expected, strict=True))
        if self.ours:
            if all(_rounds_to(*pair) for pair in pairs):
                return printed, expected, "differs" if self.printed else "pinned"
        elif all(abs(v - float(number)) <= self._tolerance(number) for v, number in pairs):
            verdict = "agrees" if self.within is None else f"within {self.within}"
            return printed, [_formatted_like(*pair) for pair in pairs], verdict
        return printed, [f"{v:.9g}" for v in values], None


def compare(source: str, *rows: Printed, result: str = "") -> Output:
    """End a published example: its ``result`` in a sentence, a one-line verdict, and the table folded beneath.

    If any value has moved it raises AssertionError, or leaves a note as `holds` does.

    Examples
    --------
    >>> from relmo.notebook import Printed, compare
    >>> compare("Archimedes", Printed("π", "3.14", 22 / 7))
    Archimedes
      quantity  printed  computed  verdict
      π         3.14     3.143     agrees
    """
    lines, causes, moved = [["quantity", "printed", "computed", "verdict"]], [], []
    for row in rows:
        printed, computed, verdict = row.judge()
        if verdict is None:
            moved.append(f"{row.quantity} should be {row.ours or row.printed}, and is {' '.join(computed)}")
        elif row.cause:
            causes += [row.cause] if row.cause not in causes else []
            verdict += f" ({causes.index(row.cause) + 1})"
        lines.append(
            [row.quantity, minus("\n".join(printed)), minus("\n".join(computed)), verdict or "moved"]
        )
    if moved:
        _report_failure(f"{source}: " + "; ".join(moved) + ".")
    notes = [f"({number}) {cause}" for number, cause in enumerate(causes, 1)]
    text = text_table(source, [[cell.replace("\n", ", ") for cell in line] for line in lines])
    table = html_table("", lines, header=True, footer="\n".join(notes))
    html = (
        f'<div class="relmo-published tex2jax_ignore mathjax_ignore"><p><b>{escape(source)}.</b> {escape(result)}</p>'
        f"<details><summary>{_verdict([line[-1] for line in lines[1:]])}</summary>{table}</details></div>"
    )
    return Output(html, "\n".join([text, *notes]))


def _verdict(verdicts: list[str]) -> str:
    kinds = {
        ("agrees", "within"): ("agrees with its source", "agree with their source"),
        ("differs",): ("differs, as noted here", "differ, as noted here"),
        ("pinned",): ("is ours alone, with no printed value", "are ours alone, with no printed values"),
        ("moved",): ("has moved", "have moved"),
    }
    counts = [
        (sum(verdict.startswith(starts) for verdict in verdicts), words) for starts, words in kinds.items()
    ]
    found = [(count, words[count > 1]) for count, words in counts if count]
    if len(found) == 1:
        which = {1: "The result", 2: "Both results"}.get(len(verdicts), f"All {len(verdicts)} results")
        return f"{which} {found[0][1]}"
    return f"Of {len(verdicts)} results, " + "; ".join(f"{count} {words}" for count, words in found)


def quoted(claims: Mapping[str, float]) -> None:
    """Assert that the first number in each phrase of the prose is its computed value, rounded.

    Examples
    --------
    >>> from relmo.notebook import quoted
    >>> quoted({"misses by 4.29 km": 4.2873})
    """
    stale = []
    for phrase, value in claims.items():
        number = re.search(r"(?<![\w.])-?\d+(?:\.\d+)?", phrase.replace("−", "-").replace(",", ""))
        if number is None:
            raise ValueError(f"There is no number in {phrase!r} to check.")
        if not _rounds_to(float(value), number[0]):
            stale.append(f"The text says {phrase!r}, but the value is {float(value):.8g}.")
    if stale:
        _report_failure("\n".join(stale))


def vanishes(*expressions: Any) -> None:
    """Assert that SymPy simplifies each expression, or each entry of a matrix, to zero.

    Examples
    --------
    >>> import sympy as sp
    >>> from relmo.notebook import vanishes
    >>> x = sp.Symbol("x")
    >>> vanishes(sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1)
    """
    import sympy  # slow to load, and most cells do not need it

    for expression in expressions:
        for entry in expression if isinstance(expression, sympy.MatrixBase) else [expression]:
            numerator = sympy.expand(sympy.numer(sympy.together(sympy.expand_trig(entry))))
            # sin² + cos² = 1 settles nearly every case, and far faster than simplify does.
            for sine in numerator.atoms(sympy.sin):
                cosine = sympy.cos(sine.args[0])
                powers = {sine**k: sine ** (k % 2) * (1 - cosine**2) ** (k // 2) for k in range(2, 12)}
                numerator = sympy.expand(numerator.xreplace(powers))
            if numerator != 0 and (left := sympy.simplify(numerator)) != 0:
                _report_failure(f"This should be zero, and its numerator is {left}")
