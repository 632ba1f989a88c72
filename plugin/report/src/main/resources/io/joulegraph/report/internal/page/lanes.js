// Paints the rows of a timeline on a canvas. The work follows the pixels, not the number of spans.

/**
 * @typedef {object} Brush
 * @property {CanvasRenderingContext2D} context
 * @property {any} x seconds to pixels, over what is in view
 * @property {string[]} texts
 * @property {(name: string) => string} paint the value of a colour of the theme
 */

/** @type {(brush: Brush, lane: any, top: number, height: number) => void} */
function paintLane({ context, x, texts, paint }, lane, top, height) {
  const [left, right] = x.range();
  context.fillStyle = paint('wash');
  context.fillRect(left, top, right - left, height);
  for (let pixel = left; pixel < right; ) {
    // A pixel shows the span at its middle, so a crowd of short ones is sampled by time.
    const index = d3.bisectRight(lane.end_s, x.invert(pixel + 0.5));
    if (index === lane.end_s.length) return;
    const [start, end] = [Math.max(pixel, Math.floor(x(lane.start_s[index]))), Math.min(right, x(lane.end_s[index]))];
    if (start >= right) return;
    const width = Math.max(1, Math.round(end) - start);
    context.fillStyle = paint(hue(texts[lane.kinds[index]]));
    context.fillRect(start, top, width > 4 ? width - 1 : width, height);
    if (width > 22 && height > 12) {
      const name = texts[lane.names[index]];
      context.fillStyle = paint('on-mark');
      context.fillText(fitted(context, [name, name.split('/').slice(-2).join('/'), name.split('/').pop() ?? ''], width - 6), start + 3, top + height / 2);
    }
    pixel = start + width;
  }
}

/** The first of the texts that fits. @type {(context: CanvasRenderingContext2D, texts: string[], width: number) => string} */
const fitted = (context, texts, width) => texts.map(printable).find((text) => context.measureText(text).width <= width) ?? '';

/**
 * The mean draw of a track between two instants.
 * @type {(track: any) => (from: number, to: number) => number}
 */
function meanPower({ step_s: steps, power_w: watts }) {
  const before = d3.cumsum(steps, (/** @type {number} */ step, /** @type {number} */ index) => (index ? watts[index - 1] * (step - steps[index - 1]) : 0));
  const energy = (/** @type {number} */ time) => {
    const index = Math.max(0, d3.bisectRight(steps, time) - 1);
    return before[index] + watts[index] * (time - steps[index]);
  };
  return (from, to) => (energy(to) - energy(from)) / (to - from);
}

/** @type {(brush: Brush, row: any, ceiling: number) => void} */
function paintPower({ context, x, paint }, { track, power, top, height }, ceiling) {
  const [left, right] = x.range();
  const y = d3.scaleLinear([0, ceiling], [top + height, top]).clamp(true);
  const curve = d3.range(left, right).map((/** @type {number} */ pixel) => [pixel + 0.5, y(power(x.invert(pixel), x.invert(pixel + 1)))]);
  context.fillStyle = context.strokeStyle = paint('accent');
  context.beginPath();
  d3.area().y0(y(0)).context(context)(curve);
  context.globalAlpha = 0.2;
  context.fill();
  context.globalAlpha = 1;
  context.beginPath();
  d3.line().context(context)(curve);
  context.stroke();
  if (track.limit_w) {
    context.strokeStyle = paint('faint');
    context.setLineDash([3, 3]);
    context.beginPath();
    d3.line().context(context)([left, right].map((end) => [end, Math.round(y(track.limit_w)) + 0.5]));
    context.stroke();
    context.setLineDash([]);
  }
}
