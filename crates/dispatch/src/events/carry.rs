//! Carries the day over to another problem: an amended one, or that of a new plan. All goes by names.

use std::sync::Arc;

use elbowroom_model::{ByTask, Crew, Id, Precedence, Task, TaskId, Time};

use super::amendments::choose_modes;
use super::{Change, Desk, Documents, Draft, Goal, Prepared};
use crate::start::Start;
use crate::state::*;

/// Each task's booking for its counterpart in another problem.
pub fn carry_bookings(world: &World, bookings: &ByTask<Booking>, to: &Catalog) -> ByTask<Booking> {
    let carried = |(new, task): (TaskId, &Task)| match world.catalog.counterpart(task) {
        _ if to.problem.labels.get(new.index()).is_some_and(|label| label.finished.is_some()) => {
            Booking::of_finished(task)
        }
        Some(old) => bookings[old].carried((world.problem(), old), (&to.problem, new)),
        None => Booking::default(),
    };
    to.problem.tasks.entries().map(carried).collect()
}

impl Desk<'_> {
    /// The facts, for an amended problem.
    pub(super) fn carried_to(self, catalog: Arc<Catalog>) -> Result<Box<Draft>, String> {
        let (old, problem) = (self.world.problem(), &*catalog.problem);
        let new_of = |task: TaskId| catalog.counterpart(&old.tasks[task]);
        if let Some(lost) =
            old.work().find(|&task| self.world.status(task).start().is_some() && new_of(task).is_none())
        {
            return Err(format!("`{}` has started", self.id(lost)));
        }
        let (world, factor) = self.carried_world(World::new(catalog.clone()), false)?;
        let order = &self.layout.order;
        let posted = order.posted.iter().filter_map(|arc| {
            Some(Precedence {
                before: new_of(arc.before)?,
                after: new_of(arc.after)?,
                gap: (arc.gap as f64 * factor).ceil() as Time,
            })
        });
        let order = Order {
            list: order.waiting(self.world).filter_map(new_of).collect(),
            bookings: carry_bookings(self.world, &order.bookings, &catalog),
            posted: Arc::new(posted.collect()),
            posts_stock: false,
        };
        let is_new = |&task: &TaskId| {
            world.is_listed(task) && self.world.catalog.counterpart(&problem.tasks[task]).is_none()
        };
        let added: Vec<_> = problem.tasks.ids().filter(is_new).collect();
        let goal = if added.is_empty() { Goal::Keep } else { Goal::Slot };
        let mut draft = Box::new(Draft { world, order, goal, documents: None });
        choose_modes(&mut draft, &added)?;
        self.carry_planned(&mut draft, factor);
        self.carry_crews(&mut draft);
        settle_groups(&mut draft)?;
        Ok(draft)
    }

    pub(super) fn replan(self, start: &Start) -> Prepared {
        let (fresh, mut order) = start.begin()?;
        let (catalog, old) = (fresh.catalog.clone(), self.world.problem());
        let (world, _) = self.carried_world(fresh, true)?;
        let real = carry_bookings(self.world, &self.layout.order.bookings, &catalog);
        for (task, fact) in self.world.facts.entries().filter(|(_, fact)| fact.status.start().is_some()) {
            let new = catalog.counterpart(&old.tasks[task]);
            if fact.status.is_active() {
                let new =
                    new.ok_or_else(|| format!("the new plan lacks `{}`, which is under way", self.id(task)))?;
                let is_alike = real[new].is_complete(&catalog.problem, new)
                    && real[new].seats.len() == self.layout.order.bookings[task].seats.len();
                if world.status(new).is_active() && !is_alike {
                    return Err(format!(
                        "`{}` is under way with other units than the new plan allows it",
                        self.id(task)
                    ));
                }
            }
            new.into_iter().for_each(|new| order.bookings[new] = real[new].clone());
        }
        order.posts_stock = false;
        let documents = Some(Documents::new(catalog.problem.spec.clone()));
        let mut draft = Box::new(Draft { world, order, goal: Goal::Keep, documents });
        self.carry_crews(&mut draft);
        settle_groups(&mut draft)?;
        Ok((Change::Draft(draft), None))
    }

    /// Adds what has happened to a fresh world. Also returns the new ticks in an old one.
    fn carried_world(self, mut world: World, is_new_plan: bool) -> Result<(World, f64), String> {
        let (catalog, old) = (world.catalog.clone(), self.world.problem());
        let (problem, scale) = (&*catalog.problem, &catalog.problem.timescale);
        if scale.has_dates() != old.timescale.has_dates() {
            return Err("one of the two plans has dates, and the other has none".into());
        }
        let factor = scale.ticks_per_unit as f64 / old.timescale.ticks_per_unit as f64;
        let origin = old.timescale.timestamp(0).and_then(|origin| scale.ticks_to(origin)).unwrap_or(0.0);
        let moment = |time: f64| if is_never(time) { time } else { time * factor + origin };
        (world.now, world.turns) = (moment(self.now), self.world.turns + 1);
        for (new, task) in problem.tasks.entries() {
            let stated = world.facts[new].status;
            world.facts[new].turn = world.turns;
            let Some(was) = self.world.catalog.counterpart(task) else { continue };
            let fact = self.world.facts[was].converted(&moment, factor);
            // A new problem that knows of a start has the last word on what remains, unless that has ended since.
            let knows_better = is_new_plan
                && stated.start().is_some()
                && !fact.status.is_done()
                && !matches!((stated, fact.status), (Status::Running { .. }, Status::Suspended { .. }));
            let is_skipped = stated == Status::Cancelled && fact.status == Status::Waiting;
            world.facts[new] = if knows_better || is_skipped {
                Fact { status: stated, turn: world.turns, ..fact }
            } else {
                fact
            };
            world.pinned.extend(fact.pin.map(|_| new));
            if !is_new_plan {
                let Issued { start, window, width } = self.world.issued[was];
                world.issued[new] =
                    Issued { start: moment(start), window: window.map(moment), width: width * factor };
            } else {
                world.issued[new].start = moment(self.world.issued[was].start);
            }
        }
        if is_new_plan
            && world
                .facts
                .iter()
                .any(|fact| fact.status.start().is_some_and(|start| start > world.now + HAIR))
        {
            return Err(
                "the new plan has work under way at a time that is still to come; send it then".into()
            );
        }
        for outage in &self.world.outages.list {
            let taken = match &outage.taken {
                Taken::Person(person) => problem
                    .people
                    .ids()
                    .find(|&new| problem.people[new].name == old.people[*person].name)
                    .map(Taken::Person),
                Taken::Units { units, pending } => {
                    let units = SeatName::carry(units, old, problem);
                    Some(Taken::Units { pending: units.len().min(*pending), units })
                }
            };
            world.outages.list.extend(taken.map(|taken| Outage {
                from: moment(outage.from),
                until: moment(outage.until),
                taken,
                ..outage.clone()
            }));
        }
        world.outages.index();
        world.binds_people = !self.dispatcher.settings.repairs && !catalog.shop.has_shifts;
        Ok((world, factor))
    }

    /// An amended problem keeps the plan's starts and people, and the names that have been given out.
    fn carry_planned(self, Draft { world, order, .. }: &mut Draft, factor: f64) {
        let (catalog, old) = (world.catalog.clone(), self.world.problem());
        let problem = &*catalog.problem;
        let mut planned = Planned::nothing(problem, &catalog.shop, &order.bookings.map(Booking::choice));
        for (new, task) in problem.tasks.entries().filter(|_| catalog.shop.has_crews()) {
            let Some(was) = self.world.catalog.counterpart(task) else { continue };
            let known = &self.world.planned[was];
            planned[new].times = known.times.map(|time| if is_never(time) { time } else { time * factor });
            planned[new].people = SeatName::carry(&known.people, old, problem).into();
            world.named.extend(
                self.world.named.get(&was).map(|named| (new, SeatName::carry(named, old, problem).into())),
            );
        }
        world.planned = planned.into();
        if self.world.catalog.shop.has_crews() {
            world.rule = self.world.rule;
        }
    }

    /// Who has worked on what is a fact. Work whose crew no longer fits its needs is paused.
    fn carry_crews(self, Draft { world, order, .. }: &mut Draft) {
        let (catalog, old) = (world.catalog.clone(), self.world.problem());
        let problem = &*catalog.problem;
        for (&was, staffing) in &self.world.crews {
            let Some(new) = catalog.counterpart(&old.tasks[was]) else { continue };
            let [crew, first_crew] = [&staffing.crew, &staffing.first_crew]
                .map(|crew| Crew::from(SeatName::carry(crew, old, problem)));
            let places = elbowroom_execute::Shop::places(order.bookings[new].mode(problem, new));
            let fits = places.clone().count() == crew.len()
                && places.zip(&crew).all(|(need, &unit)| need.can_take(unit));
            let is_under_way =
                matches!(world.status(new), Status::Running { .. }) || !problem.tasks[new].is_work();
            let everyone = SeatName::carry(&staffing.everyone, old, problem);
            let (crew, is_paused) =
                if fits || !is_under_way { (crew, staffing.is_paused) } else { (Crew::new(), true) };
            world.crews.insert(new, Staffing { crew, first_crew, everyone, is_paused, ..*staffing });
        }
    }
}

/// Opens the groups around work that has started, lets those with work left keep their units, and checks the result.
fn settle_groups(Draft { world, order, .. }: &mut Draft) -> Result<(), String> {
    let catalog = world.catalog.clone();
    world.turns += 1;
    for task in catalog.problem.work() {
        if let Some(start) = world.status(task).start() {
            world.unopened(task).into_iter().for_each(|group| {
                world.facts[group].status = Status::Done { start, end: start, worked: 0.0 }
            });
        }
    }
    for task in catalog.problem.work() {
        if matches!(world.status(task), Status::Done { .. } | Status::Cancelled) {
            continue;
        }
        for claim in catalog.problem.enclosing(task).chain([task]) {
            if world.status(claim).start().is_some() {
                world.facts[claim].turn = world.turns;
                if !order.bookings[claim].is_complete(&catalog.problem, claim) {
                    return Err(format!(
                        "`{}` has begun, and would lack units that it needs",
                        catalog.id(claim)
                    ));
                }
            }
        }
    }
    check_facts(world, &order.bookings)
}
