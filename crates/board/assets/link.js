// The connection to the server. The stream only says that something happened; the state is then fetched whole,
// so a page that was cut off is right again at once. Only the times of handovers come from the stream itself.

const pause = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

/** The server sends a heartbeat every 10 s. */
const SILENCE = 25_000;
const PATIENCE = 15_000;

class Refused extends Error {}

class Link {
  /** `onChange()` is told of a new `state`, and of a new `status`: live, offline or locked. */
  constructor(onChange) {
    Object.assign(this, { onChange, status: "connecting", handedAt: new Map(), token: localStorage.getItem("token") });
  }

  useToken(token) {
    localStorage.setItem("token", (this.token = token));
    this.stream?.abort();
  }

  async request(path, event, signal = AbortSignal.timeout(PATIENCE)) {
    const headers = { ...(this.token && { Authorization: `Bearer ${this.token}` }), ...(event && { "Content-Type": "application/json" }) };
    const response = await fetch(`api/${path}`, { method: event ? "POST" : "GET", headers, body: event && JSON.stringify(event), signal });
    if (response.ok) return response;
    if (response.status === 401) this.status = "locked";
    throw new Refused((await response.json()).error);
  }

  async get(path, event) {
    return (await this.request(path, event)).json();
  }

  /** The present, which runs on between two events if the server has a clock. */
  get now() {
    const clock = this.site.clock ?? -Infinity;
    const running = clock + (this.site.speed * (performance.now() - this.fetched)) / 1000;
    return this.state.events || !Number.isFinite(running) ? Math.max(this.state.at, running) : running;
  }

  /** Tries again after a lost connection. The id keeps the event from being applied twice. */
  async send(event) {
    const sent = { at: "now", ...event, id: crypto.getRandomValues(new Uint32Array(4)).join("-") };
    for (let tries = 1; ; tries++) {
      try {
        const answer = await this.get("events", sent);
        await this.refresh().catch(() => {});
        return answer;
      } catch (error) {
        if (error instanceof Refused) throw error;
        if (tries === 8) throw new Error("The server cannot be reached. When it is back, check whether this arrived.");
        await pause(500 * tries);
      }
    }
  }

  async refresh() {
    const number = (this.asked = (this.asked ?? 0) + 1);
    const [state, site] = await Promise.all([this.get("state"), this.get("site")]);
    const repairs = this.wantsRepairs ? await this.get("repairs") : [];
    if (number < this.shown) return;
    Object.assign(this, { state, site, repairs, shown: number, fetched: performance.now(), status: "live" });
    this.onChange();
  }

  /** Notes when work changed hands, from the stream's whole lines. Returns the unfinished line. */
  noteHandovers(text) {
    const lines = text.split("\n");
    for (const line of lines.slice(0, -1).filter((line) => line.startsWith("data:"))) {
      const { event, answer } = JSON.parse(line.slice("data:".length));
      for (const { task } of answer.handed ?? []) this.handedAt.set(task, answer.at);
      if (event.event === "undo") answer.handed?.forEach(({ task }) => this.handedAt.delete(task));
      if (event.event === "started") this.handedAt.delete(event.task);
    }
    return lines.at(-1);
  }

  async follow() {
    for (;;) {
      const stream = (this.stream = new AbortController());
      let [watchdog, unread] = [null, ""];
      // A handover may have been missed while the stream was down.
      this.handedAt.clear();
      try {
        const reader = (await this.request("stream", null, stream.signal)).body.pipeThrough(new TextDecoderStream()).getReader();
        for (;;) {
          clearTimeout(watchdog);
          watchdog = setTimeout(() => stream.abort(), SILENCE);
          const { done, value } = await reader.read();
          if (done) break;
          unread = this.noteHandovers(unread + value);
          const began = performance.now();
          await this.refresh();
          // A large plan is fetched less often.
          await pause(100 + performance.now() - began);
        }
      } catch {
        // The status below says so, and the loop tries again.
      }
      clearTimeout(watchdog);
      stream.abort();
      if (this.status !== "locked") this.status = "offline";
      this.onChange();
      const token = this.token;
      do await pause(1000);
      while (this.status === "locked" && this.token === token);
    }
  }
}
