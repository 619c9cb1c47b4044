// Turns what someone taps into events. They are fixed at the tap, ids and all, so that sending them again does no harm.

import { connection } from "../core/connection.js";
import { newId } from "../core/server.js";
import { forgetTap, storeTap, storedTap, storedTaps } from "./store.js";

/** @import { DayEvent, FloorTask, Handover } from "../core/api.js" */
/** @import { Outlook } from "./cost.js" */
/** @import { Entry } from "./history.js" */
/** @import { Notice } from "./messages.js" */
/** @import { View } from "./crew.js" */

/**
 * @typedef {object} Tap
 * @property {string} id Its events' ids are this, a slash and a number.
 * @property {number} order
 * @property {string | null} day
 * @property {string | null} reporter
 * @property {number} at The board's present when it was tapped.
 * @property {FloorTask | null} task As it was shown then.
 * @property {DayEvent[]} events
 * @property {"waiting" | "sent" | "refused"} state
 * @property {number} attempts With none, the board cannot have it.
 * @property {string} [undoes] The id of the entry that it takes back.
 * @property {Outlook} [before] For a delay: how the jobs stood just before it was first sent.
 * @property {Notice} [notice] What is shown of its outcome, until that is dismissed.
 */

const PROGRESS = ["started", "finished", "suspend", "resume"];

/**
 * The event that a tap is about. Any others only prepare for it, or tidy up.
 * @param {DayEvent[]} events
 */
export const mainEvent = (events) => events.find(({ event }) => PROGRESS.includes(event)) ?? events[0];

/**
 * @param {View} view
 * @param {FloorTask | null} task
 * @param {(now: number) => DayEvent[]} eventsAt
 * @param {string} [undoes]
 */
function tap({ site, reporter, floor }, task, eventsAt, undoes) {
  const [id, earlier] = [newId(), storedTaps()];
  const waiting = earlier.filter(({ state, day }) => state === "waiting" && day === site.pulse.day);
  // Setting the phone's clock back must not put a finish before its start.
  const at = Math.max(connection.now, floor.now, ...waiting.map((other) => other.at));
  const events = eventsAt(at).map((event, index) => ({
    at: "now",
    ...event,
    ...(site.pulse.speed > 0 && PROGRESS.includes(event.event) && { happened: at }),
    ...(reporter !== null && { reporter }),
    id: `${id}/${index}`,
  }));
  const order = (earlier.at(-1)?.order ?? 0) + 1;
  storeTap({ id, order, day: site.pulse.day, reporter, at, task, events, state: "waiting", attempts: 0, undoes });
}

/**
 * The crew of a start. Where the board has not been able to say, it is this person, to whom it adds any others.
 * @param {FloorTask} task
 * @param {string | undefined} person
 */
function crewFor(task, person) {
  if (person === undefined) return [];
  return task.start_with ?? (task.skills.length ? [person] : []);
}

/** @param {string[]} people */
const by = (people) => (people.length ? { by: people } : {});

/**
 * @param {View} view
 * @param {FloorTask} task
 */
export function start(view, task) {
  tap(view, task, (now) => {
    const begins = { event: task.status === "suspended" ? "resume" : "started", task: task.id, ...by(crewFor(task, view.person)) };
    const isHeld = task.status === "waiting" && (task.held_until ?? now) > now;
    return isHeld ? [{ event: "hold", task: task.id, until: now }, begins] : [begins];
  });
}

/**
 * Someone who stayed for the task goes home when it is done.
 * @param {View} view
 * @param {FloorTask} task
 */
export function finish(view, task) {
  tap(view, task, (now) => {
    const stays = view.entries.filter(({ isUndone, event }) => !isUndone && event.event === "overtime" && !event.withdraw && event.until > now);
    const ends = stays.map(({ event: { person, from, until } }) => ({ event: "overtime", person, from: Math.max(from, now), until, withdraw: true }));
    // `by` counts only if the start that waits before this is refused.
    return [{ event: "finished", task: task.id, ...by(view.unsent.has(task.id) ? crewFor(task, view.person) : []) }, ...ends];
  });
}

/**
 * @param {View} view
 * @param {FloorTask} task
 */
export const suspend = (view, task) => tap(view, task, () => [{ event: "suspend", task: task.id }]);

/**
 * The time is absolute, so two people who report the same delay do not double it.
 * @param {View} view
 * @param {FloorTask} task
 * @param {number} time The new end of work under way, or else the new start.
 */
export function delay(view, task, time) {
  tap(view, task, () => [task.status === "running" ? { event: "expect", task: task.id, end: time } : { event: "hold", task: task.id, until: time }]);
}

/**
 * @param {View} view
 * @param {FloorTask} task
 * @param {Handover} handover
 */
export function stay(view, task, handover) {
  const shiftEnd = view.floor.people.find(({ name }) => name === view.person)?.changes_at ?? handover.at;
  tap(view, task, () => [{ event: "overtime", person: view.person, from: Math.min(shiftEnd, handover.at), until: handover.end_if_staying }]);
}

/**
 * A tap that may have reached the board is still sent, and then undone. That is right whether or not it had.
 * @param {View} view
 * @param {Entry} entry
 */
export function undo(view, entry) {
  const original = storedTap(entry.id);
  if (original?.state === "waiting" && original.attempts === 0) forgetTap(entry.id);
  else tap(view, original?.task ?? null, () => entry.eventIds.toReversed().map((of) => ({ event: "undo", of })), entry.id);
}
