// Everyone's leave, a period to a row.

import { h, useMemo, useState } from "../../core/ui.js";
import { counted } from "../../core/words.js";
import { addToDraft } from "../desk.js";
import { FormDialog } from "../parts/dialog.js";
import { pickField } from "../parts/fields.js";
import { changesTo } from "./drafted.js";
import { periodControls } from "./fields/periods.js";
import { DepotPage, editButton, faint } from "./page.js";
import { blankPeriod, daysIn, endText, readPeriod, writePeriod } from "./periods.js";
import { TableCard } from "./table.js";
import { entriesOf, isSame, listOf, lookUp } from "./values.js";

/** @import { Draft } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Action } from "../parts/dialog.js" */
/** @import { Editor } from "./page.js" */
/** @import { Column } from "./table.js" */

/** @typedef {{key: string, person: string, calendar?: string, written: string, period: import("./periods.js").Period}} Entry */

/** @param {{editor: Editor, entry?: Entry}} props */
function LeaveForm({ editor: { desk, depot, close }, entry }) {
  const [period, setPeriod] = useState(entry?.period ?? blankPeriod(desk.site.time));
  /** Puts these periods in place of the entry, or after the rest. The list is read only now, since it may have changed meanwhile. */
  const send = async (/** @type {string} */ person, /** @type {string[]} */ periods) => {
    const leave = listOf(lookUp(depot.problem.people, person)?.leave);
    const index = entry ? leave.indexOf(entry.written) : leave.length;
    if (index < 0) return "this leave has been changed or removed meanwhile";
    return addToDraft([{ event: "update", person, leave: leave.toSpliced(index, 1, ...periods) }]);
  };
  /** @type {Action["run"]} */
  const save = async (values, form) => (isSame(period, entry?.period) ? null : send(entry?.person ?? String(form.get("person")), [writePeriod(period)]));
  /** @type {Action[]} */
  const actions = [{ text: "Add to draft", kind: "primary", run: save }];
  if (entry) actions.push({ text: "Remove", kind: "danger", ignoresFields: true, run: () => send(entry.person, []) });
  return h(FormDialog, { title: entry ? `Leave of ${entry.person}` : "Add leave", actions, onClose: close }, h("div.stack.definition-form", null,
    !entry && pickField("person", "Person", [["", "Choose…"], ...depot.names.people], { required: true }),
    h("fieldset.rows-field", null,
      h("legend", null, "Away"),
      h("div.row-controls", null, periodControls(period, (part) => setPeriod({ ...period, ...part }), "leave")),
      period.kind === "days" && h("small", null, "The last day is included. A day frees the shift that begins on it."))));
}

/**
 * @param {Entry} entry
 * @param {"from" | "until"} end
 */
const sortValue = ({ period }, end) => (period.kind === "numbers" ? Number(period[end]) : period[end]);

/** @type {Column[]} */
const COLUMNS = [
  { heading: "Person", cell: ({ person }) => person, sortBy: ({ person }) => person },
  { heading: "From", cell: ({ period }) => endText(period.from), sortBy: (entry) => sortValue(entry, "from") },
  { heading: "To", cell: ({ period }) => endText(period.until), sortBy: (entry) => sortValue(entry, "until") },
  { heading: "Length", cell: ({ period }) => period.kind === "days" && counted(daysIn(period), "day") },
  { heading: "Shift or rota", cell: ({ calendar }) => calendar ?? faint("always on duty"), sortBy: ({ calendar }) => calendar },
];

/**
 * Whether the draft brings this period, as against one that the person had before.
 * @param {Draft | undefined} draft
 * @param {Entry} entry
 */
function isDrafted(draft, { person, written }) {
  return changesTo(draft, "person").some(({ event, was }) => event.person === person && listOf(event.leave).includes(written) && !listOf(was?.leave).includes(written));
}

/** @param {{editor: Editor}} props */
function Content({ editor }) {
  const items = useMemo(() => entriesOf(editor.depot.problem.people).flatMap(([person, { leave, calendar }]) =>
    listOf(leave).map((written, index) => ({ key: `${index} ${person}`, person, calendar, written, period: readPeriod(written) }))), [editor.depot]);
  return h(TableCard, {
    label: "Leave",
    columns: COLUMNS,
    items,
    sortedBy: 1,
    textOf: ({ person, calendar, written, period }) => [person, calendar, written, endText(period.from)].join(" "),
    isDrafted: (entry) => isDrafted(editor.desk.draft, entry),
    actions: (entry) => editButton(editor, `leave of ${entry.person} from ${endText(entry.period.from)}`, (own) => h(LeaveForm, { editor: own, entry })),
    empty: editor.depot.names.people.length ? "Nobody has leave." : "Leave is for people who are listed by name, and there are none yet.",
  });
}

/** @param {{desk: Desk}} props */
export function Leave({ desk }) {
  const about = "Holidays, courses and other planned absence.";
  return h(DepotPage, { desk, title: "Leave", about, Content, additions: [["Add leave", (editor) => h(LeaveForm, { editor })]] });
}
