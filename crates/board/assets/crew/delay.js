// The choices under "Running late".

import { h } from "../core/ui.js";
import { Action } from "./action.js";
import { delay } from "./taps.js";

/** @import { FloorTask } from "../core/api.js" */
/** @import { View } from "./crew.js" */

const MINUTES = [15, 30, 45, 60, 120, 240];
/** Without dates: multiples of about a quarter of the task. */
const STEPS = [1, 2, 3, 4, 8, 16];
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
  const step = time.hasDates ? ROUND_MINUTES : time.step((task.duration || 1) / 4);
  const lengths = time.hasDates ? MINUTES : STEPS.map((count) => count * step);
  const isRunning = task.status === "running";
  const reported = isRunning ? task.reported_end : task.held_until;
  let base = baseOf(task, now, step);
  // Beyond the longest choice, the choices go on from what was reported.
  if (reported != null && reported >= base + Math.max(...lengths)) base = reported;
  const choose = (/** @type {number} */ moment) => {
    delay(view, task, moment);
    onChosen();
  };
  const question = isRunning ? "When will it be done?" : "When can it start?";
  return h("div.choices", { role: "group", "aria-label": question },
    h("p", null, question),
    lengths.map((length) => h(Action, { text: time.moment(base + length, now), disabled: !pulse.may_write, onPress: () => choose(base + length) },
      " ", h("small", null, `+${time.span(length)}`))));
}
