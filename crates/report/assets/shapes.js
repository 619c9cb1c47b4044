// Draws one row of a chart. `view` has `x(time)`, and the visible times `from` and `to` and heights `top` and `bottom`.

const LEVEL = 27;
const BAR = 19;
const PADDING = 6;
const REMARK = 13;
const NARROW_NAMES = 150;
const BAR_SIGNS = { late: "! ", moved: "→ ", done: "✓ ", running: "▶ ", peak: "● ", paused: "‖ " };

const box = (kind, left, right, y, height, more) =>
  drawn("rect", { class: kind, x: left, y, width: Math.max(right - left, 1), height, ...more });

/** Gives each bar the first level on which it overlaps no other, and returns the row's height. */
function pack(row) {
  const ends = [];
  const place = (bar) => bar.place ?? [bar.start, bar.end];
  row.bars = (row.bars ?? []).sort((one, other) => place(one)[0] - place(other)[0]);
  for (const bar of row.bars) {
    const free = ends.findIndex((end) => end <= place(bar)[0]);
    bar.level = free < 0 ? ends.length : free;
    ends[bar.level] = place(bar)[1];
  }
  // A row with a note always has room for a remark, so that it keeps its height while a delay is dragged.
  const below = row.note || row.remark ? REMARK : 0;
  return row.load ? 96 : Math.max(LEVEL * Math.max(ends.length, 1) + 2 * PADDING - 3 + below, row.minHeight ?? 0);
}

const barTop = (row, bar) => row.top + PADDING + LEVEL * bar.level;

function drawBar(bar, y, view) {
  const [left, right] = [view.x(bar.start), view.x(bar.end)];
  const isSelected = bar.key === view.selected;
  const sign = BAR_SIGNS[bar.tone] ?? "";
  const inset = Math.max(left, view.left) + 5;
  const label = fitted(sign + bar.label, Math.min(right, view.width) - inset - 3) || (right - left > 12 && sign);
  const kind = `bar ${bar.tone ?? ""} ${isSelected ? "selected" : ""} ${bar.isDim ? "dim" : ""}`;
  return drawn("g", { class: kind, "data-bar": bar.key },
    drawn("title", null, bar.title()),
    bar.window && drawn("path", { class: "window", d: `M${view.x(bar.window[0])} ${y + BAR + 1}v3H${view.x(bar.window[1])}v-3` }),
    box("body", left, right - 1, y, BAR, { rx: 4 }),
    bar.pauses?.().map(([from, to]) => box("pause", view.x(from), view.x(to), y + 1, BAR - 2)),
    label && drawn("text", { x: inset, y: y + 13.5 }, label),
    view.drags && bar.isWork && box("handle", right - Math.min(7, (right - left) / 3), right + 3, y, BAR, { "data-handle": bar.key }),
    view.drags && isSelected && box("grip", right - 5, right - 3, y + 4, BAR - 8));
}

function drawBars(row, view) {
  // Bars too thin to point at are one path for each tone, which keeps thousands of them quick.
  const [ghosts, shapes, slivers] = [[], [], new Map()];
  for (const bar of row.bars) {
    const y = barTop(row, bar);
    const [from, to] = [Math.min(bar.start, bar.ghost?.[0] ?? Infinity), Math.max(bar.end, bar.window?.[1] ?? -Infinity)];
    if (to < view.from || from > view.to || y + LEVEL < view.top || y > view.bottom) continue;
    const [left, right] = [view.x(bar.start), view.x(bar.end)];
    const kind = `sliver ${bar.tone ?? ""} ${bar.isDim ? "dim" : ""}`;
    if (bar.ghost && right - left >= view.thinnest) ghosts.push(box("ghost", view.x(bar.ghost[0]), view.x(bar.ghost[1]), y, BAR, { rx: 4 }));
    if (right - left >= view.thinnest || bar.key === view.selected) shapes.push(drawBar(bar, y, view));
    else slivers.set(kind, `${slivers.get(kind) ?? ""}M${left.toFixed(1)} ${y}h${Math.max(right - left - 0.5, 1).toFixed(1)}v${BAR}H${left.toFixed(1)}z`);
  }
  return [ghosts, [...slivers].map(([kind, d]) => drawn("path", { class: kind, d })), shapes];
}

