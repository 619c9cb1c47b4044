// What holds for the board as a whole: tokens, many tabs, a lost connection, and a large depot.

import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { assertAccessible, boardOf, emptyBoard, errorsBeyondOutage, region } from "./live.js";
import { Desk, hostileProblem, press } from "./support.js";

const desk = new Desk();
after(() => desk.close());

const [READS, WRITES] = ["r".repeat(16), "w+".repeat(8)];

test("a token for reading brings no file, and a link or a form can bring the one for writing", async () => {
  const { url } = await emptyBoard(desk, "--read-token", READS, "--write-token", WRITES);
  const reader = await desk.open(`${url}/#planner&token=${READS}`);
  assert.ok(await reader.getByRole("button", { name: "Start from the example" }).isDisabled());
  const stranger = await desk.open(url);
  await stranger.getByLabel("needs a token").fill(WRITES);
  await press(stranger, "Open");
  await press(stranger, "Start from the example");
  assert.ok(await reader.getByRole("button", { name: "Plan", exact: true }).isDisabled());
  const linked = await desk.open(`${url}/#planner&token=${WRITES}`);
  await press(linked, "Discard");
  await reader.getByText("Will each train leave on time?").waitFor();
  assert.ok(!linked.url().includes("token"));
  assert.deepEqual(desk.errors.splice(0).filter((error) => !error.includes("401")), []);
});

test("eight tabs of one browser all follow the day, fetch nothing from elsewhere, and catch up after a restart", async () => {
  const board = await boardOf(desk, hostileProblem());
  const [device, hosts, tabs] = [await desk.device(), new Set(), []];
  device.on("request", (request) => hosts.add(new URL(request.url()).origin));
  for (const view of ["wall", "wall", "crew", "crew", "planner/timeline", "planner", "planner", "planner"]) tabs.push(await desk.openIn(device, `${board.url}/#${view}`));
  const [last, planners] = [tabs.at(-1), tabs.slice(-3)];
  await press(last, "Equipment out of use");
  await press(last, "Apply now");
  for (const tab of planners) await region(tab, "In force").getByText("Until further notice").waitFor();
  await tabs[0].getByText("blocked").first().waitFor();
  assert.deepEqual(desk.errors, []);

  board.server.kill("SIGKILL");
  await once(board.server, "exit");
  await last.getByText("The board cannot be reached").waitFor();
  await (await board.again()).send({ event: "restore", resource: "<img>" });
  for (const tab of planners) await region(tab, "In force").getByText("No outage").waitFor();
  assert.deepEqual([...hosts], [board.url]);
  assert.deepEqual(errorsBeyondOutage(desk), []);
  await device.close();
});

test("with 2,500 trains the worst come first, a list opens whole, and every train can be found", async () => {
  const train = (number) => [`T${number}`, { release: 10 * number, due: 10 * number + 8, routine: "service" }];
  const routine = { inspect: { duration: 3, needs: { pit: 1 } }, repair: { duration: 3, needs: { pit: 1 }, after: ["inspect"] } };
  const jobs = Object.fromEntries(Array.from({ length: 2500 }, (_, number) => train(number)));
  writeFileSync(desk.path("large.json"), JSON.stringify({ resources: { pit: 1 }, routines: { service: routine }, jobs }));
  desk.run("plan", "large.json", "--time-limit", "1", "-o", "large-plan.json");
  const { url } = await desk.serve("large-plan.json", "--db", "large.db", "--port", "0", "--repair", "off");
  const page = await desk.open(`${url}/#planner`);
  await press(page, "Equipment out of use");
  await page.getByLabel("Until").fill("100");
  await press(page, "Apply now");
  // The first train ends at 106 and is due at 8, and each later one catches up by 4.
  const worst = region(page, "Late or at risk").getByRole("listitem");
  await worst.first().getByText("98 late").waitFor();
  assert.match(await worst.nth(1).innerText(), /T1\b.*94 late/s);
  await assertAccessible(page);
  await page.getByLabel("Find a train").fill("T2499");
  await press(region(page, "All trains"), "T2499");
  await page.getByRole("dialog").getByText("repair").waitFor();
  await page.keyboard.press("Escape");
  await page.getByLabel("Find a train").fill("");
  await press(page, "Show all 2,500");
  await page.locator("tbody tr").nth(2499).waitFor();
  assert.deepEqual(desk.errors, []);
});
