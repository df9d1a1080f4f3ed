"""What both kinds of explorer share: the sliders, and one setting turned into a picture and readouts."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from types import FunctionType
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from relmo._checks import as_finite
from relmo.notebook.figures import clear_background
from relmo.notebook.page import minus
from relmo.notebook.svg import Canvas
from relmo.planning.two_burns import SingularTransferError

Readouts = Mapping[str, str] | None
_NO_ANSWER = "relmo-no-answer"


class NoAnswer(Exception):
    """Raise this in an explorer's function to say why a setting has no answer."""


class Slider:
    """One control of an explorer.

    Parameters
    ----------
    label, unit : str
        What the reader sees. The unit may be empty.
    values : iterable of float or of str
        The positions it can take, such as ``range(0, 360, 15)`` or ``np.geomspace(0.1, 100, 13)``.
    start : float or str, optional
        Which of them it starts at; by default the first.
    printed : float or str, optional
        Which of them is shown in print, where it cannot move; by default ``start``. A start should not give
        away the answer to a prediction, and a printed figure should.
    """

    def __init__(
        self,
        label: str,
        unit: str,
        values: Iterable[Any],
        start: float | str | None = None,
        *,
        printed: float | str | None = None,
    ) -> None:
        self.label, self.values = label, list(values)
        if len(self.values) < 2:
            raise ValueError(f"The slider {label!r} needs at least two values; got {self.values}.")
        if all(isinstance(value, str) for value in self.values):
            texts = self.values
        else:
            numbers = as_finite(self.values, f"The values of the slider {label!r}")
            for digits in range(4, 18):  # as few digits as tell the positions apart
                texts = [
                    minus(f"{n:z,.0f}" if 1e4 <= abs(n) < 1e9 else f"{round(n, 15):z.{digits}g}")
                    for n in numbers
                ]
                if len(set(texts)) == len(texts):
                    break
        if len(set(texts)) < len(texts):
            raise ValueError(f"The slider {label!r} has the same value twice.")
        self.start = 0 if start is None else self._index(start, "start", texts)
        self.printed = self.start if printed is None else self._index(printed, "print", texts)
        texts = [text + ("" if unit in ("", "°", "%") else " ") + unit for text in texts]
        self.texts = [re.sub(r"^(1 [a-z]{3,})s$", r"\1", text) for text in texts]  # 1 orbit, not 1 orbits

    def _index(self, wanted: float | str, verb: str, texts: list[str]) -> int:
        if isinstance(self.values[0], str) or not isinstance(wanted, int | float):
            matches = [value == wanted for value in self.values]
        else:
            nearby = 1e-6 * np.abs(np.diff(self.values)).min()
            matches = [abs(value - wanted) <= nearby for value in self.values]
        if not any(matches):
            raise ValueError(
                f"The slider {self.label!r} cannot {verb} at {wanted}: its values are {', '.join(texts)}."
            )
        return matches.index(True)


class Scene:
    """A figure, the function that draws its moving parts, and the sliders that set them."""

    def __init__(
        self,
        fig: Figure,
        draw: Callable[..., Readouts],
        sliders: Mapping[str, Slider],
        caption: str,
        alt: str,
        rescale: bool,
    ) -> None:
        if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
            raise TypeError("Give explore at least one control, each as name=Slider(label, unit, values).")
        try:
            inspect.signature(draw).bind(**sliders)
        except TypeError as error:
            raise TypeError(
                f"The sliders {list(sliders)} must be the function's arguments: {error}."
            ) from None
        self.fig, self.caption, self.alt = fig, caption, alt
        self.sliders = list(sliders.values())
        self.start = tuple(slider.start for slider in self.sliders)
        self._draw, self._names, self._rescale = _with_frozen_globals(draw), list(sliders), rescale

        # Compute the layout once, for the starting frame, then freeze it so that the axes stay put as sliders move.
        clear_background(fig)
        canvas = Canvas(fig, caption)
        self._fixed = {artist for ax in fig.axes for artist in ax.get_children()}
        try:
            answered = _NO_ANSWER not in self._call(self.start)
            fig.draw_without_rendering()
            if answered and not rescale and not self._moving():
                raise ValueError(
                    "The explorer's function drew nothing new. It must add lines, marks or text."
                )
        finally:
            self._clear()
        fig.set_layout_engine("none")
        for ax in fig.axes:
            ax.set_autoscale_on(False)
        backdrop = "" if rescale else canvas.draw(fig)
        self.backdrop = canvas.finish() + backdrop
        self._limits = self._current_limits()

    def _current_limits(self) -> list[tuple[float, ...]]:
        return [(*ax.get_xlim(), *ax.get_ylim()) for ax in self.fig.axes]

    def _moving(self) -> list[Any]:
        added = [artist for ax in self.fig.axes for artist in ax.get_children() if artist not in self._fixed]
        return sorted(added, key=lambda artist: artist.get_zorder())

    def _clear(self) -> None:
        for artist in self._moving():
            artist.remove()

    def _call(self, setting: Sequence[int]) -> str:
        """Draw one setting, and return its readouts as HTML."""
        for ax in self.fig.axes:
            ax.set_prop_cycle(None)  # the same colours in every frame
        values = (slider.values[k] for slider, k in zip(self.sliders, setting, strict=True))
        try:
            readouts = self._draw(**dict(zip(self._names, values, strict=True)))
        except (NoAnswer, SingularTransferError) as reason:
            return f'<span class="{_NO_ANSWER}">{escape(str(reason))}</span>'
        if not isinstance(readouts, Mapping | None):
            raise TypeError(
                f"The function must return its readouts, as in {{'Miss': '3 m'}}; got {readouts!r:.60}."
            )
        return readouts_html(readouts or {})

    def frame(self, setting: Sequence[int], canvas: Canvas) -> tuple[list[str], str]:
        """The SVG fragments and the readouts for one setting: an index into each slider's values."""
        try:
            readouts = self._call(setting)
            if self._rescale:
                return [canvas.draw(self.fig)], readouts
            if not np.allclose(self._current_limits(), self._limits, rtol=1e-9, atol=0):
                raise ValueError(
                    "The explorer's function changed the axes' limits. Pass rescale=True to allow that."
                )
            return canvas.draw_each(self._moving()), readouts
        finally:
            self._clear()


def _with_frozen_globals(draw: Callable[..., Readouts]) -> Callable[..., Readouts]:
    """A copy of ``draw`` bound to a snapshot of the notebook's global variables.

    A slider may call it after later cells have reassigned names such as ``ax``.
    """
    if not isinstance(draw, FunctionType):
        return draw
    notebook, copy = draw.__globals__, dict(draw.__globals__)

    def tied(function: FunctionType) -> FunctionType:
        twin = FunctionType(function.__code__, copy, None, function.__defaults__, function.__closure__)
        twin.__kwdefaults__ = function.__kwdefaults__
        return twin

    for name, value in notebook.items():  # the notebook's other functions, which it may call
        if isinstance(value, FunctionType) and value.__globals__ is notebook:
            copy[name] = tied(value)
    return tied(draw)


def readouts_html(readouts: Mapping[str, str]) -> str:
    texts = {name: re.sub(r"(?<!\w)-(?=\d)", "−", str(text)) for name, text in readouts.items()}
    return " ".join(f"<span>{escape(name)}: <b>{escape(text)}</b></span>" for name, text in texts.items())
