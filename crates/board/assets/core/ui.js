// Elements, on Preact. Text is only ever set as text.

import { useState } from "../vendor/hooks.js";
import { h as create } from "../vendor/preact.js";

export { Fragment, render } from "../vendor/preact.js";
export { useEffect, useLayoutEffect, useMemo, useRef, useState } from "../vendor/hooks.js";

/** @typedef {import("../vendor/preact.js").ComponentChildren} Children */
/** @typedef {"good" | "warn" | "bad" | ""} Tone */

let ids = 0;

/** An id that no other element has. Preact's own begin again each time that the whole page is drawn. */
export const useId = () => useState(() => `id-${++ids}`)[0];

/**
 * An element such as `div.card.wide`, or a component.
 * @template Props
 * @param {string | ((props: Props) => Children)} tag
 * @param {(Omit<Props, "children"> & {key?: unknown}) | null} [props]
 * @param {Children[]} children
 * @returns {import("../vendor/preact.js").VNode<any>}
 */
export function h(tag, props, ...children) {
  /** @type {any} */
  const given = props ?? {};
  if (typeof tag !== "string") return create(tag, given, ...children);
  const [name, ...classes] = tag.split(".");
  const all = [...classes, given.class].filter(Boolean).join(" ");
  return create(name, all ? { ...given, class: all } : given, ...children);
}

/**
 * @param {Tone} tone
 * @param {string} text
 */
export const badge = (tone, text) => h("span.badge", { class: tone }, text);

/**
 * Text from the server, which has its names in backticks.
 * @param {string} text
 */
export const withNames = (text) => text.split("`").map((part, index) => (index % 2 ? h("b", null, part) : part));

/**
 * The same, as a sentence.
 * @param {string} text
 */
export const prose = (text) => withNames(text.charAt(0).toUpperCase() + text.slice(1));
