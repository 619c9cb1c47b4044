// The pages that edit the depot. Each edit is checked on the page, and in the events that reach the draft.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible, assertNoMarkup, boardOf, deskForEachTest } from "./live.js";
import { HOSTILE, hostileProblem, press } from "./support.js";

const desk = deskForEachTest();

const DEPOT = {
  start: "2027-03-01 06:00",
  timezone: "Europe/Amsterdam",
  calendars: {
    early: { hours: ["Mon-Fri 06:00-10:00 10:30-14:00", "Saturday 8am-12pm"], intensity: { "Fri 12:00-14:00": 0.5 } },
    late: { hours: ["Mon-Fri 14:00-22:00"] },
  },
  resources: { track: 3, pit: ["pit A", { name: "pit B", closed: ["2027-03-20"] }], booth: { units: 1, setup: "30m" } },
  people: {
    "fitter 1": { skills: ["fitting", { skill: "welding", until: "2027-06-30" }], calendar: "early", meta: { badge: 17 } },
    "fitter 2": { skills: ["fitting", "welding"], calendar: "late", leave: ["2027-03-10 14:00-18:00", "12 Mar 2027"] },
    "fitter 10": { skills: ["fitting"], calendar: "early" },
  },
  routines: {
    service: {
      inspect: { duration: "1h", needs: { pit: 1, fitting: 1 } },
      weld: { duration: { past: ["30m", "1h"] }, chance: 0.2, needs: { fitting: { with: ["welding"] } }, after: ["inspect FS+15m"] },
      paint: { effort: "2h", crew: [1, 2], needs: { fitting: 1 }, after: ["weld"] },
      test: { duration: "30m", after: ["paint"] },
    },
  },
  jobs: {
    101: { routine: "service", release: "2027-03-01 06:00", deadline: "2027-03-02", holds: { track: 1 }, meta: { order: "A-17" } },
    102: { routine: "service", release: "2027-03-01 09:00", deadline: "2027-03-03 12:00", holds: { track: 1 } },
  },
};

/** A board with one page open, and the steps that the tests take on it. */
async function editing(name, problem = DEPOT) {
  const board = await boardOf(desk, problem, "--clock", "events");
  const page = await desk.open(`${board.url}/#planner/${name}`);
  page.setDefaultTimeout(15_000);
  const form = page.locator("dialog:has(.definition-form)");
  const drafted = async () => (await board.ask("pages/draft")).changes.map(({ event }) => event);
  return {
    board,
    page,
    form,
    drafted,
    field: (label) => form.getByLabel(label, { exact: true }),
    row: (text) => page.locator(".definitions tbody tr").filter({ has: page.getByRole("rowheader", { name: text }) }),
    problem: async () => (await board.ask("pages/depot")).problem,
    /** Gives the event that is then the draft's last. */
    save: async (button = "Add to draft") => {
      await press(form, button);
      await form.waitFor({ state: "detached" }).catch(async () => assert.fail(await form.innerText()));
      return (await drafted()).at(-1);
    },
    publish: async () => {
      const { revision, digest } = await board.ask("pages/draft");
      assert.equal((await board.ask("pages/draft/publish", { revision, digest })).refusal, null);
    },
  };
}

test("a train is added, changed, cancelled and restored", async () => {
  const { board, page, form, field, row, save, problem, publish } = await editing("trains");
  await press(page, "Add a train");
  await field("Number").fill("101");
  await press(form, "Add to draft");
  await form.getByRole("alert").getByText("is taken").waitFor();
  await field("Number").fill("103");
  await field("Arrival").fill("2027-03-02T07:00");
  await field("Departure").fill("2027-03-04T18:00");
  await field("paint").check();
  await assertAccessible(page);
  const added = { routine: "service", holds: { track: 1 }, release: "2027-03-02 07:00", deadline: "2027-03-04 18:00", skip: ["paint"] };
  assert.deepEqual(await save(), { event: "add", job: "103", ...added });
  await row("103").getByText("in draft").waitFor();
  assert.equal(await row("101").getByText("in draft").count(), 0);
  await assertAccessible(page);

  await press(page, "Edit 101");
  await field("Weight").fill("2");
  assert.deepEqual(await save(), { event: "update", job: "101", weight: 2 });
  assert.deepEqual((await problem()).jobs[101], { ...DEPOT.jobs[101], weight: 2 });

  await press(page, "Edit 102");
  await field("The departure").selectOption("May be missed");
  assert.deepEqual(await save(), { event: "update", job: "102", deadline: null, due: "2027-03-03 12:00" });
  await press(page, "Edit 102");
  assert.deepEqual(await save("Cancel train"), { event: "cancel", job: "102" });
  await row("102").getByText("cancelled").waitFor();

  assert.equal((await board.ask("pages/tasks?job=103")).jobs.length, 0);
  await publish();
  assert.equal((await board.ask("pages/tasks?job=103")).jobs.length, 1);
  await row("102").getByText("in draft").waitFor({ state: "detached" });
  await press(page, "Edit 102");
  assert.deepEqual(await save("Restore train"), { event: "restore", job: "102" });
});

