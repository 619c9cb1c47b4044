import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { assertAccessible, assertNoMarkup, boardOf, deskForEachTest, errorsBeyondOutage, region } from "./live.js";
import { HOSTILE, hostileProblem } from "./support.js";

const desk = deskForEachTest();

const MINUTE = 60_000;
const fitter = (calendar) => ({ skills: ["fitting"], calendar });
const work = (name, duration, more = {}) => ({ name, duration, spread: 0, needs: { fitting: 1 }, ...more });

/** One train with an hour to spare. Its ids differ from its names, so a test sees any that gets onto the page. */
const depot = (more = {}) => ({
  start: "2027-03-01 06:00",
  calendars: { early: { hours: ["daily 06:00-14:00"] }, late: { hours: ["daily 14:00-22:00"] } },
  people: { "fitter 1": fitter("early"), "fitter 2": fitter("early"), "fitter 3": fitter("late") },
  resources: { pit: 1 },
  jobs: {
    id_j: {
      name: "Unit 8601", deadline: "2027-03-01 10:00",
      tasks: { id_a: work("Inspect", "2h", { needs: { fitting: 1, pit: 1 } }), id_b: work("Repair", "1h", { after: ["id_a"] }) },
    },
  },
  ...more,
});
const oneTask = (task, deadline = "2027-03-01 09:00") => depot({ jobs: { id_j: { name: "Unit 8601", deadline, tasks: { id_a: task } } } });

/** The same train for the wall clock, in a day that began two hours ago. */
function today() {
  const start = new Date(Date.now() - 120 * MINUTE).toISOString().slice(0, 16).replace("T", " ");
  const { jobs, resources } = depot();
  return { start, resources, people: { "fitter 1": fitter() }, jobs: { id_j: { ...jobs.id_j, deadline: "12h" } } };
}

async function phoneOf(board, who, address = "#crew") {
  const device = await desk.device({ viewport: { width: 390, height: 844 } });
  const page = await desk.openIn(device, `${board.url}/${address}`);
  if (who) await page.getByLabel("Whose tasks").selectOption({ label: who });
  return page;
}

const card = (page, title) => page.getByRole("article", { name: `Unit 8601 ${title}` });
const dock = (page) => region(page, "Recent reports");
const button = (within, name) => within.getByRole("button", { name, disabled: false }).first();
const allSent = (page) => dock(page).getByText("Everything is sent").waitFor();
const taskOf = async (board, id) => (await board.ask("state")).tasks.find((task) => task.id === id);
const crewOf = (task) => task.assigned.flatMap((unit) => unit.person ?? []);

/** A button rests when it has moved. This checks and clicks in one step, so that it cannot begin to rest in between. */
async function tap(within, name) {
  const clickIfAwake = (element) => element.ariaDisabled !== "true" && (element.click(), true);
  while (!(await within.getByRole("button", { name }).first().evaluate(clickIfAwake))) await new Promise((wake) => setTimeout(wake, 50));
}

async function reportsOf(board) {
  const floor = await board.ask("pages/floor?person=fitter+1");
  return floor.reports.map(({ event }) => event).reverse();
}

/** Takes the errors that a browser logs for answers with this status. */
function expectStatus(status) {
  desk.errors.push(...errorsBeyondOutage(desk).filter((error) => !error.includes(`status of ${status}`)));
}
const expectOutage = () => desk.errors.push(...errorsBeyondOutage(desk));

async function stop({ server }) {
  server.kill();
  await once(server, "exit");
}

