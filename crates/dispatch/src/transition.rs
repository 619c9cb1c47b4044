//! One step of the state machine: an event changes the facts, and then a decision is made, or an old one followed.

use elbowroom_model::{Crew, TaskId};

use crate::arrange::arrange;
use crate::decision::{Decision, Reordering};
use crate::event::{Event, Report};
use crate::events::{Change, Desk, Draft, Goal, History, take_freed_units};
use crate::lookahead::{Occasion, repair};
use crate::staffing::{Request, handovers_before, planned_handovers};
use crate::state::{Fact, HAIR, Handover, Layout, Order, Rule, Status};
use crate::{Dispatcher, Repair};

/// A hold on work that is released more than so many typical durations from now calls for no repair yet.
const FAR_OFF: f64 = 8.0;
/// People are named for the work that is forecast to start within so many typical durations.
const NOTICE: f64 = 0.6;

/// What an event did, before anyone is told.
pub(crate) struct Applied {
    pub decision: Decision,
    pub repair: Option<Repair>,
    /// False where all went as the last answer expected.
    pub is_news: bool,
    /// The ids of the work that changed hands, each with those who had it before.
    pub handed: Vec<(String, Vec<String>)>,
}

impl Dispatcher {
    pub(crate) fn apply(&mut self, event: &Event, recorded: Option<&Decision>) -> Result<Applied, String> {
        let at = self.problem().timescale.moment(&event.at).map_err(|error| format!("`at`: {error}"))?;
        let world = &self.world;
        // A clock that is read twice may differ in its last digits.
        let at = if (at - world.now).abs() <= HAIR { world.now } else { at };
        let now = if self.events == 0 && world.problem().spec.now.is_none() { at } else { at.max(world.now) };
        let earlier = match recorded.filter(|decision| decision.crews.is_some()) {
            Some(decision) => decision.handovers(world, true)?,
            None => handovers_before(self.layout.view(world), now, recorded.is_some()),
        };
        let saved =
            |&Handover { task, .. }: &Handover| (task, world.facts[task], world.crews.get(&task).cloned());
        let saved: Vec<_> = earlier.iter().map(saved).collect();
        let mut applied =
            Applied { decision: Decision::default(), repair: None, is_news: false, handed: Vec::new() };
        self.hand_over(earlier, true, &mut applied);
        let outcome = self.apply_at(event, [at, now], recorded, &mut applied);
        for (task, fact, staffing) in saved.into_iter().filter(|_| outcome.is_err()) {
            self.world.facts[task] = fact;
            self.world.crews.remove(&task);
            self.world.crews.extend(staffing.map(|staffing| (task, staffing)));
        }
        outcome.map(|()| applied)
    }

    fn hand_over(&mut self, handovers: Vec<Handover>, is_earlier: bool, applied: &mut Applied) {
        for handover in handovers {
            applied
                .handed
                .push((self.world.catalog.id(handover.task).to_owned(), self.people_at_work(handover.task)));
            applied.decision.note_handover(&self.world, &handover, is_earlier);
            let clock = &self.layout.graph.clocks[handover.task];
            self.world.hand_over(handover, clock);
        }
    }

