// Keeps the floor as new as the board's, and says when it cannot. The wall and the crew's phone both use it.

import { ask } from "../core/server.js";
import { useEffect, useRef, useState } from "../core/ui.js";

/** @import { Floor } from "../core/api.js" */
/** @import { Site } from "../core/connection.js" */

/** In milliseconds. */
const PATIENCE = 20_000;
const STALE_AFTER = 5000;
const AFTER_FAILURE = 1000;
const LONGEST_REST = 3000;
/** The floor is fetched this often even without news, so that a route which has stopped answering is noticed. */
const LONGEST_AGE = 10_000;

/**
 * @typedef {object} Snapshot
 * @property {string} path
 * @property {string} version
 * @property {Floor} floor
 * @property {string[]} included The taps that the board had answered before this floor was asked for.
 */

/**
 * A shift can end with no event, and so with no new version.
 * @param {Floor} floor
 * @param {number} now
 */
const hasDutyChanged = (floor, now) => floor.people.some(({ changes_at }) => changes_at !== null && floor.now < changes_at && changes_at <= now);

/**
 * Fetches one floor at a time. It relies on the redrawing at each pulse to try again.
 * @param {Site} site
 * @param {string} path Under `api/`.
 * @param {{answered?: string[], stored?: Snapshot | null}} [options] The ids of answered taps, and a floor to begin with.
 * @returns {{snapshot: Snapshot | null, isStale: boolean}} `snapshot` may be of an earlier path.
 */
export function useFloor(site, path, { answered = [], stored = null } = {}) {
  const [snapshot, setSnapshot] = useState(stored);
  const [hasFailed, setHasFailed] = useState(false);
  const request = useRef({ path: "", isOpen: false, began: 0, notBefore: 0 });
  const version = `${site.pulse.versions.day} ${answered.at(-1)}`;

  async function load() {
    const own = { path, isOpen: true, began: performance.now(), notBefore: 0 };
    request.current = own;
    const floor = await ask(path, { patience: PATIENCE }).catch(() => null);
    if (request.current !== own) return;
    // What takes the server long is asked for less often.
    const rest = floor ? Math.min(performance.now() - own.began, LONGEST_REST) : AFTER_FAILURE;
    Object.assign(own, { isOpen: false, notBefore: performance.now() + rest });
    setHasFailed(!floor);
    if (floor) setSnapshot({ path, version, floor, included: answered });
  }

  useEffect(() => {
    const last = request.current;
    if (site.status === "offline") return;
    const isFree = !last.isOpen && performance.now() >= last.notBefore;
    const isOld = !snapshot || snapshot.version !== version || hasDutyChanged(snapshot.floor, site.now) || performance.now() - last.began > LONGEST_AGE;
    if (last.path !== path || (isFree && (hasFailed || isOld))) load();
  });

  const isOverdue = request.current.isOpen && performance.now() - request.current.began > STALE_AFTER;
  return { snapshot, isStale: site.status === "offline" || hasFailed || isOverdue };
}
