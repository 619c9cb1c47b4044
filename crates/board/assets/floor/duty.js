// Who is really at work, on what and where.

import { unitTitle } from "../core/words.js";

/** @import { FloorTask, Person } from "../core/api.js" */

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
