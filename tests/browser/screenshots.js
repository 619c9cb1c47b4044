// Makes the pictures in docs/images.

import { readFileSync } from "node:fs";
import { boardOf, emptyBoard, region } from "./live.js";
import { Desk, dragEnd, inProject, press } from "./support.js";

/** Minutes from the busy week's start: Wednesday at 13:40, shortly before a change of shifts. */
const MOMENT = 2 * 1440 + 460;

const desk = new Desk();
const save = (page, name) => page.screenshot({ path: inProject(`docs/images/${name}.png`) });

/** Starts what is ready, and finishes it as forecast. */
async function workUntil(board, moment) {
  for (let state = await board.ask("state"); state.at < moment; state = await board.ask("state")) {
    const [first] = state.tasks.filter((task) => task.status === "running" && !task.paused).sort((one, other) => one.end - other.end);
    const next = Math.min(state.next ?? moment, moment);
    if (state.ready.length) await board.send({ event: "started", task: state.ready[0] });
    else await board.send(first?.end <= next ? { at: first.end, event: "finished", task: first.id } : { at: next, event: "tick" });
  }
}

async function report() {
  const { tasks } = desk.run("plan", inProject("fixtures/depot-week.yaml"), "--spread", "0.6", "-o", "plan.json");
  desk.run("report", "plan.json", "-o", "plan.html");
  const page = await desk.open("plan.html", { width: 1440, height: 1160 });
  await dragEnd(page, tasks.findIndex((task) => task.id === "8601.brakes"), 0.6);
  await page.evaluate(() => scrollTo(0, 0));
  await save(page, "report");
}

async function file() {
  const page = await desk.open((await emptyBoard(desk)).url, { width: 1200, height: 720 });
  await press(page, "Start from the example");
  await page.getByRole("button", { name: /^Cell D4:/ }).click();
  await page.keyboard.type("whels\n");
  await page.locator("td.faulty").waitFor();
  await save(page, "file");
}

async function runningDay() {
  const board = await boardOf(desk, readFileSync(inProject("fixtures/busy-week.yaml"), "utf8"), "--clock", "events");
  await workUntil(board, MOMENT);
  await board.send({ event: "outage", resource: "pit", until: MOMENT + 500 });
  await board.send({ event: "outage", person: "fitter 8", until: MOMENT + 500 });
  const wall = await desk.open(`${board.url}/#wall`, { width: 1920, height: 1080 });
  await wall.getByText("fitter 8").waitFor();
  await save(wall, "wall");

  const { tasks } = await board.ask("pages/floor");
  const phone = await desk.open(`${board.url}/#crew`, { width: 390, height: 760 });
  await phone.getByRole("combobox").selectOption({ label: tasks.find((task) => task.handover).handover.from[0] });
  await phone.getByText("I am staying to finish").waitFor();
  await save(phone, "phone");

  const planner = await desk.open(`${board.url}/#planner`, { width: 1500, height: 860 });
  await region(planner, "Late or at risk").getByRole("button").first().click();
  await region(planner, "What would help").getByRole("listitem").filter({ hasText: /One more|overtime/i }).first().getByRole("button").click();
  await planner.getByText("It follows the day").waitFor();
  await save(planner, "desk");
}

try {
  for (const pictures of [report, file, runningDay]) await pictures();
} finally {
  await desk.close();
}
