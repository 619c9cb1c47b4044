// From an empty board to a running day, and on to next week.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { assertAccessible, assertNoMarkup, boardOf, emptyBoard, errorsBeyondOutage, region } from "./live.js";
import { Desk, HOSTILE, hostileProblem, inProject, press } from "./support.js";

const desk = new Desk();
after(() => desk.close());

const bring = (page, name, content) => page.locator("input[type=file]").setInputFiles({ name, mimeType: "text/plain", buffer: Buffer.from(content) });
const heading = (page, name) => page.getByRole("heading", { name }).waitFor();

/** Both trains need the one pit for 4, and are due at 5. */
const TOO_TIGHT = `resources: {pit: 1}
jobs:
  red: {deadline: 5, tasks: {repair: {duration: 4, needs: {pit: 1}}}}
  blue: {deadline: 5, tasks: {repair: {duration: 4, needs: {pit: 1}}}}
`;

test("the example is planned and published, and runs by the wall clock in the browser's time zone", async () => {
  const board = await emptyBoard(desk);
  const page = await desk.openIn(await desk.device({ timezoneId: "Asia/Kolkata" }), board.url);
  await heading(page, "Will each train leave on time?");
  await assertAccessible(page);
  await press(page, "Start from the example");
  await heading(page, /Understood 22 jobs/);
  await assertAccessible(page);
  await press(page, "Plan");
  await page.getByRole("progressbar", { name: "Planning" }).or(page.getByRole("button", { name: "Publish" })).waitFor();
  await press(page, "Publish");
  await heading(page, "Today");
  const { scale, now } = await board.ask("pages/pulse");
  assert.match(scale.zone, /Kolkata|Calcutta/);
  assert.ok(Math.abs(scale.origin + 60_000 * now - Date.now()) < 120_000);
  const phone = await desk.open(board.url, { width: 390, height: 800 });
  await phone.getByText("Ready").first().waitFor();
  assert.deepEqual(desk.errors, []);
});

test("a search shows its progress, and Stop gives the best plan so far", async () => {
  const page = await desk.open((await emptyBoard(desk, "--clock", "events")).url);
  await heading(page, "Will each train leave on time?");
  await bring(page, "week.yaml", readFileSync(inProject("fixtures/busy-week.yaml")));
  await press(page, "Plan");
  await page.getByText(/Improving the plan|leaves room/).waitFor();
  await press(page, "Stop");
  await heading(page, /% of trains should leave on time/);
  await assertAccessible(page);
  assert.deepEqual(desk.errors, []);
});

test("a dropped sheet has a column and a cell mended by keyboard, and the mends outlast a kill", async () => {
  const board = await emptyBoard(desk);
  const page = await desk.open(board.url);
  await heading(page, "Will each train leave on time?");
  const sheet = "Task,Zeitbedarf,After\nlift,2,\n<b>weld</b>,3,lfit\n";
  await page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "list.csv"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, sheet);
  await heading(page, "This cannot be read yet");
  await assertAccessible(page);
  await page.getByLabel("Meaning of Zeitbedarf").selectOption("duration");
  await press(region(page, "What is wrong"), "Cell C3");
  await page.locator("td.faulty button:focus").waitFor();
  await page.keyboard.press("Enter");
  await page.getByRole("textbox", { name: "Cell C3" }).waitFor();
  await page.keyboard.type("lift");
  await page.keyboard.press("Enter");
  await heading(page, /Understood 1 job, 2 tasks, 1 link/);
  await page.keyboard.press("ArrowLeft");
  await page.locator('button[aria-label="Cell B3: 3"]:focus').waitFor();
  assert.deepEqual(desk.errors, []);

  board.server.kill("SIGKILL");
  await once(board.server, "exit");
  const again = await board.again();
  await page.reload();
  await press(page, "Plan");
  await press(page, "Publish");
  await heading(page, "Today");
  assert.deepEqual((await again.ask("state")).tasks.map((task) => [task.id, task.end]), [["lift", 2], ["<b>weld</b>", 5]]);
  // The heading is known from now on.
  await page.getByRole("link", { name: "Bring a file" }).click();
  await heading(page, "Bring next week's file");
  await bring(page, "next.csv", "Task,Zeitbedarf\npaint,4\n");
  await heading(page, /Understood 1 job, 1 task/);
  assert.deepEqual(errorsBeyondOutage(desk), []);
});

test("a warning's advice is a button, and never a flag", async () => {
  const board = await emptyBoard(desk);
  const page = await desk.open(board.url);
  await bring(page, "list.csv", "Task,Duration,Owner\nlift,3,first\nweld,4,second\n");
  await heading(page, /0 links and 0 resources/);
  assert.doesNotMatch(await page.locator("main").innerText(), /--column/);
  await press(page, "read Owner as needs");
  await heading(page, /0 links and 2 resources/);
  assert.deepEqual(desk.errors, []);
});

test("a file that cannot be used says why, and a line of text is mended in place", async () => {
  const page = await desk.open((await emptyBoard(desk)).url);
  await heading(page, "Will each train leave on time?");
  await bring(page, "plan.mpp", "x");
  await page.getByText("in Microsoft Project, save as XML").waitFor();
  await bring(page, "huge.csv", "x".repeat((16 << 20) + 1));
  await page.getByText("larger than 16 MiB").waitFor();
  await bring(page, "typo.yaml", "tasks:\n  wash: {duraton: 2}\n");
  await page.getByRole("button", { name: /^Line 2: / }).click();
  await page.getByRole("textbox", { name: "Line 2" }).fill("  wash: {duration: 2}");
  await page.keyboard.press("Enter");
  await heading(page, /Understood 1 job, 1 task/);
  await bring(page, `${HOSTILE.job}.json`, hostileProblem());
  await press(page, "Plan");
  await region(page, "The plan").getByText(HOSTILE.job).waitFor();
  await assertNoMarkup(page);
  assert.deepEqual(desk.errors, []);
});

