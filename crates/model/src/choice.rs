//! What is settled before any arc is posted: each task's mode, and where its units come from.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::{ByTask, CalendarId, Clock, Mode, Need, Problem, Source, TaskId, Units};

/// So many units of one need, from one of its sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// An index into the mode's needs.
    pub need: u32,
    /// An index into that need's sources.
    pub source: u32,
    pub units: Units,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Choice {
    /// An index into the task's modes.
    pub mode: usize,
    /// The shares of each need add up to its units. A need on shifts has none.
    pub shares: SmallVec<[Share; 4]>,
}

pub type Choices = ByTask<Choice>;

impl Mode {
    /// The source that a share draws on.
    #[inline]
    pub fn source_of(&self, share: &Share) -> &Source {
        self.filled_by(share).1
    }

    /// The need that a share fills, and the source that it draws on.
    #[inline]
    pub fn filled_by(&self, share: &Share) -> (&Need, &Source) {
        let need = &self.needs[share.need as usize];
        (need, &need.sources[share.source as usize])
    }
}

impl Choice {
    /// The given mode, with each need filled from its first sources as far as they go.
    pub fn first(problem: &Problem, task: TaskId, mode: usize) -> Self {
        let mut shares = SmallVec::new();
        for (index, need) in problem.tasks[task].modes[mode].needs.iter().enumerate() {
            if need.on_shifts {
                continue;
            }
            let mut left = need.units;
            for (number, source) in need.sources.iter().enumerate() {
                let is_last = number + 1 == need.sources.len();
                let units = if is_last { left } else { left.min(problem.pools[source.pool].capacity) };
                if units > 0 {
                    shares.push(Share { need: index as u32, source: number as u32, units });
                    left -= units;
                }
            }
        }
        Self { mode, shares }
    }
}

impl Problem {
    /// The only choices of a problem without [`Self::has_choices`].
    pub fn first_choices(&self) -> Choices {
        self.tasks.ids().map(|task| Choice::first(self, task, 0)).collect()
    }

    /// The units that a mode needs, by the name of the resource or skill.
    pub fn needs_by_name(&self, mode: &Mode) -> BTreeMap<String, Units> {
        let mut needs = BTreeMap::new();
        for need in &mode.needs {
            *needs.entry(self.resources[need.resource].name.clone()).or_default() += need.units;
        }
        needs
    }

    /// The mode that is chosen for a task.
    #[inline]
    pub fn mode(&self, task: TaskId, choices: &Choices) -> &Mode {
        &self.tasks[task].modes[choices[task].mode]
    }

    /// The sources that a task draws on, and how many units from each.
    #[inline]
    pub fn sources<'a>(
        &'a self,
        task: TaskId,
        choice: &'a Choice,
    ) -> impl Iterator<Item = (&'a Source, Units)> + Clone {
        let mode = &self.tasks[task].modes[choice.mode];
        choice.shares.iter().map(move |share| (mode.source_of(share), share.units))
    }

    /// The calendars that bind a task whatever it needs: its own, and those of what its groups hold.
    pub fn ambient_calendars<'a>(
        &'a self,
        task: TaskId,
        choices: &'a Choices,
    ) -> impl Iterator<Item = CalendarId> {
        let held = self.enclosing(task).flat_map(|group| self.calendars_used(group, &choices[group]));
        held.chain(self.tasks[task].calendar)
    }

    fn calendars_used<'a>(&'a self, task: TaskId, choice: &'a Choice) -> impl Iterator<Item = CalendarId> {
        let covers = self.tasks[task].modes[choice.mode].needs.iter().filter_map(|need| need.cover);
        self.sources(task, choice).filter_map(|(source, _)| source.calendar).chain(covers)
    }

    /// A task works only while all that it uses is on duty. On shifts it pauses for longer where all are busy.
    pub fn clock(&self, task: TaskId, choices: &Choices) -> Clock {
        let duration = self.mode(task, choices).duration;
        let rule = self.tasks[task].start_rule;
        if duration == 0 || self.calendars.is_empty() {
            return Clock::plain(rule, duration);
        }
        let used = self.calendars_used(task, &choices[task]);
        let calendar = self.calendars.shared(used.chain(self.ambient_calendars(task, choices)));
        Clock { calendar, rule, duration, periods: self.tasks[task].periods.clone() }
    }

    pub fn clocks(&self, choices: &Choices) -> ByTask<Clock> {
        self.tasks.ids().map(|task| self.clock(task, choices)).collect()
    }
}
