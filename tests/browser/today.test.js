// Running the day from the planner's desk: the controls, what is in force, remedies and the draft.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { assertAccessible, assertNoMarkup, boardOf, region } from "./live.js";
import { Desk, HOSTILE, hostileProblem, press } from "./support.js";

const desk = new Desk();
after(() => desk.close());

const DEPOT = `start: 2027-03-01 06:00
spread: 0.05
calendars: {early: {hours: [daily 06:00-14:00]}}
resources: {pit: 2, track: 3}
stock: {wheel: {deliveries: [{at: 2027-03-01 07:00, amount: 2}]}}
people:
  fitter 1: {skills: [fitting], calendar: early}
  fitter 2: {skills: [fitting], calendar: early}
routines:
  service:
    inspect: {duration: 1h, needs: {pit: 1, fitting: 1}}
    repair: {duration: 2h, needs: {fitting: 1}, after: [inspect]}
jobs:
  red: {routine: service, deadline: 2027-03-01 10:00, holds: {track: 1}}
  blue: {routine: service, deadline: 2027-03-01 10:00, holds: {track: 1}}
  green: {routine: service, release: 2027-03-02 06:00, deadline: 2027-03-02 13:00}
`;

async function open(problem = DEPOT) {
  const board = await boardOf(desk, problem, "--clock", "events");
  const page = await desk.open(`${board.url}/#planner`);
  return { board, page, draft: page.getByRole("complementary", { name: "Draft" }) };
}

/** Fills the topmost dialog, presses one of its buttons, and waits for it to close. */
async function submit(page, values, button) {
  const form = page.locator("dialog:has(> form)");
  for (const [label, value] of Object.entries(values)) {
    const field = form.getByLabel(label, { exact: true });
    if (await field.evaluate((own) => own.tagName === "SELECT")) await field.selectOption({ label: value });
    else await field.fill(value);
  }
  await press(form, button);
  await form.waitFor({ state: "detached" });
}

const openTrain = (page, name) => press(region(page, "All trains"), name);

async function onTask(page, task, control, values, button) {
  const details = region(page, "Tasks").locator("details", { has: page.getByText(task, { exact: true }) });
  if (!(await details.evaluate((own) => own.open))) await details.locator("summary").click();
  await press(details, control);
  await submit(page, values, button);
}

test("everything in force is listed, and each is taken back alone", async () => {
  const { board, page } = await open();
  await press(page, "Equipment out of use");
  await assertAccessible(page);
  await submit(page, { What: "pit", "How many": "2", Until: "2027-03-01T08:00" }, "Apply now");
  await press(page, "Someone is away");
  await submit(page, { Who: "fitter 2", From: "2027-03-02T06:00", Until: "2027-03-02T09:00" }, "Apply now");
  await press(page, "Overtime");
  await submit(page, { For: "fitter 1", From: "2027-03-01T14:00", Until: "2027-03-01T16:00" }, "Apply now");
  await openTrain(page, "green");
  for (const [control, values] of [["Arrival", { "It arrives at": "2027-03-02T07:00" }], ["Departure", { "It leaves at": "2027-03-02T14:00" }], ["Hold", { "Nothing more starts before": "2027-03-02T08:00" }]]) {
    await press(page.getByRole("dialog"), control);
    await submit(page, values, "Apply now");
  }
  await onTask(page, "inspect", "Pin", { "Start at": "2027-03-02T09:00" }, "Apply now");
  await page.keyboard.press("Escape");
  await openTrain(page, "blue");
  await press(page.getByRole("dialog"), "Cancel");
  await submit(page, {}, "Apply now");
  await page.keyboard.press("Escape");

  const inForce = region(page, "In force");
  await press(inForce, "Show all 9");
  await inForce.getByText("Tue 2 Mar 14:00, moved from Tue 2 Mar 13:00").waitFor();
  await assertAccessible(page);
  const names = () => inForce.getByRole("button", { name: /^Take back/ }).evaluateAll((all) => all.map((own) => own.ariaLabel));
  let left = await names();
  assert.equal(left.filter((name) => name.includes("out, pit")).length, 2);
  while (left.length) {
    const [first, ...rest] = left;
    await press(inForce, first);
    await inForce.getByRole("button", { name: first, exact: true }).waitFor({ state: "detached" });
    assert.deepEqual((left = await names()).toSorted(), rest.toSorted());
  }
  assert.deepEqual((await board.ask("state")).jobs.map((job) => [job.finish, job.deadline]), [[180, 240], [180, 240], [1620, 1860]]);
  assert.deepEqual(desk.errors, []);
});