test("a train's own tasks change for that train alone", async () => {
  const { page, form, field, row, save, problem } = await editing("trains");
  await press(page, "Tasks of 102");
  await press(page, "Add a task");
  await field("Name").fill("door");
  await field("Duration").fill("45m");
  await form.getByRole("group", { name: "Starts after" }).getByLabel("inspect").check();
  await form.getByRole("group", { name: "Ends before" }).getByLabel("test").check();
  assert.deepEqual(await save(), { event: "add", task: "102.door", duration: "45m", after: ["inspect"], before: ["102.test"] });
  await row("test").getByText("paint, door").waitFor();
  await assertAccessible(page);

  await press(page, "Edit inspect");
  await field("Duration").fill("2h");
  assert.deepEqual(await save(), { event: "update", task: "102.inspect", duration: "2h" });
  await press(page, "Edit paint");
  assert.deepEqual(await save("Cancel task"), { event: "cancel", task: "102.paint" });
  await row("paint").getByText("cancelled").waitFor();
  assert.deepEqual((await problem()).routines, DEPOT.routines);
});

test("a routine's tasks are added, changed and deleted, and rare values stay as written", async () => {
  const { board, page, form, field, row, save, problem } = await editing("routines");
  await board.send({ event: "started", task: "101.inspect" });
  await press(page, "Edit weld of service");
  await press(form, "Add need");
  await field("need 2").selectOption("booth");
  await assertAccessible(page);
  const needs = { fitting: { with: ["welding"] }, booth: 1 };
  assert.deepEqual((await save()).tasks, { weld: { needs } });
  assert.deepEqual((await problem()).routines.service.weld, { ...DEPOT.routines.service.weld, needs });
  await row("weld").getByText("in draft").waitFor();
  await assertAccessible(page);

  await press(page, "Edit test of service");
  await field("Given as").selectOption("A range");
  await field("Least").fill("20m");
  await field("Most").fill("1h");
  assert.deepEqual((await save()).tasks, { test: { duration: ["20m", "30m", "1h"] } });

  await press(page, "Edit inspect of service");
  await field("Duration").fill("a while");
  assert.equal(await form.getByRole("checkbox").count(), 0, "all the others come after it, so it can follow none");
  await press(form, "Add to draft");
  await form.getByRole("alert").getByText("a while").waitFor();
  await press(form, "Cancel");

  await press(page, "Edit weld of service");
  assert.deepEqual((await save("Delete task")).tasks, { paint: { after: ["inspect FS+15m"] }, weld: null });
  const { tasks } = await board.ask("pages/tasks?draft=true");
  assert.deepEqual(tasks.filter(({ title }) => title === "weld").map(({ job }) => job), ["101"]);

  await press(page, "Add a routine");
  await field("Name").fill("wash");
  await field("Its first task").fill("soap");
  await field("Duration").fill("20m");
  await save();
  await press(page, "Add a task to wash");
  await field("Name").fill("rinse");
  await field("Duration").fill("10m");
  await field("soap").check();
  await save();
  assert.deepEqual((await problem()).routines.wash, { soap: { duration: "20m" }, rinse: { duration: "10m", after: ["soap"] } });
  await press(page, "Remove wash");
  await row("soap").waitFor({ state: "detached" });
  assert.deepEqual(Object.keys((await problem()).routines), ["service"]);
});

test("a task in a group is changed without touching the group's others", async () => {
  const bogie = { holds: { jacks: 1 }, tasks: { lift: { duration: 2 }, lower: { duration: 1, after: ["lift"], meta: { card: 4 } } } };
  const { page, field, save, problem } = await editing("routines", { resources: { jacks: 1 }, routines: { heavy: { bogie } }, jobs: { red: { routine: "heavy", deadline: 20 } } });
  await press(page, "Edit lift of heavy");
  await field("Duration").fill("3");
  await save();
  assert.deepEqual((await problem()).routines.heavy, { bogie: { ...bogie, tasks: { ...bogie.tasks, lift: { duration: 3 } } } });
});

