// Fixes for the built site alone: accessibility labels, the install command, and mathematics in search results.
/* global Search */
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

document.addEventListener("DOMContentLoaded", () => {
  // When the site is served over HTTP, pip can install the wheel from its URL, so drop the step that downloads it.
  const wheel = document.querySelector("a[href$='.whl']");
  if (wheel?.protocol.startsWith("http")) {
    document.querySelector(".relmo-install code").textContent = `%pip install ${wheel.href}`;
    document.querySelector(".relmo-install span").remove();
  }

  // A search result quotes the page's source, where the mathematics is still TeX.
  if (typeof Search === "undefined") return;
  const names = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau upsilon phi chi psi omega";
  const symbols = { times: "×", cdot: "·", approx: "≈", pm: "±", le: "≤", ge: "≥", ne: "≠", to: "→", sqrt: "√", int: "∫", partial: "∂", infty: "∞", circ: "°" };
  names.split(" ").forEach((name, k) => {
    symbols[name] = String.fromCodePoint(0x3b1 + k);
    symbols[name[0].toUpperCase() + name.slice(1)] = String.fromCodePoint(0x391 + k);
  });
  const accents = { dot: "\u0307", ddot: "\u0308", tilde: "\u0303", hat: "\u0302", bar: "\u0304" };

  /** @param {string} tex */
  const readable = (tex) =>
    tex
      .replace(/\\(?:math[a-z]+|boldsymbol|text|left|right|[,;! ()])\s*/g, "")
      .replace(/\\[td]?frac\s*(\{[^{}]*\}|\w)\s*(\{[^{}]*\}|\w)/g, "$1/$2")
      .replace(/\\(?:var)?([A-Za-z]+)/g, (_, name) => (name in accents ? `\\${name}` : (symbols[name] ?? name)))
      .replace(/\\([a-z]+)\s*\{?\s*([^\s\\])/g, (_, name, letter) => letter + accents[name])
      .replace(/\^\{?([23])\}?(?![\d/])/g, (_, power) => (power === "2" ? "²" : "³"))
      .replace(/[{}\\_]/g, "");

  const usual = Search.htmlToText;
  Search.htmlToText = (html, ...rest) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    page.querySelectorAll("div.math, .relmo-display").forEach((equation) => equation.replaceWith(" … "));
    page.querySelectorAll(".math").forEach((maths) => maths.replaceWith(readable(maths.textContent)));
    page.querySelectorAll(".tag_hide-input .cell_input, .tag_hide-cell, .relmo-cockpit").forEach((part) => part.remove());
    return usual(page.documentElement.outerHTML, ...rest);
  };
});
