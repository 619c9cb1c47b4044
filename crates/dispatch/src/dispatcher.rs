//! State and event in, state and answer out. The terminal, the board and the simulator all drive this.

use std::collections::BTreeMap;
use std::sync::Arc;

use elbowroom_model::{JobId, Problem, TaskId};

use crate::decision::Decision;
use crate::event::{Event, Report};
use crate::events::{Documents, History};
use crate::lookahead::{Outlook, Tables};
use crate::start::Start;
use crate::state::*;
use crate::transition::Applied;
use crate::{Answer, Handed};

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

#[derive(Clone)]
pub struct Dispatcher {
    pub(crate) world: World,
    pub(crate) layout: Layout,
    pub(crate) settings: Settings,
    pub(crate) documents: Documents,
    pub(crate) history: History,
    /// How many events have been applied.
    pub(crate) events: u64,
    /// The jobs forecast to be late: by how much, and whether they have finished.
    pub(crate) late: BTreeMap<JobId, (f64, bool)>,
    pub(crate) outlook: Option<Outlook>,
    pub(crate) tables: Tables,
}

impl Dispatcher {
    /// # Errors
    /// If the plan's arcs, links and dates contradict each other.
    pub fn new(start: &Start, settings: Settings) -> Result<Self, String> {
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
        if std::mem::replace(&mut self.world.binds_people, binds_people) != binds_people
            && self.world.catalog.shop.has_crews()
        {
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
        Some(
            self.layout.graph.clocks[task]
                .calendar
                .as_ref()
                .map_or(from, |calendar| calendar.next_open(from, 0.0)),
        )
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
        let is_progress =
            matches!(event.report, Report::Tick {} | Report::Started { .. } | Report::Finished { .. });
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
            let is_under_way = matches!(world.status(task), Status::Running { .. })
                || !world.problem().tasks[task].is_work();
            if is_under_way && !is_same {
                handed.push(Handed { task: id, people });
            }
        }
        handed
    }

    pub(crate) fn people_at_work(&self, task: TaskId) -> Vec<String> {
        self.world.crew_at_work(task).into_iter().flatten().map(|unit| self.world.label(unit)).collect()
    }
}
