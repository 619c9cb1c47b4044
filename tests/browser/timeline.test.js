// The timeline: what it shows, and moving tasks and departures by mouse and by keyboard.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible, assertNoMarkup, boardOf, deskForEachTest } from "./live.js";
import { HOSTILE, hostileProblem, press } from "./support.js";

const desk = deskForEachTest();

/** Its trains stay for 12 hours, so a day is in view and times snap to quarters of an hour. */
const DEPOT = {
  start: "2027-03-01 06:00",
  timezone: "Europe/Amsterdam",
  routines: { service: { inspect: { duration: "2h" }, repair: { duration: "2h", after: ["inspect"] } } },
  jobs: {
    red: { routine: "service", release: "2027-03-01 06:00", deadline: "2027-03-01 18:00" },
    green: { routine: "service", release: "2027-03-01 09:00", deadline: "2027-03-01 21:00" },
    blue: { routine: "service", release: "2027-03-20 09:00", deadline: "2027-03-20 21:00" },
  },
};
const HOURS_IN_VIEW = 24;

async function timeline(problem = DEPOT) {
  const board = await boardOf(desk, problem, "--clock", "events");
  const page = await desk.open(`${board.url}/#planner/timeline`);
  page.setDefaultTimeout(15_000);
  const chart = page.locator(".timeline");
  return {
    board,
    page,
    chart,
    part: (name) => chart.getByRole("button", { name }),
    drafted: async () => (await board.ask("pages/draft")).changes.map(({ event }) => event),
    /** Leaves the button down. */
    pull: async (part, hours) => {
      await part.waitFor();
      const [{ x, y, width, height }, track] = [await part.boundingBox(), await chart.locator(".track").first().boundingBox()];
      await page.mouse.move(x + width / 2, y + height / 2);
      await page.mouse.down();
      await page.mouse.move(x + width / 2 + (track.width * hours) / HOURS_IN_VIEW, y + height / 2, { steps: 3 });
    },
    keys: async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    },
  };
}

test("a task is pinned and a departure moved by mouse", async () => {
  const { board, page, chart, part, pull, drafted } = await timeline();
  await pull(part("repair of red"), 1);
  await chart.locator(".move-time").getByText("Mon 1 Mar 09:00").waitFor();
  await page.keyboard.press("Escape");
  await page.mouse.up();
  await chart.locator(".move-time").waitFor({ state: "detached" });
  assert.deepEqual([await drafted(), await page.getByRole("dialog").count()], [[], 0]);

  await pull(part("repair of red"), 2.05);
  // News from the floor leaves the drag alone.
  const news = page.waitForResponse(/pages\/tasks/);
  await board.send({ event: "started", task: "red.inspect" });
  await news;
  await page.mouse.up();
  await part("repair of red, Mon 1 Mar 10:00 – 12:00, waiting, pinned, without the draft Mon 1 Mar 08:00 – 10:00").waitFor();
  await part("inspect of red, Mon 1 Mar 06:00 – 08:00, under way").waitFor();
  assert.equal(await chart.locator(".track .was").count(), 1);
  assert.equal((await board.ask("pages/tasks?job=red")).tasks[1].start, 120);

  // The draft's panel makes the chart narrower.
  await page.getByRole("complementary", { name: "Draft" }).waitFor();
  await pull(part("Departure of green"), -1.5);
  await page.mouse.up();
  await part("Departure of green, Mon 1 Mar 19:30, without the draft Mon 1 Mar 21:00").waitFor();
  assert.deepEqual(await drafted(), [{ event: "pin", task: "red.repair", start: "2027-03-01 10:00" }, { event: "deadline", job: "green", time: "2027-03-01 19:30" }]);
  await assertAccessible(page);

  await pull(part("inspect of red"), 3);
  assert.equal(await chart.locator(".move-time").count(), 0);
  await page.mouse.up();
  await part("repair of green").click();
  await page.getByRole("dialog", { name: "green" }).waitFor();
});

