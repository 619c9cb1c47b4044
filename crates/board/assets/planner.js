// The planner's view: outages, extra work and pins, tried before they are applied, and each repair with its reason.

class Planner {
  constructor(time, send, link) {
    Object.assign(this, { time, send, link, kind: "Outage", trial: null, selected: null });
    this.forecast = new DayChart(time, { onSelect: (id) => this.choose(id) });
    [this.tabs, this.fields, this.effect, this.side, this.known] = [h("span.group"), h("div.fields"), h("div", { "aria-live": "polite" }), h("div.stack"), h("div")];
    this.form = h("form.card", { onsubmit: (event) => this.preview(event), oninput: () => this.discard() },
      h("div.toolbar.over", null, h("h2.grow", null, "Change the day"), this.tabs), this.fields, this.known, this.effect);
    this.element = h("div.columns.planner", null, h("div.stack", null, this.form, this.forecast.element), this.side);
  }

  /** Each kind has its fields, and makes an event of their values. A bare number from a field is a number. */
  kinds() {
    const [{ site }, { hasDates }] = [this.day, this.time];
    const text = (name, caption, more) => field(caption, h("input", { name, autocomplete: "off", ...more }));
    const moment = (name, caption, required) => text(name, caption, { type: hasDates ? "datetime-local" : "number", step: !hasDates && "any", required });
    const choice = (name, caption, entries) => field(caption, h("select", { name }, options(entries)));
    const named = (names) => names.map((name) => [name, name]);
    const count = text("units", "How many", { type: "number", min: 1, value: 1, required: true });
    const task = (name, caption, required) => text(name, caption, { list: "tasks", required });
    const when = (value) => (value === "" ? undefined : hasDates ? value : Number(value));
    return {
      "Outage": [
        [choice("resource", "What or who", named([...site.resources, ...site.people])), count, text("unit", "Or one unit"), moment("until", "Until, if known")],
        ({ resource, units, unit, until }) => ({ event: "outage", resource, ...(unit ? { unit } : { units: Number(units) }), until: when(until) }),
      ],
      "Extra work": [
        [text("task", "New task's id", { required: true, placeholder: "job.task" }), text("duration", "Duration", { required: true, placeholder: hasDates && "1h30m" }),
          choice("need", "Needs", [["", "nothing"], ...named([...site.resources, ...site.skills])]), count, task("after", "After"), task("before", "Before")],
        ({ task, duration, need, units, after, before }) => ({
          event: "add", task, duration: Number(duration) || duration, needs: need ? { [need]: Number(units) } : {}, after: after ? [after] : [], before: before ? [before] : [],
        }),
      ],
      "Pin": [[task("task", "Task", true), moment("start", "Start at", true)], ({ task, start }) => ({ event: "pin", task, start: when(start) })],
      "Cancel": [[task("task", "Task", true)], ({ task }) => ({ event: "cancel", task })],
      ...(site.clock == null && !site.demo && { "Time": [[moment("at", "Move the present to", true)], ({ at }) => ({ event: "tick", at: when(at) })] }),
    };
  }

  open(kind) {
    this.kind = kind;
    const kinds = this.kinds();
    refill(this.tabs, Object.keys(kinds).map((name) => fill(button(name, () => this.open(name)), { "aria-pressed": String(name === kind) }, [])));
    refill(this.fields, kinds[kind][0], h("button.primary", null, "Preview"));
    this.choose(this.selected);
  }

  /** A task that is chosen in the chart goes into the form. */
  choose(id) {
    this.selected = id;
    const input = this.fields.querySelector("[list]");
    if (input && id) input.value = id;
    this.discard();
  }

  discard(...message) {
    this.trial = null;
    refill(this.effect, message);
    this.update(this.day);
  }

  async preview(submission) {
    submission.preventDefault();
    const event = this.kinds()[this.kind][1](Object.fromEntries(new FormData(this.form)));
    try {
      const { answer, before, after } = await this.link.get("preview", { at: "now", ...event });
      this.trial = { before, after: dayOf(after, this.link) };
      refill(this.effect, this.effectOf(event, answer, dayOf(before, this.link), this.trial.after));
      this.update(this.day);
    } catch (error) {
      this.discard(h("p.effect", { role: "alert" }, badge("bad", "not possible"), " ", prose(error.message)));
    }
  }

