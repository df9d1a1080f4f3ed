// One simulated flight: its burns and its path, from the matrices that Python exported. It does not touch the DOM.
"use strict";

/**
 * @typedef {number[]} State  [x, y, z, vx, vy, vz] in km and km/s
 * @typedef {[step: number, dv: number[]]} Burn
 * @typedef {{kind: "arrived" | "crashed" | "intruded" | "late", step: number, speed?: number}} Ending
 */
window.RelmoVoyage ??= class {
  /**
   * @param {object} rules  what `relmo.notebook.flight` exported
   * @param {{burns: Burn[], until: number}} [replay]  a plan to watch
   */
  constructor(rules, replay) {
    this.rules = rules;
    this.replay = replay;
    /** @type {Burn[]} */
    this.presses = replay?.burns ?? [];
    /** The present, in steps. A burn is made at the whole step before it. */
    this.now = 0;
    this.fly();
  }

  get step() {
    return Math.floor(this.now);
  }

  get over() {
    return this.now >= this.ending.step;
  }

  get engineDead() {
    const time = this.step * this.rules.step;
    return !this.replay && time >= this.rules.failure[0] && time < this.rules.failure[1];
  }

  /** The burns made so far. Presses at one instant are one burn, and an arrival adds a final braking burn. */
  get burns() {
    const sums = new Map();
    const made = this.presses.filter(([step]) => step <= this.now);
    if (this.over && this.stop) made.push([this.ending.step, this.stop]);
    for (const [step, dv] of made) sums.set(step, dv.map((v, j) => v + (sums.get(step)?.[j] ?? 0)));
    return [...sums].filter(([, dv]) => Math.hypot(...dv) > 1e-15);
  }

  get fuel() {
    return this.burns.reduce((sum, [, dv]) => sum + Math.hypot(...dv), 0);
  }

  /** @returns {State} */
  get state() {
    const state = this.path[this.step];
    return this.over && this.stop ? [...state.slice(0, 3), ...this.rules.goal.slice(3)] : state;
  }

  /** Whether the reader sees only noisy readings. The truth is shown once the flight is over. */
  get blind() {
    return Boolean(this.rules.errors) && !this.over && !this.replay;
  }

  /** A state as the instruments give it. @param {State} state */
  read(state) {
    if (!this.blind) return state;
    const { errors, step } = this.rules;
    return state.map((value, j) => value + errors[Math.floor((this.step * step) / 10) % errors.length][j]);
  }

  /** @param {number[]} dv */
  burn(dv) {
    this.now = this.step;
    this.presses.push([this.step, dv]);
    this.fly();
  }

  undo() {
    this.now = this.presses.pop()?.[0] ?? 0;
    this.fly();
  }

  /** After a crash, go back to when braking would still have saved it. */
  rewind() {
    const latest = this.presses.at(-1)?.[0] ?? 0;
    const step = Math.max(latest, this.braking()?.middle ?? Math.floor(latest + 0.9 * (this.ending.step - latest)));
    if (step >= this.ending.step) this.undo();
    else this.now = step;
  }

  /** The state one step later. @param {State} state @param {number} k  the step that it is at */
  advance(state, k) {
    const change = this.rules.changes[k] ?? this.rules.changes[0]; // the step's matrix, less the identity
    const drift = this.rules.drifts[k]; // what unlike forces add, if there are any
    return state.map((value, i) => state.reduce((sum, v, j) => sum + change[6 * i + j] * v, value + (drift?.[i] ?? 0)));
  }

  /**
   * For a path that reaches the goal too fast: one burn that would make it arrive, and the steps at which it would.
   * It tries whole presses against the velocity, at each step before the goal, and keeps the widest window.
   * @returns {{dv: number[], first: number, middle: number, last: number} | null}
   */
  braking() {
    if (this.brake !== undefined) return this.brake;
    const { goal, within, gently, sizes, count } = this.rules;
    const apart = (state, from) => Math.hypot(...[0, 1, 2].map((j) => state[from + j] - goal[from + j]));
    const latest = this.presses.at(-1)?.[0] ?? 0;
    const contact = this.path.findIndex((state, k) => k > latest && k <= this.ending.step && this.gap(k, goal) <= within);
    this.brake = null;
    const arrives = (k, dv) => {
      let state = this.path[k].map((value, j) => value + (dv[j - 3] ?? 0));
      for (let later = k; later < Math.min(k + 300, count); later++) {
        state = this.advance(state, later);
        if (apart(state, 0) <= within) return apart(state, 3) <= gently;
      }
      return false;
    };
    for (const size of contact < 0 ? [] : sizes) {
      for (const share of [0.4, 0.6, 0.8, 0.9, 1]) {
        const dv = [3, 4, 5].map((j) => size * Math.round((share * (goal[j] - this.path[contact][j])) / size));
        if (Math.hypot(...dv) > 25 * size && size < Math.max(...sizes)) continue; // too many presses
        let last = contact - 1;
        while (last > Math.max(latest, contact - 4) && !arrives(last, dv)) last--;
        let first = last + 1;
        while (first > Math.max(latest, last - 60) && arrives(first - 1, dv)) first--;
        if (last - first + 1 > 1.3 * (this.brake ? this.brake.last - this.brake.first + 1 : 0)) {
          this.brake = { dv, first, last, middle: Math.floor((first + last) / 2) };
        }
      }
    }
    return this.brake;
  }

  /** Compute the whole path, assuming no further burns, and how the flight ends. */
  fly() {
    const { start, count } = this.rules;
    this.brake = undefined;
    let state = [...start];
    /** @type {State[]} */
    this.path = [];
    for (let k = 0, next = 0; k <= count; k++) {
      for (; this.presses[next]?.[0] === k; next++) this.presses[next][1].forEach((v, j) => (state[3 + j] += v));
      this.path.push(state);
      state = this.advance(state, k);
    }
    /** @type {Ending} */
    this.ending = this.findEnding();
    const last = this.path[this.ending.step];
    this.stop = this.ending.kind === "arrived" && !this.replay && this.rules.goal.slice(3).map((v, j) => v - last[3 + j]);
  }

  /** The least distance from `place` to the segment between steps k − 1 and k, so that a fast pass is not missed. */
  gap(k, place) {
    const [a, b] = [this.path[Math.max(k - 1, 0)], this.path[k]];
    const [from, along] = [[0, 1, 2].map((j) => a[j] - place[j]), [0, 1, 2].map((j) => b[j] - a[j])];
    const dot = (p, q) => p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
    const share = Math.max(0, Math.min(1, -dot(from, along) / (dot(along, along) || 1)));
    return Math.hypot(...from.map((v, j) => v + share * along[j]));
  }

  /** @returns {Ending} */
  findEnding() {
    const { goal, within, gently, keepOut, count, failure, step: seconds } = this.rules;
    if (this.replay) return { kind: "arrived", step: this.replay.until };
    const solid = goal.slice(0, 3).every((v) => v === 0); // a hold point can be flown through
    for (let step = 1; step <= count; step++) {
      if (this.gap(step, [0, 0, 0]) < keepOut) return { kind: "intruded", step };
      const speed = Math.hypot(...[3, 4, 5].map((j) => this.path[step][j] - goal[j]));
      if (this.gap(step, goal) <= within) {
        const canStop = solid || step * seconds < failure[0] || step * seconds >= failure[1];
        if (speed <= gently * (1 + 1e-9) && canStop) return { kind: "arrived", step, speed };
        if (solid) return { kind: "crashed", step, speed };
      }
      if (!solid && this.gap(step, [0, 0, 0]) <= within) {
        return { kind: "crashed", step, speed: Math.hypot(...this.path[step].slice(3)) };
      }
    }
    return { kind: "late", step: count };
  }

  /** The last step of the path that is shown ahead, and the step on it that is nearest the goal. */
  outlook() {
    const last = Math.min(this.step + this.rules.lookAhead, this.ending.step);
    let [nearest, gap] = [this.step, Infinity];
    for (let k = this.step; k <= last; k++) {
      const here = Math.hypot(...[0, 1, 2].map((j) => this.path[k][j] - this.rules.goal[j]));
      if (here < gap) [nearest, gap] = [k, here];
    }
    return { last, nearest, gap };
  }

  /** The cheapest plan in Python's table that has arrived by now, or else its first. Null if the table is empty. */
  cheapest() {
    const plans = this.rules.least.map(([until, burns]) => ({ until, burns, cost: burns.reduce((sum, [, dv]) => sum + Math.hypot(...dv), 0) }));
    return plans.filter(({ until }) => until <= this.step).sort((a, b) => a.cost - b.cost)[0] ?? plans[0] ?? null;
  }

  /** A whole script that makes this flight as a `relmo.Plan`. */
  script() {
    const { setup, start, goal, step } = this.rules;
    const round = (value) => Number(value.toPrecision(12));
    const list = (values) => `[${values.map(round).join(", ")}]`;
    return [
      setup,
      `start = ${list(start)}  # km and km/s`,
      "burns = [",
      ...this.burns.map(([k, dv]) => `    relmo.Burn(${round(k * step)}, ${list(dv)}),`),
      "]",
      `plan = relmo.Plan(model, start, burns, ${goal.some(Boolean) ? `final=${list(goal)}, ` : ""}t_end=${round(this.step * step)})`,
      "print(plan)",
    ].join("\n");
  }
};
