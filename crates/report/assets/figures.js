// The part "Figures": the plan's metrics, what even windows cost, and the use of each resource.

/** @type {[key: MetricKey, name: string, meaning: string][]} */
const FIGURES = [
  ["on_time_live", "On time", "The share of jobs on time when dispatch runs the plan. It may err low"],
  ["on_time", "Order kept", "The same if nobody repairs the plan"],
  ["flex_i", "flex_I", "The largest total width of independent windows"],
  ["narrowest_window", "Narrowest window", "In working time"],
  ["rm1", "RM1", "The sum of all tasks' slack"],
  ["rb", "RB", "The mean room between two tasks, in percent of the horizon"],
  ["flex_seq", "flex_seq", "The pairs of tasks that are not ordered"],
  ["flex_time", "flex_time", "The horizon less the total work, as a share of that work"],
  ["disruptibility", "Disruptibility", "A task's slack over the number of tasks that move when it is used, on average"],
  ["makespan", "Makespan", "The last end, when every task starts as early as it can"],
  ["arcs", "Posted arcs", "What the plan adds to the problem's own links"],
];
const FIRST_RESOURCES = 10;
const FIRST_LEFT_OUT = 10;

/**
 * @param {Metrics} metrics
 * @param {MetricKey} key
 */
function figureOf(metrics, key) {
  const value = metrics[key];
  if (value == null) return "not measured";
  if (key.startsWith("on_time")) return percent(value);
  return (key === "flex_i" && metrics.flex_i_is_lower_bound ? "≥ " : "") + tidy(value);
}

/**
 * @param {Time} time
 * @param {WindowWidths[]} sharing
 */
function sharingCard(time, sharing) {
  const [even, max] = sharing;
  const rows = sharing.map((kind) => [kind.windows, time.span(kind.total), time.span(kind.narrowest), counted(kind.shut, "task")]);
  return card("What even windows cost",
    table(["Windows", "Total width", "Narrowest", "With no width"], rows),
    max?.total > 0 && quiet(`Sharing the slack evenly gives up ${(100 * Math.max(1 - even.total / max.total, 0)).toFixed(1)}% of the total width.`));
}

/** @param {Metrics} metrics */
function costsCard({ cost, costs }) {
  if (!cost || !costs) return null;
  const kinds = Object.entries(costs).filter(([, amount]) => amount > 0);
  const rows = kinds.map(([kind, amount]) => [kind.replace("_", " "), amount.toFixed(2)]);
  return card("Costs",
    table(["Kind", "Cost"], [...rows, ["in all", h("b", null, cost.toFixed(2))]]),
    quiet("At stated durations, with every task as early as it can be."));
}

/** @param {Metrics} metrics */
function leftOutCard({ left_out: names }) {
  if (names.length === 0) return null;
  return card("Left out",
    longTable(["Task"], names, (/** @type {string} */ name) => [name], FIRST_LEFT_OUT),
    quiet("Optional work and alternatives that this plan does not do."));
}

/**
 * @param {Plan} plan
 * @param {Findings} findings
 */
function figuresSection(plan, { notes, sharing }) {
  const { time, metrics } = plan;
  const resources = [...plan.simulation.resources].sort((one, other) => other.waiting - one.waiting);
  /** @param {ResourceOutcome} used */
  const resourceCells = (used) => [used.name, percent(used.use), time.span(used.waiting * time.perUnit)];
  return h("div.columns", null,
    card("Metrics",
      table(["Metric", "Value", "Meaning"], FIGURES.map(([key, name, meaning]) => [name, h("b", null, figureOf(metrics, key)), meaning])),
      time.hasDates && quiet("Times are in minutes."),
      [countingNote(plan), ...notes].filter(Boolean).map(quiet)),
    h("div.stack", null,
      costsCard(metrics),
      leftOutCard(metrics),
      sharingCard(time, sharing),
      card("Resources",
        longTable(["Resource", "In use", "Waiting caused"], resources, resourceCells, FIRST_RESOURCES),
        quiet(`The means of ${runsText(plan)}.`))));
}
