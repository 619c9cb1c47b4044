// The tasks of a routine or a train as a flat list, and the links between them.

import { entriesOf, isEmpty, isSame, listOf, lookUp } from "./values.js";

/** @import { Definition } from "./values.js" */

/**
 * @typedef {object} TaskEntry
 * @property {string} key Its name in its routine or train.
 * @property {string} [id] Its full id, if it is a train's. A link may use either.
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
 * What the ids of a train's tasks begin with. Those at a problem's top level count as a train, and have their bare names.
 * @param {Definition} problem
 * @param {string} id
 */
export const prefixOf = (problem, id) => (lookUp(problem.jobs, id) ? `${id}.` : "");

/**
 * A train's tasks: its routine's, with its own changes, and then its own.
 * @param {Definition} problem
 * @param {string} id
 */
export function tasksOfTrain(problem, id) {
  const train = lookUp(problem.jobs, id) ?? { tasks: problem.tasks };
  const entries = new Map(flatTasks(lookUp(problem.routines, train.routine)).map((entry) => [entry.key, entry]));
  for (const own of flatTasks(train.tasks)) {
    const inherited = entries.get(own.key);
    entries.set(own.key, inherited ? { ...inherited, task: { ...inherited.task, ...own.task } } : own);
  }
  return [...entries.values()].map((entry) => ({ ...entry, id: prefixOf(problem, id) + entry.key }));
}

/** @param {TaskEntry} entry */
export const taskTitle = ({ key, task }) => task.name ?? key;

/**
 * The sibling that an item of `after` names, if any, and the kind and lag that follow the name. The longest name that fits is meant.
 * @param {string | number} link
 * @param {TaskEntry[]} siblings
 */
function readLink(link, siblings) {
  const text = String(link);
  const readings = siblings.flatMap((entry) => [entry.key, entry.id ?? entry.key].filter((name) => text.startsWith(name)).map((name) => ({ entry, rest: text.slice(name.length) })));
  return readings.filter(({ rest }) => KIND_AND_LAG.test(rest)).sort((one, other) => one.rest.length - other.rest.length).at(0);
}

/**
 * @param {string | number} link
 * @param {TaskEntry[]} siblings
 */
export const linkedTask = (link, siblings) => readLink(link, siblings)?.entry;

/**
 * What a task follows, however that is written.
 * @param {Definition} task
 */
export const linksOf = ({ after, links }) => [...listOf(after), ...listOf(links).map(({ from }) => from)];

/**
 * The siblings that a task could be made to follow: not itself, the groups around it, its members, or what comes after any of those.
 * @param {TaskEntry | undefined} entry
 * @param {TaskEntry[]} siblings
 */
export function mayPrecede(entry, siblings) {
  const followers = new Map(siblings.map(({ key }) => [key, /** @type {string[]} */ ([])]));
  for (const { key, task, groups } of siblings) {
    for (const link of linksOf(task)) followers.get(linkedTask(link, siblings)?.key ?? "")?.push(key, ...flatTasks(task.tasks).map((member) => member.key));
    followers.get(key)?.push(...groups);
  }
  const later = new Set(entry ? [entry, ...flatTasks(entry.task.tasks)].map(({ key }) => key) : []);
  // A set's loop also visits what is added on the way.
  for (const key of later) followers.get(key)?.forEach((follower) => later.add(follower));
  return siblings.filter(({ key }) => !later.has(key));
}

/**
 * An item of `after`, with the task's title for its name.
 * @param {string | number} link
 * @param {TaskEntry[]} siblings
 */
export function linkText(link, siblings) {
  const reading = readLink(link, siblings);
  return reading ? taskTitle(reading.entry) + reading.rest : String(link);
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
  const [after, links] = [listOf(task.after).filter(stays), listOf(task.links).filter(({ from }) => stays(from))];
  if (after.length + links.length < listOf(task.after).length + listOf(task.links).length) {
    after.push(...linksOf(deleted.task).filter((link) => !after.includes(link)));
  }
  const partners = PARTNER_KEYS.map((key) => [key, listOf(task[key]).filter(stays)]);
  const changed = [["after", after], ["links", links], ...partners].filter(([key, value]) => !isSame(value, listOf(task[String(key)])));
  return Object.fromEntries(changed.map(([key, value]) => [key, isEmpty(value) ? null : value]));
}
