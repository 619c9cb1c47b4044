import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { after, afterEach, test } from "node:test";
import { Desk, HOSTILE, dragEnd, hostileProblem, inProject, press } from "./support.js";

const desk = new Desk();
after(() => desk.close());
afterEach(() => assert.deepEqual(desk.errors, []));

function report(problem, ...flags) {
  const made = desk.run("plan", problem, "-o", "plan.json", ...flags);
  desk.run("report", "plan.json", "-o", "plan.html", "-o", "plan.svg", "--runs", "100");
  return made;
}

test("a dragged delay moves a task and makes a job late, and names stay text", async () => {
  writeFileSync(desk.path("hostile.json"), hostileProblem());
  report("hostile.json");
  const page = await desk.open("plan.html");
  await dragEnd(page, 0, 1);
  await page.getByText("1 task would move. 2 jobs would be late:").waitFor();
  await press(page.locator(".detail"), "second, repair");
  await page.getByText("Posted arc, for <img>, fitting").waitFor();
  for (const name of ["By unit and person", "Load", "Finish times", "Figures", "Day sheets"]) {
    await press(page, name);
    await page.evaluate(() => new Promise(requestAnimationFrame));
    assert.deepEqual([await page.locator("img").count(), await page.locator("script").count()], [0, 2]);
  }
  await page.locator(".sheet", { hasText: HOSTILE.person }).getByText(`${HOSTILE.job}, ${HOSTILE.task}`).first().waitFor();
  const picture = await desk.open("plan.svg");
  assert.deepEqual([await picture.locator("img, script, parsererror").count(), await picture.getByText(HOSTILE.task, { exact: true }).count()], [0, 1]);
});

test("the keyboard chooses a task, delays it and searches", async () => {
  report(inProject("fixtures/small.yaml"));
  const page = await desk.open("plan.html");
  await page.locator(".port").focus();
  for (const key of ["ArrowDown", "ArrowDown", "Shift+ArrowRight"]) await page.keyboard.press(key);
  await page.getByText(/If green, inspect takes/).waitFor();
  await page.getByRole("searchbox").fill("blue test");
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "blue, test" }).waitFor();
});

test("the script's pass gives the starts of the Rust pass, through calendars and holds", async () => {
  // The pass is exact only where nobody takes over, so each skill becomes a resource with hours of its own.
  desk.run("convert", inProject("fixtures/depot-week.yaml"), "-o", "week.json");
  const { people, ...week } = JSON.parse(readFileSync(desk.path("week.json"), "utf8"));
  week.calendars.days = { hours: ["Mon-Sat 06:00-12:00 12:30-22:00"] };
  for (const skill of Object.values(people).flatMap(({ skills }) => skills)) week.resources[skill] = { units: 3, calendar: skill === "welding" ? "early" : "days" };
  Object.values(week.jobs).forEach((job) => delete job.deadline);
  writeFileSync(desk.path("week.json"), JSON.stringify(week));
  const made = report("week.json", "--time-limit", "2");
  const page = await desk.open("plan.html");
  // A longer stated duration changes where a test may start, as it may not pause, and does nothing to a skipped task.
  const takesDelay = ({ id, duration }) => !id.endsWith(".test") && duration > 0;
  for (const seed of [0, 1, 2, 3]) {
    const edited = structuredClone(made);
    const delays = made.tasks.flatMap((task, index) => (index % 7 < seed && takesDelay(task) ? [[index, 1 + ((index * 53 * seed) % 300)]] : []));
    for (const [index, extra] of delays) {
      const [job, task] = made.tasks[index].id.split(".");
      const tasks = (edited.problem.jobs[job].tasks ??= {});
      tasks[task] = { ...tasks[task], duration: made.tasks[index].duration + extra };
    }
    edited.problem.deadline = "2027-04-30";
    writeFileSync(desk.path("edited.json"), JSON.stringify(edited));
    const starts = await page.evaluate((delays) => {
      const times = plan.run(new Map(delays.map(([index, extra]) => [index, extra * plan.time.perUnit])));
      return Object.fromEntries(plan.work.map((task) => [task.id, times[task.index][0] / plan.time.perUnit]));
    }, delays);
    const { tasks } = desk.run("metrics", "edited.json", "--windows", "max");
    assert.deepEqual(starts, Object.fromEntries(tasks.map((task) => [task.id, task.earliest])));
  }
});

