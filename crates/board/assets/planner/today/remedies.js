// What would help a train, each with its gain.

import { useFetched } from "../../core/fetched.js";
import { route } from "../../core/server.js";
import { badge, h, prose } from "../../core/ui.js";
import { isLate, percent, standing, toneOfChance } from "../../core/words.js";
import { addToDraft } from "../desk.js";
import { ActionButton } from "../parts/action.js";
import { ListCard } from "../parts/lists.js";

/** @import { Job, Remedy } from "../../core/api.js" */
/** @import { Time } from "../../core/time.js" */
/** @import { Desk } from "../desk.js" */

/** A smaller change in the expected number of late trains would show as 0.0. */
const LEAST_SHOWN = 0.05;

/** @param {number} saved */
function inAll(saved) {
  if (Math.abs(saved) < LEAST_SHOWN) return "";
  return `${Math.abs(saved).toFixed(1)} ${saved > 0 ? "fewer" : "more"} late trains expected in all`;
}

/**
 * The train's chance, where it has one on both sides, and its lateness by the forecast.
 * @param {Time} time
 * @param {Job} before
 * @param {Job} after
 */
function gain(time, before, after) {
  const chance = (/** @type {number} */ own) => badge(toneOfChance(own), percent(own));
  const forecast = (/** @type {Job} */ job) => badge(...standing(time, { ...job, on_time: null }));
  return [
    before.on_time !== null && after.on_time !== null && h("span", null, "Chance ", chance(before.on_time), " → ", chance(after.on_time)),
    isLate(before) && h("span", null, "Forecast ", forecast(before), " → ", forecast(after)),
  ];
}

/** @param {{desk: Desk, id: string, onDrafted: () => void}} props */
export function Remedies({ desk, id, onDrafted }) {
  const { pulse, time } = desk.site;
  const { data, refusal } = useFetched(route("pages/remedies", { job: id }), pulse.versions.day);
  const entry = (/** @type {Remedy} */ { text, changes, before, after, saved }) => {
    const run = async () => {
      const failure = await addToDraft(changes);
      if (failure) desk.tell(failure, "bad");
      onDrafted();
    };
    return h("li", { key: text },
      h("div", null, h("p", null, prose(text)), h("small.gain", null, gain(time, before, after), inAll(saved))),
      h(ActionButton, { text: "Add to draft", label: `Add to draft: ${text.replaceAll("`", "")}`, kind: "small", run, disabled: !pulse.may_write }));
  };
  const empty = data ? "No one step makes a clear difference. Planning anew may." : (refusal?.message ?? "Trying remedies…");
  return h(ListCard, { title: "What would help", items: data ?? [], entry, empty, first: 4 });
}
