// One task on the phone: what, where, with whom, and its buttons.

import { badge, h } from "../core/ui.js";
import { isLate, listed, standing } from "../core/words.js";
import { peopleOf, placesOf } from "../floor/duty.js";
import { shortMoment } from "../floor/moment.js";
import { Action } from "./action.js";
import { DelayChoices } from "./delay.js";
import { taskWords } from "./messages.js";
import { finish, start, stay, suspend } from "./taps.js";

/** @import { FloorTask, Handover } from "../core/api.js" */
/** @import { Tone } from "../core/ui.js" */
/** @import { View } from "./crew.js" */

/** In minutes. Nobody can tell yet that they will be late for work that is further off. */
const SOON = 4 * 60;

/**
 * @param {View} view
 * @param {FloorTask} task
 */
function isSoon({ site }, task) {
  if (task.status !== "waiting" || task.start === null) return false;
  return !site.time.hasDates || task.start <= site.now + SOON || task.held_until !== undefined;
}

/**
 * Whether a start is known to be accepted, and is in turn.
 * @param {View} view
 * @param {FloorTask} task
 */
const isReady = (view, task) => view.isCurrent && task.ready && (view.person === undefined || task.start_with != null);

/**
 * Without a connection the board cannot say, and the person at the train knows best.
 * @param {View} view
 * @param {FloorTask} task
 */
function mayStart(view, task) {
  if (view.person === undefined) return task.waits_for.length === 0 || view.isCutOff;
  if (view.busyWith && task.skills.length > 0) return false;
  return task.start_with != null || view.isCutOff;
}

/**
 * @param {View} view
 * @param {FloorTask} task
 * @returns {[Tone, string]}
 */
function stateOf(view, task) {
  const { site } = view;
  const { now } = site;
  if (task.status === "suspended") return ["warn", "Stopped"];
  if (task.paused) return ["warn", "Paused, waits for people"];
  if (task.off_duty) return ["warn", "Paused until the next shift"];
  if (task.status === "running") {
    const promised = task.reported_end ?? task.end_as_stated;
    return promised !== null && promised < now ? ["warn", `Was due ${shortMoment(site, promised)}`] : ["", `Until ${shortMoment(site, task.end)}`];
  }
  if (isReady(view, task)) return ["good", "Ready"];
  if (task.start === null) return ["bad", "Blocked"];
  return ["", task.start > now ? `At ${shortMoment(site, task.start)}` : "Due"];
}

/**
 * @param {View} view
 * @param {FloorTask} task
 */
function crewWords({ person }, task) {
  const crew = task.status === "running" ? task.working : peopleOf(task);
  if (person !== undefined && !crew.includes(person) && task.status !== "running") return [];
  const others = crew.filter((name) => name !== person);
  if (others.length === 0) return [];
  return [others.length < crew.length ? `with ${listed(others)}` : listed(others)];
}

/**
 * @param {View} view
 * @param {FloorTask} task
 */
function remarksOn(view, task) {
  const { site } = view;
  const { now } = site;
  const moment = (/** @type {number} */ at) => shortMoment(site, at);
  const remarks = [];
  if (task.status === "running") {
    if (task.handed_at !== null) remarks.push(`Handed over at ${moment(task.handed_at)}.`);
    if (task.reported_end !== null) remarks.push(`Delay reported: done at ${moment(task.reported_end)}.`);
    return remarks;
  }
  const named = peopleOf(task);
  if (view.person !== undefined && task.status === "waiting" && named.length > 0 && !named.includes(view.person)) remarks.push(`Planned for ${listed(named)}.`);
  if (task.held_until !== undefined && task.held_until > now) remarks.push(`Put off until ${moment(task.held_until)}.`);
  const startBy = task.start_by ?? task.window?.[1];
  if (task.waits_for.length > 0) remarks.push(`Waits for ${listed(task.waits_for)}.`);
  else if (task.ready && !mayStart(view, task)) remarks.push(view.busyWith ? `After ${taskWords(view.busyWith)}.` : "You cannot start it just now.");
  else if (startBy !== undefined && startBy > Math.max(now, task.start ?? now)) remarks.push(`Start by ${moment(startBy)}.`);
  return remarks;
}

