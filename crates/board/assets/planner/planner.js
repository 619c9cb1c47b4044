// The planner's desk: its pages, and the draft beside them.

import { useFetched } from "../core/fetched.js";
import { badge, h, prose, useEffect, useState } from "../core/ui.js";
import { DEPOT_PAGES } from "./depot/pages.js";
import { Timeline } from "./timeline/timeline.js";

/** @import { Site } from "../core/connection.js" */

/** @param {{site: Site, place: string[]}} props */
export function Planner({ site, place }) {
  const { versions } = site.pulse;
  const day = useFetched("pages/day", versions.day).data;
  const draft = useFetched("pages/draft", versions.day + versions.desk).data;
  const [message, setMessage] = useState("");
  useEffect(() => {}, []);
  if (!day) return null;
  const desk = { site, day, draft, tell: setMessage, openJob: setMessage };
  const page = [{ name: "timeline", title: "Timeline", Page: Timeline }, ...DEPOT_PAGES].find(({ name }) => name === place[0]);
  return h("div.desk", null, h("nav.pages"), h("main", null, page && h(page.Page, { desk }), badge("", ""), prose(message)));
}
