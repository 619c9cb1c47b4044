// The draft, beside every page: its changes, what they gain and cost, and the buttons that publish or drop it.

import { h, prose, useState } from "../../core/ui.js";
import { counted } from "../../core/words.js";
import { describe } from "../describe.js";
import { addToDraft, post } from "../desk.js";
import { ActionButton } from "../parts/action.js";
import { FormDialog } from "../parts/dialog.js";
import { SearchProgress } from "../parts/search-progress.js";
import { EffectView } from "./effect.js";

/** @import { Change, Draft } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */

/** @param {Change} change */
const isSound = (change) => change.refusal === null && !change.has_conflict && !change.is_outdated && !change.is_unplanned;

/** @param {{desk: Desk, draft: Draft, isCurrent: boolean}} props */
export function DraftPanel({ desk, draft, isCurrent }) {
  const { pulse, time } = desk.site;
  const [refusal, setRefusal] = useState(/** @type {string | null} */ (null));
  const [isDropping, setDropping] = useState(false);
  const act = async (/** @type {Promise<string | null>} */ request) => setRefusal(await request);
  const publish = async () => {
    const failure = await post("draft/publish", { revision: draft.revision, digest: draft.digest });
    setRefusal(failure);
    if (failure === null) desk.tell("Published. The floor has it now.");
  };
  const drop = { text: "Drop the draft", kind: /** @type {const} */ ("danger"), run: () => post("draft", { drop: true }) };
  const planning = pulse.planning?.subject === "draft" ? pulse.planning : null;
  const endsWithPlan = ["replan", "merge"].includes(draft.changes.at(-1)?.event.event ?? "");
  return h("aside.draft", { "aria-label": "Draft" },
    h("div.draft-head", null,
      h("h2", null, "Draft", h("span.count", null, counted(draft.changes.length, "change"))),
      h("small", null, isCurrent ? "Not live yet. It follows the day." : "Catching up with the day…")),
    h("div.draft-body", { tabIndex: 0, role: "group", "aria-label": "Changes and their effect" },
      h("ol.plain.changes", null, draft.changes.map((change) => h(ChangeEntry, { key: change.key, desk, change, isPlanning: planning !== null, act }))),
      planning && h(SearchProgress, { planning, mayWrite: pulse.may_write }),
      draft.effect && h(EffectView, { time, effect: draft.effect, openJob: desk.openJob }),
      !endsWithPlan && pulse.may_write && h(ActionButton, { text: "Plan anew with these changes", run: () => act(addToDraft([{ event: "replan" }])) })),
    h("div.draft-foot", null,
      refusal && h("p.alert.bad", { role: "alert" }, prose(refusal)),
      h(ActionButton, { text: "Publish", kind: "primary", run: publish, disabled: !pulse.may_write || !draft.changes.every(isSound) }),
      h("button", { type: "button", disabled: !pulse.may_write, onClick: () => setDropping(true) }, "Drop")),
    isDropping && h(FormDialog, { title: "Drop the draft?", actions: [drop], onClose: () => setDropping(false) },
      h("p", null, `Its ${counted(draft.changes.length, "change")} will be gone. The live plan stays as it is.`)));
}

/** @param {{desk: Desk, change: Change, isPlanning: boolean, act: (request: Promise<string | null>) => Promise<void>}} props */
function ChangeEntry({ desk, change, isPlanning, act }) {
  const [sentence, details] = describe(desk.site.time, change);
  const button = (/** @type {string} */ text, /** @type {string} */ action, /** @type {object} */ more = { kind: "small" }) =>
    h(ActionButton, { text, run: () => act(post("draft", { [action]: change.key })), disabled: !desk.site.pulse.may_write, ...more });
  const needsPlan = ["replan", "merge"].includes(change.event.event);
  return h("li", null,
    h("div", null,
      h("p", null, prose(sentence)),
      details && h("small", null, details),
      change.notes.map((note) => h("small", null, prose(note))),
      change.refusal && h("p.alert.bad", null, "This can no longer be done. ", prose(change.refusal), " ", needsPlan && !isPlanning && button("Plan again", "plan")),
      change.has_conflict && h("p.alert.warn", null, "The live day has changed this too, since you drafted it. ", button("Keep mine", "confirm")),
      change.is_outdated && h("p.alert.warn", null, "The file has been changed since. Add it again, or ", button("Keep this version", "confirm")),
      change.is_unplanned && !isPlanning && h("p.alert.warn", null, "This has no plan yet. ", button("Plan", "plan"))),
    button("×", "remove", { kind: "icon", label: `Remove from the draft: ${sentence.replaceAll("`", "")}` }));
}
