// The wall: a screen that is read from across the shed, and that nobody touches.

import { h, useEffect } from "../core/ui.js";
import { outageTitle } from "../core/words.js";
import { keepPageForOffline } from "../crew/offline.js";
import { useFloor } from "../floor/floor.js";
import { clockText, shortMoment } from "../floor/moment.js";
import { listsOf } from "./lists.js";
import { Panel } from "./panel.js";
import { jobRow, nextRow, pausedRow, underWayRow } from "./rows.js";

/** @import { Floor } from "../core/api.js" */
/** @import { Site } from "../core/connection.js" */
/** @import { Snapshot } from "../floor/floor.js" */

/** The latest jobs never take turns. */
const PINNED_JOBS = 2;
/** Paused work may take so many rows from the late jobs. */
const MOST_PAUSED_ROWS = 3;
/** In minutes. Work that starts later than this is shown only where there is room. */
const SOON = 60;

/**
 * @param {Site} site
 * @param {Floor | undefined} floor
 */
function heading(site, floor) {
  const totals = floor?.totals;
  const total = (/** @type {number} */ part, /** @type {number} */ whole, /** @type {string} */ text) => h("p.total", null, h("b", null, `${part.toLocaleString("en")} of ${whole.toLocaleString("en")}`), text);
  return h("header.top", null,
    h("p.clock", null, clockText(site)),
    h("div.depot", null, h("h1", null, site.pulse.name ?? "Elbowroom"), h("p", null, [site.time.day(site.now), site.pulse.demo && "demo"].filter(Boolean).join(" · "))),
    totals && totals.finished_jobs > 0 && total(totals.finished_on_time, totals.finished_jobs, "finished on time"),
    totals && total(totals.finished_tasks, totals.tasks, "tasks done"),
    h("nav", { "aria-label": "Views" }, h("a", { href: "#planner" }, "Planner"), h("a", { href: "#crew" }, "Crew")));
}

/**
 * @param {Site} site
 * @param {Floor | undefined} floor
 */
function alarm(site, floor) {
  return h("div.alarm", { role: "alert" },
    h("strong", null, "No connection"),
    h("p", null, floor ? `This screen has not changed since ${shortMoment(site, floor.now)}.` : "The board does not answer."),
    h("p.small", null, "It will catch up by itself."));
}

/**
 * @param {string} title
 * @param {string} kind
 * @param {string[]} names
 * @param {string} empty
 */
function strip(title, kind, names, empty) {
  const letters = names.reduce((longest, name) => Math.max(longest, name.length), 1);
  return h(Panel, { title, kind: `strip ${kind}`, items: names, letters, empty, draw: (name) => h("li", null, name) });
}

/**
 * @param {Site} site
 * @param {Snapshot} snapshot
 */
function panels(site, { floor }) {
  const { late, unsureBegun, unsureToCome, underWay, paused, next, idle, presentCount, outages } = listsOf(floor, site.now);
  const unsureCount = unsureBegun.length + unsureToCome.length;
  const readyCount = next.filter((task) => task.ready).length;
  const soon = next.filter((task) => task.ready || (site.time.hasDates && task.start !== null && task.start <= site.now + SOON));
  const out = outages.map((outage) => `${outageTitle(outage)}${outage.until === null ? "" : ` until ${shortMoment(site, outage.until)}`}`);
  return [
    h("div.lists", null,
      h("div.trouble", null,
        h(Panel, {
          title: "Late", kind: late.length ? "late any" : "late", items: [...late, ...unsureBegun, ...unsureToCome], needed: late.length + unsureBegun.length,
          pinned: Math.min(PINNED_JOBS, late.length), draw: (job) => jobRow(site, job), empty: "All on time",
          summary: unsureCount ? `${late.length || "none"} · ${unsureCount} unsure` : undefined,
        }),
        h(Panel, {
          title: "Paused", kind: "paused", items: paused, rows: Math.min(paused.length, MOST_PAUSED_ROWS) || 0.6, draw: (task) => pausedRow(site, task),
          empty: "Nothing is paused",
        })),
      h(Panel, {
        title: "Next", kind: "next", items: next, needed: soon.length, draw: (task) => nextRow(site, task), empty: "Nothing is waiting",
        summary: readyCount ? `${readyCount} ready` : "",
      }),
      h(Panel, { title: "Under way", kind: "running", items: underWay, draw: (task) => underWayRow(site, task), empty: "Nothing is under way" })),
    h("div.strips", null,
      floor.people.length > 0 && strip("Idle", "idle", idle, presentCount ? "Everyone on duty has work" : "Nobody is on duty"),
      out.length > 0 && strip("Out", "out", out, "")),
  ];
}

/** @param {{site: Site}} props */
export function Wall({ site }) {
  const { snapshot, isStale } = useFloor(site, "pages/floor");
  useEffect(() => void keepPageForOffline(), []);
  const present = { ...site, now: Math.max(site.now, snapshot?.floor.now ?? site.now) };
  return h("main.wall", { class: isStale ? "stale" : "" },
    heading(present, snapshot?.floor),
    snapshot && panels(present, snapshot),
    isStale && alarm(present, snapshot?.floor));
}
