// A plan as the rows of a chart. A `scene` has `times`, `delays`, and the filters `matches(task)` and `keeps(job)`.

const plainScene = (plan) => ({ times: plan.planned, delays: new Map(), matches: () => true, keeps: () => true });
const chanceBadge = (chance) => ({ tone: toneOf(chance), text: percent(chance) });
const POLICY_NAMES = { plan: "order kept", repair: "with repair", rule: "by the rule" };

function barOf(plan, task, scene, label) {
  const [[start, end], planned] = [plan.span(task, scene.times), plan.span(task, plan.planned)];
  const [isWork, hasMoved] = [task.role === "work", plan.hasMoved(task, scene.times)];
  return {
    key: task.index, start, end, label, isWork, place: planned,
    tone: isWork && end > (task.promise ?? Infinity) ? "late" : hasMoved ? "moved" : isWork ? null : "hold",
    ghost: hasMoved && planned,
    isDim: !scene.matches(task),
    title: () => `${isWork ? plan.nameOf(task) : task.id}\n${plan.time.between(start, end)}`,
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

function jobRows(plan, scene) {
  const bar = (job, task) => Object.assign(barOf(plan, task, scene, shortName(task, job.id)), { window: task.window });
  return plan.jobs.filter(scene.keeps).map((job) => {
    const late = plan.lateness(job, scene.times);
    return {
      label: job.label, deadline: job.deadline,
      badge: late > 0 ? { tone: "bad", text: "late" } : chanceBadge(job.live),
      note: late === -Infinity ? "no deadline" : late > 0 ? `by ${plan.time.span(late)}` : `${plan.time.span(-late)} to spare`,
      closed: (from, to) => closedHours(plan, job, from, to),
      bars: job.tasks.map((task) => bar(job, plan.tasks[task])),
    };
  }).filter(isWanted);
}

function laneRows(plan, scene) {
  return plan.lanes.map((lane) => ({
    label: lane.name,
    closed: plan.calendar(lane.calendar).closed.bind(plan.calendar(lane.calendar)),
    bars: lane.tasks.map((index) => {
      const task = plan.tasks[index];
      const bar = barOf(plan, task, scene, task.name ? `${plan.jobs[task.job].label} ${task.name}` : task.id);
      bar.isDim ||= task.job != null && !scene.keeps(plan.jobs[task.job]);
      const stints = plan.stintsOf(lane, task);
      if (stints.length) {
        const [start, end] = [stints[0][0], stints.at(-1)[1]];
        const title = () => [task.role === "work" ? plan.nameOf(task) : task.id, ...stints.map((stint) => plan.time.between(...stint))].join("\n");
        // Only the stint that ends a task has the end that a delay drags.
        const isWork = bar.isWork && end === bar.end;
        Object.assign(bar, { start, end, title, isWork, pauses: () => gapsBetween(stints, start, end) });
      }
      return Object.assign(bar, { place: [bar.start, bar.end], ghost: null });
    }),
  })).filter(isWanted);
}

/** Periods with units, as the times at which their sum changes. */
function profile(periods) {
  const changes = periods.flatMap(([from, to, units]) => [[from, units], [to, -units]]).sort(([one], [other]) => one - other);
  const points = [];
  let sum = 0;
  for (const [at, change] of changes) {
    if (points.at(-1)?.[0] === at) points.pop();
    points.push([at, (sum += change)]);
  }
  return points;
}

function loadRows(plan, scene) {
  const onDuty = (calendar, span, units) => plan.calendar(calendar).open(...span).map((period) => [...period, units]);
  const taken = plan.resources.map(() => []);
  for (const task of plan.tasks) {
    for (const [resource, units, calendar] of task.uses) taken[resource].push(...onDuty(calendar, plan.span(task, scene.times), units));
    for (const [resource, units] of task.staff) taken[resource].push(...plan.worked(task, scene.times).map((period) => [...period, units]));
  }
  const horizon = [plan.range[0], greatest(scene.times.map(([, end]) => end), plan.range[1])];
  return plan.resources.flatMap(({ name, layers }, index) => {
    if (!taken[index].length) return [];
    const [used, capacity] = [profile(taken[index]), profile(layers.flatMap(([units, calendar]) => onDuty(calendar, horizon, units)))];
    const [peak, most] = [used, capacity].map((points) => greatest(points.map(([, units]) => units), 0));
    return { label: name, note: `${peak > most ? "! " : ""}peak ${peak} of ${most}`, load: { used, capacity, most: Math.max(peak, most, 1) } };
  });
}

function spreadRows(plan, scene) {
  const jobs = plan.jobs.filter((job) => scene.keeps(job) && job.tasks.some((task) => scene.matches(plan.tasks[task])));
  return jobs.map(({ label, deadline, outcome }) => ({
    label, deadline, badge: chanceBadge(outcome.on_time), note: POLICY_NAMES[plan.simulation.policy],
    spread: ["p05", "p20", "p50", "p80", "p95"].map((level) => outcome[level] * plan.time.perUnit),
  }));
}
