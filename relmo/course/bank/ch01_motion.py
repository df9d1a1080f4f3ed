"""Problems for chapter 1: velocities and accelerations as the target's crew sees them."""

from typing import Any

import numpy as np

from relmo.course.bank.ch01_frame import AS_A_CIRCLE, MU, NO_TURNING, TURNING_ADDED, WHOLE_SPEED
from relmo.course.definition import define
from relmo.course.feedback import Ask
from relmo.course.personal import Given

NO_FRAME_TERMS = "That is gravity alone. Add the Coriolis and centrifugal terms of the turning frame."


def _two_circles(R: float, r: float, angle: float) -> dict[str, Any]:
    """Position, velocity and acceleration under each slip, for a chaser that is this angle ahead."""
    up, level = np.array([np.cos(angle), np.sin(angle), 0]), np.array([-np.sin(angle), np.cos(angle), 0])
    i, j, _ = np.eye(3)
    dr, difference = r * up - R * i, np.sqrt(MU / r) * level - np.sqrt(MU / R) * j
    gravity, turned = MU * (i / R**2 - up / r**2), np.array([-dr[1], dr[0], 0])
    rate = np.sqrt(MU / R**3)

    def seen(
        omega: float = rate, turning: float = 1, coriolis: float = 2, outward: float = 1, pull: Any = gravity
    ) -> Any:
        dv = difference - turning * omega * turned
        da = pull + coriolis * omega * np.array([dv[1], -dv[0], 0]) + outward * omega**2 * dr
        return np.array([dr, dv, da])

    right = seen()
    return {
        NO_TURNING: seen(turning=0) * [[1], [1], [0]],
        TURNING_ADDED: seen(turning=-1),
        "That uses the chaser's angular rate. The frame is the target's, and turns at its rate.": seen(
            np.sqrt(MU / r**3)
        ),
        NO_FRAME_TERMS: seen(coriolis=0, outward=0),
        "The Coriolis term needs the velocity seen in the frame, and not v − V.": [
            *right[:2],
            seen(turning=0)[2],
        ],
        "The Coriolis term is missing. The chaser is moving in the frame.": seen(coriolis=0),
        "The Coriolis term has lost its factor of 2.": seen(coriolis=1),
        "The Coriolis term has the wrong sign. It is −2ω × δv.": seen(coriolis=-2),
        "The centrifugal term is missing.": seen(outward=0),
        "The centrifugal term has the wrong sign. It points away from the target.": seen(outward=-1),
        "Both frame terms have the wrong sign. They are subtracted.": seen(coriolis=-2, outward=-1),
        "The target is falling too. Subtract its gravity from the chaser's.": seen(pull=-MU * up / r**2),
        "The difference in gravity has the wrong sign. Each pull points at Earth.": seen(pull=-gravity),
        "The difference in gravity is missing. Those are the frame's terms alone.": seen(pull=0),
    }


def _quarter_slips(target_altitude: float, chaser_altitude: float) -> dict[str, Any]:
    R, r = 6378 + target_altitude, 6378 + chaser_altitude
    nothing = [0, 0, 0]
    return _two_circles(R, r, np.pi / 2) | {
        "Altitudes are used as radii there. Add Earth's radius to each.": quarter_ahead(
            target_altitude - 6378, chaser_altitude - 6378
        ),
        "So far away, x is not the difference in altitude. The y axis is straight, and passes far above B.": [
            [r - R, r, 0],
            nothing,
            nothing,
        ],
        "That is measured round the orbit. The axes are straight lines.": [
            [r - R, R * np.pi / 2, 0],
            nothing,
            nothing,
        ],
        "That is B's place from Earth's centre. Subtract A's.": [[0, r, 0], nothing, nothing],
        "That is in axes with z to the north. For A, north is forward: it is y.": (
            np.array(quarter_ahead(target_altitude, chaser_altitude))[:, [0, 2, 1]]
        ),
    }


