// Draws one panel of a judged flight, from the data that relmo/course/flown_paths.py made.
"use strict";

/**
 * @typedef {{kind: "path" | "burn" | "target" | "goal" | "zone", label: string, points: number[][]}} Mark
 * @param {{title: string, axes: string[], limits: number[][], marks: Mark[]}} panel
 * @param {number} width  in CSS pixels, so that the lettering keeps its size on a phone
 * @returns {HTMLElement}
 */
window.relmoSketch = ({ title, axes, limits, marks }, width) => {
  const [height, left, right, top, bottom] = [250, 58, width - 14, 8, 210];
  const add = (parent, name, attributes, text = "") => {
    const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
    Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
    element.textContent = text;
    return element;
  };
  const sketch = Object.assign(document.createElement("div"), { className: "relmo-sketch" });
  const svg = add(sketch, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });

  // Both axes have one scale, unless that would flatten the path to a line.
  const room = [right - left, bottom - top];
  const own = limits.map(([low, high], k) => room[k] / (1.15 * (high - low) || 1e-3));
  const common = Math.min(...own);
  const scales = [common, own[1] > 8 * common && limits[1][1] > limits[1][0] ? Math.min(own[1] / 1.5, 200 * common) : common];
  const middle = limits.map(([low, high]) => (low + high) / 2);
  const place = ([u, v]) => [(left + right) / 2 + (u - middle[0]) * scales[0], (top + bottom) / 2 - (v - middle[1]) * scales[1]];

  for (const k of [0, 1]) {
    const [rough, half] = [[75, 45][k] / scales[k], room[k] / 2 / scales[k]];
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough);
    for (let n = Math.ceil((middle[k] - half) / step); n * step <= middle[k] + half; n++) {
      const [at, text] = [place([n * step, n * step])[k], String(Number((n * step).toPrecision(6))).replace("-", "−")];
      add(svg, "path", { class: "grid", d: k ? `M${left} ${at}H${right}` : `M${at} ${top}V${bottom}` });
      add(svg, "text", k ? { x: left - 5, y: at + 4, "text-anchor": "end" } : { x: at, y: bottom + 16, "text-anchor": "middle" }, text);
    }
  }
  add(svg, "text", { x: (left + right) / 2, y: height - 5, "text-anchor": "middle" }, axes[0]);
  add(svg, "text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, axes[1]);

  const plot = add(svg, "svg", { x: left, y: top, width: room[0], height: room[1], viewBox: `${left} ${top} ${room.join(" ")}` });
  const key = sketch.appendChild(document.createElement("p"));
  key.append(`${title}${scales[1] > common ? ", with x stretched" : ""}: `);
  let paths = 0;
  for (const { kind, label, points } of marks) {
    const look = kind === "path" ? `path path-${paths++}` : kind;
    const pairs = points.map((point) => place(point).map((value) => value.toFixed(1)).join(" "));
    const dots = kind === "burn" || kind === "target";
    add(plot, "path", { class: look, d: dots ? `M${pairs.join("h0M")}h0` : `M${pairs.join(" ")}${kind === "path" ? "" : "Z"}` });
    if (kind === "path") add(plot, "path", { class: "start", d: `M${pairs[0]}m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0` });
    const entry = key.appendChild(document.createElement("span"));
    const swatch = add(entry, "svg", { viewBox: "0 0 24 12", "aria-hidden": true });
    add(swatch, "path", { class: look, d: dots ? "M12 6h0" : kind === "path" ? "M0 6h24" : "M5 1h14v10h-14Z" });
    entry.append(label);
  }
  key.append("A ring marks the start.");
  svg.setAttribute("aria-label", `${title}: ${marks.map(({ label }) => label).join(", ")}.`);
  return sketch;
};
