"""Problems for chapter 11: keeping clear when the engine fails."""

from typing import Any

import numpy as np

import relmo
from relmo import Burn, Orbit, Plan, TwoBody
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown, require_arrival, require_budget
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)


def _coasting_slips(altitude: float, speed: float) -> dict[str, Any]:
    length, nt = speed / Orbit.circular(altitude=altitude).mean_motion, np.arccos(0.75)
    return {
        "The term −3nt has been left out of y.": 4 * np.sin(nt) * length,
        "The chaser slows all the way, so it goes less far than its first speed would take it.": nt * length,
        "The chaser does not slow at a steady rate. Put the time into the solution for y.": nt * length / 2,
        "That is how far it has risen by then. The problem asks how far forward it gets.": length / 2,
        "The angle in the term −3nt must be in radians.": (4 * np.sin(nt) - 3 * np.degrees(nt)) * length,
        "The term 3nt looks as if it were in degrees. It needs radians.": (
            (3 * np.degrees(nt) - 4 * np.sin(nt)) * length
        ),
        "That is ẏ₀/n, which only sets the scale. Find when ẏ is zero, and put that time into y.": length,
        "That is the half-height of its 2:1 ellipse. Find when ẏ is zero, and put that time into y.": 2
        * length,
        "It turns back well before a quarter of an orbit. Find when ẏ is zero.": (4 - 1.5 * np.pi) * length,
        "That is how far it drifts back in a whole orbit. First it goes a little way forward.": 6
        * np.pi
        * length,
        "That is the greatest height that it reaches. The problem asks how far forward it gets.": 4 * length,
    }


@define(
    "coasting-distance",
    chapter=11,
    difficulty="warm-up",
    title="How far will it coast?",
    statement="""A chaser is creeping along the V-bar toward a station {altitude} up, from behind, at
    {speed}. Its thrusters fail. How much farther forward does it get, before it turns back?""",
    given={"altitude": Given(400, "km", (300, 1500, 10)), "speed": Given(0.08, "m/s", (0.02, 0.2, 0.002))},
    asks=[Ask("distance", "m")],
    hint="With only $ẏ₀$, the along-track velocity is $(4 cos nt − 3)ẏ₀$. When is that zero?",
    slips=_coasting_slips,
)
def coasting(altitude: float, speed: float) -> Any:
    r"""At «altitude» km, $n = «n»$ rad/s, so $ẏ₀/n = «speed / n»$ m. With only $ẏ₀$, [the solution](3#cw-rv) gives

    $$\begin{aligned} Δy &= (4\sin nt - 3nt)\,ẏ₀/n, \\ ẏ &= (4\cos nt - 3)\,ẏ₀. \end{aligned}$$

    The chaser stops gaining when $\cos nt = 3/4$, so at $nt = «nt»$ rad, after «nt / n:.0f» s. Then

    $$\begin{aligned} Δy &= («4 * np.sin(nt)» - «3 * nt») × «speed / n» \\ &= «answer» \text{ m}. \end{aligned}$$

    At its first speed it would have gone «speed * nt / n:.3g» m in that time. It goes less far, because the
    Coriolis term turns its motion upward.
    """
    n, nt = Orbit.circular(altitude=altitude).mean_motion, np.arccos(3 / 4)
    return (4 * np.sin(nt) - 3 * nt) * speed / n


def _r_bar_slips(depth: float, limit: float) -> dict[str, Any]:
    n, d, k = STATION.mean_motion, depth, limit
    return {
        "That leaves out the Coriolis term. Once the thrusters stop, the chaser moves along-track too.": n
        * np.sqrt(3 * (d**2 - k**2)),
        "The chaser swings about a centre far below its start, and the swing's two parts add as squares.": n
        * (d - k),
        "The pull that brakes it is not steady. Use the solution for x.": n * np.sqrt(6 * d * (d - k)),
        "At that speed it rises to the station's own height. It must stop short.": n * np.sqrt(7) * d,
        "The limit is below the station, so its x is negative.": n * np.sqrt((4 * d + k) ** 2 - 9 * d**2),
        "The swing has a cosine part too, since the chaser starts above its centre.": n * (4 * d - k),
    }


