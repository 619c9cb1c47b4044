// A control's form. What it makes goes into the draft, or straight to the live day.

import { h } from "../../core/ui.js";
import { addToDraft, applyNow } from "../desk.js";
import { FormDialog } from "../parts/dialog.js";

/** @import { DayEvent } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Action } from "../parts/dialog.js" */
/** @import { Control } from "./controls.js" */

/** @param {{desk: Desk, control: Control, about?: string, onDrafted?: () => void, onClose: () => void}} props */
export function ControlDialog({ desk, control, about, onDrafted, onClose }) {
  /**
   * @param {string} text
   * @param {(events: DayEvent[]) => Promise<string | null>} send
   * @param {() => void} onDone
   * @returns {Action}
   */
  const action = (text, send, onDone) => ({
    text,
    async run(values) {
      const refusal = await send(control.events(values));
      if (refusal === null) onDone();
      return refusal;
    },
  });
  const now = action(control.isReport ? "Report" : "Apply now", applyNow, () => desk.tell("Done. The floor has it now."));
  const [first, ...rest] = control.isReport ? [now] : [action("Add to draft", addToDraft, () => onDrafted?.()), now];
  return h(FormDialog, { title: about ? `${about}: ${control.title}` : control.title, actions: [{ ...first, kind: "primary" }, ...rest], onClose },
    h("div.fields", null, h(control.Fields)));
}
