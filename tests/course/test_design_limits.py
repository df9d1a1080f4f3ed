"""Each limit that a design problem states, from just inside and just outside.

A test changes the worked answer until one quantity is at its limit, and leaves the others within theirs. It
measures that quantity from the problem's statement, with the library's models and none of the judging code.
"""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import brentq

import relmo
from relmo import Burn, ClohessyWiltshire, GimAlfriend, Orbit, Plan, TwoBody
from relmo.course import Given, Problem, problem_ids
from relmo.course.definition import BANK
from relmo.course.designs import as_burns, flown, require_arrival, require_budget
from relmo.course.feedback import Wrong

STATION = Orbit.circular(altitude=400)
N, T = STATION.mean_motion, STATION.period
X, Y, Z = np.eye(3) / 1000  # 1 m/s along each axis
HELIX, DODGE = Orbit.circular(altitude=514), Orbit.circular(altitude=780)


def design(name, any_cost=False, **given):
    """A design problem with the book's numbers or with these, and perhaps with a budget too large to matter."""
    definition = BANK[f"design-{name}"]
    if any_cost:
        definition = replace(definition, budget=lambda **_: 100)
    return Problem(replace(definition, given=definition.given | {k: Given(v) for k, v in given.items()}))


def nudged(burns, dv, k=0):
    """The answers, as a function of s, that add s × dv to one burn."""
    return lambda s: [Burn(b.time, b.dv + s * dv * (j == k)) for j, b in enumerate(burns)]


def assert_limit(task, answer, measure, limit, far, least=False, margin=0.002):
    """Between ``answer(0)`` and ``answer(far)``, the mark is lost where ``measure`` passes the limit.

    The limit is the greatest value allowed, or with ``least`` the smallest.
    """
    for share in 1 - margin, 1 + margin:
        s = brentq(
            lambda s, share=share: measure(answer(s)) / limit - share, 0, far, xtol=1e-3 * margin * abs(far)
        )
        feedback = task.check(answer(s))
        assert feedback.correct == ((share < 1) != least), f"At {share} of the limit: {feedback.message}"


def cost(burns):
    return 1000 * sum(norm(burn.dv) for burn in burns)


def stated_budget(task):
    return float(re.search(r"You may spend (\S+) m/s", task.statement)[1])


def place(model, start, burns, t):
    """The chaser's position in metres."""
    return 1000 * Plan(model, start, burns).trajectory(t)[..., :3]


# The rules that all designs share.


def test_an_answer_holds_1_to_20_burns():
    assert [len(as_burns([(0, X)] * count)) for count in (1, 20)] == [1, 20]
    assert len(flown(TwoBody(STATION), np.zeros(6), [Burn(0, X)] * 20, until=0).burns) == 20
    for answer in [], [(0, X)] * 21, 5:
        with pytest.raises(Wrong):
            as_burns(answer)


@pytest.mark.parametrize(("most", "over"), [([100], [1, 100.1]), ([100, 100], [70, 70, 60.1])])
def test_a_burn_may_be_100_m_s_and_all_of_them_200(most, over):
    assert len(as_burns([(0, size * X) for size in most])) == len(most)
    with pytest.raises(Wrong, match="enormous"):
        as_burns([(0, size * X) for size in over])


def test_a_plan_a_burn_and_pairs_are_read_as_the_same_burns():
    burn = Burn(7, X + 2 * Y)
    for answer in burn, [burn], ((7, burn.dv),), Plan(TwoBody(STATION), np.zeros(6), [burn]):
        assert [(b.time, *b.dv) for b in as_burns(answer)] == [(7, *burn.dv)]


@pytest.mark.parametrize(("inside", "outside"), [(0, -1e-9), (1000.00099, 1000.00101)])
def test_a_deadline_is_rounded_up_to_the_second_and_stretched_by_a_millionth(inside, outside):
    assert flown(TwoBody(STATION), np.zeros(6), [Burn(inside, X)], until=999.2).t_end == inside
    with pytest.raises(Wrong, match="between 0 and 1000 s"):
        flown(TwoBody(STATION), np.zeros(6), [Burn(5, X), Burn(outside, X)], until=999.2)


