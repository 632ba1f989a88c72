// The first screen: the total, the budget and how far to trust them.

/**
 * @typedef {object} Data
 * @property {any} result what --format json prints
 * @property {any} views what Views.java adds
 * @property {any} estimate the estimate that the views look into; the result itself if it is one
 * @property {any} total that estimate's, if there is one
 */

const SOURCES = new Map(Object.entries({
  measured: 'from your own library',
  interpolated: 'from its neighbours in your library',
  fitted: 'a model fitted to measurements of this GPU',
  datasheet: 'scaled from other GPUs, with no measurement of its own',
}));

/** @type {(data: Data) => {title: string, settings: string}} */
function heading({ result, views, estimate }) {
  // What the alternatives vary belongs to none of them.
  const varied = ['compare', 'place'].includes(views.command);
  const settings = { ...estimate.settings, ...result.settings, ...(varied && { clock_mhz: 0 }) };
  const file = (settings.model ?? settings.file ?? '').split(/[\\/]/).pop();
  const plan = Object.entries((!varied && estimate.plan) || {})
    .filter(([key, value]) => key === 'mode' || (/_parallel_size$|^micro_batches$/.test(key) && value > 1))
    .map(([key, value]) => (key === 'mode' ? value : `${key.replace('_size', '').replace('_', key === 'micro_batches' ? '\u2011' : ' ')} ${value}`));
  return {
    title: result.subject?.replace(settings.model ?? '', () => file) ?? (views.command === 'compare' ? 'Comparison' : settings.gpu ? `${file} on ${settings.gpu}` : file || 'Alternatives'),
    settings: [
      `joulegraph ${views.command}`,
      views.command !== 'frontier' && settings.clock_mhz && `${Math.round(settings.clock_mhz)} MHz`,
      settings.dtype !== 'own' && settings.dtype,
      settings.runtime && `${settings.runtime} runtime`,
      settings.context && settings.context !== 'null' && `${settings.context} context`,
      ...Object.entries(settings.dimensions ?? {}).filter(([name]) => !((result.per_sample || (varied && estimate.plan)) && /batch/i.test(name))).map(([name, size]) => `${name}=${size}`),
      estimate.serving && `requests of ${estimate.serving.prompt_tokens} + ${estimate.serving.output_tokens} tokens`,
      ...plan,
    ].filter(Boolean).map(unbroken).join(' · '),
  };
}

/** @type {(data: Data) => HTMLElement} */
const summaryView = (data) =>
  el('section', { id: 'summary' }, el('div.columns', {},
    el('div.stack', {}, memoryView(data), totalView(data), budgetView(data)),
    el('div.stack', {}, trustView(data))));

/** @type {(data: Data) => Child} */
const memoryView = ({ result }) => result.memory_warning && notice(result.fits ? 'undecided' : 'fail', result.memory_warning);

/** @type {(data: Data) => any[]} */
const unpricedNodes = ({ result, estimate }) => (result.unpriced?.length ? result.unpriced : estimate.unpriced ?? []);

/**
 * A frontier's is its chosen point, or else its cheapest.
 * @type {(data: Data) => {figures: any, label: string}}
 */
function headlineFigures({ result, views, total }) {
  if (views.command === 'frontier') {
    const point = result.chosen ?? d3.least(result.points, (/** @type {any} */ each) => each.energy_j);
    return {
      figures: { confidence: result.confidence, ...point },
      label: `Energy ${result.per_sample ? 'per sample ' : ''}at the ${result.chosen ? 'chosen' : 'cheapest'} point`,
    };
  }
  return { figures: total, label: views.caption ? `Energy of ${views.caption}` : 'Energy' };
}

/** @type {(data: Data) => Child} */
function totalView(data) {
  const { figures, label } = headlineFigures(data);
  if (!figures) return notice('fail', 'No result.', 'No alternative meets the limits.');
  if (figures.energy_j === 0 && unpricedNodes(data).length > 0) return notice('undecided', 'The energy is unknown:', 'no node that runs a kernel is priced.');
  const bound = unpricedNodes(data).length > 0 && el('small', {}, 'at least ');
  const { serving } = data.result;
  const best = data.result.alternatives?.[0] ?? figures;
  const energy = within(figures.energy_j, figures.interval_j, 'J');
  const time = figures.interval_s ? within(figures.time_s, figures.interval_s, 's') : { value: seconds(figures.time_s), range: '' };
  const figure = (/** @type {string} */ name, /** @type {string} */ value, note = '') =>
    el('div', {}, el('dt', {}, name), el('dd', {}, value, note && el('small', {}, note)));
  return [
    el('div', {}, el('h2.faint.small', {}, label),
      el('p.headline', {}, bound, el('span', { id: 'energy' }, energy.value)),
      el('p', { id: 'interval' }, energy.range ? `${energy.range} at ${confidenceLevel(figures.confidence)} confidence` : 'No interval is known.')),
    el('dl.figures', {},
      figure(`Time${data.result.per_sample ? ' per sample' : ''}${bound ? ', at least' : ''}`, time.value, time.range),
      figures.peak_power_w !== undefined && figure('Mean power', scaled(figures.mean_power_w, 'W'), `${scaled(figures.peak_power_w, 'W')} peak`),
      figures.devices > 1 && figure('GPUs', figures.devices.toLocaleString('en-US')),
      figures.macs > 0 && figure(bound ? 'Work, at least' : 'Work', scaled(figures.macs, 'MACs')),
      figures.peak_memory_bytes > 0 && figure('Memory', scaled(figures.peak_memory_bytes, 'B'), figures.devices > 1 ? 'on the fullest GPU' : ''),
      serving && figure('Per request', joules(serving.energy_per_request_j), `${serving.prompt_tokens} + ${serving.output_tokens} tokens`),
      serving && figure('Per output token', joules(serving.energy_per_output_token_j)),
      best?.saving_j > 0 && figure(best.verdict === 'better' ? 'Saving' : 'Saving, undecided',
        `${saving(best).value} · ${percent(best.saving_j, best.saving_j + best.energy_j)}`, saving(best).range)),
    data.result.conclusion && el('p', { id: 'conclusion' }, data.result.conclusion),
    data.result.alternatives?.length === 0 && !data.result.too_large && data.result.too_slow?.length > 0 && notice('fail', 'No alternative keeps the time limit.'),
    data.views.unmet && notice('fail', 'No point meets the limit.'),
  ];
}

