//! One step of the state machine: an event changes the facts, and then a decision is made, or an old one followed.

use elbowroom_execute::EPSILON;
use elbowroom_model::{Crew, TaskId, tuning};

use super::Dispatcher;
use super::decision::{Decision, Reordering};
use crate::answer::fields::{Answer, Handed, Repair};
use crate::events::{
    Change, CrewRequest, Draft, Event, EventContext, Fitting, History, Report, fit_order, handovers_until,
    may_change_hands, take_freed_units,
};
use crate::forecast::LivePlan;
use crate::rollout::{RepairTrigger, repair};
use crate::state::{Fact, Handover, Order};

tuning! {
    struct TransitionParams {
        /// A hold on work that is released more than so many typical durations from now calls for no repair yet.
        far_off: f64 = 8.0,
        /// People are named for the work that is forecast to start within so many typical durations.
        notice: f64 = 0.6,
    }
}

/// What an event did, before anyone is told.
#[derive(Default)]
pub(super) struct Transition {
    pub decision: Decision,
    pub repair: Option<Repair>,
    /// False where all went as the last answer expected.
    pub is_news: bool,
    /// The ids of the work that changed hands, each with those who had it before.
    pub handed: Vec<(String, Vec<String>)>,
}

impl Dispatcher {
    /// Applies an event. Keep the decision with it, for [`Self::replay`].
    ///
    /// # Errors
    /// Says why the event cannot be used. Nothing has then changed.
    pub fn handle(&mut self, event: &Event) -> Result<(Answer, Decision), String> {
        let started = match &event.report {
            Report::Started { task, .. } => self.day.catalog.find(task),
            _ => None,
        };
        let pinned = started.and_then(|task| Some((task, self.day.facts[task].pin?)));
        let Transition { decision, repair, is_news, handed } = self.apply(event, None)?;
        let is_progress =
            matches!(event.report, Report::Tick {} | Report::Started { .. } | Report::Finished { .. });
        let mut answer = self.answer(is_news, is_progress);
        (answer.id, answer.repair, answer.handed) = (event.id.clone(), repair, self.handed(handed));
        let is_off_pin =
            |&(task, pin): &(TaskId, f64)| (self.live.forecast.times[task].start - pin).abs() > EPSILON;
        answer.broken.extend(pinned.filter(is_off_pin).map(|(task, pin)| self.broken_pin(task, pin)));
        Ok((answer, decision))
    }

    /// Applies an event that was once handled, with what was decided then.
    ///
    /// # Errors
    /// If the two do not belong to this state.
    pub fn replay(&mut self, event: &Event, decision: &Decision) -> Result<(), String> {
        self.apply(event, Some(decision))?;
        self.issue();
        self.estimate = None;
        Ok(())
    }

    /// The work whose people are no longer those that it had before the event.
    fn handed(&self, before: Vec<(String, Vec<String>)>) -> Vec<Handed> {
        let (day, mut handed, mut seen) = (&self.day, Vec::new(), Vec::new());
        for (id, had) in before {
            let Some(task) = day.catalog.find(&id).filter(|task| !seen.contains(task)) else { continue };
            seen.push(task);
            let people = self.people_at_work(task);
            let is_same = people.len() == had.len() && people.iter().all(|name| had.contains(name));
            let is_under_way = day.status(task).is_running() || !day.problem().tasks[task].is_work();
            if is_under_way && !is_same {
                handed.push(Handed { task: id, people });
            }
        }
        handed
    }