    fn apply_at(
        &mut self,
        event: &Event,
        [at, now]: [f64; 2],
        recorded: Option<&Decision>,
        applied: &mut Applied,
    ) -> Result<(), String> {
        let (world, layout) = (&self.world, &self.layout);
        let desk = Desk {
            dispatcher: self,
            world,
            layout,
            at,
            now,
            recorded: recorded.map(|decision| decision.order.is_some()),
        };
        let (change, inverse) = desk.prepare(&event.report)?;
        if let (Change::Draft(draft), Report::AddJob { .. } | Report::AddTask { .. }) =
            (&change, &event.report)
            && recorded.is_some_and(|decision| decision.overlooks_a_hold(&draft.world, &draft.order))
        {
            self.documents.keep_first_release_rules();
            return self.apply_at(event, [at, now], recorded, applied);
        }
        let (crews, is_as_told) = self.crews_for(desk, &event.report, recorded)?;
        let is_due = || self.next().is_some_and(|next| next <= now + HAIR);
        applied.is_news = match (&change, &event.report) {
            (_, Report::Tick {}) => self.events == 0 || is_due(),
            // The other tasks that were ready stay so, whatever else might now be better.
            (Change::Start { .. }, _) => false,
            (_, Report::Started { task, .. }) => {
                !world.catalog.task(task).is_ok_and(|task| layout.allows(world, task, now))
            }
            _ => true,
        };
        // A hold on work that is far off is dealt with when that comes near.
        let is_far = |&(task, _): &(TaskId, Fact)| {
            world.problem().tasks[task].release as f64 > now + FAR_OFF * world.catalog.shop.typical_duration
        };
        let is_pressing = applied.is_news
            && !matches!(&change, Change::Facts(facts) if !facts.is_empty() && facts.iter().all(is_far));
        let keeps_crews = is_as_told && now == world.now && matches!(change, Change::Start { .. });
        let is_drafted = matches!(change, Change::Draft(_));
        let mut old_order = self.change(change, now, recorded, &event.report)?;
        for (task, crew) in crews {
            let handover = Handover { task, at: now, crew: Some(crew.clone()) };
            applied.decision.note_handover(&self.world, &handover, false);
            self.world.assign(task, crew);
            let told = if is_as_told { self.people_at_work(task) } else { Vec::new() };
            applied.handed.push((self.world.catalog.id(task).to_owned(), told));
        }
        match recorded {
            Some(recorded) => self.follow(recorded, is_drafted, keeps_crews)?,
            None => {
                let is_upheaval = is_drafted && !matches!(event.report, Report::Started { .. });
                let occasion = is_pressing.then_some(Occasion { event: self.events, is_upheaval });
                self.decide(occasion, is_drafted, keeps_crews, &mut old_order, applied);
            }
        }
        self.name_people();
        if matches!(event.report, Report::Outage { .. }) {
            applied.decision.note_outages(&self.world);
        }
        if self.world.catalog.shop.has_crews() {
            applied.decision.crews.get_or_insert_default();
        }
        applied.decision.order =
            old_order.map(|old| Reordering::between(&self.world, &old, &self.layout.order));
        inverse.into_iter().for_each(|inverse| self.history.push(self.events, event.id.clone(), inverse));
        self.events += 1;
        Ok(())
    }

    /// The crews for the work that a report starts or resumes, and whether they are those of the last answer.
    fn crews_for(
        &self,
        desk: Desk,
        report: &Report,
        recorded: Option<&Decision>,
    ) -> Result<(Vec<(TaskId, Crew)>, bool), String> {
        let Some((task, at, names)) = desk.starting(report)? else { return Ok((Vec::new(), false)) };
        let view = self.layout.view(&self.world);
        let request = Request { task, at, names: &names };
        let told = request.as_told(view);
        if let Some(decision) = recorded {
            let handovers = decision
                .handovers(&self.world, false)?
                .into_iter()
                .filter_map(|handover| Some((handover.task, handover.crew?)));
            return Ok((Vec::new(), decision.crews.is_some() && told.is_some_and(|told| handovers.eq(told))));
        }
        match told {
            Some(crews) => Ok((crews, true)),
            None => {
                let refuse = |reason| format!("`{}` cannot start: {reason}", self.world.catalog.id(task));
                Ok((request.crews(view).map_err(refuse)?, false))
            }
        }
    }

    /// Makes a change. For a draft, returns the order that it came with.
    fn change(
        &mut self,
        change: Change,
        now: f64,
        recorded: Option<&Decision>,
        report: &Report,
    ) -> Result<Option<Order>, String> {
        match change {
            Change::Draft(draft) => {
                return self.take_draft(*draft, recorded, matches!(report, Report::Replan { .. })).map(Some);
            }
            Change::Facts(facts) => {
                self.world.now = now;
                for (task, fact) in facts {
                    self.world.facts[task] = fact;
                    if let Some(staffing) = self.world.crews.get_mut(&task) {
                        staffing.is_paused &= matches!(fact.status, Status::Running { .. });
                    }
                    self.layout.disturb(&self.world, task);
                }
            }
            Change::Start { task, at } => {
                self.world.now = now;
                for started in self.world.start(task, at).into_iter().chain([task]) {
                    self.layout.disturb(&self.world, started);
                }
            }
        }
        Ok(None)
    }

