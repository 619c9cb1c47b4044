// The tasks of a routine or a train as a flat list, and the links between them.

import { entriesOf, isEmpty, isSame, listOf, lookUp } from "./values.js";

/** @import { Definition } from "./values.js" */

/**
 * @typedef {object} TaskEntry
 * @property {string} key Its name in its routine or train.
 * @property {Definition} task
 * @property {string[]} groups Those around it, outermost first.
 */

/** What may follow a task's name in `after`, as in `glue FS+1h max 4eh`. */
const KIND_AND_LAG = /^\s*(FS|SS|FF|SF)?\s*([+-]\s*\d.*|max\s.*)?$/i;
const PARTNER_KEYS = ["same_person_as", "different_person_from"];

/**
 * @param {Definition | undefined} tasks
 * @param {string[]} [groups]
 * @returns {TaskEntry[]}
 */
export function flatTasks(tasks, groups = []) {
  return entriesOf(tasks).flatMap(([key, task]) => [{ key, task, groups }, ...flatTasks(task.tasks, [...groups, key])]);
}

/**
 * A train's tasks: its routine's, with its own changes, and then its own.
 * @param {Definition} problem
 * @param {Definition} train
 */
export function tasksOfTrain(problem, train) {
  const entries = new Map(flatTasks(lookUp(problem.routines, train.routine)).map((entry) => [entry.key, entry]));
  for (const own of flatTasks(train.tasks)) {
    const inherited = entries.get(own.key);
    entries.set(own.key, inherited ? { ...inherited, task: { ...inherited.task, ...own.task } } : own);
  }
  return [...entries.values()];
}

/** @param {TaskEntry} entry */
export const taskTitle = ({ key, task }) => task.name ?? key;

/**
 * The sibling that an item of `after` names, if any. The longest name that fits is meant.
 * @param {string | number} link
 * @param {TaskEntry[]} siblings
 */
export function linkedTask(link, siblings) {
  const text = String(link);
  const fitting = siblings.filter(({ key }) => text.startsWith(key) && KIND_AND_LAG.test(text.slice(key.length)));
  return fitting.sort((one, other) => other.key.length - one.key.length).at(0);
}

/**
 * An item of `after`, with the task's title for its name.
 * @param {string | number} link
 * @param {TaskEntry[]} siblings
 */
export function linkText(link, siblings) {
  const linked = linkedTask(link, siblings);
  return linked ? taskTitle(linked) + String(link).slice(linked.key.length) : String(link);
}

/**
 * The keys of a task that change when a sibling is deleted. If it followed that one, it now follows what that one did.
 * @param {Definition} task
 * @param {TaskEntry} deleted
 * @param {TaskEntry[]} siblings
 */
export function mendedKeys(task, deleted, siblings) {
  const gone = new Set([deleted, ...flatTasks(deleted.task.tasks)].map(({ key }) => key));
  const stays = (/** @type {string} */ link) => !gone.has(linkedTask(link, siblings)?.key ?? link);
  const [after, links] = [listOf(task.after).filter(stays), listOf(task.links).filter(({ from }) => !gone.has(from))];
  if (after.length + links.length < listOf(task.after).length + listOf(task.links).length) {
    const earlier = [...listOf(deleted.task.after), ...listOf(deleted.task.links).map(({ from }) => from)];
    after.push(...earlier.filter((link) => !after.includes(link)));
  }
  const partners = PARTNER_KEYS.map((key) => [key, listOf(task[key]).filter(stays)]);
  const changed = [["after", after], ["links", links], ...partners].filter(([key, value]) => !isSame(value, listOf(task[String(key)])));
  return Object.fromEntries(changed.map(([key, value]) => [key, isEmpty(value) ? null : value]));
}
