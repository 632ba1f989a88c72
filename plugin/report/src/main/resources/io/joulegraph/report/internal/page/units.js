// Quantities for people, by the same rules as on the terminal.

const PREFIXES = ['n', 'µ', 'm', '', 'k', 'M', 'G', 'T', 'P', 'E'];

/** @type {(value: number, unit: string, digits?: number) => string} */
function scaled(value, unit, digits = 3) {
  if (value === 0 || (unit === 'B' && value < 1000 && Number.isInteger(value))) return `${value} ${unit}`;
  const rounded = Number(value.toPrecision(digits));
  const exponent = Math.floor(Math.log10(Math.abs(rounded)));
  const step = clamp(Math.floor(exponent / 3), -3, unit === 's' ? 0 : 6);
  const decimals = clamp(digits - 1 - exponent + 3 * step, 0, 20);
  return `${(rounded / 10 ** (3 * step)).toFixed(decimals).replace('-', '−')} ${PREFIXES[step + 3]}${unit}`;
}

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** @type {(value: number) => string} */
const joules = (value) => scaled(value, 'J');

/** @type {(value: number) => string} */
const seconds = (value) => scaled(value, 's');

/** @type {(part: number, whole: number) => string} */
const percent = (part, whole) => `${(whole ? (100 * part) / whole : 0).toFixed(1).replace('-', '−')}%`;

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

/** Keeps the words on one line. @type {(text: string) => string} */
const unbroken = (text) => text.replaceAll(' ', '\u00a0');

/** @type {(level: number) => string} */
const confidenceLevel = (level) => `${Number((100 * level).toPrecision(6))}%`;

/**
 * One prefix and one decimal place for all three: that of the half-width's second digit, but with two to four digits.
 * @type {(value: number, interval: number[], unit: string) => {value: string, range: string}}
 */
function within(value, [low, high], unit) {
  const half = (high - low) / 2;
  if (!(half > 0)) return { value: scaled(value, unit, 4), range: '' };
  const first = Math.floor(Math.log10(Math.max(Math.abs(value), half)));
  const last = Math.max(first - 3, Math.floor(Math.log10(half)) - 1);
  const step = clamp(Math.floor(first / 3), -3, unit === 's' ? 0 : 6);
  const shown = (/** @type {number} */ each) =>
    `${(Math.round(each / 10 ** last) * 10 ** (last - 3 * step)).toFixed(clamp(3 * step - last, 0, 20)).replace('-', '−')} ${PREFIXES[step + 3]}${unit}`;
  return { value: shown(value), range: `${shown(low)} to ${shown(high)}` };
}

/**
 * Labels for an axis, with just the digits that tell neighbouring ticks apart.
 * @type {(unit: string) => (value: number, index: number, ticks: number[]) => string}
 */
const tickLabel = (unit) => (value, _, ticks) => {
  const label = (/** @type {number} */ each, /** @type {number} */ digits) => scaled(each, unit, digits).replace(/\.0+ |(\.\d*[1-9])0+ /, '$1 ');
  const digits = d3.range(1, 12).find((count) => ticks.every((each) => Math.abs(Number(each.toPrecision(count)) - each) <= 1e-12 * Math.abs(each)));
  return label(value, digits ?? 4);
};