test("people are added, changed, sorted, searched and removed", async () => {
  const { board, page, field, row, save, problem } = await editing("people");
  await press(page, "Edit fitter 1");
  await field("New skills").fill("ndt");
  // The page is redrawn with news while the form is open.
  await board.ask("pages/draft", { add: [{ event: "update", person: "fitter 10", rate: 41 }] });
  await row("fitter 10").getByText("41").waitFor();
  await page.keyboard.type(", turning");
  await field("Most hours a week").fill("36");
  await assertAccessible(page);
  const changes = { skills: [...DEPOT.people["fitter 1"].skills, "ndt", "turning"], max_hours: { week: "36h" } };
  assert.deepEqual(await save(), { event: "update", person: "fitter 1", ...changes });
  assert.deepEqual((await problem()).people["fitter 1"], { ...DEPOT.people["fitter 1"], ...changes });

  await press(page, "Add a person");
  await field("Name").fill("fitter 3");
  await field("ndt").check();
  await field("Shift or rota").selectOption("late");
  assert.deepEqual(await save(), { event: "add", person: "fitter 3", skills: ["ndt"], calendar: "late" });
  await press(page, "Edit fitter 3");
  await field("Shift or rota").selectOption("Always on duty");
  await save();
  await row("fitter 3").getByText("always on duty").waitFor();

  await press(page, "Person");
  const names = async () => (await page.locator(".definitions").getByRole("rowheader").allTextContents()).map((text) => text.replace(" in draft", ""));
  await page.locator("[aria-sort=ascending]").waitFor();
  assert.deepEqual(await names(), ["fitter 1", "fitter 2", "fitter 3", "fitter 10"]);
  await page.getByLabel("Search people").fill("WELD");
  await row("fitter 3").waitFor({ state: "detached" });
  assert.deepEqual(await names(), ["fitter 1", "fitter 2"]);
  await page.getByLabel("Search people").fill("");
  await assertAccessible(page);

  await press(page, "Edit fitter 10");
  assert.deepEqual(await save("Remove"), { event: "remove", person: "fitter 10" });
  await row("fitter 10").waitFor({ state: "detached" });
});

test("leave is added, changed and removed, and the rest keeps its spelling", async () => {
  const { page, field, row, save } = await editing("leave");
  const before = DEPOT.people["fitter 2"].leave;
  await press(page, "Add leave");
  await field("Person").selectOption("fitter 2");
  await field("Beginning of leave").fill("2027-03-15");
  await field("End of leave").fill("2027-03-19");
  await assertAccessible(page);
  assert.deepEqual(await save(), { event: "update", person: "fitter 2", leave: [...before, "2027-03-15..2027-03-19"] });
  await row("in draft").getByText("5 days").waitFor();
  await assertAccessible(page);

  await press(page, "Edit leave of fitter 2 from Wed 10 Mar 2027 14:00");
  await field("End of leave").fill("2027-03-10T16:00");
  assert.equal((await save()).leave[0], "2027-03-10 14:00..2027-03-10 16:00");
  await press(page, "Edit leave of fitter 2 from Mon 15 Mar 2027");
  assert.deepEqual((await save("Remove")).leave, ["2027-03-10 14:00..2027-03-10 16:00", before[1]]);
});

test("shifts and rotas are added, changed and removed", async () => {
  const { page, form, field, row, save, problem } = await editing("rotas");
  await press(page, "Edit early");
  await field("Wed").uncheck();
  await field("End of hours 1, part 2").fill("14:30");
  await press(form, "Add closed period");
  await field("Beginning of closed period 1").fill("2027-04-05");
  await assertAccessible(page);
  const changes = { hours: ["Mon-Tue Thu-Fri 06:00-10:00 10:30-14:30", "Saturday 8am-12pm"], closed: ["2027-04-05"] };
  assert.deepEqual(await save(), { event: "define", calendar: "early", ...changes });
  assert.deepEqual((await problem()).calendars.early, { ...DEPOT.calendars.early, ...changes });

  await press(page, "Add a shift");
  await field("Name").fill("night");
  await field("Beginning of hours 1").fill("22:00");
  await field("End of hours 1").fill("06:00");
  assert.deepEqual(await save(), { event: "define", calendar: "night", hours: ["Mon-Fri 22:00-06:00"] });

  await press(page, "Add a rota");
  await field("Name").fill("team A");
  await press(form, "Add week");
  await field("week 2").selectOption("night");
  await press(form, "Add week");
  await field("week 3").selectOption("Off");
  await assertAccessible(page);
  assert.deepEqual((await save()).rota, { from: "2027-03-01", weeks: ["early", "night", null] });
  await press(page, "Edit team A");
  await field("A turn lasts").selectOption("A day");
  assert.deepEqual((await save()).rota, { from: "2027-03-01", days: ["early", "night", null] });
  await assertAccessible(page);

  await press(page, "Edit late");
  await press(form, "Remove");
  await form.getByRole("alert").getByText("fitter 2").waitFor();
  await press(form, "Cancel");
  await press(page, "Edit team A");
  await save("Remove");
  await row("team A").waitFor({ state: "detached" });
});

