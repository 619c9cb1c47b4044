//! P6's calendars, each with what it inherits: as the native format states them, and laid out to count time in.

use std::ops::RangeInclusive;
use std::sync::Arc;

use elbowroom_model::spec;
use elbowroom_model::{Calendar, Time, limits};
use rustc_hash::FxHashMap;

use super::Names;
use super::calendar_data::{self, CalendarData, Shifts};
use super::minutes::{DAY, HOUR, YEAR, day_since_1970};
use super::remarks::{Remark, Remarks};
use super::tables::{self, Row, Tables};
use crate::FileError;
use crate::error::Parsed;
use crate::working_time::{MINUTE, WorkingTime};

/// P6's own hours, from Monday to Friday, for a calendar that states none.
const USUAL_SHIFT: (Time, Time) = (8 * HOUR, 16 * HOUR);

/// How far before and after the data date the calendars are laid out.
const LOOK_BACK: Time = 10 * YEAR;
pub(super) const LOOK_AHEAD: Time = 30 * YEAR;

/// The different calendars on which activities may work.
const MOST_CALENDARS: usize = 500;

/// A calendar that something uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct CalendarIndex(usize);

struct UsedCalendar {
    name: String,
    hours: WorkingTime,
    laid_out: Arc<Calendar>,
}

pub(super) struct CalendarTable<'a> {
    rows: Vec<Row<'a>>,
    positions: FxHashMap<String, usize>,
    /// By the position of the row, or `None` for P6's usual hours.
    known: FxHashMap<Option<usize>, CalendarIndex>,
    used: Vec<UsedCalendar>,
    names: Names,
    /// The numbers of the days that are laid out.
    days: RangeInclusive<Time>,
    periods: usize,
}

impl<'a> CalendarTable<'a> {
    pub fn read(tables: &'a Tables, now: Time) -> Parsed<Self> {
        let rows = tables.rows("CALENDAR", &["clndr_id"])?;
        let positions = tables::index(&rows, "clndr_id")?;
        let days = (now - LOOK_BACK) / DAY..=(now + LOOK_AHEAD) / DAY;
        Ok(Self {
            rows,
            positions,
            known: FxHashMap::default(),
            used: Vec::new(),
            names: Names::default(),
            days,
            periods: 0,
        })
    }

    /// The calendar that a row names, if the file has it.
    pub fn of(&mut self, owner: Row, remarks: &mut Remarks) -> Parsed<Option<CalendarIndex>> {
        let position = owner.key("clndr_id").and_then(|key| self.positions.get(&key).copied());
        position.map(|position| self.at(Some(position), remarks)).transpose()
    }

    /// Only the hours of that calendar, which so does not count as in use.
    pub fn hours_of(&self, owner: Row, remarks: &mut Remarks) -> Parsed<Option<WorkingTime>> {
        let position = owner.key("clndr_id").and_then(|key| self.positions.get(&key));
        position.map(|&position| self.hours(Some(self.rows[position]), remarks)).transpose()
    }

    pub fn working_hours(&self, calendar: CalendarIndex) -> &WorkingTime {
        &self.used[calendar.0].hours
    }

    /// The calendar that the file marks as the default, or else P6's usual hours.
    pub fn default(&mut self, remarks: &mut Remarks) -> Parsed<CalendarIndex> {
        let position = self.rows.iter().position(|row| row.flag("default_flag") == Ok(Some(true)));
        self.at(position, remarks)
    }

    pub fn name(&self, calendar: CalendarIndex) -> &str {
        &self.used[calendar.0].name
    }

    pub fn laid_out(&self, calendar: CalendarIndex) -> &Arc<Calendar> {
        &self.used[calendar.0].laid_out
    }

    /// A calendar in the native format. Exceptions before `since` no longer matter.
    pub fn native(&self, calendar: CalendarIndex, since: Time) -> spec::Calendar {
        self.used[calendar.0].hours.native(day_since_1970(since / DAY))
    }

    /// The names that no further calendar may take.
    pub fn names(&self) -> Names {
        self.names.clone()
    }

