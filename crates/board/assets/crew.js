// The crew's view, for a phone: my tasks, with Start, Done, Running late and Undo.

class Crew {
  /** `send(event, words)` resolves to the answer, or to nothing if the event was refused. */
  constructor(time, send) {
    Object.assign(this, { time, send, mine: [], asking: null, isBusy: false });
    this.who = h("select", { onchange: () => this.choose() });
    this.list = h("div.stack");
    this.element = h("div.stack.crew", null, field("Whose tasks", this.who), this.list);
  }

  choose() {
    localStorage.setItem("who", this.who.value);
    this.update(this.day);
  }

  async report(event, words) {
    if (this.isBusy) return;
    [this.isBusy, this.asking] = [true, null];
    this.update(this.day);
    const answer = await this.send(event, words);
    if (answer && event.event === "undo") this.mine.pop();
    else if (answer) this.mine.push({ id: answer.id, words });
    this.isBusy = false;
    this.update(this.day);
  }

  action(text, task, onclick, kind) {
    return fill(button(text, onclick, kind, `${text} ${task?.id}`), { disabled: this.isBusy || !this.day.site.may_write }, []);
  }

  /** A running task will take longer, and a waiting one cannot start yet. */
  lateButtons(task) {
    const { time, day } = this;
    const unit = time.step(((task.end ?? 1) - (task.start ?? 0) || 1) / 4);
    const event = (more) => (isActive(task) ? { event: "expect", more } : { event: "hold", until: Math.max(day.now, task.start ?? 0) + more });
    return h("div.actions", null, (time.hasDates ? [15, 30, 60, 120] : [unit, 2 * unit, 4 * unit, 8 * unit]).map((more) => (
      this.action(`+${time.span(more)}`, task, () => this.report({ ...event(more), task: task.id }, `${task.id} is ${time.span(more)} late`)))));
  }

  taskCard(task) {
    const { day } = this;
    const [text, event] = { running: ["Done", "finished"], suspended: ["Resume", "resume"], waiting: ["Start", "started"] }[task.status];
    const ask = () => {
      this.asking = this.asking === task.id ? null : task.id;
      this.update(day);
    };
    return h(`article.card.${task.status}`, { "aria-label": task.id },
      h("div.entry", null, h("h3", null, titleOf(day, task)), standingOf(day, task)),
      h("small", null, whereOf(day, task)),
      handoverOf(day, task),
      task.window && h("small", null, `Expected at ${day.time.moment(task.start, day.now)}; start by ${day.time.moment(task.start_by ?? task.window[1], day.now)}`),
      h("div.actions", null,
        this.action(text, task, () => this.report({ event, task: task.id }, `${task.id} ${event}`), isActive(task) || day.ready.has(task.id) ? "primary" : ""),
        this.action("Running late", task, ask)),
      this.asking === task.id && this.lateButtons(task));
  }

  update(day) {
    this.day = day;
    const names = day.site.people.length ? day.site.people : day.site.resources;
    if (this.who.length !== names.length + 1) {
      refill(this.who, options([["", "Everyone"], ...names.map((name) => [name, name])]));
      this.who.value = names.find((name) => name === localStorage.getItem("who")) ?? "";
    }
    const who = this.who.value;
    const isHeld = (task) => heldFor(day, task).some((unit) => unit.person === who);
    const isMine = (task) => !who || isHeld(task) || task.assigned.some((unit) => unit.person === who || unit.resource === who);
    const [tasks, last] = [[...day.tasks.filter(isActive), ...queueOf(day)].filter(isMine), this.mine.at(-1)];
    refill(this.list,
      tasks.slice(0, 30).map((task) => this.taskCard(task)),
      !tasks.length && quiet("Nothing is left to do."),
      last && h("div.undo", null, h("span.grow", null, last.words), this.action("Undo", null, () => this.report({ event: "undo", of: last.id }, `Undone: ${last.words}`))));
  }
}