test("both are done by keyboard, from one stop for Tab", async () => {
  const { board, page, chart, part, keys, drafted } = await timeline();
  await part("repair of red").waitFor();
  assert.equal(await chart.locator(".train [tabindex='0']").count(), 1);
  await chart.locator(".train [tabindex='0']").focus();
  await keys("ArrowDown", "ArrowDown", "ArrowRight", "Escape", "Shift+ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft");
  await chart.getByRole("status").getByText("Pin repair of red to Mon 1 Mar 09:15").waitFor();
  await assertAccessible(page);
  await keys("Enter");
  await part("repair of red, Mon 1 Mar 09:15").waitFor();
  // A second pin takes the place of the first.
  await keys("ArrowRight", "Enter");
  await part("repair of red, Mon 1 Mar 09:30").waitFor();
  await keys("PageDown", "End", "ArrowRight", "Enter");
  await part("Departure of green, Mon 1 Mar 21:15").waitFor();
  assert.deepEqual(await drafted(), [{ event: "pin", task: "red.repair", start: "2027-03-01 09:30" }, { event: "deadline", job: "green", time: "2027-03-01 21:15" }]);
  assert.equal((await board.ask("pages/tasks?job=red&draft=true")).tasks[1].start, 210);
});

test("a pin that cannot be met is refused, and the bar goes back", async () => {
  const { page, chart, part, pull, drafted } = await timeline();
  await pull(part("repair of green"), -4);
  const answer = page.waitForResponse((response) => response.request().method() === "POST");
  await page.mouse.up();
  const { refusal } = await (await answer).json();
  await page.getByText(refusal.replaceAll("`", "")).waitFor();
  await chart.locator(".moving").waitFor({ state: "detached" });
  assert.deepEqual(await drafted(), []);
});

test("it follows the day, and every train can be reached", async () => {
  const { board, chart, part } = await timeline();
  await part("inspect of red").waitFor();
  await chart.getByLabel("Search trains").fill("blu");
  await part("inspect of blue").waitFor();
  await press(chart, "Now");
  await press(chart, "Work from Sat 20 Mar 09:00");
  await part("inspect of blue").waitFor();
  await chart.getByLabel("Search trains").fill("");
  await chart.getByLabel("Go to").fill("2027-03-10");
  await chart.getByText("No train is here").waitFor();
  await press(chart, "Now");
  await part("inspect of red").waitFor();
  await press(chart, "Zoom in");
  await part("Departure of red").waitFor({ state: "detached" });
  await press(chart, "Later");
  await part("Departure of red").waitFor();

  await press(chart, "Now");
  await board.send({ event: "hold", task: "green.repair", until: "2027-03-01 13:00" });
  await part("repair of green, Mon 1 Mar 13:00 – 15:00, waiting, held until 13:00").waitFor();
  await board.send({ event: "tick", at: "2027-03-20 08:00" });
  await part("inspect of blue").waitFor();
});

test("many trains come a page at a time", async () => {
  const jobs = Object.fromEntries(Array.from({ length: 45 }, (_, index) => [`train ${index + 1}`, { deadline: 10, tasks: { wash: { duration: 1 } } }]));
  const { chart } = await timeline({ jobs });
  await chart.getByText("1–40 of 45").waitFor();
  await press(chart, "5 more: go to the next page");
  await chart.locator(".train").nth(5).waitFor({ state: "detached" });
  assert.equal(await chart.locator(".train").count(), 5);
});

test("without dates times are numbers, and any name stays text", async () => {
  const { page, part, keys, drafted } = await timeline(hostileProblem());
  await part(`Departure of ${HOSTILE.job}`).focus();
  await keys("ArrowUp", "ArrowDown", "ArrowRight", "Enter");
  await part(`Departure of ${HOSTILE.job}, 6`).waitFor();
  assert.deepEqual(await drafted(), [{ event: "deadline", job: HOSTILE.job, time: 6 }]);
  await assertNoMarkup(page);
  await assertAccessible(page);
});
