//! The rest of the day as a plan of its own, for a problem that states all that has happened.

use std::sync::Arc;

use elbowroom_execute::{Naming, Shop, baseline_from_names, is_never};
use elbowroom_model::{
    ByTask, Crew, NEVER, Plan, Precedence, Problem, Reason, Schedule, Share, Spec, TaskId, Time, check,
};
use elbowroom_network::{Network, reduce};

use super::relaxation::Relaxation;
use super::statement::{Statement, far_end};
use crate::dispatcher::Dispatcher;
use crate::events::carry_bookings;
use crate::forecast::LivePlan;
use crate::state::{Booking, Catalog, DayState, Freedom, Order, Planned, Status, UnitName, assign_units};

/// A deadline that is picked leaves this share of the forecast's length to spare.
const SPARE_SHARE: f64 = 0.5;

/// The rest of the day.
pub struct Rest {
    pub problem: Problem,
    pub plan: Plan,
}

impl Dispatcher {
    /// A suspended task is planned again for what is left of it.
    ///
    /// # Errors
    /// If the rest of the day cannot be stated as a problem.
    pub fn rest_of_day(&self) -> Result<Rest, String> {
        if self.problem().jobs.is_empty() {
            return Err("every job has gone to the record".into());
        }
        let (view, spec) = (self.live.view(&self.day), self.documents.current()?.resolved()?);
        let mut relaxation = Relaxation::of_broken(view);
        // The problem's times are rounded, and it pauses work through outages, so more may break than in the forecast.
        loop {
            match self.export(spec.clone(), &relaxation) {
                Ok(rest) => return Ok(rest),
                Err(reason) if relaxation.widen(&self.day, &reason.tasks) => {}
                Err(reason) => return Err(reason.text),
            }
        }
    }

    /// A copy in which the outages with no end last until every date has passed and all other work is done. A saved day
    /// leaves those out of its plan, which must not be handed to the crews.
    ///
    /// # Errors
    /// If the order no longer fits, which is a fault.
    pub fn with_outages_bounded(&self) -> Result<Self, String> {
        let (mut copy, problem) = (self.clone(), self.problem());
        let dates =
            problem.tasks.iter().flat_map(|task| [task.release, task.promise()]).map(|time| time as f64);
        let ends = self.live.forecast.times.iter().map(|times| times.end);
        let last = dates.chain(ends).filter(|&time| !is_never(time)).fold(self.day.now, f64::max);
        for outage in copy.day.outages.list.iter_mut().filter(|outage| is_never(outage.until)) {
            outage.until = last.max(outage.from).ceil() + 1.0;
        }
        if copy.day.outages.list != self.day.outages.list {
            copy.day.outages.reindex();
            copy.live = LivePlan::new(&copy.day, self.live.order.clone())?;
        }
        Ok(copy)
    }

    fn export(&self, spec: Spec, relaxation: &Relaxation) -> Result<Rest, Reason> {
        let failed = |text: String| Reason { text, ..Reason::default() };
        let statement = Statement { day: &self.day, bookings: &self.live.order.bookings, relaxation };
        let mut spec = statement.write(spec, self.events).map_err(failed)?;
        let picked = self.deadline_to_pick(relaxation).filter(|_| spec.deadline.is_none());
        spec.deadline_picked = picked.is_some();
        spec.deadline = spec.deadline.or(picked.map(|time| self.problem().timescale.write_moment(time)));
        let problem = Arc::new(Problem::build(spec).map_err(|error| failed(error.to_string()))?);
        let plan = self.plan_for(DayState::new(Arc::new(Catalog::new(problem.clone())))).map_err(failed)?;
        Network::new(&problem, &plan.choices, &plan.posted).map_err(|clash| clash.reason(&problem))?;
        if self.day.catalog.shop.has_crews()
            && let Some(fault) = check::check_plan(&problem, &plan).into_iter().next()
        {
            return Err(Reason { tasks: fault.tasks, ..failed(fault.text) });
        }
        Ok(Rest { problem: Arc::unwrap_or_clone(problem), plan })
    }

    /// Windows need an end. This one is no earlier than any date or forecast, so it binds nothing.
    fn deadline_to_pick(&self, relaxation: &Relaxation) -> Option<f64> {
        let (day, problem) = (&self.day, self.problem());
        let known = self.documents.picked_deadline().and_then(|time| problem.timescale.end_moment(time).ok());
        let is_open = |task: TaskId| problem.tasks[task].promise() == NEVER && !day.status(task).is_over();
        if known.is_none() && !problem.work().any(is_open) {
            return None;
        }
        let last = |times: &mut dyn Iterator<Item = f64>| {
            times.filter(|&time| !is_never(time)).fold(day.now, f64::max)
        };
        let end = last(&mut self.live.forecast.times.iter().map(|times| times.end));
        let stated = last(&mut problem.tasks.iter().flat_map(|task| [task.deadline as f64, task.due as f64]));
        if relaxation.is_of_all_dates() {
            return Some(far_end(day).max(2.0 * end).ceil());
        }
        let spare = known.filter(|&known| known >= end).unwrap_or(end + SPARE_SHARE * (end - day.now));
        Some(spare.max(stated).ceil())
    }

