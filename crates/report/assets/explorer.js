// The main chart, with its views, search and filter.

const TASK_KEY = [["closed", "Closed or paused"], ["moved", "→ Moved"], ["late", "! Late"], ["own", "Problem's link"], ["posted", "Posted arc"]];
const VIEWS = {
  "By job": [jobRows, [["task", "Task, as expected"], ["window", "Until it must start"], ["deadline", "Deadline"], ["deadline.picked", "Picked deadline"], ...TASK_KEY]],
  "By unit and person": [laneRows, [["task", "Task"], ["hold", "Held by a job"], ...TASK_KEY]],
  "Load": [loadRows, [["task", "In use"], ["hold", "At work with another skill"], ["posted", "On duty"], ["full", "None free"]]],
  "Finish times": [spreadRows, [["task", "Six runs in ten, and the median"], ["own", "Nine runs in ten"], ["deadline", "Deadline"], ["deadline.picked", "Picked deadline"]]],
};

/** A large plan opens on about so many typical tasks in a row, so that their names can be read. */
const OPENING_TASKS = 11;
/** A plan of up to so many tasks opens whole. */
const MOST_TASKS_WHOLE = 80;
/** Dates further off than so many times the work's length are left out of the opening view. */
const MOST_WORK_LENGTHS = 4;

function openingLength(plan) {
  if (plan.work.length > MOST_TASKS_WHOLE) return OPENING_TASKS * plan.typical;
  return MOST_WORK_LENGTHS * (greatest(plan.work.map((task) => task.span[1])) - plan.range[0]) || Infinity;
}

class Explorer {
  constructor(plan) {
    Object.assign(this, { plan, scene: plainScene(plan), view: "By job", selected: null, index: new SearchIndex(plan), viewpoints: new Map() });
    this.chart = new Chart(plan.time, "The plan", {
      onSelect: (key) => this.select(key, false),
      onDrag: (key, end) => this.dragEnd(key, end),
      onNudge: (sign) => this.selected != null && this.delay(this.selected, (this.scene.delays.get(this.selected) ?? 0) + sign * this.grain(12)),
    });
    this.search = h("input", {
      type: "search", placeholder: "Task, job, person, skill, track", "aria-label": "Search",
      oninput: () => this.filter(),
      onkeydown: (event) => event.key === "Enter" && this.selectNextMatch(),
    });
    this.only = h("select", { "aria-label": "Filter", onchange: () => this.filter() },
      options([["all", "All jobs"], ["risk", "Jobs at risk"], ["moved", "Jobs that a delay moves"]]));
    [this.tabs, this.key, this.panel] = [h("span.group"), h("div"), h("aside.detail", { "aria-live": "polite" })];
    [this.found, this.above, this.below] = [h("span.quiet", { role: "status" }), h("div"), h("div.stack")];
    this.element = h("section.card.explorer", null,
      h("div.toolbar", null, this.tabs, h("span.grow"), this.found, this.search, this.only, this.chart.zoomButtons()),
      h("div.split", null, h("div", null, this.above, this.chart.element, this.key), this.panel), this.below);
    this.update();
    this.open();
  }

  open() {
    this.chart.open(this.view === "Load" ? Infinity : openingLength(this.plan));
  }

  /** Each view comes back as it was left. */
  changeView(view) {
    const { chart, viewpoints } = this;
    if (chart.opening == null) viewpoints.set(this.view, [chart.from, chart.length, chart.port.scrollTop]);
    this.view = view;
    this.update();
    if (viewpoints.has(view)) {
      const [from, length, top] = viewpoints.get(view);
      chart.opening = null;
      chart.look(from, length);
      chart.port.scrollTop = top;
    } else this.open();
    chart.reveal(this.selected);
  }

  /** A round length of time of at least so many pixels. */
  grain(pixels) {
    return this.plan.time.step(Math.max(pixels * this.chart.perPixel, 1));
  }

  dragEnd(key, end) {
    const task = this.plan.tasks[key];
    const [calendar, grain] = [this.plan.calendar(task.calendar), this.grain(2)];
    const extra = calendar.workedBy(end) - calendar.workedBy(this.scene.times[key][0]) - task.duration - task.unstaffed;
    this.delay(key, Math.round(extra / grain) * grain);
  }

