// The total, split two ways.

/** @type {(data: Data) => Child} */
function sharesView({ estimate, total }) {
  if (!(total?.energy_j > 0) || !estimate.nodes) return null;
  const kinds = new Map([['compute', 0], ['communication', 0], ['idle', 0]]);
  const add = (/** @type {string} */ kind, /** @type {number} */ energy) => kinds.set(kind, (kinds.get(kind) ?? 0) + energy);
  if (estimate.kinds) {
    Object.entries(estimate.kinds).forEach(([key, energy]) => energy > 0 && add(key.replace(/_j$/, ''), energy));
  } else {
    // A task file does not say which tasks communicate.
    if (estimate.devices) kinds.clear();
    for (const node of estimate.nodes) add(node.stream ?? 'compute', node.energy_j);
    for (const overhead of estimate.overheads) add(overhead.kind, overhead.energy_j);
  }
  return el('section', { id: 'shares' }, el('div.columns', {},
    shareBar('Static and dynamic', new Map([['static', total.static_j], ['dynamic', total.dynamic_j]])),
    shareBar(estimate.devices ? 'By stream' : 'By activity', kinds)));
}
