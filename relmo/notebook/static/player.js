// Animates a figure by interpolating the positions that Python exported. A 3D figure can also be rotated.
"use strict";

if (!customElements.get("relmo-player")) {
  const MARGIN = 5; // half a spacecraft's dot

  /**
   * @typedef {number[]} Point
   * @typedef {{mode: "dots" | "line" | "arrow" | "trail" | "text", points: Point[][]}} Track
   */
  class Player extends HTMLElement {
    connectedCallback() {
      if (this.data) return;
      if (document.readyState === "loading") { // the element's children have not been parsed yet
        document.addEventListener("DOMContentLoaded", () => this.connectedCallback());
        return;
      }
      this.data = JSON.parse(this.querySelector("script").textContent);
      const { times, start, view } = this.data;
      this.span = times.at(-1) - times[0];
      this.now = start;
      this.view = view;
      this.shapes = this.querySelectorAll(".relmo-track");
      this.figures = this.querySelectorAll(".relmo-readout b");
      this.button = this.querySelector(".relmo-play");
      this.slider = this.querySelector("input");

      this.button.addEventListener("click", () => (this.frame ? this.pause() : this.play()));
      this.slider.addEventListener("input", () => {
        this.pause();
        this.moved = true;
        this.now = times[0] + (this.span * this.slider.valueAsNumber) / Number(this.slider.max);
        this.draw();
      });
      if (view) this.letTurn(this.querySelector("svg"));
      this.draw();
      this.classList.add("relmo-ready");
    }

    disconnectedCallback() {
      if (this.data) this.pause();
    }

    play() {
      const { times, seconds } = this.data;
      // A figure rests on its most telling frame, which may be near the end. The first Play shows the whole motion.
      if (!this.moved || this.now >= times.at(-1) - this.span / 200) this.now = times[0];
      this.moved = true;
      this.button.textContent = "Pause";
      let last;
      const step = (clock) => {
        const elapsed = Math.min((clock - (last ?? clock)) / 1000, 0.25); // capped, so a hidden tab resumes without a jump
        last = clock;
        this.now = Math.min(this.now + (elapsed / seconds) * this.span, times.at(-1));
        this.draw();
        if (this.now < times.at(-1)) this.frame = requestAnimationFrame(step);
        else this.pause();
      };
      this.frame = requestAnimationFrame(step);
    }

    pause() {
      cancelAnimationFrame(this.frame);
      this.frame = 0;
      this.button.textContent = "Play";
    }

    /** @param {SVGSVGElement} picture */
    letTurn(picture) {
      const { width, height } = picture.viewBox.baseVal;
      const points = this.data.tracks.flatMap((track) => track.points.flat());
      /** Rotates the view, and zooms out if need be until the whole motion fits. @param {number[]} view */
      const turnTo = (view) => {
        this.view = view;
        let [left, top, right, bottom] = [0, 0, width, height];
        for (const [x, y] of points.map(this.projection())) {
          [left, right] = [Math.min(left, x - MARGIN), Math.max(right, x + MARGIN)];
          [top, bottom] = [Math.min(top, y - MARGIN), Math.max(bottom, y + MARGIN)];
        }
        const scale = Math.max((right - left) / width, (bottom - top) / height);
        const [across, down] = [scale * width, scale * height];
        picture.setAttribute("viewBox", `${(left + right - across) / 2} ${(top + bottom - down) / 2} ${across} ${down}`);
        this.draw();
      };
      const turnBy = (across, down) => turnTo([this.view[0] + across, Math.max(-90, Math.min(90, this.view[1] + down))]);
      let held = null;
      picture.classList.add("relmo-turns");
      picture.tabIndex = 0;
      picture.addEventListener("pointerdown", (event) => {
        held = event;
        picture.setPointerCapture(event.pointerId);
      });
      picture.addEventListener("pointermove", (event) => {
        if (held?.pointerId !== event.pointerId) return;
        turnBy((event.clientX - held.clientX) / 2, (event.clientY - held.clientY) / 2);
        held = event;
      });
      for (const name of ["pointerup", "pointercancel"]) picture.addEventListener(name, () => (held = null));
      picture.addEventListener("keydown", (event) => {
        const by = { ArrowLeft: [-5, 0], ArrowRight: [5, 0], ArrowUp: [0, -5], ArrowDown: [0, 5] }[event.key];
        if (!by) return;
        event.preventDefault();
        turnBy(...by);
      });
      for (const button of this.querySelectorAll("[data-view]")) {
        button.addEventListener("click", () => turnTo(button.dataset.view.split(" ").map(Number)));
      }
    }

    /** @returns {(point: Point) => Point} */
    projection() {
      if (!this.view) return (point) => point;
      const [turn, tilt] = this.view.map((degrees) => (degrees * Math.PI) / 180);
      const [across, down] = this.data.centre;
      const [c, s] = [Math.cos(turn), Math.sin(turn)];
      return ([x, y, z]) => [across + y * c - z * s, down - x * Math.cos(tilt) - (z * c + y * s) * Math.sin(tilt)];
    }

    draw() {
      const { times, tracks, readouts } = this.data;
      const later = times.findIndex((time) => time > this.now);
      const k = later < 0 ? times.length - 2 : Math.max(later - 1, 0);
      const share = (this.now - times[k]) / (times[k + 1] - times[k]);
      const between = (a, b) => a + (b - a) * share;
      const flat = this.projection();

      tracks.forEach((/** @type {Track} */ { mode, points }, index) => {
        const here = points[1] ? points[k].map((p, i) => p.map((v, j) => between(v, points[k + 1][i][j]))) : points[0];
        const seen = (mode === "trail" ? [...points.slice(0, k + 1).flat(), ...here] : here).map(flat);
        const shape = this.shapes[index];
        if (mode === "text") {
          const [tail, tip] = seen;
          const beyond = 13 / Math.max(Math.hypot(tip[0] - tail[0], tip[1] - tail[1]), 4);
          ["x", "y"].forEach((name, j) => shape.setAttribute(name, tip[j] + beyond * (tip[j] - tail[j])));
        } else {
          const pairs = seen.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`);
          shape.setAttribute("d", mode === "dots" ? `M${pairs.join("h0M")}h0` : `M${pairs.join(" ")}`);
        }
      });
      readouts.forEach(({ values, decimals, unit }, index) => {
        const digits = between(values[k], values[k + 1]).toFixed(decimals);
        this.figures[index].textContent = digits.replace(/^-(?=[0.]*$)/, "").replace("-", "−") + unit;
      });
      this.slider.value = ((this.now - times[0]) / this.span) * Number(this.slider.max);
      this.slider.setAttribute("aria-valuetext", this.figures[0].textContent);
    }
  }
  customElements.define("relmo-player", Player);
}
