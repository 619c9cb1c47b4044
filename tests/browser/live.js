// What the tests of the board's pages share.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { after, afterEach } from "node:test";
import { Desk } from "./support.js";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
let boards = 0;

/** A desk whose pages and boards last for one test, which fails if a page has logged an error. */
export function deskForEachTest() {
  const desk = new Desk();
  after(() => desk.close());
  afterEach(async () => {
    for (const device of desk.browser?.contexts() ?? []) await device.close();
    for (const server of desk.servers.splice(0)) server.kill("SIGKILL");
    assert.deepEqual(desk.errors.splice(0), []);
  });
  return desk;
}

/** Plans a problem, which is an object or YAML, and serves it from a new database. `again()` starts the same board after a stop. */
export async function boardOf(desk, problem, ...flags) {
  const name = `board-${++boards}`;
  writeFileSync(desk.path(`${name}.yaml`), typeof problem === "string" ? problem : JSON.stringify(problem));
  desk.run("plan", `${name}.yaml`, "--allow-late", "-o", `${name}.json`);
  return served(desk, [`${name}.json`, "--db", `${name}.db`, ...flags]);
}

/** The same with no plan. */
export const emptyBoard = (desk, ...flags) => served(desk, ["--db", `board-${++boards}.db`, ...flags]);

async function served(desk, words, port = 0) {
  const board = await desk.serve(...words, "--port", String(port));
  const ask = async (path, body) => {
    const posted = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(`${board.url}/api/${path}`, posted);
    const answer = await response.json();
    assert.ok(response.ok, answer?.error);
    return answer;
  };
  return { ...board, ask, send: (event) => ask("events", { at: "now", ...event }), again: () => served(desk, words, board.port) };
}

export const region = (within, name) => within.getByRole("region", { name, exact: true });

/** Fails if axe-core finds anything serious or critical. */
export async function assertAccessible(page) {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate(() => globalThis.axe.run());
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(serious.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html).slice(0, 3).join(" ")}`), []);
}

/** Fails if a name has been taken for markup. */
export async function assertNoMarkup(page) {
  assert.deepEqual([await page.locator("img").count(), await page.locator("script").count()], [0, 1]);
}

/** Takes the errors so far, but for those that a browser logs while the server is away. */
export const errorsBeyondOutage = (desk) => desk.errors.splice(0).filter((error) => !error.includes("net::ERR_"));
