// What differs between an earlier plan and this one: jobs, dates, tasks and arcs. Things are matched by their ids.

/** Two plans may round a time differently. In ticks. */
const TIME_TOLERANCE = 1e-6;
/** More names than these are counted, not listed. */
const MOST_NAMES = 3;
/** @type {[key: DateKey, name: string][]} */
const DATE_KINDS = [["release", "Release"], ["deadline", "Deadline"], ["due", "Due date"]];

/**
 * Times are in the newer plan's ticks.
 * @typedef {{name: string, kind: string, before: number | null, after: number | null}} DateChange
 * @typedef {{before?: Task, after?: Task, name: string, what: string, isOnlyCrew?: boolean}} TaskChange
 */

/**
 * @template {{id: string}} T
 * @param {T[]} items
 */
function byId(items) {
  return new Map(items.map((item) => [item.id, item]));
}

/**
 * The posted arcs, each under a key that is the same in every plan.
 * @param {Plan} plan
 */
function postedArcs(plan) {
  /** @type {Map<string, [Task, Task]>} */
  const arcs = new Map();
  for (const task of plan.tasks) {
    for (const wait of task.waits.filter(({ posted }) => posted)) {
      const before = plan.tasks[wait.tasks[0]];
      arcs.set(JSON.stringify([before.id, task.id]), [before, task]);
    }
  }
  return arcs;
}

/**
 * What one list of names has and the other has not, as in "gains Ann, Bo" and "loses Cy".
 * @param {string[]} had
 * @param {string[]} has
 */
function gainsAndLosses(had, has) {
  const sides = { gains: has.filter((name) => !had.includes(name)), loses: had.filter((name) => !has.includes(name)) };
  return Object.entries(sides).filter(([, names]) => names.length > 0).map(([verb, names]) => {
    const own = [...new Set(names)];
    return `${verb} ${own.slice(0, MOST_NAMES).join(", ")}${own.length > MOST_NAMES ? ` and ${own.length - MOST_NAMES} more` : ""}`;
  });
}

/**
 * The units that a task needs of each resource, by its name.
 * @param {Plan} plan
 * @param {Task} task
 */
function needsByName(plan, task) {
  return new Map([...needsOf(task)].map(([resource, units]) => [plan.resources[resource].name, units]));
}

class Changes {
  /**
   * @param {Plan} old
   * @param {Plan} plan
   */
  constructor(old, plan) {
    this.old = old;
    this.plan = plan;
    // The two may count from other origins, in other ticks.
    this.ratio = plan.time.perUnit / old.time.perUnit;
    this.offset = (((old.time.origin ?? 0) - (plan.time.origin ?? 0)) / MINUTE) * plan.time.perUnit;
    this.oldJobs = byId(old.jobs);
    this.newJobs = byId(plan.jobs);
    this.oldWork = byId(old.work);
    this.addedJobs = plan.jobsByStart.filter((job) => !this.oldJobs.has(job.id));
    this.removedJobs = old.jobsByStart.filter((job) => !this.newJobs.has(job.id));
    this.dates = [...this.pickedDeadlineChanges(), ...plan.jobsByStart.flatMap((job) => this.dateChanges(job))];
    const tasks = this.taskChanges();
    this.tasks = tasks.filter((change) => !change.isOnlyCrew);
    /** Tasks that differ only in who does them. A new plan has many, and they would hide the rest. */
    this.crews = tasks.filter((change) => change.isOnlyCrew);
    this.arcs = this.arcChanges();
  }

  /** @param {number} oldTicks */
  toNew(oldTicks) {
    return oldTicks * this.ratio + this.offset;
  }

  /** @param {number} ticks */
  toOld(ticks) {
    return (ticks - this.offset) / this.ratio;
  }

  /** @returns {DateChange[]} */
  pickedDeadlineChanges() {
    const [before, after] = [this.old.picked_deadline, this.plan.picked_deadline];
    if (before == null || after == null || Math.abs(this.toNew(before) - after) <= TIME_TOLERANCE) return [];
    return [{ name: "Work with no deadline", kind: "Picked deadline", before: this.toNew(before), after }];
  }

