// What the depot's pages share: the definitions, the heading with its buttons, and the form that is open.

import { useFetched } from "../../core/fetched.js";
import { Fragment, h, prose, useRef, useState } from "../../core/ui.js";

/** @import { Depot } from "../../core/api.js" */
/** @import { Children } from "../../core/ui.js" */
/** @import { Desk } from "../desk.js" */

/**
 * What a page's content and its forms are given.
 * @typedef {object} Editor
 * @property {Desk} desk
 * @property {Depot} depot
 * @property {boolean} isCurrent Whether `depot` has every change so far.
 * @property {(form: Form) => void} open
 * @property {() => void} close
 */

/** @typedef {(editor: Editor) => Children} Form */

/**
 * @param {Desk} desk
 * @returns {import("../../core/fetched.js").Fetched<Depot>}
 */
export function useDepot({ site: { pulse } }) {
  return useFetched("pages/depot", pulse.versions.depot + pulse.versions.desk);
}

/**
 * State that says which form is open. A form begins from the values that it first sees, so it is held back until they are current.
 * @param {boolean} isCurrent
 * @returns {[any, (opened: object | null) => void]}
 */
export function useOpened(isCurrent) {
  const [wanted, setWanted] = useState(/** @type {object | null} */ (null));
  const shown = useRef(wanted);
  if (isCurrent) shown.current = wanted;
  return [shown.current === wanted ? wanted : null, setWanted];
}

/** @param {{desk: Desk, title: string, about: string, additions: [text: string, form: Form][], Content: (props: {editor: Editor}) => Children}} props */
export function DepotPage({ desk, title, about, additions, Content }) {
  const { data: depot, isCurrent, refusal } = useDepot(desk);
  const [opened, setOpened] = useOpened(isCurrent);
  const open = (/** @type {Form} */ form) => setOpened({ form });
  const editor = depot && { desk, depot, isCurrent, open, close: () => setOpened(null) };
  const buttons = additions.map(([text, own], index) => h("button", { class: index ? "" : "primary", onClick: () => open(own) }, text));
  return h(Fragment, null,
    h("div.page-head", null, h("div", null, h("h1", null, title), h("p", null, about)), desk.site.pulse.may_write && buttons),
    refusal && h("p.alert.bad", { role: "alert" }, prose(refusal.message)),
    editor ? h(Content, { editor }) : !refusal && h("p.empty", null, "Loading…"),
    editor && opened?.form(editor));
}

/**
 * A button in a row. Its label says which row, since all have the same text.
 * @param {string} text
 * @param {string} label
 * @param {() => void} onClick
 */
export const rowButton = (text, label, onClick) => h("button.small", { type: "button", "aria-label": label, onClick }, text);

/**
 * Nothing, on a board that may only be read.
 * @param {Editor} editor
 * @param {string} name
 * @param {Form} form
 */
export const editButton = ({ desk, open }, name, form) => desk.site.pulse.may_write && rowButton("Edit", `Edit ${name}`, () => open(form));

/** @param {string[]} texts */
export const chips = (texts) => h("span.chips", null, texts.map((text) => h("span.chip", null, text)));

/** @param {string} text What stands in a cell that has no value. */
export const faint = (text) => h("span.quiet", null, text);
