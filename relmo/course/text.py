r"""The markup of statements, hints and working.

    `code`   *emphasis*            a blank line starts a paragraph
    $ẏ₀ = −2nx₀$   $$…$$           mathematics, in line or displayed
    [words](3#cw-rr)               a link to the equation with that label in chapter 3
    «y»  «y * 1000:.1f»  «y:p»     in the working only: a value to four figures, to a format, or bracketed if negative

Mathematics may be TeX. It may also be plain characters such as ẋ, x̃′, R³, Φ_rv, δ𝐞, √(μ/R³) and cos nt, and in a
statement or a hint it should be, since those are read as plain text too.
"""

import re
import unicodedata
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

_MATHS = re.compile(r"\$\$(.+?)\$\$|\$(?=\S)([^$]*?\S)\$(?!\d)", re.S)
_LINK = re.compile(r"\[([^\]]+)\]\((\d+)#([\w-]+)\)")
_ACCENTS = {"\u0307": "dot", "\u0308": "ddot", "\u0303": "tilde", "\u0302": "hat", "\u0304": "bar"}
_SYMBOLS = {"−": "-", "·": r"\cdot ", "×": r"\times ", "′": "'", "″": "''", "°": r"^\circ ", "≈": r"\approx "}
_SYMBOLS |= {
    "½": r"\tfrac12 ",
    "¼": r"\tfrac14 ",
    "¾": r"\tfrac34 ",
    "÷": r"\div ",
    "Δ": r"\Delta ",
    "Φ": r"\Phi ",
}
_SYMBOLS |= {"Ω": r"\Omega ", "𝐞": r"\mathbf e ", "𝐢": r"\mathbf i "}


def reflow(text: str) -> str:
    """Put each paragraph on one line."""
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", text.strip()))


def plain(text: str) -> str:
    """Convert the markup to plain text, without dollar signs or links."""
    return _LINK.sub(r"\1 (chapter \2)", _MATHS.sub(lambda m: m[1] or m[2], reflow(text)))


def markdown(text: str) -> str:
    """Convert the markup to Jupyter's Markdown, with the mathematics in TeX."""
    pieces = re.split(
        r"(`[^`]*`)|(\$\$.+?\$\$|\$(?=\S)[^$]*?\S\$(?!\d))", _LINK.sub(r"\1 (chapter \2)", reflow(text))
    )
    for k, piece in enumerate(pieces):
        if k % 3 == 0:
            pieces[k] = escape(piece, quote=False).replace("$", "<span>&#36;</span>")
        elif k % 3 == 2 and piece:
            sign = "$$" if piece.startswith("$$") else "$"
            pieces[k] = sign + tex(piece.strip("$")).strip() + sign
    return "".join(filter(None, pieces))


def tex(maths: str) -> str:
    """Convert mathematics in plain characters, such as √(μ/R³), to TeX."""
    maths = re.sub(
        r"(?<![\\A-Za-z])(arctan|arccos|arcsin|sinh|cosh|sin|cos|tan|cot|ln|exp)(?![a-z])", r"\\\1", maths
    )
    maths = re.sub(r"(?<![\\A-Za-z{])El\b", r"\\mathrm{El}", maths)  # the elevation, which is one symbol
    maths = re.sub(r"_([A-Za-z]{2,})", r"_{\1}", maths)
    maths = re.sub(r"\^\(([^()]*)\)", r"^{\1}", maths)
    maths = re.sub(
        r"√\(((?:[^()]|\([^()]*\))*)\)|√(\|[^|]*\||\d+|\w)", lambda m: rf"\sqrt{{{m[1] or m[2]}}}", maths
    )
    maths = re.sub("[₀-₉]+", lambda m: f"_{{{unicodedata.normalize('NFKC', m[0])}}}", maths)
    maths = re.sub("[⁰¹²³⁴-⁻]+", lambda m: f"^{{{unicodedata.normalize('NFKC', m[0])}}}", maths)
    letters = "".join(unicodedata.normalize("NFD", c) if c.isalpha() else c for c in maths)
    maths = re.sub(f"(\\w)([{''.join(_ACCENTS)}])", lambda m: rf"\{_ACCENTS[m[2]]}{{{m[1]}}}", letters)
    return maths.translate(str.maketrans(_SYMBOLS))


def html(text: str) -> str:
    """Convert the markup to HTML paragraphs. The book's build later turns each equation reference into a link."""

    def words(part: str) -> str:
        part = re.sub(r"`([^`]*)`", r"<code>\1</code>", escape(part, quote=False))
        return re.sub(r"(?<![\w*])\*(\w[^*]*)\*(?!\w)", r"<em>\1</em>", part)

    paragraphs = []
    for paragraph in reflow(text).split("\n\n"):
        pieces, marked = _MATHS.split(paragraph), ""
        for before, displayed, inline in zip(
            pieces[::3], [*pieces[1::3], None], [*pieces[2::3], None], strict=True
        ):
            marked += words(before)
            if displayed:
                marked += (
                    rf'<span class="math mathjax_process relmo-display">\[{escape(tex(displayed))}\]</span>'
                )
            elif inline:
                marked += rf'<span class="math mathjax_process">\({escape(tex(inline))}\)</span>'
        marked = re.sub(
            r"(<span[^>]*>[^<]*\\\)</span>)([.,;:?)]+)", r'<span class="relmo-tied">\1\2</span>', marked
        )
        marked = _LINK.sub(r'<span data-equation="\3">\1 (chapter \2)</span>', marked)
        paragraphs.append(f"<p>{marked}</p>")
    return "".join(paragraphs)


def fill_in(template: str, variables: Mapping[str, Any]) -> str:
    """Replace each «expression» by its value. A number outside dollar signs is wrapped in them."""

    def fill(text: str, wrap: str) -> str:
        def value(match: re.Match[str]) -> str:
            found = eval(match[1], dict(variables))
            return found if isinstance(found, str) else wrap + _number(found, match[2] or "") + wrap

        return re.sub(r"«(.+?)(?::(p|p?\.\d+[fg]))?»", value, text)

    pieces = re.split(r"(\$\$.+?\$\$|\$[^$]+\$)", reflow(template), flags=re.S)
    return "".join(fill(piece, "" if k % 2 else "$") for k, piece in enumerate(pieces))


def _number(value: Any, spec: str) -> str:
    """A number, vector or matrix in TeX. ``spec`` is a format, with a leading p to bracket a negative number."""
    array = np.asarray(value, dtype=float)
    if array.ndim:
        array = np.where(np.abs(array) > 1e-11 * np.abs(array).max(), array, 0)  # show rounding error as 0
    if array.ndim == 2:
        rows = (" & ".join(_number(entry, spec) for entry in row) for row in array)
        return r"\begin{bmatrix}" + r" \\ ".join(rows) + r"\end{bmatrix}"
    if array.ndim:
        return "(" + ", ".join(_number(entry, spec.lstrip("p")) for entry in array) + ")"
    number, form = float(array), spec.lstrip("p")
    digits = (
        f"{number:z.0f}" if not form and 1e4 <= abs(number) < 1e7 else format(number, f"z{form or '.4g'}")
    )
    digits = re.sub(r"e([+-]\d+)", lambda m: rf"\times 10^{{{int(m[1])}}}", digits)
    return f"({digits})" if spec.startswith("p") and (number < 0 or "times" in digits) else digits
