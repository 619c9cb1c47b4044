// Moves a task or a departure, by pointer or by arrow keys, and adds the result to the draft.

import { useEffect, useRef, useState } from "../../core/ui.js";
import { addToDraft } from "../desk.js";
import { momentOf, written } from "../parts/fields.js";
import { roundTime } from "./view.js";

/** @import { Time } from "../../core/time.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Handle } from "./layout.js" */
/** @import { Stretch } from "./view.js" */

/**
 * A move is `sent` until the server has taken it, and then `taken` until the chart has the times that follow from it.
 * @typedef {{handle: Handle, to: number, stage: "pointer" | "keys" | "sent" | "taken"}} Move
 */

/** A span has at most so many times to snap to. */
const MOST_STEPS = 150;
const FINEST_MINUTES = 5;
/** From this span on, a problem without dates snaps to whole numbers. */
const WHOLE_SPAN = 10;
const STEPS_WITH_SHIFT = 4;
/** A pointer that has gone fewer pixels is clicking. */
const LEAST_DRAG = 4;

/**
 * @param {Time} time
 * @param {Stretch} stretch
 */
function stepOf(time, { span }) {
  const finest = time.hasDates ? FINEST_MINUTES : Number(span >= WHOLE_SPAN);
  return Math.max(time.step(span / MOST_STEPS), finest);
}

/**
 * The round time nearest to `at` that is in view and has not passed.
 * @param {Desk} desk
 * @param {Stretch} stretch
 * @param {Handle} handle
 * @param {number} at
 */
function snapped({ site: { time, now } }, stretch, handle, at) {
  const step = stepOf(time, stretch);
  const earliest = roundTime(time, Math.max(now, Math.min(handle.at, stretch.from)), step, Math.ceil);
  const latest = roundTime(time, stretch.from + stretch.span, step, Math.floor);
  return Math.max(earliest, Math.min(latest, roundTime(time, at, step)));
}

/**
 * @param {Time} time
 * @param {Move} move
 */
export const moveText = (time, { handle, to }) => `${handle.kind === "task" ? "Pin" : "Move"} ${handle.title} to ${time.moment(to)}`;

/**
 * @param {Desk} desk
 * @param {boolean} isCurrent Whether the chart has every change so far.
 */
export function useMove(desk, isCurrent) {
  const [move, setMove] = useState(/** @type {Move | null} */ (null));
  const hasDragged = useRef(false);
  const stopDragging = useRef(() => {});
  useEffect(() => () => stopDragging.current(), []);
  useEffect(() => setMove((own) => (own?.stage === "taken" && isCurrent ? null : own)), [move, isCurrent]);

  const send = async (/** @type {Handle} */ handle, /** @type {number} */ to) => {
    /** @type {Move} */
    const sent = { handle, to, stage: "sent" };
    setMove(sent);
    const moment = momentOf(desk.site.time, String(written(desk.site.time, to)));
    const refusal = await addToDraft([handle.kind === "task" ? { event: "pin", task: handle.id, start: moment } : { event: "deadline", job: handle.id, time: moment }]);
    if (refusal) desk.tell(refusal, "bad");
    /** @type {Move | null} */
    const next = refusal ? null : { ...sent, stage: "taken" };
    setMove((own) => (own === sent ? next : own));
  };

  /**
   * @param {PointerEvent} press
   * @param {Handle} handle
   * @param {Stretch} stretch
   * @param {number} width Of the stretch, in pixels.
   */
  const drag = (press, handle, stretch, width) => {
    const listening = new AbortController();
    let to = handle.at;
    const cancel = () => {
      listening.abort();
      setMove((own) => (own?.stage === "pointer" ? null : own));
    };
    const follow = (/** @type {PointerEvent} */ { clientX }) => {
      hasDragged.current ||= Math.abs(clientX - press.clientX) >= LEAST_DRAG;
      if (!hasDragged.current) return;
      to = snapped(desk, stretch, handle, handle.at + ((clientX - press.clientX) / width) * stretch.span);
      setMove({ handle, to, stage: "pointer" });
    };
    const drop = () => {
      cancel();
      if (to !== handle.at) send(handle, to);
    };
    stopDragging.current();
    stopDragging.current = cancel;
    const options = { signal: listening.signal };
    addEventListener("pointermove", follow, options);
    addEventListener("pointerup", drop, options);
    addEventListener("pointercancel", cancel, options);
    addEventListener("keydown", ({ key }) => key === "Escape" && cancel(), options);
  };

  /**
   * Whether the key was one for moving.
   * @param {KeyboardEvent} press
   * @param {Handle} handle
   * @param {Stretch} stretch
   */
  const key = ({ key: name, shiftKey }, handle, stretch) => {
    if (name === "ArrowLeft" || name === "ArrowRight") {
      const [step, direction] = [stepOf(desk.site.time, stretch), name === "ArrowLeft" ? -1 : 1];
      setMove((own) => {
        const at = own?.handle.stop === handle.stop ? own.to : handle.at;
        const behind = roundTime(desk.site.time, at, step, direction < 0 ? Math.ceil : Math.floor);
        return { handle, to: snapped(desk, stretch, handle, behind + direction * step * (shiftKey ? STEPS_WITH_SHIFT : 1)), stage: "keys" };
      });
      return true;
    }
    if (move?.stage !== "keys") return false;
    if (name === "Enter") send(move.handle, move.to);
    if (name === "Escape") setMove(null);
    return name === "Enter" || name === "Escape";
  };

  return {
    move,
    drag,
    key,
    /** The click that ends a drag must open nothing. */
    hasDragged,
    dropKeys: () => setMove((own) => (own?.stage === "keys" ? null : own)),
  };
}
