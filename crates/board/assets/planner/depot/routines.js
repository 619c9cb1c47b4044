// The routines: the lists of tasks that trains share.

import { Fragment, h, useMemo } from "../../core/ui.js";
import { counted } from "../../core/words.js";
import { addToDraft } from "../desk.js";
import { changesTo, draftMark } from "./drafted.js";
import { useEdits } from "./edits.js";
import { DefinitionForm, nameField } from "./form.js";
import { DepotPage, editButton, rowButton } from "./page.js";
import { usePage } from "./paging.js";
import { deletionEvents, routineEvent } from "./routine-events.js";
import { DefinitionTable } from "./table.js";
import { TASK_KEYS, taskColumns, taskFields } from "./task-parts.js";
import { flatTasks, taskTitle } from "./tasks.js";
import { entriesOf, listOf, lookUp, tally } from "./values.js";

/** @import { Desk } from "../desk.js" */
/** @import { Editor } from "./page.js" */
/** @import { TaskEntry } from "./tasks.js" */

const PAGE_SIZE = 10;
const REACH = "A change holds for the trains that have not begun.";

/** @param {{editor: Editor}} props */
function RoutineForm({ editor }) {
  const edits = useEdits({});
  return h(DefinitionForm, {
    editor,
    edits,
    noun: "a routine",
    isTaken: (name) => lookUp(editor.depot.problem.routines, name) !== undefined,
    shownKeys: TASK_KEYS,
    events: (routine, keys, { task }) => [{ event: "define", routine, tasks: { [task]: keys } }],
  }, nameField("task", "Its first task"), taskFields(editor, edits, []));
}

/** @param {{editor: Editor, routine: string, name?: string}} props */
function TaskForm({ editor, routine, name }) {
  const { depot } = editor;
  const siblings = flatTasks(lookUp(depot.problem.routines, routine));
  const entry = siblings.find(({ key }) => key === name);
  const edits = useEdits(entry?.task);
  return h(DefinitionForm, {
    editor,
    name,
    edits,
    noun: `a task to ${routine}`,
    title: entry && `Edit ${taskTitle(entry)} of ${routine}`,
    isTaken: (own) => siblings.some(({ key }) => key === own),
    shownKeys: TASK_KEYS,
    events: (task, keys) => [routineEvent(depot, routine, new Map([[task, keys]]))],
    removal: entry && { text: "Delete task", events: () => deletionEvents(depot, routine, entry) },
  }, taskFields(editor, edits, siblings, entry), h("small", null, REACH));
}

/** @param {{editor: Editor, routine: string, tasks: TaskEntry[], trains: number}} props */
function RoutineCard({ editor, routine, tasks, trains }) {
  const { desk, open } = editor;
  const changes = changesTo(desk.draft, "routine").filter(({ event }) => event.routine === routine);
  const remove = async () => {
    const refusal = await addToDraft([{ event: "remove", routine }]);
    if (refusal) desk.tell(refusal, "bad");
  };
  return h("section.card.routine", { "aria-label": routine },
    h("div.card-head", null,
      h("h2", null, routine, h("span.count", null, `${counted(tasks.length, "task")} · ${counted(trains, "train")}`), " ", changes.length > 0 && draftMark()),
      desk.site.pulse.may_write && h("div.toolbar", null,
        trains === 0 && rowButton("Remove", `Remove ${routine}`, remove),
        rowButton("Add a task", `Add a task to ${routine}`, () => open((own) => h(TaskForm, { editor: own, routine }))))),
    h(DefinitionTable, {
      label: `Tasks of ${routine}`,
      columns: taskColumns(desk.site.time, tasks),
      items: tasks,
      isDrafted: ({ key }) => changes.some(({ event }) => lookUp(event.tasks, key) !== undefined),
      actions: (entry) => editButton(editor, `${taskTitle(entry)} of ${routine}`, (own) => h(TaskForm, { editor: own, routine, name: entry.key })),
    }));
}

/** @param {{editor: Editor}} props */
function Content({ editor }) {
  const { problem } = editor.depot;
  const items = useMemo(() => {
    const trains = tally(entriesOf(problem.jobs).flatMap(([, train]) => listOf(train.routine)));
    return entriesOf(problem.routines).map(([routine, tasks]) => ({ routine, tasks: flatTasks(tasks), trains: trains.get(routine) ?? 0 }));
  }, [problem]);
  const { shown, controls, foot } = usePage("Routines", items, ({ routine, tasks }) => [routine, ...tasks.map(taskTitle)].join(" "), PAGE_SIZE);
  if (!items.length) return h("div.card", null, h("p.empty", null, "There are no routines: each train has its own tasks. Add one to state the tasks of a service once, for all its trains."));
  return h(Fragment, null, controls, shown.map((item) => h(RoutineCard, { key: item.routine, editor, ...item })), foot);
}

/** @param {{desk: Desk}} props */
export function Routines({ desk }) {
  const about = `The lists of tasks that trains share. ${REACH}`;
  return h(DepotPage, { desk, title: "Routines", about, Content, additions: [["Add a routine", (editor) => h(RoutineForm, { editor })]] });
}
