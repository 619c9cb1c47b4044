// Rows along a time axis, with zoom, selection and dragging. Only what is on screen is drawn.

const AXIS = 40;
/** The room beside a row's name, for its badge and the gaps. */
const BESIDE_NAME = 84;

class Chart {
  /** `onSelect(key)`, `onDrag(key, end)`, `onNudge(sign)`, `onScroll(top)` and `onView(from, to)` are all optional. */
  constructor(time, label, handlers = {}) {
    Object.assign(this, { time, handlers, rows: [], links: [], selected: null, now: null, range: [0, 1] });
    this.svg = drawn("svg", { "aria-hidden": "true" });
    this.sheet = h("div", null, this.svg);
    this.port = h("div.port", {
      tabindex: 0, role: "application", "aria-label": `${label}. Arrow keys choose a task; plus and minus zoom.`,
      onscroll: () => this.scrolled(), onkeydown: (event) => this.press(event), onwheel: (event) => this.wheel(event),
      onpointerdown: (event) => this.grab(event),
    }, this.sheet);
    this.slider = h("input.pan", {
      type: "range", min: 0, max: 1, step: "any", "aria-label": "Move through time",
      oninput: () => this.look(this.range[0] + this.slider.value * (this.range[1] - this.range[0] - this.length), this.length),
    });
    this.element = h("div.chart", null, this.port, this.slider);
    this.element.chart = this;
    new ResizeObserver(() => this.redraw()).observe(this.port);
  }

  /** Replaces the rows, and any of `range`, `links`, `now`, `selected` and `nameWidth`. */
  show(rows, more = {}) {
    Object.assign(this, { nameWidth: widestName(rows) }, more, { rows, places: new Map(), height: AXIS, count: 0 });
    for (const row of rows) {
      [row.top, row.height] = [this.height, pack(row)];
      this.height += row.height;
      this.count += row.bars.length;
      for (const bar of row.bars) if (!this.places.has(bar.key) || row.label === this.rowLabel) this.places.set(bar.key, { row, bar });
    }
    this.sheet.style.height = `${this.height}px`;
    if (this.from === undefined) this.fit();
    this.redraw();
  }

  get left() {
    return this.leftAt(this.port.clientWidth);
  }

  /** The width of the names' column, in a chart so wide. */
  leftAt(width) {
    return width < 600 ? 104 : clamp(this.nameWidth + BESIDE_NAME, 184, 0.3 * width);
  }

  get perPixel() {
    return this.length / Math.max(this.port.clientWidth - this.left, 1);
  }

  timeAt(event) {
    return this.from + (event.clientX - this.port.getBoundingClientRect().left - this.left) * this.perPixel;
  }

  look(from, length, tells = true) {
    const whole = this.range[1] - this.range[0];
    this.length = clamp(length, Math.min(whole, this.time.perUnit), 4 * whole);
    this.from = clamp(from, this.range[0] - this.length / 2, this.range[1] - this.length / 4);
    this.slider.value = (this.from - this.range[0]) / Math.max(whole - this.length, 1e-9);
    this.slider.disabled = this.length >= whole;
    if (tells) this.handlers.onView?.(this.from, this.length);
    this.redraw();
  }

  fit([from, to] = this.range) {
    this.look(from - 0.01 * (to - from), 1.03 * (to - from));
  }

  zoom(factor, centre = this.places.get(this.selected)?.bar.start ?? this.from) {
    this.look(centre - (centre - this.from) / factor, this.length / factor);
  }

  zoomButtons() {
    return h("span.group", null, button("−", () => this.zoom(0.5)), button("+", () => this.zoom(2)), button("Fit", () => this.fit()));
  }

