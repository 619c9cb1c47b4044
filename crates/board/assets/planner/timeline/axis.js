// The days and hours above the chart, and the lines that run down it.

import { h } from "../../core/ui.js";
import { isInView, leftOf } from "./view.js";

/** @import { Time } from "../../core/time.js" */
/** @import { Stretch } from "./view.js" */

/** The least room for a label, in pixels. */
const ROOM = { hour: 56, day: 84 };
const MINUTES_IN_DAY = 1440;

/**
 * The times that get a label. Hours are left out where there is no room for two a day.
 * @param {Time} time
 * @param {Stretch} stretch
 * @param {number} width In pixels.
 */
export function marksOf(time, { from, span }, width) {
  const [hourGap, dayGap] = [(ROOM.hour * span) / width, (ROOM.day * span) / width];
  if (!time.hasDates) return { hours: time.marks(from, from + span, hourGap), days: [], hasFirstDay: false, hourGap };
  const days = time.marks(from, from + span, Math.max(MINUTES_IN_DAY, dayGap));
  const hours = time.step(hourGap) < MINUTES_IN_DAY ? time.marks(from, from + span, Math.max(1, hourGap)) : [];
  return { hours, days, hasFirstDay: (days[0] ?? Infinity) - from >= dayGap, hourGap };
}

/** @typedef {{time: Time, stretch: Stretch, marks: ReturnType<typeof marksOf>, now: number}} Props */

/** @param {Props} props */
export function Axis({ time, stretch, marks: { hours, days, hasFirstDay, hourGap }, now }) {
  const at = (/** @type {number} */ moment) => ({ style: { left: leftOf(stretch, moment) } });
  return h("div.axis", { "aria-hidden": true },
    hasFirstDay && h("span.day.first", null, time.day(stretch.from)),
    days.map((day) => h("span.day", at(day), time.day(day))),
    hours.map((hour) => h("span.hour", at(hour), Math.abs(hour - now) >= hourGap && time.clock(hour))),
    isInView(stretch, now) && h("span.present", at(now), time.clock(time.hasDates ? now : Number(now.toFixed(1)))));
}

/** @param {Props & {guide?: number}} props `guide` is where something is being moved to. */
export function Rules({ stretch, marks: { hours, days }, now, guide }) {
  const line = (/** @type {string} */ kind, /** @type {number} */ at) => isInView(stretch, at) && h("i", { class: kind, style: { left: leftOf(stretch, at) } });
  return h("div.rules", null, hours.map((at) => line("hour", at)), days.map((at) => line("day", at)), line("present", now), guide !== undefined && line("guide", guide));
}
