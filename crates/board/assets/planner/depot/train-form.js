// The form that adds a train, or changes or cancels one.

import { h, useState } from "../../core/ui.js";
import { jobTitle } from "../../core/words.js";
import { momentField, momentOf, pickField, written } from "../parts/fields.js";
import { numberKey, onText, textKey, useEdits } from "./edits.js";
import { needsKey } from "./fields/needs.js";
import { tickList } from "./fields/ticks.js";
import { DefinitionForm, nameField } from "./form.js";
import { useDepot } from "./page.js";
import { taskFields } from "./task-parts.js";
import { flatTasks, linkText } from "./tasks.js";
import { entriesOf, listOf, lookUp, tally } from "./values.js";

/** @import { Job } from "../../core/api.js" */
/** @import { Time } from "../../core/time.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Edits } from "./edits.js" */
/** @import { Editor } from "./page.js" */
/** @import { Definition } from "./values.js" */

const SHOWN_KEYS = ["name", "routine", "skip", "release", "weight", "holds", "tasks"];

/**
 * A new train begins with the routine and the holds that most trains have, so that it is not left without a track.
 * @param {Definition} problem
 */
function usualTrain({ jobs, routines }) {
  const commonest = (/** @type {string} */ key) => {
    const counts = tally(entriesOf(jobs).map(([, train]) => JSON.stringify(train[key] ?? null)));
    return JSON.parse([...counts].sort((one, other) => other[1] - one[1])[0]?.[0] ?? "null");
  };
  return { routine: commonest("routine") ?? entriesOf(routines)[0]?.[0], holds: commonest("holds") };
}

/** @param {Definition} train */
const departureKey = (train) => (train.due != null && train.deadline == null ? "due" : "deadline");

/**
 * The inputs show the times that the server has worked out, since a file may spell them in many ways or leave them to be inherited.
 * @param {{time: Time, edits: Edits, job?: Job}} props
 */
function DateFields({ time, edits: { original, set }, job }) {
  const [first] = useState({ release: job?.release, departure: job?.deadline_picked ? null : job?.deadline, key: departureKey(original) });
  const textOf = (/** @type {number | null | undefined} */ at) => (at == null ? "" : String(written(time, at)));
  const [departure, setDeparture] = useState({ key: first.key, text: textOf(first.departure) });
  const changeDeparture = (/** @type {string} */ key, /** @type {string} */ text) => {
    setDeparture({ key, text });
    for (const own of ["deadline", "due"]) set(own, original[own]);
    if (key === first.key && text === textOf(first.departure)) return;
    set(first.key, undefined);
    set(key, momentOf(time, text));
  };
  const onRelease = onText((text) => set("release", text === textOf(first.release) ? original.release : momentOf(time, text)));
  return [
    momentField(time, "release", "Arrival", { value: first.release, onInput: onRelease, hint: job ? undefined : "Now, if it is left empty." }),
    momentField(time, "departure", "Departure", { value: first.departure, onInput: onText((text) => changeDeparture(departure.key, text)) }),
    pickField("departure-key", "The departure", [["deadline", "Must be met"], ["due", "May be missed"]], { value: first.key, onPick: (key) => changeDeparture(key, departure.text) }),
  ];
}

/**
 * @param {Editor} editor
 * @param {Edits} edits
 */
function routineFields({ depot: { problem, names } }, { original, current, set }) {
  const tasks = flatTasks(lookUp(problem.routines, current.routine));
  const onPick = (/** @type {string} */ routine) => {
    set("routine", routine || undefined);
    set("skip", routine === (original.routine ?? "") ? original.skip : []);
  };
  const skipped = listOf(current.skip);
  const choices = [...new Set([...tasks.map(({ key }) => key), ...skipped])];
  return [
    names.routines.length > 0 && pickField("routine", "Routine", [...names.routines, ["", "None: it has its own tasks"]], { value: original.routine ?? "", onPick }),
    tickList("Leave out", choices, skipped, (picked) => set("skip", picked), (name) => linkText(name, tasks)),
  ];
}

/** @param {{editor: Editor, job?: Job}} props */
export function TrainEditor({ editor, job }) {
  const { desk: { site: { time } }, depot: { problem, names } } = editor;
  const [definition] = useState(() => (job ? lookUp(problem.jobs, job.id) : usualTrain(problem)));
  const [edits, firstTask] = [useEdits(definition), useEdits({})];
  const needsTask = !job && !edits.current.routine;
  // The tasks at a problem's top level count as a train, which has only dates.
  const hasKeys = definition !== undefined;
  /** @type {import("./form.js").Props["events"]} */
  const events = (id, keys, { task }) => [{ event: job ? "update" : "add", job: id, ...keys, ...(needsTask && { tasks: { [task]: firstTask.whole } }) }];
  return h(DefinitionForm, {
    editor,
    edits,
    events,
    name: job?.id,
    noun: "a train",
    title: job && `Edit ${jobTitle(job)}`,
    nameCaption: "Number",
    isTaken: (id) => lookUp(problem.jobs, id) !== undefined,
    shownKeys: [...SHOWN_KEYS, departureKey(edits.original)],
    removal: job && { text: job.cancelled ? "Restore train" : "Cancel train", events: () => [{ event: job.cancelled ? "restore" : "cancel", job: job.id }] },
  },
  h("div.fields", null, h(DateFields, { time, edits, job }), hasKeys && numberKey(edits, "weight", "Weight", "A train of weight 2 counts double when late.")),
  hasKeys && [routineFields(editor, edits), needsKey(edits, "holds", names), textKey(edits, "name", "Longer name")],
  needsTask && h("div.stack.first-task", null, nameField("task", "Its first task"), taskFields(editor, firstTask, [])));
}

/**
 * Adds a train to the draft, from any page.
 * @param {{desk: Desk, onClose: () => void}} props
 */
export function TrainForm({ desk, onClose }) {
  const { last: depot, isCurrent } = useDepot(desk);
  return depot ? h(TrainEditor, { editor: { desk, depot, isCurrent, open: () => {}, close: onClose } }) : null;
}
