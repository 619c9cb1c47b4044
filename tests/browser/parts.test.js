// The parts beside the plan: the comparison, the trace and the day sheets.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { cardOf, desk, drawing, numbered, opened, planned, rowsOf, textsOf } from "./reports.js";
import { inProject, press } from "./support.js";

test("a comparison lists dates and jobs, and scrolls as one", async () => {
  const visit = (job) => [`j${job}`, { name: `train ${job}`, release: 10 * job, deadline: 10 * job + 9, tasks: { a: { duration: 2 }, b: { duration: 2, after: ["a"] } } }];
  const jobs = numbered(30, visit);
  planned({ jobs }, "old.json");
  delete jobs.j2;
  jobs.j3.deadline = 45;
  jobs.j4.tasks.a.due = 44;
  planned({ jobs: { ...jobs, extra: { ...visit(5)[1], name: "visitor" } } });
  const page = await opened("--against", "old.json");
  await press(page, "Changes");
  await page.getByRole("heading", { name: "1 job added, 1 job removed, 2 dates changed", exact: true }).waitFor();
  assert.deepEqual((await rowsOf(cardOf(page, "Jobs added and removed"))).map((cells) => cells.slice(0, 2)), [["visitor", "added"], ["train 2", "removed"]]);
  assert.deepEqual(await rowsOf(cardOf(page, "Dates")), [["train 3", "Deadline", "39", "45", "6 later"], ["train 4, a", "Due date", "none", "44", ""]]);

  const sides = [cardOf(page, "The earlier plan"), cardOf(page, "This plan")];
  for (const [index, side] of sides.entries()) {
    await side.locator(".port").evaluate((port, top) => (port.scrollTop = top), 700 - 300 * index);
    await side.locator(".port").press("+");
    await drawing(page);
    const [earlier, later] = await Promise.all(sides.map((one) => textsOf(one, ".name, .hour")));
    assert.deepEqual(earlier, later);
    assert.ok(!later.includes("train 1"));
  }
});

test("a swap of like units is no change", async () => {
  const job = { deadline: 9, tasks: { lift: { duration: 2, needs: { pit: 1 } } } };
  const made = planned({ resources: { pit: 2 }, deadline: 3, jobs: { one: job, two: job } });
  assert.equal(made.roster.length, 2);
  for (const row of made.roster) row.unit = 3 - row.unit;
  writeFileSync(desk.path("old.json"), JSON.stringify(made));
  const page = await opened("--against", "old.json");
  await press(page, "Changes");
  await page.getByRole("heading", { name: "Nothing changed" }).waitFor();
});

test("a trace steps by buttons, and ends with what chaining changed", async () => {
  const { levelling, metrics } = desk.run("plan", inProject("fixtures/small.yaml"), "--method", "esta", "--trace", "steps.jsonl", "-o", "plan.json");
  const page = await opened("--trace", "steps.jsonl");
  const caption = () => page.locator(".caption").innerText();
  await press(page, "Trace");
  for (const name of ["Next", "Next", "Previous"]) await press(page, name);
  assert.match(await caption(), new RegExp(`^Step 1 of ${levelling.steps}\\..*Posted: “\\w+, \\w+” → “\\w+, \\w+”`));
  await press(page, "Chaining");
  const [kept, dropped, added] = /kept (\d+) arcs?, dropped (\d+) and added (\d+)/.exec(await caption()).slice(1).map(Number);
  assert.deepEqual([kept + dropped, kept + added], [levelling.steps, metrics.arcs]);
  assert.ok((await caption()).includes(`from ${levelling.flex_before_chaining} to ${metrics.flex_i}.`));
  assert.equal((await rowsOf(page.getByRole("region", { name: "What chaining changed" }))).length, added + dropped);
  assert.ok(await page.getByRole("button", { name: "Next" }).isDisabled());
});

test("day sheets go by shift, with place, workmates and handovers, and one day prints alone", async () => {
  const crew = (shift) => numbered(2, (number) => [`${shift} ${number}`, { skills: ["fitting"], calendar: shift }]);
  planned({
    start: "2027-03-01 22:00",
    calendars: { night: { hours: ["daily 22:00-06:00"] }, early: { hours: ["daily 06:00-14:00"] } },
    resources: { track: 1, pit: 1 },
    people: { ...crew("night"), ...crew("early") },
    jobs: { 9407: { deadline: "2027-03-02 09:00", holds: { track: 1 }, tasks: { bogie: { duration: "10h", needs: { pit: 1, fitting: 2 } } } } },
  });
  const page = await opened();
  await press(page, "Day sheets");
  assert.deepEqual(await textsOf(page, ".sheet h2"), ["night 1", "night 2"]);
  const [[, expected, startBy, work, place, workmates, notes], ...others] = await rowsOf(page.locator(".sheet").first());
  assert.deepEqual([expected, work, place, workmates, others], ["22:00 – 06:00", "9407, bogie\nfitting", "pit 1, track 1", "night 2", []]);
  assert.match(startBy, /^2[23]:\d\d$/);
  assert.match(notes, /^Hand over to early \d; 2h of work left\.$/);

  await page.getByLabel("Day", { exact: true }).selectOption({ label: "Tue 2 Mar" });
  assert.deepEqual(await textsOf(page, ".sheet h2"), ["early 1", "early 2"]);
  assert.match((await rowsOf(page))[0].at(-1), /^Take over from night \d; 2h of work left\.$/);
  assert.equal((await page.pdf()).toString("latin1").match(/\/Type \/Page\b/g).length, 2);
  await page.getByLabel("Whose sheets").selectOption({ label: "night 1" });
  await page.getByText("night 1 has no work in a shift that begins on that day.").waitFor();
});
