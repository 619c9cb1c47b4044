// One train's tasks, which can be changed for that train alone.

import { useFetched } from "../../core/fetched.js";
import { route } from "../../core/server.js";
import { Fragment, badge, h } from "../../core/ui.js";
import { jobTitle } from "../../core/words.js";
import { Dialog } from "../parts/dialog.js";
import { draftedNames } from "./drafted.js";
import { useEdits } from "./edits.js";
import { tickList } from "./fields/ticks.js";
import { DefinitionForm } from "./form.js";
import { rowButton, useOpened } from "./page.js";
import { DefinitionTable } from "./table.js";
import { TASK_KEYS, taskColumns, taskFields } from "./task-parts.js";
import { linkText, prefixOf, taskTitle, tasksOfTrain } from "./tasks.js";
import { listOf, lookUp } from "./values.js";

/** @import { Job, Task, Tasks } from "../../core/api.js" */
/** @import { Tone } from "../../core/ui.js" */
/** @import { Editor } from "./page.js" */
/** @import { TaskEntry } from "./tasks.js" */

/** @typedef {TaskEntry & {id: string, status?: Task["status"]}} Entry A group has no status. */

/** @type {Record<Task["status"], Tone>} */
const TONES = { waiting: "", running: "good", suspended: "warn", finished: "good", cancelled: "bad" };

/** @param {Entry | undefined} entry */
function removalOf(entry) {
  if (entry?.status === "cancelled") return { text: "Restore task", events: () => [{ event: "restore", task: entry.id }] };
  return entry?.status === "waiting" ? { text: "Cancel task", events: () => [{ event: "cancel", task: entry.id }] } : undefined;
}

/** @param {{editor: Editor, job: Job, entries: Entry[], name?: string}} props */
function TaskForm({ editor, job, entries, name }) {
  const entry = entries.find(({ key }) => key === name);
  const [edits, prefix] = [useEdits(entry?.task), prefixOf(editor.depot.problem, job.id)];
  const waiting = entries.filter(({ status }) => status === "waiting").map(({ key }) => key);
  return h(DefinitionForm, {
    editor,
    name,
    edits,
    noun: `a task to ${jobTitle(job)}`,
    title: entry && `Edit ${taskTitle(entry)} of ${jobTitle(job)}`,
    isTaken: (own) => entries.some(({ key }) => key === own),
    shownKeys: [...TASK_KEYS, "skip"],
    events: (own, { before, ...keys }) => [{ event: entry ? "update" : "add", task: prefix + own, ...keys, before: before?.map((/** @type {string} */ later) => prefix + later) }],
    removal: removalOf(entry),
  },
  taskFields(editor, edits, entries, entry),
  !entry && tickList("Ends before", waiting, listOf(edits.current.before), (picked) => edits.set("before", picked), (key) => linkText(key, entries)));
}

/** @param {{editor: Editor, job: Job}} props */
export function TrainTasks({ editor, job }) {
  const { desk, depot } = editor;
  const { time, pulse: { versions, may_write: mayWrite } } = desk.site;
  /** @type {import("../../core/fetched.js").Fetched<Tasks>} */
  const forecast = useFetched(route("pages/tasks", { job: job.id, draft: true }), versions.day + versions.desk);
  const [edited, setEdited] = useOpened(editor.isCurrent && forecast.data !== undefined);
  const train = lookUp(depot.problem.jobs, job.id);
  const statuses = new Map(forecast.data?.tasks.map(({ id, status }) => [id, status]));
  /** @type {Entry[]} */
  const entries = tasksOfTrain(depot.problem, job.id).map((entry) => ({ ...entry, status: statuses.get(entry.id) }));
  const drafted = draftedNames(desk.draft, "task");
  return h(Fragment, null,
    h(Dialog, { title: `Tasks of ${jobTitle(job)}`, kind: "wide", onClose: editor.close }, h("div.stack", null,
      h(DefinitionTable, {
        label: `Tasks of ${jobTitle(job)}`,
        columns: [...taskColumns(time, entries), { heading: "Status", cell: (/** @type {Entry} */ { status }) => status && badge(TONES[status], status) }],
        items: entries,
        isDrafted: ({ id }) => drafted.has(id),
        actions: (entry) => mayWrite && entry.status !== "finished" && rowButton("Edit", `Edit ${taskTitle(entry)}`, () => setEdited({ name: entry.key })),
      }),
      mayWrite && h("div.toolbar", null,
        h("button.primary", { onClick: () => setEdited({}) }, "Add a task"),
        train?.routine && h("span.quiet", null, `A change here holds for this train alone, not for the routine ${train.routine}.`)))),
    edited && h(TaskForm, { editor: { ...editor, close: () => setEdited(null) }, job, entries, name: edited.name }));
}