@define(
    "curtis-7.1",
    chapter=1,
    difficulty="standard",
    title="A quarter of a turn ahead",
    statement="""Two spacecraft go the same way round Earth, on circular orbits in one plane through the
    poles. The target, A, is {target_altitude} up and is crossing the equator northward. At that moment
    the chaser, B, is {chaser_altitude} above the North Pole. What position, velocity and acceleration
    does A's crew see B to have? Take $μ$ as 398,600 km³/s² and Earth's radius as 6378 km.""",
    given={
        "target_altitude": Given(300, "km", (300, 900, 5)),
        "chaser_altitude": Given(250, "km", (180, 280, 2)),
    },
    asks=[Ask("position", "km", 3), Ask("velocity", "km/s", 3), Ask("acceleration", "km/s²", 3)],
    tolerance=0.002,
    hint="""Write all four inertial vectors along A's axes at this instant. B's velocity then points along $−x$.
    Large terms nearly cancel, so keep every digit until the end.""",
    slips=_quarter_slips,
    sketch="quarter_ahead",
)
def quarter_ahead(target_altitude: float, chaser_altitude: float) -> Any:
    r"""Use A's axes at this instant as the inertial ones, and leave out $z$, which is zero throughout. A is on the
    $x$ axis at $R = «R»$ km, and moves along $y$ at $√(μ/R) = «V:.5f»$ km/s. B is on the $y$ axis at $r = «r»$ km, and
    moves along $−x$ at «v:.5f» km/s. So [the offset](1#offset) is $δ\mathbf r = «dr[:2]»$ km.

    The frame turns at $ω = V/R = «V / R:.6g»$ rad/s. In km/s, [the relative velocity](1#relative-velocity) is

    $$\begin{aligned} δ\mathbf v &= (-v, -V) - (-ωr, -ωR) \\ &= (ωr - v,\ 0) \\
    &= («V / R * r:.5f» - «v:.5f»,\ 0) \\ &= («dv[0]»,\ 0). \end{aligned}$$

    On a circle there is no Euler term, so [the acceleration](1#relative-acceleration) has three parts: gravity,
    $(μ/R², -μ/r²)$; Coriolis, $(0, -2ωẋ)$; and centrifugal, $ω²δ\mathbf r$. In m/s², in that order,

    $$\begin{aligned} δ\mathbf a &= «1000 * gravity[:2]:.6f» \\ &+ (0, «1000 * coriolis[1]:.6f») \\
    &+ «1000 * centrifugal[:2]:.6f». \end{aligned}$$

    The $x$ parts cancel, and the sum is $(0, «da[1]»)$ km/s².

    As a check, in A's frame B creeps round Earth's centre on a circle of radius $r$. Its acceleration should point
    at that centre, along $−y$, with the size $δv²/r = «dv[0] ** 2 / r»$ km/s². It does.
    """
    mu, R, r = 398600, 6378 + target_altitude, 6378 + chaser_altitude
    V, v = np.sqrt(mu / R), np.sqrt(mu / r)
    omega = np.array([0, 0, V / R])
    dr = np.array([-R, r, 0])
    dv = np.array([-v, -V, 0]) - np.cross(omega, dr)
    gravity = np.array([mu / R**2, -mu / r**2, 0])  # B's minus A's
    coriolis = -2 * np.cross(omega, dv)
    centrifugal = -np.cross(omega, np.cross(omega, dr))
    da = gravity + coriolis + centrifugal
    return dr, dv, da


def _underneath_slips(target_radius: float, chaser_radius: float) -> dict[str, Any]:
    R, x = target_radius, chaser_radius - target_radius
    speed, radial = underneath(target_radius, chaser_radius)
    slips = {words: [abs(dv[1]), 1000 * da[0]] for words, (_, dv, da) in _two_circles(R, R + x, 0).items()}
    return slips | {
        "That is the linear estimate, 3ω|x|/2. These orbits are too far apart for it: use the two speeds.": [
            -1.5 * np.sqrt(MU / R**3) * x,
            0,
        ],
        "That uses the linear tide, 2μx/R³. These orbits are too far apart for it: subtract the two pulls.": [
            0,
            radial + 1000 * MU * (2 * x / R**3 - R**-2 + (R + x) ** -2),
        ],
        "It is not zero. The crew sees B move, on a path that curves round Earth's centre.": [0, 0],
        "That is the difference in angular rate times the target's radius. B is on the smaller circle.": [
            speed * R / (R + x),
            0,
        ],
    }


@define(
    "curtis-7.2",
    chapter=1,
    difficulty="standard",
    title="Passing underneath",
    statement="""A target, A, circles Earth at a radius of {target_radius}. A chaser, B, on a circle of radius
    {chaser_radius} in the same plane, is overtaking it and is straight below. How fast does the
    target's crew see it move, and what radial acceleration do they see? Take $μ$ as 398,600 km³/s².""",
    given={
        "target_radius": Given(8000, "km", (7600, 12000, 20)),
        "chaser_radius": Given(7000, "km", (6700, 7300, 10)),
    },
    asks=[Ask("speed", "km/s"), Ask("radial acceleration", "m/s²")],
    hint="Everything is along $x$ or $y$. The frame's $ω × δr$ points backward here, since $δr$ points down.",
    slips=_underneath_slips,
    sketch="straight_below",
)
def underneath(target_radius: float, chaser_radius: float) -> Any:
    r"""Both spacecraft move along $y$: A at $V = √(μ/R) = «V:.4f»$ km/s, and B at $v = «v:.4f»$ km/s. The frame turns
    at $ω = V/R = «omega»$ rad/s. B is at $x = «x»$ km, so $\boldsymbol\omega × δ\mathbf r$ is $ωx$ along $y$, and
    [the relative velocity](1#relative-velocity) is

    $$\begin{aligned} ẏ &= v - V - ωx \\ &= «v - V:.4f» + «-omega * x:.4f» \\ &= «vy» \text{ km/s}. \end{aligned}$$

    The radial part of [the acceleration](1#relative-acceleration) is the difference in gravity, the Coriolis term
    and the centrifugal term:

    $$\begin{aligned} ẍ &= \left(\frac{μ}{R²} - \frac{μ}{r²}\right) + 2ωẏ + ω²x \\
    &= «1000 * gravity:.4f» + «2000 * omega * vy:.4f» - «-1000 * omega**2 * x:.4f» \\
    &= «1000 * ax» \text{ m/s}². \end{aligned}$$

    As a check, the crew sees B go round Earth's centre on a circle of radius $r$, at the speed $ẏ$. That takes a
    downward acceleration of $ẏ²/r = «1000 * vy**2 / r»$ m/s².
    """
    mu, R, r = 398600, target_radius, chaser_radius
    V, v = np.sqrt(mu / R), np.sqrt(mu / r)
    omega, x = V / R, r - R
    vy = v - V - omega * x
    gravity = mu / R**2 - mu / r**2
    ax = gravity + 2 * omega * vy + omega**2 * x
    return vy, ax * 1000


