// The part "Changes": two plans side by side, which scroll and zoom as one, and lists of what differs.

const FIRST_CHANGES = 10;
const FIRST_TASK_CHANGES = 20;

/**
 * A row for every job of either plan on both sides, each as high as its twin.
 * @param {Changes} changes
 * @returns {Row[][]}
 */
function pairedRows(changes) {
  const { old, plan } = changes;
  const changed = new Set(changes.tasks.flatMap(({ before, after }) => [before, after]));
  /**
   * @param {Plan} side
   * @param {Job | undefined} job
   * @param {Job | undefined} twin
   * @returns {Row}
   */
  const rowOf = (side, job, twin) => {
    if (!job) return { label: twin?.label ?? "", note: "not in this plan", bars: [] };
    const row = jobRow(side, job, plainScene(side));
    for (const bar of row.bars) {
      if (!twin || changed.has(side.tasks[bar.key])) bar.tone ??= "moved";
    }
    return row;
  };
  const jobs = [
    ...plan.jobs.map((job) => ({ id: job.id, start: least(job.tasks.map((task) => plan.planned[task][0])) })),
    ...changes.removedJobs.map((job) => ({ id: job.id, start: changes.toNew(least(job.tasks.map((task) => old.planned[task][0]))) })),
  ];
  const pairs = jobs.sort((one, other) => one.start - other.start).map(({ id }) => {
    const [before, after] = [changes.oldJobs.get(id), changes.newJobs.get(id)];
    const pair = [rowOf(old, before, after), rowOf(plan, after, before)];
    const minHeight = greatest(pair.map(pack));
    return pair.map((row) => ({ ...row, minHeight }));
  });
  return [pairs.map((pair) => pair[0]), pairs.map((pair) => pair[1])];
}

/**
 * The earlier plan's chart, and this plan's.
 * @param {Changes} changes
 * @returns {Chart[]}
 */
function pairedCharts(changes) {
  const { old, plan, ratio } = changes;
  const earlier = new Chart(old.time, "The earlier plan", {
    onView: (from, length) => later.look(changes.toNew(from), length * ratio, false),
    onScroll: (top) => (later.port.scrollTop = top),
  });
  /** @type {Chart} */
  const later = new Chart(plan.time, "This plan", {
    onView: (from, length) => earlier.look(changes.toOld(from), length / ratio, false),
    onScroll: (top) => (earlier.port.scrollTop = top),
  });
  const [from, to] = [Math.min(changes.toNew(old.range[0]), plan.range[0]), Math.max(changes.toNew(old.range[1]), plan.range[1])];
  const [oldRows, rows] = pairedRows(changes);
  const nameWidth = widestName([...oldRows, ...rows]);
  earlier.show(oldRows, { range: [changes.toOld(from), changes.toOld(to)], nameWidth });
  later.show(rows, { range: [from, to], nameWidth });
  later.open(openingLength(plan));
  return [earlier, later];
}

/** @param {Changes} changes */
function changesHeadline({ addedJobs, removedJobs, dates, tasks, crews, arcs }) {
  const parts = [
    addedJobs.length > 0 && `${counted(addedJobs.length, "job")} added`,
    removedJobs.length > 0 && `${counted(removedJobs.length, "job")} removed`,
    dates.length > 0 && `${counted(dates.length, "date")} changed`,
    tasks.length > 0 && `${counted(tasks.length, "task")} changed`,
  ].filter(Boolean);
  if (parts.length > 0) return parts.join(", ");
  if (crews.length > 0) return `Only the people of ${counted(crews.length, "task")} changed`;
  return arcs.length > 0 ? `Only ${counted(arcs.length, "arc")} changed` : "Nothing changed";
}

/** @param {Changes} changes */
function jobsCard({ old, plan, addedJobs, removedJobs }) {
  const entries = [...addedJobs.map((job) => ({ job, side: plan })), ...removedJobs.map((job) => ({ job, side: old }))];
  if (!entries.length) return null;
  return card("Jobs added and removed", longTable(["Job", "Change", "Tasks", "Deadline", "On time, with repair"], entries, ({ job, side }) => [
    job.label,
    side === plan ? "added" : "removed",
    job.tasks.length,
    job.deadline == null ? "none" : `${side.time.moment(job.deadline)}${job.deadline_picked ? " (picked)" : ""}`,
    percent(job.live),
  ], FIRST_CHANGES));
}

