// Events in plain words, for the draft and for the list of what has happened.

import { counted, listed } from "../core/words.js";

/** @import { DayEvent } from "../core/api.js" */
/** @import { Time } from "../core/time.js" */

/** What a planner calls the keys of a problem, where that is not the key itself. */
const KEY_WORDS = new Map([
  ["release", "arrival"], ["deadline", "departure"], ["due", "due date"], ["calendar", "shift"], ["max_hours", "most hours"],
  ["skip", "tasks left out"], ["closed", "closed days"], ["after", "follows"], ["open", "extra hours"],
]);
const MOMENTS = ["release", "deadline", "due", "start"];
const ENVELOPE = ["event", "at", "id", "note", "reporter"];
const SUBJECTS = ["task", "job", "person", "routine", "resource", "calendar"];
const LOCAL_DATE = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d)/;
const DAY_FORMAT = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });

/**
 * A time as an event has it: a number, or a date by the depot's clocks.
 * @param {Time} time
 * @param {unknown} written
 */
function when(time, written) {
  if (typeof written === "number") return time.moment(written);
  const [, day, clock] = LOCAL_DATE.exec(String(written)) ?? [];
  return day && Date.parse(day) ? `${DAY_FORMAT.format(new Date(day)).replace(",", "")} ${clock}` : String(written);
}

/**
 * @param {unknown} value
 * @returns {string}
 */
function plain(value) {
  if (value == null) return "none";
  if (Array.isArray(value)) return value.length ? value.map(plain).join(", ") : "none";
  if (typeof value !== "object") return String(value);
  return Object.entries(value).map(([key, own]) => `${key} ${plain(own)}`).join(", ") || "none";
}

/**
 * Such as `departure Mon 14:00 → Mon 16:00`, for each key.
 * @param {Time} time
 * @param {[string, unknown][]} entries
 * @param {Record<string, any> | null | undefined} was
 */
function keyChanges(time, entries, was) {
  return entries.map(([key, value]) => {
    const show = (/** @type {unknown} */ own) => {
      if (own != null && MOMENTS.includes(key)) return when(time, own);
      return key === "duration" && own != null && !Number.isNaN(Number(own)) ? time.span(Number(own)) : plain(own);
    };
    const old = was?.[key] == null ? "" : `${show(was[key])} → `;
    return `${KEY_WORDS.get(key) ?? key.replaceAll("_", " ")} ${old}${show(value)}`;
  }).join("; ");
}

/**
 * @param {Time} time
 * @param {Record<string, object | null>} tasks
 * @param {Record<string, any> | null | undefined} was
 */
function routineChanges(time, tasks, was) {
  const old = new Map(Object.entries(was ?? {}));
  return Object.entries(tasks).map(([name, keys]) => {
    if (keys === null) return `without ${name}`;
    return old.has(name) ? `${name}: ${keyChanges(time, Object.entries(keys), old.get(name))}` : `with ${name}`;
  }).join("; ");
}

/**
 * @param {Time} time
 * @param {DayEvent} event
 */
function period(time, { from, until }) {
  const begins = from == null ? "" : `From ${when(time, from)} `;
  const text = `${begins}until ${until == null ? "further notice" : when(time, until)}`;
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/**
 * A sentence with its names in backticks, and its details.
 * @param {Time} time
 * @param {{event: DayEvent, title: string | null, was?: Record<string, any> | null}} change
 * @returns {[string, string?]}
 */
export function describe(time, { event, title, was }) {
  const field = SUBJECTS.find((own) => event[own] != null) ?? "stock";
  const name = `\`${title ?? event[field] ?? event.delivery}\``;
  const keys = Object.entries(event).filter(([key]) => key !== field && !ENVELOPE.includes(key));
  const old = (/** @type {unknown} */ date) => (date == null ? undefined : `It was ${when(time, date)}`);
  const by = event.by?.length ? ` by ${listed([event.by].flat())}` : "";
  switch (event.event) {
    case "tick": return ["Time has passed"];
    case "started": return [`${name} started${by}`];
    case "finished": return [`${name} finished`];
    case "expect": return [event.end == null ? `${name} takes longer` : `${name} should end at ${when(time, event.end)}`];
    case "suspend": return [`${name} stopped for now`];
    case "resume": return [`${name} went on${by}`];
    case "move": return [`${name} moved`, plain(event.using)];
    case "hold": return [`Hold ${name} until ${when(time, event.until)}`];
    case "pin": return [`Pin ${name} to ${when(time, event.start)}`];
    case "unpin": return [`Unpin ${name}`];
    case "cancel": return [`Cancel ${name}`];
    case "arrival": return [`${name} arrives ${when(time, event.time)}`, old(was?.release)];
    case "deadline": return [`${name} leaves ${when(time, event.time)}`, old(was?.deadline ?? was?.due)];
    case "delivery": return [`${name} is delivered ${when(time, event.time)}`];
    case "overtime": return [`${event.withdraw ? "No overtime" : "Overtime"} for ${name}`, period(time, event)];
    case "outage": return [event.person ? `${name} is away` : `${units(event)} out of use`, period(time, event)];
    case "restore": return [restoration(event, name)];
    case "add": return [field === "resource" ? `${event.units ?? 1} more ${name}` : `Add ${name}`, field === "resource" ? undefined : keyChanges(time, keys, null)];
    case "update": return [`Change ${name}`, keyChanges(time, keys, was)];
    case "define": return [`Set the ${{ calendar: "rota", resource: "equipment" }[field] ?? field} ${name}`, field === "routine" ? routineChanges(time, event.tasks, was?.tasks) : keyChanges(time, keys, was)];
    case "remove": return [`Remove ${name}`];
    case "merge": return [event.file ? `Add the trains of \`${event.file}\`` : "Add more trains, and plan anew"];
    case "replan": return [event.file ? `Replace the work with \`${event.file}\`` : "Plan the rest anew"];
    default: return ["An earlier report was taken back"];
  }
}

/** @param {DayEvent} event */
function units({ resource, unit, units: count = 1 }) {
  if (unit == null) return `${counted(count, "unit")} of \`${resource}\``;
  return /^\d+$/.test(unit) ? `\`${resource} ${unit}\`` : `\`${unit}\``;
}

/**
 * @param {DayEvent} event
 * @param {string} name
 */
function restoration(event, name) {
  if (event.date) return `${name} has its first ${event.date === "release" ? "arrival" : "departure"} again`;
  if (event.task ?? event.job) return `Bring back ${name}`;
  return `${event.unit == null ? name : units(event)} is back`;
}
