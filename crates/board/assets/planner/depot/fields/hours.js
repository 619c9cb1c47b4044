// Weekly hours, such as `Mon-Fri 06:00-10:00 10:30-14:00`, as tick boxes for the days and inputs for the times.

import { h } from "../../../core/ui.js";
import { listOf } from "../values.js";
import { RowsField, rowInput } from "./rows.js";
import { tick } from "./ticks.js";

/** @import { Edits } from "../edits.js" */

/**
 * `text` stands in for the rest where the spelling is not read here.
 * @typedef {{days: boolean[], spans: string[][], text?: string}} Hours
 */

const WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const WORKING_DAYS = 5;
const SPAN = /^(\d\d:\d\d)-(\d\d:\d\d)$/;
const SHORT_FORMS = new Map([["daily", "mon-sun"], ["weekdays", "mon-fri"], ["weekend", "sat-sun"], ["weekends", "sat-sun"]]);

/**
 * The days, counted from Monday, of a word such as `fri-mon`. There are none if it is no such word.
 * @param {string} word
 */
function daysOf(word) {
  const ends = (SHORT_FORMS.get(word) ?? word).split("-").map((end) => WEEK.findIndex((day) => day.toLowerCase() === end));
  if (ends.length > 2 || ends.includes(-1)) return [];
  const [first, last = first] = ends;
  return Array.from({ length: ((last - first + WEEK.length) % WEEK.length) + 1 }, (_, step) => (first + step) % WEEK.length);
}

/**
 * @param {string} text
 * @returns {Hours}
 */
function readHours(text) {
  const words = String(text).toLowerCase().split(/[ ,]+/).filter(Boolean);
  const named = words.filter((word) => !SPAN.test(word)).map(daysOf);
  // A time input has no 24:00, and an end at 00:00 means the same.
  const spans = words.filter((word) => SPAN.test(word)).map((word) => word.replace("-24:00", "-00:00").split("-"));
  if (!spans.length || named.some((days) => !days.length)) return { days: [], spans: [], text };
  return { days: WEEK.map((_, day) => !named.length || named.flat().includes(day)), spans };
}

/** @param {boolean[]} days */
function daysText(days) {
  if (days.every(Boolean)) return "daily";
  const runs = [...days.map(Number).join("").matchAll(/1+/g)];
  return runs.map(({ 0: run, index }) => (run.length > 1 ? `${WEEK[index]}-${WEEK[index + run.length - 1]}` : WEEK[index])).join(" ");
}

/** @param {Hours} hours */
const writeHours = ({ days, spans, text }) => text ?? [daysText(days), ...spans.map((span) => span.join("-"))].join(" ");

/**
 * @param {Hours} hours
 * @param {(part: Partial<Hours>) => void} change
 * @param {string} label
 */
function controls({ days, spans, text }, change, label) {
  if (text !== undefined) return rowInput(label, text, (typed) => change({ text: typed }));
  // Hours that name no day would mean every day, so the last tick stays.
  const setDay = (/** @type {boolean[]} */ next) => change({ days: next.includes(true) ? next : days });
  const span = (/** @type {string[]} */ [from, until], /** @type {number} */ index) => {
    const own = index ? `${label}, part ${index + 1}` : label;
    return h("span.hours-span", null,
      rowInput(`Beginning of ${own}`, from, (typed) => change({ spans: spans.with(index, [typed, until]) }), { type: "time" }),
      h("span.quiet", null, "to"),
      rowInput(`End of ${own}`, until, (typed) => change({ spans: spans.with(index, [from, typed]) }), { type: "time" }),
      index > 0 && h("button.icon", { type: "button", "aria-label": `Remove ${own}`, onClick: () => change({ spans: spans.toSpliced(index, 1) }) }, "×"));
  };
  return [
    h("div.ticks.week", { role: "group", "aria-label": `Days of ${label}` }, WEEK.map((day, index) => tick(day, days[index], (isOn) => setDay(days.with(index, isOn))))),
    spans.map(span),
    h("button.link", { type: "button", onClick: () => change({ spans: [...spans, ["", ""]] }) }, "Go on after a break"),
  ];
}

/** @param {Edits} edits */
export function hoursKey({ original, set }) {
  return h(RowsField, {
    legend: "Weekly hours",
    noun: "hours",
    hint: "A night shift belongs to the day on which it begins.",
    items: listOf(original.hours),
    read: readHours,
    write: writeHours,
    blank: () => ({ days: WEEK.map((_, day) => day < WORKING_DAYS), spans: [["", ""]] }),
    controls,
    onChange: (items) => set("hours", items),
  });
}
