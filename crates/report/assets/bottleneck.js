// Which resource holds the work up most, at stated durations.
//
// A wait counts against a resource only while too little of it is free. The arc that a task waits behind would blame
// a pit that stands empty, when the job before it was short of fitters.

/** @typedef {{resource: number, waited: number}} ResourceWait */

/** @type {WeakMap<Plan, ResourceWait[]>} */
const waitsByPlan = new WeakMap();

/**
 * When a task could work but does not: from when the problem's own links let it start, and in its pauses.
 * @param {Plan} plan
 * @param {Task} task
 */
function waitingPeriods(plan, task) {
  const own = task.waits.filter((wait) => !wait.posted && !wait.by_roster);
  const ready = greatest(own.map((wait) => plan.allowed(wait, plan.planned)), task.release);
  /** @type {Period[]} */
  const periods = [[ready, task.span[0]], ...gapsBetween(plan.worked(task, plan.planned), ...plan.span(task, plan.planned))];
  return periods.filter(([from, to]) => from < to).flatMap((period) => plan.calendar(task.calendar).open(...period));
}

/**
 * For how long in all tasks wait for each resource, the longest first.
 * @param {Plan} plan
 */
function waitsByResource(plan) {
  const known = waitsByPlan.get(plan);
  if (known) return known;
  const supplies = suppliesAt(plan, plan.planned);
  /** @type {Map<number, Calendar>[]} By resource and units, the times at which fewer are free. */
  const shortages = supplies.map(() => new Map());
  const waits = supplies.map((_, resource) => ({ resource, waited: 0 }));
  for (const task of plan.tasks) {
    const periods = waitingPeriods(plan, task);
    if (!periods.length) continue;
    for (const [resource, units] of needsOf(task)) {
      const shortage = shortages[resource].get(units) ?? new Calendar(shortPeriods(supplies[resource], units));
      shortages[resource].set(units, shortage);
      for (const [from, to] of periods) waits[resource].waited += shortage.workedBy(to) - shortage.workedBy(from);
    }
  }
  waitsByPlan.set(plan, waits.sort((one, other) => other.waited - one.waited));
  return waits;
}

/**
 * The units that a task needs of each resource.
 * @param {Task} task
 */
function needsOf(task) {
  /** @type {Map<number, number>} */
  const needs = new Map();
  for (const [resource, units] of [...task.uses, ...task.staff]) needs.set(resource, (needs.get(resource) ?? 0) + units);
  return needs;
}

/** @param {Plan} plan */
function bottleneckNote(plan) {
  const [first, second] = waitsByResource(plan).filter(({ waited }) => waited > 0);
  if (!first) return h("p.lead", null, h("b", null, "There is no bottleneck."), " As planned, no task waits for want of a unit or a person.");
  return h("p.lead", null,
    h("b", null, `The bottleneck is ${plan.resources[first.resource].name}.`),
    ` As planned, tasks that are ready wait ${plan.time.span(first.waited)} in all while too little of it is free.`,
    second && ` Next is ${plan.resources[second.resource].name}, with ${plan.time.span(second.waited)}.`);
}
