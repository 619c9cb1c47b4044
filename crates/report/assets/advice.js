// The card "What would help". Its gains count from the headline's share with repair, under the same policy.

/** @param {number} share */
const tenths = (share) => `${(100 * share).toFixed(1)}%`;

/** @param {Suggestion} suggestion */
function suggestionEntry({ text, jobs, points, interval }) {
  const helped = jobs.map((job) => `${job.name} (${percent(job.before)} to ${percent(job.after)})`);
  const [low, high] = interval.map((side) => side.toFixed(1));
  return h("li", null,
    h("span", null, prose(text), helped.length > 0 && h("small", null, `It helps ${helped.join(", ")}.`)),
    h("span.gain", null, h("b", null, `+${points.toFixed(1)}`), h("small", null, `${low} to ${high}`)));
}

/** @param {Findings} findings */
function adviceCard({ advice }) {
  const title = "What would help";
  if (!advice) return card(title, quiet("This plan is too large for advice here. The command “elbowroom advise” gives it."));
  if (advice.suggestions.length === 0) return card(title, quiet("No one step that was tried would clearly put more jobs on time."));
  return card(title,
    h("ol.fixes", null, advice.suggestions.map(suggestionEntry)),
    quiet(`The points that each step gains by itself, from ${tenths(advice.on_time)} on time with repair, and their 95% confidence interval.`));
}

/**
 * The largest cause of a job's risk, if the report has explained that job.
 * @param {Findings} findings
 * @param {Job} job
 */
function mainCause({ explanations }, job) {
  const cause = explanations.find((explanation) => explanation.job === job.id)?.causes[0];
  return cause && `${cause.text} (${percent(cause.share)} of its risk).`;
}
