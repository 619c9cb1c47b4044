// Each person's planned hours of work, against their hours on duty.

/**
 * @typedef {object} Hours
 * @property {number} work
 * @property {number} onDuty From the plan's start, or its present, to its planned end.
 */

const FIRST_PEOPLE = 40;

/** @type {WeakMap<Lane, Period[]>} */
const workPeriodsByLane = new WeakMap();
/** @type {WeakMap<Plan, Period>} */
const openPeriodByPlan = new WeakMap();

/** @param {Period[]} periods */
function lengthOf(periods) {
  return periods.reduce((sum, [from, to]) => sum + to - from, 0);
}

/**
 * When a person is planned to be at work, in order and without overlaps.
 * @param {Plan} plan
 * @param {Lane} lane
 */
function workPeriods(plan, lane) {
  const known = workPeriodsByLane.get(lane);
  if (known) return known;
  const parts = lane.tasks.flatMap((index) => {
    const stints = plan.stintsOf(lane, plan.tasks[index]);
    if (stints.length) return stints;
    // A job that holds someone has no calendar of its own.
    return plan.worked(plan.tasks[index], plan.planned).flatMap((part) => plan.calendar(lane.calendar).open(...part));
  });
  /** @type {Period[]} */
  const periods = [];
  for (const [from, to] of parts.sort((one, other) => one[0] - other[0])) {
    const last = periods.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else periods.push([from, to]);
  }
  workPeriodsByLane.set(lane, periods);
  return periods;
}

/**
 * From the first work that is left to the last.
 * @param {Plan} plan
 */
function openPeriod(plan) {
  /** @type {Period} */
  const period = openPeriodByPlan.get(plan) ?? [Math.max(plan.range[0], plan.now), greatest(plan.work.map((task) => task.span[1]), plan.now)];
  openPeriodByPlan.set(plan, period);
  return period;
}

/**
 * @param {Plan} plan
 * @param {Lane} lane
 * @returns {Hours}
 */
function hoursOf(plan, lane) {
  return { work: lengthOf(workPeriods(plan, lane)), onDuty: lengthOf(plan.calendar(lane.calendar).open(...openPeriod(plan))) };
}

/**
 * @param {Plan} plan
 * @param {Hours} hours
 */
function hoursText({ time }, { work, onDuty }) {
  return `${work ? `${time.span(work)} of` : "idle for"} ${time.span(onDuty)} on duty`;
}

/**
 * Everyone that the search leaves, the busiest first.
 * @param {Plan} plan
 * @param {Scene} scene
 */
function hoursTable(plan, { lanes, resources }) {
  const { time } = plan;
  /** @param {Lane} lane */
  const isWanted = (lane) => lanes?.has(lane) ?? (!resources || lane.resources.some((skill) => resources.has(skill)));
  const people = plan.lanes.filter((lane) => lane.person && isWanted(lane)).map((lane) => {
    const { work, onDuty } = hoursOf(plan, lane);
    return { lane, work, onDuty, share: onDuty > 0 ? work / onDuty : 0 };
  });
  if (!people.length) return null;
  people.sort((one, other) => other.share - one.share);
  const list = longTable(["Person", "Skills", "Work", "On duty", "Busy"], people, ({ lane, work, onDuty, share }) => [
    lane.name,
    lane.resources.map((skill) => plan.resources[skill].name).join(", "),
    work ? time.span(work) : "none",
    time.span(onDuty),
    work ? [h("span.meter", null, h("i", { style: { width: `${100 * share}%` } })), percent(share)] : badge("", onDuty ? "idle" : "off duty"),
  ], FIRST_PEOPLE);
  return h("section.hours", null, h("h2", null, "People's hours"), list, quiet(`As planned, at stated durations, for ${time.between(...openPeriod(plan))}.`));
}
