// What a form has changed in a definition. Only those keys are sent, so all others stay as they were written.

import { useState } from "../../core/ui.js";
import { textField } from "../parts/fields.js";
import { entriesOf, isSame, scalarOf, withoutEmpty } from "./values.js";

/** @import { Definition } from "./values.js" */

/**
 * @typedef {object} Edits
 * @property {Definition} original As it was when the form opened.
 * @property {Definition} current
 * @property {Definition} changes For an event: `null` takes a key away.
 * @property {Definition} whole For an event that adds it.
 * @property {(key: string, value: unknown) => void} set
 */

/**
 * @param {Definition | undefined} definition
 * @returns {Edits}
 */
export function useEdits(definition) {
  const [original] = useState(definition ?? {});
  const [current, setCurrent] = useState(original);
  const changed = entriesOf(current).filter(([key, value]) => !isSame(value, original[key]));
  return {
    original,
    current,
    changes: Object.fromEntries(changed.map(([key, value]) => [key, value ?? null])),
    whole: withoutEmpty(current),
    set: (key, value) => setCurrent((before) => ({ ...before, [key]: value })),
  };
}

/**
 * A handler that is given what an input now holds.
 * @param {(text: string) => void} take
 */
export const onText = (take) => (/** @type {{currentTarget: HTMLInputElement}} */ { currentTarget }) => take(currentTarget.value);

/**
 * @param {Edits} edits
 * @param {string} key
 * @param {string} caption
 * @param {string} [hint]
 */
export function textKey({ original, set }, key, caption, hint) {
  return textField(key, caption, { value: original[key], hint, onInput: onText((text) => set(key, text.trim() || undefined)) });
}

/**
 * @param {Edits} edits
 * @param {string} key
 * @param {string} caption
 * @param {string} [hint]
 */
export function numberKey({ original, set }, key, caption, hint) {
  return textField(key, caption, { type: "number", min: 0, step: "any", value: original[key], hint, onInput: onText((text) => set(key, scalarOf(text))) });
}
