// What the routes under `api/pages/` answer. Times are numbers in the problem's own unit: minutes from its start where it has dates.

/** An event of `docs/events.md`. */
export interface DayEvent { event: string; [key: string]: any }

/** `origin` is in milliseconds from 1970, and `null` where the problem has no dates. */
export interface Scale { origin: number | null; zone: string | null }

/** `GET pulse`: what has changed. Each version is a text that differs when its subject does. */
export interface Pulse {
  /** Names the day. It is `null` until one has begun, and stays the same over restarts. */
  day: string | null;
  /** `day` follows every event, `depot` the problem's definitions, and `desk` the upload and the draft. */
  versions: { day: string; depot: string; desk: string };
  name: string | null;
  scale: Scale | null;
  /** The present: by the clock if one runs, and else the time of the last event. */
  now: number | null;
  /** The units that pass in a second. 0 where only events move the time. */
  speed: number;
  demo: boolean;
  may_write: boolean;
  planning: Planning | null;
}

export interface Planning { subject: "upload" | "draft"; stage: string; done: number; best: number | null; seconds: number; is_stopping: boolean }

export interface Assignment { resource: string; unit?: number; name?: string; person?: string }

export interface Job {
  id: string;
  name?: string;
  finished: boolean;
  /** All its tasks are cancelled. */
  cancelled: boolean;
  begun: boolean;
  release: number | null;
  /** Real, or else forecast. `null` while it waits for an outage that has no end. */
  finish: number | null;
  deadline: number | null;
  deadline_picked?: boolean;
  /** Negative if it is late. */
  slack: number | null;
  /** The date or lag that it misses, in words that follow its name. Names are in backticks. */
  missed?: string;
  /** Its chance. `null` once it has finished, and for the far jobs of a large plan. */
  on_time: number | null;
  holds?: Assignment[];
}

export interface Handover {
  at: number;
  /** The crew until then, and the crew from then. `to` is empty if the work pauses. */
  from: string[];
  to: string[];
  /** If it pauses: when it goes on, and with whom. */
  resumes: { at: number; people: string[] } | null;
  /** When the work would end if its present crew stayed. */
  end_if_staying: number;
}

export interface Task {
  id: string;
  job: string;
  /** Its longer name, or else its id without the job's. */
  title: string;
  /** Its job's longer name, or else its id. */
  job_title: string;
  status: "waiting" | "running" | "suspended" | "finished" | "cancelled";
  left_out?: boolean;
  /** Real, or else forecast. `null` while it waits for an outage that has no end. */
  start: number | null;
  end: number | null;
  /** Its stated duration. */
  duration: number;
  window: [number, number] | null;
  start_by?: number;
  pin?: number;
  held_until?: number;
  /** It runs, but waits for people. */
  paused?: boolean;
  /** Who does it and where: at its start or, while it runs, now. */
  assigned: Assignment[];
  /** It may start now or, if it is suspended, go on. */
  ready: boolean;
  /** The skills that it needs people for. */
  skills: string[];
}

export interface FloorTask extends Task {
  /** What its job holds, such as a track. */
  holds: Assignment[];
  /** For a running task: those of its people who are on duty now. */
  working: string[];
  /** For a running task: it stands still, since its people or its calendar are off duty. */
  off_duty: boolean;
  /** For a running task: when it ends, or would have ended, at its stated duration. No report of a delay moves this. */
  end_as_stated: number | null;
  /** For a running task: the end that was reported with `expect`, if any. */
  reported_end: number | null;
  /** For a running task: when its present people took it over from others. */
  handed_at: number | null;
  /** For a running task: the next change of its crew. */
  handover: Handover | null;
  /** For a waiting task: the titles of the unfinished tasks that it follows by its own links. */
  waits_for: string[];
  /**
   * Given with `?person=`, for a waiting or suspended task: the `by` with which that person's start or resumption would be accepted now,
   * or else `null`. It is empty for work that needs nobody. A task that is only held back, by `hold`, has one if the hold is lifted first.
   */
  start_with?: string[] | null;
}

