// Reads a number as a person types it. Ambiguous input, such as 1,234, is refused with the reason.
"use strict";

/** @type {(typed: string, unit: string) => {value: number} | {fault: string}} */
window.relmoReadNumber = (() => {
  const NUMBER = /^([+-]?) ?([\d.,' ]*\d[.,]?)(?: ?(?:e ?|[x×*·] ?10 ?(?:\^|\*\*) ?)\(?([+-]? ?\d+)\)?)? ?(.*)$/;

  /** @param {string} text */
  function tidy(text) {
    return text
      .replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+/g, "^$&")
      .replace(/[º˚]/g, "°")
      .normalize("NFKC")
      .replace(/[−–—‐‑]/g, "-")
      .replace(/’/g, "'")
      .replace(/⁄/g, "/")
      .replace(/[\u200b-\u200f\ufeff]/g, "")
      .replace(/\s+/g, " ")
      .trim()
      .toLowerCase();
  }

  /** @type {Record<string, [size: number, kind: string]>} */
  const UNITS = {
    km: [1e3, "length"], m: [1, "length"], cm: [1e-2, "length"], mm: [1e-3, "length"], um: [1e-6, "length"],
    ms: [1e-3, "time"], s: [1, "time"], min: [60, "time"], h: [3600, "time"], d: [86400, "time"],
    rad: [1, "angle"], mrad: [1e-3, "angle"], deg: [Math.PI / 180, "angle"], "%": [0.01, ""],
  };

  /**
   * A unit's size, and its dimensions as text. A word that is not in `UNITS` is a dimension of its own.
   * @param {string} text @returns {[number, string]}
   */
  function measure(text) {
    const spelt = tidy(text)
      .replace(/°|degrees?/g, "deg")
      .replace(/per ?cent/g, "%")
      .replace(/kilo-?(?=met)/g, "k")
      .replace(/centi-?/g, "c")
      .replace(/milli-?/g, "m")
      .replace(/micro-?|μ/g, "u")
      .replace(/radians?/g, "rad")
      .replace(/minutes?|mins/g, "min")
      .replace(/seconds?|secs?/g, "s")
      .replace(/hours?|hrs?/g, "h")
      .replace(/met(re|er)s?/g, "m")
      .replace(/days?/g, "d")
      .replace(/(orbit|rev|time)s/g, "$1")
      .replace(/(^| )per /g, "/")
      .replace(/ squared/g, "2")
      .replace(/\b([kcm]?m)(s\^?\(?-\d)/, "$1 $2") // ms^-1 is metres per second
      .replace(/^1 ?\/|\.$|[()^]|\*\*/g, (found) => (found.endsWith("/") ? "/" : ""));
    let size = 1;
    const powers = {};
    const rest = spelt.replace(/(\/?) ?([a-z%]+)(-?\d)?/g, (_, over, name, digits = "1") => {
      const [[each, kind], power] = [Object.hasOwn(UNITS, name) ? UNITS[name] : [1, name], over ? -digits : Number(digits)];
      size *= each ** power;
      if (kind) powers[kind] = (powers[kind] ?? 0) + power;
      return "";
    });
    return [size, Object.entries(powers).sort().join() + rest.replace(/[ ·*.]/g, "")];
  }

  /**
   * Digits with a decimal point and no grouping, or null if the separators fit no known convention.
   * @param {string} digits
   */
  function ungrouped(digits) {
    const marks = digits.match(/[.,]/g) ?? [];
    const last = marks.at(-1);
    const decimal = marks.filter((mark) => mark === last).length === 1;
    const at = decimal ? digits.lastIndexOf(last) : digits.length;
    const [whole, fraction] = [digits.slice(0, at), digits.slice(at + 1)];
    const fine = /^(\d*|[1-9]\d{0,2}([.,' ])\d{3}(\2\d{3})*)$/.test(whole) && /^(\d{3} )*\d*$/.test(fraction);
    return fine ? `${whole.replace(/\D/g, "")}.${fraction.replace(/ /g, "")}` : null;
  }

  /**
   * The number or multiple of π at the start of some text, and what follows it.
   * @param {string} text @returns {{value: number, rest: string, ambiguous?: string} | null}
   */
  function leading(text) {
    const [, sign, digits, exponent, rest] = NUMBER.exec(text.replace(/^([+-]?) ?(?=π|pi\b)/, (_, sign) => `${sign}1`)) ?? [];
    const plain = digits && ungrouped(digits);
    if (!plain) return null;
    const [pi] = /^[*×·]? ?(?:π|pi(?![a-z])) ?/.exec(rest) ?? [""];
    const value = Number(`${sign}${plain}e${(exponent ?? "0").replace(" ", "")}`) * (pi ? Math.PI : 1);
    return { value, rest: rest.slice(pi.length), pi, ambiguous: !exponent && /^[1-9]\d{0,2},\d{3}$/.test(digits) && digits };
  }

  return function read(typed, unit) {
    const text = tidy(typed).replace(/^(?:[≈~≃=]|about|approx\.?) ?/, "");
    if (!text) return { fault: "This box is empty. Type a number in it." };
    const quoted = `“${typed.trim().slice(0, 40)}”`;
    const unreadable = { fault: `${quoted} cannot be read as one number. Type it like 12.3, −0.45, 1.2e-3 or 3π/4.` };
    const top = leading(text);
    if (!top) return unreadable;
    const [over] = /^(?:\/|in\b) ?(?=[\d.π]|pi\b)/.exec(top.rest) ?? [];
    const bottom = over ? leading(top.rest.slice(over.length)) : { value: 1, rest: top.rest };
    if (!bottom) return unreadable;
    if (bottom.pi && bottom.value !== Math.PI) {
      return { fault: `${quoted} is ambiguous: is π above the line or below it? Write it like 3π/4, or as a decimal.` };
    }
    // Nobody writes odds with a decimal comma, so the one in 1/66,700 separates thousands.
    if (bottom.ambiguous && top.value === 1) [bottom.value, bottom.ambiguous] = [Number(bottom.ambiguous.replace(",", "")), ""];
    const digits = top.ambiguous || bottom.ambiguous;
    if (digits) {
      const ways = `${digits.replace(",", ".")} or ${digits.replace(",", "")}`;
      return { fault: `${quoted} is ambiguous: it could be ${ways}. Type the one that you mean.` };
    }
    const value = top.value / bottom.value;
    if (!(Math.abs(value) < 1e100)) return unreadable;
    if (!bottom.rest) {
      const inRadians = (top.pi || bottom.pi) && measure(unit)[1].includes("angle") && !unit.includes("rad");
      return inRadians ? { fault: `${quoted} looks like radians. Give the number in ${unit}, or add the unit that you mean.` } : { value };
    }
    const [[size, kind], [wantedSize, wantedKind]] = [measure(bottom.rest), measure(unit)];
    if (kind === wantedKind && /[a-z°%]/.test(bottom.rest)) {
      return { value: size === wantedSize ? value : Number(((value * size) / wantedSize).toPrecision(14)) };
    }
    if (!/^[a-z°µμ%]/.test(bottom.rest) || /^(e|pi|x)\b/.test(bottom.rest)) return unreadable;
    return { fault: `${quoted} has another unit. Give ${unit ? `the number in ${unit}` : "a plain number"}.` };
  };
})();