  effectOf(event, answer, before, after) {
    const standing = (day, job) => job && riskOf(day, job) && badge(riskOf(day, job).tone, riskOf(day, job).text);
    const old = (job) => before.jobsById.get(job.id);
    const jobs = after.jobs.filter((job) => old(job)?.finish !== job.finish || old(job).missed !== job.missed || Math.abs(before.chances.get(job.id) - after.chances.get(job.id)) >= 0.05);
    const turnLate = jobs.filter((job) => (job.slack < 0 || job.missed || job.finish == null) && !(old(job)?.slack < 0 || old(job)?.missed));
    const cells = (job) => [[h("b", null, job.name ?? job.id), job.deadline_picked && " (picked deadline)", missedOf(after, job)], `${this.time.moment(old(job)?.finish, after.now)} → ${this.time.moment(job.finish, after.now)}`, standing(before, old(job)), standing(after, job)];
    const apply = () => {
      this.discard();
      this.send(event, `${this.kind} applied`);
    };
    return h("div.effect", null,
      h("div.toolbar", null,
        h("h3.grow", null, `Preview: ${counted(answer.moved.length, "task")} would move, and ${counted(turnLate.length, "job")} would turn late`),
        fill(button("Apply", apply, "primary"), { disabled: !after.site.may_write }, []), button("Discard", () => this.discard())),
      [answer.repair, ...(answer.broken ?? [])].filter(Boolean).map(({ text }) => h("p", null, prose(text))),
      answer.handed.map(({ task, people }) => h("p", null, h("b", null, task), people.length ? ` would go to ${people.join(", ")}.` : " would pause.")),
      jobs.length > 0 && longTable(["Job", "Finish", "Now", "Then"], jobs, cells, 5));
  }

  async download(path, name) {
    try {
      const href = URL.createObjectURL(await (await this.link.request(path, null, null)).blob());
      h("a", { href, download: name }).click();
      setTimeout(URL.revokeObjectURL, 60_000, href);
    } catch (error) {
      this.discard(h("p.effect", { role: "alert" }, error.message));
    }
  }

  update(day) {
    const isFirst = !this.day;
    this.day = day;
    if (isFirst) return this.open(this.kind);
    if (this.known.firstChild?.options.length !== day.tasks.length) refill(this.known, h("datalist", { id: "tasks" }, options(day.tasks.map((task) => [task.id, task.name]))));
    const lift = (text, verb, event) => h("li.entry", null, h("span", null, text), fill(button(verb, () => this.send(event, `${verb}: done`), "", `${verb} ${text}`), { disabled: !day.site.may_write }, []));
    const inForce = [
      ...day.outages.map((outage) => lift(outageText(day, outage), "Restore", { event: "restore", resource: outage.resource })),
      ...day.tasks.filter((task) => task.pin != null && task.status === "waiting").map((task) => lift(`${task.id} is pinned to ${day.time.moment(task.pin, day.now)}`, "Unpin", { event: "unpin", task: task.id })),
      ...(day.broken ?? []).map(({ kind, text }) => h("li.entry", null, h("span", null, prose(text)), badge("bad", kind))),
    ];
    const repair = ({ event, answer }) => h("li.entry", null, h("div", null, prose(answer.repair.text),
      h("small", null, `${day.time.moment(answer.at, day.now)} · after ${[event.event, event.task ?? event.resource ?? event.job].filter(Boolean).join(" ")}`)));
    refill(this.side,
      column("At risk", risksOf(day), (job) => riskEntry(day, job), "✓ No job is at risk."),
      column("Outages and pins", inForce, (entry) => entry, "None is in force.", 50),
      column("Repairs", this.link.repairs, repair, "The plan has needed no repair.", 50),
      h("div.toolbar", null, button("Save the current plan", () => this.download("plan", "plan.json")), button("Save the log", () => this.download("log", "log.jsonl"))));
    this.forecast.update(this.trial?.after ?? day, this.trial?.before, this.selected);
  }
}
