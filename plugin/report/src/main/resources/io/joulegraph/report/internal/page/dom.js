// Building blocks. Text only ever enters the page as text nodes.

/** @typedef {Node | string | false | null | undefined | unknown[]} Child */

/**
 * Escapes what is invisible or would reorder the text around it.
 * @type {(text: string) => string}
 */
const printable = (text) =>
  text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (found) =>
    ({ '\n': '\\n', '\r': '\\r', '\t': '\\t' })[found] ??
    found.split('').map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`).join(''));

/**
 * An element from "tag.class.class", its properties and its children.
 * @type {(selector: string, properties?: object, ...children: Child[]) => any}
 */
function el(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = Object.assign(document.createElement(tag), properties);
  element.classList.add(...classes.filter(Boolean));
  return fill(element, children);
}

/** @type {(element: HTMLElement, ...children: Child[]) => HTMLElement} */
function fill(element, ...children) {
  element.replaceChildren();
  for (const child of /** @type {any[]} */ (children).flat(4)) {
    if (child) element.append(typeof child === 'string' ? printable(child) : child);
  }
  return element;
}

/** @type {(id: string, title: string, explanation: string, ...children: Child[]) => HTMLElement} */
const section = (id, title, explanation, ...children) =>
  el('section', { id }, el('div', {}, el('h2', {}, title), explanation && el('p.faint.small', {}, explanation)), children);

/** @type {(tone: string, lead: string, ...rest: Child[]) => HTMLElement} */
const notice = (tone, lead, ...rest) => el(`div.notice.${tone}`, {}, el('strong', {}, lead), ' ', rest);

/**
 * A list whose later items open on request.
 * @type {(items: string[], shown: number) => Child}
 */
function shortList(items, shown) {
  const list = (/** @type {string[]} */ some) => el('ul.small', {}, some.map((item) => el('li', {}, item)));
  if (items.length <= shown + 1) return list(items);
  return el('div', {}, list(items.slice(0, shown)),
    el('details', {}, el('summary.small', {}, `${items.length - shown} more`), el('div.scroll.short', {}, list(items.slice(shown)))));
}

const tooltip = el('div.tooltip', { hidden: true, role: 'tooltip' });

/**
 * Shows the lines beside the pointer; no lines hide it.
 * @type {(event: MouseEvent, lines?: (string | false)[]) => void}
 */
function showTip(event, lines = []) {
  tooltip.hidden = lines.length === 0;
  fill(tooltip, lines.map((line) => line && el('div', {}, line)));
  const { width, height } = tooltip.getBoundingClientRect();
  tooltip.style.left = `${clamp(event.clientX + 12, 4, document.documentElement.clientWidth - width - 4)}px`;
  tooltip.style.top = `${event.clientY + height + 24 > innerHeight ? event.clientY - height - 10 : event.clientY + 16}px`;
}

/** @type {(lines: (event: MouseEvent) => (string | false)[]) => object} */
const tipped = (lines) => ({
  onpointermove: (/** @type {MouseEvent} */ event) => showTip(event, lines(event)),
  onpointerleave: (/** @type {MouseEvent} */ event) => showTip(event),
});

/**
 * Draws once the element has a width, and again when that or the colour scheme changes.
 * @type {(element: HTMLElement, draw: (width: number) => void) => HTMLElement}
 */
function responsive(element, draw) {
  let drawn = 0;
  const redraw = () => draw((drawn = element.clientWidth));
  // Drawing inside the observer's own turn would resize what it observes.
  new ResizeObserver(() => requestAnimationFrame(() => element.clientWidth !== drawn && redraw())).observe(element);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', redraw);
  firstDraws.push(redraw);
  return element;
}

/** @type {(() => void)[]} */
const firstDraws = [];