test("every report and every other change has a control", async () => {
  const { board, page } = await open();
  await openTrain(page, "red");
  await onTask(page, "inspect", "Started", { Who: "fitter 2" }, "Report");
  await onTask(page, "inspect", "New end", { "It should end at": "2027-03-01T07:30" }, "Report");
  const pit = (await board.ask("jobs/red")).job.tasks[0].assigned.find((unit) => unit.resource === "pit").unit;
  await onTask(page, "inspect", "Move", { "Which pit now": `pit ${3 - pit}` }, "Report");
  await onTask(page, "inspect", "Stopped for now", {}, "Report");
  await onTask(page, "inspect", "Goes on", {}, "Report");
  await onTask(page, "inspect", "Done", {}, "Report");
  await onTask(page, "repair", "Duration", { "It takes": "90m" }, "Apply now");
  await onTask(page, "repair", "Pin", { "Start at": "2027-03-01T08:00" }, "Apply now");
  await onTask(page, "repair", "Unpin", {}, "Apply now");
  await press(page, "Extra work");
  await submit(page, { "What is to be done": "weld", Duration: "30m", "Who is needed": "fitting", Before: "repair" }, "Apply now");
  await onTask(page, "weld", "Cancel", {}, "Apply now");
  await onTask(page, "weld", "Bring back", {}, "Apply now");
  await assertAccessible(page);
  await page.keyboard.press("Escape");
  for (const [control, values, button] of [
    ["Parts delivery", { "The next delivery comes at": "2027-03-01T09:00" }, "Apply now"],
    ["Move the present", { "It is now": "2027-03-01T06:10" }, "Report"],
    ["More equipment", { What: "pit" }, "Apply now"],
  ]) {
    await press(page, control);
    await submit(page, values, button);
  }
  await press(region(page, "Lately"), "Undo: 1 more pit");
  await region(page, "Lately").getByText("taken back").waitFor();
  const kinds = ["started", "expect", "move", "suspend", "resume", "finished", "update", "pin", "unpin", "add", "cancel", "restore", "delivery", "tick", "add", "undo"];
  const stored = await board.ask("events");
  assert.deepEqual(stored.map(({ event }) => event.event), kinds);
  assert.deepEqual(stored[0].event.by, ["fitter 2"]);
  assert.deepEqual(desk.errors, []);
});

test("a late train shows why and what would help, and the gain that is shown is the one that it gets", async () => {
  const { board, page, draft } = await open();
  await board.send({ at: 0, event: "outage", person: "fitter 2" });
  const worst = region(page, "Late or at risk").getByRole("listitem").first();
  await worst.getByText("late").waitFor();
  await worst.getByRole("button").focus();
  await page.keyboard.press("Enter");
  await region(page, "Why").getByText("fitter 2").first().waitFor();
  const remedy = region(page, "What would help").getByRole("listitem").filter({ hasText: "One more person" });
  assert.match(await remedy.innerText(), /Chance 0% → 100%/);
  await assertAccessible(page);
  await remedy.getByRole("button").click();
  await region(draft, "Gains").getByText("100% on time").first().waitFor();
  await assertAccessible(page);
  assert.ok((await board.ask("state")).late.length > 0);
  await press(draft, "Publish");
  await page.getByText("No train is late or at risk.").waitFor();
  assert.ok((await board.ask("state")).chances.every((chance) => chance.on_time === 1));
  assert.deepEqual(desk.errors, []);
});

