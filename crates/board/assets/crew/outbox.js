// Sends the waiting taps, oldest first, from whichever view is open.
//
// Every tab sends. That is safe, since the board applies an id once and gives a repeat its first answer.

import { connection } from "../core/connection.js";
import { Refused, ask } from "../core/server.js";
import { costOf, outlookOf } from "./cost.js";
import { lateStayNotice, refusalNotice } from "./messages.js";
import { forgetOldTaps, storeTap, storedTap, storedTaps, watchTaps } from "./store.js";
import { mainEvent } from "./taps.js";

/** @import { Answer, DayEvent } from "../core/api.js" */
/** @import { Tap } from "./taps.js" */

/** In milliseconds. */
const RETRY = 1000;
const PATIENCE = 15_000;
const SERVER_FAULT = 500;
/** These say nothing against the tap itself. */
const PASSING = ["unauthorized", "read_only", "body_timeout", "rate_limited"];
const DELAYS = ["expect", "hold"];

/**
 * Changes the stored tap, and not a copy that another tab may have overtaken.
 * @param {Tap} tap
 * @param {Partial<Tap>} change
 */
function update(tap, change) {
  const stored = storedTap(tap.id);
  if (stored?.state === "waiting" || (stored?.state === "refused" && change.state === "sent")) storeTap({ ...stored, ...change });
}

/**
 * The same report with less in it, where that may be accepted.
 * @param {DayEvent[]} events
 * @param {string} code
 */
function reduced(events, code) {
  if (code === "time_ahead" && events.some((event) => "happened" in event)) return events.map((event) => ({ ...event, happened: undefined }));
  if (events.some((event) => event.withdraw)) return events.filter((event) => !event.withdraw);
  return null;
}

/**
 * @param {Tap} tap
 * @param {string} code
 */
function refuse(tap, code) {
  const undo = storedTaps().find(({ undoes }) => undoes === tap.id);
  // A tap that was taken back has had the effect that its author wanted.
  if (undo) update(undo, { state: "refused" });
  update(tap, { state: "refused", notice: undo ? undefined : refusalNotice(tap, code) });
}

const fetchFloor = () => ask("pages/floor", { patience: PATIENCE });

/**
 * What its author should know of a tap that was accepted.
 * @param {Tap} tap
 * @param {Answer} answer
 */
async function noticeOf(tap, answer) {
  const time = connection.site?.time;
  if (mainEvent(tap.events).event === "overtime") return lateStayNotice(tap, await fetchFloor());
  if (!tap.before || !time || answer.late.length + answer.at_risk.length === 0) return undefined;
  return costOf(tap, tap.before, answer, await fetchFloor(), time);
}

/** @param {Tap} tap */
async function post(tap) {
  update(tap, { attempts: tap.attempts + 1 });
  // The floor on the screen may be an hour old, and a delay is not to blame for that hour.
  if (DELAYS.includes(mainEvent(tap.events).event) && !tap.before) {
    tap.before = outlookOf(await fetchFloor());
    update(tap, { before: tap.before });
  }
  const isBatch = tap.events.length > 1;
  const answer = await ask(isBatch ? "batch" : "events", { body: isBatch ? tap.events : tap.events[0], patience: PATIENCE });
  const notice = await noticeOf(tap, isBatch ? answer.at(-1) : answer);
  update(tap, { state: "sent", notice, before: undefined });
}

/**
 * @param {Tap} tap
 * @returns {Promise<boolean>} Whether the board gave a verdict.
 */
async function send(tap) {
  try {
    await post(tap);
  } catch (error) {
    if (!(error instanceof Refused) || error.status >= SERVER_FAULT || PASSING.includes(error.code)) return false;
    const events = reduced(tap.events, error.code);
    // Ids are random, so only another tab's form of this very tap can have used one.
    if (error.code === "id_used") update(tap, { state: "sent" });
    else if (events) update(tap, { events });
    else refuse(tap, error.code);
  }
  return true;
}

let isSending = false;

async function sendAll() {
  if (isSending) return;
  isSending = true;
  try {
    for (;;) {
      const pulse = connection.status === "live" ? connection.last?.pulse : undefined;
      const tap = storedTaps().find(({ state }) => state === "waiting");
      if (!tap || !pulse?.may_write || pulse.day === null) return;
      if (tap.day !== pulse.day) refuse(tap, "other_day");
      else if (!(await send(tap))) return;
      forgetOldTaps();
      connection.refresh();
    }
  } finally {
    isSending = false;
  }
}

export function startSending() {
  // A change from another tab may be that tab's own failed attempt, which is no reason to try at once.
  watchTaps(() => storedTaps().find(({ state }) => state === "waiting")?.attempts === 0 && sendAll());
  setInterval(sendAll, RETRY);
}
