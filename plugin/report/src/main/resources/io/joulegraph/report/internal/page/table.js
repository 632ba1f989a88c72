// Sortable, searchable tables, which keep only a page of rows in the document.

const PAGE_ROWS = 12;

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: any) => string | number | undefined} value what it is sorted and searched by
 * @property {(row: any) => Child} [cell] what is shown, if not the value
 * @property {string} [classes]
 */

/** @type {(rows: any[], columns: Column[], noun: string, sortedBy?: Column) => Child} */
function dataTable(rows, columns, noun, sortedBy) {
  let descending = true;
  let shown = PAGE_ROWS;
  const collator = new Intl.Collator('en', { numeric: true });
  const search = el('input', { type: 'search', placeholder: `Search ${noun}s`, ariaLabel: `Search ${noun}s`, oninput: () => draw(PAGE_ROWS) });
  const count = el('span.faint.small.count', { role: 'status' });
  const more = el('button', { onclick: () => draw(shown + 10 * PAGE_ROWS) }, 'Show more');
  const body = el('tbody');
  const heads = columns.map((column) => el(`th.${column.classes ?? ''}`, {}, el('button.plain', { onclick: () => sort(column) }, column.title)));

  /** @type {(column: Column) => void} */
  function sort(column) {
    descending = column === sortedBy ? !descending : rows.some((row) => typeof column.value(row) === 'number');
    sortedBy = column;
    draw(PAGE_ROWS);
  }

  /** Rows with no value stay last either way. @type {(one: any, other: any) => number} */
  function compare(one, other) {
    const [a, b] = [sortedBy?.value(one), sortedBy?.value(other)];
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return (descending ? -1 : 1) * (typeof a === 'string' ? collator.compare(a, String(b)) : a - Number(b));
  }

  /** @type {(most: number) => void} */
  function draw(most) {
    shown = most;
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = rows.filter((row) => words.every((/** @type {string} */ word) =>
      columns.some(({ value }) => typeof value(row) === 'string' && String(value(row)).toLowerCase().includes(word)))).sort(compare);
    heads.forEach((head, index) => (head.ariaSort = columns[index] === sortedBy ? (descending ? 'descending' : 'ascending') : null));
    fill(body, found.slice(0, shown).map((row) =>
      el('tr', {}, columns.map(({ value, cell, classes }) => el(`td.${classes ?? ''}`, {}, cell ? cell(row) : String(value(row) ?? ''))))));
    fill(count, words.length ? `${found.length.toLocaleString('en-US')} of ` : '', counted(rows.length, noun));
    more.hidden = found.length <= shown;
  }

  draw(PAGE_ROWS);
  return [
    rows.length > PAGE_ROWS && el('div.controls', {}, search, count),
    el('div.scroll', {}, el('table', {}, el('thead', {}, el('tr', {}, heads)), body)),
    el('div', {}, more),
  ];
}

/** @type {(title: string, value: (row: any) => number | undefined, text: (value: number) => string, classes?: string) => Column} */
const numberColumn = (title, value, text, classes = '') => ({
  title, value, classes: `number.${classes}`,
  cell: (row) => (value(row) === undefined ? '–' : text(Number(value(row)))),
});

/** Lets a long name wrap after its slashes. @type {(name: string) => Child} */
const breakable = (name) => name.split(/(?<=\/)/).map((part) => [part, el('wbr')]);

/** @type {(data: Data) => Child} */
function nodesView({ estimate, total }) {
  if (!estimate.nodes) return null;
  const rows = [...estimate.nodes, ...estimate.unpriced.map((/** @type {any} */ node) => ({ ...node, source: 'unpriced', note: node.reason }))];
  const energy = numberColumn('Energy', (row) => row.energy_j, joules);
  /** @type {(key: string, title: string) => Column[]} */
  const ifAny = (key, title) => (rows.some((row) => key in row) ? [{ title, value: (row) => row[key], classes: 'wide-only' }] : []);
  return section('nodes', estimate.devices ? 'Tasks' : 'Nodes', '', dataTable(rows, [
    { title: 'Name', classes: 'name', value: (row) => row.name, cell: (row) => [breakable(row.name), row.note && el('div.faint.small', {}, row.note)] },
    ...(rows.some((row) => row.layer && !row.name.includes(row.layer.split('/').pop())) ? ifAny('layer', 'Layer') : []),
    ...(estimate.devices ? [...ifAny('device', 'Device'), ...ifAny('stream', 'Stream')] : ifAny('op', 'Operator')),
    ...ifAny('stage', 'Stage'),
    energy,
    numberColumn('± sd', (row) => row.variance_j2, (variance) => scaled(Math.sqrt(variance), 'J', 2), 'wide-only'),
    numberColumn('Share', (row) => row.energy_j, (part) => percent(part, total.energy_j)),
    numberColumn('Time', (row) => row.time_s, seconds),
    ...ifAny('source', 'Source'),
  ], estimate.devices ? 'task' : 'node', energy));
}
