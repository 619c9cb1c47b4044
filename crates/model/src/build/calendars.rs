//! Lays the document's calendars out over the horizon.

use rustc_hash::FxHashMap;

use super::{Builder, Built, position};
use crate::spec::{self, At, SpecError};
use crate::time::{Shift, parse_hours, parse_period};
use crate::{Calendar, CalendarId, NEVER, Time, limits};

/// When something is on duty; `None` is always.
pub(super) type OnDuty = Option<CalendarId>;

#[derive(Default)]
pub(super) struct CalendarLayout {
    /// In the document's order. The problem gets only those that something uses.
    named: Vec<Option<Calendar>>,
    used: FxHashMap<(Option<usize>, Vec<String>), OnDuty>,
    periods: usize,
}

impl Builder<'_> {
    pub(super) fn read_calendars(&mut self) -> Built {
        self.layout.named = vec![None; self.spec.calendars.len()];
        let names: Vec<_> = self.spec.calendars.keys().collect();
        for (index, name) in names.iter().enumerate() {
            let mut chain = vec![index];
            while let Some(base) = chain.last().and_then(|&last| self.spec.calendars[last].base.as_ref()) {
                let owner = names[chain[chain.len() - 1]];
                chain.push(position("calendar", base, &self.spec.calendars).at("base").at(owner)?);
                if chain.len() > limits::DEPTH {
                    return Err(SpecError::new("its bases form a loop").at("base").at(name));
                }
            }
            for index in chain.into_iter().rev() {
                if self.layout.named[index].is_none() {
                    let calendar = self.lay_out(&self.spec.calendars[index]).at(names[index])?;
                    self.layout.named[index] = Some(calendar);
                }
            }
        }
        Ok(())
    }

    fn named(&self, index: Option<usize>) -> Calendar {
        let named = index.and_then(|index| self.layout.named[index].clone());
        named.unwrap_or_else(|| Calendar::new([self.times.horizon()]))
    }

    fn lay_out(&mut self, written: &spec::Calendar) -> Built<Calendar> {
        let mut periods = self.weekly(&written.hours).at("hours")?;
        if written.base.is_some() || (written.hours.is_empty() && written.open.is_empty()) {
            let base = written.base.as_ref().and_then(|base| self.spec.calendars.get_index_of(base));
            periods.extend(self.named(base).periods());
        }
        let usual = self.without(&Calendar::new(periods), &written.closed).at("closed")?;
        let calendar = usual.union(&self.periods(&written.open).at("open")?);
        self.count_periods(&calendar)?;
        Ok(calendar)
    }

    fn count_periods(&mut self, calendar: &Calendar) -> Built {
        self.layout.periods += calendar.periods().count();
        Ok(limits::check(self.layout.periods, limits::PERIODS, "the calendars have", "periods")?)
    }

    fn weekly(&mut self, hours: &[String]) -> Built<Vec<(Time, Time)>> {
        let mut shifts: Vec<Shift> = Vec::new();
        for (index, text) in hours.iter().enumerate() {
            let read = parse_hours(text).at(index)?;
            if read[0].days.is_none() && shifts.iter().any(|shift| shift.days.is_some()) {
                return Err(format!("`{text}` names no days; put them, or `daily`, before it")).at(index);
            }
            shifts.extend(read);
        }
        if shifts.is_empty() {
            return Ok(Vec::new());
        }
        let ((from, to), scale) = (self.times.horizon(), self.times.scale.clone());
        let undated =
            || SpecError::new("weekly hours need a `start` date in the problem; or list `open` periods");
        let (first, last) = scale.local(from).zip(scale.local(to)).ok_or_else(undated)?;
        // A `start` with seconds puts every shift between whole minutes.
        self.times.moment_at(scale.on_day(first.date(), 0).fract());
        let days = std::iter::successors(first.date().yesterday().ok(), |day| day.tomorrow().ok());
        let mut periods = Vec::new();
        for day in days.take_while(|&day| day <= last.date()) {
            let weekday = day.weekday().to_monday_zero_offset() as usize;
            let tick = |minute| (scale.ticks(scale.on_day(day, minute)).round() as Time).clamp(from, to);
            let today = shifts.iter().filter(|shift| shift.days.is_none_or(|days| days[weekday]));
            periods.extend(today.map(|shift| (tick(shift.from), tick(shift.to))));
            if periods.len() > limits::PERIODS {
                return Err(SpecError::new("too many shifts in a week"));
            }
        }
        Ok(periods)
    }

    fn periods(&mut self, texts: &[String]) -> Built<Calendar> {
        let read = |(index, text): (usize, &String)| {
            let (from, to) = parse_period(text, &self.times.scale).at(index)?;
            Ok((self.times.moment_at(from), self.times.moment_at(to)))
        };
        texts.iter().enumerate().map(read).collect::<Built<Vec<_>>>().map(Calendar::new)
    }

    fn without(&mut self, calendar: &Calendar, closed: &[String]) -> Built<Calendar> {
        let closed = self.periods(closed)?;
        let reopenings = std::iter::once(-NEVER).chain(closed.periods().map(|(_, to)| to));
        let open = reopenings.zip(closed.periods().map(|(from, _)| from).chain([NEVER]));
        Ok(Calendar::new(open.flat_map(|(from, to)| calendar.periods_within(from, to))))
    }

    /// A named calendar (or else always), less the periods listed in `field`.
    pub(super) fn duty(&mut self, name: Option<&String>, closed: &[String], field: &str) -> Built<OnDuty> {
        if name.is_none() && closed.is_empty() {
            return Ok(None);
        }
        let index =
            name.map(|name| position("calendar", name, &self.spec.calendars)).transpose().at("calendar")?;
        let key = (index, closed.to_vec());
        if let Some(&known) = self.layout.used.get(&key) {
            return Ok(known);
        }
        let calendar = self.without(&self.named(index), closed).at(field)?;
        self.count_periods(&calendar)?;
        let duty = self.register(calendar);
        self.layout.used.insert(key, duty);
        Ok(duty)
    }

    pub(super) fn register(&mut self, calendar: Calendar) -> OnDuty {
        let (from, to) = self.times.horizon();
        let is_always = calendar.periods().any(|period| period.0 <= from && period.1 >= to);
        (!is_always).then(|| self.problem.calendars.add(calendar))
    }

    /// When both are on duty.
    pub(super) fn both(&mut self, one: OnDuty, other: OnDuty) -> OnDuty {
        let (Some(first), Some(second)) = (one, other) else { return one.or(other) };
        self.register(self.problem.calendars.get(first).intersection(self.problem.calendars.get(second)))
    }

    pub(super) fn time_on_duty(&self, duty: OnDuty) -> Time {
        duty.map_or(NEVER, |id| self.problem.calendars.get(id).worked_by(NEVER as f64) as Time)
    }
}
