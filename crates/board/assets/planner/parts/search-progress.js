// How far the search for a plan has come, with a way to stop it.

import { h } from "../../core/ui.js";
import { percent } from "../../core/words.js";
import { post } from "../desk.js";
import { ActionButton } from "./action.js";

/** @import { Planning } from "../../core/api.js" */

/** @param {Planning} planning */
function stageText({ stage, best, is_stopping }) {
  if (is_stopping) return "Stopping, and checking the best plan so far…";
  if (stage === "on time" && best !== null) return `Improving the plan: ${percent(best)} on time so far, in a fixed order`;
  return stage ? "Looking for a plan that leaves room for delays…" : "Looking for a first plan…";
}

/** @param {{planning: Planning, mayWrite: boolean}} props */
export function SearchProgress({ planning, mayWrite }) {
  return h("div.searching", null,
    h("div.grow", null,
      h("p", null, stageText(planning)),
      h("progress", { "aria-label": "Planning", max: 1, value: planning.stage ? planning.done : undefined }),
      h("small", null, `${planning.seconds} s. If you stop, you get the best plan so far.`)),
    h(ActionButton, { text: "Stop", run: () => post("planning/stop"), disabled: planning.is_stopping || !mayWrite }));
}
