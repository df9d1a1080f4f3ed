"""The flight simulator. Python exports a state transition matrix for each time step, and JavaScript applies them."""

from __future__ import annotations

import math
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import relmo
from relmo._arrays import Array, length
from relmo._checks import as_finite, as_one_state, as_positive, trusted
from relmo.models.base import LinearModel, forced_drift, traits
from relmo.models.linearization import Linearization
from relmo.notebook.figures import captioned, picture
from relmo.notebook.page import Output, json_script
from relmo.notebook.plots import draw_plan, legend, lvlh_figure, mark
from relmo.notebook.style import GREEN, RED
from relmo.planning.least_fuel import least_fuel_plan
from relmo.planning.plan import Burn, Plan, as_goal, check_linear, check_start

_MOST_STEPS = 1200  # when each step has its own matrix. Ten times as many are allowed when all share one.
_NEAR = 0.05  # the most by which neighbours in the table of least fuel differ, as a share of their cost
_GAP = 1e-5  # how near each is proved to the least. The page shows three digits, and a closer proof is slow.


def flight(
    model: LinearModel,
    state: ArrayLike,
    *,
    caption: str = "",
    task: str = "Reach the target, and arrive gently.",
    goal: ArrayLike | None = None,
    duration: float | None = None,
    burns: tuple[float, ...] = (1e-3, 1e-4, 1e-5),
    within: float = 0.005,
    gently: float = 1e-4,
    keep_out: float | None = None,
    failure: tuple[float, float] | None = None,
    still: Plan | None = None,
    noise: tuple[float, float] | None = None,
    setup: str | None = None,
) -> Output:
    """End a cell with this to let the reader fly a chaser, on the built page or in a notebook.

    Parameters
    ----------
    model : LinearModel
    state : array_like, shape (6,)
        Where the chaser is at t = 0, km and km/s.
    caption : str
    task : str
        What the reader is told at the start.
    goal : array_like, shape (6,), optional
        The state to arrive in. By default the target itself, at rest.
    duration : float, optional
        The time allowed, s. By default three periods.
    burns : tuple of float
        The sizes of burn on offer, km/s. It starts on the middle one.
    within : float
        How near the goal counts as there, km.
    gently : float
        How fast the chaser may then be moving, km/s.
    keep_out : float, optional
        The radius of a sphere round the target that the chaser must not enter, km.
    failure : (float, float), optional
        The engine is dead between these times, s.
    still : Plan, optional
        What to show in print, and without JavaScript. By default the cheapest plan in half the time allowed,
        which heeds neither ``keep_out`` nor ``failure``.
    noise : (float, float), optional
        Standard deviations of position and velocity, km and km/s. The reader then sees only a reading every 10 s with
        such errors, and neither the path ahead nor any advice.
    setup : str, optional
        Python that imports ``relmo`` and defines ``model``, to begin the script that the reader can take away.
        It is needed only for a model with your own forces or class.
    """
    state, goal = as_one_state(state), as_goal(goal)
    check_start(model, state, 0.0)
    check_linear(model, "flight")
    if duration is None and model.target.e >= 1:
        raise ValueError(f"The target has e = {model.target.e:g} and so no period. Give duration in seconds.")
    duration = as_positive(3 * model.target.period if duration is None else duration, "duration", "s")
    within, gently = as_positive(within, "within", "km"), as_positive(gently, "gently", "km/s")
    keep_out = 0.0 if keep_out is None else as_positive(keep_out, "keep_out", "km")
    if length(state[:3] - goal[:3]) <= within or min(length(state[:3]), length(goal[:3])) < keep_out:
        raise ValueError(
            "The chaser must start away from its goal, and both must be outside the keep-out sphere."
        )

    unchecked = still is None and (keep_out or failure)
    title = "The cheapest way, if there were no hazard" if unchecked else "One way to fly it"
    with trusted():
        step, count, matrices = _steps(model, duration)
        least = _least_fuel(model, state, goal, step, count)
        dead = as_finite(failure or (0, 0), "failure", "s").tolist()
        if keep_out or failure:
            offered = [*least, *([_on_steps(still, step)] if still and still.t_end <= count * step else [])]
            least = [plan for plan in offered if _heeds(plan, keep_out, dead)]
        still = still or relmo.optimal_rendezvous(model, state, duration / 2, final=goal)
    data = {
        "step": step,
        "count": count,
        "changes": [[float(f"{v:.10g}") or 0 for v in (phi - np.eye(6)).flat] for phi in matrices],
        "drifts": _drifts(model, step, count),
        "start": state.tolist(),
        "goal": goal.tolist(),
        "lookAhead": min(count, round(1.25 * min(model.target.period, duration) / step)),
        "within": within,
        "gently": gently,
        "keepOut": keep_out,
        "failure": dead,
        "least": sorted(_exported(plan, step) for plan in least),
        "sizes": (sizes := [as_positive(size, "Each of burns", "km/s") for size in burns]),
        "errors": None if noise is None else _errors(noise),
        "task": task,
        "setup": setup or _setup(model),
    }
    across = bool(state[2::3].any() or goal[2::3].any() or np.abs(matrices[:, 2::3, :2]).max() > 1e-12)
    body = _still(still, keep_out, title) + _cockpit(sizes, across, count * step) + json_script(data)
    element = f'<relmo-flight class="relmo-flight" data-lm-suppress-shortcuts="true">{body}</relmo-flight>'
    scripts = "voyage.js", "chart.js", "flight.js"
    return Output(captioned(element, caption, "relmo-game"), f"Flight: {caption or task}", scripts)


