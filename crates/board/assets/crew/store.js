// What the phone keeps over a reload: its taps, whose tasks it shows, and the last floor.

/** @import { Snapshot } from "../floor/floor.js" */
/** @import { Tap } from "./taps.js" */

/** Each tap has a key of its own, so that two tabs cannot overwrite each other's. */
const TAP = "crew.tap.";
const FLOOR = "crew.floor";
const CHOICE = "crew.choice";
/** So many answered taps are kept, to be listed and undone. */
const HISTORY = 20;

/** @type {Set<() => void>} */
const listeners = new Set();
const tell = () => listeners.forEach((listener) => listener());
addEventListener("storage", ({ key }) => key?.startsWith(TAP) && tell());

/**
 * @param {() => void} listener Is told when a tap changes, in this tab or another.
 * @returns {() => void} What stops that.
 */
export function watchTaps(listener) {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** @param {string} key */
const read = (key) => JSON.parse(localStorage.getItem(key) ?? "null");

/**
 * @param {string} id
 * @returns {Tap | null}
 */
export const storedTap = (id) => read(TAP + id);

/** @returns {Tap[]} Oldest first. */
export function storedTaps() {
  const taps = Object.keys(localStorage).filter((key) => key.startsWith(TAP)).flatMap((key) => read(key) ?? []);
  return taps.sort((one, other) => one.order - other.order || one.id.localeCompare(other.id));
}

/** @param {Tap} tap */
export function storeTap(tap) {
  try {
    localStorage.setItem(TAP + tap.id, JSON.stringify(tap));
  } catch {
    // The storage is full. The floor can be fetched again, and a tap cannot.
    localStorage.removeItem(FLOOR);
    localStorage.setItem(TAP + tap.id, JSON.stringify(tap));
  }
  tell();
}

/** @param {string} id */
export function forgetTap(id) {
  localStorage.removeItem(TAP + id);
  tell();
}

export function forgetOldTaps() {
  const settled = storedTaps().filter((tap) => tap.state !== "waiting" && !tap.notice);
  for (const tap of settled.slice(0, -HISTORY)) forgetTap(tap.id);
}

/**
 * @param {string | null} day
 * @returns {Snapshot | null}
 */
export function storedFloor(day) {
  const stored = read(FLOOR);
  return stored?.day === day ? stored.snapshot : null;
}

/**
 * @param {string | null} day
 * @param {Snapshot} snapshot
 */
export function storeFloor(day, snapshot) {
  try {
    localStorage.setItem(FLOOR, JSON.stringify({ day, snapshot }));
  } catch {
    // An older floor would lack taps that have since been forgotten.
    localStorage.removeItem(FLOOR);
  }
}

/**
 * Whose tasks are shown. With neither key, they are everyone's.
 * @typedef {{person?: string, resource?: string}} Choice
 */

/** @returns {Choice} */
export const storedChoice = () => read(CHOICE) ?? {};

/** @param {Choice} choice */
export const storeChoice = (choice) => localStorage.setItem(CHOICE, JSON.stringify(choice));