    /// Makes the handovers that fell before an event, and then applies it. If it is refused, those are taken back.
    pub(super) fn apply(&mut self, event: &Event, recorded: Option<&Decision>) -> Result<Transition, String> {
        let at = self.problem().timescale.moment(&event.at).map_err(|error| format!("`at`: {error}"))?;
        let (day, view) = (&self.day, self.live.view(&self.day));
        // A clock that is read twice may differ in its last digits.
        let at = if (at - day.now).abs() <= EPSILON { day.now } else { at };
        let now = if self.events == 0 && day.problem().spec.now.is_none() { at } else { at.max(day.now) };
        let earlier = match recorded.filter(|decision| decision.crews.is_some()) {
            Some(decision) => decision.handovers(day, true)?,
            // The client did not tick at `next`.
            None if may_change_hands(view, now) => handovers_until(view, now - EPSILON, recorded.is_some()),
            None => Vec::new(),
        };
        let saved =
            |&Handover { task, .. }: &Handover| (task, day.facts[task], day.crews.get(&task).cloned());
        let saved: Vec<_> = earlier.iter().map(saved).collect();
        let mut transition = Transition::default();
        self.hand_over(earlier, true, &mut transition);
        let outcome = self.apply_at(event, [at, now], recorded, &mut transition);
        for (task, fact, staffing) in saved.into_iter().filter(|_| outcome.is_err()) {
            self.day.facts[task] = fact;
            self.day.crews.remove(&task);
            self.day.crews.extend(staffing.map(|staffing| (task, staffing)));
        }
        outcome.map(|()| transition)
    }

    fn hand_over(&mut self, handovers: Vec<Handover>, is_earlier: bool, transition: &mut Transition) {
        for handover in handovers {
            let id = self.day.catalog.id(handover.task).to_owned();
            transition.handed.push((id, self.people_at_work(handover.task)));
            transition.decision.note_handover(&self.day, &handover, is_earlier);
            let clock = &self.live.graph.clocks[handover.task];
            self.day.hand_over(handover, clock);
        }
    }

    /// `at` is the event's own time, and `now` the present, which is later for a late report.
    fn apply_at(
        &mut self,
        event: &Event,
        [at, now]: [f64; 2],
        recorded: Option<&Decision>,
        transition: &mut Transition,
    ) -> Result<(), String> {
        let Self { day, live, documents, history, .. } = &*self;
        let (serial, repairs) = (self.events, self.settings.repairs);
        let reorders = recorded.map(|decision| decision.order.is_some());
        let context =
            EventContext { serial, repairs, documents, history, day, live, at, now, recorded: reorders };
        let (change, inverse) = context.prepare(&event.report)?;
        // A log of version 0.1.0 must meet the problem as that version built it.
        if let (Change::Draft(draft), Report::AddJob { .. } | Report::AddTask { .. }) =
            (&change, &event.report)
            && recorded.is_some_and(|decision| decision.overlooks_a_hold(&draft.day, &draft.order))
        {
            self.documents.keep_first_release_rules();
            return self.apply_at(event, [at, now], recorded, transition);
        }
        let (crews, is_as_told) = self.crews_for(context, &event.report, recorded)?;
        transition.is_news = self.is_news(&change, &event.report, now);
        let is_pressing = transition.is_news && !self.is_far_off(&change, now);
        let keeps_crews = is_as_told && now == day.now && matches!(change, Change::Start { .. });
        let is_drafted = matches!(change, Change::Draft(_));
        let mut old_order = None;
        match change {
            Change::Facts(facts) => self.set_facts(facts, now),
            Change::Start { task, at } => {
                self.day.now = now;
                for begun in self.day.start(task, at) {
                    self.live.invalidate(&self.day, begun);
                }
            }
            Change::Draft(draft) => old_order = Some(self.take_draft(*draft, recorded)?),
        }
        if let Report::Replan { .. } = event.report {
            self.history = History::default();
        }
        self.assign_crews(crews, is_as_told, now, transition);
        match recorded {
            Some(recorded) => self.follow(recorded, is_drafted, keeps_crews)?,
            None => {
                let is_disruption = is_drafted && !matches!(event.report, Report::Started { .. });
                let trigger = is_pressing.then_some(RepairTrigger { event: self.events, is_disruption });
                self.decide(trigger, is_drafted, keeps_crews, &mut old_order, transition);
            }
        }
        self.name_people();
        self.complete(&mut transition.decision, &event.report, old_order);
        if let Some(inverse) = inverse {
            self.history.push(self.events, event.id.clone(), inverse);
        }
        self.events += 1;
        Ok(())
    }

