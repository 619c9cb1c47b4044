// Tables of definitions, with the draft's rows marked. A long one can be searched, sorted and paged.

import { h, useMemo, useState } from "../../core/ui.js";
import { draftMark } from "./drafted.js";
import { usePage } from "./paging.js";

/** @import { Children } from "../../core/ui.js" */

const PAGE_SIZE = 50;
/** It puts `fitter 2` before `fitter 10`. */
const COLLATOR = new Intl.Collator("en", { numeric: true });

/**
 * @typedef {object} Column
 * @property {string} heading
 * @property {(item: any) => Children} cell
 * @property {(item: any) => string | number | null | undefined} [sortBy]
 */

/**
 * The first column is the row's heading.
 * @typedef {object} Listing
 * @property {string} label
 * @property {Column[]} columns
 * @property {{key: string}[]} items
 * @property {(item: any) => boolean} isDrafted
 * @property {(item: any) => Children} actions
 */

/** @typedef {{column: number, isDescending: boolean}} Order */

/** @param {Listing & {order?: Order | null, onSort?: (column: number) => void}} props */
export function DefinitionTable({ label, columns, items, isDrafted, actions, order, onSort }) {
  const heading = (/** @type {Column} */ column, /** @type {number} */ index) => {
    if (!onSort || !column.sortBy) return h("th", { scope: "col" }, column.heading);
    const direction = order?.isDescending ? "descending" : "ascending";
    return h("th", { scope: "col", "aria-sort": order?.column === index ? direction : undefined },
      h("button.sorter", { type: "button", onClick: () => onSort(index) }, column.heading));
  };
  const row = (/** @type {{key: string}} */ item) => h("tr", { key: item.key, class: isDrafted(item) ? "drafted" : "" },
    h("th", { scope: "row" }, columns[0].cell(item), isDrafted(item) && [" ", draftMark()]),
    columns.slice(1).map(({ cell }) => h("td", null, cell(item))),
    h("td.row-actions", null, actions(item)));
  return h("div.scrolls", { tabIndex: 0, role: "group", "aria-label": label }, h("table.rows.definitions", { "aria-label": label },
    h("thead", null, h("tr", null, columns.map(heading), h("th", { scope: "col" }, h("span.unseen", null, "Actions")))),
    h("tbody", null, items.map(row))));
}

/**
 * Items without a value come last, either way.
 * @param {{key: string}[]} items
 * @param {Column["sortBy"]} sortBy
 * @param {boolean} isDescending
 */
function sorted(items, sortBy, isDescending) {
  const pairs = items.map((item) => ({ item, value: sortBy?.(item) }));
  pairs.sort(({ value: one }, { value: other }) => {
    if (one == null || other == null) return Number(one == null) - Number(other == null);
    const difference = typeof one === "number" && typeof other === "number" ? one - other : COLLATOR.compare(String(one), String(other));
    return isDescending ? -difference : difference;
  });
  return pairs.map(({ item }) => item);
}

/**
 * `items` should be memoised, since they are sorted again whenever they are new.
 * @param {Listing & {textOf: (item: any) => string, empty: string, sortedBy?: number, hasTitle?: boolean}} props
 */
export function TableCard({ textOf, empty, sortedBy, hasTitle, ...listing }) {
  const { label, items, columns } = listing;
  const [order, setOrder] = useState(sortedBy === undefined ? null : { column: sortedBy, isDescending: false });
  const inOrder = useMemo(() => (order ? sorted(items, columns[order.column].sortBy, order.isDescending) : items), [items, order]);
  const { shown, controls, foot, toFirstPage } = usePage(label, inOrder, textOf, PAGE_SIZE);
  const onSort = (/** @type {number} */ column) => {
    setOrder({ column, isDescending: order?.column === column && !order.isDescending });
    toFirstPage();
  };
  return h("section.card.definitions-card", { "aria-label": label },
    h("div.toolbar", null, hasTitle && h("h2", null, label), items.length > 0 && controls),
    shown.length ? h(DefinitionTable, { ...listing, items: shown, order, onSort }) : h("p.empty", null, items.length ? "Nothing matches the search." : empty),
    foot);
}
