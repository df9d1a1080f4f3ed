// Fixes for the built site alone: accessibility labels, the install command, and keeping the reader's place.
"use strict";

// Names and roles that the theme and its extensions leave out or get wrong, for screen readers and voice control.
document.addEventListener("DOMContentLoaded", () => {
  const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);
  each(".bd-sidenav summary", (arrow) => arrow.setAttribute("aria-label", arrow.parentElement.querySelector("a").textContent));
  each("details.hide > summary, .search-button-field", (control) => control.removeAttribute("aria-label"));
  each(".citation", (entry) => entry.setAttribute("role", "listitem"));
  each(".bd-sidebar-primary", (sidebar) => {
    sidebar.setAttribute("role", "complementary");
    sidebar.setAttribute("aria-label", "Contents and search");
  });
});

// When the site is served over HTTP, pip can install the wheel from its URL, so drop the step that downloads it.
document.addEventListener("DOMContentLoaded", () => {
  const wheel = document.querySelector(".relmo-install a[href$='.whl']");
  if (wheel?.protocol.startsWith("http")) {
    document.querySelector(".relmo-install code").textContent = `%pip install ${wheel.href}`;
    document.querySelector(".relmo-install span").remove();
  }
});

// Typesetting changes the height of everything above a link's target. Go back to it, until the reader scrolls.
document.addEventListener("DOMContentLoaded", () => {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!target || performance.getEntriesByType("navigation")[0]?.type !== "navigate") return;
  const watcher = new ResizeObserver(() => target.scrollIntoView({ behavior: "instant" }));
  watcher.observe(document.querySelector("article"));
  for (const name of ["wheel", "pointerdown", "keydown", "hashchange"]) window.addEventListener(name, () => watcher.disconnect());
});

// A hint or solution that the reader opened is still open when they come back from the chapter.
document.addEventListener("DOMContentLoaded", () => {
  const folds = [...document.querySelectorAll(".relmo-problem details")];
  const key = `relmo-open:${location.pathname}`;
  const open = window.relmoStored(() => JSON.parse(sessionStorage.getItem(key))) ?? [];
  folds.forEach((fold, k) => {
    fold.open = Boolean(open[k]);
    fold.addEventListener("toggle", () => window.relmoStored(() => sessionStorage.setItem(key, JSON.stringify(folds.map((each) => each.open)))));
  });
});
