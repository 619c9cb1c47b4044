// A file's plan, before it goes live.

import { Time } from "../../core/time.js";
import { badge, h, prose, useMemo, useState } from "../../core/ui.js";
import { counted, jobTitle, percent, toneOfChance } from "../../core/words.js";
import { post } from "../desk.js";
import { ActionButton } from "../parts/action.js";
import { FormDialog } from "../parts/dialog.js";
import { Table } from "../parts/lists.js";

/** @import { PlanSummary } from "../../core/api.js" */
/** @import { Bringing } from "./file.js" */

const MINUTE = 60_000;

/** @param {Bringing & {plan: PlanSummary}} props */
export function PlanResult({ site: { pulse }, plan, act }) {
  const [isAsking, setAsking] = useState(false);
  const time = useMemo(() => new Time({ ...plan.scale, ticks: 1 }), [plan]);
  const publish = { publish: { replaces: pulse.day } };
  const showToday = () => (location.hash = "planner/today");
  const startOver = async () => {
    const refusal = await post("upload", publish);
    if (refusal === null) showToday();
    return refusal;
  };
  const table = useMemo(() => {
    const cells = (/** @type {PlanSummary["jobs"][0]} */ job) => [
      jobTitle(job), time.moment(job.finish), job.deadline === null ? "" : time.moment(job.deadline),
      job.slack !== null && (job.slack < 0 ? badge("bad", `${time.span(-job.slack)} late`) : time.span(job.slack)),
      job.on_time !== null && badge(toneOfChance(job.on_time), percent(job.on_time)),
    ];
    return h(Table, { label: "Trains, least sure first", headings: ["Train", "Ready", "Leaves", "To spare", "On time"], items: plan.jobs, cells, keyOf: (job) => job.id, first: 6 });
  }, [plan]);
  const present = plan.scale.origin === null ? -Infinity : (Date.now() - plan.scale.origin) / MINUTE;
  const passed = plan.jobs.filter((job) => job.finish < present).length;
  return h("section.card.stack", { "aria-label": "The plan" },
    h("div.page-head", null,
      h("div", null, h("h2.headline", null, `${percent(plan.on_time)} of trains should leave on time`), h("p", null, "That allows for the usual delays. None of them can overload a person or a piece of equipment.")),
      pulse.day === null
        ? h(ActionButton, { text: "Publish", kind: "primary large", run: async () => (await act(publish)) && showToday(), disabled: !pulse.may_write })
        : h("button.large", { type: "button", disabled: !pulse.may_write, onClick: () => setAsking(true) }, "Start over with this plan")),
    passed > 0 && h("p.alert.warn", null,
      `By this plan, ${counted(passed, "train")} would have been ready by now. The board goes by the clock, and takes work that nobody has reported as still to do. Check the file's dates.`),
    table,
    plan.notes.map((note) => h("small", null, prose(note))),
    isAsking && h(FormDialog, { title: "Start over?", actions: [{ text: "Start over", kind: "danger", run: startOver }], onClose: () => setAsking(false) },
      h("p", null, "The running plan, its record and the draft leave the board. They are kept whole in a file beside its database.")));
}
