// When a file's work begins, and by which clocks.

import { h } from "../../core/ui.js";
import { pickField, textField } from "../parts/fields.js";

/** @import { Bringing } from "./file.js" */

const ZONES = ["UTC", ...Intl.supportedValuesOf("timeZone")];

/** @param {Bringing} props */
export function Settings({ site, upload: { mends, is_spreadsheet }, act }) {
  const onSubmit = async (/** @type {SubmitEvent & {currentTarget: HTMLFormElement}} */ submission) => {
    submission.preventDefault();
    const form = new FormData(submission.currentTarget);
    const [start, timezone] = [String(form.get("start") ?? "").replace("T", " ") || null, form.get("timezone")];
    if (start !== mends.start) await act({ start });
    if (timezone !== mends.timezone) await act({ timezone });
  };
  return h("form.card.stack", { "aria-label": "Time", onSubmit },
    h("h2", null, "Time"),
    h("div.fields", null,
      is_spreadsheet && textField("start", "Work may begin at", { type: "datetime-local", value: mends.start?.replace(" ", "T"), hint: "Leave it empty to go by the file." }),
      pickField("timezone", "Time zone", [...new Set([mends.timezone ?? "UTC", ...ZONES])], { value: mends.timezone, hint: "It is used if the file names none." })),
    h("div.toolbar", null, h("button", { disabled: !site.pulse.may_write }, "Read it so")));
}
