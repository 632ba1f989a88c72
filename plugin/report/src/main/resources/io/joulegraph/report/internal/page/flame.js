// Energy by module and layer, as a flame graph that hangs from the whole.

const FLAME_ROW = 27;

/**
 * @typedef {object} Frame
 * @property {string} name
 * @property {Map<string, Frame>} children
 * @property {Set<string>} members the modules that were folded into it
 * @property {number} nodes
 * @property {number} energy
 * @property {number} time
 * @property {string} [kind] only a leaf has one
 */

/** @type {(name: string, kind?: string) => Frame} */
const newFrame = (name, kind) => ({ name, kind, children: new Map(), members: new Set(), nodes: 0, energy: 0, time: 0 });

/**
 * Folded, the members of a list such as layer.0 to layer.23 share a frame, and so do a module's nodes of one operator.
 * @type {(data: Data, folded: boolean) => Frame}
 */
function frameTree({ estimate, views }, folded) {
  const root = newFrame('all');
  /** @type {(scope: string[], name: string, kind: string, cost: any) => void} */
  const add = (scope, name, kind, cost) => {
    const child = (/** @type {Frame} */ parent, /** @type {string} */ key, /** @type {Frame} */ otherwise) =>
      parent.children.get(key) ?? (parent.children.set(key, otherwise), otherwise);
    const path = [root];
    for (const module of scope) {
      const shown = folded ? module.replace(/(^|\.)\d+$/, '$1*') : module;
      path.push(child(path[path.length - 1], `module ${shown}`, newFrame(shown)));
      path[path.length - 1].members.add(module);
    }
    path.push(child(path[path.length - 1], `${kind} ${name}`, newFrame(name, kind)));
    for (const frame of path) {
      frame.nodes += Number('op' in cost);
      frame.energy += cost.energy_j;
      frame.time += cost.time_s ?? 0;
    }
  };
  estimate.nodes.forEach((/** @type {any} */ node, /** @type {number} */ index) => {
    const { scope, kind } = views.places[index];
    if (node.energy_j > 0) add(scope, folded ? node.op : node.name, kind, node);
  });
  for (const overhead of estimate.overheads) {
    if (overhead.energy_j > 0) add([overhead.kind], overhead.cause, overhead.kind, overhead);
  }
  return root;
}

/** @type {(frame: Frame) => string} */
const frameName = ({ name, members }) => (members.size > 1 ? `${name} ×${members.size}` : members.values().next().value ?? name);

/** @type {(data: Data) => Child} */
function flameView(data) {
  if (!data.views.places || !(data.total.energy_j > 0)) return null;
  const holder = el('div.flame');
  const fold = el('input', { type: 'checkbox', checked: true, onchange: () => zoom([frameTree(data, fold.checked)]) });
  let path = [frameTree(data, true)];

  /** @type {(to: Frame[]) => void} */
  function zoom(to) {
    path = to;
    const width = holder.clientWidth;
    const whole = path[0].energy;
    const scale = width / path[path.length - 1].energy;
    const boxes = path.map((_, depth) => ({ path: path.slice(0, depth + 1), left: 0, width }));
    for (let index = path.length - 1; index < boxes.length; index++) {
      let { left } = boxes[index];
      const above = boxes[index].path;
      for (const frame of above[above.length - 1].children.values()) {
        if (frame.energy * scale >= 2) boxes.push({ path: [...above, frame], left, width: frame.energy * scale });
        left += frame.energy * scale;
      }
    }
    holder.style.height = `${FLAME_ROW * d3.max(boxes, (/** @type {any} */ box) => box.path.length)}px`;
    fill(holder, boxes.map((box) => {
      const frame = box.path[box.path.length - 1];
      const figures = `${joules(frame.energy)} · ${percent(frame.energy, whole)}`;
      return el(`button.${frame.kind ? 'leaf' : box.path.length < path.length ? 'above' : ''}`, {
        style: `left: ${box.left}px; top: ${FLAME_ROW * (box.path.length - 1)}px; width: ${box.width - 1}px;` +
          (frame.kind ? `background: ${colour(frame.kind)}` : ''),
        ariaLabel: `${frameName(frame)} ${figures}`,
        onclick: () => zoom(box.path),
        ...tipped(() => [frameName(frame), figures, frame.nodes > 0 && `${counted(frame.nodes, 'node')}, ${seconds(frame.time)}`]),
      }, box.width > 30 && (frame.kind && frameName(frame).split('/').pop() || frameName(frame)), box.width > 130 && el('span', {}, ` ${figures}`));
    }));
  }

  const kinds = [
    ...data.views.places.filter((/** @type {any} */ _, /** @type {number} */ index) => data.estimate.nodes[index].energy_j > 0),
    ...data.estimate.overheads.filter((/** @type {any} */ overhead) => overhead.energy_j > 0),
  ].map((each) => each.kind);
  return section('modules', 'Modules', 'Width is energy. Click a box to zoom in, and one above it to zoom out.' +
    (data.estimate.partial ? ' Unpriced nodes are missing.' : ''),
    responsive(holder, () => zoom(path)),
    el('div.controls', {}, legend(kinds), el('label.small', {}, fold, ' Fold repeated layers')));
}
