// The cards in their groups.

import { h, useLayoutEffect, useRef, useState } from "../core/ui.js";
import { peopleOf } from "../floor/duty.js";
import { Action } from "./action.js";
import { Card } from "./card.js";

/** @import { FloorTask } from "../core/api.js" */
/** @import { View } from "./crew.js" */

/** The groups in their order, each with the number of cards that it shows at first. */
const GROUPS = { "Now": 10, "Coming to you": 3, "Stopped": 3, "Next": 4, "You could also take": 2 };
const MORE = 20;

/**
 * @param {View} view
 * @param {FloorTask} task
 * @returns {keyof typeof GROUPS | null}
 */
function groupOf({ person }, task) {
  if (task.status === "suspended") return "Stopped";
  if (person === undefined) return task.status === "running" ? "Now" : "Next";
  const isNamed = [...peopleOf(task), ...task.holds.map((unit) => unit.person)].includes(person);
  if (task.status === "waiting") {
    if (isNamed) return "Next";
    return task.ready || task.held_until !== undefined ? "You could also take" : null;
  }
  if (task.working.includes(person) || task.skills.length === 0 || (isNamed && !task.paused)) return "Now";
  return [...(task.handover?.to ?? []), ...(task.handover?.resumes?.people ?? [])].includes(person) ? "Coming to you" : null;
}

/** @param {{view: View}} props */
export function Cards({ view }) {
  const [asking, setAsking] = useState(/** @type {string | null} */ (null));
  const [more, setMore] = useState(/** @type {Record<string, number>} */ ({}));
  const [reported, setReported] = useState(/** @type {{task: string} | null} */ (null));
  const list = useRef(/** @type {HTMLElement | null} */ (null));

  // The pressed button has gone or changed, so the focus goes to its card, or else to the first. A held key then presses nothing more.
  useLayoutEffect(() => {
    if (!reported || !list.current) return;
    const cards = [...list.current.querySelectorAll("article")];
    (cards.find((card) => card.dataset.task === reported.task) ?? cards[0] ?? list.current).focus();
  }, [reported]);

  const card = (/** @type {FloorTask} */ task) => {
    const onReport = () => {
      setAsking(null);
      setReported({ task: task.id });
    };
    return h(Card, { key: `task ${task.id}`, view, task, isAsking: asking === task.id, setAsking, onReport });
  };
  // All are children of one element, so that a card which changes its group keeps the focus.
  const children = [];
  for (const [title, atFirst] of Object.entries(GROUPS)) {
    const members = view.tasks.filter((task) => groupOf(view, task) === title);
    const most = atFirst + (more[title] ?? 0);
    if (members.length > 0) children.push(h("h2", { key: title }, title), ...members.slice(0, most).map(card));
    if (members.length > most) {
      const onPress = () => setMore({ ...more, [title]: most - atFirst + MORE });
      children.push(h(Action, { key: `more ${title}`, text: `Show ${Math.min(MORE, members.length - most)} more`, kind: "further", onPress }));
    }
  }
  return h("div.cards", { ref: list, tabIndex: -1 }, children.length > 0 ? children : h("p.nothing", null, "There is nothing to do just now."));
}