@pytest.mark.parametrize("count", [1, 2])
def test_an_arrival_may_be_out_by_the_distance_and_the_speed_that_are_allowed(count):
    def plan(position, velocity):
        state = np.r_[position * np.array([2, -3, 6]), velocity * np.array([1, 2, -2])] / 1000
        return Plan(TwoBody(STATION), state, [Burn(0, 0 * X)] * count)

    require_arrival(plan(0.999, 0.999), metres=7, mm_per_s=3000)
    require_arrival(plan(0, 0), metres=0, mm_per_s=0)
    for outside in plan(1.001, 0), plan(0, 1.001):
        with pytest.raises(Wrong):
            require_arrival(outside, metres=7, mm_per_s=3000)


def test_burns_that_add_up_to_exactly_the_budget_are_within_it():
    for budget in range(100, 300):  # mm/s
        half = [0, float(f"{budget / 2}e-6"), 0]
        plan = Plan(TwoBody(STATION), np.zeros(6), [Burn(0, half)] * 2)
        assert require_budget(plan, budget / 1000) == f"It costs {budget / 1000:g} m/s."


def test_the_budget_limits_the_sum_of_the_burns_sizes():
    plan = Plan(TwoBody(STATION), np.zeros(6), [Burn(0, 3 * X + 4 * Y), Burn(9, -2 * Z)])
    assert require_budget(plan, 7) == "It costs 7 m/s."
    with pytest.raises(Wrong, match="over the budget"):
        require_budget(plan, 7 - 1e-10)


# For each problem: the most burns, the deadline in s, and the budget in m/s with the book's numbers.
STATED = {
    "circle": (1, 0, None),
    "test-shots": (1, 0, None),
    "inspection-loop": (1, 0, 0.115),
    "leave-the-lane": (1, 6 * 3600, 0.173),
    "delivery": (20, 2 * 3600, 7.75),
    "ellipse-rendezvous": (20, 3000, 2.25),
    "parked": (1, 0, 36),
    "overhead-at-perigee": (1, 0, None),
    "steady-swing": (1, 0, None),
    "interception": (1, 0, None),
    "thrifty": (20, 3 * T, None),
    "safe-passage": (6, 2 * T, 1.13),
    "terminal-phase": (4, 3 * T, 21.2),
    "helix": (4, 2 * HELIX.period, 0.753),
    "contact": (8, 1800, 0.236),
    "dodge": (4, 3 * DODGE.period, 0.188),
    "sidestep": (1, 0, 0.0448),
    "new-loop": (6, 2 * HELIX.period, 0.304),
    "sunlit-hop": (4, Orbit.circular(radius=42_164).period / 2, 0.0249),
}


def test_every_design_in_the_bank_has_its_limits_listed_here():
    assert {f"design-{name}" for name in STATED} == {id for id in problem_ids() if BANK[id].flight}


@pytest.mark.parametrize("name", STATED)
def test_a_design_allows_as_many_burns_as_it_states(name):
    task = design(name)
    burns = task.answer + [Burn(task.answer[-1].time, 0 * X)] * (STATED[name][0] - len(task.answer))
    assert task.check(burns) and not task.check([*burns, Burn(burns[-1].time, 0 * X)])


@pytest.mark.parametrize("name", STATED)
def test_a_burn_may_be_made_at_the_deadline_and_no_later(name):
    most, deadline, _ = STATED[name]
    task = design(name, behind=1.5 * N * 0.3 * deadline) if name == "leave-the-lane" else design(name)

    def answer(time):
        return [Burn(time, task.answer[0].dv)] if most == 1 else [*task.answer, Burn(time, 0 * X)]

    assert task.check(answer(deadline))
    assert "Burn times must be" in task.check(answer(np.ceil(deadline) + 0.1)).message


@pytest.mark.parametrize("name", [name for name in STATED if STATED[name][2]])
def test_a_budget_is_the_stated_one(name):
    task, (most, _, budget) = design(name), STATED[name]
    *first, last = burns = task.answer

    def wasteful(s):
        if most > 1:  # two more burns, which cancel
            return [*first, Burn(last.time, s * Z), Burn(last.time, -s * Z), last]
        if name == "parked":  # a turn out of the plane, which keeps the inertial speed and so the period
            orbit = Orbit.from_elements(rp=7000, e=0.3, true_anomaly=2)
            along = orbit.h / norm(orbit.state()[:3]) ** 2 * (norm(orbit.state()[:3]) + 12) + last.dv[1]
            return [Burn(0, last.dv + s * Z + [0, np.sqrt(along**2 - (s / 1000) ** 2) - along, 0])]
        return nudged(burns, Z)(s)

    assert stated_budget(task) == budget
    assert_limit(task, wasteful, cost, budget, far=budget)


