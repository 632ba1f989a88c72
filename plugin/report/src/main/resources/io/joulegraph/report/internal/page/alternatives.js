// The ranked alternatives, each with the interval of its difference from the baseline.

/** @type {(alternative: any) => boolean} */
const isBaseline = (alternative) => alternative.saving_interval_j.every((/** @type {number} */ end) => end === 0);

/** @type {(alternative: any) => {value: string, range: string}} */
const saving = (alternative) => within(alternative.saving_j, alternative.saving_interval_j, 'J');

/** @type {(data: Data) => Child} */
function alternativesView({ result, views }) {
  if (!result.alternatives) return null;
  const domain = d3.extent([0, ...result.alternatives.flatMap((/** @type {any} */ each) => each.saving_interval_j)]);
  // Where nothing fits, the summary has said so, and the rows compare as if they did.
  const tooLarge = (/** @type {any} */ row) => result.fits && !row.fits;
  const verdict = (/** @type {any} */ row) => (tooLarge(row) ? 'fail' : isBaseline(row) ? 'baseline' : row.verdict);
  const slow = result.too_slow ?? [];
  return section('alternatives', 'Alternatives',
    'Best first. Each interval is that of the difference from the baseline, in which shared errors cancel; one that spans zero is undecided.' +
      (views.command === 'place' ? ' Names give the data, tensor, pipeline, context and expert sizes, then micro-batches x samples.' : ''),
    new Set(result.alternatives.map((/** @type {any} */ each) => each.samples)).size > 1 &&
      notice('undecided', 'They do not do the same work:', 'they process different numbers of samples.'),
    result.partial && notice('undecided', 'Some nodes are unpriced,', 'so energies that leave them out are lower bounds.'),
    result.alternatives.length === 0 ? el('p', {}, 'There are none.') : dataTable(result.alternatives, [
      { title: 'Name', classes: 'name', value: (row) => row.name },
      { ...numberColumn('Energy', (row) => row.energy_j, joules), cell: (row) => `${row.partial ? '≥ ' : ''}${joules(row.energy_j)}` },
      numberColumn('Time', (row) => row.time_s, seconds, 'wide-only'),
      { ...numberColumn('Saving', (row) => row.saving_j, joules, 'wide-only'), cell: (row) => (isBaseline(row) ? '–' : saving(row).value) },
      {
        title: 'Costs more | saves', classes: 'plot.wide-only', value: (row) => row.saving_j,
        cell: (row) => el(`div.${verdict(row)}`, {}, rangePlot(row.saving_j, row.saving_interval_j, domain, 0)),
      },
      {
        title: 'Saving interval', classes: 'range-text', value: (row) => row.saving_interval_j[0],
        cell: (row) => !isBaseline(row) && saving(row).range.split(' to ').map(unbroken).join(' to '),
      },
      { title: 'Verdict', value: verdict, cell: (row) => el(`span.verdict.${verdict(row)}`, {}, tooLarge(row) ? 'does not fit' : verdict(row)) },
    ], 'alternative'),
    result.remarks?.length > 0 && shortList(result.remarks, 4),
    result.too_large && notice('fail', 'These do not fit in memory.', shortList(result.too_large.map((/** @type {any} */ each) => each.name), 4)),
    slow.length > 0 && notice('undecided', `${slow.length} over the time limit.`,
      shortList(slow.map((/** @type {any} */ each) => `${each.name}: ${joules(each.energy_j)} in ${seconds(each.time_s)}`), 2)));
}

/** Where two versions of a model differ. @type {(data: Data) => Child} */
function changesView({ result, views }) {
  if (views.command !== 'compare' || !result.layers?.length) return null;
  const domain = d3.extent([0, ...result.layers.map((/** @type {any} */ layer) => layer.change_j)]);
  return section('changes', 'Changes', 'The layers that account for the difference from the baseline.', dataTable(result.layers, [
    { title: 'Layer', classes: 'name', value: (row) => row.name || '(top level)' },
    numberColumn('Before', (row) => row.before_j, joules),
    numberColumn('After', (row) => row.after_j, joules),
    numberColumn('Change', (row) => row.change_j, joules),
    {
      title: 'Less | more', classes: 'plot.wide-only', value: (row) => row.change_j,
      cell: (row) => el(`div.${row.change_j > 0 ? 'worse' : 'better'}`, {}, rangePlot(row.change_j, d3.extent([0, row.change_j]), domain, 0)),
    },
  ], 'layer'));
}
