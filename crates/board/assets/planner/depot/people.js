// The people: their skills, shifts, caps on hours and rates.

import { Fragment, h, useMemo, useState } from "../../core/ui.js";
import { textField } from "../parts/fields.js";
import { draftedNames } from "./drafted.js";
import { numberKey, onText, useEdits } from "./edits.js";
import { tickList } from "./fields/ticks.js";
import { DefinitionForm, calendarKey } from "./form.js";
import { DepotPage, chips, editButton, faint } from "./page.js";
import { endText } from "./periods.js";
import { TableCard } from "./table.js";
import { entriesOf, lengthText, listOf, lookUp, scalarOf, withoutEmpty } from "./values.js";

/** @import { Time } from "../../core/time.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Edits } from "./edits.js" */
/** @import { Editor } from "./page.js" */
/** @import { Column } from "./table.js" */
/** @import { Definition } from "./values.js" */

/** @param {string | Definition} skill */
const skillName = (skill) => String(typeof skill === "object" ? skill.skill : skill);

/** @param {string | Definition} skill */
function skillText(skill) {
  if (typeof skill !== "object") return String(skill);
  const details = ["from", "until", "rate"].filter((key) => skill[key] != null).map((key) => `${key} ${endText(String(skill[key]))}`);
  return [skill.skill, ...details].join(" ");
}

/** @param {{edits: Edits, known: string[]}} props */
function SkillsField({ edits: { original, set }, known }) {
  const own = listOf(original.skills);
  const [{ ticked, typed }, setState] = useState({ ticked: own, typed: "" });
  const change = (/** @type {any[]} */ nextTicked, /** @type {string} */ nextTyped) => {
    setState({ ticked: nextTicked, typed: nextTyped });
    set("skills", [...new Set([...nextTicked, ...nextTyped.split(",").map((name) => name.trim()).filter(Boolean)])]);
  };
  const others = known.filter((name) => !own.some((skill) => skillName(skill) === name));
  return h(Fragment, null,
    tickList("Skills", [...own, ...others], ticked, (picked) => change(picked, typed), skillText),
    textField("new-skills", "New skills", { hint: "Put commas between several.", onInput: onText((text) => change(ticked, text)) }));
}

/**
 * @param {Time} time
 * @param {Edits} edits
 * @param {"day" | "week"} period
 */
function capField(time, { original, current, set }, period) {
  const value = lengthText(time, original.max_hours?.[period]);
  const onInput = onText((text) => {
    // The caption asks for hours, where the format would take a plain number for minutes.
    const typed = typeof scalarOf(text) === "number" ? `${Number(text)}h` : text.trim();
    set("max_hours", withoutEmpty({ ...current.max_hours, [period]: text === value ? original.max_hours?.[period] : typed }));
  });
  return textField(period, `Most hours a ${period}`, { value, placeholder: "No cap", onInput });
}

/** @param {{editor: Editor, name?: string}} props */
function PersonForm({ editor, name }) {
  const { desk: { site: { time } }, depot: { problem, names } } = editor;
  const edits = useEdits(lookUp(problem.people, name));
  return h(DefinitionForm, {
    editor,
    name,
    edits,
    noun: "a person",
    isTaken: (own) => lookUp(problem.people, own) !== undefined,
    shownKeys: ["skills", "calendar", "max_hours", "rate"],
    events: (person, keys) => [{ event: name === undefined ? "add" : "update", person, ...keys }],
    removal: { text: "Remove", events: () => [{ event: "remove", person: name }] },
  },
  h(SkillsField, { edits, known: names.skills }),
  h("div.fields", null,
    calendarKey(edits, "calendar", "Shift or rota", names.calendars, "Always on duty"),
    numberKey(edits, "rate", time.hasDates ? "Cost per hour" : "Cost per unit of time"),
    time.hasDates && [capField(time, edits, "day"), capField(time, edits, "week")]));
}

/**
 * @param {Time} time
 * @returns {Column[]}
 */
const columnsOf = (time) => [
  { heading: "Person", cell: ({ key }) => key, sortBy: ({ key }) => key },
  { heading: "Skills", cell: ({ skills }) => chips(skills), sortBy: ({ skills }) => skills.join() },
  { heading: "Shift or rota", cell: ({ person }) => person.calendar ?? faint("always on duty"), sortBy: ({ person }) => person.calendar },
  { heading: "Most hours", cell: ({ person }) => entriesOf(withoutEmpty(person.max_hours)).map(([period, cap]) => `${lengthText(time, cap)} a ${period}`).join(", ") },
  { heading: "Rate", cell: ({ person }) => person.rate, sortBy: ({ person }) => person.rate },
];

/** @param {{editor: Editor}} props */
function Content({ editor }) {
  const { desk, depot } = editor;
  const items = useMemo(() => entriesOf(depot.problem.people).map(([key, person]) => ({ key, person, skills: listOf(person.skills).map(skillText) })), [depot]);
  const drafted = draftedNames(desk.draft, "person");
  return h(TableCard, {
    label: "People",
    columns: columnsOf(desk.site.time),
    items,
    textOf: ({ key, person, skills }) => [key, person.calendar, ...skills].join(" "),
    isDrafted: ({ key }) => drafted.has(key),
    actions: ({ key }) => editButton(editor, key, (own) => h(PersonForm, { editor: own, name: key })),
    empty: "Nobody is listed by name yet.",
  });
}

/** @param {{desk: Desk}} props */
export function People({ desk }) {
  const about = "Who works here, what they can do, and on which shift.";
  return h(DepotPage, { desk, title: "People", about, Content, additions: [["Add a person", (editor) => h(PersonForm, { editor })]] });
}
