// One train: how it stands, why, what would help, and its tasks, with the controls for all of them.

import { useFetched } from "../../core/fetched.js";
import { route } from "../../core/server.js";
import { badge, h, prose, useState } from "../../core/ui.js";
import { isLate, isUnsure, jobTitle, standing, unitTitle } from "../../core/words.js";
import { Dialog } from "../parts/dialog.js";
import { ListCard } from "../parts/lists.js";
import { ControlDialog } from "./control-dialog.js";
import { outUntilFurtherNotice } from "./in-force.js";
import { jobControls, taskControls } from "./job-controls.js";
import { Remedies } from "./remedies.js";
import { Why } from "./why.js";

/** @import { Job, Task, Tasks } from "../../core/api.js" */
/** @import { Tone } from "../../core/ui.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Control } from "./controls.js" */

/**
 * @param {Task} task
 * @returns {[Tone, string]}
 */
function statusOf(task) {
  if (task.paused) return ["warn", "waits for people"];
  if (task.status === "waiting") return task.ready ? ["good", "ready"] : ["", task.start === null ? "blocked" : "waiting"];
  if (task.status === "running") return ["good", "under way"];
  if (task.status === "suspended") return ["warn", "stopped"];
  return ["", task.left_out ? "left out" : { finished: "done", cancelled: "cancelled" }[task.status]];
}

/** @param {{desk: Desk, id: string, onClose: () => void}} props */
export function JobPanel({ desk, id, onClose }) {
  const { pulse, time, now } = desk.site;
  /** @type {Tasks | undefined} */
  const found = useFetched(route("pages/tasks", { job: id }), pulse.versions.day).data;
  const [open, setOpen] = useState(/** @type {{control: Control, about: string} | null} */ (null));
  const [job, tasks] = [desk.day.jobs.find((own) => own.id === id), found?.tasks ?? []];
  if (!job) return h(Dialog, { title: id, kind: "side", onClose }, h("p", null, "This train is not in the live plan."));
  const blocked = tasks.find((task) => task.status !== "cancelled" && task.end === null);
  const buttons = (/** @type {Control[]} */ controls, /** @type {string} */ about) => pulse.may_write && h("div.toolbar.controls", null,
    controls.map((control) => h("button.small", { type: "button", key: control.title, onClick: () => setOpen({ control, about }) }, control.title)));
  const entry = (/** @type {Task} */ task) => {
    const times = task.start !== null && task.end !== null && `${time.moment(task.start, now)} – ${time.moment(task.end, task.start)}`;
    const [facts, controls] = [[times, ...task.assigned.map(unitTitle)].filter(Boolean).join(" · "), taskControls(desk, task)];
    const line = [h("span.grow", null, h("b", null, task.title), h("small", null, facts)), badge(...statusOf(task))];
    return h("li", { key: task.id }, controls.length && pulse.may_write
      ? h("details", null, h("summary.task-line", null, line), buttons(controls, `${task.job_title} ${task.title}`))
      : h("div.task-line", null, line));
  };
  return h(Dialog, { title: jobTitle(job), kind: "side", onClose }, h("div.stack.job", null,
    h(Summary, { desk, job }),
    found && buttons(jobControls(desk, job, tasks), jobTitle(job)),
    job.finish === null && blocked && h("p.alert.bad", null, h("b", null, blocked.title), ` cannot be done. ${outUntilFurtherNotice(desk) ?? "What it needs is never on duty again"}.`),
    job.finish !== null && (isUnsure(job) || isLate(job)) && h(Why, { id, version: pulse.versions.day, title: job.finished ? "Why it was late" : "Why" }),
    isUnsure(job) && h(Remedies, { desk, id, onDrafted: onClose }),
    h(ListCard, { title: "Tasks", items: tasks, entry, empty: "Loading…", first: 40 }),
    open && h(ControlDialog, { desk, ...open, onDrafted: onClose, onClose: () => setOpen(null) })));
}

/** @param {{desk: Desk, job: Job}} props */
function Summary({ desk: { site: { time } }, job }) {
  const fact = (/** @type {string} */ term, /** @type {string} */ text) => h("div", null, h("dt", null, term), h("dd", null, text));
  const [tone, text] = standing(time, job);
  return h("div.stack", null,
    h("p.verdict", null, badge(tone, text), job.missed && h("span", null, " ", prose(`It ${job.missed}.`))),
    h("dl.facts", null,
      fact("Arrives", time.moment(job.release)),
      !job.cancelled && fact(job.finished ? "Was ready" : "Ready", time.moment(job.finish)),
      job.deadline !== null && !job.deadline_picked && fact("Leaves", time.moment(job.deadline)),
      job.holds?.length ? fact("Where", job.holds.map(unitTitle).join(", ")) : null));
}