  /**
   * A job's own dates, and those of its tasks where they are not just the job's.
   * @param {Job} job
   */
  dateChanges(job) {
    const waiting = job.tasks.flatMap((index) => {
      const task = this.plan.tasks[index];
      const [before, after] = [this.oldWork.get(task.id)?.dates, task.dates];
      return before && after ? [{ name: task.name, before, after }] : [];
    });
    if (!waiting.length) return [];
    // A plan made during the work releases everything at its present, which is no new date.
    const now = Math.max(this.toNew(this.old.now), this.plan.now);
    /** @type {DateChange[]} */
    const changes = [];
    for (const [key, kind] of DATE_KINDS) {
      const dates = waiting.map(({ name, before, after }) => ({ name, before: this.toNew(before[key] ?? Infinity), after: after[key] ?? Infinity }));
      const loosest = key === "release" ? least : greatest;
      const whole = { name: job.label, before: loosest(dates.map((date) => date.before)), after: loosest(dates.map((date) => date.after)) };
      const own = dates.filter(({ before, after }) => before !== whole.before || after !== whole.after);
      for (const { name, before, after } of [whole, ...own]) {
        const isPast = key === "release" && Math.max(before, after) <= now;
        if (isPast || before === after || Math.abs(after - before) <= TIME_TOLERANCE) continue;
        changes.push({ name, kind, before: before < Infinity ? before : null, after: after < Infinity ? after : null });
      }
    }
    return changes;
  }

  /**
   * What differs in a task's times and work.
   * @param {Task} before
   * @param {Task} after
   */
  timeDifferences(before, after) {
    const { time } = this.plan;
    if (after.progress === "skipped") return before.progress === "skipped" ? [] : ["skipped"];
    // Once work has begun, its start and duration are those of what is left.
    if (after.progress && after.progress !== before.progress) return [after.progress === "running" ? "has started" : "has finished"];
    const shift = after.progress ? 0 : after.span[0] - this.toNew(before.span[0]);
    const differences = [];
    if (Math.abs(shift) > TIME_TOLERANCE) differences.push(`${time.span(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}`);
    if (!after.progress && Math.abs(before.duration * this.ratio - after.duration) > TIME_TOLERANCE) {
      differences.push(`takes ${time.span(after.duration)}, not ${this.old.time.span(before.duration)}`);
    }
    return differences;
  }

  /**
   * What differs in what a task needs, and in the units that it gets. Like units are of one `kind`, so a swap is nothing.
   * @param {Task} before
   * @param {Task} after
   */
  supplyDifferences(before, after) {
    const [needed, needs] = [needsByName(this.old, before), needsByName(this.plan, after)];
    const changed = [...new Set([...needs.keys(), ...needed.keys()])].filter((name) => needs.get(name) !== needed.get(name));
    const differences = changed.map((name) => `needs ${needs.get(name) ?? "no"} ${name}, not ${needed.get(name) ?? "none"}`);
    const [had, has] = [before, after].map((task) => task.places.filter((lane) => !lane.person && !changed.includes(lane.kind)).map((lane) => lane.kind));
    return [...differences, ...gainsAndLosses(had, has)];
  }

  /**
   * @param {Task} before
   * @param {Task} after
   * @returns {TaskChange}
   */
  taskChange(before, after) {
    const isOver = after.progress === "finished" || after.progress === "skipped";
    const times = after.role === "work" ? this.timeDifferences(before, after) : [];
    const supply = isOver ? [] : this.supplyDifferences(before, after);
    const [had, has] = [before, after].map((task) => task.places.filter((lane) => lane.person).map((lane) => lane.name));
    const crew = isOver ? [] : gainsAndLosses(had, has);
    return { before, after, name: after.name, what: [...times, ...supply, ...crew].join("; "), isOnlyCrew: times.length + supply.length === 0 };
  }

  /**
   * The tasks and holds of the jobs that both plans have.
   * @returns {TaskChange[]}
   */
  taskChanges() {
    const { old, plan } = this;
    const oldHolds = byId(old.tasks.filter((task) => task.role === "opens"));
    /** @type {TaskChange[]} */
    const changes = [];
    for (const after of plan.tasks.filter((task) => task.job != null && this.oldJobs.has(plan.jobs[task.job].id))) {
      const [before, hold] = [this.oldWork.get(after.id), oldHolds.get(after.id)];
      if (after.role === "work") {
        changes.push(before ? this.taskChange(before, after) : { after, name: after.name, what: "added" });
      } else if (after.role === "opens" && hold && after.places.length > 0) {
        changes.push(this.taskChange(hold, after));
      }
    }
    const newWork = byId(plan.work);
    for (const before of old.work.filter((task) => task.job != null && this.newJobs.has(old.jobs[task.job].id))) {
      if (!newWork.has(before.id)) changes.push({ before, name: before.name, what: "removed" });
    }
    return changes.filter((change) => change.what);
  }

  /** Each as its name and what became of it. */
  arcChanges() {
    const [before, after] = [postedArcs(this.old), postedArcs(this.plan)];
    const added = [...after].filter(([key]) => !before.has(key)).map(([, [one, other]]) => [`${one.name} → ${other.name}`, "added"]);
    const removed = [...before].filter(([key]) => !after.has(key)).map(([, [one, other]]) => [`${one.name} → ${other.name}`, "removed"]);
    return [...added, ...removed];
  }
}
