// Keeps a component's data as new as the board's.

import { Refused, ask } from "./server.js";
import { useEffect, useRef, useState } from "./ui.js";

/** In milliseconds. */
const AFTER_FAILURE = 1500;
const LONGEST_REST = 3000;
const PATIENCE = 120_000;

/**
 * @template T
 * @typedef {object} Fetched
 * @property {T | undefined} data The last answer for this path. It stays while a newer one is on its way.
 * @property {T | undefined} last The last answer for any path.
 * @property {boolean} isCurrent Whether `data` is of the version that was asked for.
 * @property {Refused | undefined} refusal
 */

/**
 * Fetches a route whenever its version changes, one request at a time, and tries again after a lost connection.
 * @param {string | null} path Under `api/`. `null` fetches nothing.
 * @param {string} version
 * @param {number} [patience]
 * @returns {Fetched<any>}
 */
export function useFetched(path, version, patience = PATIENCE) {
  const [got, setGot] = useState(/** @type {{path?: string, version?: string, data?: unknown, refusal?: Refused}} */ ({}));
  const wanted = useRef({ version, wake: () => {} });
  wanted.current.version = version;
  useEffect(() => wanted.current.wake(), [version]);
  useEffect(() => {
    if (path === null) return undefined;
    let isInUse = true;
    const follow = async () => {
      while (isInUse) {
        const [asked, began] = [wanted.current.version, performance.now()];
        try {
          const data = await ask(path, { patience });
          if (isInUse) setGot({ path, version: asked, data });
        } catch (error) {
          if (isInUse && error instanceof Refused) setGot({ path, version: asked, refusal: error });
          if (!(error instanceof Refused) || error.status >= 429) {
            await pause(AFTER_FAILURE);
            continue;
          }
        }
        // What takes the server long is asked for less often.
        await pause(Math.min(performance.now() - began, LONGEST_REST));
        if (isInUse && asked === wanted.current.version) await new Promise((wake) => (wanted.current.wake = () => wake(null)));
      }
    };
    follow();
    return () => (isInUse = false);
  }, [path]);
  const isOwn = got.path === path;
  return { data: isOwn ? got.data : undefined, last: got.data, isCurrent: isOwn && got.version === version, refusal: isOwn ? got.refusal : undefined };
}

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
