// The trains: when they come and go, and the work on them.

import { badge, h, useMemo } from "../../core/ui.js";
import { counted, isLate, jobTitle, standing } from "../../core/words.js";
import { draftedTrains } from "./drafted.js";
import { needTexts } from "./fields/needs.js";
import { DepotPage, chips, editButton, faint, rowButton } from "./page.js";
import { TableCard } from "./table.js";
import { TrainEditor } from "./train-form.js";
import { TrainTasks } from "./train-tasks.js";
import { entriesOf, listOf, lookUp } from "./values.js";

/** @import { Depot, Job } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Editor } from "./page.js" */
/** @import { Column } from "./table.js" */
/** @import { Definition } from "./values.js" */

/**
 * The definitions are not fetched again as work goes on. Once it has, a train's outlook is that of the draft's effect, or else the day's.
 * @param {Desk} desk
 * @param {Depot} depot
 */
function useItems({ site, day, draft }, depot) {
  const fetchedAt = useMemo(() => site.pulse.versions.day, [depot]);
  const isBehind = fetchedAt !== site.pulse.versions.day;
  return useMemo(() => {
    const newer = isBehind ? [...day.jobs, ...(draft?.effect?.jobs ?? []).flatMap(({ after }) => after ?? [])] : [];
    const outlooks = new Map(newer.map((job) => [job.id, job]));
    const { problem, jobs } = depot;
    return jobs.map((job) => ({ key: job.id, job, outlook: outlooks.get(job.id) ?? job, train: lookUp(problem.jobs, job.id) ?? { tasks: problem.tasks } }));
  }, [depot, day, draft, isBehind]);
}

/** @param {Definition} train */
function workCell({ routine, tasks, skip }) {
  const own = entriesOf(tasks).length;
  if (routine == null) return faint(`${counted(own, "task")} of its own`);
  const notes = [listOf(skip).length > 0 && `without ${listOf(skip).join(", ")}`, own > 0 && `${counted(own, "task")} changed or added`];
  return [routine, h("small", null, notes.filter(Boolean).join(" · "))];
}

/**
 * Late trains, then the others by their chances, then those that are over.
 * @param {Job} job
 */
function urgency(job) {
  if (job.finished || job.cancelled) return null;
  return isLate(job) ? Math.min(job.slack ?? -Number.MAX_VALUE, 0) - 1 : (job.on_time ?? 1);
}

/**
 * @param {Desk} desk
 * @returns {Column[]}
 */
function columnsOf({ site: { time }, openJob }) {
  const departure = (/** @type {Job} */ job) => (job.deadline_picked ? null : job.deadline);
  const moment = (/** @type {number | null} */ at) => (at === null ? faint("none") : h("span.moment", null, time.moment(at)));
  return [
    { heading: "Train", cell: ({ job }) => h("button.link", { onClick: () => openJob(job.id) }, jobTitle(job)), sortBy: ({ job }) => jobTitle(job) },
    { heading: "Routine", cell: ({ train }) => workCell(train), sortBy: ({ train }) => train.routine },
    { heading: "Arrival", cell: ({ job }) => moment(job.release), sortBy: ({ job }) => job.release },
    { heading: "Departure", cell: ({ job }) => moment(departure(job)), sortBy: ({ job }) => departure(job) },
    { heading: "Holds", cell: ({ train }) => chips(needTexts(train.holds)) },
    { heading: "Outlook", cell: ({ outlook }) => badge(...standing(time, outlook)), sortBy: ({ outlook }) => urgency(outlook) },
  ];
}

/** @param {{editor: Editor}} props */
function Content({ editor }) {
  const { desk, depot } = editor;
  const drafted = useMemo(() => draftedTrains(desk.draft), [desk.draft]);
  const items = useItems(desk, depot);
  const actions = (/** @type {typeof items[number]} */ { job, outlook }) => {
    const latest = (/** @type {Editor} */ own) => own.depot.jobs.find(({ id }) => id === job.id) ?? job;
    const edited = (/** @type {Editor} */ own) => (drafted.has(job.id) ? latest(own) : { ...latest(own), cancelled: outlook.cancelled });
    return [
      rowButton("Tasks", `Tasks of ${jobTitle(job)}`, () => editor.open((own) => h(TrainTasks, { editor: own, job }))),
      editButton(editor, jobTitle(job), (own) => h(TrainEditor, { editor: own, job: edited(own) })),
    ];
  };
  return h(TableCard, {
    label: "Trains",
    columns: columnsOf(desk),
    items,
    sortedBy: 2,
    textOf: ({ job, train }) => [job.id, job.name, train.routine].join(" "),
    isDrafted: ({ key }) => drafted.has(key),
    actions,
    empty: "There are no trains yet.",
  });
}

/** @param {{desk: Desk}} props */
export function Trains({ desk }) {
  const about = "When each train comes and goes, and the work on it.";
  return h(DepotPage, { desk, title: "Trains", about, Content, additions: [["Add a train", (editor) => h(TrainEditor, { editor })]] });
}
