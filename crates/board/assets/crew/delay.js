// The choices under "Running late".

import { h } from "../core/ui.js";
import { shortMoment } from "../floor/moment.js";
import { Action } from "./action.js";
import { delay } from "./taps.js";

/** @import { FloorTask } from "../core/api.js" */
/** @import { View } from "./crew.js" */

/** The choices, in steps. A step is 15 minutes or, without dates, about a quarter of the task. */
const USUAL = [1, 2, 3, 4, 8, 16];
/** These follow once a delay has been reported. */
const LONGER = [24, 32, 48];
const STEP_MINUTES = 15;
const ROUND_MINUTES = 5;

/**
 * What the choices count from. No report of a delay moves it, so two people are offered the same times.
 * @param {FloorTask} task
 * @param {number} now
 * @param {number} round
 */
function baseOf(task, now, round) {
  const present = Math.ceil(now / round) * round;
  if (task.status === "running") return task.end_as_stated !== null && task.end_as_stated > now ? task.end_as_stated : present;
  // The forecast of a task that is held has the earlier delay in it.
  return task.held_until === undefined ? Math.max(present, Math.ceil((task.start ?? now) / round) * round) : present;
}

/** @param {{view: View, task: FloorTask, onChosen: () => void}} props */
export function DelayChoices({ view, task, onChosen }) {
  const { time, now, pulse } = view.site;
  const step = time.hasDates ? STEP_MINUTES : time.step((task.duration || 1) / 4);
  const isRunning = task.status === "running";
  const reported = isRunning ? task.reported_end : task.held_until;
  const lengths = (reported == null ? USUAL : [...USUAL, ...LONGER]).map((count) => count * step);
  const base = baseOf(task, now, time.hasDates ? ROUND_MINUTES : step);
  const choose = (/** @type {number} */ moment) => {
    delay(view, task, moment);
    onChosen();
  };
  const question = isRunning ? "When will it be done?" : "When can it start?";
  return h("div.choices", { role: "group", "aria-label": question },
    h("p", null, question),
    lengths.map((length) => h(Action, { text: shortMoment(view.site, base + length), disabled: !pulse.may_write, onPress: () => choose(base + length) },
      " ", h("small", null, `+${time.span(length)}`))));
}
