// A resource's units: so many that are alike, or a list of them with names or shifts.

import { Fragment, h, useState } from "../../../core/ui.js";
import { pickField, textField } from "../../parts/fields.js";
import { onText } from "../edits.js";
import { periodText } from "../periods.js";
import { listOf, scalarOf, withoutEmpty } from "../values.js";
import { RowsField, option, rowInput, rowSelect } from "./rows.js";

/** @import { Edits } from "../edits.js" */
/** @import { Definition } from "../values.js" */

/**
 * @param {string | Definition} unit
 * @returns {Definition}
 */
export const unitDetails = (unit) => (typeof unit === "string" ? { name: unit } : unit);

/** @param {any} units */
export const countOf = (units) => (Array.isArray(units) ? units.reduce((sum, unit) => sum + (unitDetails(unit).units ?? 1), 0) : (units ?? 1));

/** @param {Definition} row */
function writeUnit({ name = "", units, ...rest }) {
  const details = withoutEmpty({ ...rest, ...(name.trim() ? { name: name.trim() } : { units: Number(units ?? 1) }) });
  return details.name && Object.keys(details).length === 1 ? details.name : details;
}

/**
 * @param {unknown[]} items
 * @param {string[]} calendars
 * @param {(items: unknown[]) => void} onChange
 */
function unitList(items, calendars, onChange) {
  return h(RowsField, {
    legend: "List of units",
    noun: "unit",
    hint: "A line is one unit with a name, or several without.",
    items,
    read: unitDetails,
    write: writeUnit,
    blank: () => ({}),
    controls: (row, change, label) => [
      rowInput(`How many of ${label}`, row.name ? 1 : (row.units ?? 1), (units) => change({ units }), { type: "number", min: 0, class: "narrow", disabled: Boolean(row.name) }),
      rowInput(`Name of ${label}`, row.name ?? "", (name) => change({ name }), { required: false, placeholder: "No name" }),
      rowSelect(`Hours of ${label}`, row.calendar ?? "", (calendar) => change({ calendar }), [option("", "Any time"), calendars.map((name) => option(name))]),
      listOf(row.closed).length > 0 && h("small", null, `Closed ${listOf(row.closed).map(periodText).join(", ")}`),
    ],
    onChange,
  });
}

/** @param {{edits: Edits, calendars: string[]}} props */
export function UnitsField({ edits: { original, current, set }, calendars }) {
  const [count, setCount] = useState(countOf(original.units));
  const [list, setList] = useState(Array.isArray(original.units) ? original.units : null);
  const isListed = Array.isArray(current.units);
  const onPick = (/** @type {string} */ form) => set("units", form === "listed" ? (list ?? [{ units: count ?? 1 }]) : count);
  const onInput = onText((text) => {
    setCount(scalarOf(text));
    set("units", scalarOf(text));
  });
  const onList = (/** @type {unknown[]} */ items) => {
    setList(items);
    set("units", items);
  };
  return h(Fragment, null,
    h("div.fields", null,
      pickField("form", "Its units are", [["alike", "All alike"], ["listed", "Listed, with names or shifts"]], { value: isListed ? "listed" : "alike", onPick }),
      !isListed && textField("units", "How many", { type: "number", min: 0, required: true, value: count, onInput })),
    isListed && unitList(current.units, calendars, onList));
}
