// Lists and tables that show their beginning, and can be opened whole.

import { Fragment, h, useState } from "../../core/ui.js";

/** @import { Children } from "../../core/ui.js" */

/**
 * The items to show, and the button that shows the rest.
 * @template T
 * @param {T[]} items
 * @param {number} first
 * @returns {[T[], Children]}
 */
function useOpening(items, first) {
  const [isWhole, setWhole] = useState(false);
  if (items.length <= first) return [items, null];
  const text = isWhole ? "Show fewer" : `Show all ${items.length.toLocaleString("en")}`;
  const button = h("button.more", { type: "button", "aria-expanded": isWhole, onClick: () => setWhole(!isWhole) }, text);
  return [isWhole ? items : items.slice(0, first), button];
}

/**
 * A card with a title, a count and a list.
 * @param {{title: string, items: any[], entry: (item: any) => Children, empty: string, first?: number, action?: Children}} props
 */
export function ListCard({ title, items, entry, empty, first = 6, action }) {
  const [shown, more] = useOpening(items, first);
  return h("section.card", { "aria-label": title },
    h("div.card-head", null, h("h2", null, title, h("span.count", null, items.length.toLocaleString("en"))), action),
    items.length ? h("ul.plain.entries", null, shown.map(entry)) : h("p.empty", null, empty),
    more);
}

/**
 * The first cell of each row is its heading.
 * @param {{label: string, headings: string[], items: any[], cells: (item: any) => Children[], keyOf: (item: any) => unknown, first?: number}} props
 */
export function Table({ label, headings, items, cells, keyOf, first = 50 }) {
  const [shown, more] = useOpening(items, first);
  const row = (/** @type {unknown} */ item) =>
    h("tr", { key: keyOf(item) }, cells(item).map((cell, index) => (index ? h("td", null, cell) : h("th", { scope: "row" }, cell))));
  return h(Fragment, null,
    h("div.scrolls", { tabIndex: 0, role: "group", "aria-label": label }, h("table.rows", { "aria-label": label },
      h("thead", null, h("tr", null, headings.map((text) => h("th", { scope: "col" }, text)))),
      h("tbody", null, shown.map(row)))),
    more);
}