    fn assign_crews(
        &mut self,
        crews: Vec<(TaskId, Crew)>,
        is_as_told: bool,
        now: f64,
        transition: &mut Transition,
    ) {
        for (task, crew) in crews {
            let handover = Handover { task, at: now, crew: Some(crew.clone()) };
            transition.decision.note_handover(&self.day, &handover, false);
            self.day.assign(task, crew);
            let told = if is_as_told { self.people_at_work(task) } else { Vec::new() };
            transition.handed.push((self.day.catalog.id(task).to_owned(), told));
        }
    }

    /// Adds what else a replay must know. `old_order` is the order that the event replaced, if it did.
    fn complete(&self, decision: &mut Decision, report: &Report, old_order: Option<Order>) {
        if matches!(report, Report::Outage { .. }) {
            decision.note_outages(&self.day);
        }
        if self.day.catalog.shop.has_crews() {
            decision.crews.get_or_insert_default();
        }
        decision.order = old_order.map(|old| Reordering::between(&self.day, &old, &self.live.order));
    }

    /// Whether an event may call for a repair.
    fn is_news(&self, change: &Change, report: &Report, now: f64) -> bool {
        match (change, report) {
            (_, Report::Tick {}) => self.events == 0 || self.next().is_some_and(|next| next <= now + EPSILON),
            // The other tasks that were ready stay so, whatever else might now be better.
            (Change::Start { .. }, _) => false,
            (_, Report::Started { task, .. }) => {
                !self.day.catalog.task(task).is_ok_and(|task| self.live.allows(&self.day, task, now))
            }
            _ => true,
        }
    }

    /// A hold on work that is far off is dealt with when that comes near.
    fn is_far_off(&self, change: &Change, now: f64) -> bool {
        let horizon = now + PARAMS.far_off * self.day.catalog.shop.typical_duration;
        let is_far = |&(task, _): &(TaskId, Fact)| self.problem().tasks[task].release as f64 > horizon;
        matches!(change, Change::Facts(facts) if !facts.is_empty() && facts.iter().all(is_far))
    }

    /// The crews for the work that a report starts or resumes, and whether they are those of the last answer.
    fn crews_for(
        &self,
        context: EventContext,
        report: &Report,
        recorded: Option<&Decision>,
    ) -> Result<(Vec<(TaskId, Crew)>, bool), String> {
        let Some((task, at, names)) = context.starting(report)? else { return Ok((Vec::new(), false)) };
        let view = self.live.view(&self.day);
        let request = CrewRequest { task, at, names: &names };
        let told = request.as_told(view);
        if let Some(decision) = recorded {
            let handovers = decision.handovers(&self.day, false)?.into_iter();
            let crews = handovers.filter_map(|handover| Some((handover.task, handover.crew?)));
            return Ok((Vec::new(), decision.crews.is_some() && told.is_some_and(|told| crews.eq(told))));
        }
        let refuse = |reason| format!("`{}` cannot start: {reason}", self.day.catalog.id(task));
        match told {
            Some(crews) => Ok((crews, true)),
            None => Ok((request.crews(view).map_err(refuse)?, false)),
        }
    }

    fn set_facts(&mut self, facts: Vec<(TaskId, Fact)>, now: f64) {
        self.day.now = now;
        for (task, fact) in facts {
            self.day.facts[task] = fact;
            if let Some(staffing) = self.day.crews.get_mut(&task) {
                staffing.is_paused &= fact.status.is_running();
            }
            self.live.invalidate(&self.day, task);
        }
    }

