// The calendars: shifts with their hours, and the rotas that take those in turn.

import { Fragment, h, useMemo } from "../../core/ui.js";
import { counted } from "../../core/words.js";
import { RotaForm, ShiftForm, turnsOf } from "./calendar-forms.js";
import { draftedNames } from "./drafted.js";
import { DepotPage, chips, editButton, faint } from "./page.js";
import { endText, periodText } from "./periods.js";
import { TableCard } from "./table.js";
import { entriesOf, listOf, tally } from "./values.js";

/** @import { Desk } from "../desk.js" */
/** @import { Editor, Form } from "./page.js" */
/** @import { Column } from "./table.js" */
/** @import { Definition } from "./values.js" */

/** @param {Definition} calendar */
function hoursCell({ base, hours, open }) {
  const lines = [...listOf(base).map((name) => `as ${name}`), ...listOf(hours), ...listOf(open).map(periodText)];
  return lines.length ? lines.map((line) => h("div", null, line)) : faint("any time");
}

/** @param {{people: number, rotas: number}} counts */
function workersCell({ people, rotas }) {
  return [people > 0 && counted(people, "person", "people"), rotas > 0 && counted(rotas, "rota")].filter(Boolean).join(", ") || faint("nobody");
}

/** @type {Column[]} */
const LAST_COLUMNS = [
  { heading: "Closed", cell: ({ calendar }) => chips(listOf(calendar.closed).map(periodText)) },
  { heading: "Worked by", cell: workersCell, sortBy: ({ people }) => people },
];

/** @type {Column[]} */
const SHIFT_COLUMNS = [
  { heading: "Shift", cell: ({ key }) => key, sortBy: ({ key }) => key },
  { heading: "Hours", cell: ({ calendar }) => hoursCell(calendar) },
  ...LAST_COLUMNS,
];

/** @type {Column[]} */
const ROTA_COLUMNS = [
  { heading: "Rota", cell: ({ key }) => key, sortBy: ({ key }) => key },
  { heading: "Turns", cell: ({ calendar }) => chips(turnsOf(calendar.rota).turns.map((turn) => turn ?? "off")) },
  { heading: "Each lasts", cell: ({ calendar }) => (turnsOf(calendar.rota).unit === "weeks" ? "a week" : "a day") },
  { heading: "From", cell: ({ calendar }) => endText(calendar.rota.from), sortBy: ({ calendar }) => calendar.rota.from },
  ...LAST_COLUMNS,
];

/** @param {{editor: Editor}} props */
function Content({ editor }) {
  const { desk, depot: { problem } } = editor;
  const [shifts, rotas] = useMemo(() => {
    const people = tally(entriesOf(problem.people).flatMap(([, person]) => listOf(person.calendar)));
    const turns = tally(entriesOf(problem.calendars).flatMap(([, { rota }]) => (rota ? [...new Set(turnsOf(rota).turns)].flatMap(listOf) : [])));
    const all = entriesOf(problem.calendars).map(([key, calendar]) => ({ key, calendar, people: people.get(key) ?? 0, rotas: turns.get(key) ?? 0 }));
    return [all.filter(({ calendar }) => !calendar.rota), all.filter(({ calendar }) => calendar.rota)];
  }, [problem]);
  const drafted = draftedNames(desk.draft, "calendar");
  const common = {
    hasTitle: true,
    textOf: (/** @type {Definition} */ { key }) => key,
    isDrafted: (/** @type {Definition} */ { key }) => drafted.has(key),
    actions: (/** @type {Definition} */ { key, calendar }) => editButton(editor, key, (own) => h(calendar.rota ? RotaForm : ShiftForm, { editor: own, name: key })),
  };
  const noRotas = "There are no rotas. One takes shifts in turn, such as a week each of earlies, lates and nights.";
  return h(Fragment, null,
    h(TableCard, { ...common, label: "Shifts", columns: SHIFT_COLUMNS, items: shifts, empty: "There are no shifts, so work goes on at all hours." }),
    desk.site.time.hasDates && h(TableCard, { ...common, label: "Rotas", columns: ROTA_COLUMNS, items: rotas, empty: noRotas }));
}

/** @param {{desk: Desk}} props */
export function Rotas({ desk }) {
  /** @type {[string, Form][]} */
  const additions = [["Add a shift", (editor) => h(ShiftForm, { editor })]];
  if (desk.site.time.hasDates) additions.push(["Add a rota", (editor) => h(RotaForm, { editor })]);
  return h(DepotPage, { desk, title: "Rotas", about: "The hours in which people and equipment work.", Content, additions });
}
