// The chart: its rows under the axis, with one stop for Tab and the arrow keys to go on from there.

import { h, useLayoutEffect, useMemo, useRef, useState } from "../../core/ui.js";
import { draftedTrains } from "../depot/drafted.js";
import { Axis, Rules, marksOf } from "./axis.js";
import { handlesOf, rowsOf } from "./layout.js";
import { moveText, useMove } from "./moving.js";
import { TrainRow } from "./row.js";

/** @import { Tasks } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Row } from "./layout.js" */
/** @import { Stretch } from "./view.js" */

/** In pixels, until the chart has been measured. */
const USUAL_WIDTH = 1000;
const KEYS_ID = "timeline-keys";
const KEYS = "↑ ↓ choose · Page Up and Page Down go by trains · ← → move · Enter confirms · Esc cancels";

/** @param {{current: HTMLElement | null}} element */
function useWidth(element) {
  const [width, setWidth] = useState(USUAL_WIDTH);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(contentRect.width || USUAL_WIDTH));
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return width;
}

/**
 * The stop that a key goes to, if it is one for that.
 * @param {Row[]} rows
 * @param {string} stop
 * @param {string} key
 */
function nextStop(rows, stop, key) {
  const stops = rows.flatMap((row) => row.stops);
  const [index, rowIndex] = [stops.indexOf(stop), rows.findIndex((row) => row.stops.includes(stop))];
  const targets = new Map([
    ["ArrowDown", stops[index + 1]],
    ["ArrowUp", stops[index - 1]],
    ["PageDown", rows[rowIndex + 1]?.stops[0]],
    ["PageUp", rows[rowIndex - 1]?.stops[0]],
    ["Home", stops[0]],
    ["End", stops.at(-1)],
  ]);
  return targets.has(key) ? (targets.get(key) ?? stop) : undefined;
}

/**
 * A `data-` value of the element that an event came from, or of one around it.
 * @param {Event} event
 * @param {string} name
 */
const dataOf = ({ target }, name) => (target instanceof Element ? target.closest(`[data-${name}]`)?.getAttribute(`data-${name}`) : null) ?? null;

/** @param {Stretch & {desk: Desk, shown: Tasks, live?: Tasks, isCurrent: boolean, onShow: (at: number) => void}} props */
export function Chart({ desk, shown, live, isCurrent, from, span, onShow }) {
  const { time, now, pulse } = desk.site;
  const { move, drag, key, hasDragged, dropKeys } = useMove(desk, isCurrent);
  const newest = useMemo(() => {
    const rows = rowsOf(shown, live, { from, span });
    return { stretch: { from, span }, rows, handles: handlesOf(pulse.may_write ? rows : []) };
  }, [shown, live, from, span, pulse.may_write]);
  // Nothing shifts under the planner's hand: news waits until the move is over.
  const drawn = useRef(newest);
  const isMoving = move?.stage === "pointer" || move?.stage === "keys";
  if (!isMoving) drawn.current = newest;
  const { stretch, rows, handles } = drawn.current;

  const scale = useRef(/** @type {HTMLElement | null} */ (null));
  const width = useWidth(scale);
  const marks = useMemo(() => marksOf(time, stretch, width), [time, stretch, width]);
  const drafted = useMemo(() => draftedTrains(desk.draft), [desk.draft]);
  const [focused, setFocused] = useState("");
  const tabStop = rows.some(({ stops }) => stops.includes(focused)) ? focused : rows[0]?.stops[0];

  const onPointerDown = (/** @type {PointerEvent} */ press) => {
    hasDragged.current = false;
    const handle = handles.get(dataOf(press, "stop") ?? "");
    if (handle && press.button === 0) drag(press, handle, stretch, width);
  };
  const onClick = (/** @type {MouseEvent} */ click) => {
    const [job, elsewhere, isByPointer] = [dataOf(click, "job"), dataOf(click, "show"), click.detail > 0];
    if (elsewhere !== null) onShow(Number(elsewhere));
    else if (job !== null && dataOf(click, "stop") !== null && !(isByPointer && hasDragged.current)) desk.openJob(job);
  };
  const onKeyDown = (/** @type {KeyboardEvent & {currentTarget: HTMLElement}} */ press) => {
    const stop = dataOf(press, "stop");
    if (stop === null || move?.stage === "pointer" || press.altKey || press.ctrlKey || press.metaKey) return;
    const [handle, next] = [handles.get(stop), nextStop(rows, stop, press.key)];
    if (next !== undefined) /** @type {HTMLElement | null} */ (press.currentTarget.querySelector(`[data-stop="${CSS.escape(next)}"]`))?.focus();
    if (next !== undefined || (handle && key(press, handle, stretch))) press.preventDefault();
  };
  const onFocusIn = (/** @type {FocusEvent} */ focus) => setFocused(dataOf(focus, "stop") ?? focused);

  const trainRow = (/** @type {Row} */ row) => h(TrainRow, {
    key: row.job.id,
    time,
    stretch,
    row,
    handles,
    isDrafted: drafted.has(row.job.id),
    tabStop: row.stops.includes(tabStop) ? tabStop : null,
    move: move && row.stops.includes(move.handle.stop) ? move : null,
  });
  const axis = { time, stretch, marks, now };
  return h("div.chart", { class: [move?.stage === "pointer" && "dragging", !time.hasDates && "undated"].filter(Boolean).join(" ") },
    h("div.chart-head", null, h("span", null, "Train"), h("div", { ref: scale }, h(Axis, axis))),
    h("div.chart-body", null,
      h(Rules, { ...axis, guide: isMoving ? move.to : undefined }),
      h("ul.plain", { "aria-label": "Trains", "aria-describedby": KEYS_ID, onPointerDown, onClick, onKeyDown, onFocusIn, onFocusOut: dropKeys }, rows.map(trainRow))),
    h("p.keys", { id: KEYS_ID }, KEYS),
    h("p.unseen", { role: "status" }, move?.stage === "keys" && `${moveText(time, move)}? Enter confirms.`));
}
