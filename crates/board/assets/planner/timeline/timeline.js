// The timeline page: the trains' work over time, as the draft would leave it.

import { useFetched } from "../../core/fetched.js";
import { route } from "../../core/server.js";
import { Fragment, h, prose, useEffect, useState } from "../../core/ui.js";
import { NextPage, Pager, lastSkip, searchBox } from "../depot/paging.js";
import { Chart } from "./chart.js";
import { STATES } from "./row.js";
import { isInView, useView } from "./view.js";

/** @import { Tasks } from "../../core/api.js" */
/** @import { Fetched } from "../../core/fetched.js" */
/** @import { Time } from "../../core/time.js" */
/** @import { Desk } from "../desk.js" */

/** @typedef {ReturnType<typeof useView>} View */

const PAGE_SIZE = 40;
const MINUTE = 60_000;
/** A date input tells of every year that is half typed, such as 0020. */
const LEAST_YEAR = 1900;

/**
 * @param {Time} time
 * @param {View} view
 */
function goToField(time, view) {
  const onChange = (/** @type {{currentTarget: HTMLInputElement}} */ { currentTarget: { valueAsNumber: typed } }) => {
    if (!time.hasDates && Number.isFinite(typed)) view.show(typed);
    if (time.hasDates && new Date(typed).getUTCFullYear() >= LEAST_YEAR) view.show((typed - time.local(0).getTime()) / MINUTE);
  };
  return h("label.go-to", null, "Go to", h("input", { type: time.hasDates ? "date" : "number", onChange }));
}

/** @param {View} view */
function viewButtons(view) {
  const zoom = (/** @type {string} */ label, /** @type {string} */ sign, /** @type {number} */ by) =>
    h("button", { "aria-label": label, title: label, "aria-disabled": !view.mayZoom(by), onClick: () => view.mayZoom(by) && view.zoom(by) }, sign);
  return [
    h("div.group", null,
      h("button", { onClick: () => view.pan(-1) }, "Earlier"),
      h("button", { "aria-pressed": view.isFollowing, onClick: view.follow }, "Now"),
      h("button", { onClick: () => view.pan(1) }, "Later")),
    h("div.group", null, zoom("Zoom out", "−", 1), zoom("Zoom in", "+", -1)),
  ];
}

/** @param {boolean} hasDraft */
function legend(hasDraft) {
  const marks = [["stay arrives", "arrival"], ["departure", "departure"], ["pin", "pinned"], ["held", "held until"], ...(hasDraft ? [["was", "without the draft"]] : [])];
  return h("ul.plain.key", { "aria-label": "Key" },
    Object.entries(STATES).map(([state, { sign, text }]) => h("li", null, h(`i.task.${state}`, { "aria-hidden": true }, sign), text)),
    marks.map(([kind, text]) => h("li", null, h("i", { class: kind }), text)));
}

/**
 * The trains to show, with the draft and without. A search looks at all times, and not only at those in view.
 * @param {Desk} desk
 * @param {View} view
 * @param {{search: string, skip: number}} place
 */
function useTrains({ site: { pulse: { versions } }, draft }, { from, span }, { search, skip }) {
  const query = { ...(search ? { search } : { from, until: from + span }), skip, limit: PAGE_SIZE };
  const hasDraft = Boolean(draft?.changes.length);
  /** @type {Fetched<Tasks>[]} */
  const [drafted, live] = [
    useFetched(route("pages/tasks", { ...query, draft: true }), versions.day + versions.desk),
    useFetched(hasDraft ? route("pages/tasks", query) : null, versions.day),
  ];
  return { ...drafted, hasDraft, live: hasDraft ? live.last : undefined };
}

/** @param {{desk: Desk}} props */
export function Timeline({ desk }) {
  const { time, pulse } = desk.site;
  const view = useView(desk);
  const [place, setPlace] = useState({ search: "", skip: 0 });
  const { data, last: shown, live, hasDraft, isCurrent, refusal } = useTrains(desk, view, place);
  const onSkip = (/** @type {number} */ skip) => setPlace((own) => ({ ...own, skip }));
  useEffect(() => {
    if (data && place.skip > lastSkip(data.total, PAGE_SIZE)) onSkip(lastSkip(data.total, PAGE_SIZE));
  }, [data]);
  // Each new search, or page of one, goes to its first train unless some of its work is in view already.
  useEffect(() => {
    const starts = place.search && data ? data.tasks.flatMap(({ start }) => start ?? []) : [];
    if (starts.length && !starts.some((start) => isInView(view, start))) view.show(starts.reduce((one, other) => Math.min(one, other)));
  }, [place, data === undefined]);

  const about = pulse.may_write ? "Drag a waiting task to pin it, or a departure to move it. Both go into the draft." : "The work on each train, as it is forecast.";
  const paging = { label: "Trains", skip: place.skip, size: PAGE_SIZE, total: shown?.total ?? 0, onSkip };
  return h(Fragment, null,
    h("div.page-head", null, h("div", null, h("h1", null, "Timeline"), h("p", null, about))),
    refusal && h("p.alert.bad", { role: "alert" }, prose(refusal.message)),
    h("section.card.timeline", { "aria-label": "Timeline" },
      h("div.toolbar", null, searchBox("Search trains", (search) => setPlace({ search, skip: 0 })), viewButtons(view), goToField(time, view), h("span.grow"), shown && h(Pager, paging)),
      legend(hasDraft),
      shown && h(Chart, { desk, shown, live, isCurrent, from: view.from, span: view.span, onShow: view.show }),
      h(NextPage, paging),
      !shown && !refusal && h("p.empty", null, "Loading…"),
      shown?.total === 0 && h("p.empty", null, place.search ? "No train matches the search." : "No train is here at these times.")));
}
