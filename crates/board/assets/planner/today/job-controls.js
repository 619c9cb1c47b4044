// The controls for the events that are about a train, or about one of its tasks.

import { momentField, momentOf, pickField, textField } from "../parts/fields.js";
import { COUNT, REQUIRED, unitsOf } from "./controls.js";

/** @import { Assignment, DayEvent, Job, Task } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Choice } from "../parts/fields.js" */
/** @import { Control } from "./controls.js" */

/**
 * Other units for a job or a task under way.
 * @param {Desk} desk
 * @param {object} subject
 * @param {Assignment[]} units
 * @returns {Control}
 */
function moving(desk, subject, units) {
  const present = units.map((unit) => unit.name ?? String(unit.unit));
  return {
    title: "Move",
    isReport: true,
    Fields: () => units.map(({ resource }, index) => pickField(String(index), `Which ${resource} now`, unitsOf(desk, resource), { value: present[index] })),
    events(values) {
      const using = new Map(units.map(({ resource }) => [resource, /** @type {string[]} */ ([])]));
      units.forEach(({ resource }, index) => using.get(resource)?.push(values[index]));
      return [{ event: "move", ...subject, using: Object.fromEntries(using) }];
    },
  };
}

/**
 * @param {Desk} desk
 * @param {string} title
 * @param {string} caption
 * @param {number | null | undefined} value
 * @param {(moment: string | number | undefined) => DayEvent} event
 * @returns {Control}
 */
function timed({ site: { time } }, title, caption, value, event) {
  return { title, Fields: () => momentField(time, "at", caption, { value, required: true }), events: ({ at }) => [event(momentOf(time, at))] };
}

/**
 * @param {string} title
 * @param {string} text
 * @param {DayEvent} event
 * @returns {Control}
 */
const plain = (title, text, event) => ({ title, Fields: () => text, events: () => [event] });

/**
 * @param {Desk} desk
 * @param {Job} job
 * @param {Task[]} tasks
 * @returns {Control}
 */
function extraWork({ site, day: { names } }, job, tasks) {
  const choices = (/** @type {Task[]} */ own) => /** @type {Choice[]} */ ([["", "Nothing"], ...own.map(({ id, title }) => [id, title])]);
  // Tasks at the top level of a problem have bare ids.
  const prefix = tasks.every(({ id }) => id.startsWith(`${job.id}.`)) ? `${job.id}.` : "";
  return {
    title: "Extra work",
    Fields: () => [
      textField("name", "What is to be done", REQUIRED),
      textField("duration", "Duration", { required: true, placeholder: site.time.hasDates ? "1h30m" : undefined }),
      pickField("skill", "Who is needed", [["", "Nobody"], ...names.skills]),
      textField("people", "How many people", COUNT),
      pickField("resource", "Equipment", [["", "None"], ...names.resources.map(({ name }) => name)]),
      pickField("after", "After", choices(tasks)),
      pickField("before", "Before", choices(tasks.filter((task) => task.status === "waiting"))),
    ],
    events: ({ name, duration, skill, people, resource, after, before }) => [{
      event: "add", task: prefix + name, duration: Number(duration) || duration, after: after ? [after] : [], before: before ? [before] : [],
      needs: Object.fromEntries([[skill, Number(people)], [resource, 1]].filter(([need]) => need)),
    }],
  };
}

/**
 * Those that suit a job as it stands.
 * @param {Desk} desk
 * @param {Job} job
 * @param {Task[]} tasks
 * @returns {Control[]}
 */
export function jobControls(desk, job, tasks) {
  if (job.cancelled) return [plain("Bring back", "Its tasks are planned again.", { event: "restore", job: job.id })];
  if (job.finished) return [];
  const [waits, held] = [tasks.some((task) => task.status === "waiting"), (job.holds ?? []).filter((unit) => !unit.person)];
  return [
    !job.begun && timed(desk, "Arrival", "It arrives at", job.release, (time) => ({ event: "arrival", job: job.id, time })),
    timed(desk, "Departure", "It leaves at", job.deadline, (time) => ({ event: "deadline", job: job.id, time })),
    extraWork(desk, job, tasks),
    waits && timed(desk, "Hold", "Nothing more starts before", null, (until) => ({ event: "hold", job: job.id, until })),
    job.begun && held.length > 0 && moving(desk, { job: job.id }, held),
    waits && plain("Cancel", "None of its waiting tasks is done.", { event: "cancel", job: job.id }),
  ].filter((control) => control !== false);
}

/**
 * A report of work, which may have happened a while ago.
 * @param {Desk} desk
 * @param {Task} task
 * @param {string} title
 * @param {string} event
 * @returns {Control}
 */
function report({ site: { time }, day }, task, title, event) {
  const able = day.people.filter((person) => person.skills.some((skill) => task.skills.includes(skill))).map(({ name }) => name);
  const takesPeople = ["started", "resume"].includes(event) && able.length > 0;
  return {
    title,
    isReport: true,
    Fields: () => [
      momentField(time, "happened", "When", { hint: "If it is empty, just now." }),
      takesPeople && pickField("by", "Who", [["", "As planned"], ...able]),
    ],
    events: ({ happened, by }) => [{ event, task: task.id, happened: momentOf(time, happened), by: by ? [by] : undefined }],
  };
}

/**
 * Those that suit a task as it stands.
 * @param {Desk} desk
 * @param {Task} task
 * @returns {Control[]}
 */
export function taskControls(desk, task) {
  const [{ id }, { time }, units] = [task, desk.site, task.assigned.filter((unit) => !unit.person)];
  const done = report(desk, task, "Done", "finished");
  const later = { ...timed(desk, "New end", "It should end at", task.end, (end) => ({ event: "expect", task: id, end })), isReport: true };
  switch (task.status) {
    case "waiting": return [
      report(desk, task, "Started", "started"), done,
      task.pin == null ? timed(desk, "Pin", "Start at", task.start, (start) => ({ event: "pin", task: id, start })) : plain("Unpin", "It starts when it fits best.", { event: "unpin", task: id }),
      timed(desk, "Hold", "It does not start before", task.held_until, (until) => ({ event: "hold", task: id, until })),
      {
        title: "Duration",
        Fields: () => textField("duration", "It takes", { value: time.span(task.duration), required: true }),
        events: ({ duration }) => [{ event: "update", task: id, duration: Number(duration) || duration }],
      },
      plain("Cancel", "It is not done. What follows it still waits for what came before it.", { event: "cancel", task: id }),
    ];
    case "running": return [done, later, report(desk, task, "Stopped for now", "suspend"), ...(units.length ? [moving(desk, { task: id }, units)] : [])];
    case "suspended": return [report(desk, task, "Goes on", "resume"), done, later];
    case "cancelled": return [plain("Bring back", "It is planned again.", { event: "restore", task: id })];
    default: return [];
  }
}
