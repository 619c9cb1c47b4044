// Searching a long list, and going through it a page at a time.

import { h, useMemo, useState } from "../../core/ui.js";

/**
 * @param {string} label
 * @param {(text: string) => void} onSearch
 */
export function searchBox(label, onSearch) {
  const onInput = (/** @type {{currentTarget: HTMLInputElement}} */ { currentTarget }) => onSearch(currentTarget.value.trim());
  return h("input.list-search", { type: "search", "aria-label": label, placeholder: label, autocomplete: "off", onInput });
}

/** @typedef {{label: string, skip: number, size: number, total: number, onSkip: (skip: number) => void}} Paging */

/** @param {Paging} props */
export function Pager({ label, skip, size, total, onSkip }) {
  const [first, last, all] = [skip + 1, Math.min(skip + size, total), total].map((number) => number.toLocaleString("en"));
  // A disabled button would drop the focus of someone who has paged to the end.
  const button = (/** @type {string} */ text, /** @type {number} */ to) => {
    const isAtEnd = to < 0 || to >= total;
    return h("button.small", { type: "button", "aria-disabled": isAtEnd, onClick: () => isAtEnd || onSkip(to) }, text);
  };
  return h("div.pager", { role: "group", "aria-label": `Pages of ${label.toLowerCase()}` },
    h("span.quiet", { role: "status" }, total > size ? `${first}–${last} of ${all}` : `${all} in all`),
    total > size && [button("Previous", skip - size), button("Next", skip + size)]);
}

/**
 * Under a page that is not the last, so that its end is not taken for the end of the list.
 * @param {Paging} props
 */
export function NextPage({ skip, size, total, onSkip }) {
  const left = total - skip - size;
  const onClick = () => {
    onSkip(skip + size);
    scrollTo({ top: 0 });
  };
  return left > 0 && h("p.next-page", null, h("button.link", { type: "button", onClick }, `${left.toLocaleString("en")} more: go to the next page`));
}

/**
 * Where the last page begins.
 * @param {number} total
 * @param {number} size
 */
export const lastSkip = (total, size) => Math.max(0, Math.ceil(total / size) - 1) * size;

/**
 * One page of the items that match the search, and the controls for both.
 * @template T
 * @param {string} label
 * @param {T[]} items
 * @param {(item: T) => string} textOf
 * @param {number} size
 */
export function usePage(label, items, textOf, size) {
  const [{ search, wanted }, setPlace] = useState({ search: "", wanted: 0 });
  const found = useMemo(() => (search ? items.filter((item) => textOf(item).toLowerCase().includes(search)) : items), [items, search]);
  const skip = Math.min(wanted, lastSkip(found.length, size));
  const onSkip = (/** @type {number} */ to) => setPlace({ search, wanted: to });
  const paging = { label, skip, size, total: found.length, onSkip };
  const controls = h("div.toolbar.list-controls", null,
    searchBox(`Search ${label.toLowerCase()}`, (text) => setPlace({ search: text.toLowerCase(), wanted: 0 })),
    h(Pager, paging));
  return { shown: found.slice(skip, skip + size), controls, foot: h(NextPage, paging), toFirstPage: () => onSkip(0) };
}