test("taps last through an hour offline and a reload, and arrive once with their true times", async () => {
  const board = await boardOf(desk, today());
  const phone = await phoneOf(board, "fitter 1");
  await card(phone, "Inspect").getByText("Ready").waitFor();
  const files = await phone.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name).filter((name) => !name.includes("/api/")));
  while (!(await phone.evaluate(async (all) => (await Promise.all(all.map((file) => caches.match(file)))).every(Boolean), [`${board.url}/`, ...files])));
  await stop(board);
  await dock(phone).getByText("No connection").waitFor();
  assert.equal(await phone.getByText("Ready", { exact: true }).count(), 0);

  // The board's clock cannot be moved, so the phone is told that it last heard of it 90 minutes ago.
  await phone.evaluate(() => {
    const [last, stored] = ["pulse", "crew.floor"].map((key) => JSON.parse(localStorage.getItem(key)));
    last.pulse.now -= 90;
    stored.snapshot.floor.now -= 90;
    localStorage.setItem("pulse", JSON.stringify(last));
    localStorage.setItem("crew.floor", JSON.stringify(stored));
  });
  await phone.clock.install();
  await phone.reload();
  await tap(card(phone, "Inspect"), "Start");
  await phone.clock.fastForward(60 * MINUTE);
  await phone.reload();
  await tap(card(phone, "Inspect"), "Done");
  await tap(card(phone, "Repair"), "Start");
  await dock(phone).getByText("3 reports waiting to be sent").waitFor();
  await assertAccessible(phone);

  // Eight tabs send at once, and none shows the crew's view.
  await phone.goto(`${board.url}/#wall`);
  await phone.reload();
  for (let tabs = 1; tabs < 8; tabs++) await desk.openIn(phone.context(), `${board.url}/#wall`);
  const again = await board.again();
  await region(phone, "Under way").getByText("Repair").waitFor();
  const reports = await reportsOf(again);
  assert.deepEqual(reports.map(({ event, task }) => `${event} ${task}`), ["started id_j.id_a", "finished id_j.id_a", "started id_j.id_b"]);
  const inspect = await taskOf(again, "id_j.id_a");
  assert.ok(inspect.start >= 30 && inspect.start < 40, `the start was tapped 30 minutes into the day, not ${inspect.start}`);
  assert.ok(inspect.end - inspect.start >= 60 && inspect.end - inspect.start < 70, `the work took an hour, not ${inspect.end - inspect.start}`);
  expectOutage();
});

test("a tap whose answer is lost is stored once, and can be taken back meanwhile", async () => {
  const board = await boardOf(desk, today());
  const phone = await phoneOf(board, "fitter 1");
  const bodies = [];
  await phone.route("**/api/events", async (route) => {
    bodies.push(route.request().postData());
    await route.fetch();
    await route.abort();
  });
  await tap(card(phone, "Inspect"), "Start");
  await dock(phone).getByText("No connection. 1 report waiting").waitFor();
  while (bodies.length < 2) await phone.waitForEvent("requestfailed");
  assert.equal(new Set(bodies).size, 1);
  assert.equal((await reportsOf(board)).length, 1);
  await tap(dock(phone), "Undo");
  await phone.unrouteAll({ behavior: "wait" });
  await allSent(phone);
  assert.equal((await taskOf(board, "id_j.id_a")).status, "waiting");
  await card(phone, "Inspect").getByText("Ready").waitFor();
  expectOutage();
});

test("a hung board is noticed, the page still reloads, and a tap that is taken back is never sent", async () => {
  const board = await boardOf(desk, today());
  const phone = await phoneOf(board, "fitter 1");
  await phone.evaluate(() => navigator.serviceWorker.ready.then(() => null));
  await phone.reload();
  await card(phone, "Inspect").getByText("Ready").waitFor();
  board.server.kill("SIGSTOP");
  await phone.reload();
  await tap(card(phone, "Inspect"), "Start");
  await dock(phone).getByText("No connection").waitFor();
  await tap(card(phone, "Inspect"), "Done");
  await tap(dock(phone), "Undo");
  await button(card(phone, "Inspect"), "Done").waitFor();
  board.server.kill("SIGCONT");
  await allSent(phone);
  assert.deepEqual((await reportsOf(board)).map(({ event }) => event), ["started"]);
  expectOutage();
});

