//! Carries the day over to another problem: an amended one, or that of a new plan. All goes by names.

use std::sync::Arc;

use elbowroom_execute::{EPSILON, Shop, is_never};
use elbowroom_model::{ByTask, Crew, Id, Precedence, Task, TaskId, Time};

use super::amendments::choose_modes;
use super::context::{Change, Draft, EventContext, Fitting, Prepared};
use super::history::Documents;
use crate::state::{
    Booking, Catalog, DayState, Fact, Issued, Order, Outage, Planned, Staffing, Start, Status, Taken,
    UnitName, check_facts, rescaled,
};

/// Each task's booking for its counterpart in another problem.
pub fn carry_bookings(day: &DayState, bookings: &ByTask<Booking>, to: &Catalog) -> ByTask<Booking> {
    let carried = |(new, task): (TaskId, &Task)| match day.catalog.counterpart(task) {
        _ if to.problem.labels.get(new.index()).is_some_and(|label| label.finished.is_some()) => {
            Booking::of_finished(task)
        }
        Some(old) => bookings[old].carried((day.problem(), old), (&to.problem, new)),
        None => Booking::default(),
    };
    to.problem.tasks.entries().map(carried).collect()
}

impl EventContext<'_> {
    /// The facts, for an amended problem.
    pub(super) fn carried_to(self, catalog: Arc<Catalog>) -> Result<Box<Draft>, String> {
        let (old, problem) = (self.day.problem(), &*catalog.problem);
        let new_of = |task: TaskId| catalog.counterpart(&old.tasks[task]);
        if let Some(lost) = old.work().find(|&task| self.day.has_started(task) && new_of(task).is_none()) {
            return Err(format!("`{}` has started", self.id(lost)));
        }
        let (day, factor) = self.carried_day(DayState::new(catalog.clone()), false)?;
        let order = &self.live.order;
        let posted = order.posted.iter().filter_map(|arc| {
            let gap = (arc.gap as f64 * factor).ceil() as Time;
            Some(Precedence { before: new_of(arc.before)?, after: new_of(arc.after)?, gap })
        });
        let order = Order {
            list: order.waiting(self.day).filter_map(new_of).collect(),
            bookings: carry_bookings(self.day, &order.bookings, &catalog),
            posted: Arc::new(posted.collect()),
            posts_stock: false,
        };
        let is_new = |&task: &TaskId| {
            day.is_listed(task) && self.day.catalog.counterpart(&problem.tasks[task]).is_none()
        };
        let added: Vec<_> = problem.tasks.ids().filter(is_new).collect();
        let fitting = if added.is_empty() { Fitting::Keep } else { Fitting::Insert };
        let mut draft = Box::new(Draft { day, order, fitting, documents: None });
        choose_modes(&mut draft, &added)?;
        self.carry_planned(&mut draft, factor);
        self.carry_crews(&mut draft);
        settle_groups(&mut draft)?;
        Ok(draft)
    }

    pub(super) fn replan(self, start: &Start) -> Prepared {
        let (fresh, mut order) = start.begin()?;
        let (catalog, old) = (fresh.catalog.clone(), self.day.problem());
        let (day, _) = self.carried_day(fresh, true)?;
        let real = carry_bookings(self.day, &self.live.order.bookings, &catalog);
        for (task, fact) in self.day.facts.entries().filter(|(_, fact)| fact.status.start().is_some()) {
            let (id, is_active) = (self.id(task), fact.status.is_active());
            let Some(new) = catalog.counterpart(&old.tasks[task]) else {
                if is_active {
                    return Err(format!("the new plan lacks `{id}`, which is under way"));
                }
                continue;
            };
            let is_alike = real[new].is_complete(&catalog.problem, new)
                && real[new].units.len() == self.live.order.bookings[task].units.len();
            if is_active && day.status(new).is_active() && !is_alike {
                return Err(format!("`{id}` is under way with other units than the new plan allows it"));
            }
            order.bookings[new] = real[new].clone();
        }
        order.posts_stock = false;
        let documents = Some(Documents::new(catalog.problem.spec.clone()));
        let mut draft = Box::new(Draft { day, order, fitting: Fitting::Keep, documents });
        self.carry_crews(&mut draft);
        settle_groups(&mut draft)?;
        Ok((Change::Draft(draft), None))
    }

    /// Adds what has happened to a fresh day. Also returns the new ticks in an old one.
    fn carried_day(self, mut day: DayState, is_new_plan: bool) -> Result<(DayState, f64), String> {
        let (catalog, old) = (day.catalog.clone(), self.day.problem());
        let (problem, scale) = (&*catalog.problem, &catalog.problem.timescale);
        if scale.has_dates() != old.timescale.has_dates() {
            return Err("one of the two plans has dates, and the other has none".into());
        }
        let factor = scale.ticks_per_unit as f64 / old.timescale.ticks_per_unit as f64;
        let origin = old.timescale.timestamp(0).and_then(|origin| scale.ticks_to(origin)).unwrap_or(0.0);
        let moment = |time: f64| if is_never(time) { time } else { time * factor + origin };
        (day.now, day.turns) = (moment(self.now), self.day.turns + 1);
        for (new, task) in problem.tasks.entries() {
            let stated = day.facts[new].status;
            day.facts[new].turn = day.turns;
            let Some(was) = self.day.catalog.counterpart(task) else { continue };
            let fact = self.day.facts[was].converted(&moment, factor);
            // A new problem that knows of a start has the last word on what remains, unless that has ended since.
            let knows_better = is_new_plan
                && stated.start().is_some()
                && !fact.status.is_done()
                && !matches!((stated, fact.status), (Status::Running { .. }, Status::Suspended { .. }));
            let is_skipped = stated == Status::Cancelled && fact.status == Status::Waiting;
            day.facts[new] = if knows_better || is_skipped {
                Fact { status: stated, turn: day.turns, ..fact }
            } else {
                fact
            };
            day.pinned.extend(fact.pin.map(|_| new));
            let Issued { start, window, width } = self.day.issued[was];
            day.issued[new].start = moment(start);
            if !is_new_plan {
                (day.issued[new].window, day.issued[new].width) = (window.map(moment), width * factor);
            }
        }
        let is_to_come = |fact: &Fact| fact.status.start().is_some_and(|start| start > day.now + EPSILON);
        if is_new_plan && day.facts.iter().any(is_to_come) {
            return Err(
                "the new plan has work under way at a time that is still to come; send it then".into()
            );
        }
        self.carry_outages(&mut day, moment);
        day.binds_people = !self.repairs && !catalog.shop.has_shifts;
        Ok((day, factor))
    }

    fn carry_outages(self, day: &mut DayState, moment: impl Fn(f64) -> f64) {
        let old = self.day.problem();
        for outage in &self.day.outages.list {
            let taken = match &outage.taken {
                Taken::Person(person) => day.catalog.person(&old.people[*person].name).map(Taken::Person),
                Taken::Units { units, pending } => {
                    let units = UnitName::carry(units, old, day.problem());
                    Some(Taken::Units { pending: units.len().min(*pending), units })
                }
            };
            let (from, until) = (moment(outage.from), moment(outage.until));
            day.outages.list.extend(taken.map(|taken| Outage { from, until, taken, ..outage.clone() }));
        }
        day.outages.reindex();
    }

    /// An amended problem keeps the plan's starts and people, and the names that have been given out.
    fn carry_planned(self, Draft { day, order, .. }: &mut Draft, factor: f64) {
        let (catalog, old) = (day.catalog.clone(), self.day.problem());
        let problem = &*catalog.problem;
        let mut planned = Planned::nothing(problem, &catalog.shop, &order.bookings.map(Booking::choice));
        for (new, task) in problem.tasks.entries().filter(|_| catalog.shop.has_crews()) {
            let Some(was) = self.day.catalog.counterpart(task) else { continue };
            let known = &self.day.planned[was];
            planned[new].times = known.times.map(|time| rescaled(time, factor));
            planned[new].people = UnitName::carry(&known.people, old, problem).into();
            let named = self.day.named.get(&was);
            day.named.extend(named.map(|named| (new, UnitName::carry(named, old, problem).into())));
        }
        day.planned = planned.into();
        if self.day.catalog.shop.has_crews() {
            day.policy.rule = self.day.policy.rule;
        }
    }

    /// Who has worked on what is a fact. Work whose crew no longer fits its needs is paused.
    fn carry_crews(self, Draft { day, order, .. }: &mut Draft) {
        let (catalog, old) = (day.catalog.clone(), self.day.problem());
        let problem = &*catalog.problem;
        for (&was, staffing) in &self.day.crews {
            let Some(new) = catalog.counterpart(&old.tasks[was]) else { continue };
            let [crew, first_crew] = [&staffing.crew, &staffing.first_crew]
                .map(|crew| Crew::from(UnitName::carry(crew, old, problem)));
            let places = Shop::places(order.bookings[new].mode(problem, new));
            let fits = places.clone().count() == crew.len()
                && places.zip(&crew).all(|(need, &unit)| need.can_take(unit));
            let is_under_way = day.status(new).is_running() || !problem.tasks[new].is_work();
            let everyone = UnitName::carry(&staffing.everyone, old, problem);
            let (crew, is_paused) =
                if fits || !is_under_way { (crew, staffing.is_paused) } else { (Crew::new(), true) };
            day.crews.insert(new, Staffing { crew, first_crew, everyone, is_paused, ..*staffing });
        }
    }
}

/// Opens the groups around work that has started, lets those with work left keep their units, and checks the result.
fn settle_groups(Draft { day, order, .. }: &mut Draft) -> Result<(), String> {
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
    check_facts(day, &order.bookings)
}
