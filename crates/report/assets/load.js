// The view "Load": each resource against its capacity, with the bottleneck first.

/** @typedef {[from: number, to: number, units: number]} Claim */

/**
 * @typedef {object} Supply
 * @property {Profile} used
 * @property {Profile | null} taken For a skill whose people have others: how many of them are at work with any.
 * @property {Profile} capacity
 */

/**
 * Claims as the times at which their sum changes.
 * @param {Claim[]} claims
 */
function profile(claims) {
  const changes = claims.flatMap(([from, to, units]) => [[from, units], [to, -units]]).sort(([one], [other]) => one - other);
  /** @type {Profile} */
  const points = [];
  let sum = 0;
  for (const [at, change] of changes) {
    if (points.at(-1)?.[0] === at) points.pop();
    sum += change;
    points.push([at, sum]);
  }
  return points;
}

/**
 * @param {Period[]} periods
 * @param {number} units
 * @returns {Claim[]}
 */
function claimsOver(periods, units) {
  return periods.map(([from, to]) => [from, to, units]);
}

/**
 * @param {Profile} points
 * @param {number} at
 */
function levelAt(points, at) {
  return points[bisect(points, ([time]) => time > at) - 1]?.[1] ?? 0;
}

/**
 * When fewer than so many units are free, until the last change of either.
 * @param {Supply} supply
 * @param {number} units
 */
function shortPeriods({ used, taken, capacity }, units) {
  const busy = taken ?? used;
  const edges = [...new Set([...busy, ...capacity].map(([at]) => at))].filter(Number.isFinite).sort((one, other) => one - other);
  /** @type {Period[]} */
  const periods = [];
  for (let index = 1; index < edges.length; index++) {
    const from = edges[index - 1];
    if (levelAt(capacity, from) - levelAt(busy, from) >= units) continue;
    const last = periods.at(-1);
    if (last?.[1] === from) last[1] = edges[index];
    else periods.push([from, edges[index]]);
  }
  return periods;
}

/**
 * When some are on duty, and none of them is free.
 * @param {Supply} supply
 */
function fullPeriods(supply) {
  const onDuty = new Calendar(supply.capacity.flatMap(([at, units], index) => (units > 0 ? [[at, supply.capacity[index + 1][0]]] : [])));
  return shortPeriods(supply, 1).flatMap((period) => onDuty.open(...period));
}

/**
 * What the tasks claim of each resource.
 * @param {Plan} plan
 * @param {Period[]} times
 */
function claimsByResource(plan, times) {
  /** @type {Claim[][]} */
  const claims = plan.resources.map(() => []);
  for (const task of plan.tasks) {
    for (const [resource, units, calendar] of task.uses) {
      claims[resource].push(...claimsOver(plan.calendar(calendar).open(...plan.span(task, times)), units));
    }
    for (const [resource, units] of task.staff) claims[resource].push(...claimsOver(plan.worked(task, times), units));
  }
  return claims;
}

/**
 * How many of those who have a skill are at work, with it or with another. `null` unless anyone has another.
 * @param {Plan} plan
 * @param {number} skill
 */
function peopleTaken(plan, skill) {
  const people = plan.lanes.filter((lane) => lane.person && lane.resources.includes(skill));
  if (!people.some((lane) => lane.resources.length > 1)) return null;
  return profile(people.flatMap((lane) => claimsOver(workPeriods(plan, lane), 1)));
}

/**
 * Each resource's use and capacity at these times.
 * @param {Plan} plan
 * @param {Period[]} times
 * @returns {Supply[]}
 */
function suppliesAt(plan, times) {
  const claims = claimsByResource(plan, times);
  const end = greatest(times.map((period) => period[1]).filter(Number.isFinite), plan.range[1]);
  return plan.resources.map(({ layers }, index) => ({
    used: profile(claims[index]),
    // Who does what is known only at the planned times.
    taken: times === plan.planned ? peopleTaken(plan, index) : null,
    capacity: profile(layers.flatMap(([units, calendar]) => claimsOver(plan.calendar(calendar).open(Math.min(plan.range[0], plan.now), end), units))),
  }));
}

/**
 * The resources that a search leaves: those that it names, or else those that its people or tasks have.
 * @param {Plan} plan
 * @param {Scene} scene
 */
function wantedResources(plan, scene) {
  if (scene.resources) return scene.resources;
  if (scene.lanes) return new Set([...scene.lanes].flatMap((lane) => lane.resources));
  const tasks = plan.tasks.filter((task) => scene.matches(task) && (task.job == null || scene.keeps(plan.jobs[task.job])));
  return new Set(tasks.flatMap((task) => [...task.uses, ...task.staff]).map(([resource]) => resource));
}

/**
 * @param {Plan} plan
 * @param {Scene} scene
 * @returns {Row[]}
 */
function loadRows(plan, scene) {
  const [supplies, wanted] = [suppliesAt(plan, scene.times), wantedResources(plan, scene)];
  const [bottleneck] = waitsByResource(plan);
  return waitsByResource(plan).filter(({ resource }) => wanted.has(resource)).map(({ resource, waited }) => {
    const supply = supplies[resource];
    const full = fullPeriods(supply);
    const [peak, most] = [supply.used, supply.capacity].map((points) => greatest(points.map(([, units]) => units), 0));
    return {
      label: plan.resources[resource].name,
      badge: waited > 0 && resource === bottleneck.resource && { tone: "warn", text: "bottleneck" },
      note: `${peak > most ? "! " : ""}peak ${peak} of ${most}, full for ${plan.time.span(lengthOf(full))}`,
      load: { ...supply, full, most: Math.max(peak, most, 1) },
    };
  });
}
