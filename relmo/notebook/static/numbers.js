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

  /** One spelling for each unit. @param {string} text */
  function unitOf(text) {
    return tidy(text)
      .replace(/°|degrees?/g, "deg")
      .replace(/radians?/g, "rad")
      .replace(/minutes?|mins/g, "min")
      .replace(/seconds?|secs?/g, "s")
      .replace(/hours?|hrs?/g, "h")
      .replace(/kilomet(re|er)s?/g, "km")
      .replace(/met(re|er)s?/g, "m")
      .replace(/(day|orbit)s/g, "$1")
      .replace(/ per /g, "/")
      .replace(/[ ·]([a-z]+)\^?-(\d)$/, "/$1$2")
      .replace(/[\s^*]|1$|\.$/g, "");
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

  return function read(typed, unit) {
    const text = tidy(typed);
    if (!text) return { fault: "This box is empty. Type a number in it." };
    const quoted = `“${typed.trim().slice(0, 40)}”`;
    const unreadable = { fault: `${quoted} cannot be read as one number. Type it like 12.3, −0.45 or 1.2e-3.` };
    const [, sign, digits, exponent, rest] = NUMBER.exec(text) ?? [];
    const plain = digits && ungrouped(digits);
    if (!plain) return unreadable;
    if (!exponent && /^[1-9]\d{0,2},\d{3}$/.test(digits)) {
      const ways = `${digits.replace(",", ".")} or ${digits.replace(",", "")}`;
      return { fault: `${quoted} is ambiguous: it could be ${ways}. Type the one that you mean.` };
    }
    const [, divisor = "1", after] = /^(?:\/ ?(\d+)(?![\d.,]))? ?(.*)$/.exec(rest);
    const value = Number(`${sign}${plain}e${(exponent ?? "0").replace(" ", "")}`) / Number(divisor);
    if (!(Math.abs(value) < 1e100)) return unreadable;
    if (!after || (unit && unitOf(after) === unitOf(unit))) return { value };
    if (!/^[a-z°µμ%]/.test(after) || /^(e|pi|x)\b/.test(after)) return unreadable;
    return { fault: `${quoted} has another unit. Give ${unit ? `the number in ${unit}` : "a plain number"}.` };
  };
})();
