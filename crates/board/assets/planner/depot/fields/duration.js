// How long a task takes: one length, or the least, the likeliest and the most.

import { h, useState } from "../../../core/ui.js";
import { pickField, textField } from "../../parts/fields.js";
import { onText } from "../edits.js";
import { asWritten, lengthText, listOf, scalarOf } from "../values.js";

/** @import { Time } from "../../../core/time.js" */
/** @import { Edits } from "../edits.js" */

const RANGE = ["Least", "Likely", "Most"];
const LIKELY = 1;

/**
 * @param {Time} time
 * @param {any} duration
 */
export function durationText(time, duration) {
  const text = (/** @type {string | number} */ length) => lengthText(time, length);
  if (Array.isArray(duration)) return `${text(duration[LIKELY])} (${text(duration[0])} to ${text(duration[2])})`;
  if (duration === null || typeof duration !== "object") return text(duration);
  return duration.past ? `as before: ${listOf(duration.past).map(text).join(", ")}` : asWritten(duration);
}

/** @param {unknown} duration */
function formOf(duration) {
  if (Array.isArray(duration)) return "range";
  return duration && typeof duration === "object" ? "other" : "one";
}

/** @param {{time: Time, edits: Edits, name: "duration" | "effort"}} props */
export function DurationField({ time, edits: { original, set }, name }) {
  const written = original[name];
  const first = { range: written, one: [undefined, written, undefined], other: [] }[formOf(written)];
  const [{ form, lengths }, setState] = useState({ form: formOf(written), lengths: RANGE.map((_, index) => first[index]) });
  const change = (/** @type {string} */ nextForm, /** @type {unknown[]} */ next) => {
    setState({ form: nextForm, lengths: next });
    set(name, { range: next, one: next[LIKELY], other: written }[nextForm]);
  };
  const field = (/** @type {string} */ caption, /** @type {number} */ index) => textField(`length-${index}`, caption, {
    required: true,
    value: lengthText(time, lengths[index]),
    placeholder: time.hasDates && form === "one" ? "such as 1h30m" : "",
    onInput: onText((text) => change(form, lengths.with(index, text === lengthText(time, first[index]) ? first[index] : scalarOf(text)))),
  });
  const caption = name === "effort" ? "Effort, for one person" : "Duration";
  /** @type {[string, string][]} */
  const forms = [["one", "One length"], ["range", "A range"]];
  if (formOf(written) === "other") forms.unshift(["other", durationText(time, written)]);
  return h("div.duration-field", null,
    form === "one" && field(caption, LIKELY),
    form === "range" && RANGE.map(field),
    pickField("form", name === "effort" ? "Effort given as" : "Given as", forms, { value: form, onPick: (picked) => change(picked, lengths) }));
}