def test_the_thrifty_design_may_cost_1_percent_more_than_the_bound():
    task = design("thrifty")
    assert_limit(task, lambda s: [Burn(0, s * Z), Burn(0, -s * Z), *task.answer], cost, 1.01 * N * 75, 1)


def on_lower_circle(depth, phase):
    chaser = Orbit.circular(altitude=400 - depth)
    return relmo.to_lvlh(STATION.state(), chaser.state(-np.radians(phase) / chaser.mean_motion))


ELLIPSE = Orbit.from_elements(rp=7000, e=0.2, true_anomaly=1)
# The target, the start, the goal's y in km, and the error allowed in m and in mm/s.
ARRIVALS = {
    "delivery": (STATION, [0, -30, 2, 0, 0, 0], 0, 5, 5),
    "ellipse-rendezvous": (ELLIPSE, [0, -1.5, 0, 0, 0, 0], 0, 5, 10),
    "thrifty": (STATION, [0.15, 0.08, 0, 0, -0.3 * N, 0], 0, 5, 5),
    "safe-passage": (STATION, [0, -0.4, 0, 0, 0, 0], 0.4, 10, 10),
    "terminal-phase": (STATION, on_lower_circle(25, 2.5), -1, 50, 50),
}


@pytest.mark.parametrize("name", ARRIVALS)
def test_an_arrival_is_judged_by_the_stated_distance_and_speed(name):
    task, (target, start, y, metres, mm_per_s) = design(name), ARRIVALS[name]
    burns = task.answer

    def miss(burns):
        return Plan(TwoBody(target), start, burns, final=[0, y, 0, 0, 0, 0]).miss

    def off_target(s):
        if name == "thrifty":  # it has no fuel to spare, so the burns come late
            return [Burn(burn.time + 1000 * s, burn.dv) for burn in burns]
        changed = nudged(burns, X)(s)
        return nudged(changed, -miss(changed)[3:], len(burns) - 1)(1)

    too_fast = nudged(burns, -Y if name == "thrifty" else Z, len(burns) - 1)
    assert_limit(task, off_target, lambda b: 1e3 * norm(miss(b)[:3]), metres, far=0.2)
    assert_limit(task, too_fast, lambda b: 1e6 * norm(miss(b)[3:]), mm_per_s, far=0.2)


def test_a_circle_may_vary_by_20_m_in_altitude_and_leave_the_plane_by_20_m():
    task, start, lap = design("circle"), [6, 60, 0, 0, 0, 0], np.linspace(0, 1.01 * T, 200)

    def swing(burns):
        return np.ptp(
            norm(place(TwoBody(STATION), start, burns, lap) + np.array([1000 * STATION.a, 0, 0]), axis=1)
        )

    def aside(burns):
        return np.abs(place(TwoBody(STATION), start, burns, lap)[:, 2]).max()

    assert_limit(task, nudged(task.answer, Y), swing, 20, far=0.1)
    assert_limit(task, nudged(task.answer, -Z), aside, 20, far=0.1, margin=0.005)


@pytest.mark.parametrize("dv", [X, Z])
@pytest.mark.parametrize(
    ("name", "target", "start", "time", "goal", "metres"),
    [
        ("test-shots", {"rp": 7000, "e": 0.2}, [0, -1.7, 0], 1500, [0, 0, 0], 5),
        (
            "overhead-at-perigee",
            {"rp": 8000, "e": 1, "true_anomaly": -np.pi / 2},
            [0, -1.7, 1],
            None,
            1e6 * X,
            20,
        ),
    ],
)
def test_an_aimed_burn_may_miss_by_the_stated_distance(name, target, start, time, goal, metres, dv):
    task, orbit = design(name, behind=1.7), Orbit.from_elements(**target)

    def miss(burns):
        return norm(place(TwoBody(orbit), [*start, 0, 0, 0], burns, time or orbit.time_at(0)) - goal)

    assert_limit(task, nudged(task.answer, dv), miss, metres, far=0.1)


