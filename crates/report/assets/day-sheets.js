// The part "Day sheets": a page for each person and shift. The program works them out, and this only shows them.

const ALL = "all";
/** The part opens on everyone's sheets of the first day, unless those have more entries than these. */
const MOST_OPENING_ENTRIES = 1000;
const CLEAR_BY_NOTE =
  "Start as soon as the way is clear, and no later than “Start by”. Where a time follows “way clear by”, the way is sure to be clear by then, " +
  "if earlier work starts by its own time and takes as long as stated.";

/**
 * A date such as `2027-03-01`, as the chart writes it.
 * @param {string} day
 */
function dayName(day) {
  return new Time({ ticks: 1, origin: Date.parse(day) }).day(0);
}

/**
 * Just the time of day, unless the moment lies outside the sheet's shift or day.
 * @param {Time} time
 * @param {DaySheet} sheet
 * @param {number} at
 */
function timeOnSheet(time, { shift, day }, at) {
  const isWithin = shift ? shift[0] <= at && at <= shift[1] : day !== null && time.day(at) === dayName(day);
  return isWithin ? time.clock(at) : time.moment(at);
}

/**
 * The work that must end first. Nobody waits for a job to open, only for what that waits for.
 * @param {Plan} plan
 * @param {Task} task
 * @returns {Task[]}
 */
function awaitedBy(plan, task) {
  const others = task.waits.filter((wait) => !wait.by_roster).map((wait) => plan.tasks[wait.tasks[0]]);
  return others.flatMap((other) => (other.role === "opens" ? awaitedBy(plan, other) : [other]));
}

/**
 * @param {Plan} plan
 * @param {DaySheet} sheet
 * @param {SheetEntry} entry
 * @returns {Content[]}
 */
function entryCells(plan, sheet, entry) {
  /** @param {number} at */
  const shown = (at) => timeOnSheet(plan.time, sheet, at);
  const { start_by: startBy, clear_by: clearBy } = entry;
  const awaited = entry.taken_over ? [] : [...new Set(awaitedBy(plan, plan.tasks[entry.task]).map((other) => plan.nameOf(other)))];
  const notes = [entry.taken_over?.text, awaited.length > 0 && `After ${awaited.join("; ")}.`, entry.handed_over?.text];
  return [
    "☐",
    `${shown(entry.from)} – ${shown(entry.to)}`,
    startBy !== null && [h("b", null, shown(startBy)), clearBy !== null && clearBy > entry.from && h("small", null, `way clear by ${shown(clearBy)}`)],
    [h("b", null, plan.tasks[entry.task].name), entry.skill && h("small", null, entry.skill)],
    entry.place,
    entry.workmates.join(", "),
    notes.filter(Boolean).map((note) => h("p", null, note)),
  ];
}

/**
 * @param {Plan} plan
 * @param {DaySheet} sheet
 */
function sheetPage(plan, sheet) {
  const when = [sheet.day && dayName(sheet.day), sheet.shift?.map((edge) => plan.time.clock(edge)).join(" – "), plan.name];
  return h("section.card.sheet", null,
    h("h2", null, sheet.who, h("span", null, when.filter(Boolean).join(" · "))),
    h("div.scrolls", null,
      table(["Done", "Expected", "Start by", "Work", "Where", "With", "Handovers and waits"], sheet.entries.map((entry) => entryCells(plan, sheet, entry)))),
    quiet(CLEAR_BY_NOTE));
}

/**
 * @param {Plan} plan
 * @param {DaySheet[] | null} sheets
 */
function daySheetsSection(plan, sheets) {
  if (!sheets) return quiet("This plan has too many units at work for a sheet each. Save it as a workbook for its rosters.");
  if (!sheets.length) return quiet("No task needs a person or a unit.");
  const days = [...new Set(sheets.flatMap((sheet) => sheet.day ?? []))];
  const names = [...new Set(sheets.map((sheet) => sheet.who))].sort(new Intl.Collator("en", { numeric: true }).compare);
  const pages = h("div.stack");
  const show = () => {
    const isWanted = (/** @type {DaySheet} */ sheet) => (day.value === ALL || sheet.day === day.value) && (who.value === ALL || sheet.who === names[Number(who.value)]);
    const wanted = sheets.filter(isWanted);
    refill(pages, wanted.length ? wanted.map((sheet) => sheetPage(plan, sheet)) : quiet(`${names[Number(who.value)]} has no work in a shift that begins on that day.`));
  };
  const day = h("select", { "aria-label": "Day", hidden: !days.length, onchange: show }, options([...days.map((date) => [date, dayName(date)]), [ALL, "All days"]]));
  const who = h("select", { "aria-label": "Whose sheets", onchange: show }, options([[ALL, "Everyone"], ...names.map((name, index) => [index, name])]));
  const opening = sheets.filter((sheet) => sheet.day === sheets[0].day);
  if (opening.flatMap((sheet) => sheet.entries).length > MOST_OPENING_ENTRIES) who.value = String(names.indexOf(sheets[0].who));
  show();
  return [h("div.toolbar.screen", null, day, who, button("Print", () => print(), "primary")), pages];
}