def _boom_slips(length: float, radius: float, level: float, climb: float) -> dict[str, Any]:
    def tip(omega: float = level / radius, power: float = -2, x: float = 1, y: float = 1) -> Any:
        change = power * omega * climb / radius
        return [change, -1000 * change * length * x, -1000 * omega**2 * length * y]

    return {
        "The rate of ω has lost its factor of 2. Hold h constant, and not the level speed.": tip(power=-1),
        "That differentiates √(μ/R³), which is ω only on a circle. Differentiate h/R².": tip(power=-1.5),
        # This slip and the next give the same acceleration. It is listed first so that it is the one reported
        # when the student's ω̇ is right.
        "The x part has the wrong sign. The rate of ĵ is ω k̂ × ĵ, which points down.": tip(x=-1),
        "The rate of ω has the wrong sign. The frame slows as the target climbs.": tip(power=2),
        WHOLE_SPEED: tip(np.hypot(level, climb) / radius),
        "The Euler term is missing. The boom's turning is slowing down.": tip(x=0),
        "The part along the boom is missing. The camera is being swung round the target.": tip(y=0),
        "Those are the frame's terms as the crew adds them. The true acceleration cancels them.": tip(
            x=-1, y=-1
        ),
        "The y part has the wrong sign. What is swung round accelerates toward the pivot.": tip(y=-1),
        AS_A_CIRCLE: tip(np.sqrt(MU / radius**3)),
    }


@define(
    "camera-boom",
    chapter=1,
    difficulty="standard",
    trains="derivation",
    title="A camera on a boom",
    statement="""A target on an ellipse is {radius} from Earth's centre. It is moving forward, along $y$, at {level},
    and is climbing at {climb}. A rigid boom holds a camera $L$ = {length} ahead of it, always on the $y$ axis.

    Differentiate $ω = h/R²$ to find $ω̇$. The camera's offset is $L ĵ$. Differentiate that twice, to find its inertial
    acceleration minus the target's. Give that along the target's axes.""",
    given={
        "length": Given(60, "m", (20, 100, 2)),
        "radius": Given(10_000, "km", (9600, 11_000, 50)),
        "level": Given(7, "km/s", (6.8, 7.6, 0.05)),
        "climb": Given(1.8, "km/s", (1.5, 2.2, 0.05)),
    },
    asks=[Ask("rate of change of ω", "rad/s²"), Ask("acceleration", "mm/s²", 2)],
    hint="Only $h$ and $L$ are constant. Each unit vector changes at the rate $ω k̂ ×$ itself.",
    slips=_boom_slips,
)
def boom(length: float, radius: float, level: float, climb: float) -> Any:
    r"""The angular momentum is $R$ times the level speed, so $ω = h/R² = «level»/«radius» = «omega»$ rad/s.
    Since $h$ is constant, [the rate of $ω$](1#turn-acceleration) is

    $$\begin{aligned} ω̇ &= -\frac{2hṘ}{R³} = -2ω\,\frac{Ṙ}{R} \\ &= «omega_dot» \text{ rad/s}². \end{aligned}$$

    As the axes turn, $\hat{\mathbf i}$ changes at the rate $ω\,\hat{\mathbf j}$, and $\hat{\mathbf j}$ at the rate
    $-ω\,\hat{\mathbf i}$. Differentiate the offset twice, with the product rule:

    $$\begin{aligned} \mathbf r - \mathbf R &= L\,\hat{\mathbf j}, \\
    \dot{\mathbf r} - \dot{\mathbf R} &= -ωL\,\hat{\mathbf i}, \\
    \ddot{\mathbf r} - \ddot{\mathbf R} &= -ω̇L\,\hat{\mathbf i} - ω²L\,\hat{\mathbf j}. \end{aligned}$$

    With $L = «L»$ mm, that is «np.array([ax, ay])» mm/s².

    As a check, put it into [the relative acceleration](1#relative-acceleration). It just cancels the Euler and
    centrifugal terms, and there is no Coriolis term. So the crew sees the camera stay still, as they must.
    """
    L = 1000 * length  # mm
    omega = level / radius
    omega_dot = -2 * omega * climb / radius
    ax = -omega_dot * L
    ay = -(omega**2) * L
    return omega_dot, ax, ay
