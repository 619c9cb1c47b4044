// What each column of a spreadsheet was taken for, with a pick list to say otherwise.

import { badge, h } from "../../core/ui.js";
import { Table } from "../parts/lists.js";

/** @import { Column } from "../../core/api.js" */
/** @import { Bringing } from "./file.js" */

/** @type {Record<string, string>} */
const BASES = { heading: "By its heading", values: "By its values", mapping: "As you said" };
/** The meanings come with the commonest first. */
const COMMON = 19;

/** @param {Bringing} props */
export function Columns({ site, upload, act }) {
  const [hasSheets, said] = [new Set(upload.columns.map((column) => column.sheet)).size > 1, new Map(Object.entries(upload.mends.columns))];
  const cells = (/** @type {Column} */ column) => {
    // The same heading may mean different things in two sheets.
    const heading = hasSheets ? `${column.sheet}!${column.heading}` : column.heading;
    const [own, guessed] = [said.get(heading), column.guess ? [column.guess] : []];
    const meanings = [...new Set([...(own ? [own] : []), ...guessed, "ignore", ...upload.meanings[column.table]])];
    const say = (/** @type {string} */ meaning) => act({ column: { heading, meaning: meaning || null } });
    const onChange = (/** @type {{currentTarget: HTMLSelectElement}} */ { currentTarget }) => say(currentTarget.value);
    const pick = h(Meaning, { label: `Meaning of ${heading.replace("!", " ")}`, own, found: column.meaning, meanings, disabled: !site.pulse.may_write, onChange });
    const basis = column.meaning ? BASES[column.basis ?? ""] : badge(column.guess ? "warn" : "", column.guess ? `perhaps ${column.guess}` : "not used");
    return [column.heading, [hasSheets && `${column.sheet}, `, column.column], column.example, pick, basis];
  };
  const isDoubtful = (/** @type {Column} */ column) => Number(column.meaning === null && column.guess !== null);
  const items = upload.columns.toSorted((one, other) => isDoubtful(other) - isDoubtful(one));
  return h("section.card", { "aria-label": "Columns" },
    h("h2", null, "Columns", h("span.count", null, "What you say here is remembered for the next file")),
    h(Table, { label: "Columns", headings: ["Heading", "Where", "First value", "Means", "Why"], items, cells, keyOf: (own) => `${own.sheet}/${own.table}/${own.column}`, first: 12 }));
}

/** @param {{label: string, own: string | undefined, found: string | null, meanings: string[], disabled: boolean, onChange: unknown}} props */
function Meaning({ label, own, found, meanings, disabled, onChange }) {
  const option = (/** @type {string} */ meaning) => h("option", { key: meaning, value: meaning, defaultSelected: meaning === own }, meaning.replaceAll("_", " "));
  return h("select", { "aria-label": label, disabled, onChange },
    h("option", { value: "", defaultSelected: own === undefined }, own === undefined ? `as found: ${found ?? "nothing"}` : "as found"),
    meanings.slice(0, COMMON).map(option),
    meanings.length > COMMON && h("optgroup", { label: "Rarer" }, meanings.slice(COMMON).map(option)));
}
