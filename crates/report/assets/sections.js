// The parts of the report around the main chart.

function answer(findings, plan, showTask) {
  const { time, simulation, metrics } = plan;
  const risky = plan.jobs.filter((job) => toneOf(job.live) !== "good").sort((one, other) => one.live - other.live);
  // Otherwise the simulation only estimates the order-kept figure a second time.
  const showsSimulated = simulation.policy !== "plan" || metrics.has_risks;
  const lastTask = (job) => job.tasks.find((task) => plan.planned[task][1] === plan.finish(job));
  const riskCells = (job) => {
    const over = job.outcome.p95 * time.perUnit - (job.deadline ?? Infinity);
    return [
      button(job.label, () => showTask(lastTask(job)), "link"),
      [h("span.meter", null, h("i", { style: { width: `${100 * job.live}%` } })), badge(toneOf(job.live), percent(job.live))],
      percent(job.kept), ...(showsSimulated ? [percent(job.outcome.on_time)] : []),
      time.moment(job.deadline), time.moment(job.outcome.p50 * time.perUnit, job.deadline), over > 0 ? `${time.span(over)} late` : "",
    ];
  };
  const assumption = { plan: "the plan's order is kept", repair: "the plan is repaired as the day goes", rule: "the most urgent task that fits starts" }[simulation.policy];
  const runs = `${counted(simulation.runs, "simulated run")} in which ${assumption}${metrics.has_risks ? ", with the problem's further risks" : ""}`;
  const headings = ["Job", "On time", "Order kept", ...(showsSimulated ? ["Simulated"] : []), "Deadline", "Likely finish", "Worst run in twenty"];
  return [
    h("section.hero", null,
      h("div.grow", null,
        h("h1", null, risky.length ? `${risky.length} of ${counted(plan.jobs.length, "job")} ${risky.length === 1 ? "is" : "are"} at risk` : "No job is at risk"),
        quiet("At risk means under 90% on time when dispatch runs the plan and repairs it.")),
      stat(percent(metrics.on_time_live), "of jobs on time"),
      stat(percent(metrics.on_time), "if the order is kept"),
      showsSimulated && stat(percent(simulation.on_time), `simulated, ${POLICY_NAMES[simulation.policy]}`),
      stat(time.moment(greatest(plan.work.map((task) => task.span[1]))), "planned end"),
      stat(plan.work.length.toLocaleString("en"), "tasks")),
    risky.length > 0 && h("div.columns", null,
      card("Jobs at risk", longTable(headings, risky, riskCells, 5), quiet(`The finishes are those of ${runs}.`)),
      adviceCard(findings, plan, showTask)),
  ];
}

const FIGURES = [
  ["on_time_live", "On time", "The share of jobs on time when dispatch runs the plan. It may err low"],
  ["on_time", "Order kept", "The same if nobody repairs the plan"],
  ["flex_i", "flex_I", "The largest total width of independent windows"],
  ["narrowest_window", "Narrowest window", "In working time"],
  ["rm1", "RM1", "The sum of all tasks' slack"],
  ["rb", "RB", "The mean room between two tasks, in percent of the horizon"],
  ["flex_seq", "flex_seq", "The pairs of tasks that are not ordered"],
  ["flex_time", "flex_time", "The horizon less the total work, as a share of that work"],
  ["makespan", "Makespan", "The last end, when every task starts as early as it can"],
  ["arcs", "Posted arcs", "What the plan adds to the problem's own links"],
];

function figureOf(metrics, key) {
  if (metrics[key] == null) return "not measured";
  if (key.startsWith("on_time")) return percent(metrics[key]);
  return (key === "flex_i" && metrics.flex_i_is_lower_bound ? "≥ " : "") + tidy(metrics[key]);
}

function figures(plan, { metrics, notes, sharing }) {
  const { time } = plan;
  const [even, max] = sharing;
  const cost = max?.total > 0 && Math.max(1 - even.total / max.total, 0);
  const resources = [...plan.simulation.resources].sort((one, other) => other.waiting - one.waiting);
  return h("div.columns", null,
    card("Metrics", table(["Metric", "Value", "Meaning"], FIGURES.map(([key, name, meaning]) => [name, h("b", null, figureOf(metrics, key)), meaning])),
      time.hasDates && quiet("Times are in minutes."), notes.map(quiet)),
    h("div.stack", null,
      card("What even windows cost",
        table(["Windows", "Total width", "Narrowest", "With no width"], sharing.map((kind) => [kind.windows, time.span(kind.total), time.span(kind.narrowest), counted(kind.shut, "task")])),
        cost !== false && quiet(`Sharing the slack evenly gives up ${(100 * cost).toFixed(1)}% of the total width.`)),
      card("Resources", longTable(["Resource", "In use", "Waiting caused"], resources, (used) => [used.name, percent(used.use), time.span(used.waiting * time.perUnit)], 10))));
}

