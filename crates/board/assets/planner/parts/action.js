// A button for a request, which cannot be pressed again until that is answered.

import { h, useRef, useState } from "../../core/ui.js";

/**
 * @param {{text: string, run: () => Promise<unknown>, kind?: string, label?: string, disabled?: boolean}} props `label` names it for a
 * screen reader, where several have the same text.
 */
export function ActionButton({ text, run, kind, label, disabled }) {
  // The state is drawn a moment later, which a double click may not wait for.
  const [[isBusy, setBusy], isRunning] = [useState(false), useRef(false)];
  const onClick = async () => {
    if (isRunning.current) return;
    setBusy((isRunning.current = true));
    await run();
    setBusy((isRunning.current = false));
  };
  return h("button", { type: "button", class: kind, "aria-label": label, "aria-disabled": isBusy, disabled, onClick }, text);
}
