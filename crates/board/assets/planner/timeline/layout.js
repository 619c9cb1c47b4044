// Turns the forecast into rows: each train's bars in lanes, and what in them can be moved.

import { jobTitle } from "../../core/words.js";
import { isInView } from "./view.js";

/** @import { Job, Task, Tasks } from "../../core/api.js" */
/** @import { Stretch } from "./view.js" */

/**
 * Something that can be moved: a waiting task's start, or a train's departure.
 * @typedef {{stop: string, kind: "task" | "departure", id: string, title: string, at: number}} Handle
 */

/**
 * `ghost` has the live times, where the draft's differ.
 * @typedef {{stop: string, task: Task, start: number, end: number, lane: number, ghost?: [number, number]}} Bar
 */

/**
 * @typedef {object} Row
 * @property {Job} job
 * @property {Job | undefined} live The train without the draft, if there is a draft.
 * @property {Bar[]} bars Those in view.
 * @property {number} lanes
 * @property {number | undefined} nearest Where none is in view: the start of the one that is nearest.
 * @property {string[]} stops The names of all that takes the focus.
 */

/** The share of the span that is kept for what takes no time. */
const NARROWEST = 1 / 150;
/** A forecast that differs by less, in the problem's unit, has not moved. */
const EPSILON = 0.01;

/**
 * Names a part of the chart that takes the focus.
 * @param {"train" | "task" | "departure"} kind
 * @param {string} id
 */
export const stopOf = (kind, id) => `${kind}:${id}`;

/**
 * Puts each bar in the first lane that is free, and gives the number of lanes. The bars keep their order, since an element that is
 * moved in the document loses the focus.
 * @param {Bar[]} bars
 * @param {Stretch} stretch
 */
function assignLanes(bars, { span }) {
  /** @type {number[]} */
  const ends = [];
  // The mark of a hold stands in its task's lane, and needs room there.
  const first = (/** @type {Bar} */ { task, start }) => (task.status === "waiting" ? Math.min(start, (task.held_until ?? Infinity) - NARROWEST * span) : start);
  for (const bar of bars.toSorted((one, other) => first(one) - first(other))) {
    const free = ends.findIndex((end) => end <= first(bar) + EPSILON);
    bar.lane = free < 0 ? ends.length : free;
    ends[bar.lane] = bar.end > bar.start ? bar.end : bar.start + NARROWEST * span;
  }
  return Math.max(1, ends.length);
}

/**
 * @param {Task} task
 * @param {Task | undefined} live
 * @returns {Bar[]}
 */
function barOf(task, live) {
  const { start, end } = task;
  if (task.status === "cancelled" || start === null) return [];
  /** @type {Bar} */
  const bar = { stop: stopOf("task", task.id), task, start, end: end ?? Infinity, lane: 0 };
  if (live && live.start !== null && live.end !== null && live.status !== "cancelled") {
    if (Math.abs(live.start - start) + Math.abs(live.end - bar.end) > EPSILON) bar.ghost = [live.start, live.end];
  }
  return [bar];
}

/**
 * @param {Tasks} shown
 * @param {Tasks | undefined} live
 * @param {Stretch} stretch
 * @returns {Row[]}
 */
export function rowsOf(shown, live, stretch) {
  const [liveJobs, liveTasks] = [new Map(live?.jobs.map((job) => [job.id, job])), new Map(live?.tasks.map((task) => [task.id, task]))];
  const barsByJob = new Map(shown.jobs.map((job) => [job.id, /** @type {Bar[]} */ ([])]));
  for (const task of shown.tasks) barsByJob.get(task.job)?.push(...barOf(task, liveTasks.get(task.id)));
  return shown.jobs.map((job) => {
    const all = barsByJob.get(job.id) ?? [];
    const bars = all.filter(({ start, end }) => isInView(stretch, start, end));
    const starts = bars.length ? [] : all.map(({ start }) => start).sort((one, other) => one - other);
    const stops = [stopOf("train", job.id), ...bars.toSorted((one, other) => one.start - other.start).map(({ stop }) => stop)];
    if (job.deadline !== null && isInView(stretch, job.deadline)) stops.push(stopOf("departure", job.id));
    const nearest = starts.find((start) => start > stretch.from) ?? starts[0];
    return { job, live: liveJobs.get(job.id), bars, lanes: assignLanes(bars, stretch), nearest, stops };
  });
}

/**
 * By the names of their stops.
 * @param {Row[]} rows
 */
export function handlesOf(rows) {
  /** @type {Handle[]} */
  const handles = [];
  for (const { job, bars } of rows) {
    for (const { stop, task, start } of bars) {
      if (task.status === "waiting") handles.push({ stop, kind: "task", id: task.id, title: `${task.title} of ${task.job_title}`, at: start });
    }
    if (job.deadline === null || job.finished || job.cancelled) continue;
    handles.push({ stop: stopOf("departure", job.id), kind: "departure", id: job.id, title: `the departure of ${jobTitle(job)}`, at: job.deadline });
  }
  return new Map(handles.map((handle) => [handle.stop, handle]));
}
