// The crew's phone: one person's tasks, with the buttons that report on them.

import { route } from "../core/server.js";
import { h, useEffect, useLayoutEffect, useState } from "../core/ui.js";
import { useFloor } from "../floor/floor.js";
import { Cards } from "./cards.js";
import { Chooser } from "./chooser.js";
import { Dock } from "./dock.js";
import { entriesOf } from "./history.js";
import { keepPageForOffline } from "./offline.js";
import { startSending } from "./outbox.js";
import { pendingTaps, tasksAfter } from "./overlay.js";
import { storeChoice, storeFloor, storedChoice, storedFloor, storedTaps, watchTaps } from "./store.js";

/** @import { Floor, FloorTask, Job } from "../core/api.js" */
/** @import { Site } from "../core/connection.js" */
/** @import { Snapshot } from "../floor/floor.js" */
/** @import { Entry } from "./history.js" */
/** @import { Choice } from "./store.js" */
/** @import { Tap } from "./taps.js" */

/**
 * What the cards and the taps need to know.
 * @typedef {object} View
 * @property {Site} site
 * @property {Floor} floor
 * @property {FloorTask[]} tasks The floor's, with the pending taps laid over them.
 * @property {Map<string, Job>} jobs
 * @property {string | undefined} person
 * @property {string | null} reporter The person or the equipment that is chosen.
 * @property {FloorTask | undefined} busyWith What that person is working on.
 * @property {Entry[]} entries Their recent reports.
 * @property {Set<string | undefined>} unsent The tasks that have a tap waiting.
 * @property {boolean} isCutOff The board cannot be reached, or does not take taps.
 * @property {boolean} isCurrent The floor is live, and has every tap in it.
 */

// Taps from before a reload must go out whichever view the address names.
startSending();

/**
 * @param {Site} site
 * @param {Snapshot} snapshot
 * @param {Choice} choice
 * @param {Tap[]} taps
 * @param {{isCutOff: boolean, isRestored: boolean}} link A restored floor is from before a reload.
 * @returns {View}
 */
function viewOf(site, snapshot, { person, resource }, taps, { isCutOff, isRestored }) {
  const { floor } = snapshot;
  const reporter = person ?? resource ?? null;
  const pending = pendingTaps(snapshot, taps);
  const tasks = tasksAfter(floor.tasks, pending);
  return {
    site: { ...site, now: Math.max(site.now, floor.now) },
    floor, tasks, person, reporter, isCutOff,
    jobs: new Map(floor.jobs.map((job) => [job.id, job])),
    busyWith: tasks.find((task) => task.status === "running" && person !== undefined && task.working.includes(person)),
    entries: entriesOf(floor.reports, taps, pending, reporter),
    unsent: new Set(pending.filter(({ state }) => state === "waiting").map((tap) => tap.task?.id)),
    isCurrent: !isCutOff && !isRestored && pending.length === 0,
  };
}

/** @param {{site: Site}} props */
export function Crew({ site }) {
  const { day } = site.pulse;
  const [choice, setChoice] = useState(storedChoice);
  const [allTaps, setAllTaps] = useState(storedTaps);
  useLayoutEffect(() => watchTaps(() => setAllTaps(storedTaps())), []);
  useEffect(() => void keepPageForOffline(), []);

  const taps = allTaps.filter((tap) => tap.day === day);
  const answered = taps.filter(({ state }) => state === "sent").map(({ id }) => id);
  const path = route("pages/floor", choice);
  const [stored] = useState(() => storedFloor(day));
  const { snapshot, isStale } = useFloor(site, path, { answered, stored });
  useLayoutEffect(() => void (snapshot && storeFloor(day, snapshot)), [snapshot]);

  const isCutOff = isStale || taps.some(({ state, attempts }) => state === "waiting" && attempts > 1);
  const view = snapshot?.path === path ? viewOf(site, snapshot, choice, taps, { isCutOff, isRestored: snapshot === stored }) : null;
  const onChoose = (/** @type {Choice} */ chosen) => {
    storeChoice(chosen);
    setChoice(chosen);
  };
  return h("main.crew", null,
    h("h1.unseen", null, "Crew"),
    h(Chooser, { site, floor: snapshot?.floor, choice, onChoose }),
    view ? h(Cards, { key: path, view }) : h("div.cards", null, h("p.nothing", null, isStale ? "These tasks will show when the board can be reached." : "Loading…")),
    h(Dock, { site: view?.site ?? site, view, taps: allTaps, isCutOff }));
}
