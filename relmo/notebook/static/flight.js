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
      this.rate = 3;
      this.calm = matchMedia("(prefers-reduced-motion: reduce)").matches;

      this.addEventListener("click", (event) => this.press(event.target.closest("[data-do]")));
      this.addEventListener("keydown", (event) => {
        if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("pre")) return;
        const onButton = event.target.closest("button");
        const button = this.querySelector(`[data-way="${KEYS[event.key]}"]`) ?? (event.key === " " && !onButton && this.control("play"));
        if (!button) return;
        event.preventDefault();
        event.stopPropagation();
        this.press(button);
      });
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
          if (voyage.over) fresh(voyage.replay);
          this.playing = !this.playing;
          this.voyage.now = this.voyage.step;
        },
        slower: () => (this.rate = Math.max(this.rate - 1, 0)),
        faster: () => (this.rate = Math.min(this.rate + 1, RATES.length - 1)),
        undo: () => {
          this.playing = false;
          if (voyage.replay) this.voyage = this.own;
          else voyage.undo();
        },
        again: () => {
          this.playing = false;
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
          this.playing = false;
          voyage.now = voyage.step;
        },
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

    message() {
      const { voyage, rules } = this;
      const { kind } = voyage.ending;
      const [contact, limit] = contrast(voyage.ending.speed ?? 0, rules.gently);
      if (voyage.replay) {
        const minutes = ((voyage.ending.step * rules.step) / 60).toFixed(0);
        return `The cheapest plan that takes ${minutes} min has ${voyage.presses.length} burns. Undo goes back to your own flight.`;
      }
      if (!voyage.over) {
        if (voyage.engineDead) return "The engine has failed. You can only drift until it is mended.";
        if (voyage.ending.step > voyage.step + rules.lookAhead || kind === "late") {
          if (voyage.outlook().gap <= rules.within) return `The dashes cross the goal. To stay, be under ${limit} there.`;
          return voyage.presses.length ? "The dashes show where you will coast. Bring them to the goal." : rules.task;
        }
        if (kind === "intruded") return "This path enters the keep-out sphere.";
        if (kind === "crashed") return `On course, but you would hit at ${contact}. Brake to under ${limit} first.`;
        return "On course, and slow enough. Let it coast.";
      }
      if (kind === "late") return "Time is up. Undo a burn, or start again.";
      if (kind === "intruded") return "You entered the keep-out sphere. Undo a burn, or start again.";
      if (kind === "crashed") return `Too fast: you hit at ${contact}, and the limit is ${limit}. Undo, or start again.`;
      const { cost } = voyage.cheapest();
      const caveat = rules.keepOut || rules.failure[1] ? ", if nothing could go wrong" : "";
      const [used, least] = [voyage.fuel, cost].map((kmPerS) => speed(kmPerS, cost < 1e-3 ? 3 : undefined));
      const short = parseFloat(used) < parseFloat(least) ? " You beat it by stopping a little short." : "";
      return `${rules.goal.some(Boolean) ? "Arrived" : "Docked"}! With the last stop, you used ${used}. The least possible in the same time is ${least}${caveat}.${short}`;
    }

    /** @param {number} ease @returns {boolean} whether the picture has settled */
    draw(ease) {
      const { voyage, rules } = this;
      const { state } = voyage;
      const time = Number((voyage.step * rules.step).toPrecision(12));
      Object.assign(this.dataset, { time, state: JSON.stringify(state), ending: voyage.over ? voyage.ending.kind : "" });

      const offset = state.map((value, j) => value - rules.goal[j]);
      const range = Math.hypot(...offset.slice(0, 3));
      const closing = -[0, 1, 2].reduce((sum, j) => sum + offset[j] * offset[3 + j], 0) / (range || 1);
      const { distance } = window.RelmoChart;
      const gauges = [distance(range), speed(closing), speed(voyage.fuel), `${(time / 60).toFixed(1)} min`, distance(offset[2])];
      const write = (element, text) => element.textContent === text || (element.textContent = text);
      this.querySelectorAll("dd").forEach((gauge, k) => write(gauge, gauges[k]));
      write(this.querySelector(".relmo-message"), this.message());
      write(this.control("play"), this.playing ? "Pause" : "Play");
      const listing = this.querySelector("pre");
      if (!listing.hidden) write(listing, voyage.script());
      for (const button of this.querySelectorAll("[data-way]")) {
        button.setAttribute("aria-disabled", voyage.over || Boolean(voyage.replay) || voyage.engineDead);
      }
      this.control("best").hidden = !voyage.replay && this.dataset.ending !== "arrived";
      this.chart.rate = this.playing ? this.pace() : RATES[this.rate];
      return this.chart.draw(voyage, ease, this.flame?.dv);
    }
  }
  customElements.define("relmo-flight", Flight);
}
