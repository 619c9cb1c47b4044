// The forms for the two kinds of calendar: a shift with its hours, and a rota that takes shifts in turn.

import { h } from "../../core/ui.js";
import { pickField, textField } from "../parts/fields.js";
import { onText, useEdits } from "./edits.js";
import { hoursKey } from "./fields/hours.js";
import { periodsKey } from "./fields/periods.js";
import { RowsField, option, rowSelect } from "./fields/rows.js";
import { DefinitionForm, calendarKey } from "./form.js";
import { dateOf, readPeriod } from "./periods.js";
import { lookUp } from "./values.js";

/** @import { Edits } from "./edits.js" */
/** @import { Editor } from "./page.js" */
/** @import { Definition } from "./values.js" */

const DAYS_IN_WEEK = 7;
const MINUTES_IN_DAY = 1440;

/**
 * @param {Definition} rota
 * @returns {{unit: "weeks" | "days", turns: (string | null)[]}}
 */
export function turnsOf(rota) {
  const unit = rota.days && !rota.weeks?.length ? "days" : "weeks";
  return { unit, turns: rota[unit] ?? [] };
}

/**
 * @param {Editor} editor
 * @param {string | undefined} name
 * @param {Edits} edits
 */
const calendarProps = (editor, name, edits) => ({
  editor,
  name,
  edits,
  isTaken: (/** @type {string} */ own) => lookUp(editor.depot.problem.calendars, own) !== undefined,
  events: (/** @type {string} */ calendar, /** @type {Definition} */ keys) => [{ event: "define", calendar, ...keys }],
  removal: { text: "Remove", events: () => [{ event: "remove", calendar: name }] },
});

/** @param {{editor: Editor, name?: string}} props */
export function ShiftForm({ editor, name }) {
  const { desk: { site: { time } }, depot: { problem, names } } = editor;
  const edits = useEdits(lookUp(problem.calendars, name) ?? (time.hasDates ? { hours: ["Mon-Fri 06:00-14:00"] } : {}));
  const hasBase = edits.original.base != null;
  return h(DefinitionForm, { ...calendarProps(editor, name, edits), noun: "a shift", shownKeys: ["hours", "open", "closed", "base"] },
    hasBase && calendarKey(edits, "base", "Has the hours of", names.calendars.filter((own) => own !== name), "No other"),
    time.hasDates && hoursKey(edits),
    periodsKey(time, edits, "open", time.hasDates ? "Also open" : "Open"),
    periodsKey(time, edits, "closed", "Closed"));
}

/** @param {{editor: Editor, name?: string}} props */
export function RotaForm({ editor, name }) {
  const { desk: { site: { time, now } }, depot: { problem, names } } = editor;
  const shifts = names.calendars.filter((own) => own !== name);
  const sinceMonday = (time.local(now).getUTCDay() + DAYS_IN_WEEK - 1) % DAYS_IN_WEEK;
  const edits = useEdits(lookUp(problem.calendars, name) ?? { rota: { from: dateOf(time, now - sinceMonday * MINUTES_IN_DAY), weeks: shifts.slice(0, 1) } });
  const [first, { rota }] = [edits.original.rota, edits.current];
  const { unit, turns } = turnsOf(rota);
  const change = (/** @type {string} */ from, /** @type {string} */ nextUnit, /** @type {unknown[]} */ nextTurns) => edits.set("rota", { from, [nextUnit]: nextTurns });
  return h(DefinitionForm, { ...calendarProps(editor, name, edits), noun: "a rota", shownKeys: ["rota", "closed"] },
    h("div.fields", null,
      pickField("unit", "A turn lasts", [["weeks", "A week"], ["days", "A day"]], { value: unit, onPick: (picked) => change(rota.from, picked, turns) }),
      textField("from", "The first turn begins on", {
        type: readPeriod(first.from).kind === "days" ? "date" : "text",
        required: true,
        value: first.from,
        onInput: onText((from) => change(from, unit, turns)),
      })),
    h(RowsField, {
      legend: "Turns",
      noun: unit === "weeks" ? "week" : "day",
      hint: "After the last turn comes the first again.",
      items: turns,
      read: (turn) => ({ shift: turn ?? "" }),
      write: ({ shift }) => shift || null,
      blank: (rows) => ({ shift: shifts[rows.length] ?? "" }),
      controls: ({ shift }, changeRow, label) => [
        h("span.turn-number", { "aria-hidden": true }, label),
        rowSelect(label, shift, (picked) => changeRow({ shift: picked }), [shifts.map((own) => option(own)), option("", "Off")]),
      ],
      onChange: (items) => change(rota.from, unit, items),
    }),
    periodsKey(time, edits, "closed", "Closed"));
}
