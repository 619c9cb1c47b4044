// The rows of the wall's lists: a large line that says what, and a smaller one that says who and where.

import { h } from "../core/ui.js";
import { isLate, jobTitle, percent, toneOfChance } from "../core/words.js";
import { peopleOf, placesOf } from "../floor/duty.js";
import { shortMoment } from "../floor/moment.js";

/** @import { FloorTask, Job } from "../core/api.js" */
/** @import { Site } from "../core/connection.js" */
/** @import { Children, Tone } from "../core/ui.js" */

/** In minutes. A handover is news for so long before and after it. */
const HANDOVER_NEWS = 30;

/** @param {{key: string, name: Children, figure?: string, tone?: Tone, detail: string[], remark?: string}} parts */
function row({ key, name, figure, tone, detail, remark }) {
  return h("li.row", { key, class: tone },
    h("div.line", null, h("span.name", null, name), figure && h("span.figure", null, figure)),
    h("div.line.second", null, h("span.detail", null, detail.join(" · ")), remark && h("span.remark", null, remark)));
}

/** @param {FloorTask} task */
const taskName = (task) => [h("b", null, task.job_title), " ", h("span", null, task.title)];

/**
 * @param {Site} site
 * @param {Job} job
 */
export function jobRow(site, job) {
  const [key, name] = [job.id, h("b", null, jobTitle(job))];
  const due = job.deadline === null ? [] : [`${job.deadline_picked ? "target" : "due"} ${shortMoment(site, job.deadline)}`];
  if (job.finish === null) return row({ key, name, tone: "bad", figure: "blocked", detail: due });
  if (!isLate(job)) {
    const chance = job.on_time ?? 1;
    return row({ key, name, tone: "warn", figure: toneOfChance(chance) === "bad" ? "at risk" : "tight", detail: due, remark: `${percent(chance)} on time` });
  }
  if (job.slack === null || job.slack >= 0) return row({ key, name, tone: "bad", figure: "late", detail: [(job.missed ?? "").replaceAll("`", "")] });
  return row({ key, name, tone: "bad", figure: `${site.time.span(Math.max(-job.slack, site.time.hasDates ? 1 : 0))} late`, detail: [...due, `ends ${shortMoment(site, job.finish)}`] });
}

/**
 * @param {Site} site
 * @param {FloorTask} task
 */
export function underWayRow(site, task) {
  const { now, time } = site;
  const isNews = (/** @type {number} */ moment) => !time.hasDates || Math.abs(moment - now) <= HANDOVER_NEWS;
  const promised = task.reported_end ?? task.end_as_stated;
  const parts = { key: task.id, name: taskName(task), detail: [task.working.join(", "), ...placesOf(task)].filter(Boolean) };
  if (task.handover && isNews(task.handover.at)) {
    return row({ ...parts, tone: "warn", remark: `${task.handover.to.length ? "handover" : "pauses"} ${shortMoment(site, task.handover.at)}` });
  }
  if (task.handed_at !== null && isNews(task.handed_at)) return row({ ...parts, remark: `handed over ${shortMoment(site, task.handed_at)}` });
  if (promised !== null && now - promised >= (time.hasDates ? 1 : Number.MIN_VALUE)) {
    return row({ ...parts, tone: "warn", remark: `${time.span(time.hasDates ? Math.floor(now - promised) : now - promised)} over` });
  }
  return row({ ...parts, remark: task.end === null ? "" : `until ${shortMoment(site, task.end)}` });
}

/**
 * @param {Site} site
 * @param {FloorTask} task
 */
export function pausedRow(site, task) {
  const parts = { key: task.id, name: taskName(task), tone: /** @type {Tone} */ ("warn") };
  if (task.status === "suspended") return row({ ...parts, detail: [task.ready ? "stopped, can go on" : "stopped", ...placesOf(task)] });
  const resumes = task.handover?.resumes?.at ?? (task.handover?.to.length ? task.handover.at : null);
  const reason = task.paused ? "waits for people" : "waits for the next shift";
  if (resumes !== null && resumes > site.now) return row({ ...parts, detail: [reason], remark: `until ${shortMoment(site, resumes)}` });
  return row({ ...parts, detail: [reason, task.skills.join(", ")].filter(Boolean) });
}

/**
 * @param {Site} site
 * @param {FloorTask} task
 */
export function nextRow(site, task) {
  const parts = { key: task.id, name: taskName(task), detail: [peopleOf(task).join(", "), ...placesOf(task)].filter(Boolean) };
  if (task.ready) return row({ ...parts, tone: "good", figure: "ready" });
  if (task.start === null) return row({ ...parts, tone: "bad", figure: "blocked" });
  return row({ ...parts, figure: shortMoment(site, task.start) });
}
