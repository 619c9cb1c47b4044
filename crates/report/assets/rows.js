// A plan as the rows of a chart. A `scene` has `times`, `delays`, and the filters `matches(task)` and `keeps(job)`.

const plainScene = (plan) => ({ times: plan.planned, delays: new Map(), matches: () => true, keeps: () => true });
const chanceBadge = ({ on_time }) => ({ tone: toneOf(on_time), text: percent(on_time) });

function barOf(plan, task, scene, label) {
  const [[start, end], planned] = [plan.span(task, scene.times), plan.span(task, plan.planned)];
  const [isWork, hasMoved] = [task.role === "work", start !== planned[0] || end !== planned[1]];
  return {
    key: task.index, start, end, label, isWork, place: planned,
    tone: isWork && end > (task.promise ?? Infinity) ? "late" : hasMoved ? "moved" : isWork ? null : "hold",
    ghost: hasMoved && planned,
    isDim: !scene.matches(task),
    title: () => `${isWork ? plan.nameOf(task) : task.id}\n${plan.time.between(start, end)}`,
    pauses: () => plan.calendar(task.calendar).closed(start, end),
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
      badge: late > 0 ? { tone: "bad", text: "late" } : chanceBadge(job.outcome),
      note: late === -Infinity ? "no deadline" : late > 0 ? `by ${plan.time.span(late)}` : `${plan.time.span(-late)} to spare`,
      closed: (from, to) => closedHours(plan, job, from, to),
      bars: job.tasks.map((task) => bar(job, plan.tasks[task])),
    };
  }).filter(isWanted);
}

/** The part of a task that falls to one lane: a person hands over when their shift ends. */
function stintOf(plan, lane, [start, end]) {
  const parts = lane.person && end > start ? plan.calendar(lane.calendar).open(start, end) : [[start, end]];
  return parts.length ? [parts[0][0], parts.at(-1)[1]] : null;
}

function laneRows(plan, scene) {
  return plan.lanes.map((lane) => ({
    label: lane.name,
    closed: plan.calendar(lane.calendar).closed.bind(plan.calendar(lane.calendar)),
    bars: lane.tasks.flatMap((index) => {
      const task = plan.tasks[index];
      const bar = barOf(plan, task, scene, task.name ? `${plan.jobs[task.job].label} ${task.name}` : task.id);
      const stint = stintOf(plan, lane, [bar.start, bar.end]);
      if (!stint) return [];
      bar.isDim ||= task.job != null && !scene.keeps(plan.jobs[task.job]);
      if (lane.person) bar.pauses = () => plan.calendar(task.calendar).closed(...stint);
      return Object.assign(bar, { start: stint[0], end: stint[1], place: stint, ghost: null });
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
    label, deadline, badge: chanceBadge(outcome),
    spread: ["p05", "p20", "p50", "p80", "p95"].map((level) => outcome[level] * plan.time.perUnit),
  }));
}
