"""Judge the final project's flights against its rules, explain what went wrong, and plot them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from relmo._arrays import Array, length
from relmo._display import distance_text
from relmo.course import corridor
from relmo.course.definition import Sampler
from relmo.course.docking import LIMIT, Flight, draw_case, fly
from relmo.course.feedback import Feedback, Wrong
from relmo.course.flown_paths import Panel, mark, panel

CASES = 4
BUDGET = 7.0  # m/s in each case
# The International Docking System Standard's limits at contact, in m/s, m/s and m.
CLOSING, SIDEWAYS, OFF_CENTRE = (0.05, 0.10), 0.04, 0.10
_CHATTER = (
    "Much of the thrust is undone within a minute, so it is chasing noise or overshooting. Filter the "
    "measurements, do not difference them, and soften the gains while far away."
)


def _contact(flight: Flight) -> tuple[float, float, float]:
    """The closing speed, the sideways speed and the distance off centre, in m/s and m."""
    x, _, z, vx, vy, vz = 1000 * flight.states[-1]
    return vy, np.hypot(vx, vz), np.hypot(x, z)


def _to_go(flight: Flight) -> float:
    """The distance from the end of the flight to the port, in km."""
    return float(length(flight.states[-1, :3] + [0, corridor.PORT, 0]))


def faults(flight: Flight) -> dict[str, str]:
    """Each rule that a flight breaks, with advice on its usual cause. A flight passes if there are none."""
    found = {}
    x, y, z = flight.states[-1, :3]
    if flight.ending == "contact":
        closing, sideways, off_centre = _contact(flight)
        if closing > CLOSING[1]:
            found["too fast"] = (
                "Slow down sooner, on a glideslope that ends at the port, which is short of the origin."
            )
        if closing < CLOSING[0]:
            found["too slow"] = "The latches need some speed: end the glideslope at a speed, and not at rest."
        if sideways > SIDEWAYS:
            found["sliding"] = "Damp the motion across the corridor, using filtered velocities."
        if off_centre > OFF_CENTRE:
            found["off centre"] = (
                "Closing along y takes a steady radial thrust against the Coriolis term. Supply it, stiffen the "
                "regulator, and check that the filter still heeds its measurements."
            )
    elif flight.ending == "trespass" and np.hypot(np.hypot(x, z), y) > corridor.SPHERE - 1e-6:
        found["entered the sphere outside the corridor"] = (
            "Do not aim straight at the port. Go round to a point on the corridor's axis outside the sphere, "
            "and leave room to brake."
        )
    elif flight.ending == "trespass":
        found["left the corridor"] = (
            "Closing along y pushes the chaser off the axis, by the Coriolis term. Thrust against it, and close "
            "slowly enough that the thrusters can."
        )
    elif length(flight.states[-1, :3]) > length(flight.states[0, :3]):
        found["no contact"] = (
            "It ends farther off than it began. Check the signs of the feedback and of the bearings. And do not "
            "aim straight from far away: above 0.9 m/s the Coriolis term is more than the thrusters can cancel."
        )
    else:
        found["no contact"] = (
            "It runs out of time. A regulator that aims to rest at the port never gets there: keep closing."
        )
    if flight.fuel > BUDGET:
        minutes = np.add.reduceat(flight.burns, np.arange(0, len(flight.burns), 6))
        found["over budget"] = (
            _CHATTER
            if np.abs(minutes).sum() < 0.7 * flight.fuel
            else "Forcing a straight or hurried path is dear. Use the time, and follow an arc of natural motion."
        )
    return found


def _report(flight: Flight) -> str:
    x, y, _ = flight.states[0, :3]
    start = f"from {abs(y):.1f} km {'ahead' if y > 0 else 'behind'} and {abs(x) * 1000:.0f} m"
    if flight.ending == "contact":
        end = "contact at {:.3f} m/s, {:.3f} m/s sideways and {:.3f} m off centre".format(*_contact(flight))
    else:
        end = f"ended {distance_text(_to_go(flight))} from the port"
    return (
        f"{start} {'above' if x > 0 else 'below'}: {', '.join(faults(flight)) or 'docked'}. "
        f"Fuel {flight.fuel:.2f} m/s; keep-out sphere {'broken' if flight.ending == 'trespass' else 'respected'}; "
        f"{end}, after {flight.times[-1] / 60:.0f} min."
    )


def _advice(flights: Sequence[Flight]) -> list[str]:
    """Advice on the failed flights: a cause that they all share, or else the causes of the first one's faults."""
    failed = [flight for flight in flights if faults(flight)]
    if not failed:
        return []
    asked = np.abs(np.concatenate([flight.commands for flight in failed])).max(axis=1)
    if not asked.any():
        return ["Your function never thrusts. Return the acceleration that you want."]
    if asked.max() < LIMIT / 100:
        return ["The thrust is always under 1% of the limit. Was it divided by 1000 once too often?"]
    advice = list(faults(failed[0]).values())
    if _CHATTER in advice:  # it explains the other faults too
        advice = [_CHATTER]
    # Only the first commands show a wrong unit. Later ones are large in any flight that diverges.
    if np.median(asked[asked > 0][:10]) > 100 * LIMIT:
        advice.insert(0, "The thrust asked for is far over the limit. Is it in km/s², and not m/s² or a Δv?")
    elif np.mean(asked > LIMIT) > 0.05:
        advice.append("The thrust was often cut to the limit. A filter must predict with what really acted.")
    if len(failed) < len(flights) and all(flight.states[0, 1] > 0 for flight in failed):
        advice.append(
            "Only starts from ahead fail. If the filter goes astray there, wrap its difference in α."
        )
    return advice