/** @type {(data: Data) => Child} */
function budgetView({ result, views }) {
  const budget = result.checks ? result : views.budget;
  if (!budget) return views.command === 'estimate' && el('p.faint.small', {}, 'No budget is set; ', el('code', {}, 'joulegraph check'), ' holds a model to one.');
  if (!budget.checks) return notice('', 'Budget not checked.', 'The model stores one for other settings, which joulegraph check uses.');
  const lead = { pass: 'Budget met.', fail: 'Budget not met.', undecided: 'Budget undecided.' }[/** @type {string} */ (budget.verdict)] ?? '';
  const worstFirst = d3.sort(budget.checks, (/** @type {any} */ check) => ['fail', 'undecided', 'pass'].indexOf(check.verdict));
  const rows = worstFirst.map((/** @type {any} */ { subject, unit, value, interval, limit, verdict }) => {
    const text = unit === 'ratio' ? percent(value, 1) : within(value, interval, unit).value;
    const domain = [Math.min(0, interval[0]), 1.05 * Math.max(limit, interval[1])];
    return el(`tr.${verdict}`, {}, el('td', {}, subject), el('td.number', {}, text),
      el('td.plot.wide-only', {}, rangePlot(value, interval, domain, limit)),
      el('td', {}, `limit ${unit === 'ratio' ? percent(limit, 1) : scaled(limit, unit)}`), el('td.verdict', {}, verdict));
  });
  return el('div.stack.tight', { id: 'budget' },
    notice(budget.verdict, lead, views.timeline_caption && `That is for ${views.caption}. `, budget.verdict === 'undecided' && 'A limit lies inside an interval, or nodes are unpriced. ',
      budget.gate === 'expected' && 'Each limit is held against the estimate, not its interval.'),
    el('div.scroll.short', {}, el('table', {}, rows)),
    budget.remedies?.length > 0 && [el('h3', {}, 'What would recover energy'), el('ul.small', {}, budget.remedies.map(remedyView))]);
}

/** @type {(remedy: any) => HTMLElement} */
const remedyView = ({ name, saving_j: saved, time_s: time, passes }) =>
  el('li', {}, el('code', {}, name), ` saves ${joules(saved)} and takes ${seconds(time)}: ${passes ? 'enough to pass' : 'not enough by itself'}.`);

/** @type {(data: Data) => Child} */
function trustView(data) {
  const { result, views, estimate, total } = data;
  // A frontier's headline may be for one sample, or for other settings than the nodes are.
  const subject = result.per_sample || views.timeline_caption ? ` (${views.caption})` : '';
  const unpriced = unpricedNodes(data);
  const assumptions = result.assumptions ?? estimate.assumptions ?? [];
  return [
    unpriced.length > 0 && notice('undecided', `${counted(unpriced.length, 'unpriced node')}:`, 'energies and times are lower bounds.',
      shortList(unpriced.map((node) => `${node.name} (${node.op}): ${node.reason}`), 2)),
    estimate.sources?.length > 0 &&
      shareBar(`What the figures rest on${subject}`, new Map(estimate.sources.map((/** @type {any} */ each) => [each.source, each.energy_j]))),
    estimate.sources?.length > 0 && el('p.small.faint', {},
      estimate.sources.map((/** @type {any} */ { source }) => `${source}: ${SOURCES.get(source)}. `)),
    total?.model_sd_j + total?.noise_sd_j + total?.bias_bound_j > 0 && el('p.small', {},
      `Model error sd ${joules(total.model_sd_j)}, noise sd ${joules(total.noise_sd_j)}, context bias up to ${joules(total.bias_bound_j)}.`,
      unpriced.length === 0 && estimate.sources && ' Every node is priced.'),
    assumptions.length > 0 && el('div.stack.tight', { id: 'assumptions' }, el('h3', {}, 'Assumed'), shortList(assumptions, estimate.sources ? 4 : 7)),
  ];
}
