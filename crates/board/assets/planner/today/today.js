// The running day: the worst news first, then what is in force, what has happened, and every train.

import { Fragment, badge, h, prose, useMemo, useState } from "../../core/ui.js";
import { isLate, isUnsure, jobTitle, standing, worstFirst } from "../../core/words.js";
import { TrainForm } from "../depot/train-form.js";
import { addToDraft } from "../desk.js";
import { ActionButton } from "../parts/action.js";
import { tile } from "../parts/figures.js";
import { ListCard, Table } from "../parts/lists.js";
import { Activity } from "./activity.js";
import { ControlDialog } from "./control-dialog.js";
import { depotControls } from "./controls.js";
import { InForceCard, outUntilFurtherNotice } from "./in-force.js";

/** @import { Job } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Control } from "./controls.js" */

/** @param {{desk: Desk}} props */
export function Today({ desk }) {
  const { site: { time, now }, day } = desk;
  const news = useMemo(() => day.jobs.filter(isUnsure).sort(worstFirst), [day]);
  const [late, onDuty] = [news.filter(isLate).length, day.people.filter((person) => person.on_duty)];
  const entry = (/** @type {Job} */ job) => h("li", { key: job.id },
    h("div", null, jobButton(desk, job), h("small", null, outlook(desk, job))), badge(...standing(time, job)));
  return h(Fragment, null,
    h("div.page-head", null, h("div", null, h("h1", null, "Today"), h("p", null, time.hasDates ? time.moment(now) : `The time is ${time.clock(now)}`)), h(Toolbar, { desk })),
    h("div.tiles", null,
      tile(String(late), "late by the forecast", late ? "bad" : "good"),
      tile(String(news.length - late), "more at risk", news.length > late ? "warn" : ""),
      day.totals.finished_jobs > 0 && tile(`${day.totals.finished_on_time} of ${day.totals.finished_jobs}`, "finished trains on time"),
      tile(String(day.figures.jobs), "trains to do"),
      day.people.length > 0 && tile(`${onDuty.filter((person) => person.task !== null).length} of ${onDuty.length}`, "people on duty are at work")),
    day.broken.map(({ text }) => h("p.alert.warn", null, prose(text))),
    h("div.halves", null,
      h(ListCard, { title: "Late or at risk", items: news, entry, empty: "No train is late or at risk.", first: 8 }),
      h("div.stack", null, h(InForceCard, { desk }), h(Activity, { desk }))),
    h(AllTrains, { desk }));
}

/**
 * @param {Desk} desk
 * @param {Job} job
 */
const jobButton = (desk, job) => h("button.link", { type: "button", onClick: () => desk.openJob(job.id) }, jobTitle(job));

/**
 * @param {Desk} desk
 * @param {Job} job
 */
function outlook(desk, job) {
  const { time, now } = desk.site;
  if (job.finish === null) return outUntilFurtherNotice(desk) ?? "What it needs is never on duty again";
  const leaves = job.deadline === null || job.deadline_picked ? "" : ` · leaves ${time.moment(job.deadline, now)}`;
  const missesOther = job.missed && !(job.deadline !== null && job.finish > job.deadline);
  return [`Ready ${time.moment(job.finish, now)}${leaves}`, missesOther && [" · ", prose(job.missed ?? "")]];
}

/** @param {{desk: Desk}} props */
function Toolbar({ desk }) {
  const [open, setOpen] = useState(/** @type {Control | "train" | null} */ (null));
  const { site: { pulse }, day: { names } } = desk;
  if (!pulse.may_write) return null;
  const [controls, hasEquipment, onClose] = [depotControls(desk), names.resources.length > 0, () => setOpen(null)];
  const offered = [
    hasEquipment && controls.outage, names.people.length > 0 && controls.absence, names.calendars.length > 0 && controls.overtime,
    hasEquipment && controls.units, names.stock.length > 0 && controls.delivery, pulse.speed === 0 && !pulse.demo && controls.tick,
  ].filter((control) => control !== false);
  const planAnew = async () => {
    const refusal = await addToDraft([{ event: "replan" }]);
    if (refusal) desk.tell(refusal, "bad");
  };
  return h("div.toolbar", null,
    offered.map((control) => h("button", { type: "button", onClick: () => setOpen(control) }, control.title)),
    h("button", { type: "button", onClick: () => setOpen("train") }, "New train"),
    h(ActionButton, { text: "Plan anew", run: planAnew }),
    open === "train" ? h(TrainForm, { desk, onClose }) : open && h(ControlDialog, { desk, control: open, onClose }));
}

/** @param {{desk: Desk}} props */
function AllTrains({ desk }) {
  const [{ site: { time }, day }, [search, setSearch]] = [desk, useState("")];
  // It is drawn anew only with the day, since it may be opened to thousands of rows.
  const table = useMemo(() => {
    const jobs = day.jobs.filter((job) => `${job.id} ${job.name ?? ""}`.toLowerCase().includes(search.trim().toLowerCase()));
    jobs.sort((one, other) => Number(one.finished) - Number(other.finished) || (one.release ?? 0) - (other.release ?? 0));
    const cells = (/** @type {Job} */ job) => [
      jobButton(desk, job), time.moment(job.release), job.cancelled ? "" : time.moment(job.finish),
      job.deadline === null || job.deadline_picked ? "" : time.moment(job.deadline), badge(...standing(time, job)),
    ];
    if (!jobs.length) return h("p.empty", null, "There is no such train.");
    return h(Table, { label: "Trains", headings: ["Train", "Arrives", "Ready", "Leaves", "Outlook"], items: jobs, cells, keyOf: (job) => job.id, first: 10 });
  }, [day, search]);
  const onInput = (/** @type {{currentTarget: HTMLInputElement}} */ { currentTarget }) => setSearch(currentTarget.value);
  return h("section.card", { "aria-label": "All trains" },
    h("div.card-head", null,
      h("h2", null, "All trains", h("span.count", null, day.jobs.length.toLocaleString("en"))),
      h("input", { type: "search", "aria-label": "Find a train", placeholder: "Find a train", value: search, onInput })),
    table);
}