    /// The present order as a plan for another problem, which states all that has happened.
    fn plan_for(&self, mut day: DayState) -> Result<Plan, String> {
        let (catalog, old) = (day.catalog.clone(), self.problem());
        let (problem, new_of) = (&*catalog.problem, |task: TaskId| catalog.counterpart(&old.tasks[task]));
        // What has begun and is yet planned anew goes first, each group ahead of its members.
        let mut list = self.live.graph.sorted.clone();
        list.retain(|&task| self.day.has_started(task));
        list.sort_by_key(|&task| old.enclosing(task).count());
        list.extend(self.live.order.waiting(&self.day));
        let list = list.into_iter().filter_map(new_of).filter(|&task| day.is_listed(task)).collect();
        let bookings = carry_bookings(&self.day, &self.live.order.bookings, &catalog);
        let order = Order { list, bookings: bookings.clone(), ..Order::default() };
        let lacks_units = |task| day.is_listed(task) && !bookings[task].is_complete(problem, task);
        let order = assign_units(&day, order, &|task| lacks_units(task).then(|| Freedom::at(day.now)))?;
        let factor = problem.timescale.ticks_per_unit as f64 / old.timescale.ticks_per_unit as f64;
        for (task, new) in old.tasks.ids().filter_map(|task| Some((task, new_of(task)?))) {
            day.issued[new].start = self.day.issued[task].start * factor;
        }
        day.planned = Planned::nothing(problem, &catalog.shop, &order.bookings.map(Booking::choice)).into();
        let mut plan = LivePlan::new(&day, order)?.plan(&day);
        plan.priority_list = self.day.priority_list().into_iter().filter_map(new_of).collect();
        if catalog.shop.has_crews() {
            self.staff(&day, &mut plan, factor)?;
        }
        Ok(plan)
    }

    /// Gives an exported plan the forecast's people: as stints on shifts, and otherwise as a roster with its arcs.
    fn staff(&self, day: &DayState, plan: &mut Plan, factor: f64) -> Result<(), String> {
        let (old, problem, forecast) = (self.problem(), day.problem(), &self.live.forecast);
        let (mut starts, mut people) =
            (problem.tasks.map(|task| task.release), problem.tasks.map(|_| Crew::new()));
        for (was, task) in old.tasks.entries() {
            let Some(new) = day.catalog.counterpart(task) else { continue };
            let crew = match self.day.status(was) {
                Status::Waiting => forecast.crew(was),
                _ => self.day.crews.get(&was).map(|staffing| &staffing.crew),
            };
            people[new] = UnitName::carry(crew.map_or(&[], |crew| crew), old, problem).into();
            if self.day.is_listed(was) && !is_never(forecast.times[was].start) {
                starts[new] = starts[new].max((forecast.times[was].start * factor) as Time);
            }
        }
        let staffed = baseline_from_names(problem, plan, &starts, &people, Naming::Preferred)
            .ok_or("some work can never be staffed")?;
        if problem.has_shifts() {
            plan.baseline = Some(staffed);
        } else {
            book_people(problem, plan, &staffed, &people);
        }
        Ok(())
    }
}

/// Without shifts, people are planned like equipment. Work that has finished keeps the `people` that it had.
fn book_people(problem: &Problem, plan: &mut Plan, staffed: &Schedule, people: &ByTask<Crew>) {
    let mut duties = staffed.duties();
    for task in problem.tasks.ids() {
        let choice = &mut plan.choices[task];
        let needs = problem.tasks[task].modes[choice.mode].needs.iter().zip(0..);
        let needs = needs.filter(|(need, _)| Shop::is_crew(need));
        let places = needs.flat_map(|(need, index)| std::iter::repeat_n((need, index), need.units as usize));
        let crew = staffed.stints(task).first().map_or(&people[task], |stint| &stint.crew);
        for ((need, index), unit) in places.zip(crew) {
            let source = need.sources.iter().position(|source| source.pool == unit.pool);
            choice.shares.extend(source.map(|source| Share { need: index, source: source as u32, units: 1 }));
        }
    }
    let pairs = duties.iter().flat_map(|duty| duty.tasks.windows(2));
    let arcs = pairs.map(|pair| Precedence::new(problem.freed_by(pair[0]), pair[1]));
    plan.posted = reduce(problem, plan.posted.iter().copied().chain(arcs).collect());
    plan.roster.append(&mut duties);
    plan.roster.sort_by_key(|duty| (duty.pool, duty.unit));
}