@define(
    "r-bar-speed",
    chapter=11,
    title="A speed limit on the R-bar",
    statement="""A chaser is climbing straight up the R-bar, with $ẏ = 0$, toward a station whose orbit is a
    circle 400 km up. The rule is that if its thrusters fail, it must always stay at least {limit} lower than
    the station. In the Clohessy–Wiltshire model, how fast may it be climbing when it is {depth} below?""",
    given={"depth": Given(400, "m", (300, 600, 10)), "limit": Given(150, "m", (100, 200, 5))},
    asks=[Ask("speed", "m/s")],
    hint="After the failure, $x$ swings about the height of the centre. Find that height, and the size of the swing.",
    slips=_r_bar_slips,
)
def speed_limit(depth: float, limit: float) -> Any:
    r"""After the failure, $x$ [swings about a centre](3#cw-x), as $x_c + C\cos nt + S\sin nt$. With
    $x₀ = «x0»$ m and $ẏ₀ = 0$, [the constants](3#cw-constants) are $x_c = 4x₀ = «xc»$ m, $C = x₀ - x_c = «C»$ m and
    $S = ẋ₀/n$. The top of the swing may just touch the limit:

    $$x_c + \sqrt{C^2 + S^2} = -«limit» \text{ m}.$$

    So the swing may be «A» m, and with $n = «n»$ rad/s,

    $$\begin{aligned} S &= \sqrt{«A»^2 - «C»^2} = «S» \text{ m}, \\ ẋ₀ &= nS = «answer» \text{ m/s}. \end{aligned}$$

    As a check, at a depth of «limit» m the same formula gives $S = 0$. A chaser that is already at the limit
    may not be climbing at all.
    """
    n, x0 = Orbit.circular(altitude=400).mean_motion, -depth
    xc = 4 * x0
    C, A = x0 - xc, -limit - xc
    S = np.sqrt(A**2 - C**2)
    return n * S


def _end_on_slips(radial: float, across: float, phase: float) -> dict[str, Any]:
    A, B, psi = radial, across, np.radians(phase)
    least = clearance(A, B, phase)
    return {
        "The smaller swing is the clearance only at a phase of 90°.": A,
        "That is the distance when z = 0. The loop is tilted, and comes nearer at another moment.": A
        * np.sin(psi),
        "That is the distance when x = 0. The loop is tilted, and comes nearer at another moment.": B
        * np.sin(psi),
        "That is the greatest distance from the axis. Take the other sign.": np.sqrt(A**2 + B**2 - least**2),
        "Squaring a cosine doubles its angle, and its phase too.": clearance(A, B, phase / 2),
        "That is the root of the mean square. The distance swings below it.": np.hypot(A, B) / np.sqrt(2),
        "That is the square of the distance.": least**2,
    }


@define(
    "end-on-clearance",
    chapter=11,
    difficulty="challenge",
    title="A safety ellipse that has slipped",
    trains="derivation",
    statement="""A safety ellipse is centred at the station's height, with $x = A cos nt$ and
    $z = B cos(nt − ψ)$. Here $A$ = {radial} and $B$ = {across}, but Earth's bulge has moved the phase from 90° to
    $ψ$ = {phase}. Derive the least distance from the $y$ axis for any phase. What clearance is left, if the
    chaser might be anywhere along-track?""",
    given={
        "radial": Given(350, "m", (300, 400, 5)),
        "across": Given(500, "m", (420, 560, 10)),
        "phase": Given(50, "deg", (30, 60, 1)),
    },
    asks=[Ask("clearance", "m")],
    hint="""Write $x² + z²$ with double angles. It is a constant plus two sinusoids of one frequency, which add
    as arrows do.""",
    slips=_end_on_slips,
)
def clearance(radial: float, across: float, phase: float) -> Any:
    r"""Square [the two swings](11#safety-ellipse), and use $\cos^2 u = (1 + \cos 2u)/2$:

    $$\begin{aligned} 2(x^2 + z^2) = {}& A^2 + B^2 + A^2\cos 2nt \\ &+ B^2\cos(2nt - 2ψ). \end{aligned}$$

    The last two terms are arrows of lengths $A²$ and $B²$, at an angle of $2ψ = «2 * phase»°$ to each other. They add
    to one sinusoid, of amplitude

    $$\begin{aligned} R &= \sqrt{A^4 + B^4 + 2A^2B^2\cos 2ψ} \\ &= «R» \text{ m}^2. \end{aligned}$$

    The distance is least at its trough:

    $$\begin{aligned} d &= \sqrt{(A^2 + B^2 - R)/2} \\ &= \sqrt{(«A**2 + B**2» - «R»)/2} \\
    &= «answer» \text{ m}. \end{aligned}$$

    As a check, at $ψ = 90°$ we get $R = B² - A²$ and $d = A = «A»$ m, which is [the chapter's
    margin](11#safety-margin). At $ψ = 0$ we get no clearance at all.
    """
    A, B, psi = radial, across, np.radians(phase)
    R = np.sqrt(A**4 + B**4 + 2 * A**2 * B**2 * np.cos(2 * psi))
    return np.sqrt((A**2 + B**2 - R) / 2)


