//! State and event in, state and answer out. The terminal, the board and the simulator all drive this.

use std::collections::BTreeMap;
use std::sync::Arc;

use elbowroom_model::*;

use crate::arrange::arrange;
use crate::decision::{Decision, Reordering};
use crate::event::{Event, Report};
use crate::events::{Change, Desk, Documents, Draft, Goal, History, take_freed_units};
use crate::lookahead::{Occasion, Outlook, Tables, repair};
use crate::staffing::{Request, handovers_before, planned_handovers};
use crate::state::*;
use crate::{Answer, Handed, Repair};

/// In typical durations.
const FAR_OFF: f64 = 8.0;
/// People are named for the work that is forecast to start within so many typical durations.
const NOTICE: f64 = 0.6;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// Whether waiting tasks may be reordered.
    pub repairs: bool,
    /// What starts within this long, in the problem's own unit, keeps its order and its people.
    pub freeze: f64,
    /// The expected number of late jobs that a repair must save.
    pub min_gain: f64,
    /// A job whose chance of being on time is below this is at risk.
    pub warn_below: f64,
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { repairs: true, freeze: 0.0, min_gain: 0.002, warn_below: 0.5, seed: 0 }
    }
}

/// A plan that is safe by its arcs, with its windows in ticks.
#[derive(Clone)]
pub struct Start {
    pub problem: Arc<Problem>,
    pub plan: Plan,
    pub windows: ByTask<[f64; 2]>,
}

/// Reads the plan that a `replan` event carries.
pub type PlanReader = fn(&serde_json::Value) -> Result<Start, String>;

impl Start {
    pub(crate) fn begin(&self) -> Result<(World, Order), String> {
        let mut world = World::new(Arc::new(Catalog::new(self.problem.clone())));
        world.issued =
            self.windows.map(|&window| Issued { start: window[0], window, width: window[1] - window[0] });
        let order = Order::of(&mut world, &self.plan)?;
        Ok((world, order))
    }
}

