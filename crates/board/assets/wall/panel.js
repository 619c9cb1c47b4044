// A titled list on the wall, whose items take turns if they do not all fit.

import { h, useLayoutEffect, useRef, useState } from "../core/ui.js";

/** @import { Children } from "../core/ui.js" */

/** In milliseconds. */
const TURN = 8000;
/** In em: the least that a row's two lines need. */
const ROW_HEIGHT = 2.45;
/** In em: a generous letter, and the space round a name. */
const LETTER_WIDTH = 0.5;
const NAME_MARGIN = 1;

/**
 * @typedef {object} PanelProps
 * @property {string} title
 * @property {string} kind Its class.
 * @property {any[]} items
 * @property {(item: any) => Children} draw
 * @property {string} empty
 * @property {string} [summary] Stands beside the title, in place of the number of items.
 * @property {number} [pinned] So many of the first items stay on every page.
 * @property {number} [needed] The items after so many only fill up the last page.
 * @property {number} [letters] The items stand side by side, and the longest has so many letters.
 * @property {number} [rows] It asks for the height of so many rows, and not for all that is left.
 */

/** @param {PanelProps} props */
export function Panel({ title, kind, items, draw, empty, summary, pinned = 0, needed = items.length, letters, rows }) {
  const list = useRef(/** @type {HTMLElement | null} */ (null));
  const [room, setRoom] = useState(1);
  const [turn, setTurn] = useState({ page: 0, since: performance.now() });

  useLayoutEffect(() => {
    if (!list.current) return;
    const { width, height } = list.current.getBoundingClientRect();
    const em = parseFloat(getComputedStyle(list.current).fontSize);
    const fitting = letters ? width / em / (letters * LETTER_WIDTH + NAME_MARGIN) : height / em / ROW_HEIGHT;
    // Rounding in the layout must not cost a row.
    setRoom(Math.max(1, Math.floor(fitting + 0.02)));
  });

  const fixed = Math.min(pinned, Math.floor(room / 2));
  const pages = Math.max(1, Math.ceil((needed - fixed) / (room - fixed)));
  const page = turn.page < pages ? turn.page : 0;
  const turnTo = (/** @type {number} */ next) => setTurn({ page: next % pages, since: performance.now() });
  useLayoutEffect(() => {
    if (performance.now() - turn.since >= TURN) turnTo(page + 1);
  });

  const first = fixed + page * (room - fixed);
  const shown = [...items.slice(0, fixed), ...items.slice(first, first + room - fixed)];
  const style = { "--room": String(room), height: rows ? `${rows * ROW_HEIGHT}em` : undefined };
  return h("section.panel", { "aria-label": title, class: `${kind} ${items.length ? "" : "clear"}` },
    h("header", null,
      h("h2", null, title),
      h("span.tally", null, summary ?? (items.length || "")),
      pages > 1 && h("button.turn", { onClick: () => turnTo(page + 1), title: "Next page" }, `${page + 1} / ${pages}`)),
    h("ul.plain", { ref: list, style }, items.length ? shown.map(draw) : h("li.none", null, empty)));
}
