"""Problems for chapter 10: prices, and the primer vector."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

from relmo import ClohessyWiltshire, Orbit, two_impulse
from relmo.course.definition import define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)


def _verdict_slips(first: float, second: float, minutes: float) -> dict[str, Any]:
    reasons = {
        1: "Its length is 1 at both burns, but that is not enough. Sketch the primer between them.",
        2: "Check the primer's sign halfway. It is a sinusoid that must match the sign of each burn.",
        3: "Check the primer's value halfway. It is a sinusoid that must match the sign of each burn.",
        4: "Two peaks need a primer that changes sign, and has the time to overshoot at both ends.",
    }
    return {words: option for option, words in reasons.items() if option != verdict(first, second, minutes)}


@define(
    "primer-verdict",
    chapter=10,
    title="Guilty or not?",
    trains="judgement",
    statement="""A plan near a circular orbit, 400 km up, has just two burns, both along $z$, and counted
    positive toward $+z$. The first is
    {first}, and the second, {minutes} later, is {second}. What does its primer say of other plans that do
    the same job in the same time?

    1. None is cheaper.

    2. A third burn would save fuel. It is best made halfway, toward $+z$.

    3. A third burn would save fuel. It is best made halfway, toward $−z$.

    4. A third burn would save fuel, but not if it is made halfway.""",
    given={
        "first": Given(1.5, "m/s", (-2.5, 2.5, 1)),
        "second": Given(0.5, "m/s", (-2.5, 2.5, 1)),
        "minutes": Given(65, "min", (20, 80, 15)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="""The primer swings as $z$ does, once an orbit, and is $+1$ or $−1$ at each burn. Sketch it. The
    sizes of the burns do not matter.""",
    slips=_verdict_slips,
)
def verdict(first: float, second: float, minutes: float) -> Any:
    r"""[The primer](10#primer) obeys the same equation as $z$, so it is a sinusoid. It must equal the sign of
    each burn: $p₁ = «p1»$ and $p₂ = «p2»$. Measure the angle $u$ from halfway, so that the burns are at
    $u = ±h$, with $h = nt_f/2 = «np.degrees(h):.1f»°$. Then

    $$\begin{aligned} p &= \frac{p₁ + p₂}{2\cos h}\cos u + \frac{p₂ - p₁}{2\sin h}\sin u \\
    &= «even + odd» «"cos u" if even else "sin u"». \end{aligned}$$

    A third burn pays wherever the length is above 1, and is best made along the primer at its peak. This curve
    «"peaks halfway" if even else "is zero halfway, and peaks 90° either side"», with a length of «abs(even + odd)».
    That is «"outside" if answer == 1 else "within"» the flight.
    So the answer is option «answer».

    As a check, put $u = h$ in the primer. It gives «even * np.cos(h) + odd * np.sin(h)», the sign of the second burn.
    """
    h = Orbit.circular(altitude=400).mean_motion * 60 * minutes / 2
    p1, p2 = np.sign(first), np.sign(second)
    even, odd = (p1 + p2) / (2 * np.cos(h)), (p2 - p1) / (2 * np.sin(h))
    overshoots = odd != 0 and h > np.pi / 2
    return 2 if even > 0 else 3 if even < 0 else 4 if overshoots else 1


def _price_slips(gap: float, orbits: float) -> dict[str, Any]:
    worth, angle = 1000 * STATION.mean_motion * gap, 2 * np.pi * orbits
    return {
        "A radial burn moves the centre too, so the primer has a radial part.": worth / (1.5 * angle),
        "The primer's length is the root of the sum of its parts' squares.": worth / (2 + 1.5 * angle),
        "That prices the centre's place alone. Its height earns something too.": worth
        / np.hypot(2, 3 * angle),
        "The price on the height has the wrong sign, or the drift has.": worth / np.hypot(2, 4.5 * angle),
        "The primer must be no longer than 1 throughout, and halfway is where it is shortest.": worth / 2,
        "A forward burn raises the centre by 2Δv/n. Check that factor of 2.": worth
        / np.hypot(2, 0.75 * angle),
    }


@define(
    "price-the-gap",
    chapter=10,
    title="A bound of your own",
    trains="derivation",
    statement="""A chaser is at rest {gap} behind a station, whose orbit is a circle 400 km up. It must be at
    rest at the station after a time $t_f$ of {orbits} orbits. The centre of its loop is at the height
    $x_c = 4x + 2ẏ/n$, and along-track at $y_c = y − 2ẋ/n$. Put a price $k$ on the final value of
    $y_c + ¾nt_f x_c$, and none on anything else. Derive the primer, and make $k$ as large as it may be. What lower
    bound on the fuel do you get?""",
    given={"gap": Given(2, "km", (1, 6, 0.1)), "orbits": Given(0.75, "", (0.55, 0.95, 0.05))},
    asks=[Ask("the bound", "m/s")],
    hint="""A burn at the time $t$ moves the centre at once. For the remaining $t_f − t$ the centre then drifts,
    at $−1.5nx_c$. What does each component of the burn earn?""",
    slips=_price_slips,
)
def priced_gap(gap: float, orbits: float) -> Any:
    r"""By [the centre's formulas](3#cw-constants), a burn changes $y_c$ by $-2Δv_x/n$ and $x_c$ by $2Δv_y/n$.
    The new height then makes $y_c$ drift by $-3(t_f - t)Δv_y$, and itself earns $1.5kt_f Δv_y$. So
    [the primer](10#primer) is

    $$\mathbf p = \frac kn\left(-2,\ 3n\left(t - \tfrac12 t_f\right)\right).$$

    It is longest at the two ends. With $nt_f = «nt»$ rad, its length there is $k/n$ times

    $$\sqrt{2^2 + «1.5 * nt»^2} = «longest».$$

    That length may be 1, so $k = n/«longest»$, with $n = «n»$ rad/s. The job is to move $y_c$ by the gap and
    leave $x_c$ at zero, and its worth is [the bound](10#fuel-bound):

    $$k × «1000 * gap» \text{ m} = «answer» \text{ m/s}.$$

    As a check, for a long flight this tends to twice the gap over $3t_f$, which is what it costs to start a
    slow drift and stop it again.
    """
    n, nt = Orbit.circular(altitude=400).mean_motion, 2 * np.pi * orbits
    longest = np.hypot(2, 1.5 * nt)
    k = n / longest
    return k * 1000 * gap


def _trial_slips(below: float, behind: float, orbits: float) -> dict[str, Any]:
    model, tof = ClohessyWiltshire(STATION), orbits * STATION.period
    phi = model.stm(np.linspace(0, tof, 201))
    first, second = two_impulse(model, [-below, -behind, 0, 0, 0, 0], tof).burns
    p0, p1 = first.dv / first.size, second.dv / second.size
    from_lane = first.dv - [0, 1.5 * STATION.mean_motion * below, 0]

    def length(start: Any, end: Any) -> Any:
        rate = solve(phi[-1, :3, 3:], end - phi[-1, :3, :3] @ start)
        return norm(phi[:, :3] @ np.r_[start, rate], axis=1)

    return {
        "That is the primer's greatest length. The problem asks for its length halfway.": length(
            p0, p1
        ).max(),
        "The primer does not go straight from one burn's direction to the other's. It moves as a position does.": norm(
            p0 + p1
        )
        / 2,
        "One burn is reversed. The second is minus the velocity of arrival.": length(p0, -p1)[100],
        "That uses the burns themselves, in m/s. The primer is a unit vector along each.": (
            1000 * length(first.dv, second.dv)[100]
        ),
        "That uses the burns themselves, in km/s. The primer is a unit vector along each.": (
            length(first.dv, second.dv)[100]
        ),
        "That starts the chaser on a circular orbit. It is at rest in the station's frame.": (
            length(from_lane / norm(from_lane), p1)[100]
        ),
        "The two burns have changed places.": length(p1, p0)[100],
        "The primer does not start at rest. Choose its rate so that it ends along the second burn.": norm(
            phi[100, :3, :3] @ p0
        ),
        "The primer ends as a unit vector along the second burn, and not at zero.": length(p0, 0 * p1)[100],
        "The primer's length is 1 at the burns, but need not be between them.": 1,
    }


@define(
    "primer-peak",
    chapter=10,
    difficulty="standard",
    title="Put a plan on trial",
    statement="""A chaser is at rest {below} below a station and {behind} behind it. The station's orbit
    is a circle 400 km up. The chaser plans a two-burn rendezvous that takes {orbits} orbits. In the
    Clohessy–Wiltshire model, what is the length of that plan's primer vector halfway through the flight?""",
    given={
        "below": Given(1, "km", (0.5, 2, 0.05)),
        "behind": Given(3, "km", (1, 6, 0.1)),
        "orbits": Given(0.8, "", (0.6, 0.9, 0.005)),
    },
    asks=[Ask("length of the primer")],
    hint="The primer must be a unit vector along each burn, which fixes the six prices. If your answer is "
    "above 1, a third burn would help.",
    slips=_trial_slips,
)
def halfway_primer(below: float, behind: float, orbits: float) -> Any:
    r"""All is in the plane, so vectors are $(x, y)$. [Aiming](4#aim) for $t_f = «tof:.0f»$ s gives the burns, in
    m/s, and the primer at each is the unit vector along it:

    $$\begin{aligned} Δ\mathbf v_1 &= «1000 * dv1», \\ Δ\mathbf v_2 &= «1000 * dv2», \\
    \mathbf p_1 &= «p1», \\ \mathbf p_2 &= «p2». \end{aligned}$$

    [The primer](10#primer) obeys the same equations as a relative position. So finding it is one more aiming
    problem, from $\mathbf p_1$ to $\mathbf p_2$:

    $$\begin{aligned} \dot{\mathbf p}_1 &= Φ_rv^{-1}(\mathbf p_2 - Φ_rr\,\mathbf p_1) \\
    &= n\,«rate / model.target.mean_motion». \end{aligned}$$

    Now coast for half the time, with the blocks for $t_f/2$:

    $$\begin{aligned} \mathbf p &= Φ_rr\,\mathbf p_1 + Φ_rv\,\dot{\mathbf p}_1 \\ &= «p». \end{aligned}$$

    Its length is «answer». That is «"above" if answer > 1 else "not above"» 1, so a small burn there would
    save «"more" if answer > 1 else "no more"» than it cost.
    As a check, the same rate carries the primer to a length of «norm(rr @ p1 + rv @ rate):.3f» at the second burn.
    """
    model = ClohessyWiltshire(Orbit.circular(altitude=400))
    tof = orbits * model.target.period
    half, whole = model.stm([tof / 2, tof])
    rr, rv, vr, vv = whole[:2, :2], whole[:2, 3:5], whole[3:5, :2], whole[3:5, 3:5]
    r0 = np.array([-below, -behind])
    dv1 = -solve(rv, rr @ r0)
    dv2 = -(vr @ r0 + vv @ dv1)
    p1, p2 = dv1 / norm(dv1), dv2 / norm(dv2)
    rate = solve(rv, p2 - rr @ p1)
    p = half[:2, :2] @ p1 + half[:2, 3:5] @ rate
    return norm(p)


successor(
    "primer-peak",
    "primer-peak-2",
    given={
        "below": Given(2, "km", (1.5, 3, 0.1)),
        "behind": Given(1, "km", (0.5, 1.5, 0.1)),
        "orbits": Given(1.2, "", (1.3, 1.35, 0.001)),
    },
)
