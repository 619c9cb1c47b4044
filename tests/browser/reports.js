// What the tests of the report share: a desk that fails on any error in a page, and ways to read a chart.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { after, afterEach } from "node:test";
import { Desk } from "./support.js";

export const desk = new Desk();
after(() => desk.close());
afterEach(() => assert.deepEqual(desk.errors, []));

/** Plans a problem, given as a path or as its document, and saves the plan as `name`. */
export function planned(problem, name = "plan.json") {
  if (typeof problem !== "string") writeFileSync(desk.path("problem.json"), JSON.stringify(problem));
  return desk.run("plan", typeof problem === "string" ? problem : "problem.json", "-o", name);
}

/** Opens the report of `plan.json`. */
export async function opened(...flags) {
  desk.run("report", "plan.json", "-o", "plan.html", "--runs", "20", ...flags);
  const page = await desk.open("plan.html");
  page.setDefaultTimeout(10_000);
  return page;
}

/** Waits until a chart has drawn itself, which it may do twice as it opens. */
export const drawing = (page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

/** The texts of the elements that match, without their tooltips. */
export async function textsOf(within, selector) {
  await drawing(within.page?.() ?? within);
  return within.locator(selector).evaluateAll((all) => all.map((element) => element.firstChild?.textContent ?? ""));
}

/** The cells of each row in the body of a table. */
export const rowsOf = (within) => within.locator("tbody tr").evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.innerText.trim())));

export const cardOf = (page, name) => page.locator("section.card", { has: page.getByRole("heading", { name, exact: true }) });

export async function choose(page, name) {
  await page.getByRole("searchbox").fill(name);
  await page.keyboard.press("Enter");
  await page.getByRole("searchbox").fill("");
}

export const numbered = (count, entry) => Object.fromEntries(Array.from({ length: count }, (_, index) => entry(index + 1)));
