//! What a problem says of work on shifts, and the plainer problems that stand for it.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{
    Calendar, Choice, Crew, Need, PersonId, Plan, PoolId, Precedence, Problem, Resource, Schedule, Source,
    StartRule, Stint, StintRoom, TaskId, Time, Unit, Units,
};

impl Unit {
    pub fn all_of(problem: &Problem, pool: PoolId) -> impl Iterator<Item = Self> + Clone + use<> {
        (0..problem.pools[pool].capacity).map(move |index| Self { pool, index })
    }

    pub fn of_resource(problem: &Problem, resource: &Resource) -> impl Iterator<Item = Self> + Clone {
        resource.pools.iter().flat_map(|&pool| Self::all_of(problem, pool))
    }

    pub fn of_person(problem: &Problem, person: PersonId) -> Self {
        Self { pool: problem.people[person].pool, index: 0 }
    }

    /// The unit with this number, from 1, of the resource that the pool belongs to, if the pool has it.
    pub fn numbered(problem: &Problem, pool: PoolId, number: u32) -> Option<Self> {
        let within = &problem.pools[pool];
        let index = number.checked_sub(within.first_unit)?;
        (index < within.capacity && within.resource.is_some()).then_some(Self { pool, index })
    }

    /// When it is on duty; `None` is always.
    pub fn calendar(self, problem: &Problem) -> Option<&Calendar> {
        problem.pools[self.pool].calendar.map(|id| &**problem.calendars.get(id))
    }

    pub fn person(self, problem: &Problem) -> Option<PersonId> {
        problem.pools[self.pool].person
    }

    /// Its number within its resource, from 1; `None` for a person.
    pub fn number(self, problem: &Problem) -> Option<u32> {
        let pool = &problem.pools[self.pool];
        pool.resource.map(|_| pool.first_unit + self.index)
    }

    pub fn own_name(self, problem: &Problem) -> Option<&str> {
        problem.pools[self.pool].unit_names.get(self.index as usize).map(String::as_str)
    }
}

impl Need {
    /// The fewest units with which work goes ahead.
    pub fn least(&self) -> Units {
        self.units - self.spare
    }

    /// When a unit can fill it; `None` is always.
    pub fn calendar_of<'p>(&self, unit: Unit, problem: &'p Problem) -> Option<&'p Calendar> {
        let source = self.sources.iter().find(|source| source.pool == unit.pool)?;
        source.calendar.map(|id| &**problem.calendars.get(id))
    }

    pub fn can_take(&self, unit: Unit) -> bool {
        self.sources.iter().any(|source| source.pool == unit.pool)
    }
}

impl Problem {
    /// Whether any task has stints.
    pub fn has_shifts(&self) -> bool {
        self.has_slowdowns
            || self.pools.iter().any(|pool| pool.on_shifts) && self.needs().any(|need| need.on_shifts)
    }

    /// Drops all that only stints can keep, but for the needs on shifts.
    pub fn leave_shifts(&mut self) {
        self.pools.iter_mut().for_each(|pool| pool.on_shifts = false);
        for person in self.people.iter_mut() {
            (person.caps, person.slowdowns, person.setup, person.travel) = Default::default();
        }
        if std::mem::take(&mut self.has_slowdowns) {
            self.tasks.iter_mut().flat_map(|task| &mut task.modes).for_each(|mode| mode.slowdowns.clear());
        }
    }

    /// The need that each member of a stint's crew fills, in turn.
    pub fn places_on_shifts(&self, task: TaskId, mode: usize) -> impl Iterator<Item = &Need> + Clone {
        let needs = self.tasks[task].modes[mode].needs.iter().filter(|need| need.on_shifts);
        needs.flat_map(|need| std::iter::repeat_n(need, need.units as usize))
    }

    /// When these sources have so many units on duty; `None` is always.
    pub fn cover(&self, sources: &[Source], units: Units) -> Option<Calendar> {
        let supply = |source: &Source| {
            (i64::from(self.pools[source.pool].capacity), source.calendar.map(|id| &**self.calendars.get(id)))
        };
        Calendar::with_at_least(units.into(), sources.iter().map(supply))
    }

    /// Must follow a change to the sources of needs on shifts.
    pub fn update_covers(&mut self) {
        let (mut tasks, mut known) = (std::mem::take(&mut self.tasks), FxHashMap::default());
        let needs = tasks.iter_mut().flat_map(|task| &mut task.modes).flat_map(|mode| &mut mode.needs);
        for need in needs.filter(|need| need.on_shifts) {
            let new = || self.cover(&need.sources, need.least()).map(|cover| self.calendars.add(cover));
            need.cover = *known.entry((need.sources.as_ptr(), need.least())).or_insert_with(new);
        }
        self.tasks = tasks;
    }

