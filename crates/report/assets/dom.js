// Builds elements. Text only ever becomes text nodes, so no name can turn into markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(3)) if (child || child === 0) element.append(child);
  return element;
}

/** `h("p.note", {id: "x"}, "text")` */
function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = fill(document.createElement(name), attributes, children);
  element.classList.add(...classes.filter(Boolean));
  return element;
}

const drawn = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replaces the children. The focus stays with the element that has the same `data-key`. */
function refill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren();
  fill(element, null, children);
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
/** Rounded as in the terminal. */
const percent = (share) => (100 * share >= 99.5 && share < 1 ? ">99%" : `${(100 * share).toLocaleString("en", { maximumFractionDigits: 0, roundingMode: "halfEven" })}%`);
const greatest = (values, floor = -Infinity) => values.reduce((one, other) => Math.max(one, other), floor);
const least = (values) => values.reduce((one, other) => Math.min(one, other), Infinity);

/** The first index at which `isPast` holds, where it holds for all later ones too. */
function bisect(items, isPast) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Each tone has a sign, so that colour is never the only cue. */
const SIGNS = { good: "✓", warn: "▲", bad: "!" };
const toneOf = (chance) => (chance >= 0.9 ? "good" : chance >= 0.5 ? "warn" : "bad");
const badge = (tone, text) => h(`span.badge.${tone}`, null, SIGNS[tone] ? `${SIGNS[tone]} ${text}` : text);
const button = (text, onclick, kind = "", key = text) => h(`button.${kind}`, { type: "button", onclick, "data-key": key }, text);
const card = (title, ...content) => h("section.card", null, h("h2", null, title), content);
const stat = (value, caption) => h("div.stat", null, h("b", null, value), h("span", null, caption));
const quiet = (text) => h("p.quiet", null, text);
/** The program puts names between backticks. */
const prose = (text) => text.split("`").map((part, index) => (index % 2 ? h("b", null, part) : part));
const field = (caption, input) => h("label.field", null, h("span", null, caption), input);
const options = (entries) => entries.map(([value, text]) => h("option", { value }, text));

const table = (headings, rows) =>
  h("table", null,
    h("thead", null, h("tr", null, headings.map((text) => h("th", { scope: "col" }, text)))),
    h("tbody", null, rows.map((cells) => h("tr", null, cells.map((cell) => h("td", null, cell))))));

/** A table that shows so many rows, and more on request. The events `unfold` and `fold` show all, and undo that. */
function longTable(headings, items, cellsOf, count = 50) {
  const box = h("div.scrolls.long", { onunfold: () => show(items.length), onfold: () => show(count) });
  const show = (shown) => refill(box,
    table(headings, items.slice(0, shown).map(cellsOf)),
    shown < items.length && button(`Show more (${items.length - shown} left)`, () => show((count *= 4)), "more", "more"));
  show(count);
  return box;
}

const masthead = (...content) => h("header.masthead", null, h("span.brand", null, "Elbowroom"), content);

/** A task's own name: without its job's id in front. */
const shortName = (task, job) => task.name ?? (task.id.startsWith(`${job}.`) ? task.id.slice(job.length + 1) : task.id);
