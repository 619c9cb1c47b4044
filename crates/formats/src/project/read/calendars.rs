//! Reads Project's calendars, and makes those that several of them give together.

use std::collections::BTreeMap;
use std::ops::Index;

use elbowroom_model::limits;
use elbowroom_model::spec::Map;
use rustc_hash::FxHashMap;

use super::exceptions::{self, DayBudget, usual_hours};
use super::notices::Notices;
use crate::error::Parsed;
use crate::project::tree::Element;
use crate::working_time::{Hours, WorkingTime};

/// A calendar's position in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct CalendarIndex(usize);

/// The calendar of elapsed time.
pub(super) const ALWAYS: CalendarIndex = CalendarIndex(0);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Combination {
    Both,
    Either,
}

pub(super) struct CalendarTable {
    named: Map<WorkingTime>,
    by_uid: FxHashMap<String, CalendarIndex>,
    combined: FxHashMap<(Combination, CalendarIndex, CalendarIndex), CalendarIndex>,
    /// How many calendars there were before any was combined.
    stated: usize,
    pub of_project: CalendarIndex,
}

impl Index<CalendarIndex> for CalendarTable {
    type Output = WorkingTime;

    fn index(&self, index: CalendarIndex) -> &WorkingTime {
        &self.named[index.0]
    }
}

impl CalendarTable {
    pub fn read(project: &Element, notices: &mut Notices) -> Parsed<Self> {
        let mut table = Self {
            named: Map::from_iter([("always", WorkingTime::always())]),
            by_uid: FxHashMap::default(),
            combined: FxHashMap::default(),
            stated: 0,
            of_project: ALWAYS,
        };
        let listed = project.list("Calendars", "Calendar");
        let listed: Map<_> = listed.filter_map(|calendar| Some((calendar.uid("UID")?, calendar))).collect();
        let (mut aliases, mut budget) = (Vec::new(), DayBudget::default());
        for (uid, &calendar) in listed.iter() {
            let line = with_bases(calendar, &listed)?;
            // Most resources have a calendar that adds nothing to its base.
            let source =
                line.iter().find(|calendar| says_anything(calendar)).unwrap_or(&line[line.len() - 1]);
            if let Some(source) = source.uid("UID").filter(|source| source != uid) {
                aliases.push((uid, source));
                continue;
            }
            let name = calendar.get("Name").map_or_else(|| format!("calendar {uid}"), str::to_owned);
            let index = table.add(name, flattened(&line, &mut budget, notices)?);
            table.by_uid.insert(uid.clone(), index);
        }
        for (uid, source) in aliases {
            if let Some(&index) = table.by_uid.get(&source) {
                table.by_uid.insert(uid.clone(), index);
            }
        }
        table.of_project = match table.of(project, notices).or(table.find("Standard")) {
            Some(index) => index,
            None => table.add("Standard".to_owned(), WorkingTime::new(usual_week(), BTreeMap::new())),
        };
        table.stated = table.named.len();
        Ok(table)
    }

    fn add(&mut self, mut name: String, time: WorkingTime) -> CalendarIndex {
        while self.named.contains_key(&name) {
            name = format!("{name} ({})", self.named.len());
        }
        CalendarIndex(self.named.insert_full(name, time).0)
    }

    fn find(&self, name: &str) -> Option<CalendarIndex> {
        self.named.get_index_of(name).map(CalendarIndex)
    }

    /// The calendar that a task, a resource or the project names. Project writes -1 for none.
    pub fn of(&self, owner: &Element, notices: &mut Notices) -> Option<CalendarIndex> {
        let uid = owner.uid("CalendarUID").filter(|uid| uid != "-1")?;
        let found = self.by_uid.get(&uid).copied();
        if found.is_none() {
            notices.add(owner.error(format!("the file has no calendar {uid}, so the usual one is taken")));
        }
        found
    }

    pub fn name(&self, index: CalendarIndex) -> &str {
        self.named.get_index(index.0).map_or("", |(name, _)| name)
    }

    /// The project's calendar, and the others that the file has.
    pub fn stated(&self) -> impl Iterator<Item = CalendarIndex> + use<> {
        (ALWAYS.0 + 1..self.stated).map(CalendarIndex)
    }

    /// When both are working. It is `one` itself if that lies within `other`.
    pub fn both(&mut self, one: CalendarIndex, other: CalendarIndex) -> CalendarIndex {
        self.combine(Combination::Both, one, other)
    }

    pub fn either(&mut self, one: CalendarIndex, other: CalendarIndex) -> CalendarIndex {
        self.combine(Combination::Either, one, other)
    }

    fn combine(&mut self, how: Combination, one: CalendarIndex, other: CalendarIndex) -> CalendarIndex {
        if one == other {
            return one;
        }
        if let Some(&known) = self.combined.get(&(how, one, other)) {
            return known;
        }
        let (time, word) = match how {
            Combination::Both => (self[one].intersection(&self[other]), "and"),
            Combination::Either => (self[one].union(&self[other]), "or"),
        };
        let index = match [one, other].into_iter().find(|&known| self[known] == time) {
            Some(known) => known,
            None => self.add(format!("{} {word} {}", self.name(one), self.name(other)), time),
        };
        self.combined.insert((how, one, other), index);
        index
    }
}

/// A calendar, its base, and so on.
fn with_bases<'a>(calendar: &'a Element, listed: &Map<&'a Element>) -> Parsed<Vec<&'a Element>> {
    let (mut line, mut last) = (vec![calendar], calendar);
    while !last.is("IsBaseCalendar")?
        && let Some(&base) = last.uid("BaseCalendarUID").and_then(|uid| listed.get(&uid))
        && !std::ptr::eq(base, last)
    {
        if line.len() >= limits::DEPTH {
            return Err(calendar.error("this calendar's bases form a loop; change a `BaseCalendarUID`"));
        }
        line.push(base);
        last = base;
    }
    Ok(line)
}

fn says_anything(calendar: &Element) -> bool {
    let is_filled = |list| calendar.all(list).any(|list| !list.children.is_empty());
    ["WeekDays", "Exceptions", "WorkWeeks"].into_iter().any(is_filled)
}

fn usual_week() -> [Hours; 7] {
    std::array::from_fn(|day| if (1..6).contains(&day) { usual_hours() } else { Hours::new() })
}

/// A calendar with all that it inherits. An exception beats a work week, which beats the usual week, and among those
/// of one kind a calendar beats its base.
fn flattened(line: &[&Element], budget: &mut DayBudget, notices: &mut Notices) -> Parsed<WorkingTime> {
    let (mut week, mut days, mut exceptional) = (usual_week(), BTreeMap::new(), BTreeMap::new());
    for (depth, calendar) in line.iter().enumerate().rev() {
        for (day, hours) in exceptions::weekdays(calendar)? {
            week[day] = hours;
        }
        days.extend(exceptions::work_weeks(calendar, budget)?);
        // A base is read in its own right too, and warns then.
        let mut repeated = Notices::default();
        exceptional.extend(exceptions::days(
            calendar,
            budget,
            if depth == 0 { notices } else { &mut repeated },
        )?);
    }
    days.extend(exceptional);
    Ok(WorkingTime::of_shifts(week, days))
}