test("a draft names its changes and their cost, survives a reload, and is dropped without a trace", async () => {
  const { board, page, draft } = await open();
  await press(page, "Someone is away");
  await submit(page, { Who: "fitter 1", Until: "2027-03-01T12:00" }, "Add to draft");
  await openTrain(page, "green");
  await press(page.getByRole("dialog"), "Departure");
  await submit(page, { "It leaves at": "2027-03-02T15:00" }, "Add to draft");
  await page.reload();
  await draft.getByText("fitter 1 is away").waitFor();
  await draft.getByText("green leaves Tue 2 Mar 15:00").waitFor();
  await draft.getByText("It was Tue 2 Mar 13:00").waitFor();
  await region(draft, "Costs").getByText("2h late").waitFor();
  await press(draft, "Plan anew with these changes");
  await draft.getByText("Plan the rest anew").waitFor();
  await press(draft, "Remove from the draft: fitter 1 is away");
  await region(draft, "Costs").waitFor({ state: "detached" });
  await press(draft, "Drop");
  await submit(page, {}, "Drop the draft");
  await draft.waitFor({ state: "detached" });
  assert.equal((await board.ask("state")).events, 0);
  assert.deepEqual(desk.errors, []);
});

test("a draft follows the live day, and nothing stale is published", async () => {
  const { board, page, draft } = await open();
  const publish = draft.getByRole("button", { name: "Publish" });
  await board.ask("pages/draft", { add: [{ event: "cancel", task: "red.inspect" }, { event: "deadline", job: "green", time: 1700 }] });
  await draft.getByText("Cancel red inspect").waitFor();
  await board.send({ at: 0, event: "started", task: "red.inspect" });
  await board.send({ event: "deadline", job: "green", time: 1900 });
  await draft.getByText("This can no longer be done").waitFor();
  await draft.getByText("The live day has changed this too").waitFor();
  assert.ok(await publish.isDisabled());
  await press(draft, "Remove from the draft: Cancel red inspect");
  await press(draft, "Keep mine");
  await draft.locator(".alert").first().waitFor({ state: "detached" });

  // The page hears nothing of a hold with which the earlier departure makes the train late.
  await draft.getByText("It follows the day").waitFor();
  const seen = await board.ask("pages/pulse");
  await page.route("**/pages/pulse", (route) => route.fulfill({ json: seen }));
  await board.send({ event: "hold", job: "green", until: 1600 });
  await publish.click();
  await draft.getByText("the draft now does something else").waitFor();
  assert.equal((await board.ask("jobs/green")).job.deadline, 1900);
  await page.unroute("**/pages/pulse");
  await region(draft, "Costs").getByText("1h20m late").waitFor();
  await publish.click();
  await draft.waitFor({ state: "detached" });
  assert.equal((await board.ask("jobs/green")).job.deadline, 1700);
  assert.deepEqual(desk.errors, []);
});

test("names stay text without dates too, and a refusal is shown in the form", async () => {
  const { page, draft } = await open(hostileProblem());
  await press(page, "Someone is away");
  await submit(page, { Until: "20" }, "Apply now");
  await press(region(page, "Late or at risk"), HOSTILE.job);
  await region(page, "What would help").getByText(HOSTILE.person).first().waitFor();
  await region(page, "Tasks").locator("summary").click();
  await press(page, "Pin");
  await page.getByLabel("Start at").fill("-5");
  await press(page.locator("dialog:has(> form)"), "Add to draft");
  await page.getByRole("alert").getByText("in the past").waitFor();
  await submit(page, { "Start at": "40" }, "Add to draft");
  await draft.getByText(`${HOSTILE.job} ${HOSTILE.task}`).waitFor();
  await assertNoMarkup(page);
  assert.deepEqual(desk.errors, []);
});