test("a tap outlasts a failing board, and a phone that is ahead of the clock still reports", async () => {
  const board = await boardOf(desk, today());
  const phone = await phoneOf(board, "fitter 1");
  await card(phone, "Inspect").getByText("Ready").waitFor();
  await phone.route("**/api/pages/pulse", (route) => route.abort());
  await dock(phone).getByText("No connection").waitFor();
  await phone.clock.setSystemTime(Date.now() + 60 * MINUTE);
  await tap(card(phone, "Inspect"), "Start");
  await phone.route("**/api/events", (route) => route.fulfill({ status: 507, json: { error: "full", code: "storage_failed" } }), { times: 1 });
  await phone.unroute("**/api/pages/pulse");
  await allSent(phone);
  assert.deepEqual((await reportsOf(board)).map(({ event, happened }) => [event, happened]), [["started", undefined]]);
  expectStatus(507);
  expectStatus(422);
});

test("a double tap does one thing, and only its reporter can undo it after a reload", async () => {
  const board = await boardOf(desk, depot(), "--clock", "events");
  const phone = await phoneOf(board, "fitter 1");
  await card(phone, "Inspect").getByText("Ready").waitFor();
  await phone.getByRole("button", { name: "Start" }).dblclick();
  await allSent(phone);
  // The second tap lands on the Start of the next task, as soon as that is there.
  await button(card(phone, "Inspect"), "Done").evaluate((done) => new Promise((resolve) => {
    new MutationObserver((_, observer) => {
      const start = [...document.querySelectorAll("button")].find(({ textContent }) => textContent === "Start");
      if (!start) return;
      observer.disconnect();
      resolve(start.click());
    }).observe(document.body, { childList: true, subtree: true });
    const press = () => (done.ariaDisabled === "true" ? setTimeout(press, 50) : done.click());
    press();
  }));
  await allSent(phone);
  assert.deepEqual((await reportsOf(board)).map(({ event }) => event), ["started", "finished"]);

  await phone.getByLabel("Whose tasks").selectOption({ label: "fitter 2" });
  await card(phone, "Repair").waitFor();
  assert.equal(await phone.getByRole("button", { name: "Undo" }).count(), 0);
  await phone.getByLabel("Whose tasks").selectOption({ label: "fitter 1" });
  await phone.reload();
  await dock(phone).getByText("Done: Unit 8601 Inspect").waitFor();
  await tap(dock(phone), "Undo");
  await allSent(phone);
  await card(phone, "Inspect").getByText("Until 08:00").waitFor();
  assert.equal((await taskOf(board, "id_j.id_a")).status, "running");
});

test("Start books the task to whoever tapped, and Ready is shown only to those who can start", async () => {
  const board = await boardOf(desk, depot(), "--clock", "events");
  const [named] = crewOf(await taskOf(board, "id_j.id_a"));
  const other = named === "fitter 1" ? "fitter 2" : "fitter 1";
  const phone = await phoneOf(board, "fitter 3");
  await phone.getByText("Off duty until 14:00").waitFor();
  await phone.getByText("There is nothing to do").waitFor();
  await phone.getByLabel("Whose tasks").selectOption({ label: named });
  await card(phone, "Repair").getByText("Waits for Inspect").waitFor();
  assert.equal(await card(phone, "Repair").getByText(/^(Ready|Start)$/).count(), 0);
  await phone.getByLabel("Whose tasks").selectOption({ label: other });
  await card(phone, "Inspect").getByText(`Planned for ${named}`).waitFor();
  await tap(card(phone, "Inspect"), "Start");
  await allSent(phone);
  assert.deepEqual(crewOf(await taskOf(board, "id_j.id_a")), [other]);

  await tap(card(phone, "Inspect"), "Stop for now");
  await card(phone, "Inspect").getByText("Stopped").waitFor();
  await allSent(phone);
  await phone.getByLabel("Whose tasks").selectOption({ label: "pit" });
  await tap(card(phone, "Inspect"), "Resume");
  await allSent(phone);
  assert.equal((await taskOf(board, "id_j.id_a")).status, "running");
  assert.doesNotMatch(await phone.locator("body").innerText(), /id_/);
});

