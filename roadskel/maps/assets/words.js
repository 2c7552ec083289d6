// Numbers as words, and elements whose text is only ever text.

const SHARE_WORDS = { "2/3": "two thirds", "1/2": "half", "3/4": "three quarters", "1/3": "third" };

const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/** The size and the name of the unit in which people give the length of a trip. */
const largerUnit = (unit) => ({ s: [60, "minutes"], m: [1000, "km"] })[unit] ?? [1, unit];

function percent(share) {
  if (share && Math.abs(share) < 0.001) return "under 0.1%";
  return `${number(100 * share, Math.abs(share) < 0.1 ? 1 : 0)}%`;
}

/** Rounded as a person would: free-flow times are not known to the second. */
function amount(value, unit) {
  if (unit === "s" && value >= 59.5) {
    const step = value < 120 ? 5 : value < 600 ? 10 : value < 1200 ? 30 : 60, seconds = Math.round(value / step) * step;
    return `${number(Math.floor(seconds / 60))} min${seconds % 60 ? ` ${seconds % 60} s` : ""}`;
  }
  if (unit === "m" && value >= 995) return `${number(value / 1000, value < 1e4 ? 1 : 0)} km`;
  if (unit === "m" && value >= 100) return `${number(Math.round(value / 10) * 10)} m`;
  if (unit === "s" || unit === "m") return `${number(value, value < 1 ? 2 : value < 10 ? 1 : 0)} ${unit}`;
  return unit === "hops" ? counted(value, "junction").replace(/^[\d,]+/, number(value, 1)) : `${number(value, 3)} ${unit}`.trim();
}

/** @param {number[]} alpha */
function keptWords([numerator, denominator]) {
  const whole = numerator + denominator;
  return SHARE_WORDS[`${denominator}/${whole}`] ?? percent(denominator / whole);
}

/** A new element. Children that are strings become text nodes, never markup. */
function make(tag, attributes = {}, ...children) {
  const isDrawing = ["svg", "path", "line", "text", "circle"].includes(tag);
  const element = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const byId = (id) => document.getElementById(id);
const control = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** The least of a unit's round amounts that is at least `rough`. */
function roundStep(rough, unit) {
  const clock = unit === "s" ? [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600] : [];
  const power = Math.floor(Math.log10(rough));
  const steps = [...(rough >= 1 ? clock : []), ...[1, 2, 5, 10].map((lead) => Number(`${lead}e${power}`))];
  return Math.max(steps.find((step) => step >= rough), unit === "hops" ? 1 : 0);
}
