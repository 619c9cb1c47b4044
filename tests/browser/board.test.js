import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { Desk, HOSTILE, hostileProblem, inProject, press } from "./support.js";

const desk = new Desk();
after(() => desk.close());

const FIRST = `${HOSTILE.job}.${HOSTILE.task}`;
const column = (page, name) => page.getByRole("region", { name, exact: true });

test("a short day from two pages at once, with a restart in it", async () => {
  writeFileSync(desk.path("hostile.json"), hostileProblem());
  desk.run("plan", "hostile.json", "-o", "plan.json");
  const { url, port, server } = await desk.serve("plan.json", "--db", "day.db", "--port", "0");
  const [office, phone] = [await desk.open(`${url}/#wall`), await desk.open(url, { width: 390, height: 800 })];
  const [first, second] = [FIRST, "second.repair"].map((name) => phone.getByRole("article", { name }));
  await phone.getByLabel("Whose tasks").selectOption(HOSTILE.person);
  await press(first, "Start");
  await column(office, "Now").getByText(HOSTILE.task).waitFor();
  await press(first, "Running late");
  await press(first, "+2");
  await column(office, "At risk").getByText("1 late").waitFor();
  await press(phone, "Undo");
  await column(office, "Now").getByText("until 4").waitFor();
  await press(first, "Done");

  await press(office, "Planner");
  await office.getByLabel("Until, if known").fill("20");
  await press(office, "Preview");
  await office.getByText("1 task would move, and 1 job would turn late").waitFor();
  await second.getByText("ready").waitFor();
  await press(office, "Apply");
  await second.getByText("20", { exact: true }).waitFor();
  await press(office, "Restore");
  await second.getByText("ready").waitFor();
  await press(office, "Extra work");
  await office.getByLabel("New task's id").fill("second.<b>");
  await office.getByLabel("Duration").fill("1");
  await office.getByLabel("Needs").selectOption("fitting");
  await press(office, "Preview");
  await press(office, "Apply");
  await phone.getByRole("article", { name: "second.<b>" }).waitFor();
  await press(office, "Pin");
  await office.getByLabel("Task", { exact: true }).fill("second.<b>");
  await office.getByLabel("Start at").fill("6");
  await press(office, "Preview");
  await press(office, "Apply");
  await office.getByText("second.<b> is pinned to 6").waitFor();
  for (const page of [office, phone]) assert.deepEqual([await page.locator("img").count(), await page.locator("script").count()], [0, 1]);
  assert.deepEqual(desk.errors, []);

  server.kill();
  await once(server, "exit");
  await phone.getByText("offline").waitFor();
  await desk.serve("plan.json", "--db", "day.db", "--port", String(port));
  const event = { at: 1, event: "started", task: "second.repair" };
  await fetch(`${url}/api/events`, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(event) });
  await second.getByText("until 5").waitFor();
  assert.deepEqual(desk.errors.splice(0).filter((error) => !error.includes("ERR_CONNECTION")), []);
});

test("a link can bring the token, and one for reading cannot press buttons", async () => {
  const [reads, writes] = ["r".repeat(16), "w".repeat(16)];
  const { url } = await desk.serve("plan.json", "--db", "locked.db", "--port", "0", "--read-token", reads, "--write-token", writes);
  const reader = await desk.open(`${url}/#crew&token=${reads}`);
  assert.ok(await reader.getByRole("button", { name: "Start" }).first().isDisabled());
  const stranger = await desk.open(`${url}/#crew`);
  await stranger.getByLabel("needs a token").fill(writes);
  await press(stranger, "Open");
  await press(stranger, "Start");
  await reader.getByRole("button", { name: "Done" }).waitFor();
  assert.deepEqual(desk.errors.splice(0).filter((error) => !error.includes("401")), []);
});

test("work that is handed over moves to its new person's view, and paused work is nobody's", async () => {
  desk.run("plan", inProject("fixtures/faults/sick-mid-task.yaml"), "-o", "shifts.json");
  const { url } = await desk.serve("shifts.json", "--db", "shifts.db", "--port", "0", "--clock", "events");
  const send = (event) => fetch(`${url}/api/events`, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(event) });
  await send({ at: 0, event: "started", task: "T1.a", by: ["worker 1"] });
  const [wall, phone] = [await desk.open(`${url}/#wall`), await desk.open(`${url}/#crew`)];
  const card = phone.getByRole("article", { name: "T1.a" });
  await column(wall, "Now").getByText("worker 1").waitFor();
  await phone.getByLabel("Whose tasks").selectOption("worker 2");
  await card.waitFor({ state: "detached" });

  const planner = await desk.open(`${url}/#planner`);
  await planner.getByLabel("What or who").selectOption("worker 1");
  await press(planner, "Preview");
  await planner.getByText("T1.a would go to worker 2.").waitFor();

  await send({ at: 60, event: "outage", person: "worker 1" });
  await card.getByRole("button", { name: "Done" }).waitFor();
  await column(wall, "Now").getByText("worker 2").waitFor();
  for (const place of [card, column(wall, "Now")]) await place.getByText("handed over at 07:00").waitFor();

  await send({ at: 90, event: "outage", person: "worker 2" });
  await card.waitFor({ state: "detached" });
  await column(wall, "Now").getByText("paused, waits for people").waitFor();
  assert.equal(await column(wall, "Now").getByText(/worker|handed/).count(), 0);
  assert.deepEqual(desk.errors, []);
});

test("the demo plays by itself", async () => {
  const { url } = await desk.serve("--demo", "--port", "0");
  const wall = await desk.open(url);
  await wall.locator(".bar.done").first().waitFor({ timeout: 120_000 });
  assert.deepEqual(desk.errors, []);
});
