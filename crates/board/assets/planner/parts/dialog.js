// A modal dialog, and the form in one. The browser keeps the focus inside it, and closes it on Escape.

import { h, prose, useId, useLayoutEffect, useRef, useState } from "../../core/ui.js";

/** @import { Children } from "../../core/ui.js" */

/**
 * @typedef {object} Action
 * @property {string} text
 * @property {(values: Record<string, string>, form: FormData) => Promise<string | null>} run Resolves to why it failed, if so.
 * @property {"primary" | "danger"} [kind]
 * @property {boolean} [ignoresFields] It runs even if a field is not valid.
 */

/** @param {{title: string, kind?: "wide" | "side", onClose: () => void, children?: Children}} props */
export function Dialog({ title, kind, onClose, children }) {
  const [dialog, id] = [useRef(/** @type {HTMLDialogElement | null} */ (null)), useId()];
  useLayoutEffect(() => {
    const [own, opener] = [dialog.current, document.activeElement];
    own?.showModal();
    /** @type {HTMLElement | null | undefined} */ (own?.querySelector("input, select, textarea"))?.focus();
    // A dialog that is removed while open does not give the focus back by itself.
    return () => queueMicrotask(() => opener instanceof HTMLElement && opener.focus());
  }, []);
  return h("dialog", { ref: dialog, class: kind, "aria-labelledby": id, onClose },
    h("div.dialog-head", null, h("h2", { id }, title), h("button.icon", { type: "button", "aria-label": "Close", onClick: onClose }, "×")),
    children);
}

/**
 * It closes when an action succeeds. Enter runs the first.
 * @param {{title: string, kind?: "wide", actions: Action[], onClose: () => void, children?: Children}} props
 */
export function FormDialog({ title, kind, actions, onClose, children }) {
  const [refusal, setRefusal] = useState(/** @type {string | null} */ (null));
  const [isBusy, setBusy] = useState(false);
  const onSubmit = async (/** @type {SubmitEvent & {currentTarget: HTMLFormElement}} */ submission) => {
    submission.preventDefault();
    if (isBusy) return;
    const form = new FormData(submission.currentTarget);
    const values = Object.fromEntries([...form].map(([name, value]) => [name, String(value).trim()]));
    setBusy(true);
    const failure = await actions[Number(submission.submitter?.dataset.action ?? 0)].run(values, form);
    setBusy(false);
    setRefusal(failure);
    if (failure === null) onClose();
  };
  const button = (/** @type {Action} */ action, /** @type {number} */ index) =>
    h("button", { class: action.kind, "data-action": index, formNoValidate: action.ignoresFields, "aria-disabled": isBusy }, action.text);
  return h(Dialog, { title, kind, onClose }, h("form.stack", { onSubmit },
    children,
    refusal && h("p.alert.bad", { role: "alert" }, prose(refusal)),
    h("div.toolbar", null, actions.map(button), h("span.grow"), h("button", { type: "button", onClick: onClose }, "Cancel"))));
}
