// Everything that events have put in force, each with a button that takes back just that.

import { badge, h } from "../../core/ui.js";
import { listed } from "../../core/words.js";
import { applyNow } from "../desk.js";
import { ActionButton } from "../parts/action.js";
import { ListCard } from "../parts/lists.js";

/** @import { InForce } from "../../core/api.js" */
/** @import { Desk } from "../desk.js" */

const KINDS = { outage: "Out", hold: "Hold", pin: "Pin", overtime: "Overtime", cancellation: "Cancelled", arrival: "Arrival", departure: "Departure" };

/**
 * @param {Desk} desk
 * @param {InForce} entry
 */
function details({ site: { time, now } }, { kind, from, until, was }) {
  const at = (/** @type {number | null} */ moment) => (moment === null ? "none" : time.moment(moment, now));
  const begins = from !== null && from > now ? `From ${at(from)} until` : "Until";
  switch (kind) {
    case "cancellation": return "";
    case "pin": return `To start at ${at(until)}`;
    case "arrival":
    case "departure": return `${at(until)}, moved from ${at(was)}`;
    default: return `${begins} ${until === null ? "further notice" : at(until)}`;
  }
}

/**
 * What may block a train, in words.
 * @param {Desk} desk
 */
export function outUntilFurtherNotice({ day }) {
  const names = day.in_force.filter(({ kind, until }) => kind === "outage" && until === null).map(({ subject }) => subject);
  return names.length ? `${listed(names)} ${names.length > 1 ? "are" : "is"} out until further notice` : null;
}

/** @param {{desk: Desk}} props */
export function InForceCard({ desk }) {
  const entry = (/** @type {InForce} */ own) => {
    const name = `${KINDS[own.kind].toLowerCase()}, ${own.subject}`;
    const run = async () => {
      const refusal = await applyNow(own.take_back);
      desk.tell(refusal ?? `Taken back: ${name}`, refusal ? "bad" : "good");
    };
    return h("li", { key: JSON.stringify(own.take_back) + own.subject },
      h("div", null, h("b", null, own.subject), h("small", null, details(desk, own))),
      badge(own.kind === "outage" ? "warn" : "", KINDS[own.kind]),
      h(ActionButton, { text: "Take back", label: `Take back: ${name}`, kind: "small", run, disabled: !desk.site.pulse.may_write }));
  };
  return h(ListCard, { title: "In force", items: desk.day.in_force, entry, empty: "No outage, hold, overtime, cancellation or moved date." });
}
