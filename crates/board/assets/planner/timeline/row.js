// One train's row: its name and standing, its stay, its tasks and its departure.

import { badge, h, useMemo } from "../../core/ui.js";
import { jobTitle, standing, unitTitle } from "../../core/words.js";
import { draftMark } from "../depot/drafted.js";
import { stopOf } from "./layout.js";
import { isInView, leftOf, placeOf } from "./view.js";

/** @import { Job, Task } from "../../core/api.js" */
/** @import { Time } from "../../core/time.js" */
/** @import { Bar, Handle, Row } from "./layout.js" */
/** @import { Move } from "./moving.js" */
/** @import { Stretch } from "./view.js" */

/**
 * @typedef {object} Props
 * @property {Time} time
 * @property {Stretch} stretch
 * @property {Row} row
 * @property {Map<string, Handle>} handles
 * @property {boolean} isDrafted
 * @property {string | null} tabStop The stop that Tab reaches, if it is in this row.
 * @property {Move | null} move If it is in this row.
 */

/** Each has a sign as well as a colour. */
export const STATES = {
  waiting: { sign: "", text: "waiting" },
  running: { sign: "►", text: "under way" },
  paused: { sign: "‖", text: "paused" },
  finished: { sign: "✓", text: "done" },
  late: { sign: "!", text: "ends after the departure" },
};

/** From this share of the stretch on, a move's time is shown to its left. */
const RIGHT_PART = 0.8;

/**
 * @param {Bar} bar
 * @param {Job} job
 * @returns {keyof typeof STATES}
 */
function stateOf({ task, end }, { deadline }) {
  if (task.status === "finished") return "finished";
  if (task.status === "suspended" || task.paused) return "paused";
  if (task.status === "running") return "running";
  return deadline !== null && end > deadline ? "late" : "waiting";
}

/**
 * @param {Props} props
 * @param {string} stop
 * @param {string} label
 */
function stopProps({ handles, tabStop, move }, stop, label) {
  const classes = [handles.has(stop) && "movable", move?.handle.stop === stop && "moving"];
  return { key: stop, "data-stop": stop, tabIndex: stop === tabStop ? 0 : -1, "aria-label": label, title: move ? undefined : label, class: classes.filter(Boolean).join(" ") };
}

/**
 * @param {Time} time
 * @param {Bar} bar
 * @param {string} state
 */
function barLabel(time, { task, start, end, ghost }, state) {
  return [
    `${task.title} of ${task.job_title}`,
    time.between(start, end),
    state,
    task.pin != null && "pinned",
    task.held_until != null && `held until ${time.moment(task.held_until, start)}`,
    ghost && `without the draft ${time.between(...ghost)}`,
    ...task.assigned.map(unitTitle),
  ].filter(Boolean).join(", ");
}

/**
 * @param {Props} props
 * @param {Bar} bar
 */
function barParts(props, bar) {
  const { time, stretch, row, move } = props;
  const { stop, task, lane } = bar;
  const shift = move?.handle.stop === stop ? move.to - bar.start : 0;
  const ghost = bar.ghost ?? (shift ? /** @type {const} */ ([bar.start, bar.end]) : null);
  const state = stateOf({ ...bar, end: bar.end + shift }, row.job);
  const { sign, text } = STATES[state];
  const isHeld = task.status === "waiting" && task.held_until != null && isInView(stretch, task.held_until);
  return h("div.lane", { key: stop, style: { "--lane": lane } },
    ghost && isInView(stretch, ghost[0], ghost[1]) && h("i.was", { style: placeOf(stretch, ghost[0], ghost[1]) }),
    h(`button.task.${state}`, { ...stopProps(props, stop, barLabel(time, bar, text)), style: placeOf(stretch, bar.start + shift, bar.end + shift) },
      h("span", null, sign && h("b", null, sign), task.title)),
    isHeld && h("i.held", { style: { left: leftOf(stretch, task.held_until ?? 0) } }),
    task.pin != null && task.status === "waiting" && isInView(stretch, bar.start + shift) && h("i.pin", { style: { left: leftOf(stretch, bar.start + shift) } }));
}

/** @param {Props} props */
function departureParts(props) {
  const { time, stretch, move, row: { job, live } } = props;
  const stop = stopOf("departure", job.id);
  const at = move?.handle.stop === stop ? move.to : job.deadline;
  const was = live?.deadline ?? job.deadline;
  const label = `Departure of ${jobTitle(job)}, ${time.moment(job.deadline)}${was === job.deadline ? "" : `, without the draft ${time.moment(was)}`}`;
  return [
    was !== null && was !== at && isInView(stretch, was) && h("i.departed", { key: "was", style: { left: leftOf(stretch, was) } }),
    at !== null && isInView(stretch, at) && h("button.departure", { ...stopProps(props, stop, label), style: { left: leftOf(stretch, at) } }),
  ];
}

/**
 * @param {Props} props
 * @param {Move} move
 */
function moveTime({ time, stretch, row }, { handle, to, stage }) {
  const lane = row.bars.find(({ stop }) => stop === handle.stop)?.lane ?? 0;
  const side = to > stretch.from + RIGHT_PART * stretch.span ? "leftwards" : "";
  const note = stage === "sent" || stage === "taken" ? "working it out…" : `${to < handle.at ? "−" : "+"}${time.span(Math.abs(to - handle.at))}`;
  return h("span.move-time", { class: side, style: { left: leftOf(stretch, Math.max(to, stretch.from)), "--lane": lane } },
    time.moment(to), h("small", null, note));
}

/** @param {Props} props */
function draw(props) {
  const { time, stretch, row: { job, live, bars, lanes, nearest }, isDrafted, tabStop, move } = props;
  const stop = stopOf("train", job.id);
  const [arrival, leaving] = [job.release ?? stretch.from, job.deadline ?? job.finish ?? Infinity];
  const [[tone, text], before] = [standing(time, job), live && standing(time, live)];
  return h("li.train", { "data-job": job.id, style: { "--lanes": lanes } },
    h("div.train-head", null,
      h("button.link", { "data-stop": stop, tabIndex: stop === tabStop ? 0 : -1 }, jobTitle(job)),
      badge(tone, text),
      isDrafted && draftMark(),
      before && before[0] !== tone && h("small", null, `was ${before[1]}`)),
    h("div.track", null,
      !job.cancelled && isInView(stretch, arrival, leaving) && h("i.stay", { class: job.release !== null && arrival >= stretch.from ? "arrives" : "", style: placeOf(stretch, arrival, leaving) }),
      h("div", null, bars.map((bar) => barParts(props, bar))),
      departureParts(props),
      nearest !== undefined && h("button.link.elsewhere", { class: nearest > stretch.from ? "later" : "earlier", "data-show": nearest, tabIndex: tabStop ? 0 : -1 }, `Work from ${time.moment(nearest)}`),
      move && moveTime(props, move)));
}

/**
 * Preact skips an element that it has drawn before, so a drag redraws only its own row.
 * @param {Props} props
 */
export const TrainRow = (props) => useMemo(() => draw(props), Object.values(props));
