// Who is really at work, on what and where.

import { unitTitle } from "../core/words.js";

/** @import { Floor, FloorTask, Person } from "../core/api.js" */
/** @import { Snapshot } from "./floor.js" */

/**
 * The floor may be older than the end of their shift. One who comes on duty counts only once the board has said so.
 * @param {Person} person
 * @param {number} now
 */
export const isOnDuty = (person, now) => person.on_duty && (person.changes_at === null || now < person.changes_at);

/** @param {FloorTask} task */
export const peopleOf = (task) => [...new Set(task.assigned.flatMap((unit) => unit.person ?? []))];

/** @param {FloorTask} task */
export const placesOf = (task) => [...new Set([...task.assigned, ...task.holds].filter((unit) => !unit.person).map(unitTitle))];

/**
 * The floor has no history, so a handover is found by comparing it with the one before.
 * @param {Snapshot | null} earlier
 * @param {Floor} floor
 */
export function noteHandovers(earlier, floor) {
  if (!earlier) return {};
  const before = new Map(earlier.floor.tasks.map((task) => [task.id, task]));
  const known = new Map(Object.entries(earlier.handed));
  const seenAt = floor.events - earlier.floor.events <= 1 ? floor.now : null;
  /** @type {[string, number | null][]} */
  const handed = [];
  for (const task of floor.tasks.filter(({ status, working }) => status === "running" && working.length > 0)) {
    const old = before.get(task.id);
    // One person's floor lacks a colleague's work until it becomes theirs.
    const wasRunning = old ? old.status === "running" : task.start !== null && task.start <= earlier.floor.now && task.start < floor.now;
    const announced = old?.handover && old.handover.at <= floor.now ? old.handover.at : null;
    if (wasRunning && task.working.some((name) => !old?.working.includes(name))) handed.push([task.id, announced ?? seenAt]);
    else if (known.has(task.id)) handed.push([task.id, known.get(task.id) ?? null]);
  }
  return Object.fromEntries(handed);
}
