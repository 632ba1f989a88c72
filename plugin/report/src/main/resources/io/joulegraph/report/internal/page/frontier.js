// Energy against time, with the settings of the point that is picked.

/** @type {(data: Data) => Child} */
function frontierView({ result }) {
  if (!result.points?.length) return null;
  /** @type {any[]} */
  const points = result.points;
  const given = result.baseline?.time_s === undefined ? [] : [result.baseline];
  const baseline = given.filter((point) => !dwarfs(point, points));
  const isChosen = (/** @type {any} */ point) => point.time_s === result.chosen?.time_s && point.energy_j === result.chosen?.energy_j;
  let picked = points.find(isChosen) ?? d3.least(points, (/** @type {any} */ point) => point.energy_j);
  let mark = () => {};
  const settings = el('div.stack', { id: 'settings' });
  const pick = (/** @type {any} */ point) => {
    picked = point ?? picked;
    mark();
    fill(settings, pointSettings(picked, points.indexOf(picked), points.length));
  };
  const holder = el('div.pickable', {
    tabIndex: 0,
    onkeydown: (/** @type {KeyboardEvent} */ event) => pick(points[points.indexOf(picked) + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0)]),
  });

  responsive(holder, (width) => {
    const all = [...points, ...baseline, ...(result.alternatives ?? []).slice(0, 20)];
    const x = d3.scaleLinear().domain(padded(all.map((point) => point.time_s)));
    const y = d3.scaleLinear().domain(padded(all.flatMap((point) => [point.energy_j, ...(point.interval_j ?? [])])));
    const svg = axes(holder, width, { scale: x, title: 'time', unit: 's' }, { scale: y, title: 'energy', unit: 'J' });
    const at = (/** @type {any} */ point) => [x(point.time_s), y(point.energy_j)];
    const end = (/** @type {number} */ index) => (/** @type {any} */ point) => y(point.interval_j?.[index] ?? point.energy_j);
    svg.append('path').attr('class', 'band').attr('d', d3.area((/** @type {any} */ point) => x(point.time_s), end(0), end(1))(points));
    if (points.length === 1) {
      // A band over one point has no width.
      svg.append('rect').attr('class', 'band').attr('x', at(points[0])[0] - 8).attr('width', 16)
        .attr('y', end(1)(points[0])).attr('height', end(0)(points[0]) - end(1)(points[0]));
    }
    const dominated = (result.alternatives ?? []).filter((/** @type {any} */ each) => each.time_s <= x.domain()[1] && each.energy_j <= y.domain()[1]);
    svg.append('g').selectAll().data(dominated.map(at)).join('circle').attr('fill', 'var(--grey)')
      .attr('r', 2.5).attr('cx', ([left]) => left).attr('cy', ([, top]) => top);
    svg.append('path').attr('class', 'line').attr('d', d3.line()(points.map(at)));
    svg.append('g').selectAll().data(points.map(at)).join('circle').attr('class', 'option')
      .attr('r', points.length > 60 ? 2.5 : 4.5).attr('cx', ([left]) => left).attr('cy', ([, top]) => top);
    for (const [left, top] of baseline.map(at)) {
      svg.append('path').attr('d', d3.symbol(d3.symbolDiamond, 60)).attr('fill', 'var(--orange)').attr('transform', `translate(${left},${top})`);
      svg.append('text').attr('x', left).attr('y', top - 16).attr('text-anchor', left < width / 2 ? 'start' : 'end').text('as given');
    }
    const ring = svg.append('circle').attr('class', 'ring').attr('r', 8);
    mark = () => ring.attr('cx', at(picked)[0]).attr('cy', at(picked)[1]);
    const nearest = (/** @type {MouseEvent} */ event) => {
      const [left, top] = d3.pointer(event, svg.node());
      return d3.least(points, (/** @type {any} */ point) => Math.hypot(at(point)[0] - left, at(point)[1] - top));
    };
    Object.assign(holder, tipped((event) => [pointLabel(nearest(event))]), { onclick: (/** @type {MouseEvent} */ event) => pick(nearest(event)) });
    pick(picked);
  });

  const banded = points.some((point) => point.interval_j?.[1] > point.interval_j?.[0]);
  return section('frontier', 'Frontier',
    `Energy against time${result.per_sample ? ', per sample' : ''}. Click a point, or use the arrow keys, for its settings.` +
      (given.length > baseline.length ? ` As given, off the chart: ${pointLabel(given[0])}.` : '') +
      (result.alternatives ? ' Grey dots are other plans.' : '') +
      (banded ? ' The band is the interval of each total; errors are shared, so the shape is surer than the level.' : ''),
    result.cut_short && notice('undecided', 'The time limit ended the search early.', 'A longer one finds more.'),
    el('div.columns', {}, holder, settings));
}

/**
 * Whether a point lies so far off that the frontier would get less than a third of the chart's width.
 * @type {(point: any, frontier: any[]) => boolean}
 */
function dwarfs(point, frontier) {
  const [fastest, slowest] = d3.extent(frontier, (/** @type {any} */ each) => each.time_s);
  return frontier.length > 3 && Math.max(point.time_s - fastest, slowest - point.time_s) > 3 * (slowest - fastest);
}

/** @type {(values: number[]) => number[]} */
function padded(values) {
  const [low, high] = d3.extent(values);
  const margin = 0.07 * (high - low || high || 1);
  return [Math.max(0, low - margin), high + margin];
}

/** Neighbouring points need a fourth digit to be told apart. @type {(point: any) => string} */
const pointLabel = (point) => `${scaled(point.energy_j, 'J', 4)} in ${scaled(point.time_s, 's', 4)}`;

/** @type {(point: any, index: number, count: number) => Child} */
function pointSettings(point, index, count) {
  const range = point.interval_j && within(point.energy_j, point.interval_j, 'J').range;
  return [
    el('div', {}, el('h3', {}, `Point ${index + 1} of ${count}: ${pointLabel(point)}`),
      el('p.faint.small', {},
        range && `Interval ${range}. `,
        range && point.saving_interval_j && isBaseline(point) && 'It is the baseline. ',
        point.saving_interval_j && !isBaseline(point) &&
          `Saves ${saving(point).value}${saving(point).range && ` (${saving(point).range})`}: ${point.verdict}. `,
        point.gap > 0 && point.gap < 1 && `Within ${(100 * point.gap).toPrecision(2)}% of a lower bound.`)),
    el('div.scroll.short', {}, el('table', {}, Object.entries(point.choices ?? {}).map(([name, value]) =>
      el('tr', {}, el('td.name', {}, name), el('td', {}, String(value)))))),
  ];
}
