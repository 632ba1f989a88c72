// The ranked alternatives, each with the interval of its difference from the baseline.

/** @type {(alternative: any) => boolean} */
const isBaseline = (alternative) => alternative.saving_interval_j.every((/** @type {number} */ end) => end === 0);

/** @type {(data: Data) => Child} */
function alternativesView({ result }) {
  if (!result.alternatives) return null;
  const domain = d3.extent([0, ...result.alternatives.flatMap((/** @type {any} */ each) => each.saving_interval_j)]);
  const verdict = (/** @type {any} */ row) => (isBaseline(row) ? 'baseline' : row.verdict);
  const slow = result.too_slow ?? [];
  return section('alternatives', 'Alternatives',
    'Best first. Each interval is that of the difference from the baseline, in which shared errors cancel; one that spans zero is undecided.',
    result.alternatives.length === 0 ? el('p', {}, 'There are none.') : dataTable(result.alternatives, [
      { title: 'Name', classes: 'name', value: (row) => row.name },
      numberColumn('Energy', (row) => row.energy_j, joules),
      numberColumn('Time', (row) => row.time_s, seconds, 'wide-only'),
      numberColumn('Saving', (row) => (isBaseline(row) ? undefined : row.saving_j), joules),
      {
        title: 'Costs more | saves', classes: 'plot.wide-only', value: (row) => row.saving_j,
        cell: (row) => el(`div.${verdict(row)}`, {}, rangePlot(row.saving_j, row.saving_interval_j, domain, 0)),
      },
      {
        title: 'Interval', value: (row) => row.saving_interval_j[0],
        cell: (row) => !isBaseline(row) && row.saving_interval_j.map(joules).join(' to '),
      },
      { title: 'Verdict', value: verdict, cell: (row) => el(`span.verdict.${verdict(row)}`, {}, verdict(row)) },
    ], 'alternative'),
    slow.length > 0 && notice('undecided', `${slow.length} over the time limit.`,
      shortList(slow.map((/** @type {any} */ each) => `${each.name}: ${joules(each.energy_j)} in ${seconds(each.time_s)}`), 2)));
}
