import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { assertAccessible, assertNoMarkup, boardOf, deskForEachTest, errorsBeyondOutage, region } from "./live.js";
import { HOSTILE, hostileProblem } from "./support.js";

const desk = deskForEachTest();

const work = (duration, skill = "fitting") => ({ duration, spread: 0, needs: { [skill]: 1 } });
const DEPOT = {
  start: "2027-03-01 06:00",
  calendars: { early: { hours: ["daily 06:00-14:00"] }, late: { hours: ["daily 14:00-22:00"] } },
  people: {
    "fitter 1": { skills: ["fitting"], calendar: "early" },
    "fitter 2": { skills: ["fitting"], calendar: "early" },
    "fitter 3": { skills: ["fitting"], calendar: "late" },
    "welder 1": { skills: ["welding"], calendar: "early" },
  },
  jobs: {
    8601: { deadline: "2027-03-01 11:00", tasks: { lift: work("4h"), test: { ...work("30m"), after: ["lift"] } } },
    8602: { deadline: "2027-03-02 12:00", tasks: { weld: work("10h", "welding") } },
  },
};

async function wallOf(board, { hasFakeClock = false } = {}) {
  const device = await desk.device({ viewport: { width: 1920, height: 1080 } });
  if (hasFakeClock) await device.clock.install();
  return desk.openIn(device, `${board.url}/#wall`);
}

const row = (wall, title, text) => region(wall, title).getByRole("listitem").filter({ hasText: text });

/** Every list lies within the screen, and no row is cut off. */
async function assertFits(wall) {
  const spilling = await wall.evaluate(() => [document.documentElement, ...document.querySelectorAll(".wall, .wall ul, .wall li")]
    .filter((part) => part.scrollHeight > part.clientHeight + 1 || part.getBoundingClientRect().bottom > innerHeight + 1 || part.getBoundingClientRect().right > innerWidth + 1)
    .map((part) => part.textContent));
  assert.deepEqual(spilling, []);
}

test("the wall shows what is late, next, under way and paused, and who is idle", async () => {
  const board = await boardOf(desk, DEPOT, "--clock", "events");
  const wall = await wallOf(board);
  await row(wall, "Next", "8601 lift").getByText("ready").waitFor();
  await board.send({ event: "started", task: "8601.lift", by: ["fitter 1"] });
  await row(wall, "Under way", "fitter 1").getByText("until 10:00").waitFor();
  assert.deepEqual(await region(wall, "Idle").getByRole("listitem").allTextContents(), ["fitter 2", "welder 1"]);

  await board.send({ event: "expect", task: "8601.lift", end: 315 });
  await row(wall, "Late", "8601").getByText("45m late").waitFor();
  await board.send({ event: "outage", person: "fitter 1", at: 60 });
  await row(wall, "Under way", "fitter 2").getByText("handed over 07:00").waitFor();
  await board.send({ event: "outage", person: "fitter 2", at: 90 });
  await row(wall, "Paused", "8601 lift").getByText("waits for people").waitFor();
  await region(wall, "Under way").getByText("Nothing is under way").waitFor();
  await assertFits(wall);
  await assertAccessible(wall);
});

test("the wall and the desk name a lag that is broken, and take no picked deadline for a departure", async () => {
  const coat = { duration: 1, after: ["prime FS max 1"] };
  const board = await boardOf(desk, { spread: 0, jobs: { one: { tasks: { prime: { duration: 4 }, coat } } } }, "--clock", "events");
  for (const event of [{ at: 0, event: "started", task: "one.prime" }, { at: 4, event: "finished", task: "one.prime" }, { at: 4, event: "hold", task: "one.coat", until: 6 }]) {
    await board.send(event);
  }
  const page = await wallOf(board);
  assert.match(await row(page, "Late", "one").innerText(), /breaks the maximum lag of 1 from the end of prime/);
  await page.getByRole("link", { name: "Planner" }).click();
  const entry = await row(page, "Late or at risk", "one").innerText();
  assert.match(entry, /the maximum lag of 1 from the end of prime to the start of coat, by 1/);
  assert.doesNotMatch(entry, /leaves/);
});

test("nobody is shown at work after their shift, even if no event comes", async () => {
  const board = await boardOf(desk, DEPOT, "--clock", "events");
  await board.send({ event: "started", task: "8602.weld" });
  const wall = await wallOf(board);
  await row(wall, "Under way", "welder 1").waitFor();

  // The pulse says that it is 14:05, while the floor is still that of the morning.
  await wall.route("**/api/pages/pulse", async (route) => route.fulfill({ json: { ...(await board.ask("pages/pulse")), now: 485 } }));
  await row(wall, "Paused", "8602 weld").waitFor();
  assert.equal(await wall.getByText("welder 1").count(), 0);
  assert.equal(await region(wall, "Idle").getByText("fitter").count(), 0);
  await wall.waitForRequest("**/api/pages/floor");
  await wall.unrouteAll({ behavior: "wait" });

  await board.send({ event: "tick", at: 485 });
  await row(wall, "Idle", "fitter 3").waitFor();
  await row(wall, "Paused", "8602 weld").getByText("until Tue 06:00").waitFor();
});

