// A tried delay: the field that takes it, and what it would move and make late.

/** A delay may be so many times the plan's length. */
const MOST_PLAN_LENGTHS = 100;
const FIRST_MOVES = 10;
const FIRST_LATE_NAMES = 3;
const DECIMAL = String.raw`(\d+(?:[.,]\d+)?|[.,]\d+)`;
const PLAIN_NUMBER = new RegExp(`^${DECIMAL}$`);
const HOURS_AND_MINUTES = new RegExp(`^(?:${DECIMAL}(?:h|hrs?|hours?))?(?:${DECIMAL}(?:m|mins?|minutes?)?)?$`);

/**
 * @typedef {object} Trial
 * @property {Period[]} times
 * @property {Map<number, number>} delays
 * @property {Task[]} moved The work that would start later, in order.
 * @property {{job: Job, miss: Miss}[]} late Each job with its worst miss that is new or has grown.
 */

/** @param {Plan} plan */
function longestDelay(plan) {
  return MOST_PLAN_LENGTHS * (plan.range[1] - plan.range[0]);
}

/**
 * A typed length in ticks, or `null` if it is none. With dates, a bare number is minutes.
 * @param {Time} time
 * @param {string} typed
 */
function parseLength(time, typed) {
  // Spaces between digits stay, so that "1 30" is refused and not read as 130.
  const text = typed.trim().toLowerCase().replace(/^\+/, "").replace(/(?<!\d)\s+|\s+(?!\d)/g, "");
  if (text === "") return 0;
  const found = (time.hasDates ? HOURS_AND_MINUTES : PLAIN_NUMBER).exec(text);
  if (!found) return null;
  const [first, second = 0] = found.slice(1).map((number) => Number(number?.replace(",", ".") ?? 0));
  return time.perUnit * (time.hasDates ? 60 * first + second : first);
}

/**
 * @param {Plan} plan
 * @param {Task} task
 * @param {Scene} scene
 * @param {(index: number, extra: number) => void} delay
 */
function delayField(plan, task, { delays }, delay) {
  if (!plan.takesDelay(task)) return quiet(`This task is ${task.progress}, so it takes no delay.`);
  const { time } = plan;
  const examples = time.hasDates ? "2h, 1h30m or 90" : "2 or 0.5";
  const message = h("p.refusal", { role: "alert" });
  const accept = () => {
    const extra = parseLength(time, input.value);
    const isTooLong = extra !== null && extra > longestDelay(plan);
    input.ariaInvalid = String(extra === null || isTooLong);
    if (extra === null) refill(message, `“${input.value.trim()}” is no delay. Type a length such as ${examples}.`);
    else if (isTooLong) refill(message, `That is too long to try. The most is ${time.span(longestDelay(plan))}.`);
    else {
      refill(message);
      // A change can come from losing the focus, and the panel may not be replaced during that.
      setTimeout(delay, 0, task.index, extra);
    }
  };
  const extra = delays.get(task.index);
  const input = h("input", { value: extra ? time.span(extra) : "", placeholder: examples, autocomplete: "off", "data-key": "delay", onchange: accept });
  return h("div.screen", null, field("Try a delay", input), message);
}

/**
 * @param {Plan} plan
 * @param {Scene} scene
 * @returns {Trial}
 */
function trialOf(plan, { times, delays }) {
  const moved = plan.work.filter((task) => times[task.index][0] !== task.span[0]).sort((one, other) => one.span[0] - other.span[0]);
  const late = [];
  for (const job of plan.jobsByStart) {
    const before = new Map(missesOf(plan, job, plan.planned).map((miss) => [miss.promise, miss.by]));
    const miss = missesOf(plan, job, times).find(({ promise, by }) => by > (before.get(promise) ?? 0));
    if (miss) late.push({ job, miss });
  }
  return { times, delays, moved, late };
}

/**
 * @param {Plan} plan
 * @param {Trial} trial
 * @param {() => void} clear
 * @param {HTMLElement} tables Where `trialTables` are shown.
 */
function trialSummary(plan, { delays, moved, late }, clear, tables) {
  const tried = [...delays].map(([task, extra]) => `${plan.tasks[task].name} takes ${plan.time.span(extra)} more`);
  const counting = late.filter(({ job }) => job.counts);
  const onlyPicked = late.length - counting.length;
  const names = counting.slice(0, FIRST_LATE_NAMES).map(({ job }) => job.label).join(", ");
  return h("div.trial", null,
    h("h3", null, `If ${tried.join(", and ")}`),
    h("p", null,
      `${counted(moved.length, "task")} would move. `,
      counting.length ? `${counted(counting.length, "job")} would be late: ${names}${counting.length > FIRST_LATE_NAMES ? " and more" : ""}.` : "No job would turn late.",
      onlyPicked > 0 && ` ${counted(onlyPicked, "job")} would pass the picked deadline.`),
    quiet(`The order is kept, and no chance is measured anew.${plan.on_shifts ? " On shifts this is an estimate: the work is not staffed anew." : ""}`),
    h("div.toolbar.screen", null,
      button("Clear the delays", clear),
      moved.length + late.length > 0 && button("See the list", () => tables.scrollIntoView({ block: "nearest" }), "link")));
}

/**
 * @param {Plan} plan
 * @param {Trial} trial
 * @param {(index: number) => void} select
 */
function trialTables(plan, { times, moved, late }, select) {
  const { time } = plan;
  /** @param {Task} task */
  const moveCells = (task) => {
    const [planned, tried] = [task.span[0], times[task.index][0]];
    return [button(task.name, () => select(task.index), "link", `moved ${task.index}`), time.moment(planned), time.moment(tried, planned), time.span(tried - planned)];
  };
  return h("div.columns.even.effects", null,
    h("section", { "aria-label": "What would move" }, h("h2", null, "What would move"),
      moved.length ? longTable(["Task", "Planned start", "Would start", "Later by"], moved, moveCells, FIRST_MOVES) : quiet("No other task.")),
    h("section", { "aria-label": "What would be late" }, h("h2", null, "What would be late"),
      late.length ? longTable(["Job", "Why"], late, ({ job, miss }) => [badge("bad", job.label), prose(missText(plan, miss))], FIRST_MOVES) : quiet("No job would turn late.")));
}
