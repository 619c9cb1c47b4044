//! Carries the day over to another problem: an amended one, or that of a new plan. All goes by names.

use std::sync::Arc;

use elbowroom_execute::Shop;
use elbowroom_model::{Anchor, ByTask, Crew, Id, Link, Precedence, Problem, Task, TaskId, Time, Unit};

use super::context::{Draft, Fitting};
use super::feasibility::choose_modes;
use crate::refusal::{Code, Refusal};
use crate::state::{
    Booking, Catalog, DayState, Fact, Issued, Order, Outage, Planned, Rescaling, Staffing, Status, Taken,
    UnitName, check_facts,
};

/// Each task's booking for its counterpart in another problem.
pub fn carry_bookings(day: &DayState, bookings: &ByTask<Booking>, to: &Catalog) -> ByTask<Booking> {
    Carry::new(day, to).bookings(bookings, &to.problem)
}

/// Moves a draft to an amended problem, with its order, its windows and its planned people.
pub(super) fn carry_draft(draft: &mut Draft, catalog: Arc<Catalog>, repairs: bool) -> Result<(), Refusal> {
    let old_day = std::mem::replace(&mut draft.day, DayState::new(catalog.clone()));
    let (old, problem) = (old_day.problem(), &*catalog.problem);
    let new_of = |task: TaskId| catalog.counterpart(&old.tasks[task]);
    for task in old.work().filter(|&task| old_day.has_started(task)) {
        let is_timeless = |task: &Task| task.modes.iter().all(|mode| mode.duration == 0);
        let is_lost = new_of(task).is_none_or(|new| {
            let has_lost_time = is_timeless(&problem.tasks[new]) && !is_timeless(&old.tasks[task]);
            (problem.labels[new].is_skipped && !old.labels[task].is_skipped)
                || has_lost_time && old_day.holds_units(task)
        });
        if is_lost {
            return Err(Code::WrongStatus.because(format!("`{}` has started", old.tasks[task].id)));
        }
    }
    let carry = Carry::new(&old_day, &catalog);
    carry.facts(&mut draft.day, false, repairs);
    let mut added = Vec::new();
    for (new, task) in problem.tasks.entries() {
        let was = old_day.catalog.counterpart(task);
        let was_skipped =
            was.and_then(|was| old.labels.get(was.index())).is_some_and(|label| label.is_skipped);
        if was_skipped && !problem.labels[new].is_skipped && !draft.day.has_started(new) {
            draft.day.facts[new].status = Status::Waiting;
        }
        added.extend(((was.is_none() || was_skipped) && draft.day.is_listed(new)).then_some(new));
    }
    if let Some(link) = link_into_the_past(&draft.day).filter(|_| link_into_the_past(&old_day).is_none()) {
        let [earlier, later] = [link.from, link.to].map(|task| catalog.id(task));
        return Err(
            Code::WrongStatus.because(format!("`{later}` has started, and so cannot wait for `{earlier}`"))
        );
    }
    let posted = draft.order.posted.iter().filter_map(|arc| {
        let gap = (arc.gap as f64 * carry.rescaling.factor).ceil() as Time;
        Some(Precedence { before: new_of(arc.before)?, after: new_of(arc.after)?, gap })
    });
    draft.order = Order {
        list: draft.order.waiting(&old_day).filter_map(new_of).collect(),
        bookings: carry.bookings(&draft.order.bookings, problem),
        posted: Arc::new(posted.collect()),
        posts_stock: false,
    };
    choose_modes(draft, &added)?;
    carry.planned(draft);
    carry.crews(draft);
    Ok(draft.settle()?)
}

/// A link by which work that has started would still have to wait for other work.
fn link_into_the_past(day: &DayState) -> Option<&Link> {
    let is_open = |link: &&Link| match (day.status(link.from), link.from_anchor) {
        (Status::Waiting, _) => true,
        (status, anchor) => status.is_active() && anchor == Anchor::End,
    };
    let tasks = &day.problem().tasks;
    let between_work =
        day.problem().waiting_links().filter(|link| tasks[link.from].is_work() && tasks[link.to].is_work());
    between_work.filter(|link| day.has_started(link.to)).find(is_open)
}