test("under the wall clock, the wall has the time of day and only those who are on shift", async () => {
  const stamp = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().slice(0, 16).replace("T", " ");
  const shift = (from, until) => ({ hours: [`daily ${stamp(from).slice(-5)}-${stamp(until).slice(-5)}`] });
  const board = await boardOf(desk, {
    start: stamp(-4), calendars: { early: shift(-4, -1), late: shift(-1, 4) },
    people: { "fitter 1": { skills: ["fitting"], calendar: "early" }, "fitter 2": { skills: ["fitting"], calendar: "late" } },
    jobs: { 8601: { deadline: stamp(-1), tasks: { lift: work("1h") } } },
  });
  const before = stamp(0);
  const wall = await wallOf(board);
  await row(wall, "Late", "8601").getByText(/^2h(0\dm)? late$/).waitFor();
  assert.ok([before, stamp(0)].map((time) => time.slice(-5)).includes(await wall.locator(".clock").textContent()));
  assert.deepEqual(await region(wall, "Idle").getByRole("listitem").allTextContents(), ["fitter 2"]);
});

test("what does not fit takes turns in large type, and the latest jobs stay", async () => {
  const numbers = Array.from({ length: 14 }, (_, index) => index + 1);
  const board = await boardOf(desk, {
    start: "2027-03-01 06:00",
    deadline: "2027-03-03 06:00",
    people: Object.fromEntries(numbers.map((number) => [`electrician ${number}`, { skills: ["electrics"] }])),
    jobs: Object.fromEntries(numbers.map((number) => [`unit ${number}`, { due: "2027-03-01 07:00", tasks: { wire: work(`${number + 1}h`, "electrics") } }])),
  }, "--clock", "events");
  const wall = await wallOf(board, { hasFakeClock: true });
  const [late, idle] = [new Set(), new Set()];
  const pages = region(wall, "Late").getByRole("button");
  await pages.waitFor();
  while (late.size < numbers.length || idle.size < numbers.length) {
    const [figures, page] = [await region(wall, "Late").locator(".figure").allTextContents(), await pages.textContent()];
    assert.deepEqual(figures.slice(0, 2), ["14h late", "13h late"]);
    for (const figure of figures) late.add(figure);
    for (const name of await region(wall, "Idle").getByRole("listitem").allTextContents()) idle.add(name);
    await assertFits(wall);
    await wall.clock.fastForward(8000);
    await pages.filter({ hasNotText: page }).waitFor();
  }
  const sizes = (selector) => wall.locator(selector).evaluateAll((parts) => parts.map((part) => parseFloat(getComputedStyle(part).fontSize)));
  assert.ok(Math.min(...(await sizes(".name, .figure, .strip li"))) >= 40);
  assert.ok(Math.min(...(await sizes(".wall :is(span, p, h1, h2, button)"))) >= 28);
  await wall.setViewportSize({ width: 1280, height: 720 });
  await assertFits(wall);
  assert.deepEqual(errorsBeyondOutage(desk), []);
});

test("a board that is gone, hung or only half answering fills the wall with an alarm", async () => {
  const board = await boardOf(desk, DEPOT, "--clock", "events");
  const wall = await wallOf(board);
  const alarm = wall.getByRole("alert").filter({ hasText: "No connection" });
  await row(wall, "Next", "8601 lift").waitFor();

  board.server.kill("SIGSTOP");
  await alarm.waitFor();
  const { width, height } = await alarm.boundingBox();
  assert.ok(width * height > (1920 * 1080) / 4);
  await assertAccessible(wall);
  board.server.kill("SIGCONT");
  await alarm.waitFor({ state: "detached" });

  let free;
  const isFreed = new Promise((resolve) => (free = resolve));
  await wall.route("**/api/pages/floor", (route) => isFreed.then(() => route.continue()));
  await board.send({ event: "started", task: "8601.lift" });
  await alarm.waitFor();
  free();
  await row(wall, "Under way", "8601 lift").waitFor();
  await alarm.waitFor({ state: "detached" });

  board.server.kill();
  await once(board.server, "exit");
  await alarm.waitFor();
  await board.again();
  await alarm.waitFor({ state: "detached" });
  assert.deepEqual(errorsBeyondOutage(desk), []);
});

test("names stay text without dates too, and the keyboard reaches the other views", async () => {
  const board = await boardOf(desk, hostileProblem());
  await board.send({ event: "started", task: `${HOSTILE.job}.${HOSTILE.task}` });
  await board.send({ event: "expect", task: `${HOSTILE.job}.${HOSTILE.task}`, end: 6 });
  const wall = await wallOf(board);
  await row(wall, "Under way", HOSTILE.person).getByText("until 6").waitFor();
  await row(wall, "Late", HOSTILE.job).getByText("1 late").waitFor();
  await assertNoMarkup(wall);
  for (const key of ["Tab", "Tab", "Enter"]) await wall.keyboard.press(key);
  await wall.getByLabel("Whose tasks").waitFor();
});

test("the demo plays by itself", async () => {
  const wall = await wallOf(await desk.serve("--demo", "--port", "0"));
  await row(wall, "Under way", "until").first().waitFor({ timeout: 120_000 });
  await assertFits(wall);
});
