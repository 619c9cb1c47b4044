// Tick boxes: one alone, and a list of them that picks items.

import { h } from "../../../core/ui.js";

/**
 * @param {string} text
 * @param {boolean} checked
 * @param {(checked: boolean) => void} take
 */
export function tick(text, checked, take) {
  const onChange = (/** @type {{currentTarget: HTMLInputElement}} */ { currentTarget }) => take(currentTarget.checked);
  return h("label.tick", null, h("input", { type: "checkbox", checked, onChange }), text);
}

/**
 * The picked items keep the order of `choices`, so ticking one off and on again changes nothing.
 * @template T
 * @param {string} legend
 * @param {T[]} choices
 * @param {T[]} picked
 * @param {(picked: T[]) => void} onChange
 * @param {(choice: T) => string} [textOf]
 */
export function tickList(legend, choices, picked, onChange, textOf = String) {
  const box = (/** @type {T} */ choice) =>
    tick(textOf(choice), picked.includes(choice), (checked) => onChange(choices.filter((own) => (own === choice ? checked : picked.includes(own)))));
  return choices.length > 0 && h("fieldset", null, h("legend", null, legend), h("div.ticks", null, choices.map(box)));
}
