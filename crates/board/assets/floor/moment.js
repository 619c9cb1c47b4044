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

/**
 * Without dates, a running clock would show thousandths.
 * @param {Site} site
 */
export const clockText = ({ time, now, pulse }) => time.clock(time.hasDates || pulse.speed === 0 ? now : Math.floor(10 * now) / 10);