test("with no plan the reason is shown, and each remedy gives a plan with one click", async () => {
  const page = await desk.open((await emptyBoard(desk)).url);
  await heading(page, "Will each train leave on time?");
  await bring(page, "tight.yaml", TOO_TIGHT);
  await press(page, "Plan");
  await heading(page, "No plan can meet all of this");
  await assertAccessible(page);
  const times = async () => (await region(page, "The plan").locator("tbody tr").allInnerTexts()).map((row) => row.split("\t").slice(1, 3).join(" by ")).sort();
  for (const [remedy, expected] of [[/deadline of .* 3 later/, ["4 by 5", "8 by 8"]], [/1 more of pit/, ["4 by 5", "4 by 5"]]]) {
    await page.getByRole("button", { name: remedy }).click();
    await region(page, "The plan").waitFor();
    assert.deepEqual(await times(), expected);
    await press(page, "Take that back");
    await press(page, "Plan");
  }
  await press(page, "Plan with late trains");
  await region(page, "The plan").getByText("3 late").waitFor();
  assert.deepEqual(desk.errors, []);
});

const WEEK = `start: 2027-03-01 06:00
calendars: {days: {hours: [daily 06:00-18:00]}}
resources: {pit: 1}
people: {fitter 1: {skills: [fitting], calendar: days}}
routines: {service: {repair: {duration: 2h, needs: {pit: 1, fitting: 1}}}}
jobs:
  "101": {routine: service, deadline: 2027-03-01 09:00}
  "102": {routine: service, release: 2027-03-01 12:00, deadline: 2027-03-01 17:00}
`;

test("next week's workbook is merged through the draft, last week can be looked back on, and every file downloads", async () => {
  const board = await boardOf(desk, WEEK, "--clock", "events");
  await board.send({ at: 0, event: "started", task: "101.repair" });
  await board.send({ at: 240, event: "finished", task: "101.repair" });
  const page = await desk.open(`${board.url}/#planner/past`);
  const lateRow = page.getByRole("row", { name: /101.*1h late.*Work took longer \(2h\)/ });
  await lateRow.waitFor();

  await page.getByRole("link", { name: "Bring a file" }).click();
  await heading(page, "Bring next week's file");
  writeFileSync(desk.path("next.yaml"), WEEK.replaceAll("03-01", "03-08").replace('"102"', '"103"'));
  desk.run("convert", "next.yaml", "-o", "next.xlsx");
  await bring(page, "next.xlsx", readFileSync(desk.path("next.xlsx")));
  await press(page, "Add to the running plan");
  await region(page, "New trains").getByText("101/2").waitFor();
  assert.equal((await board.ask("state")).jobs.length, 2);
  await press(page, "Publish");
  await heading(page, "Bring next week's file");
  assert.deepEqual((await board.ask("state")).jobs.map((job) => job.id), ["102", "101/2", "103"]);

  await page.getByRole("link", { name: "Look back" }).click();
  await press(lateRow, "101");
  await region(page, "Why it was late").getByText("repair").waitFor();
  await assertAccessible(page);
  await page.keyboard.press("Escape");
  await page.getByRole("link", { name: "Downloads" }).click();
  const openings = { Rosters: "PK", "Day sheets": "PK", Report: "<!doctype html>", Record: "PK", Calendar: "BEGIN:VCALENDAR", "Depot workbook": "PK", Backup: "SQLite", "Plan file": "{", "Event log": "{" };
  for (const [title, opening] of Object.entries(openings)) {
    const [file] = await Promise.all([page.waitForEvent("download"), press(page, `Download: ${title}`)]);
    await file.saveAs(desk.path(file.suggestedFilename()));
    assert.ok(readFileSync(desk.path(file.suggestedFilename()), "latin1").startsWith(opening), title);
  }
  assert.equal(desk.run("plan", "depot.xlsx").jobs.length, 3);
  await assertAccessible(page);
  assert.deepEqual(desk.errors, []);
});

test("starting over with another file keeps the old day whole beside the database", async () => {
  const board = await boardOf(desk, WEEK, "--clock", "events");
  await board.send({ at: 0, event: "started", task: "101.repair" });
  const [page, wall] = [await desk.open(`${board.url}/#planner/file`), await desk.open(`${board.url}/#wall`)];
  await heading(page, "Bring next week's file");
  await bring(page, "other.yaml", TOO_TIGHT.replaceAll("deadline: 5", "deadline: 9"));
  for (const name of ["Start over with it", "Plan", "Start over with this plan", "Start over"]) await press(page, name);
  await region(page, "All trains").getByText("blue").waitFor();
  await wall.getByText("blue").first().waitFor();
  const kept = readdirSync(desk.folder).find((name) => name.endsWith(".earlier-1.db"));
  const { url } = await desk.serve("--db", kept, "--port", "0", "--clock", "events");
  assert.equal((await (await fetch(`${url}/api/state`)).json()).tasks[0].status, "running");
  assert.deepEqual(desk.errors, []);
});
