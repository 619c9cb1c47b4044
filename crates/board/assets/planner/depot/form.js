// The form that adds a definition, or changes or removes one, by way of the draft.

import { h } from "../../core/ui.js";
import { addToDraft } from "../desk.js";
import { FormDialog } from "../parts/dialog.js";
import { pickField, textField } from "../parts/fields.js";
import { asWritten, entriesOf, isEmpty } from "./values.js";

/** @import { DayEvent } from "../../core/api.js" */
/** @import { Children } from "../../core/ui.js" */
/** @import { Action } from "../parts/dialog.js" */
/** @import { Edits } from "./edits.js" */
/** @import { Editor } from "./page.js" */
/** @import { Definition } from "./values.js" */

/**
 * @typedef {object} Props
 * @property {Editor} editor
 * @property {string} noun Such as `person`.
 * @property {string} [name] Without one, the form adds.
 * @property {string} [title]
 * @property {string} [nameCaption]
 * @property {(name: string) => boolean} isTaken
 * @property {Edits} edits
 * @property {string[]} shownKeys The keys that the fields show.
 * @property {(name: string, keys: Definition, values: Record<string, string>) => DayEvent[]} events For all keys of a new one, or else those changed.
 * @property {{text: string, events: () => DayEvent[]}} [removal]
 * @property {Children} [children]
 */

/**
 * @param {Definition} definition
 * @param {string[]} shownKeys
 */
function keptKeys(definition, shownKeys) {
  const kept = entriesOf(definition).filter(([key, value]) => !shownKeys.includes(key) && !isEmpty(value));
  return kept.length > 0 && h("details.kept-keys", null,
    h("summary", null, `Also has ${kept.map(([key]) => key).join(", ")}, which this form leaves alone`),
    h("dl", null, kept.map(([key, value]) => [h("dt", null, key), h("dd", null, asWritten(value))])));
}

/**
 * @param {string} key
 * @param {string} caption
 */
export const nameField = (key, caption) => textField(key, caption, { required: true, pattern: ".*\\S.*" });

/** @param {Props} props */
export function DefinitionForm({ editor, noun, name, title, nameCaption = "Name", isTaken, edits, shownKeys, events, removal, children }) {
  const isNew = name === undefined;
  /** @type {Action["run"]} */
  const save = async (values) => {
    if (!isNew) return isEmpty(edits.changes) ? null : addToDraft(events(name, edits.changes, values));
    return isTaken(values.id) ? `the name \`${values.id}\` is taken` : addToDraft(events(values.id, edits.whole, values));
  };
  /** @type {Action[]} */
  const actions = [{ text: "Add to draft", kind: "primary", run: save }];
  if (removal && !isNew) actions.push({ text: removal.text, kind: "danger", ignoresFields: true, run: () => addToDraft(removal.events()) });
  return h(FormDialog, { title: title ?? (isNew ? `Add ${noun}` : `Edit ${name}`), actions, onClose: editor.close },
    h("div.stack.definition-form", null, isNew && nameField("id", nameCaption), children, keptKeys(edits.original, shownKeys)));
}

/**
 * A pick list of calendars for one key.
 * @param {Edits} edits
 * @param {string} key
 * @param {string} caption
 * @param {string[]} calendars
 * @param {string} none What having none means.
 */
export function calendarKey({ original, set }, key, caption, calendars, none) {
  const names = [...new Set([...calendars, original[key] ?? []].flat())];
  return pickField(key, caption, [["", none], ...names], { value: original[key], onPick: (name) => set(key, name || undefined) });
}
