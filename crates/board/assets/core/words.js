// How jobs, places and figures are put into words on every page.

/** @import { Assignment, Job, Outage } from "./api.js" */
/** @import { Time } from "./time.js" */
/** @import { Tone } from "./ui.js" */

/** A job with a lower chance is unsure. The server and the report have the same threshold. */
const SURE = 0.9;
const LIKELY = 0.5;

/**
 * @param {number} count
 * @param {string} one
 */
export const counted = (count, one, several = `${one}s`) => `${count.toLocaleString("en")} ${count === 1 ? one : several}`;

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {string[]} names */
export const listed = (names) => new Intl.ListFormat("en-GB").format(names);

/** @param {{id: string, name?: string | null}} job */
export const jobTitle = (job) => job.name ?? job.id;

/** @param {Assignment} unit */
export const unitTitle = (unit) => unit.person ?? unit.name ?? `${unit.resource} ${unit.unit ?? ""}`.trim();

/** @param {Job} job */
export const isLate = (job) => !job.cancelled && (job.finish === null || (job.slack ?? 0) < 0 || job.missed !== undefined);

/** @param {Job} job */
export const isUnsure = (job) => !job.finished && (isLate(job) || (job.on_time ?? 1) < SURE);

/**
 * @param {number} chance
 * @returns {Tone}
 */
export function toneOfChance(chance) {
  if (chance < LIKELY) return "bad";
  return chance < SURE ? "warn" : "good";
}

/**
 * In whole minutes, cut short as the times beside it are.
 * @param {Time} time
 * @param {number} length
 */
export const lateness = (time, length) => time.span(time.hasDates && length > 0 ? Math.max(1, Math.floor(length)) : length);

/**
 * How a job stands, for a badge.
 * @param {Time} time
 * @param {Job} job
 * @returns {[Tone, string]}
 */
export function standing(time, job) {
  if (job.cancelled) return ["", "cancelled"];
  if (job.finish === null) return ["bad", "blocked"];
  if (job.slack !== null && job.slack < 0) return ["bad", `${lateness(time, -job.slack)} late`];
  if (isLate(job)) return ["bad", "late"];
  if (job.finished) return ["good", "done"];
  return job.on_time === null ? ["good", "on time"] : [toneOfChance(job.on_time), `${percent(job.on_time)} on time`];
}

/**
 * For sorting: blocked jobs, then the latest, then the least sure.
 * @param {Job} one
 * @param {Job} other
 */
export function worstFirst(one, other) {
  const lateness = (/** @type {Job} */ job) => (job.finish === null && !job.cancelled ? Number.MAX_VALUE : Math.max(0, -(job.slack ?? 0)));
  return lateness(other) - lateness(one) || Number(isLate(other)) - Number(isLate(one)) || (one.on_time ?? 1) - (other.on_time ?? 1);
}

/**
 * Such as `pit 1 and pit 2`, or a person's name.
 * @param {Outage} outage
 */
export function outageTitle({ resource, units }) {
  return units.length ? listed(units.map((unit) => (/^\d+$/.test(unit) && unit !== resource ? `${resource} ${unit}` : unit))) : resource;
}
