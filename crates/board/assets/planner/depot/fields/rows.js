// A field that is a list of rows, each with its own controls, to which rows can be added.

import { h, useLayoutEffect, useRef, useState } from "../../../core/ui.js";
import { onText } from "../edits.js";

/** @import { Children } from "../../../core/ui.js" */

/**
 * @typedef {object} Props
 * @property {string} legend
 * @property {string} noun What one row is. Its controls are labelled with this and its number.
 * @property {any[]} items As they are written. One that is not touched is given back as it came.
 * @property {(item: any) => any} read Makes a row of an item.
 * @property {(row: any) => any} write
 * @property {(rows: any[]) => any} blank A new row, or nothing if there can be no more.
 * @property {(row: any, change: (part: object) => void, label: string, rows: any[]) => Children} controls
 * @property {(items: any[]) => void} onChange
 * @property {string} [hint]
 */

/** @param {Props} props */
export function RowsField({ legend, noun, items, read, write, blank, controls, onChange, hint }) {
  const [entries, setEntries] = useState(() => items.map((item, key) => ({ key, item, row: read(item) })));
  const [nextKey, fieldset] = [useRef(items.length), useRef(/** @type {HTMLElement | null} */ (null))];
  const wantsFocus = useRef("");
  useLayoutEffect(() => {
    if (wantsFocus.current) /** @type {HTMLElement | null | undefined} */ (fieldset.current?.querySelector(wantsFocus.current))?.focus();
    wantsFocus.current = "";
  });
  const replace = (/** @type {typeof entries} */ next, focus = "") => {
    wantsFocus.current = focus;
    setEntries(next);
    onChange(next.map(({ item }) => item));
  };
  const rows = entries.map(({ row }) => row);
  const entryOf = (/** @type {number} */ key, /** @type {object} */ row) => ({ key, row, item: write(row) });
  const line = (/** @type {typeof entries[number]} */ { key, row }, /** @type {number} */ index) => {
    const label = `${noun} ${index + 1}`;
    const change = (/** @type {object} */ part) => replace(entries.with(index, entryOf(key, { ...row, ...part })));
    return h("li", { key },
      h("div.row-controls", null, controls(row, change, label, rows)),
      h("button.icon", { type: "button", "aria-label": `Remove ${label}`, onClick: () => replace(entries.toSpliced(index, 1), ".add-row") }, "×"));
  };
  const fresh = blank(rows);
  const add = () => replace([...entries, entryOf(nextKey.current++, fresh)], "li:last-child :is(input, select)");
  return h("fieldset.rows-field", { ref: fieldset },
    h("legend", null, legend),
    h("ul.plain", null, entries.map(line)),
    h("button.link.add-row", { type: "button", disabled: !fresh, onClick: add }, `Add ${noun}`),
    hint && h("small", null, hint));
}

/**
 * @param {string} label
 * @param {string | number} value
 * @param {(text: string) => void} take
 * @param {Record<string, unknown>} [more]
 */
export const rowInput = (label, value, take, more) => h("input", { "aria-label": label, value, onInput: onText(take), required: true, autocomplete: "off", ...more });

/**
 * @param {string} label
 * @param {string} value
 * @param {(value: string) => void} take
 * @param {Children} options
 */
export const rowSelect = (label, value, take, options) => h("select", { "aria-label": label, value, onChange: onText(take) }, options);

/** @param {string} name */
export const option = (name, text = name) => h("option", { key: name, value: name }, text);
