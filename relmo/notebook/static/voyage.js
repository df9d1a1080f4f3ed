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

  /** Compute the whole path, assuming no further burns, and how the flight ends. */
  fly() {
    const { start, changes, count } = this.rules;
    let state = [...start];
    /** @type {State[]} */
    this.path = [];
    for (let k = 0, next = 0; k <= count; k++) {
      for (; this.presses[next]?.[0] === k; next++) this.presses[next][1].forEach((v, j) => (state[3 + j] += v));
      this.path.push(state);
      const [before, change] = [state, changes[k] ?? changes[0]]; // the step's matrix, less the identity
      state = before.map((value, i) => before.reduce((sum, v, j) => sum + change[6 * i + j] * v, value));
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

  /** The least Δv for arriving now, interpolated in Python's table, and the burns of the nearest earlier entry. */
  cheapest() {
    const { least } = this.rules;
    const k = Math.max(least.findLastIndex(([step]) => step <= this.step), 0);
    const [[early, dear, burns], [late, cheap]] = [least[k], least[k + 1] ?? least[k]];
    const share = late > early ? Math.log(this.step / early) / Math.log(late / early) : 0;
    return { cost: dear ** (1 - share) * cheap ** share, burns, until: early };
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
