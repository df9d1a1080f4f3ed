"""Problems for chapter 13: curvilinear coordinates and relative elements."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo.course.definition import Sampler, define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _height_slips(radius: float, ahead: float, below: float) -> dict[str, Any]:
    sag = ahead**2 / (2 * radius)
    heights = {
        "That is the straight x. The orbit curves away beneath the y axis, so compare the two radii.": -below,
        "That is how far the orbit has curved below the y axis. Count the chaser's own x too.": sag,
        "The chaser is below the y axis, so its x is negative.": sag + below,
        "The orbit curves away below the y axis, and not above it.": -below - sag,
        "The orbit falls below the y axis by y²/2R, and the 2 has been lost.": 2 * sag - below,
        "That is the target's radius minus the chaser's. Take chaser minus target.": below - sag,
    }
    height, drift = true_height(radius, ahead, below)
    return {words: [x, -3 * np.pi * x] for words, x in heights.items()} | {
        "That is the chaser's radius. Subtract the target's.": [radius + height, 0],
        "A higher orbit is a slower one, so the chaser falls behind.": [0, -drift],
        "A drift of −12πx is for a chaser released at rest. This one is on a circle.": [0, 4 * drift],
        "The higher circle is longer, and the chaser is slower on it too. Count both.": [0, drift * 2 / 3],
        "The chaser is slower, and its circle is longer too. Count both.": [0, drift / 3],
        "That is the drift in one radian of the orbit. A whole orbit has nt = 2π.": [0, -1.5 * height],
    }


@define(
    "above-or-below",
    chapter=13,
    difficulty="warm-up",
    title="Above or below?",
    statement="""Two satellites fly on circles in one plane, and the target's has a radius of {radius}. In the
    target's straight LVLH axes the chaser is {ahead} ahead and {below} *below*. What is its curvilinear $x$? And by
    how much does its curvilinear $y$ change in one orbit? Give each with its sign.""",
    given={
        "radius": Given(6840, "km", (6800, 7100, 10)),
        "ahead": Given(330, "km", (310, 400, 2)),
        "below": Given(2.5, "km", (1.5, 3, 0.1)),
    },
    asks=[Ask("curvilinear x", "km"), Ask("change in y", "km")],
    hint="Draw Earth's centre, and find the chaser's distance from it. A circle that is higher by $x$ drifts at "
    "$−3nx/2$.",
    slips=_height_slips,
)
def true_height(radius: float, ahead: float, below: float) -> Any:
    r"""From Earth's centre the chaser is $R - «below»$ km up and «ahead» km forward. [The curvilinear
    height](13#curvilinear) is the difference of the two radii:

    $$\begin{aligned} r &= \sqrt{«R - below:.1f»^2 + «ahead»^2} \\ &= «r:.3f» \text{ km}, \\
    x &= r - R = «x» \text{ km}. \end{aligned}$$

    So the chaser that looks lower is the higher. On a circle $x = a\,δa$, and [the drift](13#element-motion) in one
    orbit, with $nt = 2π$, is

    $$Δy = -\tfrac32\,x × 2π = «answer[1]» \text{ km}.$$

    As a check, the target's own orbit lies about $y²/2R = «ahead**2 / (2 * R):.3g»$ km under the $y$ axis there. The
    chaser is only «below» km under it, so it is above that orbit, and falls back.
    """
    R = radius
    r = np.hypot(R - below, ahead)
    x = r - R
    return x, -3 * np.pi * x


def _reading_slips(lead: float, ex: float, ey: float, ix: float, iy: float, angle: float) -> dict[str, Any]:
    x, y, z = position(lead, ex, ey, ix, iy, angle)
    return {
        "Where δe points, the chaser is at its lowest. Check the sign of x.": [-x, 0, 0],
        "The loop is twice as long as it is tall. The swing in y has a factor of 2.": [0, (y + lead) / 2, 0],
        "That is y from the loop's centre. Add aδλ.": [0, y - lead, 0],
        "That is the loop's centre. The chaser swings about it, because of δe.": [0, lead, 0],
        "That goes round the loop the wrong way. The chaser moves forward while it is low.": [
            0,
            2 * lead - y,
            0,
        ],
        "The chaser rises through the target's plane where δi points. Check the sign of z.": [0, 0, -z],
        "The angle is in degrees, and has been used as radians.": position(
            lead, ex, ey, ix, iy, np.degrees(angle)
        ),
        "The sine and the cosine have changed places.": position(lead, ex, ey, ix, iy, 90 - angle),
    }


@define(
    "read-the-elements",
    chapter=13,
    difficulty="warm-up",
    title="From elements to a place",
    statement="""A chaser flies near a target on a circular orbit, with $δa = 0$ and $aδλ$ = {lead}. Its $aδ𝐞$ has
    the components {ex} and {ey}, and its $aδ𝐢$ has {ix} and {iy}. Where is it when the target is {angle} past its
    ascending node?""",
    given={
        "lead": Given(900, "m", (800, 1200, 20)),
        "ex": Given(100, "m", (60, 120, 10)),
        "ey": Given(300, "m", (280, 400, 10)),
        "ix": Given(150, "m", (100, 200, 10)),
        "iy": Given(-500, "m", (-700, -450, 10)),
        "angle": Given(25, "deg", (20, 30, 1)),
    },
    asks=[Ask("x", "m"), Ask("y", "m"), Ask("z", "m")],
    hint="The angle from the node is $ū$. The vector $δ𝐞$ sets the loop in the plane, and $δ𝐢$ the swing across it.",
    slips=_reading_slips,
)
def position(lead: float, ex: float, ey: float, ix: float, iy: float, angle: float) -> Any:
    r"""With $\cos ū = «np.cos(u)»$ and $\sin ū = «np.sin(u)»$, [the motion in elements](13#element-motion) gives

    $$\begin{aligned} x &= -«ex»\cos ū - «ey»\sin ū \\ &= «x» \text{ m}, \\
    y &= «lead» + «2 * ex»\sin ū - «2 * ey»\cos ū \\ &= «y» \text{ m}, \\
    z &= «ix»\sin ū + «-iy»\cos ū \\ &= «z» \text{ m}. \end{aligned}$$

    As a check, the chaser must lie on a 2:1 ellipse about $y = aδλ$. Indeed $x$ and half of $y - aδλ$ add as squares
    to «np.hypot(x, (y - lead) / 2)» m, which is the length of $aδ𝐞$.
    """
    u = np.radians(angle)
    x = -ex * np.cos(u) - ey * np.sin(u)
    y = lead + 2 * (ex * np.sin(u) - ey * np.cos(u))
    z = ix * np.sin(u) - iy * np.cos(u)
    return x, y, z


def _two_spacecraft(pick: Sampler) -> tuple[Any, ...]:
    r = np.array([pick("x", 3000, 5000), pick("y", -5000, -3000), pick("z", 4500, 6000)])
    up = r / norm(r)
    across = np.cross(up, [pick("tilt", 0.2, 1), 1, 0.3])
    across /= norm(across)
    forward = np.cross(across, up)
    theta = np.copysign(pick("θ", 0.5, 3), pick("ahead", -1, 1))
    phi = np.copysign(pick("latitude", 0.2, 0.6), pick("left", -1, 1))
    toward = np.cos(phi) * (np.cos(theta) * up + np.sin(theta) * forward) + np.sin(phi) * across
    return (
        r,
        pick("speed", 7.5, 8) * forward + pick("climb", 0.5, 1) * up,
        pick("ratio", 1.1, 1.3) * norm(r) * toward,
    )


def _bending_slips(r_target: Any, v_target: Any, r_chaser: Any) -> dict[str, Any]:
    R, r = norm(r_target), norm(r_chaser)
    x, y, z = bend(r_target, v_target, r_chaser)
    theta, phi = y / R, z / R
    X, Y, Z = r * np.cos(phi) * np.cos(theta), r * np.cos(phi) * np.sin(theta), r * np.sin(phi)
    apart, along_v = np.arccos(X / r), r_chaser @ v_target / norm(v_target)
    return {
        "Those are the straight LVLH coordinates. Find a difference of radii, and two arcs.": [X - R, Y, Z],
        "Both arcs are measured at the target's radius, and not the chaser's.": [x, r * theta, r * phi],
        "Those are the angles. Multiply them by the target's radius.": [x, theta, phi],
        "The angle ahead runs from −π to π. Use arctan2, which knows the quadrant.": [
            x,
            R * np.arctan(Y / X),
            z,
        ],
        "That is the whole angle between the two. θ is its part in the target's plane.": [
            x,
            R * np.copysign(apart, Y),
            z,
        ],
        "The target is climbing, so its velocity is not the y axis. Build y from z and x.": [
            x,
            R * np.arctan2(along_v, X),
            z,
        ],
        "β is measured from the target's plane, so its sine is the height above that plane over r.": [
            x,
            y,
            R * np.arctan2(Z, X),
        ],
        "The z axis is along r × v. Check the order of each cross product.": [x, -y, -z],
    }


@define(
    "write-curvilinear",
    chapter=13,
    title="Bend the axes",
    statement="""A target has the inertial position `r_target` and velocity `v_target`, and a chaser is at
    `r_chaser`. They are arrays in km and km/s. Without `relmo`, find the chaser's curvilinear position. The
    target's orbit need not be a circle, and the chaser may be far from its plane and on the other side of Earth.""",
    asks=[Ask("the curvilinear position", "km", 3)],
    tolerance=1e-4,
    hint="Build the target's three axes, and resolve the chaser's position from Earth's centre along them. Then "
    "$θ$ and $β$ are a longitude, from $−π$ to $π$, and a latitude.",
    trial=_two_spacecraft,
    slips=_bending_slips,
)
def bend(r_target: Any, v_target: Any, r_chaser: Any) -> Any:
    r"""Take a target at $«r_target:.0f»$ km, moving at $«v_target:.2f»$ km/s, and a chaser at $«r_chaser:.0f»$ km.
    Their radii are $R = «R:.0f»$ km and $r = «r:.0f»$ km. Along the target's three axes, and from Earth's centre, the
    chaser is at $(X, Y, Z) = «[X, Y, Z]:.0f»$ km. Its longitude and latitude in those axes are

    $$\begin{aligned} θ &= \mathrm{atan2}(Y, X) = «theta» \text{ rad}, \\
    β &= \arcsin(Z/r) = «phi» \text{ rad}. \end{aligned}$$

    [The curvilinear position](13#curvilinear) is $(r - R, Rθ, Rβ)$, or $«answer:.0f»$ km. As a check, for a chaser
    close by, $θ ≈ Y/R$ and $β ≈ Z/R$, and the arcs become the straight $y$ and $z$.
    """
    R, r = norm(r_target), norm(r_chaser)
    h = np.cross(r_target, v_target)
    up, across = r_target / R, h / norm(h)
    X, Y, Z = np.array([up, np.cross(across, up), across]) @ r_chaser
    theta, phi = np.arctan2(Y, X), np.arcsin(Z / r)
    return np.array([r - R, R * theta, R * phi])
