// The types of the report's data, and of what the scripts without JSDoc declare. Times are in ticks unless stated.

type Period = [from: number, to: number];
/** The times at which a level changes, each with the new level. */
type Profile = [at: number, units: number][];
type Policy = "plan" | "repair" | "rule";

// The data: `Findings` in src/page.rs, with what the constructor of `Plan` adds.

interface Link {
  tasks: [from: number, to: number];
  anchors: [from: 0 | 1, to: 0 | 1];
  lag: number;
  posted: string[] | null;
  by_roster?: boolean;
}

interface Lag extends Link {
  text: string;
}

type DateKey = "release" | "deadline" | "due";

interface Task {
  index: number;
  id: string;
  name: string;
  short_name: string;
  role: "work" | "opens" | "closes" | "delivery";
  progress?: "finished" | "skipped" | "running";
  job: number | null;
  duration: number;
  release: number;
  calendar: number | null;
  promise: number | null;
  date_text: number | null;
  dates: Partial<Record<DateKey, number>> | null;
  span: Period;
  waits: Link[];
  followers: Link[];
  uses: [resource: number, units: number, calendar: number | null][];
  staff: [resource: number, units: number][];
  places: Lane[];
}

interface Job {
  id: string;
  name: string;
  label: string;
  tasks: number[];
  deadline: number | null;
  deadline_picked: boolean;
  counts: boolean;
  left_out?: boolean;
  lags: Lag[];
  live: number;
  kept: number;
  /** The finishes are in the problem's unit. */
  outcome: { on_time: number; p50: number; p95: number };
}

interface Lane {
  name: string;
  kind: string;
  person: boolean;
  resources: number[];
  calendar: number | null;
  tasks: number[];
}

interface ResourceOutcome {
  name: string;
  use: number;
  /** In the problem's unit. */
  waiting: number;
}

type MetricKey = "on_time_live" | "on_time" | "flex_i" | "narrowest_window" | "rm1" | "rb" | "flex_seq" | "flex_time" | "disruptibility" | "makespan" | "arcs";

interface Metrics extends Record<MetricKey, number | null> {
  on_time_live: number;
  on_time: number;
  flex_i_is_lower_bound?: boolean;
  has_risks: boolean;
  cost?: number;
  /** By kind. */
  costs?: Record<string, number>;
  /** The names of the tasks that are not done. */
  left_out: string[];
}

interface WindowWidths {
  windows: string;
  total: number;
  narrowest: number;
  shut: number;
}

interface TraceStep {
  resource: string;
  peak: string[];
  load: number;
  /** In the problem's unit. */
  slack: number[];
  scores: (number | null)[] | null;
  pair: string[];
  arc: { before: string; after: string };
}

interface Replay {
  steps: TraceStep[];
  frames: { moved: [task: number, start: number][]; flex: number | null }[];
}

interface SheetEntry {
  task: number;
  from: number;
  to: number;
  skill: string | null;
  place: string;
  workmates: string[];
  start_by: number | null;
  clear_by: number | null;
  taken_over: { text: string } | null;
  handed_over: { text: string } | null;
}

interface DaySheet {
  who: string;
  day: string | null;
  shift: Period | null;
  entries: SheetEntry[];
}

interface Suggestion {
  text: string;
  points: number;
  interval: [number, number];
  jobs: { name: string; before: number; after: number }[];
}

interface Findings {
  advice: { on_time: number; suggestions: Suggestion[] } | null;
  explanations: { job: string; causes: { text: string; share: number }[] }[];
  notes: string[];
  sharing: WindowWidths[];
}

// dom.js

type Content = Node | string | number | false | null | undefined | Content[];
type Attributes = Record<string, unknown> | null;

declare function h(tag: "input" | `input.${string}`, attributes?: Attributes): HTMLInputElement;
declare function h(tag: "select", attributes?: Attributes, ...children: Content[]): HTMLSelectElement;
declare function h(tag: string, attributes?: Attributes, ...children: Content[]): HTMLElement;
declare function drawn(tag: string, attributes?: Attributes, ...children: Content[]): SVGElement;
declare function refill(element: Element, ...children: Content[]): void;
declare function counted(count: number, noun: string): string;
declare function percent(share: number): string;
declare function greatest(values: number[], floor?: number): number;
declare function least(values: number[]): number;
declare function bisect<T>(items: T[], isPast: (item: T) => boolean): number;
declare function toneOf(chance: number): "good" | "warn" | "bad";
declare function badge(tone: string, text: string): HTMLElement;
declare function button(text: string, onclick: () => void, kind?: string, key?: string): HTMLButtonElement;
declare function card(title: string, ...content: Content[]): HTMLElement;
declare function stat(value: string, caption: string): HTMLElement;
declare function quiet(text: string): HTMLElement;
declare function prose(text: string): Content;
declare function field(caption: string, input: HTMLElement): HTMLElement;
declare function options(entries: (string | number)[][]): HTMLElement[];
declare function table(headings: Content[], rows: Content[][]): HTMLElement;
declare function longTable<T>(headings: Content[], items: T[], cellsOf: (item: T) => Content[], count?: number): HTMLElement;

