// A plan as the rows of a chart. A `scene` has `times`, `delays`, the filters `matches(task)` and `keeps(job)`,
// and the `lanes` and `resources` that a search names, if it does.

const plainScene = (plan) => ({ times: plan.planned, delays: new Map(), matches: () => true, keeps: () => true });
/** No chance is measured with a tried delay, so beside one it is grey. */
const chanceBadge = (chance, scene) => ({ tone: scene.delays.size ? "stale" : toneOf(chance), text: percent(chance) });
const POLICY_NAMES = { plan: "order kept", repair: "with repair", rule: "by the rule" };

function barOf(plan, task, scene, label) {
  const [[start, end], planned] = [plan.span(task, scene.times), plan.span(task, plan.planned)];
  const [isWork, hasMoved] = [task.role === "work", plan.hasMoved(task, scene.times)];
  const miss = isWork && dateMiss(plan, task, scene.times);
  return {
    key: task.index, start, end, label, isWork: plan.takesDelay(task), place: planned,
    tone: miss ? "late" : hasMoved ? "moved" : task.progress === "finished" ? "done" : isWork ? null : "hold",
    ghost: hasMoved && planned,
    isDim: !scene.matches(task),
    title: () => [task.name, plan.time.between(start, end), miss && missText(plan, miss).replaceAll("`", "")].filter(Boolean).join("\n"),
    pauses: () => gapsBetween(plan.worked(task, scene.times), start, end),
  };
}

const isWanted = (row) => row.bars.some((bar) => !bar.isDim);

/** The times at which nothing that a job needs is on duty. */
function closedHours(plan, job, from, to) {
  const numbers = new Set(job.tasks.map((task) => plan.tasks[task]).filter((task) => task.duration).map((task) => task.calendar));
  if (numbers.has(null) || !numbers.size) return [];
  const periods = [...numbers].flatMap((number) => plan.calendar(number).open(from, to)).sort(([one], [other]) => one - other);
  const gaps = [];
  for (const [opens, closes] of [...periods, [to, to]]) {
    if (opens > from) gaps.push([from, opens]);
    from = Math.max(from, closes);
  }
  return gaps;
}

function jobRow(plan, job, scene) {
  const tasks = job.tasks.map((task) => plan.tasks[task]);
  const bar = (task) => Object.assign(barOf(plan, task, scene, task.short_name), { window: !task.progress && [task.span[0], task.window[1]] });
  const [miss] = missesOf(plan, job, scene.times);
  const spare = -plan.lateness(job, scene.times);
  const room = spare === Infinity ? "no deadline" : `${plan.time.span(spare)} to ${job.deadline_picked ? "picked deadline" : "spare"}`;
  const lags = toneOf(job.live) !== "good" && lagsText(job);
  return {
    label: job.label, deadline: job.deadline, isPicked: job.deadline_picked,
    milestones: [...new Set(tasks.map((task) => task.promise).filter((date) => date != null && date < job.deadline))],
    badge: miss ? { tone: "bad", text: "late" } : chanceBadge(job.live, scene),
    note: miss ? `by ${plan.time.span(miss.by)}` : room,
    remark: miss ? { tone: "bad", text: missText(plan, miss) } : lags && { tone: "note", text: lags },
    closed: (from, to) => closedHours(plan, job, from, to),
    bars: tasks.map(bar),
  };
}

const jobRows = (plan, scene) => plan.jobsByStart.filter(scene.keeps).map((job) => jobRow(plan, job, scene)).filter(isWanted);

function laneRows(plan, scene) {
  const isNamed = (lane) => scene.lanes?.has(lane) ?? (!scene.resources || lane.resources.some((resource) => scene.resources.has(resource)));
  const rows = plan.lanes.filter(isNamed).map((lane) => ({
    label: lane.name,
    note: lane.person && hoursText(plan, hoursOf(plan, lane)),
    closed: plan.calendar(lane.calendar).closed.bind(plan.calendar(lane.calendar)),
    bars: lane.tasks.map((index) => {
      const task = plan.tasks[index];
      const bar = barOf(plan, task, scene, task.name);
      bar.isDim ||= task.job != null && !scene.keeps(plan.jobs[task.job]);
      const stints = plan.stintsOf(lane, task);
      // Whoever has all of a task moves with it. Of a shared task, only the planned parts are known.
      const movesAlong = bar.ghost && task.stints.every(({ crew }) => crew.some((number) => plan.lanes[number] === lane));
      if (stints.length && !movesAlong) {
        const [start, end] = [stints[0][0], stints.at(-1)[1]];
        const title = () => [task.name, ...stints.map((stint) => plan.time.between(...stint))].join("\n");
        // Only the stint that ends a task has the end that a delay drags.
        const isWork = bar.isWork && end === bar.end;
        Object.assign(bar, { start, end, title, isWork, pauses: () => gapsBetween(stints, start, end) });
      }
      return Object.assign(bar, { place: [bar.start, bar.end], ghost: null });
    }),
  }));
  // Idle people come last, so that the chart does not open on them.
  const idle = rows.filter((row) => !row.bars.length && (scene.lanes || scene.resources || !scene.isNarrowed));
  return [...rows.filter(isWanted), ...idle];
}

function spreadRows(plan, scene) {
  const jobs = plan.jobsByStart.filter((job) => scene.keeps(job) && job.tasks.some((task) => scene.matches(plan.tasks[task])));
  return jobs.map(({ label, deadline, deadline_picked, kept, outcome }) => ({
    label, deadline, isPicked: deadline_picked, note: POLICY_NAMES[plan.simulation.policy],
    badge: chanceBadge(showsSimulated(plan) ? outcome.on_time : kept, scene),
    spread: ["p05", "p20", "p50", "p80", "p95"].map((level) => outcome[level] * plan.time.perUnit),
  }));
}
