// Moves the explorers on a built page. Every frame was drawn in Python; this only chooses one.
"use strict";

function startExplorer(explorer) {
  const { texts, pieces, frames } = JSON.parse(explorer.querySelector("script").textContent);
  const sliders = [...explorer.querySelectorAll("input[type=range]")];
  const picture = explorer.querySelector("svg .relmo-moving");
  const readout = explorer.querySelector(".relmo-readout.relmo-moving");

  function update() {
    let frame = 0; // the last slider varies fastest
    sliders.forEach((slider, k) => {
      const text = texts[k][slider.valueAsNumber];
      slider.setAttribute("aria-valuetext", text);
      slider.nextElementSibling.textContent = text;
      frame = frame * texts[k].length + slider.valueAsNumber;
    });
    const [words, ...fragments] = frames[frame].map((piece) => pieces[piece]);
    readout.innerHTML = words;
    picture.innerHTML = fragments.join("");
  }

  explorer.addEventListener("input", update);
  update();
  explorer.classList.add("relmo-ready");
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".relmo-explorer").forEach(startExplorer);
});