// time.js

declare const MINUTE: number;
declare function tidy(number: number): string;

declare class Time {
  constructor(scale: { ticks: number; origin: number | null; zone?: string });
  perUnit: number;
  origin: number | null;
  hasDates: boolean;
  clock(ticks: number): string;
  day(ticks: number): string;
  moment(ticks: number, beside?: number | null): string;
  between(from: number, to: number): string;
  span(ticks: number): string;
}

// shapes.js and chart.js

interface Bar {
  key: number;
  start: number;
  end: number;
  label: string;
  title(): string;
  tone: string | null;
  ghost?: Period | false;
  window?: Period | false;
}

interface Row {
  label: string;
  note?: string;
  badge?: { tone: string; text: string } | false;
  bars?: Bar[];
  deadline?: number | null;
  spread?: number[];
  load?: { used: Profile; taken: Profile | null; full: Period[]; capacity: Profile; most: number };
  minHeight?: number;
}

/** A row that a chart has laid out. */
interface PlacedRow extends Row {
  bars: Bar[];
  top: number;
  height: number;
}

interface Arrow {
  from: number;
  to: number;
  isPosted: boolean;
}

interface ChartElement extends HTMLElement {
  chart: Chart;
}

declare const AXIS: number;
declare function pack(row: Row): number;
declare function legend(...entries: [kind: string, meaning: string][]): HTMLElement;

declare class Chart {
  constructor(time: Time, label: string, handlers?: { onView?(from: number, length: number): void; onScroll?(top: number): void });
  element: ChartElement;
  port: HTMLElement;
  rows: PlacedRow[];
  range: Period;
  selected: number | null;
  show(rows: Row[], more?: { range?: Period; links?: Arrow[]; nameWidth?: number }): void;
  open(length: number): void;
  look(from: number, length: number, tells?: boolean): void;
  reveal(key: number | null): void;
  redraw(): void;
  leftAt(width: number): number;
  zoomButtons(): HTMLElement;
  drawInto(svg: SVGElement, rows: PlacedRow[], links: Arrow[], frame: Record<"from" | "length" | "width" | "height" | "top" | "thinnest", number>): void;
}

// pass.js

declare function gapsBetween(periods: Period[], from: number, to: number): Period[];

declare class Calendar {
  constructor(periods: Period[]);
  open(from: number, to: number): Period[];
  workedBy(time: number): number;
  firstWith(work: number): number;
}

declare class Plan {
  name: string;
  time: Time;
  tasks: Task[];
  work: Task[];
  jobs: Job[];
  jobsByStart: Job[];
  lanes: Lane[];
  resources: { name: string; layers: [units: number, calendar: number | null][] }[];
  date_texts: string[];
  picked_deadline: number | null;
  now: number;
  on_shifts: boolean;
  planned: Period[];
  range: Period;
  metrics: Metrics;
  simulation: { policy: Policy; runs: number; on_time: number; resources: ResourceOutcome[] };
  calendar(number: number | null): Calendar;
  allowed(link: Link, times: Period[]): number;
  finish(job: Job): number;
  span(task: Task, times: Period[]): Period;
  worked(task: Task, times: Period[]): Period[];
  stintsOf(lane: Lane, task: Task): Period[];
  nameOf(task: Task): string;
  takesDelay(task: Task): boolean;
  around(task: Task): Task[];
}

// rows.js and explorer.js

interface Scene {
  times: Period[];
  delays: Map<number, number>;
  matches(task: Task): boolean;
  keeps(job: Job): boolean;
  lanes?: Set<Lane>;
  resources?: Set<number>;
}

declare const POLICY_NAMES: Record<Policy, string>;
declare function plainScene(plan: Plan): Scene;
declare function jobRow(plan: Plan, job: Job, scene: Scene): Row & { bars: Bar[] };
declare function openingLength(plan: Plan): number;
