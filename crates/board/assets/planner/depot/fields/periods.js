// The controls for a period, and a list of periods as a field.

import { h } from "../../../core/ui.js";
import { blankPeriod, readPeriod, withWholeDays, writePeriod } from "../periods.js";
import { listOf } from "../values.js";
import { RowsField, rowInput } from "./rows.js";
import { tick } from "./ticks.js";

/** @import { Time } from "../../../core/time.js" */
/** @import { Edits } from "../edits.js" */
/** @import { Period } from "../periods.js" */

const INPUTS = { days: { type: "date" }, moments: { type: "datetime-local" }, numbers: { type: "number", step: "any" } };

/**
 * @param {Period} period
 * @param {(part: Partial<Period>) => void} change
 * @param {string} label
 */
export function periodControls(period, change, label) {
  const { kind, from, until } = period;
  if (kind === "text") return rowInput(label, from, (text) => change({ from: text }));
  // The end follows the beginning until it is set apart, since most periods are one day.
  const isOneDay = kind === "days" && (until === from || until === "");
  return [
    rowInput(`Beginning of ${label}`, from, (text) => change({ from: text, until: isOneDay ? text : until }), INPUTS[kind]),
    h("span.quiet", null, "to"),
    rowInput(`End of ${label}`, until, (text) => change({ until: text }), { ...INPUTS[kind], min: from }),
    kind !== "numbers" && tick("Whole days", kind === "days", (isWhole) => change(withWholeDays(period, isWhole))),
  ];
}

/**
 * @param {Time} time
 * @param {Edits} edits
 * @param {"open" | "closed"} key
 * @param {string} legend
 */
export function periodsKey(time, { original, set }, key, legend) {
  return h(RowsField, {
    legend,
    noun: `${key} period`,
    items: listOf(original[key]),
    read: readPeriod,
    write: writePeriod,
    blank: () => blankPeriod(time),
    controls: periodControls,
    onChange: (items) => set(key, items),
  });
}
