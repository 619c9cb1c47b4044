// The fields of a form. They keep their own values, which a form reads by name when it is sent.

import { h, useId, useState } from "../../core/ui.js";

/** @import { Time } from "../../core/time.js" */
/** @import { Children } from "../../core/ui.js" */

/** @typedef {string | [value: string, text: string]} Choice */

/**
 * A control with its caption.
 * @param {{caption: string, hint?: string, control: (props: Record<string, unknown>) => Children}} props
 */
function Field({ caption, hint, control }) {
  const id = useId();
  return h("div.field", null,
    h("label", { for: id }, caption),
    control({ id, "aria-describedby": hint ? `${id}-hint` : undefined }),
    hint && h("small", { id: `${id}-hint` }, hint));
}

/**
 * @param {string} name
 * @param {string} caption
 * @param {{value?: string | number | null, hint?: string} & Record<string, unknown>} [more] Further attributes of the input.
 */
export function textField(name, caption, { value, hint, ...more } = {}) {
  const control = (/** @type {object} */ own) => h("input", { ...own, name, autocomplete: "off", defaultValue: String(value ?? ""), ...more });
  return h(Field, { key: name, caption, hint, control });
}

/**
 * A time as a date input shows it, and as the server reads it.
 * @param {Time} time
 * @param {number} at
 */
export const written = (time, at) => (time.hasDates ? time.local(at).toISOString().slice(0, "2027-03-01T06:00".length) : at);

/**
 * @param {Time} time
 * @param {string} name
 * @param {string} caption
 * @param {{value?: number | null, hint?: string} & Record<string, unknown>} [more]
 */
export function momentField(time, name, caption, { value, ...more } = {}) {
  const kind = time.hasDates ? { type: "datetime-local" } : { type: "number", step: "any" };
  return textField(name, caption, { ...kind, value: value == null ? "" : written(time, value), ...more });
}

/**
 * What a moment's field holds, for an event. `undefined` if it is empty.
 * @param {Time} time
 * @param {string | undefined} text
 */
export function momentOf(time, text) {
  if (!text) return undefined;
  return time.hasDates ? text.replace("T", " ") : Number(text);
}

/** @param {{choices: Choice[], initial?: string | null, onPick?: (value: string) => void, attributes: object}} props */
function Select({ choices, initial, onPick, attributes }) {
  const pairs = choices.map((choice) => (typeof choice === "string" ? [choice, choice] : choice));
  const [picked, setPicked] = useState(initial);
  const onChange = (/** @type {{currentTarget: HTMLSelectElement}} */ { currentTarget: { value } }) => {
    setPicked(value);
    onPick?.(value);
  };
  const value = pairs.some(([own]) => own === picked) ? picked : pairs[0]?.[0];
  return h("select", { ...attributes, value, onChange }, pairs.map(([own, text]) => h("option", { key: own, value: own }, text)));
}

/**
 * @param {string} name
 * @param {string} caption
 * @param {Choice[]} choices
 * @param {{value?: string | null, hint?: string, onPick?: (value: string) => void} & Record<string, unknown>} [more]
 */
export function pickField(name, caption, choices, { value, hint, onPick, ...more } = {}) {
  const control = (/** @type {object} */ own) => h(Select, { choices, initial: value, onPick, attributes: { ...own, name, ...more } });
  return h(Field, { key: name, caption, hint, control });
}
