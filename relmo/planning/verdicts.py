"""What `missed_burns` returns: the outcome of each failure, and the table that shows them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from relmo._display import ShownAsTable, distance_text
from relmo.models.base import traits
from relmo.planning.plan import Plan


@dataclass(frozen=True)
class MissedBurn:
    """The worst outcome if the engine dies at one burn, and makes no later one.

    The worst drift is the one that goes deepest into the keep-out zone. If none enters, it is the one that goes
    farthest below the floor, and if none does that, the one that comes nearest the zone.

    Attributes
    ----------
    drift : Plan
        That drift, with no burns, from the time of the failure. Its model is the plan's, unless only the exact
        model finds a fault. Under drag it ends early if the chaser comes down.
    time : float
        When it comes closest to the target, s. With an ellipsoid, that is when ``clearance`` is least.
    distance : float
        How far from the target it is then, km.
    safe : bool
        Whether every such drift stays outside the keep-out zone, and above the floor.
    fraction : float
        How much of the burn was made before the engine died, from 0 to 1.
    clearance : float or None
        The factor by which the zone could grow before the drift touched it. Under 1, the drift enters it.
    altitude : float or None
        The drift's lowest altitude in km, if it is unsafe for going below the floor.
    exact : MissedBurn or None
        The same failure on the exact model, if the plan's model is linear and both find it safe.
    """

    drift: Plan
    time: float
    distance: float
    safe: bool
    fraction: float = 0.0
    clearance: float | None = None
    altitude: float | None = None
    exact: "MissedBurn | None" = None


class MissedBurns(ShownAsTable, tuple[MissedBurn, ...]):
    """One `MissedBurn` for each burn of a plan, in order, and the verdict on the whole plan.

    Attributes
    ----------
    planned : MissedBurn or None
        The outcome if no burn fails, from the plan's start to its end. Its ``drift`` has the plan's burns.
    afterwards : MissedBurn or None
        The free drift from the plan's end, with every burn made.
    keep_out : float, tuple of three floats, or None
        The sphere's radius or the ellipsoid's semi-axes, km. These three are None if you make the tuple from
        cases of your own.
    terms : str
        The models, limits and failures that the verdict covers, in words.
    """

    planned: MissedBurn | None = None
    afterwards: MissedBurn | None = None
    keep_out: float | tuple[float, ...] | None = None
    terms: str = ""

    def __new__(
        cls,
        cases: Iterable[MissedBurn] = (),
        *,
        planned: MissedBurn | None = None,
        afterwards: MissedBurn | None = None,
        keep_out: float | tuple[float, ...] | None = None,
        terms: str = "",
    ) -> Self:
        self = super().__new__(cls, cases)
        if isinstance(cases, MissedBurns) and planned is None:  # a copy keeps its verdict
            vars(self).update(vars(cases))
        else:
            self.planned, self.afterwards, self.keep_out, self.terms = planned, afterwards, keep_out, terms
        return self

    @property
    def safe(self) -> bool:
        """Whether the plan itself, each failed burn's drifts and the drift after the end are all safe."""
        return all(case.safe for case in self._paths().values())

    def _paths(self) -> dict[str, MissedBurn]:
        failures = {f"burn {k} {_failure(case.fraction)}": case for k, case in enumerate(self, 1)}
        paths = {"as planned": self.planned, **failures, "after the end": self.afterwards}
        return {name: case for name, case in paths.items() if case is not None}

    def _summary(self) -> tuple[str, list[list[str]], str]:
        paths, ellipsoid = self._paths(), isinstance(self.keep_out, tuple)
        rows = [["path", "closest", *["clearance"] * ellipsoid, "after (min)", "verdict"]]
        for name, case in paths.items():
            clearance = [f"{case.clearance:.2f}"] if ellipsoid else []
            minutes = f"{(case.time - case.drift.t0) / 60:.1f}"
            rows.append([name, distance_text(case.distance), *clearance, minutes, _verdict(case)])
        return "As planned, and if the engine fails", rows, self._footer(list(paths.values()))

    def _footer(self, cases: list[MissedBurn]) -> str:
        if self.afterwards is None or self.keep_out is None:
            return "These are drifts alone. The plan itself has not been examined."
        if not self.safe:
            models = dict.fromkeys(_model(case) for case in cases if not case.safe)
            return f"UNSAFE under {' and '.join(models)}. {self.terms}".strip()
        footer = f"Safe under {_model(self.afterwards)}"
        if checks := [case.exact for case in cases if case.exact]:
            worst = min(checks, key=lambda case: case.clearance or 0)
            footer += (
                f", and under {_model(worst)}, where the worst pass is at {distance_text(worst.distance)}"
            )
        elif not traits(self.afterwards.drift.model).exact:
            footer += " alone: no exact model is known to have its forces"
        return f"{footer}. {self.terms}".strip()


def _model(case: MissedBurn) -> str:
    return type(case.drift.model).__name__


def _failure(fraction: float) -> str:
    if fraction == 0:
        return "fails"
    return "is the last made" if fraction == 1 else f"cut at {100 * fraction:.3g}%"


def _verdict(case: MissedBurn) -> str:
    if case.safe:
        return "safe"
    verdict = f"UNSAFE under {_model(case)}"
    if case.altitude is None:
        return verdict
    return f"{verdict}: " + (f"dips to {case.altitude:,.1f} km" if case.altitude > 0 else "hits the ground")