def _drifts(model: LinearModel, step: float, count: int) -> list[list[float]]:
    """What each step adds to the state whatever that is, if the two spacecraft's forces differ."""
    starts = step * np.arange(count if traits(model).forced else 0)
    return [[float(f"{v:.10g}") for v in row] for row in forced_drift(model, starts + step, starts)]


def _errors(noise: tuple[float, float]) -> list[list[float]]:
    """The errors of successive readings. The page starts again when it has used them all."""
    sizes = np.repeat([as_positive(noise[0], "noise", "km"), as_positive(noise[1], "noise", "km/s")], 3)
    return [
        [float(f"{v:.3g}") for v in row] for row in sizes * np.random.default_rng(0).normal(size=(150, 6))
    ]


def _steps(model: LinearModel, duration: float) -> tuple[float, int, Array]:
    """The time step in s, the number of steps, and each step's state transition matrix.

    Short steps are tried first, at 12 sample times. If those matrices are equal, the model is time-invariant
    and just one is returned. Otherwise the steps are about ten times longer, to keep the page small.
    """
    for most in 10 * _MOST_STEPS, _MOST_STEPS:
        power = 10.0 ** math.floor(math.log10(duration / most))
        step = next(power * k for k in (1, 2, 3, 5, 10) if power * k * most >= duration)
        count = math.floor(duration / step)
        starts = step * (
            np.arange(count) if most == _MOST_STEPS else (count - 1) * np.sqrt(np.arange(12) / 11.5)
        )
        matrices = model.stm(starts + step, starts)
        if np.allclose(matrices, matrices[0], rtol=1e-11, atol=1e-18) and not traits(model).forced:
            return step, count, matrices[:1]
    return step, count, matrices