test("on shifts the script's pass gives the planned times, and a delay keeps each person's order", async () => {
  const made = report(inProject("fixtures/depot-week.yaml"));
  const page = await desk.open("plan.html");
  const timesAfter = (delays) => page.evaluate((delays) => {
    const times = plan.run(new Map(delays));
    return Object.fromEntries(plan.work.map((task) => [task.id, times[task.index].map((time) => time / plan.time.perUnit)]));
  }, delays);
  const staffed = made.tasks.filter(({ stints }) => stints.length);
  assert.ok(staffed.some(({ stints }) => stints.length > 1));
  const planned = await timesAfter([]);
  for (const { id, earliest, stints } of staffed) assert.deepEqual(planned[id], [earliest, stints.at(-1).end], id);

  const delayed = await timesAfter(made.tasks.map((_, index) => [index, index % 5 ? 0 : 20]));
  const isWhole = (id) => staffed.some((task) => task.id === id && task.stints.length === 1);
  const pairs = made.roster.filter(({ person }) => person).flatMap(({ tasks }) => tasks.slice(1).map((id, index) => [tasks[index], id]));
  assert.notDeepEqual(delayed, planned);
  for (const [one, next] of pairs.filter((pair) => pair.every(isWhole))) assert.ok(delayed[one][1] <= delayed[next][0], `${one}, ${next}`);
});

test("the report leads with the plan's own chance under dispatch", async () => {
  const job = { deadline: "2027-03-01 15:00", tasks: { lift: { duration: "2h", needs: { pit: 1 } }, test: { duration: "3h", after: ["lift"] } } };
  writeFileSync(desk.path("dated.json"), JSON.stringify({ start: "2027-03-01 06:00", spread: 0.8, resources: { pit: 1 }, jobs: { one: job, two: job } }));
  const { metrics } = report("dated.json");
  const page = await desk.open("plan.html");
  const [live, kept] = await page.evaluate((shares) => shares.map(percent), [metrics.on_time_live, metrics.on_time]);
  const shown = await page.locator(".hero .stat").allTextContents();
  assert.deepEqual(shown.slice(0, 2), [`${live}of jobs on time, with repair`, `${kept}if the order is kept`]);
  assert.ok(!shown.some((text) => text.includes("simulated")), "without `risks` it would be a second estimate of the same share");
});

test("a trace replays, and two plans show what changed", async () => {
  const problem = inProject("fixtures/small.yaml");
  const { levelling } = desk.run("plan", problem, "--method", "esta", "--trace", "steps.jsonl", "-o", "esta.json");
  writeFileSync(desk.path("longer.yaml"), readFileSync(problem, "utf8").replace("duration: 5", "duration: 4"));
  desk.run("plan", "longer.yaml", "--method", "esta", "-o", "old.json");
  desk.run("report", "esta.json", "--trace", "steps.jsonl", "--against", "old.json", "-o", "both.html");
  const page = await desk.open("both.html");
  await press(page, "Trace");
  await page.getByRole("slider", { name: "Step" }).press("End");
  await press(page, "Previous");
  await page.getByText(`flex_I is ${levelling.flex_before_chaining}.`).waitFor();
  await press(page, "Changes");
  await page.getByRole("row", { name: /blue, repair.*takes 5/ }).waitFor();
});

test("of 10,000 tasks, only those on screen are drawn", async () => {
  const step = (index) => [`t${index}`, { duration: 2 + (index % 3), needs: { crew: 1 }, after: index ? [`t${index - 1}`] : [] }];
  const job = (index) => [`j${index}`, { release: 8 * index, deadline: 8 * index + 60, routine: "visit" }];
  const many = (length, entry) => Object.fromEntries(Array.from({ length }, (_, index) => entry(index)));
  writeFileSync(desk.path("large.json"), JSON.stringify({ resources: { crew: 5 }, routines: { visit: many(10, step) }, jobs: many(1000, job) }));
  report("large.json", "--time-limit", "1");
  const page = await desk.open("plan.html");
  await dragEnd(page, 1, 2);
  await page.getByText("would move.").waitFor();
  for (const name of ["Fit", "By unit and person", "Load"]) {
    await press(page, name);
    await page.evaluate(() => new Promise(requestAnimationFrame));
    assert.ok((await page.locator("svg *").count()) < 3000);
  }
});
