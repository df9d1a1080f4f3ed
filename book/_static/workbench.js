// The workbench: an editor whose code is run by python-worker.js. Whatever comes back is shown as text.
"use strict";

(() => {
  const CONTROLS = `<div class="relmo-editor"></div><div class="relmo-buttons">
    <button type="button" data-do="run">Run</button><button type="button" data-do="reset">Reset</button>
    <button type="button" data-do="download">Download as a notebook</button>
    <span class="relmo-solved" hidden>✓ solved</span></div>
    <p class="relmo-keys">Ctrl+Enter runs the code. Tab indents; press Esc and then Tab to leave the editor.</p>
    <progress aria-label="Fetching Python" hidden></progress><pre class="relmo-printed" hidden></pre>
    <output></output><div class="relmo-sketches"></div>`;

  /** The page has one interpreter, which the first Run starts. @type {Worker | null} */
  let worker = null;
  /** @type {Workbench | null} */
  let running = null;

  const siteRoot = () => new URL(window.relmoRuntime.root || ".", location.href).href;

  /** Why Python cannot run here, or nothing. */
  function obstacle() {
    const offer = "You can also download this as a notebook.";
    if (!window.relmoRuntime.wheels.length) {
      return `This copy of the book was built without its Python. With npm and a network, run: python run.py book. ${offer}`;
    }
    if (location.protocol === "file:") {
      return `A browser will not start Python for a page opened from a file. In the project's folder, run: python run.py serve. ${offer}`;
    }
    return "";
  }

  /** The editor to use if CodeMirror is missing. It takes the same arguments as `relmoEditor`. */
  function plainEditor(parent, { code, label, changed }) {
    const area = parent.appendChild(document.createElement("textarea"));
    Object.assign(area, { value: code, rows: 10, spellcheck: false, ariaLabel: label, oninput: changed });
    area.setAttribute("autocapitalize", "off");
    return area;
  }

  class Workbench {
    /** @param {HTMLElement} element  holds the starting code, in a `pre` */
    constructor(element) {
      this.element = element;
      this.id = element.dataset.problem ?? "";
      this.template = element.querySelector("pre").textContent;
      this.key = `relmo-code:${this.id || `${location.pathname.split("/").slice(-2).join("/")} ${element.dataset.name}`}`;
      element.innerHTML = CONTROLS;
      element.classList.add("tex2jax_ignore", "mathjax_ignore");
      [this.button, this.output, this.printed, this.progress] = ["button", "output", "pre", "progress"].map((tag) => element.querySelector(tag));
      this.editor = (window.relmoEditor ?? plainEditor)(element.querySelector(".relmo-editor"), {
        code: window.relmoStored((storage) => storage.getItem(this.key)) ?? this.template,
        label: `Python code for ${element.dataset.name}`,
        changed: () => this.save(),
        run: () => this.run(),
      });
      const actions = { run: () => (running === this ? this.stop() : this.run()), reset: () => this.reset(), download: () => this.download() };
      element.addEventListener("click", (event) => actions[event.target.dataset.do]?.());
    }

    save() {
      const code = this.editor.value;
      window.relmoStored((storage) => (code === this.template ? storage.removeItem(this.key) : storage.setItem(this.key, code)));
      if (code !== this.template) this.offerUndo(null);
    }

    /** Go back to the starting code. Until the next edit, the same button brings the reader's code back. */
    reset() {
      const [code, before] = [this.editor.value, this.before];
      if (!before && code === this.template) return;
      if (running === this) this.stop();
      this.editor.value = before ?? this.template;
      this.save();
      this.offerUndo(before ? null : code);
      this.clear("");
    }

    /** @param {string | null} code */
    offerUndo(code) {
      this.before = code;
      this.element.querySelector("[data-do=reset]").textContent = code ? "Undo the reset" : "Reset";
    }

    /** @param {string} message */
    clear(message) {
      delete this.output.dataset.correct;
      this.output.textContent = message;
      this.printed.textContent = "";
      this.printed.hidden = true;
      this.element.querySelector(".relmo-sketches").replaceChildren();
    }

    run() {
      running?.stop();
      this.clear(obstacle() || (worker ? "Running…" : "Fetching Python. That is needed only once."));
      if (obstacle()) return;
      running = this;
      this.button.textContent = "Stop";
      worker ??= new Worker(`${siteRoot()}_static/python-worker.js`, { type: "module" });
      worker.onmessage = ({ data }) => this.receive(data);
      worker.onerror = () => this.receive({ failed: "its script could not be loaded" });
      worker.postMessage({ root: siteRoot(), wheels: window.relmoRuntime.wheels, code: this.editor.value, id: this.id });
    }

    /** Only ending the worker can stop a loop. The next Run starts another, from the browser's cache. */
    stop(message = "Stopped.") {
      worker.onmessage = worker.onerror = null;
      worker.terminate();
      worker = null;
      this.finish(message);
    }

    /** @param {string} message */
    finish(message) {
      running = null;
      this.button.textContent = "Run";
      this.progress.hidden = true;
      this.output.textContent = message;
    }

    /** @param {string} text */
    print(text) {
      this.printed.append(text);
      this.printed.hidden = false;
      this.printed.tabIndex = 0; // it scrolls
    }

    /** @param {{loaded?: number, running?: boolean, printed?: string, failed?: string, result?: object}} news */
    receive({ loaded, running: started, printed, failed, result }) {
      if (loaded) {
        this.progress.hidden = false;
        this.progress.value = Math.min(loaded / window.relmoRuntime.bytes, 0.95);
        if (loaded === Infinity) this.output.textContent = "Starting Python…";
      }
      if (started) [this.progress.hidden, this.output.textContent] = [true, "Running…"];
      if (printed) this.print(printed);
      if (failed) this.stop(`Python failed: ${failed}. Check your connection and run it again, or download the notebook.`);
      if (!result) return;
      this.finish(result.message);
      if (result.traceback) {
        this.print(result.traceback);
        this.printed.scrollTop = this.printed.scrollHeight;
      }
      if ("correct" in result) this.output.dataset.correct = result.correct;
      if (result.correct) window.relmoSolved(this.id);
      const sketches = this.element.querySelector(".relmo-sketches");
      sketches.replaceChildren(...(result.sketch ?? []).map((panel) => window.relmoSketch(panel, Math.min(sketches.clientWidth, 560))));
    }

    download() {
      const install = document.querySelector(".relmo-install code")?.textContent ?? "";
      const sources = [`# If relmo is not installed, remove the # from the next line.\n# ${install}`, this.editor.value];
      if (this.id) {
        sources.splice(1, 0, `from relmo.course import problem\n\ntask = problem("${this.id}")\ntask`);
        sources.push("task.check(answer)");
      }
      sources[0] += "\nimport numpy as np\n\nimport relmo";
      const cells = sources.map((source, k) => ({ cell_type: "code", id: `cell-${k}`, metadata: {}, execution_count: null, outputs: [], source }));
      const metadata = { kernelspec: { display_name: "Python 3", language: "python", name: "python3" } };
      const file = new Blob([JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }, null, 1)], { type: "application/x-ipynb+json" });
      Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${this.id || "scratch"}.ipynb` }).click();
    }
  }

  /** Open a flight's script in a workbench under its figure. @param {HTMLElement} flight @param {string} script */
  window.relmoEditScript = async (flight, script) => {
    if (!window.relmoEditor && window.relmoRuntime.wheels.length) {
      await new Promise((settle) => {
        const source = { src: `${siteRoot()}_python/editor.js`, onload: settle, onerror: settle };
        document.head.append(Object.assign(document.createElement("script"), source));
      });
    }
    if (!flight.workbench) {
      const element = Object.assign(document.createElement("div"), { className: "relmo-workbench", innerHTML: "<pre></pre>" });
      element.dataset.name = `the flight ${flight.closest("figure").id}`.trim();
      element.firstChild.textContent = script;
      flight.closest("figure").after(element);
      flight.workbench = new Workbench(element);
    }
    flight.workbench.template = script;
    flight.workbench.offerUndo(null);
    flight.workbench.reset();
    flight.workbench.element.querySelector("[role=textbox], textarea").focus();
  };

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".relmo-workbench").forEach((element) => new Workbench(element));
    window.relmoSolved();
  });
})();