export interface Person {
  name: string;
  skills: string[];
  /** On shift now, and not away. */
  on_duty: boolean;
  /** An outage has them now. */
  away: boolean;
  /** When that changes next. `null` for never. */
  changes_at: number | null;
  /** The task, or the job or group, that has them now. */
  task: string | null;
}

export interface Outage {
  /** That of the event which reported it. */
  number: number;
  resource: string;
  /** Names or numbers. For a person, their own name. */
  units: string[];
  from: number;
  until: number | null;
}

export interface Totals { jobs: number; finished_jobs: number; finished_on_time: number; tasks: number; finished_tasks: number }

/** An event that carried `reporter`. */
export interface Report {
  /** Its `id`. */
  id: string | number | null;
  event: DayEvent;
  at: number;
  /** Those of its task, if it has one. */
  title: string | null;
  job_title: string | null;
  undone: boolean;
  /** An `undo` can reach it. That is still refused if later work relied on it. */
  may_undo: boolean;
}

/** `GET floor`, perhaps with `?person=NAME` or `?resource=NAME`. */
export interface Floor {
  events: number;
  /** The present for which `people` is given. */
  now: number;
  totals: Totals;
  /** The unfinished jobs that are late or unsure, and those of `tasks`. */
  jobs: Job[];
  /**
   * The work under way, then the ready tasks, then the next 100 by their starts. With a person or a resource: only what they have, are
   * about to be handed, could start, or are forecast to do.
   */
  tasks: FloorTask[];
  people: Person[];
  /** The names of the equipment. */
  resources: string[];
  outages: Outage[];
  /** With `?person=` or `?resource=`: the last 20 events that have that name as their `reporter`, newest first, without the undos. */
  reports: Report[];
}

/** The part of the answer to `POST api/events` that the pages use. */
export interface Answer {
  id?: string;
  at: number;
  late: { job: string; by: number | null }[];
  at_risk: string[];
  chances: { job: string; on_time: number }[];
  handed: { task: string; people: string[] }[];
  notes?: string[];
}

/** Something that an event has put in force. */
export interface InForce {
  kind: "outage" | "hold" | "pin" | "overtime" | "cancellation" | "arrival" | "departure";
  /** What it is about: a unit, a person, a calendar, a job or a task, by name. */
  subject: string;
  from: number | null;
  /** The end of a period, or the time of a pin or a moved date. */
  until: number | null;
  /** For a moved date: the one that it had. */
  was: number | null;
  /** The events that take back just this. */
  take_back: DayEvent[];
}

/** `GET day`. */
export interface Day {
  events: number;
  now: number;
  totals: Totals;
  figures: Figures;
  jobs: Job[];
  in_force: InForce[];
  broken: { kind: string; text: string }[];
  people: Person[];
  names: Names;
}

/** What pick lists offer. */
export interface Names {
  people: string[];
  skills: string[];
  resources: { name: string; units: string[] }[];
  calendars: string[];
  routines: string[];
  stock: string[];
}

/** Of the unfinished jobs. `expected_late` counts a job by its chance, or by its forecast if it has none. */
export interface Figures { jobs: number; late: number; late_by: number; expected_late: number }

/**
 * `GET tasks`: the jobs that have work, an arrival or a departure between `from` and `until`, with all their tasks. `job=ID` gives one
 * job instead. `search` keeps the jobs whose id or name has that text. They come by their arrival, `limit` (60, at most 500) of them
 * after `skip`. With `draft=true` they are as the draft would leave them.
 */
export interface Tasks { jobs: Job[]; tasks: Task[]; total: number }

/** `GET depot`: the definitions as the draft would leave them. */
export interface Depot {
  /** In the format of `docs/problem-format.md`, without the calendars and periods that overtime has added. */
  problem: any;
  jobs: Job[];
  names: Names;
}

