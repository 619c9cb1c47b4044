// Times for small spaces.

/** @import { Site } from "../core/connection.js" */

/** In minutes. Within so long, a weekday's name is enough to tell the day. */
const SIX_DAYS = 6 * 24 * 60;

/**
 * Such as `14:30` or `Tue 06:00`.
 * @param {Site} site
 * @param {number | null} moment
 */
export function shortMoment({ time, now }, moment) {
  if (moment === null || time.day(moment) === time.day(now) || Math.abs(moment - now) > SIX_DAYS) return time.moment(moment, now);
  return `${time.day(moment).split(" ")[0]} ${time.clock(moment)}`;
}