    /// Makes a draft the state, and returns the order that it came with.
    fn take_draft(&mut self, draft: Draft, recorded: Option<&Decision>) -> Result<Order, String> {
        let Draft { mut day, order, fitting, documents } = draft;
        day.policy.deferred.clear();
        day.policy.leading.clear();
        let live = match recorded {
            None => {
                fit_order(&mut day, order.clone(), &fitting, (&self.day, &self.live), self.settings.repairs)?
            }
            Some(decision) => {
                if let Fitting::Lead { task, at, .. } = fitting {
                    day.start(task, at);
                }
                decision.apply(&mut day)?;
                let reordering =
                    decision.order.as_ref().ok_or("the record lacks the order that this event led to")?;
                let order = reordering.apply(&mut day, order.clone())?;
                LivePlan::new(&day, order)?
            }
        };
        if let Some(documents) = documents {
            let [old, new] = [&self.day, &day].map(|day| day.problem().timescale.ticks_per_unit as f64);
            self.history.rescale(new / old);
            (self.documents, self.estimate) = (documents, None);
        }
        (self.day, self.live) = (day, live);
        Ok(order)
    }

    /// Does again what was once decided. A draft has had all but its crews done already.
    fn follow(&mut self, decision: &Decision, was_drafted: bool, keeps_crews: bool) -> Result<(), String> {
        let has_crews = self.day.catalog.shop.has_crews();
        if !was_drafted {
            let deferred = self.day.policy.deferred.clone();
            decision.apply(&mut self.day)?;
            for &(task, _) in deferred.iter().chain(&self.day.policy.deferred) {
                self.live.invalidate(&self.day, task);
            }
            if let Some(reordering) = &decision.order {
                let order = reordering.apply(&mut self.day, self.live.order.clone())?;
                self.live = LivePlan::new(&self.day, order)?;
            }
            self.live.update_times(&self.day);
        }
        let handovers = match decision.crews {
            None if has_crews => handovers_until(self.live.view(&self.day), self.day.now, true),
            _ => decision.handovers(&self.day, false)?,
        };
        for handover in handovers {
            let clock = &self.live.graph.clocks[handover.task];
            self.day.hand_over(handover, clock);
        }
        if has_crews && !keeps_crews {
            self.live.update(&self.day);
        }
        Ok(())
    }

    /// Brings the forecast up to date, repairs the order if there is a `trigger`, and hands work over. Sets
    /// `old_order` to the order that is replaced first.
    fn decide(
        &mut self,
        trigger: Option<RepairTrigger>,
        was_drafted: bool,
        keeps_crews: bool,
        old_order: &mut Option<Order>,
        transition: &mut Transition,
    ) {
        let Self { day, live, settings, tables, .. } = self;
        let old_policy = day.policy.clone();
        if trigger.is_some() {
            day.policy.deferred.clear();
            old_policy.deferred.iter().for_each(|&(task, _)| live.invalidate(day, task));
            day.policy.leading.clear();
        }
        if keeps_crews {
            live.update_times(day);
        } else if !was_drafted || day.catalog.shop.has_crews() {
            live.update(day);
        }
        if take_freed_units(day, live) {
            transition.decision.note_outages(day);
            let order = Order { posts_stock: false, ..live.order.clone() };
            let new = LivePlan::new(day, order).expect("an outage changes no arc");
            old_order.get_or_insert(std::mem::replace(live, new).order);
        }
        if let Some(trigger) = trigger.filter(|_| settings.repairs) {
            transition.repair = repair(day, live, old_order, trigger, settings, tables);
        }
        transition.decision.note_policy(day, &old_policy);
        let handovers = live.forecast.staffed.as_mut().map(|staffed| std::mem::take(&mut staffed.handovers));
        if let Some(handovers) = handovers.filter(|handovers| !handovers.is_empty() && !keeps_crews) {
            self.hand_over(handovers, false, transition);
            self.live.update(&self.day);
        }
    }

    /// Later forecasts and repairs keep to these names where they can.
    pub(crate) fn name_people(&mut self) {
        let (day, forecast) = (&self.day, &self.live.forecast);
        let Some(staffed) = &forecast.staffed else { return };
        let notice = PARAMS.notice * day.catalog.shop.typical_duration;
        let until = day.now + notice.max(day.problem().timescale.ticks(self.settings.freeze));
        let is_soon = |&task: &TaskId| forecast.times[task].start <= until && !staffed.crews[task].is_empty();
        let soon = self.live.order.waiting(day).filter(is_soon);
        self.day.named = soon.map(|task| (task, staffed.crews[task].clone())).collect();
    }
}
