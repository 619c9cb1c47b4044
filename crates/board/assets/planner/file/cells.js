// The file's cells. Any of them can be written over.

import { useFetched } from "../../core/fetched.js";
import { route } from "../../core/server.js";
import { h, useEffect, useLayoutEffect, useRef, useState } from "../../core/ui.js";

/** @import { Place, Rows } from "../../core/api.js" */
/** @import { Bringing } from "./file.js" */

const ROWS_IN_A_PAGE = 100;
/** A page that opens at a cell has so many rows above it. */
const ROWS_ABOVE = 20;
/** A wider sheet is shown up to here. */
const MOST_COLUMNS = 200;
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
/** @type {Record<string, [rows: number, columns: number] | undefined>} */
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

/**
 * @param {number} column From 1.
 * @returns {string}
 */
const letters = (column) => (column ? letters(Math.floor((column - 1) / ALPHABET.length)) + ALPHABET[(column - 1) % ALPHABET.length] : "");

/**
 * @param {Place} place
 * @param {boolean} isSpreadsheet
 */
export function placeText({ sheet, row, column }, isSpreadsheet) {
  return isSpreadsheet ? `${sheet ? `${sheet}, cell` : "Cell"} ${letters(column)}${row}` : `Line ${row}`;
}

/**
 * @param {Place | null | undefined} one
 * @param {Place} other
 */
const isSame = (one, other) => one?.sheet === other.sheet && one.row === other.row && one.column === other.column;

