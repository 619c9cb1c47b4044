// Puts the board together. The address names the view, as in `#crew`, and may bring a token: `#crew&token=...`.

const VIEWS = { wall: ["Wall", Wall], crew: ["Crew", Crew], planner: ["Planner", Planner] };
const link = new Link(render);
const [title, connection, tabs, main] = [h("span.title"), h("span", { role: "status" }), h("nav"), h("main")];
const toast = h("p.toast", { role: "status", hidden: true });
const views = {};
let [view, time, hiding, isPressing] = [];

function dayOf(state, { now, site, handedAt }) {
  return {
    ...state, now, site, time, handedAt,
    ready: new Set(state.ready),
    chances: new Map(state.chances.map((chance) => [chance.job, chance.on_time])),
    jobsById: new Map(state.jobs.map((job) => [job.id, job])),
  };
}

function tell(tone, text) {
  refill(toast, badge(tone, tone === "good" ? "saved" : "not done"), " ", prose(text));
  toast.hidden = false;
  clearTimeout(hiding);
  hiding = setTimeout(() => (toast.hidden = true), tone === "good" ? 2500 : 10_000);
}

async function send(event, words) {
  try {
    const answer = await link.send(event);
    tell("good", words);
    return answer;
  } catch (error) {
    tell("bad", error.message);
  }
}

function unlock(event) {
  event.preventDefault();
  link.useToken(new FormData(event.target).get("token").trim());
}

const gate = h("form.card.stack.crew", { onsubmit: unlock },
  field("This board needs a token", h("input", { name: "token", type: "password", required: true, pattern: "\\s*[!-~]+\\s*" })), h("button.primary", null, "Open"));

function render() {
  // A button that is replaced under a finger would lose its click.
  if (isPressing) return;
  const isLive = link.status === "live";
  const status = isLive ? `${link.site.demo ? "demo" : "live"}${link.site.may_write ? "" : ", read only"}` : link.status;
  if (connection.title !== status) refill(fill(connection, { title: status }, []), badge(isLive ? "good" : "bad", status));
  document.documentElement.classList.toggle("dark", view === "wall");
  if (link.status === "locked") return gate.isConnected || refill(main, gate);
  if (!link.state) return;
  // The API counts in the problem's own unit. A new plan may bring another origin.
  const scale = { ...link.site.scale, ticks: 1 };
  if (!time || time.origin !== scale.origin) {
    time = new Time(scale);
    Object.keys(views).forEach((name) => delete views[name]);
  }
  document.title = title.textContent = link.state.name ?? "Board";
  views[view] ??= new VIEWS[view][1](time, send, link);
  if (!views[view].element.isConnected) refill(main, views[view].element);
  views[view].update(dayOf(link.state, link));
}

function navigate() {
  const wanted = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"));
  view = Object.keys(VIEWS).find((name) => wanted.has(name)) ?? (innerWidth < 700 ? "crew" : "wall");
  if (wanted.has("token")) {
    link.useToken(wanted.get("token"));
    history.replaceState(null, "", `#${view}`);
  }
  link.wantsRepairs = view === "planner";
  if (link.wantsRepairs && link.state) link.refresh().catch(render);
  refill(tabs, Object.entries(VIEWS).map(([name, [text]]) => fill(button(text, () => (location.hash = name)), { "aria-current": String(name === view) }, [])));
  render();
}

function release() {
  isPressing = false;
  render();
}

document.body.append(masthead(title, connection, tabs), main, toast);
addEventListener("hashchange", navigate);
addEventListener("pointerdown", (event) => (isPressing = Boolean(event.target.closest("button"))));
["pointerup", "pointercancel", "contextmenu", "blur"].forEach((name) => addEventListener(name, () => isPressing && setTimeout(release, 80)));
navigate();
link.follow();
