// The panel beside the chart: the chosen task, and what the delays that are being tried would do.

const MOST_LISTED = 25;

const listOf = (items, entry) => h("ul.plain", null,
  items.slice(0, MOST_LISTED).map((item) => h("li", null, entry(item))),
  items.length > MOST_LISTED && h("li.quiet", null, `and ${items.length - MOST_LISTED} more`));

function waitEntry(plan, wait, side, times, select) {
  const other = plan.tasks[wait.tasks[side]];
  const unposted = wait.by_roster ? "Planned for the same person" : "The problem's own link";
  const cause = wait.posted ? `Posted arc${wait.posted.length ? `, for ${wait.posted.join(", ")}` : ""}` : unposted;
  const next = plan.tasks[wait.tasks[1]];
  const decides = side === 0 && plan.allowed(wait, times) >= greatest(next.waits.map((link) => plan.allowed(link, times)), next.floor);
  return [
    button(plan.nameOf(other), () => select(other.index), "link", `${side} ${other.index}`),
    h("small", null, cause, wait.anchors[0] === 0 && ", from its start", wait.lag !== 0 && `, plus ${plan.time.span(wait.lag)}`, decides && h("b", null, " · sets the start")),
  ];
}

function taskDetail(plan, task, { times, delays }, { select, delay }) {
  const { time } = plan;
  const fact = (name, value) => value && [h("dt", null, name), h("dd", null, value)];
  const span = plan.span(task, times);
  const places = task.places.filter((lane) => !plan.stintsOf(lane, task).length).map((lane) => lane.name);
  const staff = task.staff.map(([resource, units]) => `${units} ${plan.resources[resource].name}`);
  const stint = ({ period, crew }) => [crew.map((lane) => plan.lanes[lane].name).join(", "), h("small", null, time.between(...period))];
  const links = (title, waits, side) => waits.length > 0 && [h("h4", null, title), listOf(waits, (wait) => waitEntry(plan, wait, side, times, select))];
  const input = h("input", {
    type: "number", min: 0, step: "any", value: tidy((delays.get(task.index) ?? 0) / time.perUnit), "data-key": "delay",
    onchange: () => setTimeout(delay, 0, task.index, Number(input.value) * time.perUnit),
  });
  return [
    h("h3", null, plan.nameOf(task)),
    h("dl", null,
      fact("Runs", time.between(...span)),
      task.role === "work" && [
        fact("Work", time.span(task.duration)),
        fact("Start window", time.between(...task.window)),
        fact("Latest start", time.moment(task.latest)),
        fact("Critical on", `${percent(plan.simulation.tasks[task.index].critical)} of runs`),
      ],
      fact("Needs", staff.join(", ")),
      fact("Uses", places.join(", "))),
    task.stints.length > 0 && [h("h4", null, "Planned stints"), listOf(task.stints, stint)],
    task.role === "work" && field(`Try a delay${time.hasDates ? ", in minutes" : ""}`, input),
    links("Waits for", task.waits, 0) || quiet("It waits for no other task."),
    links("Holds up", task.followers, 1),
  ];
}

function delayDetail(plan, { times, delays }, { clear }) {
  if (!delays.size) return null;
  const moved = plan.work.filter((task) => times[task.index][0] !== task.span[0]);
  const late = plan.jobs.filter((job) => plan.lateness(job, times) > Math.max(plan.lateness(job, plan.planned), 0));
  const tried = [...delays].map(([task, extra]) => `${plan.tasks[task].id} takes ${plan.time.span(extra)} more`);
  const lag = ({ tasks }) => [badge("bad", "lag"), ` ${plan.tasks[tasks[1]].id} to ${plan.tasks[tasks[0]].id} is too long`];
  return h("div.trial", null,
    h("h3", null, `If ${tried.join(", and ")}`),
    h("p", null, `${counted(moved.length, "task")} would move. `, late.length ? `${counted(late.length, "job")} would be late.` : "No job would turn late."),
    plan.on_shifts && quiet("On shifts this is an estimate: the script does not staff the work anew."),
    listOf(late, (job) => [badge("bad", job.label), ` late by ${plan.time.span(plan.lateness(job, times))}`]),
    listOf(plan.broken(times), lag),
    button("Clear the delays", clear));
}

const hints = () => [
  h("h3", null, "Choose a task"),
  quiet("You will see what it waits for, and why. Drag a task's end to try a delay."),
  h("dl.keys", null, [["← → ↑ ↓", "Choose a task"], ["Shift ← →", "Less or more delay"], ["+ − 0", "Zoom in, out, fit"], ["Ctrl wheel", "Zoom at the pointer"]]
    .map(([keys, meaning]) => [h("dt", null, h("kbd", null, keys)), h("dd", null, meaning)])),
];
