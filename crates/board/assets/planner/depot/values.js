// Reads the values of a problem file. Its mappings have the user's names as keys, so they are never indexed directly.

/** @import { Time } from "../../core/time.js" */

/** @typedef {Record<string, any>} Definition The keys of a train, task, person, calendar or resource. */

/**
 * @param {Definition | null | undefined} mapping
 * @param {string | null | undefined} name
 */
export const lookUp = (mapping, name) => (mapping && name != null && Object.hasOwn(mapping, name) ? mapping[name] : undefined);

/**
 * @param {Definition | null | undefined} mapping
 * @returns {[string, any][]}
 */
export const entriesOf = (mapping) => Object.entries(mapping ?? {});

/**
 * A list may be written as its only item.
 * @param {unknown} written
 * @returns {any[]}
 */
export const listOf = (written) => (written == null ? [] : [written].flat());

/** @param {unknown} value */
export const isEmpty = (value) => value == null || value === "" || (typeof value === "object" && Object.keys(value).length === 0);

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export const isSame = (one, other) => (isEmpty(one) && isEmpty(other)) || JSON.stringify(one) === JSON.stringify(other);

/**
 * @param {Definition} mapping
 * @returns {Definition}
 */
export const withoutEmpty = (mapping) => Object.fromEntries(entriesOf(mapping).filter(([, value]) => !isEmpty(value)));

/**
 * Any value, much as YAML would have it on one line.
 * @param {unknown} value
 * @returns {string}
 */
export function asWritten(value) {
  if (Array.isArray(value)) return `[${value.map(asWritten).join(", ")}]`;
  if (value === null || typeof value !== "object") return String(value);
  return `{${Object.entries(value).map(([key, own]) => `${key}: ${asWritten(own)}`).join(", ")}}`;
}

/**
 * What was typed: a number if it is one, and nothing if it is blank.
 * @param {string} text
 */
export function scalarOf(text) {
  if (!text.trim()) return undefined;
  return Number.isFinite(Number(text)) ? Number(text) : text.trim();
}

/**
 * A length of time, where a plain number of minutes gets its unit.
 * @param {Time} time
 * @param {string | number | null | undefined} length
 */
export const lengthText = (time, length) => (typeof length === "number" ? time.span(length) : (length ?? ""));

/**
 * How often each name occurs.
 * @param {string[]} names
 */
export function tally(names) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}
