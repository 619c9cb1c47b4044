//! A plain working week, for counting the working time between a sheet's dates.

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

pub(super) const MINUTES_A_DAY: f64 = 1440.0;

/// Where a sheet does not say, a day of work begins at 08:00 and lasts eight hours.
pub(super) const USUAL_BEGINNING: f64 = 480.0;
pub(super) const USUAL_DAY: f64 = 480.0;

const LUNCH: f64 = 60.0;

/// A plan that starts later than 10:00 starts in the middle of a day.
const LATEST_BEGINNING: f64 = 600.0;

const MONDAY: DateTime = date(2001, 1, 1).at(0, 0, 0, 0);

/// The same hours on the first few days of each week.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Week {
    /// 5, 6 or 7, from Monday.
    days: u8,
    /// In minutes of the day.
    periods: Vec<(f64, f64)>,
}

/// When a day of work begins, going by the first start in a sheet.
pub(super) fn beginning(first_start: Option<DateTime>) -> f64 {
    let minute = first_start.map(|start| f64::from(start.hour()) * 60.0 + f64::from(start.minute()));
    minute.filter(|&minute| minute > 0.0 && minute <= LATEST_BEGINNING).unwrap_or(USUAL_BEGINNING)
}

impl Week {
    pub fn round_the_clock() -> Self {
        Self { days: 7, periods: vec![(0.0, MINUTES_A_DAY)] }
    }

    /// A long day begins early enough to end by midnight.
    pub fn unbroken(days: u8, beginning: f64, length: f64) -> Self {
        let beginning = beginning.min(MINUTES_A_DAY - length);
        Self { days, periods: vec![(beginning, beginning + length)] }
    }

    /// With an hour's break in the middle, as Microsoft Project has it.
    pub fn with_lunch(days: u8, beginning: f64, length: f64) -> Self {
        let (noon, end) = (beginning + (length / 2.0).round(), beginning + length + LUNCH);
        if end > MINUTES_A_DAY {
            return Self::unbroken(days, beginning, length);
        }
        Self { days, periods: vec![(beginning, noon), (noon + LUNCH, end)] }
    }

    pub fn day_length(&self) -> f64 {
        self.periods.iter().map(|(from, to)| to - from).sum()
    }

    /// The minutes of work from a fixed Monday until then.
    pub fn worked(&self, until: DateTime) -> f64 {
        let minutes = until.duration_since(MONDAY).as_secs_f64() / 60.0;
        let (day, minute) = (minutes.div_euclid(MINUTES_A_DAY), minutes.rem_euclid(MINUTES_A_DAY));
        let (weekday, days) = (day.rem_euclid(7.0), f64::from(self.days));
        let today =
            self.periods.iter().filter(|_| weekday < days).map(|&(from, to)| minute.clamp(from, to) - from);
        (day.div_euclid(7.0) * days + weekday.min(days)) * self.day_length() + today.sum::<f64>()
    }

    /// When work goes on after so many minutes of it: the inverse of [`Self::worked`].
    pub fn moment(&self, worked: f64) -> Option<DateTime> {
        let (day, mut left) = (worked.div_euclid(self.day_length()), worked.rem_euclid(self.day_length()));
        let day = day.div_euclid(self.days.into()) * 7.0 + day.rem_euclid(self.days.into());
        for &(from, to) in &self.periods {
            if left < to - from {
                let seconds = (day * MINUTES_A_DAY + from + left).round() * 60.0;
                return MONDAY.checked_add(SignedDuration::try_from_secs_f64(seconds).ok()?).ok();
            }
            left -= to - from;
        }
        None
    }

    /// As a calendar states them.
    pub fn hours(&self) -> String {
        let clock =
            |minute: f64| format!("{:02}:{:02}", minute.round() as u32 / 60, minute.round() as u32 % 60);
        let periods: String =
            self.periods.iter().map(|&(from, to)| format!(" {}-{}", clock(from), clock(to))).collect();
        let days = match self.days {
            5 => "Mon-Fri",
            6 => "Mon-Sat",
            _ => "daily",
        };
        format!("{days}{periods}")
    }
}

#[cfg(test)]
mod tests {
    use jiff::ToSpan;

    use super::*;

    #[test]
    fn working_time_agrees_with_a_count_of_minutes() {
        for week in
            [Week::with_lunch(5, 480.0, 480.0), Week::unbroken(6, 420.0, 600.0), Week::round_the_clock()]
        {
            // From before the fixed Monday to after it.
            let (first, mut counted) = (date(2000, 12, 22).at(0, 0, 0, 0), 0.0);
            for moment in first.series(30.minutes()).take(48 * 20) {
                assert_eq!(week.worked(moment) - week.worked(first), counted, "{moment}");
                let minute = f64::from(moment.hour()) * 60.0 + f64::from(moment.minute());
                let is_workday = (moment.weekday().to_monday_zero_offset() as u8) < week.days;
                if is_workday && week.periods.iter().any(|&(from, to)| (from..to).contains(&minute)) {
                    assert_eq!(week.moment(week.worked(moment)), Some(moment));
                    counted += 30.0;
                }
            }
        }
    }
}