function traceSection(plan, { steps, frames }) {
  const [chart, loads] = [new Chart(plan.time, "Earliest starts", { onView: (...view) => loads.look(...view, false) }), new Chart(plan.time, "Load")];
  const indices = new Map(plan.tasks.map((task) => [task.id, task.index]));
  const caption = h("p.caption", { "aria-live": "polite" });
  const timesAt = (count) => {
    const starts = new Map(frames.slice(0, count + 1).flatMap((frame) => frame.moved));
    return plan.tasks.map((task) => [starts.get(task.index), starts.get(task.index) + task.duration]);
  };
  const last = timesAt(steps.length);
  const range = [0, greatest(last.map(([, end]) => end), 1)];
  const show = () => {
    const count = Number(slider.value);
    const [step, times, before] = [steps[count - 1], timesAt(count), timesAt(Math.max(count - 1, 0))];
    const bar = (task) => ({
      key: task.index, start: times[task.index][0], end: times[task.index][1], label: task.id, title: () => plan.nameOf(task),
      ghost: times[task.index][0] !== before[task.index][0] && before[task.index],
      tone: times[task.index][0] !== before[task.index][0] ? "moved" : step?.peak.includes(task.id) ? "peak" : null,
    });
    const links = step ? [{ from: indices.get(step.arc.before), to: indices.get(step.arc.after), isPosted: true }] : [];
    loads.show(loadRows(plan, { times }), { range });
    chart.show(plan.jobs.map((job) => ({ label: job.label, bars: job.tasks.map((task) => bar(plan.tasks[task])) })), { range, links });
    const both = (values) => values.map((value) => (value == null ? "none" : tidy(value))).join(" and ");
    refill(caption, h("b", null, `Step ${count} of ${steps.length}. `),
      step ? `${step.peak.join(", ")} need ${step.load} of ${step.resource}. Putting ${step.pair.join(" or ")} first leaves a slack of ${both(step.slack)}${step.scores ? `, and scores ${both(step.scores)}` : ""}. Posted: ${step.arc.before} → ${step.arc.after}.` : "No arc is posted yet.",
      frames[count].flex != null && ` flex_I is ${tidy(frames[count].flex / plan.time.perUnit)}.`);
  };
  const slider = h("input.grow", { type: "range", min: 0, max: steps.length, value: 0, "aria-label": "Step", oninput: show });
  show();
  return h("section.card.paired", null, h("div.toolbar", null, slider, chart.zoomButtons()), caption, chart.element,
    legend(["peak", "● In the peak"], ["moved", "→ Moved by this arc"], ["posted", "The arc; below, the capacity"]), loads.element);
}