def test_an_inspection_loop_may_be_out_by_2_percent_at_each_end():
    task = design("inspection-loop")

    def at(t, burns):
        return place(TwoBody(STATION), [0, -0.2, 0, 0, 0, 0], burns, t)

    assert_limit(task, nudged(task.answer, X), lambda b: abs(at(T / 2, b)[1] - 200), 4, far=0.01)
    assert_limit(task, nudged(task.answer, Y), lambda b: norm(at(T, b) - at(0, b)), 4, far=0.01)


@pytest.mark.parametrize("side", [1, -1])
def test_a_capture_may_be_off_centre_and_drift_by_a_tenth_of_the_depth(side):
    task = design("leave-the-lane")

    def y(laps, burns):
        start = [-0.3, -2, 0, 0, 0.45 * N, 0]
        return place(ClohessyWiltshire(STATION), start, burns, burns[0].time + laps * T)[1]

    def late(s):
        return [Burn(task.answer[0].time + s, task.answer[0].dv + 0.005 * X)]

    assert_limit(task, late, lambda b: abs(y(0, b) + y(0.5, b)) / 2, 30, far=200 * side)
    assert_limit(task, nudged(task.answer, Y), lambda b: abs(y(1, b) - y(0, b)), 30, far=0.01 * side)


def test_a_parked_chaser_may_move_10_m_in_ten_orbits():
    task, orbit = design("parked"), Orbit.from_elements(rp=7000, e=0.3, true_anomaly=2)

    def gap(burns):
        return norm(place(TwoBody(orbit), [12, 0, 0, 0, 0, 0], burns, 10 * orbit.period) - [12_000, 0, 0])

    assert_limit(task, nudged(task.answer, Y), gap, 10, far=0.001)


@pytest.mark.parametrize("side", [1, -1])
def test_a_swing_may_be_out_by_2_percent_and_y_may_stray_15_m_in_30_orbits(side):
    task, orbit = design("steady-swing"), Orbit.circular(altitude=600, inc=np.radians(50))
    (burn,), laps = task.answer, np.r_[0:1:97j, 29:30:97j]
    phi = GimAlfriend(orbit).stm(laps * orbit.period)

    def path(burns):
        return 1000 * phi @ np.r_[0, -0.5, 0, burns[0].dv]

    def error(burns):
        return abs(np.abs(path(burns)[:97, 2]).max() - 500)

    def stray(burns):
        return np.abs(path(burns)[:, 1] + 500).max()

    for dv in burn.dv, -burn.dv:
        assert_limit(task, nudged([Burn(0, dv)], dv), error, 10, far=0.1 * side)
    # A radial burn and a drift the other way, so that y is farthest out in the first orbit.
    assert_limit(task, nudged(nudged([burn], Y)(-1e-5 * side), X), stray, 15, far=0.01 * side)
    assert_limit(task, nudged([burn], Y), stray, 15, far=0.001 * side)


def test_an_interception_may_miss_by_30_m_and_be_half_a_degree_off_the_tangent():
    task, orbit = design("interception"), Orbit.from_elements(rp=8000, e=0.2, true_anomaly=0.5)
    target, start = orbit.state(), [0.2, -1.5, 0]
    inertial = relmo.from_lvlh(target, [*start, 0, 0, 0])[3:]
    up = target[:3] / norm(target[:3])
    tangent = np.array([up, np.cross([0, 0, 1], up), [0, 0, 1]]) @ inertial

    def angle(burns):
        return np.degrees(np.arcsin(norm(np.cross(burns[0].dv, tangent)) / norm(burns[0].dv) / norm(tangent)))

    def miss(burns):
        return 1000 * relmo.closest_approach(TwoBody(orbit), [*start, *burns[0].dv], orbit.period)[1]

    assert_limit(task, nudged(task.answer, X), angle, 0.5, far=0.1, margin=1e-5)
    assert_limit(task, nudged(task.answer, task.answer[0].dv), miss, 30, far=0.3)


def test_a_passage_must_stay_250_m_clear():
    task = design("safe-passage")

    def narrower(s):
        return [Burn(burn.time, burn.dv * [1, 1, 1 - s]) for burn in task.answer]

    def nearest(burns):
        times = np.linspace(0, 3 * T, 601)  # the loop that follows if the second burn fails
        return norm(place(TwoBody(STATION), [0, -0.4, 0, 0, 0, 0], burns[:1], times), axis=1).min()

    assert_limit(task, narrower, nearest, 250, far=0.9, least=True)


