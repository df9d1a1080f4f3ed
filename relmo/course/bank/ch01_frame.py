"""Problems for chapter 1: how the target's frame turns, and what that does to a velocity."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo import CURTIS_EARTH, EARTH, Burn, Orbit, TwoBody, from_lvlh
from relmo._display import distance_text
from relmo.course.definition import Sampler, define, successor
from relmo.course.designs import flown
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

MU = CURTIS_EARTH.mu
NO_TURNING = (
    "That is the plain difference of the two velocities. The frame turns, so subtract ω × δr as well."
)
TURNING_ADDED = "The term ω × δr has the wrong sign. It is subtracted, and ω comes first in the product."
WHOLE_SPEED = "That takes ω as V/R. Part of the speed is climb, which does not turn the radius. Use h/R²."
AS_A_CIRCLE = "That takes ω as √(μ/R³), which holds only on a circle. Use h/R²."
MEAN_MOTION = "That takes ω as the mean motion. On an ellipse the frame's rate changes."


def _turn_slips(perigee: float, e: float, anomaly: float) -> dict[str, Any]:
    p, a, cos = perigee * (1 + e), perigee / (1 - e), np.cos(np.radians(anomaly))
    R, h = p / (1 + e * cos), np.sqrt(MU * p)
    right = h / R**2
    rates = {
        WHOLE_SPEED: np.sqrt(MU * (2 / R - 1 / a)) / R,
        AS_A_CIRCLE: np.sqrt(MU / R**3),
        MEAN_MOTION: np.sqrt(MU / a**3),
        "That is the rate at perigee. Find the radius at the given true anomaly.": h / perigee**2,
        "The perigee radius stands for p there. They differ: p = r_perigee (1 + e).": right * (1 + e) ** 1.5,
        "The perigee radius stands for a there. They differ: a = r_perigee/(1 − e).": right / (1 - e) ** 1.5,
        "That takes h as √(μa), which holds only on a circle. Use √(μp).": np.sqrt(MU * a) / R**2,
        "That takes h as for a circle at the perigee radius. Use √(μp).": right / np.sqrt(1 + e),
        "The orbit equation has p on top, and not the perigee radius.": right * (1 + e) ** 2,
        "That takes p as the semi-major axis. Use p = r_perigee (1 + e).": right * (p / a) ** 1.5,
        "That is h/R, the level speed. Divide by R once more for an angular rate.": h / R,
        "That is per second, and the problem asks per minute.": right / 60,
    }
    return {words: 60 * np.degrees(rate) for words, rate in rates.items()}


@define(
    "turn-rate",
    chapter=1,
    difficulty="warm-up",
    title="How fast does the frame turn?",
    statement="""A target's orbit has a perigee radius of {perigee} and an eccentricity of {e}. How fast
    is its frame turning when its true anomaly is {anomaly}? Take $μ$ as 398,600 km³/s².""",
    given={
        "perigee": Given(7000, "km", (6700, 9000, 50)),
        "e": Given(0.3, "", (0.1, 0.6, 0.01)),
        "anomaly": Given(40, "deg", (10, 70, 1)),
    },
    asks=[Ask("turn rate", "deg/min")],
    hint="$ω = h/R²$, where $h = √(μp)$ and $R = p/(1 + e cos f)$. Find $p$ from the radius at $f = 0$.",
    slips=_turn_slips,
)
def turn_rate(perigee: float, e: float, anomaly: float) -> Any:
    r"""The frame keeps $x$ along the radius, so it turns as fast as the radius does, at
    [the rate $h/R²$](1#turn-rate). The orbit equation gives both $h$ and $R$:

    $$\begin{aligned} p &= r_p(1 + e) = «perigee» × «1 + e» \\ &= «p» \text{ km}, \\[4pt]
    h &= √(μp) = «h» \text{ km}²/\text{s}, \\[4pt]
    R &= \frac{p}{1 + e cos f} = \frac{«p»}{«p / R»} \\ &= «R» \text{ km}, \\[4pt]
    ω &= h/R² = «omega» \text{ rad/s}. \end{aligned}$$

    Multiply by $180/π$ for degrees, and by 60 for minutes: «answer» deg/min.

    As a check, the average over an orbit is «60 * np.degrees(np.sqrt(MU * ((1 - e) / perigee) ** 3))» deg/min.
    The target is on the low side of its orbit, so it should be turning faster than that, and it is.
    """
    mu, f = 398600, np.radians(anomaly)
    p = perigee * (1 + e)
    h = np.sqrt(mu * p)
    R = p / (1 + e * np.cos(f))
    omega = h / R**2
    return np.degrees(omega) * 60


# These ranges avoid perigee and nearly circular orbits, where the slip V/R gives almost the right h/R².
successor(
    "turn-rate",
    "turn-rate-2",
    given={
        "perigee": Given(7000, "km", (6700, 9000, 50)),
        "e": Given(0.4, "", (0.3, 0.6, 0.01)),
        "anomaly": Given(60, "deg", (55, 75, 1)),
    },
)


def _other_ways(x: float, y: float) -> dict[str, Any]:
    return {
        "That is the way of ω × δr, which is subtracted. You turn one way, so the view turns the other.": (
            same_velocity(-x, -y)
        ),
        "Forward or backward is right, but not up or down. Work out k̂ × ĵ again.": same_velocity(x, -y),
        "Up or down is right, but not forward or backward. Work out k̂ × î again.": same_velocity(-x, y),
        "Equal velocities keep the offset fixed among the stars. But the crew's axes turn.": 5,
    }


@define(
    "same-velocity",
    chapter=1,
    difficulty="warm-up",
    trains="judgement",
    title="The same velocity as you",
    statement="""A chaser is at $x$ = {x} and $y$ = {y} in the frame of a station on a circular orbit. At this
    instant the two have exactly the same inertial velocity. Which way does the station's crew see the chaser move?

    1. Up and forward.

    2. Up and backward.

    3. Down and forward.

    4. Down and backward.

    5. It does not move.""",
    given={"x": Given(150, "m", (-950, 950, 100)), "y": Given(450, "m", (-950, 950, 100))},
    asks=[Ask("the option's number", choice=True)],
    hint="With $v − V = 0$, one term of the relative velocity is left. The frame turns about $+z$.",
    slips=_other_ways,
)
def same_velocity(x: float, y: float) -> Any:
    r"""The two inertial velocities cancel in [the relative velocity](1#relative-velocity), which leaves the
    term from the turning of the frame:

    $$\begin{aligned} δ\mathbf v &= -ω\,\hat{\mathbf k} × (x\,\hat{\mathbf i} + y\,\hat{\mathbf j}) \\
    &= ωy\,\hat{\mathbf i} - ωx\,\hat{\mathbf j}. \end{aligned}$$

    So $ẋ = ω × «y:p»$ m, which is «"up" if up else "down"», and $ẏ = ω × «-x:p»$ m, which is
    «"forward" if forward else "backward"». That is option «answer».

    As a check, the chaser keeps its place among the stars for the moment, so it must move as they do. Seen from orbit,
    stars rise ahead of you, pass backward overhead and set behind.
    """
    up, forward = y > 0, x < 0  # the signs of ωy and of −ωx
    return (1 if up else 3) + (0 if forward else 1)


def _two_spacecraft(pick: Sampler) -> tuple[Any, ...]:
    angles = {name: pick(name, 0.3, 2.8) for name in ("inc", "raan", "argp", "true_anomaly")}
    target = Orbit.from_elements(rp=pick("rp", 6800, 9000), e=pick("e", 0.05, 0.5), **angles).state()  # type: ignore[arg-type]
    return target, target + np.repeat([50, 0.05], 3) * [pick(f"offset {k}", -1, 1) for k in range(6)]


def _conversion_slips(target: Any, chaser: Any) -> dict[str, Any]:
    R, V, dr, difference = *np.split(target, 2), *np.split(chaser - target, 2)
    h, radius = np.cross(R, V), norm(R)
    i, k, along = R / radius, h / norm(h), V / norm(V)
    j, rate = np.cross(k, i), norm(h) / radius**2
    a = 1 / (2 / radius - V @ V / MU)

    def seen(Q: Any = (i, j, k), omega: Any = rate * k) -> Any:
        return np.array([dr, difference - np.cross(omega, dr)]) @ np.transpose(Q)

    return {
        NO_TURNING: seen(omega=0 * k),
        TURNING_ADDED: seen(omega=-rate * k),
        WHOLE_SPEED: seen(omega=norm(V) / radius * k),
        AS_A_CIRCLE: seen(omega=np.sqrt(MU / radius**3) * k),
        MEAN_MOTION: seen(omega=np.sqrt(MU / a**3) * k),
        "That takes ω as h/R. Divide by R².": seen(omega=h / radius),
        "ω is (0, 0, ω) only in the target's axes, and your δr is in inertial ones.": seen(
            omega=[0, 0, rate]
        ),
        "That is still in inertial axes. Multiply by Q.": chaser - target,
        "The turning is allowed for, but both vectors are still in inertial axes. Multiply by Q.": seen(
            np.eye(3)
        ),
        "That takes ĵ along the velocity. On an ellipse the velocity is not level. Use k̂ × î.": seen(
            [i, along, k]
        ),
        "Those axes follow the velocity. Start from î along the radius.": seen(
            [np.cross(along, k), along, k]
        ),
        "Q is transposed. The unit vectors are its rows.": seen(np.transpose([i, j, k])),
        "ĵ points backward. It is k̂ × î, in that order.": seen([i, -j, k]),
        "That is the target as the chaser sees it. The axes belong to the target.": to_lvlh(chaser, target),
    }


@define(
    "write-to-lvlh",
    chapter=1,
    difficulty="standard",
    title="Write the conversion",
    statement="""Without calling `relmo`, turn two inertial states into a relative one. Each argument is
    a NumPy array of six numbers, in km and km/s. The target's orbit may be tilted and eccentric.""",
    asks=[Ask("relative position", "km", 3), Ask("relative velocity", "km/s", 3)],
    tolerance=1e-5,
    hint="On an ellipse, $ĵ$ is not along the velocity. Get it from $k̂ × î$.",
    trial=_two_spacecraft,
    slips=_conversion_slips,
)
def to_lvlh(target: Any, chaser: Any) -> Any:
    r"""Make [the three axes](1#axes) from $\mathbf R$ and $\mathbf h = \mathbf R × \mathbf V$, and stack them as
    the rows of $Q$. The frame turns at $\boldsymbol\omega = \mathbf h/R²$, so [the offset](1#offset) and
    [the relative velocity](1#relative-velocity), in the target's axes, are

    $$Q\,δ\mathbf r \quad\text{and}\quad Q\,(\mathbf v - \mathbf V - \boldsymbol\omega × δ\mathbf r).$$

    Take a target at «R:.0f» km, moving at «V:.3f» km/s. Then $ω = «norm(omega)»$ rad/s, and

    $$Q = «Q:.4f».$$

    For one chaser near it, in inertial axes and in km and m/s,

    $$\begin{aligned} δ\mathbf r &= «dr:.2f», \\ \mathbf v - \mathbf V &= «1000 * (chaser[3:] - V):.2f», \\
    \boldsymbol\omega × δ\mathbf r &= «1000 * np.cross(omega, dr):.2f». \end{aligned}$$

    Subtract, and multiply by $Q$. The position is «answer[:3]:.2f» km, and the velocity is «answer[3:]:.5f» km/s.

    As a check, turning the axes cannot change a length. The distance is «norm(dr)» km before, and
    «norm(answer[:3])» km after.
    """
    R, V = target[:3], target[3:]
    h = np.cross(R, V)
    i, k = R / norm(R), h / norm(h)
    Q = np.array([i, np.cross(k, i), k])
    omega = h / norm(R) ** 2
    dr = chaser[:3] - R
    dv = chaser[3:] - V - np.cross(omega, dr)
    return np.concatenate([Q @ dr, Q @ dv])


def _circle_slips(altitude: float, height: float, ahead: float) -> dict[str, Any]:
    R = EARTH.radius + altitude
    r, V = np.hypot(R + height, ahead), np.sqrt(EARTH.mu / R)
    omega, speed, level = V / R, np.sqrt(EARTH.mu / r), np.array([-ahead, R + height, 0]) / r
    right, j = (speed - omega * r) * level, np.array([0, 1, 0])
    return {
        "That burn is the wrong way round. It is the velocity wanted, minus the present one.": -right,
        "Its size is right, but level at the chaser is not along the station's y axis.": -norm(right) * j,
        "The radial part has the wrong sign. Which way does a circle slope, ahead of the station?": (
            right * [-1, 1, 1]
        ),
        "The chaser's radius is not R + x: it is ahead as well. Find its distance from Earth's centre.": (
            (np.sqrt(EARTH.mu / (R + height)) - omega * (R + height)) * j
        ),
        "At rest in the frame is not the station's velocity. Add ω × δr to that.": speed * level - V * j,
        "The circular velocity is at right angles to the chaser's own radius, and not along y.": (
            speed * j - omega * r * level
        ),
        "That is the difference of the two circular speeds. The chaser starts with ω × δr as well.": (
            (speed - V) * level
        ),
        "That is the difference of two circular speeds, along y. The chaser starts with ω × δr as well.": (
            (speed - V) * j
        ),
    }


def _fly_circle(burns: list[Burn], altitude: float, height: float, ahead: float) -> str:
    station = Orbit.circular(altitude=altitude)
    dv = (
        flown(
            TwoBody(station),
            [height, ahead, 0, 0, 0, 0],
            burns,
            until=0,
            most=1,
            view=View(until=station.period),
        )
        .burns[0]
        .dv
    )
    if abs(dv[2]) / station.mean_motion > 0.02:
        raise Wrong("That burn tilts the orbit. The chaser must stay in the station's plane.")
    orbit = Orbit.from_state(from_lvlh(station.state(), [height, ahead, 0, *dv]))
    swing = 2 * orbit.a * orbit.e
    if swing > 0.02:
        slips = _circle_slips(altitude, height, ahead)
        nearest = min(slips, key=lambda words: float(norm(dv - slips[words])))
        right = circularize(altitude, height, ahead)[0].dv
        fits = norm(dv - slips[nearest]) < 0.1 * min(norm(dv - right), norm(slips[nearest]))
        raise Wrong(f"The chaser's altitude varies by {distance_text(swing)}. {nearest * bool(fits)}".strip())
    return f"Its altitude varies by {1000 * swing:.1f} m."


@define(
    "design-circle",
    chapter=1,
    difficulty="challenge",
    title="Onto a circle of its own",
    statement="""A station is on a circular orbit {altitude} up. A chaser has been holding itself at rest in the
    station's frame, at $x$ = {height} and $y$ = {ahead}, and now stops thrusting. With one burn at $t = 0$, put it on a
    circular orbit in the station's plane. Its altitude may vary by 20 m at most, and it may stray no more than 20 m
    from that plane, so keep five figures. Give the burn along the *station's* axes. It is flown in `TwoBody`.""",
    given={
        "altitude": Given(400, "km", (300, 1200, 10)),
        "height": Given(6, "km", (4, 10, 0.2)),
        "ahead": Given(60, "km", (45, 70, 1)),
    },
    hint="""Earth's centre is at $x = −R$. Find the chaser's inertial velocity from $δv = 0$, and then the one that
    it needs, which is at right angles to its own radius.""",
    flight=_fly_circle,
)
def circularize(altitude: float, height: float, ahead: float) -> Any:
    r"""The station has $R = «R:.3f»$ km and $ω = √(μ/R³) = «omega:.6g»$ rad/s. Measured from Earth's centre along
    its axes, the chaser is at $\mathbf r = (R + x,\ y)$, so $r = «r:.3f»$ km. It is «r - R:.3f» km higher than the
    station, which is more than $x$.

    Put $δ\mathbf v = 0$ in [the relative velocity](1#relative-velocity). On a circle
    $\mathbf V = \boldsymbol\omega × \mathbf R$, so

    $$\mathbf v = \mathbf V + \boldsymbol\omega × δ\mathbf r = \boldsymbol\omega × \mathbf r.$$

    That is at right angles to $\mathbf r$, so the chaser is already flying level, and only its speed is wrong:

    $$\begin{aligned} Δv &= √(μ/r) - ωr \\ &= «np.sqrt(mu / r):.6f» - «omega * r:.6f» \\
    &= «1000 * change:.3f» \text{ m/s}. \end{aligned}$$

    Level, where the chaser is, is along $(-y,\ R + x)/r = «level[:2]:.5f»$. So the burn is
    «1000 * change * level:.5g» m/s. It changes no position, and so it is the same in either frame.

    The sign makes sense. The chaser was keeping pace with the station from a higher lane, where things go round
    more slowly, so it has to brake.
    """
    mu, R = EARTH.mu, EARTH.radius + altitude
    omega = np.sqrt(mu / R**3)
    r = np.hypot(R + height, ahead)
    change = np.sqrt(mu / r) - omega * r
    level = np.array([-ahead, R + height, 0]) / r
    return [Burn(0, change * level)]