/** @param {Bringing & {chosen: Place | null}} props */
export function Cells({ site, upload, act, chosen }) {
  const [view, setView] = useState({ sheet: upload.sheets[0].name, from: 1 });
  const [[active, setActive], [editing, setEditing]] = [useState(/** @type {Place | null} */ (null)), useState(/** @type {Place | null} */ (null))];
  const [grid, wanted] = [useRef(/** @type {HTMLElement | null} */ (null)), useRef(/** @type {"show" | "focus" | null} */ (null))];
  const [fault, sheet] = [upload.only_merges ? null : upload.error?.place, upload.sheets.find(({ name }) => name === view.sheet) ?? upload.sheets[0]];
  /** @type {Rows} */
  const rows = useFetched(route("pages/upload/rows", { sheet: sheet.name, from: view.from }), site.pulse.versions.desk).data ?? [];
  const goTo = (/** @type {Place | null | undefined} */ place, /** @type {"show" | "focus"} */ how) => {
    if (!place) return;
    setView({ sheet: place.sheet, from: place.row <= ROWS_IN_A_PAGE ? 1 : place.row - ROWS_ABOVE });
    setActive(place);
    wanted.current = how;
  };
  useEffect(() => goTo(fault, "show"), [JSON.stringify(fault)]);
  useEffect(() => goTo(chosen, "focus"), [chosen]);
  useLayoutEffect(() => {
    const cell = grid.current?.querySelector("button.active");
    if (!wanted.current || !(cell instanceof HTMLElement) || !grid.current) return;
    if (wanted.current === "focus") cell.focus();
    else grid.current.scrollTo(cell.offsetLeft - grid.current.clientWidth / 2, cell.offsetTop - grid.current.clientHeight / 2);
    wanted.current = null;
  });
  const columns = Array.from({ length: upload.is_spreadsheet ? Math.min(sheet.columns + 1, MOST_COLUMNS) : 1 }, (_, index) => index + 1);
  const isShown = active?.sheet === sheet.name && rows.some(({ row }) => row === active.row);
  const onKeyDown = (/** @type {KeyboardEvent} */ event) => {
    const step = STEPS[event.key];
    if (!step || !active || editing) return;
    event.preventDefault();
    const [next, column] = [rows[rows.findIndex(({ row }) => row === active.row) + step[0]], active.column + step[1]];
    if (!next || !columns.includes(column)) return;
    setActive({ sheet: sheet.name, row: next.row, column });
    wanted.current = "focus";
  };
  const cell = (/** @type {Place} */ place, /** @type {string} */ text) => {
    const name = placeText({ ...place, sheet: "" }, upload.is_spreadsheet);
    const onDone = (/** @type {string | null} */ written, /** @type {boolean} */ keepsFocus) => {
      setEditing(null);
      wanted.current = keepsFocus ? "focus" : null;
      if (written !== null && written !== text) act({ cell: { ...place, text: written } });
    };
    const isFirst = !isShown && place.row === rows[0].row && place.column === 1;
    const kinds = [isSame(fault, place) && "faulty", upload.mends.cells.some((mend) => isSame(mend, place)) && "mended"];
    return h("td", { key: place.column, class: kinds.filter(Boolean).join(" ") }, isSame(editing, place)
      ? h(Editor, { name, text, onDone })
      : h("button", {
        type: "button", class: isSame(active, place) ? "active" : "", tabIndex: isSame(active, place) || isFirst ? 0 : -1, "aria-label": `${name}: ${text || "empty"}`,
        onFocus: () => setActive(place), onClick: () => site.pulse.may_write && setEditing(place),
      }, text));
  };
  const turn = (/** @type {string} */ text, /** @type {number} */ from, /** @type {boolean} */ disabled) =>
    h("button.small", { type: "button", disabled, onClick: () => setView({ sheet: sheet.name, from }) }, text);
  const last = rows.at(-1)?.row ?? sheet.rows;
  return h("section.card.stack", { "aria-label": "Cells" },
    h("div.card-head", null,
      h("h2", null, upload.is_spreadsheet ? "Cells" : "Lines", h("span.count", null, "Choose one to mend it")),
      upload.sheets.length > 1 && h("span.group", null, upload.sheets.map(({ name }) =>
        h("button.small", { type: "button", "aria-pressed": name === sheet.name, onClick: () => setView({ sheet: name, from: 1 }) }, name)))),
    h("div.grid", { ref: grid, class: upload.is_spreadsheet ? "" : "lines", onKeyDown }, h("table", null,
      upload.is_spreadsheet && h("thead", null, h("tr", null, h("td"), columns.map((column) => h("th", { scope: "col" }, letters(column))))),
      h("tbody", null, rows.map(({ row, cells }) => h("tr", { key: row },
        h("th", { scope: "row" }, row), columns.map((column) => cell({ sheet: sheet.name, row, column }, cells[column - 1] ?? ""))))))),
    (view.from > 1 || last < sheet.rows) && h("div.toolbar", null,
      turn("Earlier rows", Math.max(1, view.from - ROWS_IN_A_PAGE), view.from === 1), turn("Later rows", last + 1, last >= sheet.rows),
      h("small", null, `Up to row ${last} of ${sheet.rows}`)),
    upload.mends.cells.length > 0 && h("div.toolbar", null, h("small", null, "Mended"), upload.mends.cells.map(({ text, ...place }) => {
      const name = placeText(place, upload.is_spreadsheet);
      return h("button.small", { type: "button", title: text, "aria-label": `Take back the mend of ${name}`, onClick: () => act({ unmend: place }) }, `${name} ×`);
    })));
}

/** @param {{name: string, text: string, onDone: (written: string | null, keepsFocus: boolean) => void}} props */
function Editor({ name, text, onDone }) {
  const [input, isOver] = [useRef(/** @type {HTMLInputElement | null} */ (null)), useRef(false)];
  useLayoutEffect(() => input.current?.select(), []);
  // Taking the input away blurs it, which must not count as a second ending.
  const end = (/** @type {boolean} */ keeps, /** @type {boolean} */ keepsFocus) => {
    const written = input.current?.value ?? text;
    if (!isOver.current) onDone(keeps && written !== text.replace(/[\r\n]/g, "") ? written : null, keepsFocus);
    isOver.current = true;
  };
  const onKeyDown = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Enter" && event.key !== "Escape") return;
    event.preventDefault();
    end(event.key === "Enter", true);
  };
  return h("input", { ref: input, defaultValue: text, "aria-label": name, onKeyDown, onBlur: () => end(true, false) });
}
