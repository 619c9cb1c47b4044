// What a task needs or a train holds: equipment and skills, with how many of each.

import { h } from "../../../core/ui.js";
import { entriesOf, listOf } from "../values.js";
import { RowsField, option, rowInput, rowSelect } from "./rows.js";

/** @import { Names } from "../../../core/api.js" */
/** @import { Edits } from "../edits.js" */

/**
 * What a need asks for beyond a count.
 * @param {any} need
 */
function limitsText(need) {
  const { units = 1, from, with: skills } = typeof need === "object" && !Array.isArray(need) ? need : { from: need, with: [] };
  const [among, also] = [listOf(from).join(", "), listOf(skills).join(", ")];
  return [units, among && `of ${among}`, also && `with ${also}`].filter(Boolean).join(" ");
}

/** @param {Record<string, any> | undefined} needs */
export function needTexts(needs) {
  return entriesOf(needs).map(([name, need]) => {
    if (typeof need !== "number") return `${name}: ${limitsText(need)}`;
    return need === 1 ? name : `${need} × ${name}`;
  });
}

/**
 * @param {Edits} edits
 * @param {"needs" | "holds"} key
 * @param {Names} names
 */
export function needsKey({ original, set }, key, names) {
  const equipment = names.resources.map(({ name }) => name);
  /** @type {[string, string[]][]} */
  const groups = [["Equipment", equipment], ["Skills", names.skills]];
  const offered = groups.flatMap(([, own]) => own);
  /** @typedef {{name: string, count: string, limits?: unknown}} Row `limits` is a need that is no plain count. */
  const isFree = (/** @type {string} */ name, /** @type {Row[]} */ rows) => rows.every((row) => row.name !== name);
  return h(RowsField, {
    legend: key === "needs" ? "Needs" : "Holds from its first task to its last",
    noun: key === "needs" ? "need" : "hold",
    items: entriesOf(original[key]),
    read: ([name, need]) => (typeof need === "number" ? { name, count: String(need) } : { name, limits: need }),
    write: (/** @type {Row} */ { name, count, limits }) => [name, limits ?? Number(count)],
    blank: (rows) => {
      const name = offered.find((own) => isFree(own, rows));
      return name === undefined ? null : { name, count: "1" };
    },
    controls: (/** @type {Row} */ row, change, label, rows) => {
      if (row.limits !== undefined) return h("span.as-written", null, `${row.name}: ${limitsText(row.limits)}`);
      const options = groups.map(([group, own]) =>
        own.length > 0 && h("optgroup", { label: group }, own.filter((name) => name === row.name || isFree(name, rows)).map((name) => option(name))));
      return [
        rowInput(`How many of ${label}`, row.count, (count) => change({ count }), { type: "number", min: 0, class: "narrow" }),
        rowSelect(label, row.name, (name) => change({ name }), [!offered.includes(row.name) && option(row.name), options]),
      ];
    },
    onChange: (items) => set(key, Object.fromEntries(items)),
  });
}
