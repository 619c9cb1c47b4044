//! State and event in, state and answer out. The terminal, the board and the simulator all drive this.

use std::collections::BTreeMap;
use std::sync::Arc;

use elbowroom_model::*;

use crate::arrange::{arrange, begin};
use crate::decision::{Decision, Reordering};
use crate::event::{Event, Report};
use crate::events::{Change, Desk, Documents, Draft, Goal, History, take_freed_units};
use crate::lookahead::{Outlook, Tables, review};
use crate::state::*;
use crate::{Answer, Repair};

/// In typical durations.
const FAR_OFF: f64 = 8.0;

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
        let order = Order::of(&world, &self.plan)?;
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
}

impl Dispatcher {
    /// # Errors
    /// If the plan's arcs, links and dates contradict each other.
    pub fn new(start: &Start, settings: Settings, read_plan: PlanReader) -> Result<Self, String> {
        let (mut world, mut order) = start.begin()?;
        // Repair must know which task brings whose parts.
        order.posts_stock = !settings.repairs;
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
        let resumes = self.layout.forecast.active.iter().filter_map(|&task| match self.world.status(task) {
            Status::Suspended { until, .. } if until > self.world.now + HAIR => Some(until),
            _ => None,
        });
        resumes.chain(self.layout.forecast.next(self.world.now, self.settings.repairs)).reduce(f64::min)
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
        let Applied { decision, repair, is_news } = self.apply(event, None)?;
        let mut answer = self.answer(is_news);
        (answer.id, answer.repair) = (event.id.clone(), repair);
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

    pub(crate) fn apply(&mut self, event: &Event, recorded: Option<&Decision>) -> Result<Applied, String> {
        let at = self.problem().timescale.moment(&event.at).map_err(|error| format!("`at`: {error}"))?;
        let (world, layout) = (&self.world, &self.layout);
        // A clock that is read twice may differ in its last digits.
        let at = if (at - world.now).abs() <= HAIR { world.now } else { at };
        let now = if self.events == 0 && world.problem().spec.now.is_none() { at } else { at.max(world.now) };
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
            return self.apply(event, recorded);
        }
        let is_news = match (&change, &event.report) {
            (_, Report::Tick {}) => self.events == 0 || self.next().is_some_and(|next| next <= now + HAIR),
            // The other tasks that were ready stay so, whatever else might now be better.
            (Change::Start { .. }, _) => false,
            (_, Report::Started { task, .. }) => {
                !world.catalog.task(task).is_ok_and(|task| layout.allows(world, task, now))
            }
            _ => true,
        };
        // A hold on work that is far off is dealt with when that comes near.
        let is_far = |&(task, _): &(TaskId, Fact)| {
            world.problem().tasks[task].release as f64 > now + FAR_OFF * world.catalog.typical_duration
        };
        let is_pressing = is_news
            && !matches!(&change, Change::Facts(facts) if !facts.is_empty() && facts.iter().all(is_far));
        let mut decision = Decision::default();
        let mut baseline = None;
        match change {
            Change::Draft(draft) => {
                baseline =
                    self.take_draft(*draft, recorded, matches!(event.report, Report::Replan { .. }))?;
            }
            Change::Facts(facts) => {
                self.world.now = now;
                for (task, fact) in facts {
                    self.world.facts[task] = fact;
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
        let repair = match recorded {
            Some(recorded) => self.follow(recorded, baseline.is_some()).map(|()| None)?,
            None => self.decide(is_pressing, baseline.is_some(), &mut baseline, &mut decision),
        };
        if matches!(event.report, Report::Outage { .. }) {
            decision.note_outages(&self.world);
        }
        decision.order = baseline.map(|old| Reordering::between(&self.world, &old, &self.layout.order));
        inverse.into_iter().for_each(|inverse| self.history.push(self.events, event.id.clone(), inverse));
        self.events += 1;
        Ok(Applied { decision, repair, is_news })
    }

    /// Makes a draft the state, and returns the order that it came with.
    fn take_draft(
        &mut self,
        draft: Draft,
        recorded: Option<&Decision>,
        is_new_plan: bool,
    ) -> Result<Option<Order>, String> {
        let Draft { mut world, order, goal, documents } = draft;
        let layout = match recorded {
            None => {
                world.deferred.clear();
                let may_reorder = self.settings.repairs;
                arrange(&mut world, order.clone(), &goal, (&self.world, &self.layout), may_reorder)?
            }
            Some(decision) => {
                if let Goal::Lead { task, status, .. } = goal {
                    begin(&mut world, task, status);
                }
                world.deferred.clear();
                decision.apply(&mut world)?;
                let reordering =
                    decision.order.as_ref().ok_or("the record lacks the order that this event led to")?;
                Layout::new(&world, reordering.apply(&world, order.clone())?)?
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
        Ok(Some(order))
    }

    /// Does again what was once decided. A draft has had that done already.
    fn follow(&mut self, decision: &Decision, was_drafted: bool) -> Result<(), String> {
        if was_drafted {
            return Ok(());
        }
        let deferred = self.world.deferred.clone();
        decision.apply(&mut self.world)?;
        if let Some(reordering) = &decision.order {
            self.layout =
                Layout::new(&self.world, reordering.apply(&self.world, self.layout.order.clone())?)?;
        } else {
            deferred
                .iter()
                .chain(&self.world.deferred)
                .for_each(|&(task, _)| self.layout.disturb(&self.world, task));
            self.layout.update(&self.world);
        }
        Ok(())
    }

    /// Brings the forecast up to date, and repairs the order if there is reason to. Sets `baseline` to the order
    /// that is replaced first.
    fn decide(
        &mut self,
        is_news: bool,
        is_current: bool,
        baseline: &mut Option<Order>,
        decision: &mut Decision,
    ) -> Option<Repair> {
        let Self { world, layout, settings, tables, .. } = self;
        let (was_deferred, favours) = (world.deferred.clone(), world.favours.clone());
        if is_news {
            std::mem::take(&mut world.deferred).into_iter().for_each(|(task, _)| layout.disturb(world, task));
        }
        if !is_current {
            layout.update(world);
        }
        let mut replace = |layout: &mut Layout, new: Layout| {
            _ = baseline.get_or_insert(std::mem::replace(layout, new).order)
        };
        if take_freed_units(world, layout) {
            decision.note_outages(world);
            let order = Order { posts_stock: false, ..layout.order.clone() };
            replace(layout, Layout::new(world, order).expect("an outage changes no arc"));
        }
        let reviewed =
            (is_news && settings.repairs).then(|| review(world, layout, settings, tables)).flatten();
        let repair = reviewed.map(|(new, repair)| {
            replace(layout, new);
            repair
        });
        if world.deferred != was_deferred {
            decision.note_deferred(world);
        }
        if world.favours != favours {
            decision.note_favours(world);
        }
        repair
    }
}
