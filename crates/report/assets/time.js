// Ticks as text: dates in the problem's own time zone, or plain numbers.

const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MINUTE = 60_000;
const STEPS_IN_MINUTES = [1, 5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080];
const tidy = (number) => (Math.round(number * 1000) / 1000 + 0).toLocaleString("en", { useGrouping: false });

function roundStep(smallest) {
  const power = 10 ** Math.floor(Math.log10(smallest));
  return [1, 2, 5, 10].map((times) => times * power).find((step) => step >= smallest);
}

class Time {
  constructor({ ticks, origin, zone }) {
    Object.assign(this, { perUnit: ticks, origin, hasDates: origin != null, offsets: new Map() });
    this.zone = zone && new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  }

  /** A date whose UTC fields show the local clock. */
  local(ticks) {
    const instant = Math.round((this.origin + (ticks / this.perUnit) * MINUTE) / 1000) * 1000;
    const quarter = Math.floor(instant / (15 * MINUTE));
    if (this.zone && !this.offsets.has(quarter)) {
      const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(this.zone.format(instant)) ?? [];
      this.offsets.set(quarter, (sign === "-" ? -1 : 1) * (60 * hours + Number(minutes)));
    }
    return new Date(instant + (this.offsets.get(quarter) ?? 0) * MINUTE);
  }

  clock(ticks) {
    return this.hasDates ? this.local(ticks).toISOString().slice(-13, -8) : tidy(ticks / this.perUnit);
  }

  day(ticks) {
    if (!this.hasDates) return "";
    const date = this.local(ticks);
    return `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  }

  /** Leaves out the day if it is that of `beside`. */
  moment(ticks, beside) {
    if (!Number.isFinite(ticks)) return "not known";
    const isSameDay = Number.isFinite(beside) && this.day(beside) === this.day(ticks);
    return `${isSameDay ? "" : this.day(ticks)} ${this.clock(ticks)}`.trim();
  }

  between(from, to) {
    return `${this.moment(from)} – ${this.moment(to, from)}`;
  }

  span(ticks) {
    if (!Number.isFinite(ticks)) return "an unknown time";
    if (!this.hasDates) return tidy(ticks / this.perUnit);
    const minutes = Math.round(Math.abs(ticks) / this.perUnit);
    const [sign, hours, rest] = [ticks < 0 ? "−" : "", Math.floor(minutes / 60), minutes % 60];
    if (!hours) return `${sign}${tidy(Math.round((10 * Math.abs(ticks)) / this.perUnit) / 10)}m`;
    return `${sign}${hours}h${rest ? `${String(rest).padStart(2, "0")}m` : ""}`;
  }

  /** A round length of time, in ticks. */
  step(smallest) {
    const units = smallest / this.perUnit;
    if (!this.hasDates) return this.perUnit * roundStep(units);
    return this.perUnit * (STEPS_IN_MINUTES.find((step) => step >= units) ?? 10080 * Math.ceil(units / 10080));
  }

  /** Round moments of the local clock, at least `gap` apart. */
  marks(from, to, gap) {
    const step = this.step(gap);
    const shift = (at) => (this.hasDates ? Math.round(((this.local(at) / MINUTE) * this.perUnit - at) / this.perUnit) * this.perUnit : 0);
    const marks = [];
    for (let index = Math.ceil((from + shift(from)) / step); marks.length < 200; index++) {
      const at = index * step - shift(index * step - shift(from));
      if (!(at <= to)) break;
      marks.push(at);
    }
    return marks;
  }
}