def _passage_advice(plan: Plan) -> str:
    """The likeliest reason that a plan misses."""
    if abs(plan.miss[2]) > 0.9 * plan.miss_distance:
        return "The miss is across the plane. A cross-track swing is back at zero only after each half orbit."
    if plan.trajectory(plan.t_end)[1] < plan.state[1]:
        return "It has gone backward. To move ahead, a chaser must first drop below the station."
    if abs(plan.trajectory(plan.t_end)[1]) < 0.1 * plan.final[1]:
        return "It has come only as far as the station. The whole move is twice your starting distance."
    return ""


def _fly_past(burns: list[Burn], behind: float, keep_out: float, budget: float) -> str:
    start, goal = [0, -behind / 1000, 0, 0, 0, 0], [0, behind / 1000, 0, 0, 0, 0]
    plan = flown(
        TwoBody(STATION),
        start,
        burns,
        until=2 * STATION.period,
        most=6,
        final=goal,
        view=View(goal=goal[:3], within=0.01, keep_out=keep_out / 1000),
    )
    require_arrival(plan, 10, 10, _passage_advice(plan) if plan.miss_distance > 0.01 else "")
    verdict = relmo.missed_burns(plan, 3 * STATION.period, keep_out / 1000, floor=0, partial=False)
    paths = {"Even if every burn is made": verdict.planned}
    paths |= {f"If burn {number} fails": case for number, case in enumerate(verdict, 1)}
    paths["After the last burn"] = verdict.afterwards
    for when, case in paths.items():
        if case is None or case.safe:
            continue
        if case.distance >= keep_out / 1000:
            raise Wrong(f"{when}, the chaser hits the ground.")
        if case is not verdict.planned:
            advice = "Any along-track speed that is left starts a drift."
        elif not any(burn.dv[2] for burn in burns):
            advice = "Your path stays in the plane. A swing across it would add clearance."
        else:
            advice = "The cross-track swing must be large enough, and at its widest as you pass."
        raise Wrong(
            f"{when}, the chaser comes within {distance_text(case.distance)} of the station, "
            f"at t = {case.time:.0f} s. {advice}"
        )
    return require_budget(
        plan, budget, "Is there more clearance than you need, or a burn that undoes another?"
    )


@define(
    "design-safe-passage",
    chapter=11,
    difficulty="challenge",
    title="To the other side, safely",
    statement="""You are at rest {behind} behind a station, whose orbit is a circle 400 km up. Within
    two orbits and six burns, come to rest as far ahead of it, to within 10 m and 1 cm/s in `TwoBody`.
    You must stay {keep_out} clear of it on the way, and for three orbits after the last burn. If any burn
    fails, and no later one is made, you must still drift that clear for three orbits.""",
    given={"behind": Given(400, "m", (280, 490, 1)), "keep_out": Given(250, "m")},
    hint="A radial hop passes under the station at only half your starting distance. What could add "
    "clearance just then, and be back to zero when you arrive?",
    flight=_fly_past,
    budget=lambda behind, keep_out: 2.5 * STATION.mean_motion * behind,
)
def safe_passage(behind: float, keep_out: float) -> Any:
    r"""A radial hop is free of drift, so a failed stop merely brings you back over the top. By [the
    solution](3#cw-rv), half an orbit after a radial burn you have moved by $-4ẋ₀/n$. To move by $2d$, with
    $d = «behind»$ m, take $ẋ₀ = -nd/2$. But that passes only «behind / 2» m beneath the station, and you need
    «keep_out» m. So add a cross-track swing of size $B$, which peaks just then:

    $$\begin{aligned} x &= -\tfrac12 d\sin nt, \\ y &= -d\cos nt, \\ z &= B\sin nt. \end{aligned}$$

    With $B = d√3/2 = «behind * 3**0.5 / 2»$ m the path is a circle. As $nd = «1000 * speed»$ m/s, the first burn is

    $$\begin{aligned} Δ\mathbf v &= nd\left(-\tfrac12,\ 0,\ \tfrac{\sqrt3}{2}\right) \\
    &= «1000 * np.array(dv)» \text{ m/s}. \end{aligned}$$

    After «station.period / 2:.1f» s the velocity has reversed, so the same burn stops you. The total is
    $2nd = «2000 * speed»$ m/s. Check each failure: without the first burn you stay put, and without the second you go
    on round the circle. Either way you are never nearer than «behind» m.
    """
    station = Orbit.circular(altitude=400)
    speed = station.mean_motion * behind / 1000
    dv = [-speed / 2, 0, speed * np.sqrt(3) / 2]
    return [Burn(0, dv), Burn(station.period / 2, dv)]
