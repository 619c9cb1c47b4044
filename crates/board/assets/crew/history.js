// Someone's recent reports: those that the board lists, and the taps that it does not list yet.

import { taskWords } from "./messages.js";
import { mainEvent } from "./taps.js";

/** @import { DayEvent, Report } from "../core/api.js" */
/** @import { Tap } from "./taps.js" */

/**
 * One tap, with all its events.
 * @typedef {object} Entry
 * @property {string} id
 * @property {DayEvent} event
 * @property {(string | number)[]} eventIds Oldest first.
 * @property {string} task In words.
 * @property {number} at
 * @property {string | null} reporter
 * @property {boolean} isWaiting It, or its undoing, has yet to be sent.
 * @property {boolean} isUndone
 * @property {boolean} mayUndo
 */

/** @param {Report} report */
export const tapIdOf = (report) => String(report.id ?? `${report.at} ${report.event.event}`).replace(/^([\d-]+)\/\d+$/, "$1");

/**
 * @param {Report[]} reports Newest first.
 * @param {string | null} reporter
 * @returns {Entry[]}
 */
function entriesOfReports(reports, reporter) {
  /** @type {Map<string, Report[]>} */
  const groups = new Map();
  for (const report of reports) groups.set(tapIdOf(report), [report, ...(groups.get(tapIdOf(report)) ?? [])]);
  return [...groups].map(([id, group]) => {
    const event = mainEvent(group.map((report) => report.event));
    const main = group.find((report) => report.event === event) ?? group[0];
    const eventIds = group.flatMap((report) => (report.may_undo && !report.undone && report.id !== null ? [report.id] : []));
    const at = typeof event.happened === "number" ? event.happened : main.at;
    return { id, event, eventIds, task: taskWords(main), at, reporter, isWaiting: false, isUndone: main.undone, mayUndo: main.may_undo && main.id !== null };
  });
}

/**
 * @param {Tap} tap
 * @returns {Entry}
 */
export function entryOfTap({ id, events, task, at, reporter, state }) {
  const eventIds = events.map((event) => event.id);
  return { id, event: mainEvent(events), eventIds, task: taskWords(task), at, reporter, isWaiting: state === "waiting", isUndone: false, mayUndo: true };
}

/**
 * @param {Report[]} reports
 * @param {Tap[]} taps Of this day.
 * @param {Tap[]} pending Those that the floor does not show yet.
 * @param {string | null} reporter The board lists nothing for nobody, so then the phone's own taps stand in.
 * @returns {Entry[]} Newest first.
 */
export function entriesOf(reports, taps, pending, reporter) {
  const own = (reporter === null ? taps : pending).filter((tap) => tap.reporter === reporter && tap.state !== "refused");
  const undos = new Map(own.map((tap) => [tap.undoes, tap]));
  const entries = [...own.filter((tap) => !tap.undoes).map(entryOfTap).reverse(), ...entriesOfReports(reports, reporter)];
  // A task's reports are taken back from the last to the first.
  const laterTasks = new Set();
  for (const entry of entries) {
    const undo = undos.get(entry.id);
    if (undo) Object.assign(entry, { isUndone: true, isWaiting: undo.state === "waiting" });
    entry.mayUndo &&= !entry.isUndone && !laterTasks.has(entry.event.task);
    if (!entry.isUndone && entry.event.task) laterTasks.add(entry.event.task);
  }
  return entries;
}
