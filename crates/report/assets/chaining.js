// What chaining made of the arcs that a trace posted.

const FIRST_CHAINED_ARCS = 10;

/**
 * @typedef {object} Chaining
 * @property {number} kept
 * @property {{arc: [Task, Task], cause: string[]}[]} added Each with the resources that it hands over.
 * @property {{arc: [Task, Task], isImplied: boolean}[]} dropped
 */

/**
 * Whether the plan's links and arcs make one task wait for the end of the other.
 * @param {Plan} plan
 * @param {[Task, Task]} arc
 */
function isImplied(plan, [before, after]) {
  const reached = new Set([before]);
  for (const task of reached) {
    for (const wait of task.followers) {
      const next = plan.tasks[wait.tasks[1]];
      if (wait.by_roster || (task === before && wait.anchors[0] === 0)) continue;
      if (next === after) return true;
      // No chain of waits leads back in time.
      if (next.span[0] <= after.span[0]) reached.add(next);
    }
  }
  return false;
}

/**
 * @param {Plan} plan
 * @param {[Task, Task][]} traced
 * @returns {Chaining}
 */
function chainingOf(plan, traced) {
  const posted = postedArcs(plan);
  const keyed = new Map(traced.map((arc) => [JSON.stringify(arc.map((task) => task.id)), arc]));
  const added = [...posted].filter(([key]) => !keyed.has(key)).map(([, arc]) => {
    const wait = arc[1].waits.find(({ tasks, posted }) => posted && tasks[0] === arc[0].index);
    return { arc, cause: wait?.posted ?? [] };
  });
  const dropped = [...keyed].filter(([key]) => !posted.has(key)).map(([, arc]) => ({ arc, isImplied: isImplied(plan, arc) }));
  return { kept: posted.size - added.length, added, dropped };
}

/** @param {Chaining} chaining */
function chainingTable({ added, dropped }) {
  const entries = [
    ...added.map(({ arc, cause }) => ({ arc, what: `added${cause.length ? `, to hand over ${cause.join(", ")}` : ""}` })),
    ...dropped.map(({ arc, isImplied }) => ({ arc, what: isImplied ? "dropped: other arcs imply it" : "dropped: no longer needed" })),
  ];
  return h("section", { "aria-label": "What chaining changed" },
    h("h2", null, "What chaining changed"),
    entries.length ? longTable(["First", "Then", "Change"], entries, ({ arc, what }) => [arc[0].name, arc[1].name, what], FIRST_CHAINED_ARCS) : quiet("No arc."));
}