@pytest.mark.parametrize("fails", ["the last burn", "nothing"])
def test_a_passages_drift_must_stay_clear_for_three_orbits(fails):
    task, model, start = design("safe-passage"), TwoBody(STATION), [0, -0.4, 0, 0, 0, 0]

    def drifting(s):
        burns = nudged(task.answer, Y, 1)(s)
        return [*burns, Burn(burns[1].time, -s * Y)] if fails == "the last burn" else burns

    def nearest(burns):
        return norm(place(model, start, burns[:2], np.linspace(T / 2, 3.5 * T, 601)), axis=1).min()

    assert_limit(task, drifting, nearest, 250, far=0.005, least=True)


def test_a_terminal_phase_must_stay_500_m_clear():
    task, model, start = design("terminal-phase"), TwoBody(STATION), on_lower_circle(25, 2.5)
    first, last = task.answer

    def with_a_detour(s):
        """After arriving, go once round a loop that reaches toward the station."""
        return [first, Burn(last.time, last.dv - s * X), Burn(last.time + T, s * X)]

    def nearest(burns):
        return norm(place(model, start, burns, last.time + np.linspace(0, T, 201)), axis=1).min()

    assert_limit(task, with_a_detour, nearest, 500, far=0.2, least=True)


def helix_elements(burns):
    """aδa, aδe and aδi in metres, from a fit to x and z over the orbit after the last burn."""
    u = np.linspace(4 * np.pi, 6 * np.pi, 9)
    x, _, z = place(ClohessyWiltshire(HELIX), [0, -1, 0, 0, 0, 0], burns, u / HELIX.mean_motion).T
    radial = np.linalg.lstsq(np.c_[u**0, -np.cos(u), -np.sin(u)], x)[0]
    return radial[0], radial[1:], np.linalg.lstsq(np.c_[np.sin(u), -np.cos(u)], z)[0]


def test_a_helix_may_be_out_by_5_m_in_each_vector_and_1_m_in_its_semi_major_axis():
    task = design("helix")

    def oblique(dv):
        """A third burn, made where it moves both components of a vector that is already a little out."""
        burns = nudged(task.answer, X + Z)(0.002)
        return lambda s: [*burns, Burn(2000, s * dv)]

    assert_limit(task, nudged(task.answer, -Y), lambda b: abs(helix_elements(b)[0]), 1, far=0.01)
    assert_limit(task, oblique(X), lambda b: norm(helix_elements(b)[1] - [0, 300]), 5, far=0.02)
    assert_limit(task, oblique(Z), lambda b: norm(helix_elements(b)[2] - [0, -500]), 5, far=0.02)


def test_a_radial_burn_counts_toward_a_helix():
    n, period = HELIX.mean_motion, HELIX.period
    burns = [Burn(period / 2, 300 * n * X), Burn(0.75 * period, 500 * n * Z)]
    assert np.hstack(helix_elements(burns)) == pytest.approx([0, 0, 300, 0, -500], abs=1e-6)
    assert design("helix", any_cost=True).check(burns)


def test_a_helix_must_stay_150_m_clear():
    task, period = design("helix", any_cost=True), HELIX.period

    def with_a_detour(s):
        """First go once round a loop that reaches toward the target."""
        loop = [Burn(period / 8, -s * X), Burn(9 * period / 8, s * X)]
        return [*loop, *(Burn(burn.time + period, burn.dv) for burn in task.answer)]

    def nearest(burns):
        return norm(place(ClohessyWiltshire(HELIX), [0, -1, 0, 0, 0, 0], burns, 5 * period / 8))

    assert_limit(task, with_a_detour, nearest, 150, far=0.25, least=True)


def hops(distance, speed, count, end=(0, 0), aside=0.5):
    """Equal hops down the axis from the start to the port, where ``end`` is x and z. All in m and m/s."""
    model, step = ClohessyWiltshire(STATION), distance / speed / count
    phi, state, burns = model.stm(step), np.array([0, -distance, 0.5, 0, 0, 0]), []
    for k in range(1, count + 1):
        goal = [end[0], 0, end[1]] if k == count else [0, distance * (k / count - 1), aside]
        velocity = np.linalg.solve(phi[:3, 3:], goal - phi[:3, :3] @ state[:3])
        burns.append(Burn((k - 1) * step, (velocity - state[3:]) / 1000))
        state = phi @ np.r_[state[:3], velocity]
    return burns


