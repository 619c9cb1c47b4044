// The phone's own words for reports and refusals. The board's have ids and the names of fields in them.

import { listed } from "../core/words.js";
import { shortMoment } from "../floor/moment.js";
import { mainEvent } from "./taps.js";

/** @import { DayEvent, Floor } from "../core/api.js" */
/** @import { Site } from "../core/connection.js" */
/** @import { Tone } from "../core/ui.js" */
/** @import { Tap } from "./taps.js" */

/** @typedef {{tone: Tone, title: string, text: string}} Notice */

/** @type {Record<string, string>} */
const BUTTONS = {
  started: "Start", finished: "Done", suspend: "Stop", resume: "Resume", expect: "The delay", hold: "The late start", overtime: "Staying on", undo: "Undo",
};

/** A colleague got there first. @type {Record<string, string>} */
const ALREADY = { started: "was started already", finished: "is done already", suspend: "has stopped already", resume: "was taken up again already" };

/** By the refusal's code, and perhaps the event. @type {Record<string, string>} */
const REASONS = {
  not_ready: "Earlier work has not been reported done, or someone or something that it needs is on another task. Report that first, then try again.",
  wrong_status: "The task had moved on by the time that this arrived.",
  "wrong_status expect": "The task is no longer under way.",
  "wrong_status hold": "The task has started already.",
  "wrong_status undo": "Later work relies on it. Undo that first, or ask the planner.",
  cannot_undo: "Later work relies on it, or it is too old. Ask the planner.",
  time_in_past: "Its time had passed, or does not fit what has been reported since. Tell the planner if it still matters.",
  time_ahead: "Its time is ahead of the board's clock. Try again.",
  unknown_name: "The task or the person is no longer in the plan. Tell the planner.",
  in_record: "That job has been closed. Tell the planner.",
  impossible: "The plan cannot allow it as things stand. Tell the planner.",
  other_day: "The board has begun another plan since. Tell the planner.",
};
const OTHER_REASON = "The board could not use it. Tell the planner.";

/** @param {{title: string | null, job_title: string | null} | null} task */
export const taskWords = (task) => (task?.title ? `${task.job_title} ${task.title}` : "");

/**
 * @param {Tap} tap
 * @param {string} code
 * @returns {Notice}
 */
export function refusalNotice(tap, code) {
  const { event } = mainEvent(tap.events);
  const task = taskWords(tap.task);
  if (code === "wrong_status" && event in ALREADY) return { tone: "good", title: `${task} ${ALREADY[event]}`, text: "Someone else reported it first. There is nothing more to do." };
  return { tone: "bad", title: `${BUTTONS[event]} was not recorded${task && ` for ${task}`}`, text: REASONS[`${code} ${event}`] ?? REASONS[code] ?? OTHER_REASON };
}

/**
 * The board takes nobody off a task in mid-shift, so a stay that arrives after the handover does not bring the task back.
 * @param {Tap} tap
 * @param {Floor} floor From after it.
 * @returns {Notice | undefined}
 */
export function lateStayNotice(tap, floor) {
  const working = floor.tasks.find(({ id }) => id === tap.task?.id)?.working ?? [];
  if (working.length === 0 || working.includes(tap.events[0].person)) return undefined;
  return { tone: "warn", title: `${taskWords(tap.task)} had already gone to ${listed(working)}`, text: "Your overtime is recorded. Tell them that you stayed." };
}

/**
 * What was reported, without its task.
 * @param {Site} site
 * @param {DayEvent} event
 */
export function reportWords(site, event) {
  // Other programs may report under a person's name too, and give dates as text.
  const until = (/** @type {unknown} */ moment) => (typeof moment === "number" ? ` until ${shortMoment(site, moment)}` : "");
  switch (event.event) {
    case "started": return "Started";
    case "finished": return "Done";
    case "suspend": return "Stopped";
    case "resume": return "Resumed";
    case "expect": return `Delayed${until(event.end)}`;
    case "hold": return `Put off${until(event.until)}`;
    case "overtime": return event.withdraw ? "Overtime ended" : `Staying${until(event.until)}`;
    default: return "Changed";
  }
}
