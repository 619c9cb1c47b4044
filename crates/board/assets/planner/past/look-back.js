// The trains that have left: which were late, and where their time went.

import { useFetched } from "../../core/fetched.js";
import { route } from "../../core/server.js";
import { Fragment, badge, h, useMemo, useState } from "../../core/ui.js";
import { lateness, percent } from "../../core/words.js";
import { Dialog } from "../parts/dialog.js";
import { pickField, written } from "../parts/fields.js";
import { meter, tile } from "../parts/figures.js";
import { ListCard, Table } from "../parts/lists.js";
import { Why } from "../today/why.js";

/** @import { Moment, PastVisit } from "../../core/api.js" */
/** @import { Time } from "../../core/time.js" */
/** @import { Desk } from "../desk.js" */

const MINUTES_IN_A_DAY = 1440;
/** @type {[string, string][]} */
const PERIODS = [["7", "The last 7 days"], ["30", "The last 30 days"], ["365", "The last year"], ["", "All time"]];

/** @type {Record<string, string>} */
const CAUSES = {
  arrival: "Came late", link: "Waited for other work", equipment: "Waited for equipment", people: "Waited for people", shift: "Waited for a shift",
  outage: "Waited out an outage", hold: "Held back", pause: "Stood still", overrun: "Work took longer", other: "Could have started sooner",
};

/** @param {{cause: string, resource?: string | null}} loss */
const causeText = ({ cause, resource }) => (CAUSES[cause] ?? cause) + (resource ? `: ${resource}` : "");

/**
 * The time that these trains lost, by cause, longest first.
 * @param {PastVisit[]} visits
 */
function lossesOf(visits) {
  const sums = new Map();
  for (const { cause, length } of visits.flatMap((visit) => visit.losses)) sums.set(cause, (sums.get(cause) ?? 0) + length);
  return [...sums].sort((one, other) => other[1] - one[1]);
}

/** @param {{desk: Desk}} props */
export function LookBack({ desk }) {
  const { time, now, pulse } = desk.site;
  const [[days, setDays], [chosen, choose]] = [useState(time.hasDates ? PERIODS[0][0] : ""), useState(/** @type {PastVisit | null} */ (null))];
  const from = days && String(written(time, now - Number(days) * MINUTES_IN_A_DAY)).split("T")[0];
  /** @type {PastVisit[] | undefined} */
  const visits = useFetched(route("pages/history", { from }), `${pulse.versions.depot}${desk.day.totals.finished_jobs}`).last;
  const findings = useMemo(() => visits && h(Findings, { time, visits, choose }), [visits]);
  return h(Fragment, null,
    h("div.page-head", null,
      h("div", null, h("h1", null, "Look back"), h("p", null, "What was late, and why.")),
      time.hasDates && pickField("days", "Period", PERIODS, { value: days, onPick: setDays })),
    findings,
    chosen && h(Dialog, { title: chosen.name ?? chosen.job, kind: "side", onClose: () => choose(null) },
      h("div.job", null, h(Why, { id: chosen.job, version: "", title: chosen.status === "late" ? "Why it was late" : "Where it lost time" }))));
}

/** @param {{time: Time, visits: PastVisit[], choose: (visit: PastVisit) => void}} props */
function Findings({ time, visits, choose }) {
  const done = visits.filter((visit) => visit.status !== "cancelled");
  if (!done.length) return h("p.card.quiet", null, "No train has finished in this period.");
  const late = done.filter((visit) => visit.status === "late").sort((one, other) => other.late_by - one.late_by);
  const losses = lossesOf(late);
  const at = (/** @type {Moment | null} */ moment) => (moment ? time.moment(moment.at) : "");
  const cells = (/** @type {PastVisit} */ visit) => [
    h("button.link", { type: "button", onClick: () => choose(visit) }, visit.name ?? visit.job), at(visit.finish), at(visit.deadline),
    visit.status === "late" ? badge("bad", `${lateness(time, visit.late_by)} late`) : badge("good", "on time"),
    visit.status === "late" && visit.losses[0] ? `${causeText(visit.losses[0])} (${lateness(time, visit.losses[0].length)})` : "",
  ];
  const loss = (/** @type {[string, number]} */ [cause, length]) =>
    h("li", null, h("div", null, causeText({ cause }), meter(length / losses[0][1])), h("span.share", null, lateness(time, length)));
  const items = [...late, ...done.filter((visit) => visit.status !== "late")];
  return h(Fragment, null,
    h("div.tiles", null,
      tile(percent(1 - late.length / done.length), "on time"),
      tile(String(done.length), "trains finished"),
      tile(String(late.length), "late", late.length ? "bad" : "good"),
      tile(lateness(time, late.reduce((sum, visit) => sum + visit.late_by, 0)), "lateness in all")),
    late.length > 0 && h(ListCard, { title: "Where the late trains lost time", items: losses, entry: loss, empty: "They lost none: their dates were too tight." }),
    h("section.card", { "aria-label": "Finished trains" }, h("h2", null, "Finished trains, worst first"),
      h(Table, { label: "Finished trains", headings: ["Train", "Was ready", "Was to leave", "Outcome", "Largest loss"], items, cells, keyOf: (visit) => visit.job, first: 25 })));
}
