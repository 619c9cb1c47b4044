// The wall: now, next and at risk. A `day` is the state with `time`, `now`, `site`, `handedAt` and `jobsById`.

const placeOf = (unit) => unit.person ?? unit.name ?? `${unit.resource} ${unit.unit}`;
const isActive = (task) => task.status === "running" || task.status === "suspended";
const byTime = (key) => (one, other) => (one[key] ?? Infinity) - (other[key] ?? Infinity) || 0;
const titleOf = (day, task) => [h("b", null, day.jobsById.get(task.job).name ?? task.job), " ", shortName(task, task.job)];
const heldFor = (day, task) => day.jobsById.get(task.job).holds ?? [];
const whereOf = (day, task) => [...task.assigned, ...heldFor(day, task)].map(placeOf).join(" · ");

function handoverOf(day, task) {
  const at = task.status === "running" && !task.paused ? day.handedAt.get(task.id) : null;
  return at != null && h("small", null, `→ handed over at ${day.time.moment(at, day.now)}`);
}

/** The waiting tasks, those that may start first. */
function queueOf(day) {
  const waiting = day.tasks.filter((task) => task.status === "waiting").sort(byTime("start"));
  return [...waiting.filter((task) => day.ready.has(task.id)), ...waiting.filter((task) => !day.ready.has(task.id))];
}

function standingOf(day, task) {
  if (task.status === "suspended") return badge("warn", "suspended");
  if (task.paused) return badge("warn", "paused, waits for people");
  if (task.status === "running") return task.end < day.now || (task.end === day.now && task.start < day.now) ? badge("warn", "due now") : badge("", `until ${day.time.moment(task.end, day.now)}`);
  return day.ready.has(task.id) ? badge("good", "ready") : badge("", task.start == null ? "blocked" : day.time.moment(task.start, day.now));
}

function taskEntry(day, task) {
  const done = isActive(task) && clamp((day.now - task.start) / (task.end - task.start || 1), 0, 1);
  return h("li.entry", null,
    h("div", null, titleOf(day, task), h("small", null, whereOf(day, task)), handoverOf(day, task)), standingOf(day, task),
    done !== false && h("span.progress", null, h("i", { style: { width: `${100 * done}%` } })));
}

/** Unfinished jobs that are forecast late or are unsure, worst first. */
function risksOf(day) {
  const isRisky = (job) => !job.finished && (job.slack < 0 || missOf(day, job) || job.finish == null || day.at_risk.includes(job.id) || day.chances.get(job.id) < 0.9);
  return day.jobs.filter(isRisky).sort((one, other) => (day.chances.get(one.id) ?? 0) - (day.chances.get(other.id) ?? 0));
}

function riskOf(day, job) {
  const chance = day.chances.get(job.id);
  if (job.finish == null) return { tone: "bad", text: "blocked" };
  if (job.slack < 0) return { tone: "bad", text: `${day.time.span(-job.slack)} late` };
  if (missOf(day, job)) return { tone: "bad", text: "late" };
  return job.finished ? { tone: "good", text: "done" } : chance != null && { tone: toneOf(chance), text: percent(chance) };
}

/** The date or lag that a job is forecast to miss, in the server's words. */
const missOf = (day, job) => job.missed ?? day.late?.find((late) => late.job === job.id)?.missed;
const missedOf = (day, job) => missOf(day, job) && h("small.missed", null, prose(missOf(day, job)));

function riskEntry(day, job) {
  const { tone, text } = riskOf(day, job);
  const times = `forecast ${day.time.moment(job.finish, day.now)} · due ${day.time.moment(job.deadline, day.now)}${job.deadline_picked ? " (picked deadline)" : ""}`;
  return h("li.entry", null, h("div", null, h("b", null, job.name ?? job.id), h("small", null, times), missedOf(day, job)), badge(tone, text));
}

const outageText = (day, { resource, units, until }) =>
  `${resource}${units.length && units[0] !== resource ? ` (${units.join(", ")})` : ""} is out${until == null ? "" : ` until ${day.time.moment(until, day.now)}`}`;

function column(title, items, entry, empty, most = 5) {
  return h("section.card", { "aria-label": title }, h("h2", null, title, h("span.count", null, items.length)),
    items.length ? h("ul.plain", null, items.slice(0, most).map(entry)) : quiet(empty),
    items.length > most && quiet(`and ${items.length - most} more`));
}