#[derive(Clone)]
pub struct Dispatcher {
    pub(crate) world: World,
    pub(crate) layout: Layout,
    pub(crate) settings: Settings,
    pub(crate) documents: Documents,
    pub(crate) history: History,
    pub(crate) read_plan: PlanReader,
    /// How many events have been applied.
    pub(crate) events: u64,
    /// The jobs forecast to be late: by how much, and whether they have finished.
    pub(crate) late: BTreeMap<JobId, (f64, bool)>,
    pub(crate) outlook: Option<Outlook>,
    pub(crate) tables: Tables,
}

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
    /// # Errors
    /// If the plan's arcs, links and dates contradict each other.
    pub fn new(start: &Start, settings: Settings, read_plan: PlanReader) -> Result<Self, String> {
        let (mut world, mut order) = start.begin()?;
        // Repair must know which task brings whose parts.
        order.posts_stock = !settings.repairs;
        world.binds_people = !settings.repairs && !world.catalog.shop.has_shifts;
        let layout = Layout::new(&world, order)?;
        world
            .issued
            .iter_mut()
            .zip(layout.forecast.times.iter())
            .for_each(|(issued, times)| issued.start = times.start);
        let mut dispatcher = Self {
            documents: Documents::new(start.problem.spec.clone()),
            tables: Tables::new(settings.seed),
            world,
            layout,
            settings,
            history: History::default(),
            read_plan,
            events: 0,
            late: BTreeMap::new(),
            outlook: None,
        };
        dispatcher.name_people();
        dispatcher.issue(|_, _, _| {});
        Ok(dispatcher)
    }

    /// The problem as the events so far have amended it.
    pub fn problem(&self) -> &Arc<Problem> {
        &self.world.catalog.problem
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes how later events are answered, as after a replay under the settings of its own time.
    pub fn set(&mut self, settings: Settings) {
        (self.tables, self.outlook, self.settings) = (Tables::new(settings.seed), None, settings);
        let binds_people = !self.settings.repairs && !self.world.catalog.shop.has_shifts;
        if std::mem::replace(&mut self.world.binds_people, binds_people) != binds_people && self.world.catalog.shop.has_crews() {
            self.layout.update(&self.world);
        }
    }

    /// The present, in ticks.
    pub fn now(&self) -> f64 {
        self.world.now
    }

    pub fn events(&self) -> u64 {
        self.events
    }

    /// The answer's `next`, in ticks.
    pub fn next(&self) -> Option<f64> {
        let resumes = self.layout.forecast.active.iter().filter_map(|&task| self.due_to_resume(task));
        let resumes = resumes.filter(|&due| due > self.world.now + HAIR && !is_never(due));
        resumes.chain(self.layout.forecast.next(&self.world, self.settings.repairs)).reduce(f64::min)
    }

    /// For a suspended task, the first moment from now on at which it is meant to go on and all it needs is on duty.
    pub(crate) fn due_to_resume(&self, task: TaskId) -> Option<f64> {
        let Status::Suspended { until, .. } = self.world.status(task) else { return None };
        let from = until.max(self.world.now);
        Some(self.layout.graph.clocks[task].calendar.as_ref().map_or(from, |calendar| calendar.next_open(from, 0.0)))
    }

    /// Applies an event. Keep the decision with it, for [`Self::replay`].
    ///
    /// # Errors
    /// Says why the event cannot be used. Nothing has then changed.
    pub fn handle(&mut self, event: &Event) -> Result<(Answer, Decision), String> {
        let started = if let Report::Started { task, .. } = &event.report {
            self.world.catalog.find(task)
        } else {
            None
        };
        let pinned = started.and_then(|task| Some((task, self.world.facts[task].pin?)));
        let Applied { decision, repair, is_news, handed } = self.apply(event, None)?;
        let is_progress = matches!(event.report, Report::Tick {} | Report::Started { .. } | Report::Finished { .. });
        let mut answer = self.answer(is_news, is_progress);
        (answer.id, answer.repair, answer.handed) = (event.id.clone(), repair, self.handed(handed));
        let is_off_pin =
            |&(task, pin): &(TaskId, f64)| (self.layout.forecast.times[task].start - pin).abs() > HAIR;
        answer.broken.extend(pinned.filter(is_off_pin).map(|(task, pin)| self.broken_pin(task, pin)));
        Ok((answer, decision))
    }

    /// Applies an event that was once handled, with what was decided then.
    ///
    /// # Errors
    /// If the two do not belong to this state.
    pub fn replay(&mut self, event: &Event, decision: &Decision) -> Result<(), String> {
        self.apply(event, Some(decision))?;
        self.issue(|_, _, _| {});
        self.outlook = None;
        Ok(())
    }

    /// The work whose people are no longer those that it had before the event.
    fn handed(&self, before: Vec<(String, Vec<String>)>) -> Vec<Handed> {
        let (world, mut handed, mut seen) = (&self.world, Vec::new(), Vec::new());
        for (id, had) in before {
            let Some(task) = world.catalog.find(&id).filter(|task| !seen.contains(task)) else { continue };
            seen.push(task);
            let people = self.people_at_work(task);
            let is_same = people.len() == had.len() && people.iter().all(|name| had.contains(name));
            let is_under_way = matches!(world.status(task), Status::Running { .. }) || !world.problem().tasks[task].is_work();
            if is_under_way && !is_same {
                handed.push(Handed { task: id, people });
            }
        }
        handed
    }

    fn people_at_work(&self, task: TaskId) -> Vec<String> {
        self.world.crew_at_work(task).into_iter().flatten().map(|unit| self.world.label(unit)).collect()
    }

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
        let saved = |&Handover { task, .. }: &Handover| (task, world.facts[task], world.crews.get(&task).cloned());
        let saved: Vec<_> = earlier.iter().map(saved).collect();
        let mut applied = Applied { decision: Decision::default(), repair: None, is_news: false, handed: Vec::new() };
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
            applied.handed.push((self.world.catalog.id(handover.task).to_owned(), self.people_at_work(handover.task)));
            applied.decision.note_handover(&self.world, &handover, is_earlier);
            let clock = &self.layout.graph.clocks[handover.task];
            self.world.hand_over(handover, clock);
        }
    }

    fn apply_at(&mut self, event: &Event, [at, now]: [f64; 2], recorded: Option<&Decision>, applied: &mut Applied) -> Result<(), String> {
        let (world, layout) = (&self.world, &self.layout);
        let desk = Desk { dispatcher: self, world, layout, at, now, recorded: recorded.map(|decision| decision.order.is_some()) };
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
            (_, Report::Started { task, .. }) => !world.catalog.task(task).is_ok_and(|task| layout.allows(world, task, now)),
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
        applied.decision.order = old_order.map(|old| Reordering::between(&self.world, &old, &self.layout.order));
        inverse.into_iter().for_each(|inverse| self.history.push(self.events, event.id.clone(), inverse));
        self.events += 1;
        Ok(())
    }

    /// The crews for the work that a report starts or resumes, and whether they are those of the last answer.
    fn crews_for(&self, desk: Desk, report: &Report, recorded: Option<&Decision>) -> Result<(Vec<(TaskId, Crew)>, bool), String> {
        let Some((task, at, names)) = desk.starting(report)? else { return Ok((Vec::new(), false)) };
        let view = self.layout.view(&self.world);
        let request = Request { task, at, names: &names };
        let told = request.as_told(view);
        if let Some(decision) = recorded {
            let handovers = decision.handovers(&self.world, false)?.into_iter().filter_map(|handover| Some((handover.task, handover.crew?)));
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
    fn change(&mut self, change: Change, now: f64, recorded: Option<&Decision>, report: &Report) -> Result<Option<Order>, String> {
        match change {
            Change::Draft(draft) => return self.take_draft(*draft, recorded, matches!(report, Report::Replan { .. })).map(Some),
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
    fn take_draft(&mut self, draft: Draft, recorded: Option<&Decision>, is_new_plan: bool) -> Result<Order, String> {
        let Draft { mut world, order, goal, documents } = draft;
        world.deferred.clear();
        world.leading.clear();
        let layout = match recorded {
            None => arrange(&mut world, order.clone(), &goal, (&self.world, &self.layout), self.settings.repairs)?,
            Some(decision) => {
                if let Goal::Lead { task, at, .. } = goal {
                    world.start(task, at);
                }
                decision.apply(&mut world)?;
                let reordering = decision.order.as_ref().ok_or("the record lacks the order that this event led to")?;
                let order = reordering.apply(&mut world, order.clone())?;
                Layout::new(&world, order)?
            }
        };
        if let Some(documents) = documents {
            let [old, new] = [&self.world, &world].map(|world| world.problem().timescale.ticks_per_unit as f64);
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
            deferred.iter().chain(&self.world.deferred).for_each(|&(task, _)| self.layout.disturb(&self.world, task));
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
    fn decide(&mut self, occasion: Option<Occasion>, was_drafted: bool, keeps_crews: bool, old_order: &mut Option<Order>, applied: &mut Applied) {
        let Self { world, layout, settings, tables, .. } = self;
        let (deferred, leading, favours, rule) = (world.deferred.clone(), world.leading.clone(), world.favours.clone(), world.rule);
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
        let handovers = layout.forecast.staffed.as_mut().map(|staffed| std::mem::take(&mut staffed.handovers));
        if let Some(handovers) = handovers.filter(|handovers| !handovers.is_empty() && !keeps_crews) {
            self.hand_over(handovers, false, applied);
            self.layout.update(&self.world);
        }
    }

    /// Later forecasts and repairs keep to these names where they can.
    fn name_people(&mut self) {
        let (world, forecast) = (&self.world, &self.layout.forecast);
        let Some(staffed) = &forecast.staffed else { return };
        let until = world.now + (NOTICE * world.catalog.shop.typical_duration).max(world.problem().timescale.ticks(self.settings.freeze));
        let soon = self.layout.order.waiting(world).filter(|&task| forecast.times[task].start <= until && !staffed.crews[task].is_empty());
        self.world.named = soon.map(|task| (task, staffed.crews[task].clone())).collect();
    }
}
