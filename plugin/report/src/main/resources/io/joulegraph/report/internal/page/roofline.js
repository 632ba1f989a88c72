// How near each kernel comes to the GPU's ceilings.

/** @type {(data: Data) => Child} */
function rooflineView({ views: { roofline } }) {
  /** @type {any[]} */
  const kernels = d3.sort(roofline?.kernels.filter((/** @type {any} */ each) => each.time_s > 0) ?? [], (/** @type {any} */ each) => -each.energy_j * each.count);
  if (kernels.length === 0) return null;
  const products = kernels.filter((each) => each.flops > 0 && each.bytes > 0);
  const others = kernels.filter((each) => each.flops === 0 && each.bytes >= 1000);
  const cached = kernels.length - products.length - others.length;
  const whole = d3.sum(kernels, (/** @type {any} */ each) => each.energy_j * each.count);
  const bandwidth = roofline.bytes_per_s;

  /** @type {(svg: any, some: any[], at: (kernel: any) => number[]) => void} */
  const dots = (svg, some, at) => svg.append('g').selectAll().data(some).join('circle').attr('class', 'kernel')
    .attr('cx', (/** @type {any} */ each) => at(each)[0]).attr('cy', (/** @type {any} */ each) => at(each)[1])
    .attr('r', (/** @type {any} */ each) => Math.max(3, 26 * Math.sqrt((each.energy_j * each.count) / whole)))
    .attr('fill', (/** @type {any} */ each) => colour(each.kind))
    .each((/** @type {any} */ each, /** @type {number} */ index, /** @type {any} */ circles) =>
      Object.assign(circles[index], tipped(() => kernelLines(each, whole))));

  /** @type {(holder: HTMLElement, width: number) => void} */
  function arithmetic(holder, width) {
    /** @type {number[]} */
    const peaks = roofline.ceilings.map((/** @type {any} */ each) => each.flops_per_s);
    const x = logScale([...products.map((each) => each.flops / each.bytes), d3.min(peaks) / bandwidth / 2, 4 * d3.max(peaks) / bandwidth]);
    const y = logScale([...products.map((each) => each.flops / each.time_s), ...peaks, x.domain()[0] * bandwidth]);
    const svg = axes(holder, width, { scale: x, title: 'FLOP per byte of memory traffic', unit: '' }, { scale: y, title: 'FLOP/s in products, convolutions and attention', unit: '' });
    const [left, right] = x.domain();
    for (const { precision, flops_per_s: peak } of roofline.ceilings) {
      roof(svg, [[x(left), y(left * bandwidth)], [x(peak / bandwidth), y(peak)], [x(right), y(peak)]], `${precision} ${scaled(peak, '')}`);
    }
    dots(svg, products, (each) => [x(each.flops / each.bytes), y(each.flops / each.time_s)]);
  }

  /** @type {(holder: HTMLElement, width: number) => void} */
  function traffic(holder, width) {
    const x = logScale(others.map((each) => each.bytes));
    const y = logScale([...others.map((each) => each.bytes / each.time_s), bandwidth]);
    const svg = axes(holder, width, { scale: x, title: 'memory traffic', unit: 'B' }, { scale: y, title: 'Bandwidth of the other kernels', unit: 'B/s' });
    roof(svg, x.range().map((/** @type {number} */ end) => [end, y(bandwidth)]), `memory ${scaled(bandwidth, 'B/s')}`);
    dots(svg, others, (each) => [x(each.bytes), y(each.bytes / each.time_s)]);
  }

  const plot = (/** @type {(holder: HTMLElement, width: number) => void} */ draw) => {
    const holder = el('div.stack');
    return responsive(holder, (width) => draw(holder, width));
  };
  return section('roofline', 'Roofline',
    `Each distinct kernel on ${roofline.device}, running alone at ${Math.round(roofline.clock_mhz)} MHz. Area is energy. Memory traffic is what misses the cache.` +
      (cached > 0 ? ` Left out, with next to none: ${counted(cached, 'kernel')}.` : ''),
    el('div.columns', {}, products.length > 0 && plot(arithmetic), others.length > 0 && plot(traffic)),
    legend(kernels.map((each) => each.kind)));
}

/** @type {(values: number[]) => any} */
const logScale = (values) => d3.scaleLog().domain([d3.min(values) / 2, d3.max(values) * 2]);

/** @type {(svg: any, corners: number[][], label: string) => void} */
function roof(svg, corners, label) {
  const [right, top] = corners[corners.length - 1];
  svg.append('path').attr('class', 'roof').attr('d', d3.line()(corners));
  svg.append('text').attr('x', right).attr('y', top - 6).attr('text-anchor', 'end').text(label);
}

/** @type {(kernel: any, whole: number) => (string | false)[]} */
const kernelLines = ({ name, count, flops, bytes, time_s: time, energy_j: energy }, whole) => [
  name,
  `${counted(count, 'run')} of ${seconds(time)} and ${joules(energy)}: ${percent(count * energy, whole)} of these kernels' energy`,
  `${flops > 0 ? `${scaled(flops / time, 'FLOP/s')}, ` : ''}${scaled(bytes / time, 'B/s')}`,
];
