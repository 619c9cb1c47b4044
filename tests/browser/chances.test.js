// Tried delays, what a late job misses, picked deadlines, and the figures that the terminal shows too.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { cardOf, choose, desk, opened, planned, rowsOf, textsOf } from "./reports.js";
import { inProject, press } from "./support.js";

const START = "2027-03-01 06:00";

async function tryDelay(page, typed) {
  await page.getByLabel("Try a delay").fill(typed);
  await page.keyboard.press("Enter");
}

test("a delay is typed as people write it, lists what moves, and greys the chances", async () => {
  const tasks = { lift: { duration: "2h" }, test: { duration: "1h", after: ["lift"] } };
  planned({ start: START, jobs: { one: { deadline: "2027-03-01 10:45", tasks }, two: { deadline: "2027-03-01 20:00", tasks } } });
  const page = await opened();
  await choose(page, "one, lift");
  for (const [typed, shown] of [["90", "1h30m"], ["0,25 h", "15m"], ["1h 5m", "1h05m"], ["1h30m", "1h30m"], ["2h", "2h"]]) {
    await tryDelay(page, typed);
    await page.getByText(`If one, lift takes ${shown} more`).waitFor();
  }
  assert.deepEqual(await rowsOf(page.getByRole("region", { name: "What would move" })), [["one, test", "Mon 1 Mar 08:00", "10:00", "2h"]]);
  assert.deepEqual(await rowsOf(page.getByRole("region", { name: "What would be late" })), [["! one", "misses its deadline, Mon 2027-03-01 10:45, by 15m"]]);
  assert.deepEqual(await textsOf(page, "svg .chance.stale"), ["100%"]);
  const opacity = () => page.locator(".hero .chances").last().evaluate((share) => Number(getComputedStyle(share).opacity));
  assert.ok((await opacity()) < 1);

  for (const typed of ["soon", "-1h", "1 30"]) {
    await tryDelay(page, typed);
    await page.getByRole("alert").getByText(`“${typed}” is no delay. Type a length such as 2h, 1h30m or 90.`).waitFor();
  }
  await press(page, "Clear the delays");
  assert.equal(await opacity(), 1);
});

test("a finished or skipped task takes no delay", async () => {
  const done = { duration: "1h", started: START, finished: "2027-03-01 07:00" };
  planned({ start: START, now: "2027-03-01 08:00", tasks: { lift: done, wash: { duration: "1h", skip: true }, test: { duration: "1h", after: ["lift"] } } });
  const page = await opened();
  for (const [name, progress] of [["lift", "finished"], ["wash", "skipped"]]) {
    await choose(page, name);
    await page.getByText(`This task is ${progress}, so it takes no delay.`).waitFor();
    await page.locator(".port").press("Shift+ArrowRight");
    assert.equal(await page.locator(".trial").count(), 0);
  }
  assert.deepEqual(await page.locator("[data-handle]").evaluateAll((all) => all.map((handle) => handle.dataset.handle)), ["2"]);
});

test("a late job names the milestone that it misses, in the program's words", async () => {
  const tasks = { a: { duration: "4h" }, gate: { duration: 0, after: ["a"], due: "2027-03-01 08:00" }, b: { duration: "2h", after: ["gate"] } };
  const { jobs } = planned({ start: START, deadline: "2027-03-02 06:00", tasks });
  const words = jobs[0].missed.text.replaceAll("`", "");
  assert.match(words, /due date of gate/);
  const page = await opened("-o", "plan.svg");
  assert.deepEqual(await textsOf(page, ".remark"), [words]);
  await cardOf(page, "Jobs at risk").getByText(words).waitFor();
  assert.equal(await (await desk.open("plan.svg")).getByText(words).count(), 1);
});

test("a delay that breaks a lag makes its job late, be the lag a maximum or a minimum", async () => {
  const cases = {
    "the maximum lag of 3 from the end of a to the start of c, by 2": ["b", { b: { duration: 1, after: ["a"] }, c: { duration: 1, after: ["b", "a FS+0 max 3"] } }],
    "the minimum lag of -3 from the end of a to the start of b, by 4": ["a", { b: { duration: 1, links: [{ from: "a", kind: "FS", min: -3 }] } }],
  };
  for (const [lag, [delayed, tasks]] of Object.entries(cases)) {
    planned({ deadline: 50, tasks: { a: { duration: 4 }, ...tasks } });
    const page = await opened();
    await choose(page, delayed);
    await tryDelay(page, "4");
    await page.getByText("1 job would be late").waitFor();
    assert.deepEqual(await textsOf(page, ".remark"), [`breaks ${lag}`]);
  }
});

test("a picked deadline is marked, and its jobs do not pad the headline", async () => {
  const tasks = { work: { duration: 4 } };
  planned({ jobs: { dated: { deadline: 4, tasks }, filler: { tasks }, other: { tasks } } });
  const page = await opened();
  await page.getByRole("heading", { name: "1 of 1 job is at risk" }).waitFor();
  await page.getByText("Not counted: 2 jobs with only the picked deadline").waitFor();
  assert.equal((await textsOf(page, ".port .note")).filter((note) => note.endsWith("to picked deadline")).length, 2);
  assert.equal(await page.locator("svg .deadline.picked").count(), 2);
});

test("each job's chances are those that the terminal prints", async () => {
  const flags = ["plan", inProject("fixtures/small.yaml"), "--spread", "0.9", "-o", "plan.json"];
  const printed = execFileSync(inProject("target/release/elbowroom"), flags, { cwd: desk.folder }).toString();
  const risks = await rowsOf(cardOf(await opened(), "Jobs at risk"));
  assert.ok(risks.length > 0);
  for (const [jobAndCause, live, kept] of risks) {
    const [job] = jobAndCause.split("\n");
    assert.match(printed, new RegExp(`^${job} .* ${live.slice(2)} +${kept}`, "m"));
  }
});

test("advice counts from the headline, and each job at risk has its main cause", async () => {
  desk.run("plan", inProject("fixtures/faults/one-more.yaml"), "-o", "plan.json");
  const { on_time, suggestions: [best] } = desk.run("advise", "plan.json");
  const page = await opened();
  const advice = await cardOf(page, "What would help").innerText();
  assert.match(advice, /One more person for fit on the shift early\s+It helps T[12] /);
  assert.ok(advice.includes(`+${best.points.toFixed(1)}`) && advice.includes(`from ${(100 * on_time).toFixed(1)}% on time`));
  assert.match(await cardOf(page, "Jobs at risk").innerText(), /waits about .* for fit, mostly behind T[12], a/);
});

test("a task shows its expected start, its start-by time, and when its way is sure to be clear", async () => {
  const { tasks } = planned({ start: START, deadline: "2027-03-01 10:00", tasks: { lift: { duration: "2h" }, test: { duration: "1h", after: ["lift"] } } });
  assert.deepEqual(tasks[1].window, [150, 180]);
  const page = await opened();
  await choose(page, "test");
  const panel = await page.locator(".detail").innerText();
  assert.match(panel, /Expected\s+Mon 1 Mar 08:00 – 09:00\s+Start by\s+Mon 1 Mar 09:00/);
  assert.match(panel, /Its way is sure to be clear by 08:30/);
  assert.doesNotMatch(panel, /window/);
});
