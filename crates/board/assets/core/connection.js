// Keeps in touch with the board by asking for its pulse.
//
// A stream would hold one of the six connections that a browser allows to a host, so a seventh tab would stall. Short requests
// hold none, and one that hangs is noticed by its time limit.

import { Refused, ask } from "./server.js";
import { Time } from "./time.js";

/** @import { Pulse } from "./api.js" */

/** In milliseconds. */
const INTERVAL = { visible: 700, hidden: 5000 };
const PATIENCE = 5000;
const UNAUTHORIZED = 401;
const STORED = "pulse";

/**
 * What every view is given.
 * @typedef {object} Site
 * @property {"connecting" | "live" | "offline" | "locked"} status
 * @property {Pulse} pulse The last that was heard, which may be from before a reload.
 * @property {number} heardAt When that was, by this device's clock, in milliseconds.
 * @property {Time} time
 * @property {number} now The board's present as of this drawing.
 */

class Connection {
  /** @type {Site["status"]} */
  status = "connecting";
  /** @type {{pulse: Pulse, heardAt: number} | null} */
  last = JSON.parse(localStorage.getItem(STORED) ?? "null");
  /** @type {Map<string, Time>} */
  #times = new Map();
  #onChange = () => {};
  #asked = 0;
  #answered = 0;

  /** The board's present. It runs on while the board is away, and does not depend on this device's clock being right. */
  get now() {
    if (!this.last) return 0;
    const { pulse, heardAt } = this.last;
    return (pulse.now ?? 0) + (pulse.speed * Math.max(0, Date.now() - heardAt)) / 1000;
  }

  /** @returns {Site | null} */
  get site() {
    if (!this.last) return null;
    const scale = this.last.pulse.scale ?? { origin: null, zone: null };
    const key = JSON.stringify(scale);
    const time = this.#times.get(key) ?? new Time({ ...scale, ticks: 1 });
    this.#times.set(key, time);
    return { status: this.status, ...this.last, time, now: this.now };
  }

  /** Asks at once, as after a change of one's own. */
  async refresh() {
    const number = ++this.#asked;
    try {
      const pulse = await ask("pages/pulse", { patience: PATIENCE });
      if (number < this.#answered) return;
      [this.status, this.last] = ["live", { pulse, heardAt: Date.now() }];
      localStorage.setItem(STORED, JSON.stringify(this.last));
    } catch (error) {
      if (number < this.#answered) return;
      this.status = error instanceof Refused && error.status === UNAUTHORIZED ? "locked" : "offline";
    }
    this.#answered = number;
    this.#onChange();
  }

  /** @param {() => void} onChange Is told after each attempt. */
  async follow(onChange) {
    this.#onChange = onChange;
    for (const name of ["visibilitychange", "online"]) addEventListener(name, () => this.refresh());
    for (;;) {
      if (this.status !== "locked") await this.refresh();
      await new Promise((wake) => setTimeout(wake, document.hidden ? INTERVAL.hidden : INTERVAL.visible));
    }
  }
}

export const connection = new Connection();
