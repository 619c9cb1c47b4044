// The panel beside the chart: the chosen task.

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

function taskDetail(plan, task, scene, { select, delay }) {
  const [{ time }, { times, delays }] = [plan, scene];
  const fact = (name, value) => value && [h("dt", null, name), h("dd", null, value)];
  const span = plan.span(task, times);
  const places = [task, ...plan.around(task)].flatMap((holder) => holder.places.filter((lane) => !plan.stintsOf(lane, holder).length)).map((lane) => lane.name);
  const staff = task.staff.map(([resource, units]) => `${units} ${plan.resources[resource].name}`);
  const stint = ({ period, crew }) => [crew.map((lane) => plan.lanes[lane].name).join(", "), h("small", null, time.between(...period))];
  const links = (title, waits, side) => waits.length > 0 && [h("h4", null, title), listOf(waits, (wait) => waitEntry(plan, wait, side, times, select))];
  const miss = task.role === "work" && dateMiss(plan, task, times);
  const isWaiting = task.role === "work" && !task.progress;
  const critical = () => h(delays.size ? "span.stale" : "span", null, `${percent(plan.simulation.tasks[task.index].critical)} of runs, ${POLICY_NAMES[plan.simulation.policy]}`);
  return [
    h("h3", null, plan.nameOf(task)),
    miss && h("p", null, badge("bad", "late"), " The job ", prose(missText(plan, miss)), "."),
    task.role === "work" && delayField(plan, task, scene, delay),
    h("dl", null,
      task.progress !== "skipped" && fact(task.progress === "finished" ? "Ran" : "Expected", time.between(...span)),
      isWaiting && fact("Start by", [time.moment(task.window[1]), span[0] > task.window[1] && [" ", badge("warn", "passed")]]),
      plan.takesDelay(task) && [fact(isWaiting ? "Work" : "Work left", time.span(task.duration)), fact("Critical on", critical())],
      fact("Needs", staff.join(", ")),
      fact("Uses", places.join(", "))),
    isWaiting && !delays.size && quiet(windowText(plan, task)),
    task.stints.length > 0 && [h("h4", null, "Planned stints"), listOf(task.stints, stint)],
    links("Waits for", task.waits, 0) || quiet("It waits for no other task."),
    links("Holds up", task.followers, 1),
  ];
}

function windowText({ time }, { span: [start], window: [opens, closes], latest }) {
  const clear = opens > start ? `by ${time.moment(opens, start)}` : "at the expected start";
  const beyond = latest > closes ? ` A start after ${time.moment(closes, start)} takes slack from other tasks, and after ${time.moment(latest, start)} none is left.` : "";
  return `Its way is sure to be clear ${clear}, if earlier work starts by its own time and takes as long as stated.${beyond}`;
}

const hints = () => [
  h("h3", null, "Choose a task"),
  quiet("You will see what it waits for, and why. Drag a task's end to try a delay."),
  h("dl.keys", null, [["← → ↑ ↓", "Choose a task"], ["Shift ← →", "Less or more delay"], ["+ − 0", "Zoom in, out, fit"], ["Ctrl wheel", "Zoom at the pointer"]]
    .map(([keys, meaning]) => [h("dt", null, h("kbd", null, keys)), h("dd", null, meaning)])),
];
