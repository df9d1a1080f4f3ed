// Checks answers on a built page, and remembers which problems are solved.
// Python exported every value and every message. This applies them by the rules of relmo/course/rubric.py.
"use strict";

(() => {
  /**
   * @typedef {[rank: number, message: string, values: (number[] | null)[], within: number, ignoring: string]} Rule
   * @typedef {object} Rubric
   * @property {{name: string, unit: string}[]} asks
   * @property {number[][]} right
   * @property {number} tolerance
   * @property {number} slack
   * @property {{named: number, near: number}} ranks
   * @property {string} unknown
   * @property {Rule[]} rules
   */

  /**
   * The scale for each component's error: its own size, or a tenth of the vector's length if that is larger.
   * @param {number[]} values
   */
  function sizes(values) {
    const whole = 0.1 * Math.sqrt(values.reduce((sum, v) => sum + v * v, 0));
    return values.map((v) => Math.max(Math.abs(v), whole) || 1e-7);
  }

  /** The largest relative error of any component. @param {number[]} got @param {number[]} values */
  function misfit(got, values) {
    return Math.max(...sizes(values).map((size, k) => Math.abs(got[k] - values[k]) / size));
  }

  /**
   * Half a unit in a number's last significant figure, counting at least `fewest` figures.
   * @param {number} number @param {number} fewest
   */
  function rounding(number, fewest) {
    const [mantissa, exponent] = Math.abs(number).toExponential(14).split("e");
    const figures = Math.max(mantissa.replace(".", "").replace(/0+$/, "").length, fewest);
    return number ? Number(`5e${Number(exponent) - figures}`) : 0;
  }

  /**
   * Whether `got` could be `values` rounded, allowing a further relative error of `slack`.
   * @param {number[]} got @param {number[]} values @param {number} slack
   */
  function roundsFrom(got, values, slack, fewest = 3) {
    return sizes(values).every((size, k) => Math.abs(got[k] - values[k]) <= rounding(got[k], fewest) + slack * size);
  }

  /**
   * The parts of the answer that match a rule's wrong values. Each part's index maps to a pair:
   * 0 if every typed digit matches and 1 if not, and the relative error.
   * @param {number[][]} answer @param {Rule} rule @param {Rubric} rubric
   */
  function fitsOf(answer, [rank, , parts, within, ignoring], rubric) {
    const fits = new Map();
    for (const [k, part] of parts.entries()) {
      if (!part) continue;
      const [got, values] = [answer[k], part].map((numbers) => {
        const compared = ignoring ? numbers.map(Math.abs) : numbers;
        return ignoring === "order" ? compared.sort((a, b) => a - b) : compared;
      });
      const off = misfit(got, values);
      const everyDigit = rank !== rubric.ranks.near && roundsFrom(got, values, rubric.slack);
      if (everyDigit || off <= within) fits.set(k, [Number(!everyDigit), off]);
      else if (!within) return new Map();
    }
    return fits;
  }

  /**
   * Why the answer is wrong, or nothing if it is right.
   * @param {number[][]} answer @param {Rubric} rubric
   */
  function judge(answer, rubric) {
    const { asks, right, tolerance, slack, rules, ranks } = rubric;
    const wrong = [...asks.keys()].filter((k) => {
      if (misfit(answer[k], right[k]) > tolerance) return true;
      const slips = rules.filter(([rank, , parts]) => rank === ranks.named && parts[k]);
      return !roundsFrom(answer[k], right[k], slack, 1) && slips.some((r) => roundsFrom(answer[k], r[2][k], slack));
    });
    if (!wrong.length) return "";

    const best = new Map();
    for (const rule of rules) {
      const fits = fitsOf(answer, rule, rubric);
      const explained = wrong.filter((k) => fits.has(k));
      const belied = rule[2].some((values, k) => values && !wrong.includes(k) && !fits.has(k));
      for (const k of explained) {
        const [loose, off] = fits.get(k);
        const score = [loose, Number(belied), rule[0], -explained.length, rule[0] === ranks.named ? off : 0];
        const gain = best.has(k) ? score.map((s, j) => best.get(k).score[j] - s).find(Boolean) : 1;
        if (gain > 0) best.set(k, { score, message: rule[1] });
      }
    }
    const reasons = wrong.map((k) => best.get(k)?.message ?? rubric.unknown);
    const once = asks.length === 1 || (wrong.length > 1 && new Set(reasons).size === 1);
    const words = once ? reasons[0] : wrong.map((k, j) => `For ${asks[k].name}: ${reasons[j]}`).join(" ");
    return words + (wrong.length < asks.length ? " The rest is right." : "");
  }

  /** Use localStorage, or return null if the browser forbids it. @param {(s: Storage) => *} use */
  function stored(use) {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  }
  /** @param {string} id */
  const keyOf = (id) => `relmo-solved:${id}`;
  /** @param {string} id */
  const isSolved = (id) => Boolean(stored((storage) => storage.getItem(keyOf(id))));

  /** @param {HTMLFormElement} form */
  function startForm(form) {
    /** @type {Rubric} */
    const rubric = JSON.parse(form.querySelector("script").textContent);
    const inputs = [...form.querySelectorAll("input")];
    const units = rubric.right.flatMap((part, k) => part.map(() => rubric.asks[k].unit));
    const output = form.querySelector("output");

    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const read = inputs.map((input, k) => window.relmoReadNumber(input.value, units[k]));
      inputs.forEach((input, k) => input.setAttribute("aria-invalid", "fault" in read[k]));
      const bad = read.findIndex((result) => "fault" in result);
      if (bad >= 0) {
        output.dataset.correct = "false";
        output.textContent = (inputs.length > 1 ? `For ${inputs[bad].dataset.name}: ` : "") + read[bad].fault;
        inputs[bad].focus();
        return;
      }
      const numbers = read.map((result) => result.value);
      const reason = judge(rubric.right.map((part) => numbers.splice(0, part.length)), rubric);
      output.dataset.correct = String(!reason);
      output.textContent = reason ? `Not correct. ${reason}` : "Correct.";
      if (!reason) window.relmoSolved(form.dataset.problem);
    });
    const typed = `relmo-typed:${form.dataset.problem}`;
    stored((storage) => JSON.parse(storage.getItem(typed)).forEach((text, k) => (inputs[k].value = text)));
    form.addEventListener("input", () => {
      stored((storage) => storage.setItem(typed, JSON.stringify(inputs.map((input) => input.value))));
      delete output.dataset.correct; // the last verdict does not apply to the edited answer
      output.textContent = "";
    });
    form.querySelector("button").disabled = false;
  }

  function showProgress() {
    for (const tick of document.querySelectorAll("[data-problem] .relmo-solved")) {
      tick.hidden = !isSolved(tick.closest("[data-problem]").dataset.problem);
    }
    for (const row of document.querySelectorAll("[data-problems]")) {
      const ids = row.dataset.problems.split(" ");
      const solved = ids.filter(isSolved).length;
      row.querySelector("progress").value = solved;
      row.querySelector(".relmo-count").textContent = `${solved} of ${ids.length}`;
    }
  }

  // The workbench shares these.
  window.relmoStored = stored;
  /** Record that a problem is solved, if one is named, and bring the ticks and bars up to date. @param {string} [id] */
  window.relmoSolved = (id) => {
    if (id) stored((storage) => storage.setItem(keyOf(id), "1"));
    showProgress();
  };

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll("form[data-problem]").forEach(startForm);
    document.querySelector(".relmo-progress button")?.addEventListener("click", () => {
      if (!window.confirm("Forget which problems you have solved?")) return;
      const keys = stored(Object.keys) ?? [];
      keys.filter((key) => /^relmo-(solved|typed):/.test(key)).forEach((key) => localStorage.removeItem(key));
      showProgress();
    });
    showProgress();
    for (const name of ["storage", "pageshow"]) window.addEventListener(name, showProgress);
  });
})();
