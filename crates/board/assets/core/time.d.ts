// The server makes `time.js` of the report's script of that name, so that both show times alike.

export class Time {
  constructor(scale: { ticks: number; origin: number | null; zone: string | null });
  hasDates: boolean;
  origin: number | null;
  /** A date whose UTC fields show the depot's clock. */
  local(time: number): Date;
  /** Such as `14:30`. */
  clock(time: number): string;
  /** Such as `Mon 8 Mar`. Empty without dates. */
  day(time: number): string;
  /** Both, without the day if that is the day of `beside`. */
  moment(time: number | null | undefined, beside?: number): string;
  between(from: number, to: number): string;
  /** Such as `1h30m`. */
  span(length: number | null | undefined): string;
  /** A round length that is at least this. */
  step(smallest: number): number;
  /** Round moments, at least `gap` apart. */
  marks(from: number, to: number, gap: number): number[];
}