  reveal(key) {
    const { row, bar } = this.places.get(key) ?? {};
    if (!bar) return;
    if (this.opening != null && this.port.clientWidth) this.finishOpening();
    if (bar.end > bar.start && (bar.end - bar.start) / this.perPixel < 6) this.look(bar.start - 6 * (bar.end - bar.start), 24 * (bar.end - bar.start));
    if (bar.start < this.from || bar.start > this.from + 0.95 * this.length) this.look(bar.start - this.length / 4, this.length);
    const y = barTop(row, bar);
    if (y < this.port.scrollTop + AXIS || y + LEVEL > this.port.scrollTop + this.port.clientHeight) this.port.scrollTop = y - this.port.clientHeight / 2;
  }

  choose(row, bar) {
    this.rowLabel = row?.label;
    this.handlers.onSelect?.(bar?.key ?? null);
  }

  visibleRows() {
    const { scrollTop: top, clientHeight: height } = this.port;
    return this.rows.slice(bisect(this.rows, (row) => row.top + row.height > top + AXIS), bisect(this.rows, (row) => row.top > top + height));
  }

  /** For each row on screen that shows any work, the periods of that. */
  visibleSpans() {
    const spansOf = (row) => (row.spread ? [[row.spread[0], row.spread[3]]] : row.bars.filter((bar) => !bar.isDim).map((bar) => [bar.start, bar.end]));
    return this.visibleRows().map(spansOf).filter((all) => all.length);
  }

  /** Goes to the first rows, and shows at least `length` of time, and enough that none of them is empty. */
  open(length) {
    this.port.scrollTop = 0;
    this.opening = length;
    this.redraw();
  }

  /** Which rows are on screen is known only once the chart is laid out. */
  finishOpening() {
    const [firsts, length] = [this.visibleSpans().map((all) => all[0]), this.opening];
    this.opening = null;
    if (!firsts.length || length >= this.range[1] - this.range[0]) return this.fit();
    const from = least(firsts.map(([start]) => start));
    this.fit([from, greatest(firsts.map(([, end]) => end).filter(Number.isFinite), from + length)]);
  }

  /** Later jobs lie further right, so the view goes along once most rows have nothing in it. */
  scrolled() {
    const spans = this.visibleSpans();
    const empty = spans.filter((all) => !all.some(([start, end]) => end >= this.from && start <= this.from + this.length));
    if (this.now == null && this.selected == null && 2 * empty.length > spans.length) this.look(spans[0][0][0] - this.length / 20, this.length);
    this.handlers.onScroll?.(this.port.scrollTop);
    this.redraw();
  }

