// The flight simulator's controls and messages. voyage.js propagates the state, and chart.js draws it.
"use strict";

if (!customElements.get("relmo-flight")) {
  const RATES = [10, 30, 100, 300, 1000, 3000]; // seconds of flight for each second of play
  const KEYS = { ArrowLeft: "1 -1", ArrowRight: "1 1", ArrowUp: "0 1", ArrowDown: "0 -1", q: "2 -1", e: "2 1" };
  /** @param {number} kmPerS */
  function speed(kmPerS, decimals = Math.abs(kmPerS) < 0.01 ? 2 : 1) {
    return `${(kmPerS * 1000).toFixed(decimals)} m/s`.replace(/^-(?=[0.]+ )/, "").replace("-", "−");
  }

  /** Two speeds, with as many decimals as it takes to tell them apart. @param {number[]} pair */
  function contrast(...pair) {
    const texts = [undefined, 3, 4].map((decimals) => pair.map((kmPerS) => speed(kmPerS, decimals)));
    return texts.find(([one, other]) => one !== other) ?? texts[0];
  }

  /** A burn as the buttons name it, such as "forward by 0.1 m/s". @param {number[]} dv */
  function inWords(dv) {
    const ways = [["down", "up"], ["backward", "forward"], ["toward −z", "toward +z"]];
    const parts = dv.map((v, j) => v && `${ways[j][Number(v > 0)]} by ${Number(Math.abs(v * 1000).toPrecision(6))} m/s`);
    return parts.filter(Boolean).join(" and ");
  }

  class Flight extends HTMLElement {
    connectedCallback() {
      if (this.rules) return;
      if (document.readyState === "loading") { // the element's children have not been parsed yet
        document.addEventListener("DOMContentLoaded", () => this.connectedCallback());
        return;
      }
      this.rules = JSON.parse(this.querySelector("script").textContent);
      this.classList.add("relmo-ready");
      this.chart = new window.RelmoChart(this.querySelector(".relmo-window svg"));
      this.voyage = new window.RelmoVoyage(this.rules);
      this.rate = this.firstRate = this.rules.errors ? 1 : 3;
      this.calm = matchMedia("(prefers-reduced-motion: reduce)").matches;

      this.addEventListener("click", (event) => this.press(event.target.closest("[data-do]")));
      this.addEventListener("keydown", (event) => {
        if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("pre")) return;
        // After a click on a thruster or a size the focus stays there, and the space bar must not press it again.
        const onButton = event.target.closest("button:not([data-way], [data-size])");
        const button = this.querySelector(`[data-way="${KEYS[event.key]}"]`) ?? (event.key === " " && !onButton && this.control("play"));
        if (!button) return;
        event.preventDefault();
        event.stopPropagation();
        this.press(button);
      });
      this.addEventListener("keyup", (event) => event.key === " " && event.target.closest("[data-way], [data-size]") && event.preventDefault());
      new ResizeObserver(() => this.draw(1)).observe(this.querySelector(".relmo-window"));
      this.draw(1);
    }

    disconnectedCallback() {
      this.playing = false;
    }

    /** @param {string} action @returns {HTMLButtonElement} */
    control(action) {
      return this.querySelector(`[data-do="${action}"]`);
    }

    /** @param {HTMLButtonElement | null} button */
    press(button) {
      if (!button || button.getAttribute("aria-disabled") === "true") return;
      const { voyage } = this;
      const fresh = (plan) => (this.voyage = new window.RelmoVoyage(this.rules, plan));
      const actions = {
        burn: () => {
          const [axis, sign] = button.dataset.way.split(" ").map(Number);
          const size = Number(this.querySelector("[aria-pressed=true]").dataset.size);
          this.flame = { dv: [0, 1, 2].map((j) => (j === axis ? sign * size : 0)), until: performance.now() + 300 };
          voyage.burn(this.flame.dv);
        },
        size: () => this.querySelectorAll("[data-size]").forEach((b) => b.setAttribute("aria-pressed", b === button)),
        play: () => {
          if (voyage.over) fresh(voyage.replay); // only a replay can be played again
          this.playing = !this.playing;
          this.voyage.now = this.voyage.step;
        },
        slower: () => (this.rate = Math.max(this.rate - 1, 0)),
        faster: () => (this.rate = Math.min(this.rate + 1, RATES.length - 1)),
        undo: () => {
          this.playing = false;
          if (voyage.replay) this.voyage = this.own;
          else if (voyage.over && voyage.ending.kind === "crashed") voyage.rewind();
          else if (voyage.presses.length || voyage.now) voyage.undo();
          else [this.voyage, this.erased] = [this.erased, null];
        },
        again: () => {
          this.playing = false;
          if (voyage.presses.length) this.erased = voyage.replay ? this.own : voyage;
          this.rate = this.firstRate;
          this.querySelectorAll("[data-size]").forEach((b, k, all) => b.setAttribute("aria-pressed", k === all.length >> 1));
          fresh();
        },
        best: () => {
          this.own = voyage.replay ? this.own : voyage;
          fresh(this.own.cheapest());
          this.playing = true;
        },
        script: () => {
          const listing = this.querySelector("pre");
          listing.hidden = !listing.hidden;
          button.setAttribute("aria-expanded", !listing.hidden);
          this.control("edit").hidden = listing.hidden || !window.relmoEditScript;
          this.playing = false;
          voyage.now = voyage.step;
        },
        edit: () => window.relmoEditScript(this, voyage.script()),
      };
      actions[button.dataset.do]();
      this.draw(0);
      this.frame ||= requestAnimationFrame((clock) => this.tick(clock, clock));
    }

    /** Seconds of flight for each second of play. It falls near the goal, to leave the reader time to brake. */
    pace() {
      const { state, engineDead } = this.voyage;
      if (engineDead) return RATES[this.rate];
      const [offset, velocity] = [[0, 1, 2], [3, 4, 5]].map((part) => Math.hypot(...part.map((j) => state[j] - this.rules.goal[j])));
      const toGo = offset / velocity / (this.voyage.replay ? 0.7 : 3);
      return Math.min(RATES[this.rate], Math.max(toGo || 0, RATES[0]));
    }

    /** @param {number} clock @param {number} last */
    tick(clock, last) {
      // The elapsed time is capped, so that a hidden tab resumes without a jump.
      const [elapsed, { voyage }] = [Math.min((clock - last) / 1000, 0.1), this];
      if (this.playing) {
        voyage.now = Math.min(voyage.now + (elapsed * this.pace()) / this.rules.step, voyage.ending.step);
        this.playing = !voyage.over;
      }
      if (clock > this.flame?.until) this.flame = null;
      const settled = this.draw(this.calm ? 1 : 1 - Math.exp(-5 * elapsed));
      const going = this.isConnected && (this.playing || this.flame || !settled);
      this.frame = going ? requestAnimationFrame((next) => this.tick(next, clock)) : 0;
    }

    /** A plan from Python's table, and exactly what its replay spends. @param {{until: number, cost: number}} plan */
    quote({ until, cost }) {
      const { keepOut, failure, step } = this.rules;
      const which = keepOut || failure[1] ? "A plan that avoids the hazards, and" : "The cheapest plan that";
      return `${which} takes ${((until * step) / 60).toFixed(0)} min spends ${speed(cost, cost < 1e-3 ? 3 : undefined)}.`.replace(/(, and .* min)/, "$1,");
    }

    /** What to do about a path that reaches the goal too fast. */
    brakingAdvice() {
      const { voyage, rules } = this;
      const brake = voyage.braking();
      if (!brake || voyage.step > brake.last) return "Burn against your motion as you near it, and keep the dashes on it.";
      if (voyage.step >= brake.first) return `Brake now: ${this.playing ? "pause, and " : ""}burn ${inWords(brake.dv)}.`;
      const range = Math.hypot(...[0, 1, 2].map((j) => voyage.path[brake.middle][j] - rules.goal[j]));
      return `Coast, pause about ${window.RelmoChart.distance(range)} from it, and burn ${inWords(brake.dv)}.`;
    }

    message() {
      const { voyage, rules } = this;
      const { kind } = voyage.ending;
      const [contact, limit] = contrast(voyage.ending.speed ?? 0, rules.gently);
      if (voyage.replay) return `${this.quote(voyage.replay)} Undo goes back to your own flight.`;
      if (!voyage.over) {
        if (voyage.blind) return rules.task;
        if (voyage.engineDead) return "The engine has failed. You can only drift until it is mended.";
        if (voyage.ending.step > voyage.step + rules.lookAhead || kind === "late") {
          const { gap, nearest } = voyage.outlook();
          const dead = nearest * rules.step >= rules.failure[0] && nearest * rules.step < rules.failure[1];
          if (gap <= rules.within && dead) return "The dashes cross the goal, but the engine will be dead by then.";
          if (gap <= rules.within && nearest === voyage.step) {
            const stop = [3, 4, 5].map((j) => Number((rules.goal[j] - voyage.state[j]).toFixed(5)));
            return `You are at the goal. To stay, burn ${inWords(stop)}, and play.`;
          }
          if (gap <= rules.within) return `The dashes cross the goal. To stay, be under ${limit} there. ${this.brakingAdvice()}`;
          return voyage.presses.length ? "The dashes show where you will coast. Bring them to the goal." : rules.task;
        }
        if (kind === "intruded") return "This path enters the keep-out sphere.";
        if (kind !== "crashed") return "On course, and slow enough. Let it coast.";
        if (!voyage.presses.length && !voyage.step) return rules.task;
        return `On course, but at ${contact}, and the limit is ${limit}. ${this.brakingAdvice()}`;
      }
      const again = voyage.presses.length ? "Undo a burn, or start again." : "Start again.";
      if (kind === "late") return `Time is up. ${again}`;
      if (kind === "intruded") return `You entered the keep-out sphere. ${again}`;
      if (kind === "crashed") return `Too fast: you hit at ${contact}, and the limit is ${limit}. Undo goes back to the approach.`;
      const best = voyage.cheapest();
      const used = speed(voyage.fuel, (best?.cost ?? voyage.fuel) < 1e-3 ? 3 : undefined);
      const thrift = voyage.fuel < best?.cost ? " That one must stop dead on the spot, and may have a little less time than you took." : "";
      return `${rules.goal.some(Boolean) ? "Arrived" : "Docked"}! With the last stop, you used ${used}. ${best ? this.quote(best) : ""}${thrift}`;
    }

    /** @param {number} ease @returns {boolean} whether the picture has settled */
    draw(ease) {
      const { voyage, rules } = this;
      const { state } = voyage;
      const time = Number((voyage.step * rules.step).toPrecision(12));
      Object.assign(this.dataset, { time, state: JSON.stringify(state), ending: voyage.over ? voyage.ending.kind : "" });

      const offset = voyage.read(state).map((value, j) => value - rules.goal[j]);
      const range = Math.hypot(...offset.slice(0, 3));
      const closing = -[0, 1, 2].reduce((sum, j) => sum + offset[j] * offset[3 + j], 0) / (range || 1);
      const { distance } = window.RelmoChart;
      const gauges = [distance(range), speed(closing), speed(Math.hypot(...offset.slice(3))), speed(voyage.fuel), `${(time / 60).toFixed(1)} min`, distance(offset[2])];
      const write = (element, text) => element.textContent === text || (element.textContent = text);
      this.querySelectorAll("dd").forEach((gauge, k) => write(gauge, gauges[k]));
      write(this.querySelector(".relmo-message"), this.message());
      write(this.control("play"), this.playing ? "Pause" : "Play");
      const listing = this.querySelector("pre");
      if (!listing.hidden) write(listing, voyage.script());
      for (const button of this.querySelectorAll("[data-way]")) {
        button.setAttribute("aria-disabled", voyage.over || Boolean(voyage.replay) || voyage.engineDead);
      }
      this.control("play").setAttribute("aria-disabled", voyage.over && !voyage.replay);
      this.control("undo").setAttribute("aria-disabled", !(voyage.presses.length || voyage.now || voyage.replay || this.erased));
      this.control("best").hidden = !rules.least.length || (!voyage.replay && this.dataset.ending !== "arrived");
      this.chart.rate = this.playing ? this.pace() : RATES[this.rate];
      return this.chart.draw(voyage, ease, this.flame?.dv);
    }
  }
  customElements.define("relmo-flight", Flight);
}