/**
 * @param {View} view
 * @param {Handover} handover
 */
function handoverWords({ person, site }, { at, from, to, resumes }) {
  const names = (/** @type {string[]} */ people) => listed(people.map((name) => (name === person ? "you" : name)));
  const [leaving, coming] = [from.filter((name) => !to.includes(name)), to.filter((name) => !from.includes(name))];
  const when = `At ${shortMoment(site, at)}`;
  if (to.length === 0) return `${when} this pauses${resumes ? `, until ${shortMoment(site, resumes.at)}, when it goes to ${names(resumes.people)}` : ""}.`;
  if (leaving.length === 0 || coming.length === 0) return `${when} this goes on with ${names(to)}.`;
  return `${when} this is handed over from ${names(leaving)} to ${names(coming)}.`;
}

/**
 * @param {View} view
 * @param {FloorTask} task
 * @param {Handover} handover
 */
function handoverBox(view, task, handover) {
  const { person, site } = view;
  const shiftEnd = view.floor.people.find(({ name }) => name === person)?.changes_at ?? Infinity;
  // Staying helps only where it is this person's own shift that ends before the work does.
  const mayStay = person !== undefined && handover.from.includes(person) && shiftEnd < handover.end_if_staying;
  return h("div.handover", null,
    h("p", null, handoverWords(view, handover)),
    mayStay && h(Action, { text: "I am staying to finish", disabled: !site.pulse.may_write, onPress: () => stay(view, task, handover) },
      " ", h("small", null, `until ${shortMoment(site, handover.end_if_staying)}`)));
}

/** @param {{view: View, task: FloorTask, isAsking: boolean, setAsking: (id: string | null) => void, onReport: () => void}} props */
export function Card({ view, task, isAsking, setAsking, onReport }) {
  const disabled = !view.site.pulse.may_write;
  const job = view.jobs.get(task.job);
  const isRunning = task.status === "running";
  const isComing = isRunning && view.person !== undefined && task.skills.length > 0 && !task.working.includes(view.person) && !peopleOf(task).includes(view.person);
  const report = (/** @type {typeof start} */ send) => () => {
    send(view, task);
    onReport();
  };
  const isInTurn = isReady(view, task) || task.status === "suspended" || (view.isCutOff && task.waits_for.length === 0);
  const buttons = [
    isRunning && h(Action, { text: "Done", kind: "main primary", disabled, onPress: report(finish) }),
    !isRunning && mayStart(view, task) && h(Action, { text: task.status === "waiting" ? "Start" : "Resume", kind: isInTurn ? "main primary" : "", disabled, onPress: report(start) }),
    (isRunning || isSoon(view, task)) && h(Action, { text: "Running late", disabled, expanded: isAsking, onPress: () => setAsking(isAsking ? null : task.id) }),
    isRunning && h(Action, { text: "Stop for now", disabled, onPress: report(suspend) }),
  ];
  const remarks = remarksOn(view, task);
  return h("article.card", { "aria-label": taskWords(task), "data-task": task.id, tabIndex: -1, class: isRunning && !isComing ? "running" : "" },
    h("header", null, h("h3", null, h("b", null, task.job_title), " ", task.title), badge(...stateOf(view, task))),
    h("p.where", null, [...placesOf(task), ...crewWords(view, task)].join(" · ")),
    remarks.length > 0 && h("p.quiet", null, remarks.join(" ")),
    job && isLate(job) && h("p.behind", null, `${task.job_title} ${job.finish === null ? "is" : "will be"} ${standing(view.site.time, job)[1]}.`),
    view.unsent.has(task.id) && view.isCutOff && h("p.unsent", null, "Waiting to be sent"),
    task.handover && handoverBox(view, task, task.handover),
    !isComing && h("div.actions", null, buttons),
    isAsking && h(DelayChoices, { view, task, onChosen: onReport }));
}
