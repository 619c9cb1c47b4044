// The bar at the top: the depot's name, the connection, and the three views.

import { badge, h } from "./ui.js";

/** @import { Site } from "./connection.js" */

const VIEWS = { planner: "Planner", crew: "Crew", wall: "Wall" };

/** @param {Site} site */
function statusText({ status, pulse }) {
  if (status !== "live") return status;
  return `${pulse.demo ? "demo" : "live"}${pulse.may_write ? "" : ", read only"}`;
}

/** @param {{site: Site, view: string}} props */
export function Masthead({ site, view }) {
  const link = (/** @type {string[]} */ [name, text]) => h("a", { href: `#${name}`, "aria-current": name === view ? "page" : undefined }, text);
  return h("header.masthead", null,
    h("span.brand", null, "Elbowroom"),
    h("span.title", null, site.pulse.name),
    h("span", { role: "status" }, badge(site.status === "live" ? "good" : "bad", statusText(site))),
    h("nav.views", { "aria-label": "Views" }, Object.entries(VIEWS).map(link)));
}