def _least_fuel(model: LinearModel, state: Array, goal: Array, step: float, count: int) -> list[Plan]:
    """The cheapest plans for many times of arrival, with their burns on the steps.

    More are added wherever the cost falls quickly, so that one is always nearly as cheap as the best in the reader's
    own time. The first twentieth of the time allowed, in which few arrive, is covered less closely.
    """
    plans: dict[int, Plan] = {}

    def cost(k: int) -> float:
        if k not in plans:
            plans[k] = least_fuel_plan(model, state, goal, 0.0, k * step, _GAP)
        return plans[k].total_dv

    spans = [(1, count // 20), (count // 20, count)]
    while spans:
        early, late = spans.pop()
        middle = round(math.sqrt(early * late))
        if cost(early) > cost(late) * (1 + _NEAR if early >= count // 20 else 2) and early < middle < late:
            spans += [(early, middle), (middle, late)]
    return [_on_steps(plan, step) for plan in plans.values()]


def _on_steps(plan: Plan, step: float) -> Plan:
    """The plan with its burns moved on to steps, and changed as little as will make it arrive again.

    Each burn goes to the nearest step. If that proves dear, each is shared between the steps on either side of it.
    """
    assert hasattr(plan.model, "stm")
    stm, end = plan.model.stm, math.ceil(plan.t_end / step - 1e-9) * step

    def arriving(moved: list[Burn]) -> Plan:
        miss = Plan(plan.model, plan.state, moved, final=plan.final, t_end=end).miss
        effects = np.hstack([np.empty((6, 0)), *(stm(end, burn.time)[:, 3:] for burn in moved)])
        as_lengths = np.repeat([1, min(end, 1000)], 3)
        changes = np.linalg.lstsq(effects * as_lengths[:, None], -miss * as_lengths, rcond=1e-4)[0].reshape(
            -1, 3
        )
        burns = [Burn(burn.time, burn.dv + change) for burn, change in zip(moved, changes, strict=True)]
        return Plan(plan.model, plan.state, burns, final=plan.final, t_end=end)

    nearest = arriving([Burn(min(round(burn.time / step) * step, end), burn.dv) for burn in plan.burns])
    if nearest.total_dv <= 1.005 * plan.total_dv:
        return nearest
    shared: dict[int, Array] = {}
    for burn in plan.burns:
        k, late = divmod(round(burn.time / step, 9), 1)
        for at, share in [(int(k), 1 - late), (int(k) + 1, late)][: 1 + (late > 0)]:
            shared[at] = shared.get(at, 0) + share * burn.dv
    return min(
        nearest, arriving([Burn(k * step, dv) for k, dv in shared.items()]), key=lambda each: each.total_dv
    )


def _heeds(plan: Plan, keep_out: float, dead: list[float]) -> bool:
    """Whether a plan stays out of the sphere, and makes no burn while the engine is dead."""
    return (
        not any(dead[0] <= burn.time < dead[1] for burn in plan.burns)
        and plan.closest_approach()[1] >= keep_out
    )


def _exported(plan: Plan, step: float) -> list[Any]:
    """The step of arrival, and each burn's step and Δv."""
    burns = [[round(burn.time / step), [float(f"{v:.9g}") for v in burn.dv]] for burn in plan.burns]
    return [round(plan.t_end / step), burns]


def _setup(model: LinearModel) -> str:
    """Python source that rebuilds this model, for the script that the "In Python" button shows."""
    target, kind = model.target, type(model)
    body = next(
        (f"relmo.{name}" for name in ("EARTH", "CURTIS_EARTH") if getattr(relmo, name) == target.body), ""
    )
    names = ("p", "e", "inc", "raan", "argp", "true_anomaly")
    elements = [
        f"{name}={float(getattr(target, name))!r}" for name in names if name == "e" or getattr(target, name)
    ]
    elements.append(f"body={body or f'relmo.{target.body!r}'}")
    lines = ["import relmo", "", "target = relmo.Orbit.from_elements(", *(f"    {e}," for e in elements), ")"]
    if getattr(relmo, kind.__name__, None) is kind:
        lines.append(f"model = relmo.{kind.__name__}(target{', j2=True' * getattr(model, 'j2', False)})")
    elif kind is Linearization:
        lines.append("model = relmo.Perturbed(target, forces).linearized()  # define your forces above")
    else:
        lines.append(
            f"model = {kind.__name__}(target)  # your own class: define it, and its arguments, above"
        )
    return "\n".join(lines)


def _still(plan: Plan, keep_out: float, title: str) -> str:
    """The static picture of a plan that replaces the simulator in print, and without JavaScript."""
    unit, per_km = ("m", 1000) if length(plan.state[:3]) < 0.6 else ("km", 1)
    fig, ax = lvlh_figure(equal=True, height=3, unit=unit)
    ax.set_ylabel(f"radial x ({unit})")  # the body below need not be Earth
    draw_plan(ax, plan)
    ax.margins(0.17)  # room for the arrows
    if plan.final[:3].any():
        mark(ax, plan.final, "end", color=GREEN, label="goal", markersize=13, zorder=4)
    if keep_out:
        ring = per_km * keep_out * np.exp(1j * np.linspace(0, 2 * np.pi, 60))
        ax.fill(ring.real, ring.imag, color=RED, alpha=0.15, linewidth=0, label="keep out")
    legend(fig)
    words = f"{title}: {plan.total_dv * 1000:.2f} m/s, in {plan.tof / 60:.0f} minutes."
    return (
        f'<div class="relmo-still">{picture(fig, words, f"A path to the goal. {words}")}<p>{words}</p></div>'
    )


def _cockpit(sizes: list[float], across: bool, duration: float) -> str:
    """The simulator's HTML controls. ``across`` adds the cross-track thrusters and gauge."""

    def button(action: str, text: str, more: str = "") -> str:
        return f'<button type="button" data-do="{action}"{more}>{text}</button>'

    ways = [("backward", "←", "1 -1"), ("up", "↑", "0 1"), ("down", "↓", "0 -1"), ("forward", "→", "1 1")]
    ways += [("toward −z", "⊙", "2 -1"), ("toward +z", "⊗", "2 1")] * across
    thrusters = "".join(
        button("burn", f"<b>{sign}</b> {way}", f' data-way="{axis}" aria-label="Burn {way}"')
        for way, sign, axis in ways
    )
    choices = "".join(
        button(
            "size",
            f"{size * 1000:g}",
            f' data-size="{size}" aria-pressed="{str(k == len(sizes) // 2).lower()}"',
        )
        for k, size in enumerate(sizes)
    )
    gauges = [
        "To goal",
        "Closing",
        "Speed",
        "Fuel",
        f"Time, of {duration / 60:.0f}",
        *["Cross-track"] * across,
    ]
    return (
        '<div class="relmo-cockpit" tabindex="0" role="group" aria-label="Flight controls. The arrow keys burn.">'
        '<div class="relmo-window"><svg role="img" aria-label="The chaser, its trail, and the path that it will '
        'coast along, seen from the side."></svg></div><p class="relmo-message" role="status"></p>'
        f"<dl>{''.join(f'<div><dt>{escape(name)}</dt><dd></dd></div>' for name in gauges)}</dl>"
        f'<div class="relmo-thrusters">{thrusters}</div>'
        f'<div class="relmo-row">{button("play", "Play", " class=relmo-play")}'
        f'<span class="relmo-sizes" role="group" aria-label="Size of each burn, in m/s">{choices} m/s each</span></div>'
        f'<div class="relmo-row relmo-minor">{button("slower", "Slower")}{button("faster", "Faster")}'
        f"{button('undo', 'Undo')}"
        f"{button('again', 'Start again')}{button('script', 'In Python', ' aria-expanded=false')}"
        f'{button("best", "Watch the cheapest", " hidden")}</div><pre hidden tabindex="0"></pre>'
        f"{button('edit', 'Edit and run it', ' hidden')}</div>"
    )
