// The foot of the phone: messages, what waits to be sent, and recent reports with their Undo.

import { h, useState } from "../core/ui.js";
import { counted } from "../core/words.js";
import { Action } from "./action.js";
import { entryOfTap } from "./history.js";
import { reportWords } from "./messages.js";
import { storeTap } from "./store.js";
import { undo } from "./taps.js";

/** @import { Site } from "../core/connection.js" */
/** @import { View } from "./crew.js" */
/** @import { Entry } from "./history.js" */
/** @import { Tap } from "./taps.js" */

/** So many waiting taps are listed without being asked for. */
const MOST_WAITING = 3;

/**
 * @param {Site} site
 * @param {Tap} tap
 */
function message({ time, now, pulse }, tap) {
  if (!tap.notice) return null;
  const { tone, title, text } = tap.notice;
  const source = [tap.reporter, tap.day === pulse.day && time.moment(tap.at, now)].filter(Boolean).join(", ");
  return h("div.message", { key: tap.id, class: tone, role: "alert" },
    h("div", null, h("b", null, title), h("p", null, text), tone === "bad" && h("small", null, source)),
    h(Action, { text: "OK", onPress: () => storeTap({ ...tap, notice: undefined }) }));
}

/**
 * @param {Site} site
 * @param {View | null} view
 * @param {Entry} entry
 */
function line(site, view, entry) {
  const isOwn = view !== null && entry.reporter === view.reporter;
  const facts = [site.time.moment(entry.at, site.now), !isOwn && entry.reporter, entry.isUndone && "undone", entry.isWaiting && "not sent yet"];
  return h("li", { key: entry.id, class: entry.isUndone ? "undone" : "" },
    h("div", null,
      h("p", null, h("b", null, reportWords(site, entry.event)), entry.task && `: ${entry.task}`),
      h("small", { class: entry.isWaiting ? "unsent" : "" }, facts.filter(Boolean).join(" · "))),
    isOwn && entry.mayUndo && h(Action, { text: "Undo", disabled: !site.pulse.may_write, onPress: () => undo(view, entry) }));
}

/**
 * @param {number} waitingCount
 * @param {boolean} isCutOff
 */
function statusWords(waitingCount, isCutOff) {
  const waiting = `${counted(waitingCount, "report")} waiting to be sent`;
  if (isCutOff) return `No connection. ${waitingCount ? waiting : "Taps are kept on this phone"}.`;
  return waitingCount ? waiting : "Everything is sent";
}

/** @param {{site: Site, view: View | null, taps: Tap[], isCutOff: boolean}} props */
export function Dock({ site, view, taps, isCutOff }) {
  const [isOpen, setIsOpen] = useState(false);
  const waiting = taps.filter(({ state }) => state === "waiting");
  const own = view?.entries ?? [];
  const others = waiting.filter((tap) => !tap.undoes && tap.day === site.pulse.day && (view === null || tap.reporter !== view.reporter));
  const entries = [...own, ...others.map(entryOfTap).reverse()];
  const shown = isOpen ? entries : entries.filter((entry, index) => index === 0 || entry.isWaiting).slice(0, MOST_WAITING);
  if (entries.length + waiting.length === 0 && !isCutOff && !taps.some(({ notice }) => notice)) return null;
  return h("section.dock", { "aria-label": "Recent reports" },
    taps.map((tap) => message(site, tap)),
    h("ul.plain", null, shown.map((entry) => line(site, view, entry))),
    h("footer", { class: isCutOff ? "cut" : "" },
      h("p", { role: "status" }, statusWords(waiting.length, isCutOff)),
      (isOpen || entries.length > shown.length) && h(Action, { text: isOpen ? "Fewer" : "Earlier", expanded: isOpen, onPress: () => setIsOpen(!isOpen) })));
}