def judge_guidance(guidance: Callable[..., Any], pick: Sampler) -> Feedback:
    """Fly every case. Each is one part of the verdict, so with part marks each earns an equal share."""
    flights = []
    for k in range(CASES):
        try:
            flights.append(fly(guidance, draw_case(pick, k)))
        except Wrong as reason:
            raise Wrong(f"In case {k + 1}, {reason}") from None
    passed = tuple(not faults(flight) for flight in flights)
    lines = [f"Case {k}, {_report(flight)}" for k, flight in enumerate(flights, start=1)]
    message = "\n".join([f"It passes {sum(passed)} of {CASES} cases.", *lines, *_advice(flights)])
    return Feedback(all(passed), message, passed, partial(_picture, flights), partial(_panels, flights))


def _keep_out() -> Array:
    """The outline of the sphere less its corridor, as relative positions."""
    half = np.radians(corridor.HALF_ANGLE)
    rim = np.linspace(half, 2 * np.pi - half, 90)
    return corridor.SPHERE * np.vstack([np.zeros(3), np.column_stack([np.sin(rim), -np.cos(rim), 0 * rim])])


def _panels(flights: Sequence[Flight]) -> list[Panel]:
    marks = [mark("path", f"case {k}", flight.states) for k, flight in enumerate(flights, start=1)]
    marks += [mark("zone", "keep out", _keep_out()), mark("target", "station", np.zeros(3))]
    near = np.array([[-0.2, -0.6, 0], [0.2, 0.3, 0]])
    return [panel("The four runs", "y", marks), panel("Near the station", "y", marks, near)]


def _picture(flights: Sequence[Flight]) -> str:
    import relmo.notebook as nb  # loads Matplotlib, which grading does without

    fig, (whole, near, fuel) = nb.figure(3, height=7.5)
    nb.lvlh_axes(whole)
    nb.lvlh_axes(near, (-750, 450), (-230, 230), unit="m")
    whole.set_ylabel("radial x (km)")
    near.set_ylabel("radial x (m)")
    for ax, scale in (whole, 1), (near, 1000):
        ax.fill(*(scale * _keep_out()[:, 1::-1]).T, color=nb.GREY, alpha=0.3, linewidth=0)
    looks = zip((nb.BLUE, nb.ORANGE, nb.GREEN, nb.PINK), ("-", "--", "-.", ":"), strict=True)
    for k, (flight, (colour, dashes)) in enumerate(zip(flights, looks, strict=True), start=1):
        look: dict[str, Any] = {"color": colour, "linestyle": dashes}
        nb.draw_path(whole, flight.states, arrows=0, label=f"case {k}", **look)
        nb.draw_path(near, flight.states, arrows=0, start=False, **look)
        fuel.plot(flight.times / 60, np.r_[0, np.abs(flight.burns).sum(axis=1).cumsum()], **look)
        for ax in (whole, near) if flight.ending != "contact" else ():
            nb.mark(ax, flight.states[-1], "end")
    fuel.axhline(BUDGET, color=nb.GREY, linewidth=1)
    fuel.set(xlabel="time (min)", ylabel="fuel (m/s)")
    nb.legend(fig)
    return nb.show(
        fig,
        "The true paths, the same near the station, and the fuel against its budget. The keep-out sphere is "
        "shaded. These side views do not show z.",
        alt="Paths about a disc with a narrow corridor cut in its left side, and the fuel used on each.",
    )._repr_html_()