test("equipment is added, changed and removed", async () => {
  const { page, form, field, row, save, problem } = await editing("equipment");
  await press(page, "Edit pit");
  await press(form, "Add unit");
  await field("Name of unit 3").fill("pit C");
  await assertAccessible(page);
  assert.deepEqual(await save(), { event: "define", resource: "pit", units: [...DEPOT.resources.pit, "pit C"] });
  await press(page, "Edit booth");
  await field("How many").fill("2");
  assert.deepEqual(await save(), { event: "define", resource: "booth", units: 2 });
  assert.deepEqual((await problem()).resources.booth, { units: 2, setup: "30m" });

  await press(page, "Add equipment");
  await field("Name").fill("lathe");
  await field("In use").selectOption("early");
  assert.deepEqual(await save(), { event: "define", resource: "lathe", units: 1, calendar: "early" });
  await row("lathe").getByText("in draft").waitFor();
  await assertAccessible(page);
  await press(page, "Edit lathe");
  await save("Remove");
  await row("lathe").waitFor({ state: "detached" });
});

test("without dates times are numbers, and any name stays text", async () => {
  const { board, page, form, field, row, save, problem } = await editing("equipment", hostileProblem());
  const go = async (name) => {
    await assertNoMarkup(page);
    await page.goto(`${board.url}/#planner/${name.toLowerCase()}`);
    await page.getByRole("heading", { name, level: 1 }).waitFor();
  };
  await press(page, "Add equipment");
  await field("Name").fill("__proto__");
  await save();
  await row("__proto__").waitFor();

  await go("Trains");
  await press(page, "Add a train");
  await field("Number").fill("constructor");
  await field("Arrival").fill("2");
  await field("Departure").fill("30");
  await field("Its first task").fill("__proto__");
  await field("Duration").fill("1.5");
  await press(form, "Add need");
  await field("need 1").selectOption("__proto__");
  await save();
  assert.deepEqual((await problem()).jobs.constructor, JSON.parse('{"release": 2, "deadline": 30, "tasks": {"__proto__": {"duration": 1.5, "needs": {"__proto__": 1}}}}'));
  await press(page, `Tasks of ${HOSTILE.job}`);
  await press(page, `Edit ${HOSTILE.task}`);
  await field("Duration").fill("3");
  assert.deepEqual(await save(), { event: "update", task: `${HOSTILE.job}.${HOSTILE.task}`, duration: 3 });

  await go("Leave");
  await press(page, "Add leave");
  await field("Person").selectOption(HOSTILE.person);
  await field("Beginning of leave").fill("40");
  await field("End of leave").fill("50");
  assert.deepEqual((await save()).leave, ["40..50"]);
  await go("Rotas");
  await press(page, "Add a shift");
  await field("Name").fill("<img>");
  await press(form, "Add open period");
  await field("Beginning of open period 1").fill("0");
  await field("End of open period 1").fill("100");
  assert.deepEqual(await save(), { event: "define", calendar: "<img>", open: ["0..100"] });
  await go("People");
  await row(HOSTILE.person).waitFor();
  await assertNoMarkup(page);
});

test("a long list is paged, and a board that may only be read offers no edits", async () => {
  const jobs = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`train ${index + 1}`, { release: index, deadline: 100, tasks: { wash: { duration: 1 } } }]));
  const { page, row } = await editing("trains", { jobs });
  await row("train 50").waitFor();
  await press(page, "Next");
  await row("train 60").waitFor();
  assert.equal(await page.locator(".definitions").getByRole("rowheader").count(), 10);

  await page.route("**/api/pages/pulse", async (route) => route.fulfill({ json: { ...(await (await route.fetch()).json()), may_write: false } }));
  await page.getByRole("button", { name: "Add a train" }).waitFor({ state: "detached" });
  assert.equal(await page.getByRole("button", { name: /^Edit/ }).count(), 0);
  await page.unrouteAll({ behavior: "ignoreErrors" });
});
