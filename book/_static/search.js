// The search page: numbered things are found by their numbers, and each result quotes its most telling passage.
/* global Search */
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const query = (new URLSearchParams(location.search).get("q") ?? "")
    .toLowerCase()
    .replace(/^\s*(fig|eq|prob)[a-z]*\.?\s*(?=[(\d])/, (_, short) => ({ fig: "figure ", eq: "equation ", prob: "problem " })[short])
    .replace(/[()]/g, "")
    .trim();
  const places = (window.relmoPlaces ?? []).filter(([words]) => words.includes(query));
  if (places.length) {
    // They go through Sphinx's own list, which shows its last entry first, so that its count includes them.
    const usual = Search._performSearch;
    const rows = places.map(([, title, address]) => [address.split(".html")[0], title, address.slice(address.indexOf("#")), null, 99, ""]);
    Search._performSearch = (...terms) => [...usual(...terms), ...rows.reverse()];
  }

  // A page's mathematics is still TeX when it is quoted.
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

  /** The sentences round the best match, from the passage that holds the most of the words. */
  Search.makeSearchSummary = (html, words, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    page.querySelectorAll("div.math, .relmo-display").forEach((equation) => equation.replaceWith(" … "));
    page.querySelectorAll(".math").forEach((maths) => maths.replaceWith(readable(maths.textContent)));
    page.querySelectorAll(".relmo-cockpit, .relmo-notebook, .relmo-scratch, .relmo-tag").forEach((part) => part.remove());
    const scope = page.getElementById(anchor?.slice(1))?.closest("section, figure, dl") ?? page.querySelector("article");
    const texts = [...(scope?.querySelectorAll("p, figcaption, dt, td") ?? [])].map((part) => {
      return `${part.textContent}${part.matches("dt") ? `: ${part.nextElementSibling?.textContent}` : ""}`.replace(/\s+/g, " ").trim();
    });
    const score = (text) => [query, ...words].filter((word) => text.toLowerCase().includes(word)).length + (text.length > 60) / 2;
    const best = texts.reduce((kept, text) => (score(text) > score(kept) ? text : kept), texts[0] ?? "");
    const at = [query, ...words].map((word) => best.toLowerCase().indexOf(word)).find((index) => index >= 0) ?? 0;
    const stop = best.lastIndexOf(". ", at);
    const passage = best.slice(stop < 0 ? 0 : stop + 2);
    const textContent = passage.length > 260 ? `${passage.slice(0, 260).replace(/\s\S*$/, "")} …` : passage;
    return Object.assign(document.createElement("p"), { className: "context", textContent });
  };
});