export interface Change {
  key: number;
  /** A `merge` or a `replan` has the `file` that it came from in place of its problem. */
  event: DayEvent;
  /** The name of its task or job. */
  title: string | null;
  /** The live values, when it was drafted, of the keys that it changes. */
  was: Record<string, any> | null;
  /** Why it cannot be made now. */
  refusal: string | null;
  /** Those live values have changed since. */
  has_conflict: boolean;
  is_outdated: boolean;
  /** It needs a plan that has not been made. */
  is_unplanned: boolean;
  notes: string[];
}

export interface JobChange { id: string; before: Job | null; after: Job | null }

/** What some changes would do to the live day. `jobs` has those whose outlook changes, worst change first. */
export interface Effect {
  before: Figures;
  after: Figures;
  jobs: JobChange[];
  moved_tasks: number;
  handed: { title: string; job_title: string; people: string[] }[];
}

/** `GET draft`. `POST draft` takes `{add: [events]}`, `{remove: key}`, `{confirm: key}`, `{plan: key}` or `{drop: true}`, and answers an Outcome. */
export interface Draft { revision: number; changes: Change[]; effect: Effect | null; digest: string }

/** `refusal` says why nothing was done. */
export interface Outcome { refusal: string | null }

/** `GET remedies?job=ID` gives a list of these, best first. */
export interface Remedy { kind: string; text: string; changes: DayEvent[]; before: Job; after: Job; saved: number }

/** `GET activity` gives the last 100 of these, newest first. */
export interface Activity { number: number; at: number; event: DayEvent; title: string | null; repair: string | null; may_undo: boolean }

/** `GET api/explain/ID`. */
export interface Explanation { text: string; causes: { kind: string; text: string; share: number; past?: boolean }[] }

export interface Moment { at: number; date?: string }

/** `GET history` gives a list of these, newest first. It takes `from`, `until`, `job` and `late`, as `api/record` does. */
export interface PastVisit {
  job: string;
  name: string | null;
  status: "on_time" | "late" | "cancelled";
  deadline: Moment | null;
  finish: Moment | null;
  late_by: number;
  /** The time that it lost, by cause, longest first. */
  losses: { cause: string; resource: string | null; length: number }[];
}

/** Rows count from 1, and so do columns. A text file is one sheet with one column. */
export interface Place { sheet: string; row: number; column: number }

export interface Remark { text: string; place: Place | null }

export interface Column { sheet: string; table: string; column: string; heading: string; example: string | null; meaning: string | null; basis: string | null; guess: string | null }

/** What the planner has said of an upload. */
export interface Mends {
  columns: Record<string, string>;
  cells: (Place & { text: string })[];
  start: string | null;
  timezone: string | null;
  remedies: { text: string }[];
}

/** `GET upload` gives one of these, or `null`. */
export interface Upload {
  name: string;
  mends: Mends;
  is_spreadsheet: boolean;
  sheets: { name: string; rows: number; columns: number }[];
  columns: Column[];
  /** What a column may mean, by its `table`. */
  meanings: Record<string, string[]>;
  error: Remark | null;
  warnings: Remark[];
  understood: { text: string; jobs: number; tasks: number; people: number; resources: number } | null;
  /** It cannot stand alone, but can be merged into the day. */
  only_merges: boolean;
  no_plan: { status: string; text: string; remedies: { text: string }[] } | null;
  plan: PlanSummary | null;
}

export interface PlanSummary {
  on_time: number;
  scale: Scale;
  jobs: { id: string; name: string | null; finish: number; deadline: number | null; slack: number | null; on_time: number | null }[];
  notes: string[];
}

/** `GET upload/rows?sheet=&from=`: up to 100 rows that are not empty, from that number on. */
export type Rows = { row: number; cells: string[] }[];