function drawLoad({ top, height, load: { used, taken, full, capacity, most } }, view) {
  const y = (units) => top + height - 8 - (units / most) * (height - 24);
  const steps = (points) => points
    .slice(Math.max(bisect(points, ([at]) => at > view.from) - 1, 0), bisect(points, ([at]) => at > view.to))
    .reduce((d, [at, units]) => `${d}H${view.x(at).toFixed(1)}V${y(units).toFixed(1)}`, `M${view.x(-Infinity)} ${y(0)}`) + `H${view.x(Infinity)}`;
  return [
    taken && drawn("path", { class: "taken", d: `${steps(taken)}V${y(0)}z` }),
    drawn("path", { class: "used", d: `${steps(used)}V${y(0)}z` }),
    drawn("path", { class: "capacity", d: steps(capacity) }),
    drawn("path", { class: "full", d: full.filter(([from, to]) => to > view.from && from < view.to).map(([from, to]) => `M${view.x(from).toFixed(1)} ${y(0) + 4}H${view.x(to).toFixed(1)}`).join("") }),
    drawn("text", { class: "scale", x: view.left + 6, y: y(most) - 4 }, most),
  ];
}

function drawSpread({ top, height, spread }, view) {
  const [[p05, p20, p50, p80, p95], y] = [spread.map(view.x), top + height / 2];
  return [
    drawn("path", { class: "whisker", d: `M${p05} ${y - 5}v10m0 -5H${p95}m0 -5v10` }),
    box("middle", p20, p80, y - 9, 18, { rx: 3 }),
    box("median", p50 - 1, p50 + 1, y - 9, 18),
  ];
}

function drawRow(row, view) {
  const date = (kind, at) => drawn("path", { class: kind, d: `M${view.x(at)} ${row.top + 2}l4 4l-4 4l-4 -4zm0 8V${row.top + row.height - 2}` });
  return [
    row.closed?.(view.from, view.to).map(([from, to]) => box("closed", view.x(from), view.x(to), row.top, row.height)),
    row.load && drawLoad(row, view),
    row.spread && drawSpread(row, view),
    drawBars(row, view),
    row.milestones?.filter((at) => at >= view.from && at <= view.to).map((at) => date("deadline milestone", at)),
    Number.isFinite(row.deadline) && date(row.isPicked ? "deadline picked" : "deadline", row.deadline),
  ];
}

function drawLabel(row, view) {
  const y = Math.min(Math.max(row.top, view.top), row.top + row.height - (row.note ? 46 : 36));
  const chance = row.badge && `${SIGNS[row.badge.tone] ?? ""} ${row.badge.text}`.trim();
  // On a phone there is no room beside the name, so the badge takes the place of the note.
  const isBelow = chance && view.left < NARROW_NAMES;
  const remark = row.remark && row.remark.text.replaceAll("`", "");
  return [
    drawn("text", { class: "name", x: 14, y: y + 21 }, fittedEnds(row.label, view.left - 20 - (chance && !isBelow ? widthOf(chance, BOLD_FONT) + 10 : 0), NAME_FONT), drawn("title", null, row.label)),
    row.note && !isBelow && drawn("text", { class: "note", x: 14, y: y + 37 }, fitted(row.note, view.left - 20), drawn("title", null, row.note)),
    remark && drawn("text", { class: `remark ${row.remark.tone}`, x: view.left + 6, y: row.top + row.height - 6 }, fitted(remark, view.width - view.left - 12), drawn("title", null, remark)),
    chance && drawn("text", { class: `chance ${row.badge.tone}`, x: view.left - 10, y: y + (isBelow ? 33 : 21) }, chance),
    drawn("path", { class: "rule", d: `M0 ${row.top + row.height - 0.5}H${view.width}` }),
  ];
}

function drawLink([left, upper], [right, lower], isPosted) {
  if (upper === lower && right - left < 8) return [];
  const d = `M${left} ${upper}C${left + 22} ${upper} ${right - 26} ${lower} ${right - 5} ${lower}`;
  return [drawn("path", { class: `link ${isPosted ? "posted" : ""}`, d }), drawn("path", { class: "arrow", d: `M${right} ${lower}l-7 -4v8z` })];
}

/** Each entry is a shape's class and its meaning. */
const legend = (...entries) => h("p.legend", null, entries.map(([kind, text]) => h("span", null, h(`i.${kind}`), text)));
