// What a delay has cost: the jobs that it made late, later or unsure.

import { counted, jobTitle } from "../core/words.js";
import { taskWords } from "./messages.js";

/** @import { Answer, Floor } from "../core/api.js" */
/** @import { Time } from "../core/time.js" */
/** @import { Notice } from "./messages.js" */
/** @import { Tap } from "./taps.js" */

/**
 * @typedef {object} Outlook
 * @property {[string, number | null][]} late Each late job, and by how much. `null` is for one that is blocked.
 * @property {string[]} atRisk
 */

/** The board's own threshold for `at_risk`, unless it was given another. */
const AT_RISK = 0.5;
const MOST_NAMED = 3;

/**
 * @param {Floor} floor
 * @returns {Outlook}
 */
export function outlookOf({ jobs }) {
  const late = jobs.filter((job) => job.finish === null || (job.slack ?? 0) < 0 || job.missed !== undefined);
  return {
    late: late.map((job) => [job.id, job.finish === null ? null : Math.max(0, -(job.slack ?? 0))]),
    atRisk: jobs.filter((job) => (job.on_time ?? 1) < AT_RISK).map((job) => job.id),
  };
}

/**
 * @param {Tap} tap
 * @param {Outlook} before
 * @param {Answer} answer
 * @param {Floor} after It has the jobs' names, and lacks the finished ones that the answer still lists.
 * @param {Time} time
 * @returns {Notice | undefined}
 */
export function costOf(tap, before, answer, after, time) {
  const jobs = new Map(after.jobs.filter((job) => !job.finished).map((job) => [job.id, job]));
  const wasLate = new Map(before.late);
  // A running clock moves every forecast a little.
  const noticeable = time.hasDates ? 1 : 0.001;
  /** @type {{id: string, loss: number, text: string}[]} */
  const costs = [];
  for (const { job: id, by } of answer.late) {
    const [job, was] = [jobs.get(id), wasLate.get(id)];
    if (!job || by === null || was === null) continue;
    if (was === undefined) costs.push({ id, loss: by, text: `${jobTitle(job)} will now be late by ${time.span(by)}.` });
    else if (was > 0 && by - was >= noticeable) costs.push({ id, loss: by - was, text: `${jobTitle(job)} loses ${time.span(by - was)} more: late by ${time.span(by)}.` });
  }
  const known = new Set([...before.atRisk, ...wasLate.keys(), ...answer.late.map(({ job }) => job)]);
  for (const id of answer.at_risk) {
    const job = jobs.get(id);
    if (job && !known.has(id) && (job.on_time ?? 1) < AT_RISK) costs.push({ id, loss: 0, text: `${jobTitle(job)} is now at risk of being late.` });
  }
  if (costs.length === 0) return undefined;
  const isOwn = (/** @type {string} */ id) => Number(id === tap.task?.job);
  costs.sort((one, other) => isOwn(other.id) - isOwn(one.id) || other.loss - one.loss);
  const named = costs.slice(0, MOST_NAMED).map(({ text }) => text);
  if (costs.length > MOST_NAMED) named.push(`It also sets back ${counted(costs.length - MOST_NAMED, "other")}.`);
  return { tone: "warn", title: `The delay to ${taskWords(tap.task)} has a cost`, text: named.join("\n") };
}