    fn at(&mut self, position: Option<usize>, remarks: &mut Remarks) -> Parsed<CalendarIndex> {
        if let Some(&known) = self.known.get(&position) {
            return Ok(known);
        }
        let row = position.map(|position| self.rows[position]);
        let (hours, (line, name)) = (self.hours(row, remarks)?, line_and_name(row));
        // Each resource has a calendar of its own, and most are alike.
        let index = match self.used.iter().position(|used| used.hours == hours) {
            Some(alike) => CalendarIndex(alike),
            None => self.add(name, hours).map_err(|cause| FileError::on_line(line, cause))?,
        };
        self.known.insert(position, index);
        Ok(index)
    }

    fn hours(&self, row: Option<Row<'a>>, remarks: &mut Remarks) -> Parsed<WorkingTime> {
        let data = self.with_inherited(row, remarks)?;
        let week = data.week.unwrap_or_else(|| {
            let (line, name) = line_and_name(row);
            remarks.add(Remark::CalendarWithoutHours, line, name);
            std::array::from_fn(|day| if (1..=5).contains(&day) { vec![USUAL_SHIFT] } else { Vec::new() })
        });
        let in_seconds =
            |shifts: &Shifts| shifts.iter().map(|(from, to)| (from * MINUTE, to * MINUTE)).collect();
        let exceptions = data
            .exceptions
            .range(self.days.clone())
            .map(|(&day, shifts)| (day_since_1970(day), in_seconds(shifts)));
        Ok(WorkingTime::of_shifts(week.each_ref().map(in_seconds), exceptions.collect()))
    }

    fn add(&mut self, name: &str, hours: WorkingTime) -> Result<CalendarIndex, String> {
        self.periods += self.days.clone().map(|day| hours.hours_on(day_since_1970(day)).len()).sum::<usize>();
        if self.used.len() >= MOST_CALENDARS || self.periods > limits::PERIODS {
            return Err(format!(
                "more than {MOST_CALENDARS} different calendars, or {} working periods, are in use, which is the limit",
                limits::PERIODS
            ));
        }
        let name = self.names.claim(name);
        let periods_of = |day| {
            hours
                .hours_on(day_since_1970(day))
                .iter()
                .map(move |(from, to)| (day * DAY + from / MINUTE, day * DAY + to / MINUTE))
        };
        let laid_out = Arc::new(Calendar::new(self.days.clone().flat_map(periods_of)));
        self.used.push(UsedCalendar { name, hours, laid_out });
        Ok(CalendarIndex(self.used.len() - 1))
    }

    /// A calendar takes from its base the exceptions of other days, and the week if it states none.
    fn with_inherited(&self, mut next: Option<Row<'a>>, remarks: &mut Remarks) -> Parsed<CalendarData> {
        let mut data = CalendarData::default();
        let mut depth = 0;
        while let Some(row) = next {
            let name = row.text("clndr_name").unwrap_or_default();
            depth += 1;
            if depth > limits::DEPTH {
                return Err(
                    row.error(format!("the calendar `{name}` is its own base; clear its `base_clndr_id`"))
                );
            }
            let damaged =
                |cause| row.error(format!("the calendar `{name}` is damaged: {cause}; save it again in P6"));
            let own = row.text("clndr_data").map(calendar_data::parse).transpose().map_err(damaged)?;
            let own = own.unwrap_or_default();
            data.week = data.week.or(own.week);
            for (day, shifts) in own.exceptions {
                data.exceptions.entry(day).or_insert(shifts);
            }
            let base = row.key("base_clndr_id").filter(|key| key != "0");
            next = base.as_ref().and_then(|key| self.positions.get(key)).map(|&base| self.rows[base]);
            if base.is_some() && next.is_none() {
                remarks.add(Remark::MissingBaseCalendar, row.line, name);
            }
        }
        Ok(data)
    }
}

fn line_and_name(row: Option<Row<'_>>) -> (usize, &str) {
    (row.map_or(1, |row| row.line), row.and_then(|row| row.text("clndr_name")).unwrap_or("Standard"))
}

pub(super) fn work_between(hours: &Calendar, from: Time, to: Time) -> Time {
    (hours.worked_by(to as f64) - hours.worked_by(from as f64)) as Time
}

/// The first moment of working time from `moment` on.
pub(super) fn next_work(hours: &Calendar, moment: Time) -> Time {
    hours.next_open(moment as f64, 0.0) as Time
}

/// The latest moment that lies `work` before `moment`, in working time.
pub(super) fn before_work(hours: &Calendar, moment: Time, work: Time) -> Time {
    hours.last_with(hours.worked_by(moment as f64) - work as f64) as Time
}