function changes(plan, metrics, [picture, simulation, oldMetrics]) {
  const [old, { time }] = [new Plan(picture, simulation, oldMetrics), plan];
  // The two may count from other origins, in other ticks.
  const convert = (ticks) => (ticks / old.time.perUnit + (time.hasDates ? (old.time.origin - time.origin) / MINUTE : 0)) * time.perUnit;
  const [was, is] = [old, plan].map((one) => new Map(one.work.map((task) => [task.id, task])));
  const placesOf = (task) => task.places.map((lane) => lane.name);
  const onlyIn = (names, others = []) => {
    const own = names?.filter((name) => !others.includes(name)) ?? [];
    return own.length > 3 ? counted(own.length, "unit") : own.join(", ");
  };
  const changed = [...new Set([...is.keys(), ...was.keys()])].map((id) => {
    const [before, after] = [was.get(id), is.get(id)];
    const [shift, places] = before && after ? [after.span[0] - convert(before.span[0]), [placesOf(before), placesOf(after)]] : [0, []];
    const [gains, loses] = [onlyIn(places[1], places[0]), onlyIn(places[0], places[1])];
    const what = [
      !before && "added", !after && "removed",
      Math.abs(shift) > 1e-6 && `${time.span(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}`,
      before && after && before.duration / old.time.perUnit !== after.duration / time.perUnit && `takes ${time.span(after.duration)}`,
      gains && `gains ${gains}`, loses && `loses ${loses}`,
    ].filter(Boolean).join("; ");
    return { id, what, before, after };
  }).filter((change) => change.what);
  const ids = new Set(changed.map((change) => change.id));
  const arcsOf = (one) => new Set(one.tasks.flatMap((task) => task.waits.filter((wait) => wait.posted).map((wait) => `${one.tasks[wait.tasks[0]].id} → ${task.id}`)));
  const [oldArcs, arcs] = [arcsOf(old), arcsOf(plan)];
  const arcChanges = [...[...arcs].filter((arc) => !oldArcs.has(arc)).map((arc) => [arc, "added"]), ...[...oldArcs].filter((arc) => !arcs.has(arc)).map((arc) => [arc, "removed"])];
  const [offset, ratio] = [convert(0), time.perUnit / old.time.perUnit];
  const charts = [
    new Chart(old.time, "The earlier plan", { onView: (from, length) => charts[1].look(convert(from), length * ratio, false) }),
    new Chart(time, "This plan", { onView: (from, length) => charts[0].look((from - offset) / ratio, length / ratio, false) }),
  ];
  [old, plan].forEach((one, side) => {
    const rows = jobRows(one, plainScene(one));
    rows.flatMap((row) => row.bars).forEach((bar) => ids.has(one.tasks[bar.key].id) && (bar.tone ??= "moved"));
    charts[side].show(rows, { range: one.range });
  });
  charts[1].fit();
  const chances = new Map(old.jobs.map((job) => [job.id, job.live]));
  const gain = (job) => Math.abs(job.live - chances.get(job.id));
  const jobs = plan.jobs.filter((job) => gain(job) >= 0.01).sort((one, other) => gain(other) - gain(one));
  return [
    h("section.hero", null, h("h1.grow", null, `${counted(changed.length, "task")} and ${counted(arcChanges.length, "arc")} changed`),
      stat(`${percent(oldMetrics.on_time_live)} → ${percent(metrics.on_time_live)}`, "of jobs on time"), charts[1].zoomButtons()),
    h("div.columns.even.paired", null, card("The earlier plan", charts[0].element), card("This plan", charts[1].element, legend(["moved", "→ Changed"]))),
    h("div.columns", null,
      card("Tasks", longTable(["Task", "Earlier start", "Start now", "Change"], changed, ({ id, before, after, what }) => [id, before && old.time.moment(before.span[0]), after && time.moment(after.span[0]), what])),
      h("div.stack", null,
        card("Metrics", table(["Metric", "Earlier", "Now"], FIGURES.map(([key, name]) => [name, figureOf(oldMetrics, key), figureOf(metrics, key)]))),
        card("Jobs on time", longTable(["Job", "Earlier", "Now"], jobs, (job) => [job.label, percent(chances.get(job.id)), percent(job.live)], 10)),
        card("Posted arcs", longTable(["Arc", "Change"], arcChanges, (cells) => cells, 10)))),
  ];
}

/** A page for each person and day. Without people, one for each unit. */
function daySheets(plan) {
  const { time } = plan;
  const lanes = plan.lanes.filter((lane) => lane.person === plan.lanes.some(({ person }) => person));
  // Nobody waits for a job to open, only for what that waits for.
  const awaited = (task) => task.waits.filter((wait) => !wait.by_roster).map((wait) => plan.tasks[wait.tasks[0]])
    .flatMap((other) => (other.role === "opens" ? awaited(other) : other));
  const isThere = (lane, task, [from, to]) => {
    const stints = plan.stintsOf(lane, task);
    return !stints.length || stints.some(([start, end]) => start < to && end > from);
  };
  const sheetsOf = (lane) => {
    const days = new Map();
    const parts = lane.tasks.map((index) => plan.tasks[index]).flatMap((task) => {
      const stints = plan.stintsOf(lane, task);
      return (stints.length ? stints : plan.worked(task, plan.planned)).map((part) => ({ task, part }));
    });
    for (const entry of parts.sort((one, other) => one.part[0] - other.part[0])) {
      days.set(time.day(entry.part[0]), days.get(time.day(entry.part[0])) ?? []).get(time.day(entry.part[0])).push(entry);
    }
    const cells = ({ task, part }) => [
      "☐", `${time.clock(part[0])} – ${time.moment(part[1], part[0])}`, [h("b", null, task.role === "work" ? plan.nameOf(task) : task.id), part[0] > task.span[0] && " (continued)"],
      task.role === "work" && `${time.moment(task.window[0], part[0])} – ${time.moment(task.window[1], part[0])}`,
      task.places.filter((other) => other !== lane && isThere(other, task, part)).map((other) => other.name).join(", "),
      awaited(task).map((other) => plan.nameOf(other)).join(", "),
    ];
    return [...days].map(([day, entries]) => h("section.card.sheet", null, h("h2", null, lane.name, h("span", null, [day, plan.name].filter(Boolean).join(" · "))),
      table(["Done", "At the earliest", "Task", "Start window", "With", "Wait for"], entries.map(cells))));
  };
  if (!lanes.length) return quiet("No task needs a person or a unit.");
  const pages = h("div.stack");
  const show = () => refill(pages, (who.value === "all" ? lanes : [lanes[who.value]]).map(sheetsOf));
  const who = h("select", { "aria-label": "Whose sheets", onchange: show }, options([...lanes.map((lane, index) => [index, lane.name]), ["all", "Everyone"]]));
  show();
  return [h("div.toolbar.screen", null, who, button("Print", () => print(), "primary")), pages];
}