  wheel(event) {
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-clamp(event.deltaY, -60, 60) / 200), this.timeAt(event));
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.look(this.from + (event.deltaX || event.deltaY) * this.perPixel, this.length);
    else return;
    event.preventDefault();
  }

  /** A task's end drags a delay, and anything else the view. Without movement it is a click. */
  grab(down) {
    if (down.button !== 0 || down.target === this.port) return;
    const y = down.clientY - this.port.getBoundingClientRect().top + this.port.scrollTop;
    const row = this.rows[bisect(this.rows, ({ top, height }) => top + height > y)];
    const [at, from, near] = [this.timeAt(down), this.from, 3 * this.perPixel];
    const key = down.target.closest("[data-bar]")?.dataset.bar;
    const onLevel = row?.bars.filter((bar) => y >= barTop(row, bar) && y < barTop(row, bar) + LEVEL) ?? [];
    const bar = onLevel.find((bar) => String(bar.key) === key) ?? onLevel.find((bar) => at > bar.start - near && at < bar.end + near);
    const drags = bar && down.target.hasAttribute("data-handle");
    const over = new AbortController();
    let hasMoved = false;
    const listen = (name, listener) => this.port.addEventListener(name, listener, { signal: over.signal });
    this.port.setPointerCapture(down.pointerId);
    listen("pointermove", (event) => {
      if (!hasMoved && Math.abs(event.clientX - down.clientX) < 3) return;
      if (!hasMoved && drags) this.choose(row, bar);
      hasMoved = true;
      const shift = (event.clientX - down.clientX) * this.perPixel;
      if (drags) this.handlers.onDrag(bar.key, bar.end + shift);
      else this.look(from - shift, this.length);
    });
    listen("pointerup", () => hasMoved || this.choose(row, bar));
    listen("lostpointercapture", () => over.abort());
  }

  press(event) {
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const zoom = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (zoom) this.zoom(zoom);
    else if (event.key === "0") this.fit();
    else if (event.key === "Escape") this.choose();
    else if (across && event.shiftKey) this.handlers.onNudge?.(across);
    else if ((across || down) && this.count && this.handlers.onSelect) this.walk(across, down);
    else return;
    event.preventDefault();
  }

  walk(across, down) {
    const rows = this.rows.filter((row) => row.bars.length);
    let { row, bar } = this.places.get(this.selected) ?? {};
    if (!bar) [row, bar] = [rows[0], rows[0].bars[0]];
    else if (across) bar = row.bars[row.bars.indexOf(bar) + across] ?? bar;
    else {
      const distance = (other) => Math.abs(other.start - bar.start);
      row = rows[rows.indexOf(row) + down] ?? row;
      bar = row.bars.reduce((best, other) => (distance(other) < distance(best) ? other : best));
    }
    this.choose(row, bar);
    this.reveal(bar.key);
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (!this.port.clientWidth || !this.places) return;
      if (this.opening != null) this.finishOpening();
      this.draw();
    });
  }

  draw() {
    const { from, length, selected, port: { clientWidth: width, clientHeight: height, scrollTop: top } } = this;
    const manner = { selected, drags: Boolean(this.handlers.onDrag), thinnest: this.count > 1500 ? 14 : 2 };
    this.drawInto(this.svg, this.visibleRows(), this.links, { from, length, width, height, top, ...manner });
  }

  /** Draws these rows and links as a frame of the chart sees them, on screen or on paper. */
  drawInto(svg, rows, allLinks, { from, length, width, height, top, ...manner }) {
    const left = this.leftAt(width);
    const perPixel = length / Math.max(width - left, 1);
    const x = (at) => clamp(left + (at - from) / perPixel, -40, width + 40);
    const view = { x, left, width, from, to: from + length, top: top + AXIS, bottom: top + height, ...manner };
    const marks = this.time.marks(from, view.to, 72 * perPixel);
    const point = (key, side) => {
      const { row, bar } = this.places.get(key);
      return [x(bar[side]), barTop(row, bar) + BAR / 2];
    };
    const links = allLinks.filter((link) => this.places.has(link.from) && this.places.has(link.to));
    const isNewDay = (at, index) => index === 0 || this.time.day(at) !== this.time.day(marks[index - 1]);
    fill(svg, { width, height, viewBox: `0 ${top} ${width} ${height}` }, []);
    refill(svg,
      marks.map((at) => drawn("path", { class: "rule", d: `M${x(at)} ${top}v${height}` })),
      rows.map((row) => drawn("g", null, drawRow(row, view))),
      links.map((link) => drawLink(point(link.from, link.side ?? "end"), point(link.to, "start"), link.isPosted)),
      this.now != null && drawn("path", { class: "now", d: `M${x(this.now)} ${top}v${height}` }),
      box("margin", 0, left, top, height),
      rows.map((row) => drawLabel(row, view)),
      box("axis", 0, width, top, AXIS),
      marks.map((at, index) => [
        isNewDay(at, index) && drawn("text", { class: "day", x: x(at) + 4, y: top + 16 }, this.time.day(at)),
        drawn("text", { class: "hour", x: x(at) + 4, y: top + 32 }, this.time.clock(at)),
        drawn("path", { class: "notch", d: `M${x(at)} ${top + 22}V${top + AXIS}` }),
      ]),
      !this.rows.length && drawn("text", { class: "note", x: left + 10, y: AXIS + 30 }, "Nothing matches."));
  }
}
