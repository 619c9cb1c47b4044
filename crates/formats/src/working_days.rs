//! Which shift, and so which day's sheet, a period of work belongs to.
//!
//! A calendar knows only periods on duty. A shift is a run of them with nothing but breaks in between, and belongs to
//! the day on which it begins. Those who have no shifts, or are on duty round the clock, go by calendar days.

use elbowroom_model::spec::DateOrder;
use elbowroom_model::time::parse_date;
use elbowroom_model::{Calendar, Problem, Time, Timescale, Unit};
use jiff::civil::Date;

/// In minutes. A longer time off duty parts two shifts.
const LONGEST_BREAK: Time = 4 * 60;

/// In minutes: a day, and the hour that a change of the clocks may add.
const LONGEST_SHIFT: Time = 25 * 60;

/// The stretch of time that one sheet covers. Without dates there is just one, which has neither field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorkingDay {
    pub day: Option<Date>,
    /// `None` for a calendar day.
    pub shift: Option<[Time; 2]>,
}

impl WorkingDay {
    /// The one in which `unit` works at `time`.
    pub fn at(problem: &Problem, unit: Unit, time: Time) -> Self {
        let scale = &problem.timescale;
        let calendar = unit.calendar(problem).filter(|_| scale.has_dates());
        let shift = calendar.and_then(|calendar| shift_around(calendar, scale, time));
        Self { day: scale.local(shift.map_or(time, |shift| shift[0])).map(|moment| moment.date()), shift }
    }

    /// All that work from `from` to `to` touches, in order.
    pub fn all_within(problem: &Problem, unit: Unit, from: Time, to: Time) -> Vec<Self> {
        let (mut all, mut time) = (Vec::new(), from);
        loop {
            let working_day = Self::at(problem, unit, time);
            all.push(working_day);
            let Some(end) = working_day.end(&problem.timescale) else { return all };
            let on_duty = unit.calendar(problem).map_or(end, |duty| duty.next_open(end as f64, 0.0) as Time);
            time = on_duty.max(time + 1);
            if time >= to {
                return all;
            }
        }
    }

    fn end(self, scale: &Timescale) -> Option<Time> {
        match self.shift {
            Some([_, end]) => Some(end),
            None => Some(scale.end_moment(&self.day?.to_string().as_str().into()).ok()?.ceil() as Time),
        }
    }
}

/// `None` if `time` is in no shift, or in a run of duty that is too long to be one.
fn shift_around(calendar: &Calendar, scale: &Timescale, time: Time) -> Option<[Time; 2]> {
    let [longest_break, longest_shift] =
        [LONGEST_BREAK, LONGEST_SHIFT].map(|length| length * scale.ticks_per_unit);
    // Far enough that a run which is cut off is too long anyway.
    let reach = longest_shift + longest_break + 1;
    let mut run: Option<[Time; 2]> = None;
    for (from, to) in calendar.periods_within(time - reach, time + reach) {
        match &mut run {
            Some([_, end]) if from - *end <= longest_break => *end = to,
            _ if from > time => break,
            _ => run = Some([from, to]),
        }
    }
    run.filter(|&[start, end]| time < end && end - start <= longest_shift)
}

/// Reads the day that a user asks for, which must lie from the first to the last day of the work.
///
/// # Errors
/// With the likely fix.
pub fn chosen_day(
    problem: &Problem,
    written: &str,
    [first, last]: [Option<Date>; 2],
) -> Result<Date, String> {
    let Some((first, last)) = first.zip(last) else {
        return Err("a day can be chosen only where the problem has dates; give it a `start`".to_owned());
    };
    let range = format!("the work runs from {} to {}", show_day(first), show_day(last));
    match parse_date(written, problem.spec.date_order) {
        Ok(read) if read.time.is_some() => {
            Err(format!("the day `{written}` has a time; write just {}", read.date))
        }
        Ok(read) if (first..=last).contains(&read.date) => Ok(read.date),
        Ok(read) => Err(format!("there is no work on {}; {range}", show_day(read.date))),
        // It is a date in either order of day and month, and the cause says so.
        Err(cause) if parse_date(written, Some(DateOrder::DayFirst)).is_ok() => Err(cause),
        Err(_) => Err(format!("`{written}` is not a day such as {first}; {range}")),
    }
}

/// As in `Tue 2027-01-12`.
pub fn show_day(day: Date) -> String {
    day.strftime("%a %Y-%m-%d").to_string()
}
