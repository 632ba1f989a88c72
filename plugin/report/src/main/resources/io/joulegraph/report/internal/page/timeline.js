// A track for each device: its streams, then its power.

/** Browsers refuse a canvas much taller than this many devices need. */
const MOST_TRACKS = 64;

/**
 * Where each heading, lane and power curve goes.
 * @type {(tracks: any[]) => any[]}
 */
function timelineRows(tracks) {
  const rows = tracks.flatMap((track) => [
    { track, height: 22 },
    ...track.lanes.slice(0, 8).map((/** @type {any} */ lane, /** @type {number} */ index) => ({ track, lane, height: index === 0 ? 22 : lane.detail || tracks.length < 3 ? 16 : 10 })),
    { track, power: meanPower(track), height: tracks.length > 2 ? 36 : 80 },
  ]);
  let top = 0;
  return rows.map((row) => ({ ...row, top: (top += row.height + 2) - row.height - 2 }));
}

/** @type {(data: Data) => Child} */
function timelineView({ views: { timeline } }) {
  if (!(timeline?.time_s > 0)) return null;
  /** @type {any[]} */
  const tracks = timeline.tracks.slice(0, MOST_TRACKS);
  const rows = timelineRows(tracks);
  const height = rows[rows.length - 1].top + rows[rows.length - 1].height + 2;
  const ceiling = d3.nice(0, d3.max(tracks, (/** @type {any} */ track) => Math.max(d3.max(track.power_w), 1.1 * (track.limit_w ?? 0))) || 1, 10)[1];
  const ruler = el('div');
  const canvas = el('canvas', { role: 'img', ariaLabel: 'Tasks and power over time', ...tipped(describe) });
  const holder = el('div.timeline', {}, canvas);
  const whole = d3.scaleLinear().domain([0, timeline.time_s]);
  let x = whole;
  const zoom = d3.zoom().scaleExtent([1, 1e6])
    .filter((/** @type {any} */ event) => (event.type === 'wheel' ? event.ctrlKey || event.metaKey : event.type !== 'touchstart' || event.touches.length > 1))
    .on('zoom', (/** @type {any} */ event) => draw(event.transform));

  /** @type {(transform: any) => void} */
  function draw(transform) {
    x = transform.rescaleX(whole);
    const [left, right] = x.range();
    const ratio = Math.min(devicePixelRatio, 2);
    Object.assign(canvas, { width: right * ratio, height: height * ratio, style: `width: ${right}px; height: ${height}px` });
    const context = canvas.getContext('2d');
    const style = getComputedStyle(canvas);
    const paints = new Map();
    const paint = (/** @type {string} */ name) => paints.get(name) ?? paints.set(name, style.getPropertyValue(`--${name}`)).get(name);
    const brush = { context, x, texts: timeline.texts, paint };
    context.scale(ratio, ratio);
    context.textBaseline = 'middle';
    for (const row of rows) {
      const { track, lane, power } = row;
      context.font = `${lane || power ? '11px' : '600 12px'} system-ui, sans-serif`;
      context.fillStyle = paint(lane || power ? 'faint' : 'ink');
      if (lane) {
        context.fillText(fitted(context, [lane.name, ...d3.range(20, 0, -1).map((length) => `${lane.name.slice(0, length)}…`)], left - 4), 0, row.top + row.height / 2);
        paintLane(brush, lane, row.top, row.height);
      } else if (power) {
        context.fillText(`0–${tickLabel('W')(ceiling, 0, [ceiling])}`, 0, row.top + row.height / 2);
        paintPower(brush, row, ceiling);
      } else {
        const mean = scaled(meanPowers.get(track), 'W');
        context.fillText(printable(`${track.name} · ${track.replicas > 1 ? `each of ${track.replicas} GPUs · ` : ''}mean ${mean}`), 0, row.top + 14);
      }
    }
    const ticks = x.ticks(Math.max(2, (right - left) / 120)).filter((/** @type {number} */ tick) => x(tick) < right - 24);
    d3.select(fill(ruler)).append('svg').attr('width', right).attr('height', 22).append('g').attr('class', 'axis').attr('transform', 'translate(0,21)')
      .call(d3.axisTop(x).tickValues(ticks).tickFormat((/** @type {number} */ tick) => tickLabel('s')(tick, 0, ticks)));
  }

  /** @type {(event: MouseEvent) => (string | false)[]} */
  function describe(event) {
    const [left, top] = d3.pointer(event, canvas);
    const { track, lane, power } = rows.find((row) => top < row.top + row.height + 1) ?? {};
    const time = x.invert(left);
    if (left < x.range()[0]) return lane ? [lane.name] : [];
    if (power) return [scaled(power(time, x.invert(left + 1)), 'W'), `at ${seconds(time)}`, track.limit_w && `limit ${scaled(track.limit_w, 'W')}`];
    const index = lane ? d3.bisectRight(lane.end_s, time) : -1;
    if (!(lane?.start_s[index] <= x.invert(left + 1))) return [];
    return [
      timeline.texts[lane.names[index]],
      `${seconds(lane.end_s[index] - lane.start_s[index])} from ${seconds(lane.start_s[index])}`,
      `${joules(lane.energy_j[index])}${track.replicas > 1 ? ' on each GPU' : ''}`,
    ];
  }

  const meanPowers = new Map(rows.filter((row) => row.power).map((row) => [row.track, row.power(0, timeline.time_s)]));
  responsive(holder, (width) => {
    whole.range([width < 600 ? 66 : 124, width]);
    const extent = whole.range().map((/** @type {number} */ end) => [end, 0]);
    d3.select(canvas).call(zoom.extent(extent).translateExtent(extent)).call(zoom.transform, d3.zoomIdentity);
  });
  const scaleBy = (/** @type {string} */ label, /** @type {number} */ factor) =>
    el('button.small', { onclick: () => d3.select(canvas).call(zoom.scaleBy, factor) }, label);
  const kinds = (/** @type {boolean} */ detail) => tracks.flatMap((track) => track.lanes).filter((lane) => lane.detail === detail)
    .flatMap((lane) => [...new Set(lane.kinds)]).map((index) => timeline.texts[index]);
  const titled = (/** @type {string} */ title, /** @type {boolean} */ detail) => el('div.legend', {}, el('span.faint', {}, title), legend(kinds(detail)));
  const legends = kinds(true).length > 0 ? el('div', {}, titled('Tasks', false), titled('Kernels', true)) : legend(kinds(false));
  const hidden = timeline.tracks.length > MOST_TRACKS || tracks.some((track) => track.lanes.length > 8);
  return section('timeline', 'Timeline',
    ['Gaps are idle time, and rows of one device overlap. Drag to pan; Ctrl and the wheel, or a double click, zoom.',
      tracks[0].limit_w && 'The dashed line is the power limit, which holds on average.',
      hidden && `At most ${MOST_TRACKS} devices and 8 streams of each are drawn; --trace writes all.`,
      ...timeline.notes].filter(Boolean).join(' '),
    el('div.controls', {}, legends, el('div', {}, scaleBy('Zoom in', 3), ' ', scaleBy('Zoom out', 1 / 3), ' ', scaleBy('All', 0))),
    el('div', {}, ruler, holder));
}
