// The events that change a routine's tasks.

import { flatTasks, mendedKeys, tasksOfTrain } from "./tasks.js";
import { entriesOf, isEmpty, lookUp } from "./values.js";

/** @import { DayEvent, Depot } from "../../core/api.js" */
/** @import { TaskEntry } from "./tasks.js" */
/** @import { Definition } from "./values.js" */

/** @typedef {Map<string, Definition | null>} Changes The changed keys by task, or `null` for a task that is deleted. */

/**
 * @param {Definition} tasks
 * @param {Changes} changes
 * @returns {Definition}
 */
function withChanges(tasks, changes) {
  const kept = entriesOf(tasks).filter(([name]) => changes.get(name) !== null);
  return Object.fromEntries(kept.map(([name, task]) => {
    const keys = { ...task, ...changes.get(name), tasks: task.tasks && withChanges(task.tasks, changes) };
    return [name, Object.fromEntries(entriesOf(keys).filter(([, value]) => value != null))];
  }));
}

/**
 * An event names only a routine's outermost tasks, so a change within a group gives that group's `tasks` anew.
 * @param {Depot} depot
 * @param {string} routine
 * @param {Changes} changes
 * @returns {DayEvent}
 */
export function routineEvent({ problem }, routine, changes) {
  const [tasks, outermost] = [lookUp(problem.routines, routine), new Map(changes)];
  for (const { key, groups: [group] } of flatTasks(tasks)) {
    if (group === undefined || !changes.has(key)) continue;
    outermost.delete(key);
    outermost.set(group, { ...changes.get(group), tasks: withChanges(lookUp(tasks, group).tasks, changes) });
  }
  return { event: "define", routine, tasks: Object.fromEntries(outermost) };
}

/**
 * The keys that change in each of these tasks when one is deleted.
 * @param {TaskEntry[]} entries
 * @param {TaskEntry} deleted
 * @param {TaskEntry[]} siblings All that their links can name.
 */
function mends(entries, deleted, siblings) {
  /** @type {Map<string, Definition>} */
  const changes = new Map();
  for (const { key, task, groups } of entries) {
    const keys = mendedKeys(task, deleted, siblings);
    if (!isEmpty(keys) && ![key, ...groups].includes(deleted.key)) changes.set(key, keys);
  }
  return changes;
}

/**
 * Deletes a task, and mends what names it: its siblings, and the own tasks of trains that have not begun.
 * @param {Depot} depot
 * @param {string} routine
 * @param {TaskEntry} deleted
 * @returns {DayEvent[]}
 */
export function deletionEvents(depot, routine, deleted) {
  /** @type {DayEvent[]} */
  const events = [];
  for (const { id, begun } of depot.jobs) {
    const train = lookUp(depot.problem.jobs, id);
    if (begun || train?.routine !== routine) continue;
    // An empty list, unlike `null`, leaves the train on its routine.
    for (const [name, keys] of mends(flatTasks(train.tasks), deleted, tasksOfTrain(depot.problem, id))) {
      events.push({ event: "update", task: `${id}.${name}`, ...Object.fromEntries(entriesOf(keys).map(([key, value]) => [key, value ?? []])) });
    }
  }
  const siblings = flatTasks(lookUp(depot.problem.routines, routine));
  return [...events, routineEvent(depot, routine, new Map([...mends(siblings, deleted, siblings), [deleted.key, null]]))];
}
