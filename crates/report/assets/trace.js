// The part "Trace": a method's arcs one by one, and last the plan that chaining made of them.

/** More arrows than these hide the bars. */
const MOST_ARROWS = 100;

class TracePlayer {
  /**
   * @param {Plan} plan
   * @param {Replay} replay
   */
  constructor(plan, { steps, frames }) {
    this.plan = plan;
    this.steps = steps;
    this.frames = frames;
    this.tasks = byId(plan.tasks);
    /** The position after the last step, which shows the saved plan. */
    this.chained = steps.length + 1;
    this.chaining = chainingOf(plan, steps.map((step) => this.arcOf(step)));
    /** @type {Period} */
    this.range = [plan.range[0], greatest([...this.timesAt(steps.length), ...plan.planned].map(([, end]) => end), plan.range[0] + 1)];
    this.chart = new Chart(plan.time, "Earliest starts", { onView: (from, length) => this.loads.look(from, length, false) });
    /** @type {Chart} */
    this.loads = new Chart(plan.time, "Load", { onView: (from, length) => this.chart.look(from, length, false) });
    // Each moves the other, so both need their range before either is shown.
    this.chart.range = this.loads.range = this.range;
    this.caption = h("p.caption", { "aria-live": "polite" });
    this.outcome = h("div");
    this.slider = h("input.grow", { type: "range", min: 0, max: this.chained, value: 0, "aria-label": "Step", oninput: () => this.show() });
    this.back = [button("First", () => this.go(0)), button("Previous", () => this.go(this.position - 1))];
    this.forward = [button("Next", () => this.go(this.position + 1)), button("Chaining", () => this.go(this.chained))];
  }

  get position() {
    return Number(this.slider.value);
  }

  /** @param {number} position */
  go(position) {
    this.slider.value = String(position);
    this.show();
  }

  /**
   * The program has checked that each step's arc is of this plan.
   * @param {TraceStep} step
   */
  arcOf({ arc }) {
    return /** @type {[Task, Task]} */ ([this.tasks.get(arc.before), this.tasks.get(arc.after)]);
  }

  /**
   * @param {number} position
   * @returns {Period[]}
   */
  timesAt(position) {
    // A copy, so that the load is drawn as in the other steps, without the people.
    if (position === this.chained) return [...this.plan.planned];
    const starts = new Map(this.frames.slice(0, position + 1).flatMap((frame) => frame.moved));
    return this.plan.tasks.map((task) => {
      const [start, calendar] = [starts.get(task.index) ?? 0, this.plan.calendar(task.calendar)];
      return [start, task.duration ? calendar.firstWith(calendar.workedBy(start) + task.duration) : start];
    });
  }

  /** @param {number} position */
  flexAt(position) {
    const { flex } = this.frames[position];
    return flex == null ? null : tidy(flex / this.plan.time.perUnit);
  }

  /** @param {number} position */
  stepCaption(position) {
    const [step, flex, { time }] = [this.steps[position - 1], this.flexAt(position), this.plan];
    const heading = h("b", null, `Step ${position} of ${this.steps.length}. `);
    const flexText = flex !== null && ` flex_I is ${flex}.`;
    if (!step) return [heading, "No arc is posted yet.", flexText];
    /** @param {string} id */
    const named = (id) => `“${this.tasks.get(id)?.name ?? id}”`;
    const slack = step.slack.map((left) => time.span(left * time.perUnit)).join(" and ");
    const scores = step.scores ? `, and scores ${step.scores.map((score) => (score == null ? "none" : tidy(score))).join(" and ")}` : "";
    return [
      heading,
      `${step.peak.map(named).join(", ")} need ${step.load} of ${step.resource}. `,
      `Putting ${step.pair.map(named).join(" or ")} first leaves a slack of ${slack}${scores}. `,
      `Posted: ${named(step.arc.before)} → ${named(step.arc.after)}.`,
      flexText,
    ];
  }

  /** @param {number} moved The number of tasks whose start chaining changed. */
  chainingCaption(moved) {
    const { kept, added, dropped } = this.chaining;
    const [before, after] = [this.flexAt(this.steps.length), figureOf(this.plan.metrics, "flex_i")];
    return [
      h("b", null, "After chaining. "),
      "The steps make only the earliest starts safe, so chaining passes each unit from task to task. ",
      `It kept ${counted(kept, "arc")}, dropped ${dropped.length} and added ${added.length}, which moves ${counted(moved, "task")}. `,
      before === null ? `flex_I is ${after}.` : `flex_I goes from ${before} to ${after}.`,
    ];
  }

  show() {
    const { plan, position, range } = this;
    const [step, times, before] = [this.steps[position - 1], this.timesAt(position), this.timesAt(Math.max(position - 1, 0))];
    const isChained = position === this.chained;
    /** @param {Task} task */
    const hasMoved = (task) => times[task.index][0] !== before[task.index][0];
    /**
     * @param {Task} task
     * @returns {Bar}
     */
    const barOf = (task) => ({
      key: task.index, start: times[task.index][0], end: times[task.index][1], label: task.short_name, title: () => task.name,
      ghost: hasMoved(task) && before[task.index],
      tone: hasMoved(task) ? "moved" : step?.peak.includes(task.id) ? "peak" : null,
    });
    const rows = plan.jobsByStart.map((job) => ({ label: job.label, bars: job.tasks.map((task) => barOf(plan.tasks[task])) }));
    const loads = loadRows(plan, { ...plainScene(plan), times }).map((row) => ({ ...row, badge: undefined }));
    const stepArcs = step ? [this.arcOf(step)] : [];
    const arcs = isChained ? this.chaining.added.slice(0, MOST_ARROWS).map(({ arc }) => arc) : stepArcs;
    const links = arcs.map(([from, to]) => ({ from: from.index, to: to.index, isPosted: true }));
    const nameWidth = widestName([...rows, ...loads]);
    // The step's own resource comes first, where it is seen without scrolling.
    loads.sort((one, other) => Number(other.label === step?.resource) - Number(one.label === step?.resource));
    this.loads.show(loads, { range, nameWidth });
    this.chart.show(rows, { range, links, nameWidth });
    for (const task of stepArcs.flat()) this.chart.reveal(task.index);
    for (const control of this.back) control.disabled = position === 0;
    for (const control of this.forward) control.disabled = isChained;
    refill(this.caption, isChained ? this.chainingCaption(plan.work.filter(hasMoved).length) : this.stepCaption(position));
    refill(this.outcome, isChained && chainingTable(this.chaining));
  }
}

/**
 * @param {Plan} plan
 * @param {Replay} replay
 */
function traceSection(plan, replay) {
  const player = new TracePlayer(plan, replay);
  player.show();
  player.chart.open(openingLength(plan));
  return h("section.card.paired", null,
    h("div.toolbar.screen", null, h("span.group", null, player.back, player.forward), player.slider, player.chart.zoomButtons()),
    player.caption,
    player.chart.element,
    legend(["peak", "● In the peak"], ["moved", "→ Moved by this step"], ["posted", "New arc; below, the capacity"], ["full", "None free"]),
    player.loads.element,
    player.outcome);
}
