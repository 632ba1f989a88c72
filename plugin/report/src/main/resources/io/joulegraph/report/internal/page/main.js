// Reads the data and lays out the views that it has something for.

const [result, views] = ['result', 'views'].map((id) => JSON.parse(document.getElementById(id)?.textContent ?? ''));
const estimate = views.estimate ?? result;
/** @type {Data} */
const data = { result, views, estimate, total: estimate.total };

const overview = [summaryView(data), frontierView(data), alternativesView(data), changesView(data)];
const timeline = timelineView(data);
// Under a plan, a frontier's timeline is of its point and the other views are of the plan as given.
const apart = views.timeline_caption ? [timeline] : [];
const details = [sharesView(data), flameView(data), !views.timeline_caption && timeline, rooflineView(data), nodesView(data)];
const sections = /** @type {HTMLElement[]} */ ([...overview, ...apart, ...details].filter(Boolean));
const inside = (/** @type {string} */ caption, /** @type {Child[]} */ parts) => [caption && parts.some(Boolean) && el('h2.inside', {}, `Inside ${caption}`), parts];
const { title, settings } = heading(data);

document.title = printable(`${title} · joulegraph`);
document.body.append(
  el('header', {},
    el('div', {}, el('h1', {}, title), el('p.faint', {}, settings)),
    el('nav', {}, sections.slice(1).map((each) => el('a', { href: `#${each.id}` }, each.querySelector('h2')?.textContent ?? 'Shares')))),
  el('main', {}, overview, inside(views.timeline_caption, apart), inside(views.caption, details)),
  tooltip);
firstDraws.forEach((draw) => draw());
performance.mark('drawn');
