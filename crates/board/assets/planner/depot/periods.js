// Periods, such as leave and closed days: between their text in a problem and the values of date inputs.

/** @import { Time } from "../../core/time.js" */

/**
 * `text` is a spelling that is not read here, and has all of it in `from`.
 * @typedef {{kind: "days" | "moments" | "numbers" | "text", from: string, until: string}} Period
 */

const [DATE, CLOCK, NUMBER] = ["(\\d{4}-\\d\\d-\\d\\d)", "((?:[01]\\d|2[0-3]):\\d\\d)", "(-?\\d+(?:\\.\\d+)?)"];
const DAYS = new RegExp(`^${DATE}(?: ?\\.\\. ?${DATE})?$`);
const PART_OF_DAY = new RegExp(`^${DATE} ${CLOCK}-${CLOCK}$`);
const MOMENTS = new RegExp(`^${DATE}[ T]${CLOCK} ?\\.\\. ?${DATE}[ T]${CLOCK}$`);
const NUMBERS = new RegExp(`^${NUMBER} ?\\.\\. ?${NUMBER}$`);
const DAY_IN_MILLISECONDS = 86_400_000;
const DATE_LENGTH = "2027-03-01".length;
const DAY_FORMAT = new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", weekday: "short", day: "numeric", month: "short", year: "numeric" });

/** @param {string} date */
const dayAfter = (date) => new Date(Date.parse(date) + DAY_IN_MILLISECONDS).toISOString().slice(0, DATE_LENGTH);

/**
 * The date at the depot, as a date input has it.
 * @param {Time} time
 * @param {number} at
 */
export const dateOf = (time, at) => time.local(at).toISOString().slice(0, DATE_LENGTH);

/**
 * @param {string | number} written
 * @returns {Period}
 */
export function readPeriod(written) {
  const text = String(written);
  const [days, part, moments, numbers] = [DAYS, PART_OF_DAY, MOMENTS, NUMBERS].map((pattern) => pattern.exec(text));
  if (days) return { kind: "days", from: days[1], until: days[2] ?? days[1] };
  if (part) return { kind: "moments", from: `${part[1]}T${part[2]}`, until: `${part[3] > part[2] ? part[1] : dayAfter(part[1])}T${part[3]}` };
  if (moments) return { kind: "moments", from: `${moments[1]}T${moments[2]}`, until: `${moments[3]}T${moments[4]}` };
  return numbers ? { kind: "numbers", from: numbers[1], until: numbers[2] } : { kind: "text", from: text, until: "" };
}

/** @param {Period} period */
export function writePeriod({ kind, from, until }) {
  if (kind === "text" || (kind === "days" && from === until)) return from;
  return `${from}..${until}`.replaceAll("T", " ");
}

/**
 * @param {Time} time
 * @returns {Period}
 */
export const blankPeriod = (time) => ({ kind: time.hasDates ? "days" : "numbers", from: "", until: "" });

/**
 * The same days, either whole or with times.
 * @param {Period} period
 * @param {boolean} isWhole
 * @returns {Period}
 */
export function withWholeDays({ from, until }, isWhole) {
  if (isWhole) return { kind: "days", from: from.slice(0, DATE_LENGTH), until: until.slice(0, DATE_LENGTH) };
  return { kind: "moments", from: from && `${from}T00:00`, until: until && `${until}T23:59` };
}

/**
 * Such as `Wed 3 Mar 2027 12:00`. Anything but a date stays as it is.
 * @param {string} end
 */
export function endText(end) {
  const [date, clock] = end.split("T");
  if (!DAYS.test(date) || Number.isNaN(Date.parse(date))) return end;
  return `${DAY_FORMAT.format(Date.parse(date)).replaceAll(",", "")} ${clock ?? ""}`.trim();
}

/** @param {string | number} written */
export function periodText(written) {
  const { from, until } = readPeriod(written);
  return until && until !== from ? `${endText(from)} – ${endText(until)}` : endText(from);
}

/**
 * How many days a period of whole days has.
 * @param {Period} period
 */
export const daysIn = ({ from, until }) => (Date.parse(until) - Date.parse(from)) / DAY_IN_MILLISECONDS + 1;
