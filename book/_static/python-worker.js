// Runs Python for the workbenches, off the page's own thread. Nothing is judged here: relmo.course.workbench does that.
"use strict";

/** @type {Promise<(code: string, id: string, show: (text: string) => void) => string>} */
let ready;

/** Fetch Pyodide and the wheels, and report each piece as it comes. @param {string} root @param {string[]} wheels */
async function start(root, wheels) {
  const usual = self.fetch;
  let loaded = 0;
  self.fetch = async (...request) => {
    const response = await usual(...request);
    if (!response.ok) {
      postMessage({ failed: `${response.url} gave error ${response.status}` });
      throw new Error(response.statusText);
    }
    const counter = new TransformStream({
      transform(chunk, stream) {
        postMessage({ loaded: (loaded += chunk.length) });
        stream.enqueue(chunk);
      },
    });
    return new Response(response.body.pipeThrough(counter), response);
  };
  const archives = Promise.all(wheels.map(async (name) => (await fetch(root + name, { cache: "no-cache" })).arrayBuffer()));
  const { loadPyodide } = await import(`${root}_python/pyodide.mjs`);
  const pyodide = await loadPyodide({ indexURL: `${root}_python/` });
  postMessage({ loaded: Infinity });
  self.fetch = usual;
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const archive of await archives) pyodide.unpackArchive(archive, "wheel", { extractDir });
  return pyodide.pyimport("relmo.course.workbench").run;
}

self.onmessage = async ({ data: { root, wheels, code, id } }) => {
  try {
    const run = await (ready ??= start(root, wheels));
    postMessage({ running: true });
    postMessage({ result: JSON.parse(run(code, id, (printed) => postMessage({ printed }))) });
  } catch (error) {
    postMessage({ failed: String(error).trim().split("\n").at(-1) });
  }
};
