// Lays the taps that a floor does not show yet over it, so that work goes on without a connection.

import { peopleOf } from "../floor/duty.js";
import { tapIdOf } from "./history.js";
import { mainEvent } from "./taps.js";

/** @import { FloorTask } from "../core/api.js" */
/** @import { Snapshot } from "../floor/floor.js" */
/** @import { Tap } from "./taps.js" */

/**
 * @param {Snapshot} snapshot
 * @param {Tap[]} taps
 */
export function pendingTaps({ floor, included }, taps) {
  // The floor also has a tap whose answer was lost.
  const shown = new Set([...included, ...floor.reports.map(tapIdOf)]);
  return taps.filter((tap) => tap.state !== "refused" && !shown.has(tap.id));
}

/**
 * @param {FloorTask} task
 * @param {Tap} tap
 * @returns {Partial<FloorTask>}
 */
function changeTo(task, tap) {
  const event = mainEvent(tap.events);
  const [named, given] = [peopleOf(task), /** @type {string[]} */ (event.by ?? [])];
  const working = given.every((name) => named.includes(name)) ? named : given;
  const running = /** @type {const} */ ({ status: "running", working, paused: false, off_duty: false, ready: false, handover: null });
  const end = tap.at + task.duration;
  switch (event.event) {
    case "started": return task.status === "waiting" ? { ...running, start: tap.at, end, end_as_stated: end, reported_end: null, held_until: undefined } : {};
    case "resume": return task.status === "suspended" ? running : {};
    case "finished": return { status: "finished" };
    case "suspend": return { status: "suspended", working: [], handover: null };
    case "expect": return { end: event.end, reported_end: event.end };
    case "hold": return task.status === "waiting" ? { held_until: event.until, start: event.until, ready: false } : {};
    case "overtime": return { handover: null };
    default: return {};
  }
}

/**
 * @param {FloorTask[]} shown
 * @param {Tap[]} pending
 */
export function tasksAfter(shown, pending) {
  const tasks = new Map(shown.map((task) => [task.id, task]));
  for (const tap of pending) {
    if (!tap.task) continue;
    const task = tasks.get(tap.task.id);
    // An undo carries the task as it was before the tap that it takes back.
    if (tap.undoes) tasks.set(tap.task.id, tap.task);
    else if (task) tasks.set(task.id, { ...task, ...changeTo(task, tap) });
  }
  const finished = [...tasks.values()].filter(({ status }) => status === "finished");
  const isOpen = (/** @type {string} */ job, /** @type {string} */ title) => !finished.some((task) => task.job === job && task.title === title);
  const open = [...tasks.values()].filter(({ status }) => status !== "finished");
  return open.map((task) => ({ ...task, waits_for: task.waits_for.filter((title) => isOpen(task.job, title)) }));
}
