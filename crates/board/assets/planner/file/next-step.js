// What can be done with a file that has been read: plan it, take a remedy, go live, or add it to the running day.

import { Fragment, h, prose, useState, withNames } from "../../core/ui.js";
import { ActionButton } from "../parts/action.js";
import { SearchProgress } from "../parts/search-progress.js";
import { PlanResult } from "./plan-result.js";

/** @import { Bringing } from "./file.js" */

/** @type {Record<string, string>} */
const HEADINGS = { infeasible: "No plan can meet all of this", unknown: "No plan was found" };

/** @param {Bringing} props */
export function NextStep(props) {
  const { site: { pulse }, upload, act } = props;
  const [startsOver, setStartsOver] = useState(false);
  const planning = pulse.planning?.subject === "upload" ? pulse.planning : null;
  const standsAlone = pulse.day === null || startsOver || planning !== null || upload.plan !== null || upload.no_plan !== null;
  const button = (/** @type {string} */ text, /** @type {object} */ action, kind = "") => h(ActionButton, { text, kind, run: () => act(action), disabled: !pulse.may_write });
  const [counts, calendar] = upload.understood?.text.split("\n") ?? ["It has trains for the routines, people and equipment of the running plan."];
  return h(Fragment, null,
    h("section.card.stack", { "aria-label": "What was understood" },
      h("div", null, h("h2.understood", null, counts), calendar && h("p.quiet", null, prose(calendar))),
      upload.mends.remedies.length > 0 && h("p.alert", null,
        "With ", upload.mends.remedies.map(({ text }, index) => [index > 0 && "; and ", withNames(text)]), ". ", button("Take that back", { forget_remedies: {} }, "small")),
      pulse.day !== null && h("div.uses", null,
        use(button("Add to the running plan", { draft: { merges: true } }, "primary"), "For next week. Its trains join those that are left, and finished ones go to the record."),
        !upload.only_merges && use(button("Replace the work", { draft: { merges: false } }), "For a corrected file of the same week. What has happened stays."),
        !upload.only_merges && !standsAlone && use(h("button", { type: "button", onClick: () => setStartsOver(true) }, "Start over with it"), "For another depot, or after trying the example.")),
      planning && h(SearchProgress, { planning, mayWrite: pulse.may_write }),
      standsAlone && !planning && !upload.plan && !upload.no_plan && h("div.toolbar", null, button("Plan", { plan: { allow_late: false } }, "primary large"))),
    upload.no_plan && !planning && h("section.card.stack.failed", { "aria-label": "No plan" },
      h("h2", null, HEADINGS[upload.no_plan.status] ?? "It cannot be planned"),
      h("p", { role: "alert" }, prose(upload.no_plan.text)),
      h("h3", null, "What would help"),
      h("ul.plain.entries", null,
        upload.no_plan.remedies.map(({ text }, index) => h("li", null, h("p", null, prose(text)),
          h(ActionButton, { text: "Apply and plan", label: `Apply and plan: ${text.replaceAll("`", "")}`, kind: "primary", run: () => act({ remedy: index }), disabled: !pulse.may_write }))),
        h("li", null, h("p", null, "Keep the dates, and be as little late as can be"), button("Plan with late trains", { plan: { allow_late: true } })),
        upload.no_plan.status !== "infeasible" && h("li", null, h("p", null, "Search again, to the end"), button("Plan again", { plan: { allow_late: false } })))),
    upload.plan && !planning && h(PlanResult, { ...props, plan: upload.plan }));
}

/**
 * @param {import("../../core/ui.js").Children} button
 * @param {string} about
 */
const use = (button, about) => h("div", null, button, h("small", null, about));
