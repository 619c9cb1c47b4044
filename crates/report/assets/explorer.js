// The main chart, with its views, search and filter.

const TASK_KEY = [["closed", "Closed or paused"], ["moved", "→ Moved"], ["late", "! Late"], ["own", "Problem's link"], ["posted", "Posted arc"]];
const VIEWS = {
  "By job": [jobRows, [["task", "Task at its earliest"], ["window", "Start window"], ["deadline", "Deadline"], ...TASK_KEY]],
  "By unit and person": [laneRows, [["task", "Task"], ["hold", "Held by a job"], ...TASK_KEY]],
  "Load": [loadRows, [["task", "In use"], ["posted", "Capacity"]]],
  "Finish times": [spreadRows, [["task", "Six runs in ten, and the median"], ["own", "Nine runs in ten"], ["deadline", "Deadline"]]],
};

/** A view opens on about so many tasks, so that their names can be read. */
const FIRST_TASKS = 20;

class Explorer {
  constructor(plan) {
    Object.assign(this, { plan, scene: plainScene(plan), view: "By job", selected: null });
    this.chart = new Chart(plan.time, "The plan", {
      onSelect: (key) => this.select(key, false),
      onDrag: (key, end) => this.dragEnd(key, end),
      onNudge: (sign) => this.selected != null && this.delay(this.selected, (this.scene.delays.get(this.selected) ?? 0) + sign * this.grain(12)),
    });
    this.search = h("input", {
      type: "search", placeholder: "Search tasks, jobs, people", "aria-label": "Search",
      oninput: () => this.filter(),
      onkeydown: (event) => event.key === "Enter" && this.selectNextMatch(),
    });
    this.only = h("select", { "aria-label": "Filter", onchange: () => this.filter() },
      options([["all", "All jobs"], ["risk", "Jobs at risk"], ["moved", "Jobs that a delay moves"]]));
    [this.tabs, this.key, this.panel] = [h("span.group"), h("div"), h("aside.detail", { "aria-live": "polite" })];
    this.element = h("section.card.explorer", null,
      h("div.toolbar", null, this.tabs, h("span.grow"), this.search, this.only, this.chart.zoomButtons()),
      h("div.split", null, h("div", null, this.chart.element, this.key), this.panel));
    this.update();
    const ends = plan.work.map((task) => task.span[1]).sort((one, other) => one - other);
    const typical = plan.work.map((task) => task.duration).sort((one, other) => one - other)[ends.length >> 1];
    if (ends.length > 4 * FIRST_TASKS) this.chart.fit([plan.range[0], Math.min(plan.range[1], Math.max(ends[FIRST_TASKS], plan.range[0] + 11 * typical))]);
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
    if (this.plan.tasks[key].role !== "work" || extra === delays.get(key)) return;
    if (extra > 0) delays.set(key, Math.min(extra, 100 * (this.plan.range[1] - this.plan.range[0])));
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

  selectNextMatch() {
    const matches = this.plan.work.filter((task) => this.scene.matches(task) && this.scene.keeps(this.plan.jobs[task.job]));
    const next = matches.find((task) => task.index > (this.selected ?? -1)) ?? matches[0];
    if (next) this.select(next.index);
  }

  filter() {
    const [{ plan, scene }, words] = [this, this.search.value.toLowerCase().split(/\s+/).filter(Boolean)];
    const text = (task) => [task.id, task.name, plan.jobs[task.job]?.name, ...task.places.map((lane) => lane.name)].join(" ").toLowerCase();
    scene.matches = (task) => words.every((word) => (task.text ??= text(task)).includes(word));
    scene.keeps = {
      all: () => true,
      risk: (job) => toneOf(job.live) !== "good",
      moved: (job) => job.tasks.some((task) => scene.times[task][1] !== plan.planned[task][1]),
    }[this.only.value];
    this.update();
    const first = words.length > 0 && plan.work.find(scene.matches);
    if (first) this.chart.reveal(first.index);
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
    const tab = (view) => fill(button(view, () => Object.assign(this, { view }).update()), { "aria-pressed": String(view === this.view) }, []);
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
    refill(this.key, legend(...key));
    refill(this.panel, delayDetail(plan, scene, actions), task ? taskDetail(plan, task, scene, actions) : hints());
  }
}