test("a tap is never sent to another day's plan", async () => {
  const board = await boardOf(desk, depot(), "--clock", "events");
  const phone = await phoneOf(board);
  await card(phone, "Inspect").waitFor();
  await phone.context().setOffline(true);
  await dock(phone).getByText("No connection").waitFor();
  await tap(card(phone, "Inspect"), "Start");
  await phone.route("**/api/pages/pulse", async (route) => route.fulfill({ json: { ...(await board.ask("pages/pulse")), day: "another" } }));
  await phone.context().setOffline(false);
  await phone.getByText("The board has begun another plan").waitFor();
  await phone.unrouteAll({ behavior: "wait" });
  assert.equal((await taskOf(board, "id_j.id_a")).status, "waiting");
  expectOutage();
});

test("two people on one task do not double a delay, are told its cost, and may both say that it is done", async () => {
  const board = await boardOf(desk, oneTask(work("Lift", "2h", { needs: { fitting: 2 } })), "--clock", "events");
  await board.send({ event: "started", task: "id_j.id_a" });
  const [first, second] = [await phoneOf(board, "fitter 1"), await phoneOf(board, "fitter 2")];
  await card(first, "Lift").getByText("with fitter 2").waitFor();
  for (const phone of [first, second]) await tap(phone, "Running late");
  await tap(first, "10:00 +2h");
  await first.getByRole("alert").getByText("Unit 8601 will now be late by 1h.").waitFor();
  await assertAccessible(first);
  await second.getByText("Delay reported: done at 10:00").waitFor();
  await tap(second, "+2h");
  await allSent(second);
  assert.equal((await taskOf(board, "id_j.id_a")).end, 240);
  assert.equal(await second.getByRole("alert").count(), 0);

  await second.context().setOffline(true);
  await tap(first, "Done");
  await allSent(first);
  await tap(second, "Done");
  await second.context().setOffline(false);
  await second.getByText("Unit 8601 Lift is done already").waitFor();
  expectStatus(422);
});