/** `before` gives the state that a preview would replace. */
function dayRows(day, before) {
  const tasksOf = new Map(day.jobs.map((job) => [job.id, []]));
  const earlier = new Map(before?.tasks.map((task) => [task.id, task]));
  for (const task of day.tasks.filter(({ start, end }) => start != null && end != null)) {
    const [job, old] = [day.jobsById.get(task.job), earlier.get(task.id)];
    const hasMoved = before && old?.start !== task.start;
    const tone = task.paused ? "paused" : { finished: "done", running: "running", suspended: "paused" }[task.status];
    tasksOf.get(task.job).push({
      key: task.id, start: task.start, end: task.end, window: task.window, label: shortName(task, task.job),
      tone: tone ?? (task.end > (job.deadline ?? Infinity) ? "late" : hasMoved ? "moved" : null),
      ghost: hasMoved && old?.start != null && [old.start, old.end],
      title: () => `${task.id}\n${day.time.between(task.start, task.end)}\n${whereOf(day, task)}`,
    });
  }
  const rows = day.jobs.map((job) => ({
    label: job.name ?? job.id, deadline: job.deadline, isPicked: job.deadline_picked, badge: riskOf(day, job), bars: tasksOf.get(job.id), finished: job.finished,
    remark: missOf(day, job) && { tone: "bad", text: missOf(day, job) },
  }));
  return rows.sort((one, other) => one.finished - other.finished);
}

/** A chart of the day that follows the present until someone moves it. */
class DayChart {
  constructor(time, handlers) {
    this.chart = new Chart(time, "The day", { ...handlers, onView: () => (this.follows = false) });
    this.follows = true;
    this.element = h("section.card", null,
      h("div.toolbar.over", null, h("h2.grow", null, "Forecast"), button("Now", () => this.follow()), this.chart.zoomButtons()), this.chart.element,
      legend(["done", "✓ Done"], ["running", "▶ Running"], ["task", "Waiting"], ["window", "Start window"], ["late", "! Late"], ["deadline", "Deadline"], ["deadline.picked", "Picked deadline"]));
  }

  update(day, before, selected) {
    const [rows, follows] = [dayRows(day, before), this.follows];
    const bars = rows.flatMap((row) => row.bars);
    const first = Math.min(least(bars.map((bar) => bar.start)), Math.max(day.now, 0));
    this.chart.show(rows, { now: day.now, selected, range: [first, greatest(bars.map((bar) => bar.end), first + 1)] });
    this.typical ??= bars.map((bar) => bar.end - bar.start).sort((one, other) => one - other)[bars.length >> 1] || 1;
    if (follows) this.follow();
  }

  follow() {
    const { now, range } = this.chart;
    const length = Math.min(10 * this.typical, 1.3 * (range[1] - range[0]));
    this.chart.look(Math.max(now, range[0]) - length / 5, length, false);
    this.follows = true;
  }
}

class Wall {
  constructor(time) {
    [this.top, this.forecast] = [h("div.stack"), new DayChart(time)];
    this.element = h("div.stack.wall", null, this.top, this.forecast.element);
  }

  update(day) {
    const [done, jobs] = [day.tasks.filter((task) => task.status === "finished"), day.jobs.filter((job) => job.finished)];
    const entry = (task) => taskEntry(day, task);
    refill(this.top,
      h("section.hero", null, h("h1.clock", null, day.time.clock(day.now)), h("span.grow.quiet", null, day.time.day(day.now)),
        day.outages.slice(0, 3).map((outage) => badge("warn", outageText(day, outage))),
        stat(`${done.length} of ${day.tasks.filter((task) => task.status !== "cancelled").length}`, "tasks done"),
        jobs.length > 0 && stat(`${jobs.filter((job) => !(job.slack < 0 || job.missed)).length} of ${jobs.length}`, "finished jobs on time")),
      h("div.thirds", null,
        column("Now", day.tasks.filter(isActive).sort(byTime("end")), entry, "Nothing is running.", 6),
        column("Next", queueOf(day), entry, "Nothing is waiting.", 6),
        column("At risk", risksOf(day), (job) => riskEntry(day, job), "✓ No job is at risk.", 6)));
    this.forecast.update(day);
  }
}