/** @param {Changes} changes */
function datesCard({ plan: { time }, dates }) {
  if (!dates.length) return null;
  /** @param {number | null} date */
  const shown = (date) => (date === null ? "none" : time.moment(date));
  return card("Dates", longTable(["Of", "Date", "Earlier", "Now", "Change"], dates, ({ name, kind, before, after }) => [
    name, kind, shown(before), shown(after),
    before !== null && after !== null && `${time.span(Math.abs(after - before))} ${after > before ? "later" : "earlier"}`,
  ], FIRST_CHANGES));
}

/**
 * @param {Changes} changes
 * @param {Chart[]} charts
 */
function tasksCard({ old, plan, tasks }, [earlier, later]) {
  /** @param {TaskChange} change */
  const reveal = ({ before, after }) => {
    earlier.selected = before?.index ?? null;
    later.selected = after?.index ?? null;
    const chart = after ? later : earlier;
    chart.reveal(chart.selected);
    chart.element.scrollIntoView({ block: "nearest" });
    earlier.redraw();
    later.redraw();
  };
  /** @param {TaskChange} change */
  const cells = (change) => [
    change.after?.role === "opens" ? change.name : button(change.name, () => reveal(change), "link"),
    change.before && h("span.whole", null, old.time.moment(change.before.span[0])),
    change.after && h("span.whole", null, plan.time.moment(change.after.span[0])),
    change.what,
  ];
  return card("Tasks", tasks.length ? longTable(["Task", "Earlier start", "Start now", "Change"], tasks, cells, FIRST_TASK_CHANGES) : quiet("The jobs that both plans have keep their tasks and times."));
}

/** @param {Changes} changes */
function chancesCard({ plan, oldJobs }) {
  const jobs = plan.jobs.map((job) => ({ job, before: oldJobs.get(job.id)?.live ?? job.live })).filter(({ job, before }) => percent(before) !== percent(job.live));
  if (!jobs.length) return null;
  jobs.sort((one, other) => Math.abs(other.job.live - other.before) - Math.abs(one.job.live - one.before));
  return card("Jobs on time, with repair", longTable(["Job", "Earlier", "Now"], jobs, ({ job, before }) => [
    `${job.label}${job.deadline_picked ? " (picked deadline)" : ""}`, percent(before), percent(job.live),
  ], FIRST_CHANGES));
}

/**
 * @param {Plan} plan
 * @param {Plan} old
 */
function comparisonSection(plan, old) {
  const changes = new Changes(old, plan);
  const [earlier, later] = pairedCharts(changes);
  const figures = FIGURES.map(([key, name]) => [name, figureOf(old.metrics, key), figureOf(plan.metrics, key)]);
  return [
    h("section.hero", null,
      h("h1.grow", null, changesHeadline(changes)),
      stat(`${percent(old.metrics.on_time_live)} → ${percent(plan.metrics.on_time_live)}`, "of jobs on time, with repair"),
      h("div.screen", null, later.zoomButtons())),
    h("div.columns.even.paired", null, card("The earlier plan", earlier.element), card("This plan", later.element, legend(["moved", "→ Changed"]))),
    h("div.columns", null,
      h("div.stack", null,
        jobsCard(changes),
        datesCard(changes),
        tasksCard(changes, [earlier, later]),
        changes.crews.length > 0 && card("Same time, other people", longTable(["Task", "Change"], changes.crews, ({ name, what }) => [name, what], FIRST_CHANGES))),
      h("div.stack", null,
        card("Metrics", table(["Metric", "Earlier", "Now"], figures)),
        chancesCard(changes),
        changes.arcs.length > 0 && card("Posted arcs", longTable(["Arc", "Change"], changes.arcs, (cells) => cells, FIRST_CHANGES)))),
  ];
}
