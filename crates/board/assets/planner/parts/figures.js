// Small displays of a figure.

import { h } from "../../core/ui.js";

/** @import { Tone } from "../../core/ui.js" */

/**
 * @param {string} figure
 * @param {string} caption
 * @param {Tone} [tone]
 */
export const tile = (figure, caption, tone = "") => h("div.card.tile", { class: tone }, h("b", null, figure), h("span", null, caption));

/** @param {number} share From 0 to 1. */
export const meter = (share) => h("span.meter", { "aria-hidden": true }, h("i", { style: { width: `${100 * share}%` } }));
