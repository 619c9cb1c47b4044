// The binary, a folder to work in, and a browser that keeps every error.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const PROGRAM = process.env.ELBOWROOM ?? inProject("target/release/elbowroom");
const QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

/** Names that would do harm if they were ever taken for markup. */
export const HOSTILE = { job: '"><img src=x>', task: "<script>", person: "</script><img>" };

export const hostileProblem = () => JSON.stringify({
  name: HOSTILE.person,
  resources: { "<img>": 1 },
  people: { [HOSTILE.person]: { skills: ["fitting"] } },
  jobs: {
    [HOSTILE.job]: { deadline: 5, tasks: { [HOSTILE.task]: { duration: 4, needs: { "<img>": 1, fitting: 1 } } } },
    second: { deadline: 11, tasks: { repair: { duration: 4, needs: { "<img>": 1, fitting: 1 } } } },
  },
});

export class Desk {
  folder = mkdtempSync(join(tmpdir(), "elbowroom-"));
  errors = [];
  servers = [];

  path(name) {
    return join(this.folder, name);
  }

  run(...words) {
    return JSON.parse(execFileSync(PROGRAM, [...words, "--json"], { cwd: this.folder, maxBuffer: 1 << 28 }));
  }

  async serve(...words) {
    const server = spawn(PROGRAM, ["serve", ...words, "--json"], { cwd: this.folder, stdio: ["ignore", "pipe", "ignore"] });
    this.servers.push(server);
    const [line] = await once(createInterface(server.stdout), "line");
    return { server, ...JSON.parse(line) };
  }

  /** Opens a file of the folder, or an address. */
  async open(place, viewport = { width: 1440, height: 1000 }) {
    return this.openIn(await this.device({ viewport }), place);
  }

  /** A browser profile, whose tabs share their storage and their connections. */
  async device(options = {}) {
    const executablePath = execFileSync("which", ["chromium"]).toString().trim();
    this.browser ??= await chromium.launch({ executablePath, args: QUIET });
    return this.browser.newContext({ viewport: { width: 1440, height: 1000 }, ...options });
  }

  async openIn(device, place) {
    const page = await device.newPage();
    page.on("console", (message) => message.type() === "error" && this.errors.push(message.text()));
    page.on("pageerror", (error) => this.errors.push(error.stack));
    await page.goto(place.startsWith("http") ? place : pathToFileURL(this.path(place)).href);
    return page;
  }

  async close() {
    await this.browser?.close();
    this.servers.forEach((server) => server.kill("SIGKILL"));
    rmSync(this.folder, { recursive: true });
  }
}

export const press = (within, name) => within.getByRole("button", { name, exact: true }).first().click();

/** Drags the end of the bar with this position in the plan, by so many of its own widths. */
export async function dragEnd(page, index, widths) {
  const bar = page.locator(`[data-bar="${index}"] .body`).first();
  await bar.waitFor();
  await page.locator(".port").first().scrollIntoViewIfNeeded();
  const { x, y, width, height } = await bar.boundingBox();
  await page.mouse.move(x + width - 1, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width * (1 + widths), y + height / 2, { steps: 4 });
  await page.mouse.up();
}