    /// The harder problem in which each task keeps one crew from start to end. It has no needs on shifts, and
    /// [`Self::with_stints`] turns each of its schedules into one of this problem, unless that breaks a cap on hours, a
    /// journey or an intensity.
    pub fn without_handovers(&self) -> Self {
        let mut harder = self.clone();
        harder.leave_shifts();
        let modes = harder.tasks.iter_mut().flat_map(|task| &mut task.modes);
        for need in modes.flat_map(|mode| &mut mode.needs).filter(|need| need.on_shifts) {
            (need.on_shifts, need.cover, need.spare) = (false, None, 0);
            if need.present.len() >= need.units as usize {
                let is_present = |source: &&Source| need.present.iter().any(|unit| unit.pool == source.pool);
                need.sources = need.sources.iter().filter(is_present).cloned().collect::<Arc<[_]>>();
            }
        }
        harder
    }

    /// A schedule of `harder`, which is [`Self::without_handovers`], as one of this problem.
    pub fn with_stints(&self, harder: &Self, schedule: &Schedule) -> Schedule {
        let (ends, mut staffed) = (schedule.ends(harder), schedule.clone());
        staffed.stints = self.tasks.map(|_| Vec::new());
        let mut by_start: Vec<_> = self.tasks.ids().collect();
        by_start.sort_by_key(|&task| (schedule.starts[task], ends[self.freed_by(task)]));
        let mut free_from: FxHashMap<Unit, Time> = FxHashMap::default();
        for task in by_start {
            let (start, end) = (schedule.starts[task], ends[self.freed_by(task)]);
            let Choice { mode, shares } = &mut staffed.choices[task];
            let (needs, mut crew) = (&self.tasks[task].modes[*mode].needs, Crew::new());
            shares.sort_by_key(|share| (share.need, share.source));
            for share in shares.iter().filter(|share| needs[share.need as usize].on_shifts) {
                let need = &harder.tasks[task].modes[*mode].needs[share.need as usize];
                let pool = need.sources[share.source as usize].pool;
                let is_free = |unit: &Unit| {
                    !crew.contains(unit) && free_from.get(unit).is_none_or(|&from| from <= start)
                };
                let taken: Vec<_> =
                    Unit::all_of(self, pool).filter(is_free).take(share.units as usize).collect();
                free_from.extend(taken.iter().map(|&unit| (unit, end)));
                crew.extend(taken);
            }
            shares.retain(|share| !needs[share.need as usize].on_shifts);
            if crew.is_empty() {
                continue;
            }
            let calendar = if self.tasks[task].is_work() {
                harder.clock(task, &schedule.choices).calendar
            } else {
                self.calendars.shared(crew.iter().filter_map(|unit| self.pools[unit.pool].calendar))
            };
            let periods =
                calendar.map_or(vec![(start, end)], |calendar| calendar.periods_within(start, end).collect());
            staffed.stints[task] =
                periods.into_iter().map(|(start, end)| Stint { start, end, crew: crew.clone() }).collect();
        }
        staffed
    }

    /// The problem whose temporal network, with the plan's arcs, has the plan's bounds and windows.
    pub fn as_timed_by(&self, plan: &Plan) -> Cow<'_, Self> {
        let Some(baseline) = &plan.baseline else { return Cow::Borrowed(self) };
        Cow::Owned(self.around_stints(baseline))
    }

    /// The problem whose temporal network has the [`StintRoom`] of a schedule. Nothing in it works shifts.
    fn around_stints(&self, baseline: &Schedule) -> Self {
        let (mut fixed, ends) = (self.clone(), baseline.ends(self));
        let room = StintRoom::of(self, baseline, &ends, &self.clocks(&baseline.choices));
        for id in self.tasks.ids() {
            let (task, start) = (&mut fixed.tasks[id], baseline.starts[id]);
            // A marker passes as soon as it can, whenever its group really begins.
            if task.is_work() {
                task.release = start;
            }
            if ends[id] <= task.due {
                task.deadline = task.promise();
            }
            task.latest_start = task.latest_start.min(room.latest[id]);
            if !room.keeps_length[id] {
                continue;
            }
            let mode = &mut task.modes[baseline.choices[id].mode];
            for need in &mut mode.needs {
                need.cover = None;
                need.sources =
                    need.sources.iter().map(|source| Source { calendar: None, ..*source }).collect();
            }
            mode.duration = ends[id] - start;
            (task.release, task.calendar, task.periods, task.within) = (start, None, None, None);
            if task.start_rule == StartRule::Unbroken {
                task.start_rule = StartRule::OnDuty;
            }
        }
        let arcs = room.arcs.into_iter().filter(|arc| ends[arc.before] <= baseline.starts[arc.after]);
        fixed.links.extend(arcs.map(Precedence::link));
        fixed.leave_shifts();
        fixed
    }
}
