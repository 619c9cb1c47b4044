// What routines and trains show alike of a task: its columns in a table, and its fields in a form.

import { h } from "../../core/ui.js";
import { counted, percent } from "../../core/words.js";
import { textKey } from "./edits.js";
import { DurationField, durationText } from "./fields/duration.js";
import { needTexts, needsKey } from "./fields/needs.js";
import { tickList } from "./fields/ticks.js";
import { chips, faint } from "./page.js";
import { linkText, linkedTask, linksOf, mayPrecede, taskTitle } from "./tasks.js";
import { entriesOf, isEmpty, listOf } from "./values.js";

/** @import { Time } from "../../core/time.js" */
/** @import { Edits } from "./edits.js" */
/** @import { Editor } from "./page.js" */
/** @import { Column } from "./table.js" */
/** @import { TaskEntry } from "./tasks.js" */
/** @import { Definition } from "./values.js" */

export const TASK_KEYS = ["name", "duration", "effort", "needs", "after"];

/**
 * @param {Time} time
 * @param {Definition} task
 */
function lengthCell(time, task) {
  if (!isEmpty(task.tasks)) return faint(`group of ${entriesOf(task.tasks).length}`);
  if (task.modes) return faint(counted(task.modes.length, "mode"));
  const length = task.effort == null ? durationText(time, task.duration) : `${durationText(time, task.effort)} of effort`;
  return [length, task.chance != null && h("small", null, `needed ${percent(task.chance)} of the time`)];
}

/**
 * @param {Time} time
 * @param {TaskEntry[]} siblings
 * @returns {Column[]}
 */
export function taskColumns(time, siblings) {
  return [
    { heading: "Task", cell: (entry) => [taskTitle(entry), entry.groups.length > 0 && h("small", null, `in ${entry.groups.join(", ")}`)] },
    { heading: "Duration", cell: ({ task }) => lengthCell(time, task) },
    { heading: "Needs", cell: ({ task }) => chips(needTexts(task.needs)) },
    { heading: "After", cell: ({ task }) => linksOf(task).map((link) => linkText(link, siblings)).join(", ") },
  ];
}

/**
 * A link with a lag, or to another train, is a tick box of its own, so it stays as it is written.
 * @param {Edits} edits
 * @param {TaskEntry[]} siblings
 * @param {TaskEntry | undefined} entry
 */
function afterKey({ original, current, set }, siblings, entry) {
  const own = listOf(original.after);
  const linked = own.map((link) => linkedTask(link, siblings));
  const choices = [...own, ...mayPrecede(entry, siblings).filter((other) => !linked.includes(other)).map(({ key }) => key)];
  return tickList("Starts after", choices, listOf(current.after), (picked) => set("after", picked), (link) => linkText(link, siblings));
}

/**
 * @param {Editor} editor
 * @param {Edits} edits
 * @param {TaskEntry[]} siblings All tasks of its routine or train.
 * @param {TaskEntry} [entry] The one of those that is edited.
 */
export function taskFields({ desk, depot }, edits, siblings, entry) {
  const { name, tasks, modes, effort } = edits.original;
  const isGroup = !isEmpty(tasks);
  return [
    name != null && textKey(edits, "name", "Name"),
    !isGroup && !modes && h(DurationField, { time: desk.site.time, edits, name: effort == null ? "duration" : "effort" }),
    !isGroup && needsKey(edits, "needs", depot.names),
    afterKey(edits, siblings, entry),
  ];
}
