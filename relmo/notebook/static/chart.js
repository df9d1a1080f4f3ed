// Draws the flight simulator's view: along-track across and radial up, at one scale. It zooms in as the chaser nears.
"use strict";

window.RelmoChart ??= class {
  /** @param {SVGSVGElement} svg */
  constructor(svg) {
    this.svg = svg;
    /** @type {{x: number, y: number, scale: number} | null} the centre in km, and pixels for each km */
    this.camera = null;
  }

  /** @param {number} km */
  static distance(km) {
    const size = Math.abs(km);
    const text = size >= 0.9995 ? `${km.toFixed(size < 100 ? 2 : 0)} km` : `${(km * 1000).toFixed(size < 0.1 ? 1 : 0)} m`;
    return text.replace("-", "−");
  }

  /** The camera that shows the chaser, the goal, and the path ahead out to 1.6 times the range from the goal. */
  frame(voyage, here, nearest, width, height) {
    const { goal, within, keepOut } = voyage.rules;
    const range = Math.max(Math.hypot(here[0] - goal[0], here[1] - goal[1]), 3 * within);
    const points = [here, goal.map((v) => v + 2 * within), goal.map((v) => v - 2 * within)];
    if (keepOut && !voyage.over) points.push([keepOut, 0], [-keepOut, 0]);
    const whole = voyage.over && (voyage.replay || voyage.ending.kind !== "crashed");
    const [first, last] = whole ? [0, voyage.step] : [voyage.step, nearest];
    const limit = (value, j) => (whole ? value : Math.max(goal[j] - 1.6 * range, Math.min(goal[j] + 1.6 * range, value)));
    for (let k = first; k <= last; k += Math.ceil((last - first + 1) / 100)) points.push(voyage.path[k].slice(0, 2).map(limit));
    const [xs, ys] = [0, 1].map((j) => points.map((point) => point[j]));
    const [low, high, back, front] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const scale = Math.min((0.66 * width) / (front - back), (0.62 * height) / Math.max(high - low, 0.35 * range));
    return { x: (low + high) / 2, y: (back + front) / 2, scale };
  }

  /**
   * @param {object} voyage
   * @param {number} ease  how much of the way to its new place the camera goes, from 0 to 1
   * @param {number[] | null} flame  the burn to show
   * @returns {boolean} whether the camera has settled
   */
  draw(voyage, ease, flame) {
    const { path, now, step, rules } = voyage;
    const [width, height] = [this.svg.clientWidth || 400, this.svg.clientHeight || 240];
    const next = path[step + 1] ?? path[step];
    const here = voyage.read(path[step].map((value, j) => value + (next[j] - value) * (now - step)));
    const { last, nearest, gap } = voyage.blind ? { last: step, nearest: step } : voyage.outlook();

    const [wanted, was] = [this.frame(voyage, here, nearest, width, height), this.camera];
    const scale = was ? was.scale * (wanted.scale / was.scale) ** ease : wanted.scale;
    // Interpolate the goal's offset in pixels, not the camera's centre in km, so the goal stays in view during a zoom.
    const shift = (name, j) => {
      const offset = (camera) => (camera[name] - rules.goal[j]) * camera.scale;
      return rules.goal[j] + (was ? offset(was) + (offset(wanted) - offset(was)) * ease : offset(wanted)) / scale;
    };
    const camera = (this.camera = { x: shift("x", 0), y: shift("y", 1), scale });
    const onPage = ([x, y]) => [width / 2 + (y - camera.y) * scale, height / 2 - (x - camera.x) * scale];
    const pair = (point) => onPage(point).map((v) => v.toFixed(1)).join(" ");
    const along = (from, to) => {
      const stride = Math.ceil((to - from + 1) / 500);
      const coarse = Array.from({ length: Math.ceil((to - from) / stride) }, (_, k) => path[from + k * stride]);
      return [...coarse, path[to]].map(pair).join(" ");
    };
    const ring = (point, radius, kind) => {
      const [x, y] = onPage(point);
      return `<circle class="${kind}" cx="${x}" cy="${y}" r="${radius}"/>`;
    };
    const words = (x, y, text, anchor = "middle") => `<text x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;

    const power = 10 ** Math.floor(Math.log10(90 / scale));
    const spacing = power * [5, 2, 1].find((k) => k * power * scale <= 90.001);
    const [left, top] = onPage([0, 0]).map((v) => v % (spacing * scale));
    let grid = "";
    for (let x = left; x < width; x += spacing * scale) grid += `M${x} 0V${height}`;
    for (let y = top; y < height; y += spacing * scale) grid += `M0 ${y}H${width}`;

    const doomed = ["crashed", "intruded"].includes(voyage.ending.kind) && voyage.ending.step <= last;
    const [station, chaser] = [onPage([0, 0]), onPage(here)];
    const parts = [
      `<path class="grid" d="${grid}"/>`,
      rules.keepOut ? ring([0, 0], rules.keepOut * scale, "keep-out") : "",
      ring(rules.goal, Math.max(rules.within * scale, rules.goal.some(Boolean) ? 7 : 0), "goal"),
      voyage.blind ? "" : `<path class="trail" d="M${along(0, step)} ${pair(here)}"/>`,
      voyage.over || voyage.blind ? "" : `<path class="ahead${doomed ? " doomed" : ""}" d="M${pair(here)} ${along(Math.min(step + 1, last), last)}"/>`,
      ...(voyage.blind ? [] : voyage.burns).map(([k]) => ring(path[k], 2.5, "burn")),
      `<path class="station" transform="translate(${station})" d="M-5-4h10v8h-10zM-3-17h6v11h-6zM-3 6h6v11h-6z"/>`,
    ];
    if (nearest > step && !voyage.over) {
      const minutes = ((nearest - now) * rules.step) / 60;
      const wait = minutes < 2 ? `${(minutes * 60).toFixed(0)} s` : `${minutes.toFixed(0)} min`;
      const event = gap <= rules.within ? "there" : `nearest: ${this.constructor.distance(gap)}`;
      parts.push(ring(path[nearest], 4, "nearest"), words(8, 17, `○ ${event} in ${wait}`, "start"));
    }
    if (flame) {
      const angle = (Math.atan2(-flame[0], flame[1]) * 180) / Math.PI;
      parts.push(`<path class="flame" transform="translate(${chaser}) rotate(${angle})" d="M-5-4L-24 0-5 4z"/>`);
    }
    parts.push(ring(here, 6, "chaser"));
    if (!now) parts.push(words(chaser[0], chaser[1] - 13, "you"), words(station[0], station[1] - 23, "target"));
    const size = spacing >= 1 ? `${spacing} km` : `${Number((spacing * 1000).toPrecision(3))} m`;
    parts.push(
      `<path class="bar" d="M10 ${height - 14}v5h${spacing * scale}v-5"/>`,
      words(14, height - 15, size, "start"),
      words(width / 2, height - 8, "↓ to the ground"),
      words(width - 8, height - 8, "flight →", "end"),
      words(width - 8, 17, `${Math.round(this.rate)}×`, "end"),
    );
    this.svg.innerHTML = parts.join("");
    const drift = Math.hypot(camera.x - wanted.x, camera.y - wanted.y) * scale;
    return Math.abs(Math.log(scale / wanted.scale)) < 0.003 && drift < 0.5;
  }
};
