// Puts the board together. The address names the view, as in `#crew` or `#planner/people`, and may bring a token: `#crew&token=...`.

import { connection } from "./core/connection.js";
import { Masthead } from "./core/masthead.js";
import { keepToken } from "./core/server.js";
import { Fragment, h, render } from "./core/ui.js";
import { Crew } from "./crew/crew.js";
import { Wall } from "./wall/wall.js";

/** @import { Site } from "./core/connection.js" */

const VIEWS = ["planner", "crew", "wall"];
/** A narrower window, in pixels, is a phone. */
const PHONE_WIDTH = 700;

/**
 * It is most of the code, and so is fetched only when it is wanted.
 * @type {typeof import("./planner/planner.js") | "loading" | "failed" | null}
 */
let plannerModule = null;

/**
 * @param {Site} site
 * @param {string[]} place
 */
function planner(site, place) {
  if (plannerModule === null) {
    plannerModule = "loading";
    import("./planner/planner.js").then((loaded) => (plannerModule = loaded), () => (plannerModule = "failed")).then(draw);
  }
  // A browser does not try a module again until the page is reloaded.
  if (plannerModule === "failed") return notice("The planner's pages could not be fetched. Reload this page when the board is back.");
  return plannerModule === "loading" ? null : h(plannerModule.Planner, { site, place });
}

/** Takes any token out of the address, and gives the parts of the rest. */
function readAddress() {
  const [place, token] = location.hash.slice(1).split(/(?:^|&)token=/);
  if (token) {
    keepToken(new URLSearchParams(`token=${token.replaceAll("+", "%2B")}`).get("token") ?? "");
    history.replaceState(null, "", `#${place}`);
    connection.refresh();
  }
  return place.split("/");
}

/** @param {Site} site */
function usualView({ pulse }) {
  if (pulse.day === null) return "planner";
  if (innerWidth < PHONE_WIDTH) return "crew";
  return pulse.demo ? "wall" : (localStorage.getItem("view") ?? "wall");
}

function Gate() {
  const unlock = (/** @type {SubmitEvent & {currentTarget: HTMLFormElement}} */ submission) => {
    submission.preventDefault();
    keepToken(String(new FormData(submission.currentTarget).get("token")).trim());
    connection.refresh();
  };
  return h("main", null, h("form.card.stack.notice", { onSubmit: unlock },
    h("h1", null, "Elbowroom"),
    h("label.field", null, h("span", null, "This board needs a token"), h("input", { name: "token", type: "password", required: true, pattern: "\\s*[!-~]+\\s*" })),
    h("button.primary", null, "Open")));
}

/** @param {string} text */
const notice = (text) => h("main", null, h("div.card.stack.notice", null, h("h1", null, "Elbowroom"), h("p", { role: "status" }, text)));

function page() {
  const [[named, ...place], site] = [readAddress(), connection.site];
  if (connection.status === "locked") return h(Gate);
  if (!site) return connection.status === "offline" ? notice("The board cannot be reached. This page will try again.") : null;
  const view = VIEWS.includes(named) ? named : usualView(site);
  // What was heard before a reload may be of another board, so it chooses no view for good.
  if (view !== named && site.status === "live") history.replaceState(null, "", `#${view}`);
  if (view === named) localStorage.setItem("view", view);
  document.title = site.pulse.name ?? "Elbowroom";
  document.documentElement.classList.toggle("dark", view === "wall");
  const masthead = h(Masthead, { site, view });
  if (view === "planner") return h(Fragment, null, masthead, planner(site, place));
  if (site.pulse.day === null) return h(Fragment, null, masthead, notice("There is no plan yet. This page fills in when the planner publishes one."));
  if (view === "wall") return h(Wall, { site, key: site.pulse.day });
  return h(Fragment, null, masthead, h(Crew, { site, key: site.pulse.day }));
}

const draw = () => render(page(), document.body);

addEventListener("hashchange", draw);
draw();
connection.follow(draw);
