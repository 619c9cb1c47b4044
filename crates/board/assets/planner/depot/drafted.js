// Finds what the draft changes, so that a page can mark it.

import { h } from "../../core/ui.js";

/** @import { Change, DayEvent, Draft } from "../../core/api.js" */

/** An event is about the first of these that it has: a new person's `calendar` is only one of their keys. */
const SUBJECTS = /** @type {const} */ (["task", "job", "person", "resource", "routine", "calendar"]);

/** @typedef {typeof SUBJECTS[number]} Subject */

/** @param {DayEvent} event */
const subjectOf = (event) => SUBJECTS.find((subject) => event[subject] != null);

/**
 * @param {Draft | undefined} draft
 * @param {Subject} subject
 * @returns {Change[]}
 */
export const changesTo = (draft, subject) => (draft?.changes ?? []).filter(({ event }) => subjectOf(event) === subject);

/**
 * @param {Draft | undefined} draft
 * @param {Subject} subject
 */
export const draftedNames = (draft, subject) => new Set(changesTo(draft, subject).map(({ event }) => String(event[subject])));

/**
 * The trains that the draft changes, be it only in a task. A train's id may have dots too, so each beginning of a task's id counts.
 * @param {Draft | undefined} draft
 */
export function draftedTrains(draft) {
  const ids = draftedNames(draft, "job");
  for (const task of draftedNames(draft, "task")) {
    for (const dot of task.matchAll(/\./g)) ids.add(task.slice(0, dot.index));
  }
  return ids;
}

export const draftMark = () => h("span.badge.in-draft", null, "in draft");
