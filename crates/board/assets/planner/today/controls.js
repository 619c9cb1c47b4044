// The controls for the events that are about no one train: their fields, and the events that their values make.

import { useState } from "../../core/ui.js";
import { momentField, momentOf, pickField, textField } from "../parts/fields.js";

/** @import { DayEvent } from "../../core/api.js" */
/** @import { Children } from "../../core/ui.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Choice } from "../parts/fields.js" */

/**
 * @typedef {object} Control
 * @property {string} title
 * @property {() => Children} Fields
 * @property {(values: Record<string, string>) => DayEvent[]} events
 * @property {boolean} [isReport] It says what has happened, and so cannot wait in the draft.
 */

/** In minutes. */
const USUAL_OVERTIME = 120;
export const REQUIRED = { required: true };
export const COUNT = { type: "number", min: 1, value: 1, required: true };

/**
 * The units of a resource, as choices.
 * @param {Desk} desk
 * @param {string} resource
 * @returns {Choice[]}
 */
export function unitsOf({ day }, resource) {
  const units = day.names.resources.find(({ name }) => name === resource)?.units ?? [];
  return units.map((unit) => [unit, /^\d+$/.test(unit) ? `${resource} ${unit}` : unit]);
}

/**
 * @param {Desk} desk
 * @returns {Record<string, Control>}
 */
export function depotControls(desk) {
  const [{ time }, { names }] = [desk.site, desk.day];
  const at = (/** @type {string} */ text) => momentOf(time, text);
  const resources = names.resources.map(({ name }) => name);
  const period = () => [
    momentField(time, "from", "From", { hint: "If it is empty, from now." }),
    momentField(time, "until", "Until", { hint: "If it is empty, until further notice." }),
  ];
  return {
    outage: {
      title: "Equipment out of use",
      Fields() {
        const [[resource, setResource], [unit, setUnit]] = [useState(resources[0]), useState("")];
        const onPick = (/** @type {string} */ own) => [setResource(own), setUnit("")];
        return [
          pickField("resource", "What", resources, { onPick }),
          pickField("unit", "Which", [["", "Whichever is least missed"], ...unitsOf(desk, resource)], { onPick: setUnit }),
          !unit && textField("units", "How many", COUNT),
          pickField("running", "Work that is on it now", [["", "Finishes first"], ["move", "Moves to a free one"], ["pause", "Stops"]]),
          period(),
        ];
      },
      events: ({ resource, unit, units, from, until, running }) =>
        [{ event: "outage", resource, ...(unit ? { unit } : { units: Number(units ?? 1) }), from: at(from), until: at(until), running: running || undefined }],
    },
    absence: {
      title: "Someone is away",
      Fields: () => [pickField("person", "Who", names.people), period()],
      events: ({ person, from, until }) => [{ event: "outage", person, from: at(from), until: at(until) }],
    },
    overtime: {
      title: "Overtime",
      Fields: () => [
        pickField("whose", "For", [
          ...names.people.map((name) => /** @type {Choice} */ ([JSON.stringify({ person: name }), name])),
          ...names.calendars.map((name) => /** @type {Choice} */ ([JSON.stringify({ calendar: name }), `Everyone on ${name}`])),
        ]),
        momentField(time, "from", "From", { value: desk.site.now }),
        momentField(time, "until", "Until", { value: desk.site.now + (time.hasDates ? USUAL_OVERTIME : 1), required: true }),
      ],
      events: ({ whose, from, until }) => [{ event: "overtime", ...JSON.parse(whose), from: at(from), until: at(until) }],
    },
    units: {
      title: "More equipment",
      Fields: () => [pickField("resource", "What", resources), textField("units", "How many more", COUNT)],
      events: ({ resource, units }) => [{ event: "add", resource, units: Number(units) }],
    },
    delivery: {
      title: "Parts delivery",
      Fields: () => [
        pickField("stock", "Parts", names.stock),
        momentField(time, "time", "The next delivery comes at", REQUIRED),
        textField("amount", "How many", { type: "number", min: 0, hint: "Leave it empty if that has not changed." }),
      ],
      events: ({ stock, time: comes, amount }) => [{ event: "delivery", stock, time: at(comes), amount: amount ? Number(amount) : undefined }],
    },
    tick: {
      title: "Move the present",
      isReport: true,
      Fields: () => momentField(time, "at", "It is now", { value: desk.site.now, required: true }),
      events: (values) => [{ event: "tick", at: at(values.at) }],
    },
  };
}
