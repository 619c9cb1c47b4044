// Whose tasks the phone shows, and how their shift stands.

import { h, useMemo } from "../core/ui.js";
import { clockText, shortMoment } from "../floor/moment.js";

/** @import { Floor } from "../core/api.js" */
/** @import { Site } from "../core/connection.js" */
/** @import { Choice } from "./store.js" */

/**
 * @param {Site} site
 * @param {Floor} floor
 * @param {Choice} choice
 */
function dutyWords(site, floor, choice) {
  if (choice.person === undefined) return floor.people.length > 0 ? "Choose your name, so that work is booked to you." : "";
  const person = floor.people.find(({ name }) => name === choice.person);
  if (!person) return "This name is no longer in the plan.";
  const hasChanged = person.changes_at !== null && person.changes_at <= site.now;
  if (hasChanged) return person.on_duty ? "Off duty" : "";
  const until = person.changes_at === null ? "" : ` until ${shortMoment(site, person.changes_at)}`;
  if (person.away) return `Away${until}`;
  return `${person.on_duty ? "On duty" : "Off duty"}${until}`;
}

/**
 * @param {string} label
 * @param {keyof Choice} kind
 * @param {string[]} names
 * @param {string | undefined} chosen It stays on offer when the floor lacks it.
 */
function group(label, kind, names, chosen) {
  const all = chosen === undefined || names.includes(chosen) ? names : [chosen, ...names];
  return all.length > 0 && h("optgroup", { label }, all.map((name) => h("option", { key: name, value: JSON.stringify({ [kind]: name }) }, name)));
}

/** @param {{site: Site, floor: Floor | undefined, choice: Choice, onChoose: (choice: Choice) => void}} props */
export function Chooser({ site, floor, choice, onChoose }) {
  const people = floor?.people.map(({ name }) => name) ?? [];
  const resources = floor?.resources ?? [];
  // Drawing the list anew would disturb it while it is open.
  const select = useMemo(() => {
    const onChange = (/** @type {{currentTarget: HTMLSelectElement}} */ { currentTarget }) => onChoose(JSON.parse(currentTarget.value));
    return h("select", { id: "whose", value: JSON.stringify(choice), onChange },
      h("option", { value: "{}" }, "Everyone"), group("People", "person", people, choice.person), group("Equipment", "resource", resources, choice.resource));
  }, [JSON.stringify([people, resources, choice])]);
  return h("div.chooser", null,
    h("label.unseen", { for: "whose" }, "Whose tasks"),
    select,
    h("p.clock", null, clockText(site)),
    h("p.duty", null, floor && dutyWords(site, floor, choice)));
}
