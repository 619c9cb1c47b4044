// Sorts the floor into the wall's lists.

import { isLate, isUnsure, worstFirst } from "../core/words.js";
import { isOnDuty } from "../floor/duty.js";

/** @import { Floor, FloorTask } from "../core/api.js" */

/**
 * @param {"start" | "end"} key
 * @returns {(one: FloorTask, other: FloorTask) => number}
 */
const byTime = (key) => (one, other) => (one[key] ?? Number.MAX_VALUE) - (other[key] ?? Number.MAX_VALUE);

/**
 * @param {Floor} floor
 * @param {number} now It may be later than the floor's own present.
 */
export function listsOf(floor, now) {
  const present = floor.people.filter((person) => isOnDuty(person, now));
  const names = new Set(present.map((person) => person.name));
  const [underWay, paused] = /** @type {FloorTask[][]} */ ([[], []]);
  for (const task of floor.tasks.filter(({ status }) => status === "running")) {
    const working = task.working.filter((name) => names.has(name));
    const hasCrewLeft = working.length < task.working.length && !task.handover?.to.length;
    if (task.paused || task.off_duty) paused.push(task);
    else if (hasCrewLeft) paused.push({ ...task, paused: true });
    else underWay.push({ ...task, working });
  }
  const waiting = floor.tasks.filter(({ status }) => status === "waiting").sort(byTime("start"));
  const troubled = floor.jobs.filter(isUnsure).sort(worstFirst);
  const unsure = troubled.filter((job) => !isLate(job));
  return {
    late: troubled.filter(isLate),
    unsureBegun: unsure.filter((job) => job.begun),
    unsureToCome: unsure.filter((job) => !job.begun),
    underWay: underWay.sort(byTime("end")),
    paused: [...paused, ...floor.tasks.filter(({ status }) => status === "suspended")],
    next: [...waiting.filter((task) => task.ready), ...waiting.filter((task) => !task.ready)],
    idle: present.filter((person) => person.task === null).map((person) => person.name),
    presentCount: present.length,
    outages: floor.outages.filter(({ from, until }) => from <= now && (until === null || now < until)),
  };
}
