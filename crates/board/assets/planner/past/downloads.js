// The files that the planner can take away.

import { complaint, request, route } from "../../core/server.js";
import { Fragment, h, useState } from "../../core/ui.js";
import { ActionButton } from "../parts/action.js";
import { pickField, textField, written } from "../parts/fields.js";
import { outUntilFurtherNotice } from "../today/in-force.js";

/** @import { Children } from "../../core/ui.js" */
/** @import { Desk } from "../desk.js" */

/** In milliseconds. The report of a large plan takes minutes. */
const PATIENCE = 15 * 60_000;
const KEPT_FOR = 60_000;

/**
 * A link could not bring the token in a header, nor tell of a refusal.
 * @param {string} path
 * @param {string} name
 */
async function download(path, name) {
  const href = URL.createObjectURL(await (await request(path, { patience: PATIENCE })).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(URL.revokeObjectURL, KEPT_FOR, href);
}

/** @param {{desk: Desk}} props */
export function Downloads({ desk }) {
  const { site: { time, now }, day: { names } } = desk;
  const [day, setDay] = useState(time.hasDates ? String(written(time, now)).split("T")[0] : "");
  const [[person, setPerson], out] = [useState(names.people[0]), outUntilFurtherNotice(desk)];
  /**
   * @param {string} title
   * @param {string} about
   * @param {[path: string, name: string]} file
   * @param {Children} [field]
   */
  const card = (title, about, [path, name], field) => {
    const run = () => download(path, name).catch((error) => desk.tell(complaint(error), "bad"));
    return h("section.card.download", null, h("h2", null, title), h("p.quiet", null, about),
      h("div.toolbar", null, field, h(ActionButton, { text: "Download", label: `Download: ${title}`, run })));
  };
  const exported = (/** @type {string} */ name, parameters = {}, saved = name) => /** @type {[string, string]} */ ([route(`pages/export/${name}`, parameters), saved]);
  const onInput = (/** @type {{currentTarget: HTMLInputElement}} */ { currentTarget }) => setDay(currentTarget.value);
  return h(Fragment, null,
    h("div.page-head", null, h("div", null, h("h1", null, "Downloads"), h("p", null, "Each is made from the live plan as it stands now, without the draft."))),
    out && h("p.alert.warn", null, `${out}. The rosters, day sheets, calendar and report put the work that waits for that after all other work and dates.`),
    h("div.downloads", null,
      card("Rosters", "A workbook of the rest of the plan: every train, every task, and who does what.", exported("rosters.xlsx")),
      time.hasDates && card("Day sheets", "One day's shifts, with a sheet to hand to each person.", exported("day-sheets.xlsx", { day }, `day sheets ${day}.xlsx`),
        textField("day", "Day", { type: "date", value: day, onInput })),
      card("Report", "One page with the chart, the risks, their causes and advice. It can take a few minutes.", exported("report.html")),
      card("Record", "A workbook of every finished train: its times, who did what, and where it waited.", exported("record.xlsx")),
      time.hasDates && names.people.length > 0 && card("Calendar", "One person's work, for a calendar program.", exported("roster.ics", { person }, `${person}.ics`),
        pickField("person", "Person", names.people, { value: person, onPick: setPerson })),
      card("Depot workbook", "The trains, routines, people, rotas and equipment with your edits, to begin next week's from.", exported("depot.xlsx")),
      card("Backup", "The whole database as one file.", ["backup", "elbowroom.db"]),
      card("Plan file", "The rest of the plan, for Elbowroom's other commands.", ["plan", "plan.json"]),
      card("Event log", "Every event of this plan, from which durations can be learnt.", ["log", "log.jsonl"])));
}