/// Copies parts of a day into a day of another problem.
pub(super) struct Carry<'a> {
    from: &'a DayState,
    pub rescaling: Rescaling,
    /// Units keep their numbers whatever their names, as they did in version 0.1.0.
    pub keeps_numbers: bool,
}

impl<'a> Carry<'a> {
    pub fn new(from: &'a DayState, to: &Catalog) -> Self {
        let rescaling = Rescaling::between(&from.problem().timescale, &to.problem.timescale);
        Self { from, rescaling, keeps_numbers: false }
    }

    fn renumbered(&self, names: Vec<UnitName>, to: &Problem) -> Vec<UnitName> {
        if self.keeps_numbers {
            return names;
        }
        names.into_iter().filter_map(|name| name.renumbered(self.from.problem(), to)).collect()
    }

    fn units(&self, units: &[Unit], to: &Problem) -> Vec<Unit> {
        let names = self.renumbered(UnitName::of_all(self.from.problem(), units), to);
        names.iter().flat_map(|name| name.units(to)).collect()
    }

    pub fn bookings(&self, bookings: &ByTask<Booking>, to: &Problem) -> ByTask<Booking> {
        let from = self.from.problem();
        let carried = |(new, task): (TaskId, &Task)| {
            let Some(old) = self.from.catalog.counterpart(task) else {
                return Booking::numbered(to, new, 0, &[]);
            };
            let names = self.renumbered(bookings[old].names(from, old), to);
            Booking::numbered(to, new, bookings[old].mode_number(from, old), &names)
        };
        to.tasks.entries().map(carried).collect()
    }

    /// What has happened, and what has been told. With `is_restated` the other problem may know of it too.
    pub fn facts(&self, day: &mut DayState, is_restated: bool, repairs: bool) {
        let (catalog, rescaling) = (day.catalog.clone(), self.rescaling);
        let stated = DayState::new(catalog.clone()).facts;
        (day.now, day.turns) = (rescaling.moment(self.from.now), self.from.turns + 1);
        let draws_of = |task: TaskId| self.from.facts[task].draws.unwrap_or(task.index() as u32);
        let mut unused_draws = self.from.facts.ids().map(draws_of).max().map_or(0, |last| last + 1)..;
        for (new, task) in catalog.problem.tasks.entries() {
            let Some(was) = self.from.catalog.counterpart(task) else {
                if day.facts[new] == stated[new] {
                    day.facts[new].turn = day.turns;
                }
                day.facts[new].draws.get_or_insert_with(|| unused_draws.next().unwrap_or_default());
                continue;
            };
            let (stated, fact) = (stated[new].status, self.from.facts[was].converted(rescaling));
            // A new problem that knows of a start has the last word on what remains, unless that has ended since.
            let knows_better = is_restated
                && stated.start().is_some()
                && !fact.status.is_done()
                && !matches!((stated, fact.status), (Status::Running { .. }, Status::Suspended { .. }));
            let is_skipped = stated == Status::Cancelled && fact.status == Status::Waiting;
            day.facts[new] = if knows_better || is_skipped {
                Fact { status: stated, turn: day.turns, ..fact }
            } else {
                fact
            };
            day.facts[new].draws = Some(draws_of(was));
            day.pinned.extend(fact.pin.map(|_| new));
            day.issued[new].start = rescaling.moment(self.from.issued[was].start);
        }
        self.outages(day);
        day.carry_hours(self.from, rescaling);
        day.repairs = repairs;
        day.binds_people = !repairs && !catalog.shop.has_shifts;
    }

    fn outages(&self, day: &mut DayState) {
        let old = self.from.problem();
        day.outages.list.clear();
        for outage in &self.from.outages.list {
            let taken = match &outage.taken {
                Taken::Person(person) => day.catalog.person(&old.people[*person].name).map(Taken::Person),
                Taken::Units { units, pending } => {
                    let units = self.units(units, day.problem());
                    Some(Taken::Units { pending: units.len().min(*pending), units })
                }
            };
            let [from, until] = [outage.from, outage.until].map(|time| self.rescaling.moment(time));
            day.outages.list.extend(taken.map(|taken| Outage { from, until, taken, ..outage.clone() }));
        }
        day.outages.reindex();
    }

