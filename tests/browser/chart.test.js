// Names, the search, the load, and what the chart shows at first and on paper.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { choose, desk, drawing, numbered, opened, planned, rowsOf, textsOf } from "./reports.js";
import { press } from "./support.js";

test("a TMS file's trains and activities go by their names", async () => {
  const lines = ['R 0 1 "lift"', 'T 0 0 9 "train 9407"', 'A 0 0 4 "bogie change"', "Q 0 0 0 1", 'T 1 1 9 "train 9408"', 'A 1 0 4 "wheel swap"', "Q 1 0 0 1"];
  writeFileSync(desk.path("depot.tms"), lines.join("\n"));
  planned("depot.tms");
  const page = await opened("-o", "plan.svg");
  await choose(page, "train 9407, bogie change");
  await page.getByRole("heading", { name: "train 9407, bogie change" }).waitFor();
  await page.locator(".detail").getByRole("button", { name: "train 9408, wheel swap" }).waitFor();
  await press(page, "By unit and person");
  assert.deepEqual(await textsOf(page, ".bar text"), ["train 9407, bogie change", "train 9408, wheel swap"]);
  await press(page, "Day sheets");
  assert.deepEqual((await rowsOf(page)).map((cells) => cells[3]), ["train 9407, bogie change", "train 9408, wheel swap"]);
  const picture = await desk.open("plan.svg");
  assert.match(await picture.locator("rect title").first().textContent(), /^train 9407, bogie change: /);
});

test("jobs that share a name are told apart by their ids", async () => {
  planned({ deadline: 9, jobs: numbered(2, (job) => [`940${job}`, { name: "A exam", tasks: { brakes: { duration: 2 } } }]) });
  const page = await opened();
  assert.deepEqual(await textsOf(page, ".port .name"), ["A exam (9401)", "A exam (9402)"]);
  await choose(page, "9402 brakes");
  await page.getByRole("heading", { name: "A exam (9402), brakes" }).waitFor();
});

test("long names overprint nothing, in the page or the SVG, and keep their numbers", async () => {
  const tasks = numbered(6, (step) => [`t${step}`, { name: "WWW MMM 車両基地 ".repeat(6), duration: step, after: step > 1 ? [`t${step - 1}`] : [] }]);
  planned({ name: "Workshop ".repeat(40), jobs: numbered(2, (job) => [`j${job}`, { name: `${"WIDE DOUBLE-DECKER ".repeat(5)}940${job}`, deadline: 30, tasks }]) });
  const pages = [await opened("-o", "plan.svg"), await desk.open("plan.svg")];
  for (const page of pages) {
    const texts = await textsOf(page, "svg text");
    assert.ok(["9401", "9402"].every((number) => texts.some((text) => text.includes("…") && text.endsWith(number))));
    const boxes = await page.locator("svg text").evaluateAll((all) => all.map((text) => ({ ...text.getBoundingClientRect().toJSON(), text: text.textContent })));
    const overlap = (one, other) => one.left < other.right && other.left < one.right && one.top + 2 < other.bottom && other.top + 2 < one.bottom;
    assert.deepEqual(boxes.filter((one, index) => boxes.slice(0, index).some((other) => overlap(one, other))), []);
  }
});

/** Twelve trains at once keep ten fitters busy. The painter has nothing to do, and the tracks are never short. */
const shortOfFitters = () => ({
  start: "2027-03-01 06:00",
  resources: { track: 12 },
  people: { ...numbered(10, (number) => [`fitter ${number}`, { skills: ["fitting"] }]), painter: { skills: ["painting"] }, washer: { skills: ["cleaning"] } },
  jobs: {
    ...numbered(12, (number) => [`train ${number}`, { deadline: "2027-03-01 11:00", holds: { track: 1 }, tasks: { brakes: { duration: "2h", needs: { fitting: 1 } } } }]),
    yard: { deadline: "2027-03-01 11:00", tasks: { sweep: { duration: "1h", needs: { cleaning: 1 } } } },
  },
});

test("a search finds just one person's work, a track's, or a skill's", async () => {
  const { roster } = planned(shortOfFitters());
  const page = await opened();
  const found = async (query) => {
    await page.getByRole("searchbox").fill(query);
    return (await textsOf(page, ".port .name")).sort();
  };
  const jobsOf = (row) => row.tasks.map((id) => id.split(".")[0]).sort();
  assert.deepEqual(await found("Fitter 1"), jobsOf(roster.find(({ person }) => person === "fitter 1")));
  assert.deepEqual(await found("track 1"), jobsOf(roster.find(({ resource, unit }) => resource === "track" && unit === 1)));
  assert.deepEqual(await found("train 1"), ["train 1"]);
  assert.deepEqual(await found("cleaning"), ["yard"]);
  assert.deepEqual(await found("swe"), ["yard"]);
  assert.deepEqual(await found("fitter 77"), []);
  await press(page, "By unit and person");
  assert.deepEqual(await found("fitter 1"), ["fitter 1"]);
  assert.deepEqual(await found("painting"), ["painter"]);
});

test("the load view names the bottleneck, and gives everyone's hours", async () => {
  planned(shortOfFitters());
  const page = await opened();
  await press(page, "Load");
  await page.getByText("The bottleneck is fitting.").waitFor();
  assert.equal((await textsOf(page, ".port .name"))[0], "fitting");
  const hours = await rowsOf(page.locator(".hours"));
  assert.equal(hours.length, 12);
  assert.deepEqual(hours.slice(-1)[0].filter((_, column) => column !== 3), ["painter", "painting", "none", "idle"]);
  const fitted = hours.filter(([, skills]) => skills === "fitting").map(([, , work]) => parseInt(work));
  assert.equal(fitted.reduce((sum, work) => sum + work), 24);
});

test("the chart opens with work in every row, and prints every task", async () => {
  // The file lists the jobs from last to first, and far apart.
  const visit = numbered(3, (step) => [`step ${step}`, { duration: 4, after: step > 1 ? [`step ${step - 1}`] : [] }]);
  planned({ jobs: numbered(40, (job) => [`visit ${job}`, { release: 30 * (40 - job), deadline: 30 * (40 - job) + 12, tasks: visit }]) });
  const page = await opened();
  await drawing(page);
  const barsByRow = await page.locator(".port svg > g").evaluateAll((rows) => rows.map((row) => row.querySelectorAll(".bar, .sliver").length));
  assert.ok(barsByRow.length > 8 && !barsByRow.includes(0), String(barsByRow));

  await page.evaluate(() => addEventListener("beforeprint", () => {
    const titles = [...document.querySelectorAll(".printed .bar title")].map((title) => title.textContent);
    window.printed = { tasks: new Set(titles).size, risks: document.querySelectorAll(".columns tbody tr").length };
  }));
  const pdf = await page.pdf();
  assert.deepEqual(await page.evaluate(() => window.printed), { tasks: 120, risks: 40 });
  assert.ok(pdf.toString("latin1").match(/\/Type \/Page\b/g).length > 3);
  assert.equal(await page.locator(".printed").count(), 0);
});
