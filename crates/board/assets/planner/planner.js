// The planner's desk: its pages, and the draft beside them.

import { useFetched } from "../core/fetched.js";
import { Fragment, h, prose, useEffect, useState } from "../core/ui.js";
import { isLate } from "../core/words.js";
import { DEPOT_PAGES } from "./depot/pages.js";
import { DraftPanel } from "./draft/panel.js";
import { FilePage } from "./file/file.js";
import { Downloads } from "./past/downloads.js";
import { LookBack } from "./past/look-back.js";
import { Timeline } from "./timeline/timeline.js";
import { JobPanel } from "./today/job-panel.js";
import { Today } from "./today/today.js";

/** @import { Day, Draft } from "../core/api.js" */
/** @import { Site } from "../core/connection.js" */
/** @import { Children } from "../core/ui.js" */
/** @import { Desk } from "./desk.js" */

/** @typedef {{name: string, title: string, Page: (props: {desk: Desk}) => Children}} DeskPage */

/** @type {[string, DeskPage[]][]} */
const SECTIONS = [
  ["Run", [{ name: "today", title: "Today", Page: Today }, { name: "timeline", title: "Timeline", Page: Timeline }]],
  ["Depot", DEPOT_PAGES],
  ["Weeks", [
    { name: "file", title: "Bring a file", Page: ({ desk }) => h(FilePage, { site: desk.site }) },
    { name: "past", title: "Look back", Page: LookBack },
    { name: "downloads", title: "Downloads", Page: Downloads },
  ]],
];
const PAGES = SECTIONS.flatMap(([, pages]) => pages);

/** How long a message stays, in milliseconds. */
const MESSAGE_TIME = { good: 4000, bad: 12_000 };

/** @param {{site: Site, place: string[]}} props */
export function Planner({ site, place }) {
  const away = site.status === "offline" && h("p.unreachable", { role: "alert" }, "The board cannot be reached. What you see may be out of date.");
  if (site.pulse.day === null) return h(Fragment, null, away, h("div.desk.first", null, h("main", null, h(FilePage, { site }))));
  return h(Fragment, null, away, h(RunningDesk, { site, place, key: site.pulse.day }));
}

/** @param {{site: Site, place: string[]}} props */
function RunningDesk({ site, place }) {
  const { versions } = site.pulse;
  /** @type {Day | undefined} */
  const day = useFetched("pages/day", versions.day).data;
  /** @type {import("../core/fetched.js").Fetched<Draft>} */
  const draft = useFetched("pages/draft", versions.day + versions.desk);
  const [message, setMessage] = useState(/** @type {{text: string, tone: "good" | "bad"} | null} */ (null));
  const [job, openJob] = useState(/** @type {string | null} */ (null));
  useEffect(() => {
    const timer = message && setTimeout(() => setMessage(null), MESSAGE_TIME[message.tone]);
    return () => clearTimeout(timer ?? undefined);
  }, [message]);
  const page = PAGES.find(({ name }) => name === place[0]) ?? PAGES[0];
  /** @type {Desk | undefined} */
  const desk = day && { site, day, draft: draft.data, openJob, tell: (text, tone = "good") => setMessage({ text, tone }) };
  return h("div.desk", null,
    h(Navigation, { page, late: day?.jobs.filter((own) => !own.finished && isLate(own)).length ?? 0 }),
    h("main", null, desk ? h(page.Page, { desk, key: page.name }) : h("p.empty", null, "Loading…")),
    desk && draft.data && draft.data.changes.length > 0 && h(DraftPanel, { desk, draft: draft.data, isCurrent: draft.isCurrent }),
    desk && job !== null && h(JobPanel, { desk, id: job, key: job, onClose: () => openJob(null) }),
    h("div.toasts", { role: "status" }, message && h("p.toast", { class: message.tone }, prose(message.text))));
}

/** @param {{page: DeskPage, late: number}} props */
function Navigation({ page, late }) {
  const link = (/** @type {DeskPage} */ { name, title }) => h("a", { href: `#planner/${name}`, "aria-current": name === page.name ? "page" : undefined },
    title, name === "today" && late > 0 && h("span.badge.bad", null, `${late} late`));
  return h("nav.pages", { "aria-label": "Pages" }, SECTIONS.map(([heading, pages]) => [h("p", null, heading), pages.map(link)]));
}
