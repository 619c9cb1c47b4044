// Which date or lag a job misses, at any times. The rule and the words are those of `Problem::worst_miss`.

/** Rounding may not make a lag count as broken. In ticks. */
const LAG_TOLERANCE = 1 / 64;

/**
 * @typedef {object} Miss
 * @property {Task | Lag} promise The task that has the date, or the lag.
 * @property {string} phrase As in "misses its deadline, Tue 14:00".
 * @property {number} by
 */

/**
 * @param {Plan} plan
 * @param {Task} task
 * @param {Period[]} times
 * @returns {Miss | null}
 */
function dateMiss(plan, task, times) {
  if (task.promise == null || task.date_text == null || times[task.index][1] <= task.promise) return null;
  return { promise: task, phrase: `misses ${plan.date_texts[task.date_text]}`, by: times[task.index][1] - task.promise };
}

/**
 * @param {Plan} plan
 * @param {Lag} lag
 * @param {Period[]} times
 * @returns {Miss | null}
 */
function lagMiss(plan, lag, times) {
  const by = plan.allowed(lag, times) - times[lag.tasks[1]][lag.anchors[1]];
  return by > LAG_TOLERANCE ? { promise: lag, phrase: `breaks ${lag.text}`, by } : null;
}

/**
 * All that a job misses, the worst first.
 * @param {Plan} plan
 * @param {Job} job
 * @param {Period[]} times
 */
function missesOf(plan, job, times) {
  const dates = job.tasks.map((task) => dateMiss(plan, plan.tasks[task], times));
  const lags = job.lags.map((lag) => lagMiss(plan, lag, times));
  // Of equal misses the program names the last.
  return [...dates, ...lags].filter((miss) => miss !== null).reverse().sort((one, other) => other.by - one.by || 0);
}

/**
 * @param {Plan} plan
 * @param {Miss} miss
 */
function missText(plan, miss) {
  return `${miss.phrase}, by ${plan.time.span(miss.by)}`;
}

/**
 * Why a job with much time to spare may yet be at risk. Empty if no delay can break any of its lags.
 * @param {Job} job
 */
function lagsText({ lags }) {
  if (!lags.length) return "";
  return `must also keep ${lags[0].text}${lags.length > 1 ? `, and ${counted(lags.length - 1, "more lag")}` : ""}`;
}
