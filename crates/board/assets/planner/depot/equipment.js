// The equipment: tracks, pits and whatever else work uses and gives back.

import { h, useMemo } from "../../core/ui.js";
import { draftedNames } from "./drafted.js";
import { numberKey, useEdits } from "./edits.js";
import { periodsKey } from "./fields/periods.js";
import { UnitsField, countOf, unitDetails } from "./fields/units.js";
import { DefinitionForm, calendarKey } from "./form.js";
import { DepotPage, chips, editButton, faint } from "./page.js";
import { periodText } from "./periods.js";
import { TableCard } from "./table.js";
import { entriesOf, listOf, lookUp } from "./values.js";

/** @import { Desk } from "../desk.js" */
/** @import { Editor } from "./page.js" */
/** @import { Column } from "./table.js" */
/** @import { Definition } from "./values.js" */

/**
 * A resource may be written as just its units.
 * @param {any} resource
 * @returns {Definition}
 */
const longForm = (resource) => (typeof resource === "object" && !Array.isArray(resource) ? resource : { units: resource ?? 1 });

/** @param {unknown} units */
function unitTexts(units) {
  if (!Array.isArray(units)) return [];
  return units.map(unitDetails).map(({ name, units: count = 1, calendar }) => {
    if (name) return calendar ? `${name} on ${calendar}` : name;
    return calendar ? `${count} on ${calendar}` : `${count} at any time`;
  });
}

/** @param {{editor: Editor, name?: string}} props */
function EquipmentForm({ editor, name }) {
  const { desk: { site: { time } }, depot: { problem, names } } = editor;
  const edits = useEdits(longForm(lookUp(problem.resources, name)));
  return h(DefinitionForm, {
    editor,
    name,
    edits,
    noun: "equipment",
    isTaken: (own) => lookUp(problem.resources, own) !== undefined,
    shownKeys: ["units", "calendar", "closed", "rate"],
    events: (resource, keys) => [{ event: "define", resource, ...keys }],
    removal: { text: "Remove", events: () => [{ event: "remove", resource: name }] },
  },
  h(UnitsField, { edits, calendars: names.calendars }),
  h("div.fields", null, calendarKey(edits, "calendar", "In use", names.calendars, "Any time"), numberKey(edits, "rate", time.hasDates ? "Cost per hour" : "Cost per unit of time")),
  periodsKey(time, edits, "closed", "Closed"));
}

/** @type {Column[]} */
const COLUMNS = [
  { heading: "Equipment", cell: ({ key, resource }) => [key, resource.within && h("small", null, `within ${resource.within}`)], sortBy: ({ key }) => key },
  { heading: "Units", cell: ({ resource }) => [countOf(resource.units), " ", chips(unitTexts(resource.units))], sortBy: ({ resource }) => countOf(resource.units) },
  { heading: "In use", cell: ({ resource }) => resource.calendar ?? faint("any time"), sortBy: ({ resource }) => resource.calendar },
  { heading: "Closed", cell: ({ resource }) => chips(listOf(resource.closed).map(periodText)) },
  { heading: "Rate", cell: ({ resource }) => resource.rate, sortBy: ({ resource }) => resource.rate },
];

/** @param {{editor: Editor}} props */
function Content({ editor }) {
  const items = useMemo(() => entriesOf(editor.depot.problem.resources).map(([key, resource]) => ({ key, resource: longForm(resource) })), [editor.depot]);
  const drafted = draftedNames(editor.desk.draft, "resource");
  return h(TableCard, {
    label: "Equipment",
    columns: COLUMNS,
    items,
    textOf: ({ key, resource }) => [key, ...unitTexts(resource.units)].join(" "),
    isDrafted: ({ key }) => drafted.has(key),
    actions: ({ key }) => editButton(editor, key, (own) => h(EquipmentForm, { editor: own, name: key })),
    empty: "There is no equipment yet.",
  });
}

/** @param {{desk: Desk}} props */
export function Equipment({ desk }) {
  const about = "Tracks, pits and whatever else work uses and gives back.";
  return h(DepotPage, { desk, title: "Equipment", about, Content, additions: [["Add equipment", (editor) => h(EquipmentForm, { editor })]] });
}