    /// The windows, the plan's starts and people, and the names that have been given out.
    fn planned(&self, Draft { day, order, .. }: &mut Draft) {
        let (catalog, rescaling) = (day.catalog.clone(), self.rescaling);
        let problem = &*catalog.problem;
        let mut planned = Planned::nothing(problem, &catalog.shop, &order.bookings.map(Booking::choice));
        for (new, task) in problem.tasks.entries() {
            let Some(was) = self.from.catalog.counterpart(task) else { continue };
            let (issued, known) = (self.from.issued[was], &self.from.planned[was]);
            let (window, width) =
                (issued.window.map(|time| rescaling.moment(time)), issued.width * rescaling.factor);
            day.issued[new] = Issued { window, width, start: day.issued[new].start, ..issued };
            planned[new].rank = known.rank;
            if catalog.shop.has_crews() {
                planned[new].times = known.times.map(|time| rescaling.moment(time));
                planned[new].people = self.units(&known.people, problem).into();
                let named = self.from.named.get(&was);
                day.named.extend(named.map(|named| (new, self.units(named, problem).into())));
            }
        }
        day.planned = planned.into();
        if self.from.catalog.shop.has_crews() || day.pursues_makespan() {
            day.policy.rule = self.from.policy.rule;
        }
    }

    /// Who has worked on what is a fact. Work whose crew no longer fits its needs is paused.
    pub fn crews(&self, Draft { day, order, .. }: &mut Draft) {
        let (catalog, old) = (day.catalog.clone(), self.from.problem());
        let problem = &*catalog.problem;
        for (&was, staffing) in &self.from.crews {
            let Some(new) = catalog.counterpart(&old.tasks[was]) else { continue };
            let [crew, first_crew] =
                [&staffing.crew, &staffing.first_crew].map(|crew| Crew::from(self.units(crew, problem)));
            let everyone = self.units(&staffing.everyone, problem);
            day.crews.insert(new, Staffing { crew, first_crew, everyone, ..*staffing });
        }
        for task in problem.tasks.ids().filter(|_| catalog.shop.has_crews() || !self.from.crews.is_empty()) {
            let mode = order.bookings[task].mode(problem, task);
            let crew = day.crews.get(&task).map_or(&[][..], |staffing| &staffing.crew);
            let fits = Shop::is_whole_crew(mode, crew);
            let is_under_way =
                day.status(task).is_running() || !problem.tasks[task].is_work() && day.has_started(task);
            if is_under_way && !fits {
                let is_paused = Shop::places(mode).count() > 0;
                day.unstaff(task, is_paused, &order.bookings);
            }
        }
    }
}

impl Draft {
    /// Slots a cancelled task in again, like added work.
    pub(super) fn make_waiting(&mut self, task: TaskId) {
        self.day.facts[task].status = Status::Waiting;
        self.order.list.retain(|&other| other != task);
        Arc::make_mut(&mut self.order.posted).retain(|arc| arc.before != task && arc.after != task);
        self.fitting = Fitting::Insert;
    }

    /// Checks a draft that has been carried over, and has it fitted as it needs.
    pub(super) fn settle(&mut self) -> Result<(), String> {
        self.open_begun_groups()?;
        check_facts(&self.day, &self.order.bookings)?;
        let listed = self.day.facts.ids().filter(|&task| self.day.is_listed(task)).count();
        let is_whole = listed == self.order.waiting(&self.day).count();
        self.fitting = if is_whole { Fitting::Relink } else { Fitting::Insert };
        Ok(())
    }

    /// Opens the groups around work that has started, and lets those with work left keep their units.
    pub(super) fn open_begun_groups(&mut self) -> Result<(), String> {
        let Self { day, order, .. } = self;
        let catalog = day.catalog.clone();
        day.turns += 1;
        for task in catalog.problem.work() {
            let Some(start) = day.status(task).start() else { continue };
            for group in day.begun_by(task).into_iter().filter(|&group| group != task) {
                day.facts[group].status = Status::opened(start);
            }
        }
        for task in catalog.problem.work() {
            if day.status(task).is_over() {
                continue;
            }
            for claim in catalog.problem.enclosing(task).chain([task]) {
                if day.has_started(claim) {
                    day.facts[claim].turn = day.turns;
                    if !order.bookings[claim].is_complete(&catalog.problem, claim) {
                        let id = catalog.id(claim);
                        return Err(format!("`{id}` has begun, and would lack units that it needs"));
                    }
                }
            }
        }
        Ok(())
    }
}