test("a refused tap is explained in plain words until it is dismissed", async () => {
  const board = await boardOf(desk, depot(), "--clock", "events");
  const phone = await phoneOf(board);
  await card(phone, "Repair").waitFor();
  await phone.context().setOffline(true);
  await tap(card(phone, "Repair"), "Start");
  await phone.context().setOffline(false);
  await phone.getByText("Start was not recorded for Unit 8601 Repair").waitFor();
  await phone.reload();
  assert.doesNotMatch(await phone.getByRole("alert").innerText(), /id_|`|not_ready/);
  await tap(phone, "OK");
  await phone.getByRole("alert").waitFor({ state: "detached" });
  expectStatus(422);
});

for (const repair of ["auto", "off"]) {
  test(`a late start that was announced does not lock its reporter out, with repair ${repair}`, async () => {
    const board = await boardOf(desk, today(), "--repair", repair);
    const phone = await phoneOf(board, "fitter 1");
    await tap(card(phone, "Inspect"), "Running late");
    await tap(phone, "+1h");
    await allSent(phone);
    await card(phone, "Inspect").getByText("Put off until").waitFor();
    const held = (await taskOf(board, "id_j.id_a")).start;
    await tap(card(phone, "Inspect"), "Start");
    await allSent(phone);
    const { status, start } = await taskOf(board, "id_j.id_a");
    assert.deepEqual([status, start < held - 30], ["running", true]);
    await tap(dock(phone), "Undo");
    await allSent(phone);
    assert.equal((await taskOf(board, "id_j.id_a")).start, held);
  });
}

test("a handover is shown to both people beforehand, and staying to finish is one tap", async () => {
  const board = await boardOf(desk, oneTask(work("Lift", "3h"), "2027-03-01 20:00"), "--clock", "events");
  await board.send({ event: "started", task: "id_j.id_a", at: 360, by: ["fitter 1"] });
  const [early, late] = [await phoneOf(board, "fitter 1"), await phoneOf(board, "fitter 3")];
  await early.getByText("At 14:00 this is handed over from you to fitter 3.").waitFor();
  await late.getByText("At 14:00 this is handed over from fitter 1 to you.").waitFor();
  assert.equal(await late.getByRole("button", { name: "Done" }).count(), 0);
  await assertAccessible(early);

  await tap(early, "I am staying to finish");
  await allSent(early);
  await card(late, "Lift").waitFor({ state: "detached" });
  await board.send({ event: "tick", at: 490 });
  assert.deepEqual(crewOf(await taskOf(board, "id_j.id_a")), ["fitter 1"]);

  await early.getByText("14:10", { exact: true }).waitFor();
  await tap(early, "Done");
  await early.getByText("Off duty until Tue 06:00").waitFor();
  await tap(dock(early), "Undo");
  await early.getByText("On duty until 15:0").waitFor();
  assert.deepEqual(crewOf(await taskOf(board, "id_j.id_a")), ["fitter 1"]);
});

test("a stay that arrives after the handover says who has the task", async () => {
  const board = await boardOf(desk, oneTask(work("Lift", "3h"), "2027-03-01 20:00"), "--clock", "events");
  await board.send({ event: "started", task: "id_j.id_a", at: 360, by: ["fitter 1"] });
  const phone = await phoneOf(board, "fitter 1");
  await phone.getByText("handed over from you").waitFor();
  await phone.context().setOffline(true);
  await tap(phone, "I am staying to finish");
  await board.send({ event: "tick", at: 490 });
  await phone.context().setOffline(false);
  await phone.getByText("Unit 8601 Lift had already gone to fitter 3").waitFor();
  expectOutage();
});

test("work that is handed over moves to its new person, and paused work is nobody's", async () => {
  const board = await boardOf(desk, oneTask(work("Lift", "4h"), "2027-03-01 14:00"), "--clock", "events");
  await board.send({ event: "started", task: "id_j.id_a", by: ["fitter 1"] });
  const phone = await phoneOf(board, "fitter 2");
  await phone.getByText("There is nothing to do").waitFor();
  await board.send({ event: "outage", person: "fitter 1", at: 60 });
  await card(phone, "Lift").getByText("Handed over at 07:00").waitFor();
  await board.send({ event: "outage", person: "fitter 2", at: 90 });
  await card(phone, "Lift").waitFor({ state: "detached" });
  await phone.getByLabel("Whose tasks").selectOption({ label: "Everyone" });
  await card(phone, "Lift").getByText("Paused, waits for people").waitFor();
});

test("names stay text, and a day without dates can be worked by keyboard", async () => {
  const board = await boardOf(desk, hostileProblem());
  const phone = await phoneOf(board, HOSTILE.person);
  const first = phone.getByRole("article", { name: `${HOSTILE.job} ${HOSTILE.task}` });
  const pressNext = async (name, tabs) => {
    await allSent(phone);
    await button(first, name).waitFor();
    for (let count = 0; count < tabs; count++) await phone.keyboard.press("Tab");
    await phone.locator("button:focus", { hasText: name }).press("Enter");
  };
  await button(first, "Start").waitFor();
  await phone.getByLabel("Whose tasks").press("Tab");
  await phone.keyboard.press("Enter");
  await first.getByText("Until 4").waitFor();
  await pressNext("Running late", 2);
  await pressNext("+2", 3);
  await phone.getByRole("alert").getByText(`${HOSTILE.job} will now be late by 1.`).waitFor();
  await assertNoMarkup(phone);
  await assertAccessible(phone);
});

test("a link brings the token, and one for reading cannot press buttons", async () => {
  const [reads, writes] = ["r".repeat(16), "w".repeat(16)];
  const board = await boardOf(desk, depot(), "--clock", "events", "--read-token", reads, "--write-token", writes);
  const [reader, writer] = [await phoneOf(board, null, `#crew&token=${reads}`), await phoneOf(board, null, `#crew&token=${writes}`)];
  await tap(card(writer, "Inspect"), "Start");
  await reader.getByRole("button", { name: "Done" }).waitFor();
  assert.equal(await reader.locator("article button:enabled").count(), 0);
  await writer.reload();
  await tap(dock(writer), "Undo");
  await card(reader, "Inspect").getByText("Ready").waitFor();
});
