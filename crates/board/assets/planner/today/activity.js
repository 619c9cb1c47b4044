// What has been reported and decided lately, with the repairs that followed.

import { useFetched } from "../../core/fetched.js";
import { h, prose } from "../../core/ui.js";
import { describe } from "../describe.js";
import { applyNow } from "../desk.js";
import { ActionButton } from "../parts/action.js";
import { ListCard } from "../parts/lists.js";

/** @import { Activity as Entry } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */

/** @param {{desk: Desk}} props */
export function Activity({ desk }) {
  const { pulse, time, now } = desk.site;
  const entry = (/** @type {Entry} */ own) => {
    const [sentence, details] = describe(time, own);
    const undo = async () => {
      const refusal = await applyNow([{ event: "undo", of: own.event.id }]);
      desk.tell(refusal ?? `Undone: ${sentence}`, refusal ? "bad" : "good");
    };
    return h("li", { key: own.number },
      h("div", null,
        h("p", null, own.event.event === "tick" ? "The order was changed" : prose(sentence)),
        h("small", null, [time.moment(own.at, now), own.event.reporter, details].filter(Boolean).join(" · "), own.repair && [" · ", prose(own.repair)])),
      own.may_undo && pulse.may_write && h(ActionButton, { text: "Undo", label: `Undo: ${sentence.replaceAll("`", "")}`, kind: "small", run: undo }));
  };
  return h(ListCard, { title: "Lately", items: useFetched("pages/activity", pulse.versions.day).data ?? [], entry, empty: "Nothing has been reported.", first: 4 });
}