def approach(distance, burns):
    """The states up to contact, in m and m/s."""
    plan = Plan(ClohessyWiltshire(STATION), np.array([0, -distance, 0.5, 0, 0, 0]) / 1000, burns)
    times = np.union1d(np.arange(0, 1000, 2), [burn.time for burn in burns])
    k = np.argmax(plan.trajectory(times)[:, 1] >= 0)
    return 1000 * plan.trajectory(
        np.r_[times[:k], brentq(lambda t: plan.trajectory(t)[1], *times[k - 1 : k + 1])]
    )


@pytest.mark.parametrize(
    ("answer", "measure", "limit", "far"),
    [
        (lambda s: hops(20, 0.07 + s, 2), lambda states: states[-1, 4], 0.1, 0.05),
        (lambda s: hops(20, 0.07 + s, 2), lambda states: states[-1, 4], 0.05, -0.03),
        (lambda s: hops(20, 0.07, 2, (s, -s)), lambda states: norm(states[-1, [0, 2]]), 0.1, 0.2),
        (
            lambda s: hops(20, 0.07, 2, aside=0.5 + s),
            lambda states: norm(states[:, [0, 2]], axis=1).max(),
            1,
            1,
        ),
    ],
    ids=["fastest", "slowest", "off centre", "corridor"],
)
def test_a_pulsed_approach_is_held_to_each_stated_limit(answer, measure, limit, far):
    task = design("contact", distance=20)
    assert_limit(task, answer, lambda burns: measure(approach(20, burns)), limit, far, least=far < 0)


def test_a_pulsed_approach_may_slide_at_4_cm_s():
    def swerving(s):  # in the last second
        return [*hops(5, 0.055, 1), Burn(5 / 0.055 - 1, s * (X + Z))]

    task = design("contact", any_cost=True, distance=5)
    assert_limit(task, swerving, lambda burns: norm(approach(5, burns)[-1, [3, 5]]), 0.04, far=0.05)


def test_an_approach_that_leaves_the_corridor_and_never_arrives_fails():
    assert "leave the corridor" in design("contact").check([(0, 0.01 * Z)]).message


def test_contact_must_come_within_30_minutes():
    task = design("contact", distance=10, across=0)
    push = relmo.two_impulse(ClohessyWiltshire(STATION), [0, -0.01, 0, 0, 0, 0], 150).burns[0].dv
    assert task.check([(1649.9, push)]) and not task.check([(1650.1, push)])


def test_a_burn_in_the_last_hundredth_of_a_second_cannot_soften_contact():
    task = design("contact", any_cost=True, distance=10, across=0)
    fast = relmo.two_impulse(ClohessyWiltshire(STATION), [0, -0.01, 0, 0, 0, 0], 99).burns[0]
    assert task.check([fast, Burn(98.9897, -0.001 * Y)]) and not task.check([fast, Burn(98.9906, -0.001 * Y)])


@pytest.mark.parametrize("side", [1, -1])
def test_a_dodge_must_miss_by_400_m_and_may_leave_a_drift_of_20_m(side):
    task, period = design("dodge", any_cost=True), DODGE.period

    def at(t, burns):
        return place(ClohessyWiltshire(DODGE), np.zeros(6), burns, t)

    def smaller(s):  # and late, so that x is still changing as the debris passes
        late = (Burn(burn.time + 600, (1.2 - s) * burn.dv) for burn in task.answer)
        return [Burn(0, 0.05 * side * Z), *late]

    def drift(burns):
        return abs(at(4 * period, burns)[1] - at(3 * period, burns)[1])

    assert_limit(task, smaller, lambda b: norm(at(4800, b)[[0, 2]] - [60, 0]), 400, far=0.2, least=True)
    first, last = task.answer
    early = [
        first,
        Burn(last.time - 1000, last.dv),
    ]  # while x is not zero, so that it counts toward the drift
    assert_limit(task, nudged(early, Y, 1), drift, 20, far=0.01 * side)