  delay(key, extra) {
    const { delays } = this.scene;
    if (!this.plan.takesDelay(this.plan.tasks[key]) || extra === delays.get(key)) return;
    if (extra > 0) delays.set(key, Math.min(extra, longestDelay(this.plan)));
    else delays.delete(key);
    this.update();
  }

  select(key, reveals = true) {
    this.selected = key;
    if (reveals && !this.chart.places.has(key) && this.plan.tasks[key].role === "work") {
      [this.view, this.search.value, this.only.value] = ["By job", "", "all"];
      this.filter();
    }
    this.update();
    if (reveals) this.chart.reveal(key);
  }

  /** In the order of their starts. */
  matchingWork() {
    const matches = this.plan.work.filter((task) => this.scene.matches(task) && this.scene.keeps(this.plan.jobs[task.job]));
    return matches.sort((one, other) => one.span[0] - other.span[0]);
  }

  selectNextMatch() {
    const matches = this.matchingWork();
    const next = matches[matches.findIndex((task) => task.index === this.selected) + 1] ?? matches[0];
    if (next) this.select(next.index);
  }

  filter() {
    const { plan, scene } = this;
    Object.assign(scene, this.index.find(this.search.value), { isNarrowed: this.search.value.trim() !== "" || this.only.value !== "all" });
    scene.keeps = {
      all: () => true,
      risk: isAtRisk,
      moved: (job) => job.tasks.some((task) => scene.times[task][1] !== plan.planned[task][1]),
    }[this.only.value];
    this.update();
    refill(this.found, scene.isNarrowed && counted(this.matchingWork().length, "task"));
    this.viewpoints.clear();
    this.open();
    if (!scene.isNarrowed) this.chart.reveal(this.selected);
  }

  update() {
    const [{ plan, scene, selected }, [rowsOf, key]] = [this, VIEWS[this.view]];
    const task = plan.tasks[selected];
    scene.times = scene.delays.size ? plan.run(scene.delays) : plan.planned;
    // A job's two markers are one bar.
    const opener = (index) => (plan.tasks[index].role === "closes" ? plan.tasks.findIndex((other) => other.closer === index) : index);
    const links = (task ? [...task.waits.slice(0, 100), ...task.followers.slice(0, 100)] : []).filter((wait) => !wait.by_roster).map((wait) => (
      { from: opener(wait.tasks[0]), to: wait.tasks[1], side: wait.anchors[0] && plan.tasks[wait.tasks[0]].role !== "opens" ? "end" : "start", isPosted: Boolean(wait.posted) }));
    const rows = rowsOf(plan, scene);
    const ends = [...scene.times.map(([, end]) => end), ...rows.map((row) => row.spread?.at(-1))];
    const range = [plan.range[0], greatest(ends.filter(Number.isFinite), plan.range[1])];
    this.chart.show(rows, { range, links, selected });
    const tab = (view) => fill(button(view, () => this.changeView(view)), { "aria-pressed": String(view === this.view) }, []);
    const actions = {
      select: (key) => this.select(key),
      delay: (key, extra) => this.delay(key, extra),
      clear: () => {
        scene.delays.clear();
        this.update();
        this.chart.port.focus();
      },
    };
    refill(this.tabs, Object.keys(VIEWS).map(tab));
    const isPicked = plan.jobs.some((job) => job.deadline_picked);
    refill(this.key, legend(...key.filter(([kind]) => isPicked || kind !== "deadline.picked")));
    const trial = scene.delays.size > 0 && trialOf(plan, scene);
    refill(this.panel, trial && trialSummary(plan, trial, actions.clear, this.below), task ? taskDetail(plan, task, scene, actions) : hints());
    const narrowing = [this.search.value.trim() && `“${this.search.value.trim()}”`, this.only.value !== "all" && this.only.selectedOptions[0].text].filter(Boolean);
    refill(this.above, narrowing.length > 0 && h("p.lead.paper", null, `Only: ${narrowing.join(", ")}`), this.view === "Load" && bottleneckNote(plan));
    refill(this.below, trial && trialTables(plan, trial, actions.select), this.view === "Load" && hoursTable(plan, scene));
  }
}
