// What the charts share: colours, legends, bars and axes.

const HUES = new Map(Object.entries({
  forward: 'teal', backward: 'purple', 'weight gradients': 'green', compute: 'blue',
  'matrix product': 'blue', convolution: 'teal', attention: 'purple', 'row reduction': 'green', streaming: 'yellow',
  communication: 'orange', network: 'orange', 'other streams': 'orange', idle: 'grey', optimizer: 'pink', transition: 'pink', static: 'teal', dynamic: 'purple',
  measured: 'green', interpolated: 'teal', fitted: 'blue', datasheet: 'yellow',
}));
const spareHue = d3.scaleOrdinal(['teal', 'purple', 'green', 'yellow', 'blue', 'pink']);

/** @type {(kind: string) => string} */
const hue = (kind) => HUES.get(kind) ?? spareHue(kind);

/** @type {(kind: string) => string} */
const colour = (kind) => `var(--${hue(kind)})`;

/** Parts of a bar keep its order; others have one order in every view. @type {(kinds: string[], keep: unknown) => string[]} */
const inLegendOrder = (kinds, keep) => (keep ? kinds : [...new Set([...[...HUES.keys()].filter((kind) => kinds.includes(kind)), ...kinds])]);

/** @type {(kinds: Iterable<string>, detail?: (kind: string) => string) => HTMLElement} */
const legend = (kinds, detail) =>
  el('div.legend', {}, inLegendOrder([...new Set(kinds)], detail).map((kind) =>
    el('span', {}, el('i', { style: `background: ${colour(kind)}` }), kind, detail && el('span.faint', {}, ` ${detail(kind)}`))));

/**
 * One bar of parts, with their figures beneath.
 * @type {(title: string, parts: Map<string, number>) => HTMLElement}
 */
function shareBar(title, parts) {
  const whole = d3.sum(parts.values());
  const figure = (/** @type {string} */ kind) => `${joules(parts.get(kind) ?? 0)} · ${percent(parts.get(kind) ?? 0, whole)}`;
  return el('div.stack.tight', {}, el('h3', {}, title),
    el('div.bar', {}, [...parts].map(([kind, energy]) =>
      energy > 0 && el('div', { style: `flex: ${(100 * energy) / whole}; background: ${colour(kind)}`, ...tipped(() => [kind, figure(kind)]) }))),
    legend(parts.keys(), figure));
}

/**
 * A value inside its interval, on a line that spans the domain and has a mark at zero or at a limit.
 * @type {(value: number, interval: number[], domain: number[], mark?: number) => HTMLElement}
 */
function rangePlot(value, [low, high], domain, mark) {
  const x = d3.scaleLinear(domain, [0, 100]);
  return el('div.range', {}, el('i.track'),
    mark !== undefined && el('i.mark', { style: `left: ${x(mark)}%` }),
    el('i.spread', { style: `left: ${x(low)}%; width: ${x(high) - x(low)}%` }),
    el('i.point', { style: `left: ${x(value)}%` }));
}

/** @typedef {{scale: any, title: string, unit: string}} Axis */

/**
 * Replaces the holder's content with gridded axes, sets the scales' ranges and returns the SVG.
 * @type {(holder: HTMLElement, width: number, x: Axis, y: Axis) => any}
 */
function axes(holder, width, x, y) {
  const box = { left: 62, right: width - 22, top: 24, bottom: 280 };
  const svg = d3.select(fill(holder)).append('svg').attr('width', width).attr('height', box.bottom + 40)
    .attr('role', 'img').attr('aria-label', `${y.title} against ${x.title}`);
  x.scale.range([box.left, box.right]);
  y.scale.range([box.bottom, box.top]);
  const ticked = (/** @type {any} */ axis, /** @type {Axis} */ { scale, unit }, /** @type {number} */ most) => {
    const ticks = scale.base ? logTicks(scale.domain(), most) : scale.ticks(most);
    return axis.tickValues(ticks).tickPadding(6).tickFormat((/** @type {number} */ value) => tickLabel(unit)(value, 0, ticks));
  };
  svg.append('g').attr('class', 'axis').attr('transform', `translate(0,${box.bottom})`)
    .call(ticked(d3.axisBottom(x.scale), x, Math.max(2, width / 110)).tickSize(box.top - box.bottom));
  svg.append('g').attr('class', 'axis').attr('transform', `translate(${box.left},0)`)
    .call(ticked(d3.axisLeft(y.scale), y, 6).tickSize(box.left - box.right));
  svg.append('text').attr('x', box.right).attr('y', box.bottom + 36).attr('text-anchor', 'end').text(`${x.title} →`);
  svg.append('text').attr('y', 12).text(`↑ ${y.title}`);
  return svg;
}

/** @type {(domain: number[], most: number) => number[]} */
function logTicks([low, high], most) {
  const decades = Math.log10(high / low);
  const steps = decades * 3 <= most + 1 ? [1, 2, 5] : decades * 2 <= most + 1 ? [1, 3] : [1];
  return d3.range(Math.floor(Math.log10(low)), Math.log10(high), Math.max(1, Math.round(decades / most)))
    .flatMap((/** @type {number} */ power) => steps.map((step) => Number(`${step}e${power}`)))
    .filter((/** @type {number} */ tick) => tick >= low && tick <= high);
}
