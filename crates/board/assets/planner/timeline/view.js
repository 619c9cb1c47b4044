// The stretch of time that is shown. It follows the present until the planner goes elsewhere.

import { useMemo, useState } from "../../core/ui.js";

/** @import { Job } from "../../core/api.js" */
/** @import { Time } from "../../core/time.js" */
/** @import { Desk } from "../desk.js" */

/** @typedef {{from: number, span: number}} Stretch */

/** Every span is this times a power of two: a day in minutes, or ten units where there are no dates. */
const BASE_SPAN = { dated: 1440, plain: 10 };
/** How many doublings from the first span there may be. */
const ZOOM = { least: -4, most: 8 };
/** The first span has room for so many usual stays of a train. */
const STAYS_IN_VIEW = 1.5;
/** But it has no more than two days, in which tasks of a few hours can still be read. */
const LONGEST_FIRST_SPAN = 2880;
/** Shares of the span. The view follows the present in steps, so that it is not fetched anew at every drawing. */
const LEAD = 1 / 12;
const FOLLOWING_STEP = 1 / 24;
const PAN = 1 / 2;
const MINUTE = 60_000;

/**
 * The nearest multiple of `step`, on the depot's clock.
 * @param {Time} time
 * @param {number} at
 * @param {number} step
 * @param {(steps: number) => number} [round]
 */
export function roundTime(time, at, step, round = Math.round) {
  const offset = time.hasDates ? Math.round(time.local(at).getTime() / MINUTE - at) : 0;
  return Number((round((at + offset) / step) * step - offset).toFixed(3));
}

/**
 * @param {Time} time
 * @param {Job[]} jobs
 */
function firstSpan(time, jobs) {
  const stays = jobs.map((job) => Math.max(job.finish ?? 0, job.deadline ?? 0) - (job.release ?? 0)).filter((stay) => stay > 0);
  const base = time.hasDates ? BASE_SPAN.dated : BASE_SPAN.plain;
  const usual = stays.sort((one, other) => one - other)[stays.length >> 1] ?? base;
  const span = base * 2 ** Math.ceil(Math.log2((STAYS_IN_VIEW * usual) / base));
  return time.hasDates ? Math.min(span, LONGEST_FIRST_SPAN) : span;
}

/**
 * When the first train with work left arrives.
 * @param {Job[]} jobs
 */
function firstArrival(jobs) {
  const first = jobs.reduce((least, job) => (job.finished || job.cancelled ? least : Math.min(least, job.release ?? 0)), Infinity);
  return Number.isFinite(first) ? first : -Infinity;
}

/** @param {Desk} desk */
export function useView({ site: { time, now }, day }) {
  const [unzoomed] = useState(() => firstSpan(time, day.jobs));
  const [zoom, setZoom] = useState(0);
  const [chosen, setChosen] = useState(/** @type {number | null} */ (null));
  const span = unzoomed * 2 ** zoom;
  const arrival = useMemo(() => firstArrival(day.jobs), [day.jobs]);
  const leadingTo = (/** @type {number} */ at) => roundTime(time, at - LEAD * span, FOLLOWING_STEP * span, Math.floor);
  const from = chosen ?? leadingTo(Math.max(now, arrival));
  return {
    from,
    span,
    isFollowing: chosen === null,
    follow: () => setChosen(null),
    show: (/** @type {number} */ at) => setChosen(leadingTo(at)),
    pan: (/** @type {number} */ direction) => setChosen(from + direction * PAN * span),
    mayZoom: (/** @type {number} */ by) => zoom + by >= ZOOM.least && zoom + by <= ZOOM.most,
    zoom: (/** @type {number} */ by) => {
      setZoom(zoom + by);
      if (chosen !== null) setChosen(from + (span - span * 2 ** by) / 2);
    },
  };
}

/**
 * Where a moment is, as a style's length.
 * @param {Stretch} stretch
 * @param {number} at
 */
export const leftOf = ({ from, span }, at) => `${(100 * (at - from)) / span}%`;

/**
 * Where a period is, as a style. It is cut off at the edges, so that a bar's name stays in view.
 * @param {Stretch} stretch
 * @param {number} start
 * @param {number} end
 */
export function placeOf(stretch, start, end) {
  const [first, last] = [Math.max(start, stretch.from), Math.min(end, stretch.from + stretch.span)];
  return { left: leftOf(stretch, first), width: `${(100 * Math.max(0, last - first)) / stretch.span}%` };
}

/**
 * @param {Stretch} stretch
 * @param {number} start
 */
export const isInView = ({ from, span }, start, end = start) => start <= from + span && end >= from;
