//! Numbers the calendars that a chart uses, and cuts them to its length.

use std::collections::HashMap;
use std::sync::Arc;

use elbowroom_model::{Calendar, CalendarId, Problem, Time};

/// To leave room for delays, a calendar goes on for so many times the plan's length, and then so many periods.
const PLAN_LENGTHS: Time = 5;
const EXTRA_PERIODS: usize = 64;

pub(super) struct ChartCalendars<'a> {
    pub problem: &'a Problem,
    pub periods: Vec<Vec<(Time, Time)>>,
    numbers: HashMap<*const Calendar, usize>,
    horizon: Time,
}

impl<'a> ChartCalendars<'a> {
    pub fn new(problem: &'a Problem, plan_length: Time) -> Self {
        let horizon = plan_length.saturating_mul(PLAN_LENGTHS);
        Self { problem, periods: Vec::new(), numbers: HashMap::new(), horizon }
    }

    pub fn number(&mut self, calendar: &Arc<Calendar>) -> usize {
        *self.numbers.entry(Arc::as_ptr(calendar)).or_insert_with(|| {
            let count = calendar.periods().take_while(|&(from, _)| from < self.horizon).count();
            self.periods.push(calendar.periods().take(count + EXTRA_PERIODS).collect());
            self.periods.len() - 1
        })
    }

    pub fn of(&mut self, id: Option<CalendarId>) -> Option<usize> {
        id.map(|id| self.number(self.problem.calendars.get(id)))
    }
}
