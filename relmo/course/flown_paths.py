"""A judged flight as plain data, for a page to draw without Matplotlib. Each panel is a dictionary for sketch.js."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np

from relmo._arrays import Array
from relmo.planning.plan import Plan

Panel = dict[str, Any]


class View(NamedTuple):
    """What to draw with a design's path. Times are in s, and lengths in km."""

    until: float = 0.0  # follow the path at least this long
    goal: Sequence[float] | None = None
    within: float = 0.0  # of the goal
    keep_out: float = 0.0  # a radius about the target
    avoid: Sequence[float] = (0.0, 0.0, 0.0)  # the centre of that zone, if it is not the target
    corridor: float = 0.0  # a radius about the y axis, behind the target


_RECORDED: ContextVar[list[tuple[Plan, View]] | None] = ContextVar("recorded", default=None)


@contextmanager
def recording() -> Iterator[list[tuple[Plan, View]]]:
    """Collect the plans that are passed to `record` inside this block."""
    token = _RECORDED.set(found := list[tuple[Plan, View]]())
    try:
        yield found
    finally:
        _RECORDED.reset(token)


def record(plan: Plan, view: View) -> None:
    if (found := _RECORDED.get()) is not None:
        found.append((plan, view))


def mark(kind: str, label: str, points: Any) -> dict[str, Any]:
    """One thing to draw. ``points`` are relative positions in km."""
    return {"kind": kind, "label": label, "points": np.atleast_2d(points)[:, :3].tolist()}


def panel(title: str, across: str, marks: list[dict[str, Any]], fit: Array | None = None) -> Panel:
    """Radial x runs up, and the axis named by ``across`` to the right. The view holds ``fit``, or else every mark."""
    shown = np.concatenate([each["points"] for each in marks]) if fit is None else fit
    unit, columns = "m" if np.abs(shown).max() < 1.5 else "km", ["xyz".index(across), 0]

    def flat(points: Any) -> Any:
        return (np.array(points)[:, columns] * (1000 if unit == "m" else 1)).round(5)

    return {
        "title": title,
        "axes": [f"{'along-track y' if across == 'y' else 'cross-track z'} ({unit})", f"radial x ({unit})"],
        "limits": np.column_stack([flat(shown).min(axis=0), flat(shown).max(axis=0)]).tolist(),
        "marks": [each | {"points": flat(each["points"]).tolist()} for each in marks],
    }


def _ring(centre: Sequence[float], radius: float) -> Array:
    """A sphere's outline. Its y and z run together, so it is a circle in either view."""
    angle = np.linspace(0, 2 * np.pi, 49)
    return np.asarray(centre) + radius * np.column_stack([np.sin(angle), np.cos(angle), np.cos(angle)])


def design_panels(flights: list[tuple[Plan, View]]) -> list[Panel]:
    """The design's path from the side, and end on too if it leaves the plane. Empty if it cannot be flown."""
    if not flights:
        return []
    plan, view = flights[0]
    times, end = [burn.time for burn in plan.burns], max(plan.t_end, view.until)
    count = int(np.clip(60 * end / plan.model.target.period, 200, 2000))
    try:
        with warnings.catch_warnings(action="ignore"):
            path, burns = (
                plan.trajectory(np.union1d(np.linspace(0, end, count), times)),
                plan.trajectory(times),
            )
    except (ValueError, RuntimeError):
        return []
    marks = [
        mark("path", "your path", path),
        mark("burn", "burn", burns),
        mark("target", "target", np.zeros(3)),
    ]
    if view.goal is not None:
        marks.append(mark("goal", f"goal, within {1000 * view.within:g} m", _ring(view.goal, view.within)))
    if view.keep_out:
        marks.append(mark("zone", f"keep out, {1000 * view.keep_out:g} m", _ring(view.avoid, view.keep_out)))
    panels = []
    for across in "yz" if np.abs(path[:, 2]).max() > 0.01 * np.abs(path[:, 0]).max() else "y":
        walls = []
        if (r := view.corridor) and across == "y":
            walls = [[r, plan.state[1], 0], [r, 0, 0], [-r, 0, 0], [-r, plan.state[1], 0]]
        elif r:
            walls = _ring([0, 0, 0], r).tolist()
        extra = [mark("goal", f"corridor, {1000 * r:g} m", walls)] if r else []
        panels.append(panel("From the side" if across == "y" else "End on", across, marks + extra))
    return panels