    /// Makes a draft the state, and returns the order that it came with.
    fn take_draft(
        &mut self,
        draft: Draft,
        recorded: Option<&Decision>,
        is_new_plan: bool,
    ) -> Result<Order, String> {
        let Draft { mut world, order, goal, documents } = draft;
        world.deferred.clear();
        world.leading.clear();
        let layout = match recorded {
            None => {
                arrange(&mut world, order.clone(), &goal, (&self.world, &self.layout), self.settings.repairs)?
            }
            Some(decision) => {
                if let Goal::Lead { task, at, .. } = goal {
                    world.start(task, at);
                }
                decision.apply(&mut world)?;
                let reordering =
                    decision.order.as_ref().ok_or("the record lacks the order that this event led to")?;
                let order = reordering.apply(&mut world, order.clone())?;
                Layout::new(&world, order)?
            }
        };
        if let Some(documents) = documents {
            let [old, new] =
                [&self.world, &world].map(|world| world.problem().timescale.ticks_per_unit as f64);
            self.history.rescale(new / old);
            (self.documents, self.outlook) = (documents, None);
        }
        if is_new_plan {
            self.history = History::default();
        }
        (self.world, self.layout) = (world, layout);
        Ok(order)
    }

    /// Does again what was once decided. A draft has had all but its crews done already.
    fn follow(&mut self, decision: &Decision, was_drafted: bool, keeps_crews: bool) -> Result<(), String> {
        let has_crews = self.world.catalog.shop.has_crews();
        if !was_drafted {
            let deferred = self.world.deferred.clone();
            decision.apply(&mut self.world)?;
            deferred
                .iter()
                .chain(&self.world.deferred)
                .for_each(|&(task, _)| self.layout.disturb(&self.world, task));
            if let Some(reordering) = &decision.order {
                let order = reordering.apply(&mut self.world, self.layout.order.clone())?;
                self.layout = Layout::new(&self.world, order)?;
            }
            self.layout.update_times(&self.world);
        }
        let handovers = match decision.crews {
            None if has_crews => planned_handovers(self.layout.view(&self.world)),
            _ => decision.handovers(&self.world, false)?,
        };
        for handover in handovers {
            let clock = &self.layout.graph.clocks[handover.task];
            self.world.hand_over(handover, clock);
        }
        if has_crews && !keeps_crews {
            self.layout.update(&self.world);
        }
        Ok(())
    }

    /// Brings the forecast up to date, repairs the order if there is an `occasion`, and hands work over. Sets
    /// `old_order` to the order that is replaced first.
    fn decide(
        &mut self,
        occasion: Option<Occasion>,
        was_drafted: bool,
        keeps_crews: bool,
        old_order: &mut Option<Order>,
        applied: &mut Applied,
    ) {
        let Self { world, layout, settings, tables, .. } = self;
        let (deferred, leading, favours, rule) =
            (world.deferred.clone(), world.leading.clone(), world.favours.clone(), world.rule);
        if occasion.is_some() {
            std::mem::take(&mut world.deferred).into_iter().for_each(|(task, _)| layout.disturb(world, task));
            world.leading.clear();
        }
        if keeps_crews {
            layout.update_times(world);
        } else if !was_drafted || world.catalog.shop.has_crews() {
            layout.update(world);
        }
        if take_freed_units(world, layout) {
            applied.decision.note_outages(world);
            let order = Order { posts_stock: false, ..layout.order.clone() };
            let new = Layout::new(world, order).expect("an outage changes no arc");
            old_order.get_or_insert(std::mem::replace(layout, new).order);
        }
        if let Some(occasion) = occasion.filter(|_| settings.repairs) {
            applied.repair = repair(world, layout, old_order, occasion, settings, tables);
        }
        if world.deferred != deferred {
            applied.decision.note_deferred(world);
        }
        if world.leading != leading {
            applied.decision.note_leading(world);
        }
        if world.favours != favours {
            applied.decision.note_favours(world);
        }
        applied.decision.follows_plan = (world.rule != rule).then_some(world.rule == Rule::Planned);
        let handovers =
            layout.forecast.staffed.as_mut().map(|staffed| std::mem::take(&mut staffed.handovers));
        if let Some(handovers) = handovers.filter(|handovers| !handovers.is_empty() && !keeps_crews) {
            self.hand_over(handovers, false, applied);
            self.layout.update(&self.world);
        }
    }

    /// Later forecasts and repairs keep to these names where they can.
    pub(crate) fn name_people(&mut self) {
        let (world, forecast) = (&self.world, &self.layout.forecast);
        let Some(staffed) = &forecast.staffed else { return };
        let until = world.now
            + (NOTICE * world.catalog.shop.typical_duration)
                .max(world.problem().timescale.ticks(self.settings.freeze));
        let soon = self
            .layout
            .order
            .waiting(world)
            .filter(|&task| forecast.times[task].start <= until && !staffed.crews[task].is_empty());
        self.world.named = soon.map(|task| (task, staffed.crews[task].clone())).collect();
    }
}
