// What a draft gains and costs, beside the live plan.

import { Fragment, badge, h } from "../../core/ui.js";
import { counted, isLate, jobTitle, lateness, listed, standing } from "../../core/words.js";
import { ListCard } from "../parts/lists.js";

/** @import { Effect, Figures, Job, JobChange } from "../../core/api.js" */
/** @import { Time } from "../../core/time.js" */

/**
 * Positive if a job is worse off, in the order in which the server ranks them.
 * @param {Job} before
 * @param {Job} after
 */
function harm(before, after) {
  const risk = (/** @type {Job} */ job) => (job.on_time === null ? Number(isLate(job)) : 1 - job.on_time);
  const lateBy = (/** @type {Job} */ job) => Math.max(0, -(job.slack ?? 0));
  return Number(isLate(after)) - Number(isLate(before)) || lateBy(after) - lateBy(before) || risk(after) - risk(before);
}

/** @param {JobChange} change */
function groupOf({ before, after }) {
  if (!before) return "new";
  if (!after || after.cancelled !== before.cancelled || harm(before, after) === 0) return "other";
  return harm(before, after) > 0 ? "costs" : "gains";
}

/** @param {{time: Time, effect: Effect, openJob: (id: string) => void}} props */
export function EffectView({ time, effect, openJob }) {
  const row = (/** @type {string} */ caption, /** @type {keyof Figures} */ key, /** @type {(figure: number) => string} */ show) => {
    const [before, after] = [effect.before[key], effect.after[key]];
    const [tone, word] = after < before ? ["good", "better"] : ["bad", "worse"];
    const differs = show(before) !== show(after) && key !== "jobs";
    return h("tr", null, h("th", { scope: "row" }, caption), h("td", null, show(before)), h("td", { class: differs ? tone : "" }, show(after), differs && h("small", null, word)));
  };
  const entry = (/** @type {JobChange} */ { id, before, after }) => h("li", { key: id },
    before ? h("button.link", { type: "button", onClick: () => openJob(id) }, jobTitle(before)) : h("b", null, jobTitle(after ?? { id })),
    h("span.shift", null, before && [badge(...standing(time, before)), " → "], after ? badge(...standing(time, after)) : badge("", "gone")));
  const list = (/** @type {string} */ title, /** @type {string} */ group) => {
    const items = effect.jobs.filter((change) => groupOf(change) === group);
    return items.length > 0 && h(ListCard, { title, items: group === "gains" ? items.reverse() : items, entry, empty: "", first: 5 });
  };
  const handover = (/** @type {Effect["handed"][0]} */ { title, job_title, people }) =>
    h("p", null, h("b", null, `${job_title} ${title}`), people.length ? ` would go to ${listed(people)}.` : " would pause.");
  return h(Fragment, null,
    h("table.beside", { "aria-label": "The draft beside the live plan" },
      h("thead", null, h("tr", null, h("td"), h("th", { scope: "col" }, "Live"), h("th", { scope: "col" }, "Draft"))),
      h("tbody", null,
        effect.before.jobs !== effect.after.jobs && row("Trains to do", "jobs", String),
        row("Late by the forecast", "late", String),
        row("Lateness in all", "late_by", (length) => lateness(time, length)),
        row("Expected late, with delays", "expected_late", (count) => count.toFixed(1)))),
    list("Costs", "costs"), list("Gains", "gains"), list("New trains", "new"), list("Other trains changed", "other"),
    effect.handed.map(handover),
    h("small", null, effect.moved_tasks ? `${counted(effect.moved_tasks, "waiting task")} would start at another time.` : "No waiting task would move."));
}
