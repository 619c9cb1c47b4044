// What the planner's pages can do: change the draft, send events, and say how that went.

import { connection } from "../core/connection.js";
import { pause } from "../core/fetched.js";
import { Refused, ask, complaint, newId } from "../core/server.js";

/** @import { Day, DayEvent, Draft } from "../core/api.js" */
/** @import { Site } from "../core/connection.js" */

/**
 * What every page of a running day is given.
 * @typedef {object} Desk
 * @property {Site} site
 * @property {Day} day
 * @property {Draft | undefined} draft
 * @property {(text: string, tone?: "good" | "bad") => void} tell Shows a short message.
 * @property {(job: string) => void} openJob Shows a train's panel: why it is late, its remedies and its tasks.
 */

/** In milliseconds. */
const PATIENCE = 120_000;
const BETWEEN_TRIES = 1000;
const MOST_TRIES = 5;

/**
 * Posts to one of the desk's routes.
 * @param {string} path Under `api/pages/`.
 * @param {unknown} body
 * @returns {Promise<string | null>} Why nothing was done, if so.
 */
export async function post(path, body = {}) {
  try {
    const { refusal } = await ask(`pages/${path}`, { body, patience: PATIENCE });
    return refusal;
  } catch (error) {
    return complaint(error);
  } finally {
    await connection.refresh();
  }
}

/**
 * Adds all of these events to the draft, or none.
 * @param {DayEvent[]} events
 */
export const addToDraft = (events) => post("draft", { add: events });

/**
 * Applies all of these events to the live day, or none. Their ids make it safe to try again.
 * @param {DayEvent[]} events
 * @returns {Promise<string | null>} Why nothing was done, if so.
 */
export async function applyNow(events) {
  const body = events.map((event) => ({ at: "now", ...event, id: newId() }));
  for (let tries = 1; tries <= MOST_TRIES; tries++) {
    try {
      await ask("batch", { body });
      await connection.refresh();
      return null;
    } catch (error) {
      if (error instanceof Refused) return error.message;
      await pause(BETWEEN_TRIES);
    }
  }
  return "The board cannot be reached. When it is back, check whether this arrived.";
}
