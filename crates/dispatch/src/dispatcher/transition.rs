//! One step of the state machine: an event changes the facts, and then a decision is made, or an old one followed.

use std::sync::Arc;

use elbowroom_execute::EPSILON;
use elbowroom_model::{Crew, TaskId, tuning};

use super::Dispatcher;
use super::decision::{Decision, Reordering};
use super::handling::SKEW_MINUTES;
use super::undo::cannot_undo;
use crate::answer::fields::Repair;
use crate::events::{
    Change, CrewRequest, Draft, Event, EventContext, Fitting, History, HistoryEntry, Inverse, Leeway, Names,
    Recorded, Remarks, Report, check_all_can_end, fit_order, handovers_until, may_change_hands,
    open_unstaffed, take_freed_units,
};
use crate::forecast::LivePlan;
use crate::refusal::{Code, Refusal};
use crate::rollout::{RepairTrigger, repair};
use crate::state::{DayState, Fact, Handover, Order, Rescaling};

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
    pub remarks: Remarks,
    /// The state that the crews know of, if an earlier one has been restored.
    pub told: Option<DayState>,
}

impl Transition {
    /// Adds a later step of the same event, but for its decision.
    pub fn extend(&mut self, step: Self) {
        self.repair = step.repair.or(self.repair.take());
        self.is_news |= step.is_news;
        self.handed.extend(step.handed);
        self.remarks.notes.extend(step.remarks.notes);
        self.remarks.affected.extend(step.remarks.affected);
        self.remarks.dropped.extend(step.remarks.dropped);
        self.remarks.visits.extend(step.remarks.visits);
        self.remarks.left_out.extend(step.remarks.left_out);
        self.remarks.taken_up.extend(step.remarks.taken_up);
    }
}

/// How an event is applied.
#[derive(Clone, Copy)]
pub(super) struct Mode<'a> {
    /// In a replay, what was decided.
    pub recorded: Option<&'a Decision>,
    /// False for a step that only prepares another.
    pub decides: bool,
    pub leeway: Leeway,
    /// For the answer and the record.
    pub note: Option<&'a str>,
    /// False for a step that dispatch takes of its own accord. No `undo` means that.
    pub is_reported: bool,
}

impl<'a> Mode<'a> {
    pub const FRESH: Self =
        Self { recorded: None, decides: true, leeway: Leeway::NONE, note: None, is_reported: true };
    pub const QUIET: Self = Self { decides: false, ..Self::FRESH };

    pub fn replay(decision: &'a Decision) -> Self {
        Self { recorded: Some(decision), ..Self::FRESH }
    }
}

impl Dispatcher {
    pub(super) fn context<'a>(&'a self, event: &Event, mode: Mode<'a>) -> Result<EventContext<'a>, Refusal> {
        let Self { day, live, documents, history, traces, ledger, .. } = self;
        let at = self.time("at", &event.at)?;
        let now = if self.events == 0 && day.problem().spec.now.is_none() && history.0.is_empty() {
            at
        } else {
            at.max(day.now)
        };
        let skew = if event.wall.is_some() { day.problem().timescale.ticks(SKEW_MINUTES) } else { 0.0 };
        let recorded = mode.recorded.map(|decision| Recorded {
            changes_order: decision.order.is_some(),
            assumed_start: decision.assumed_start,
            plan_change: decision.plan.as_ref(),
            splits_outage: decision.splits_outage,
        });
        let (serial, repairs, leeway) = (self.events, self.settings.repairs, mode.leeway);
        Ok(EventContext {
            serial,
            repairs,
            documents,
            history,
            traces,
            ledger,
            day,
            live,
            at,
            now,
            skew,
            leeway,
            recorded,
        })
    }

    /// Makes the handovers that fell before an event, and then applies it. If it is refused, those are taken back.
    pub(super) fn apply(&mut self, event: &Event, mode: Mode) -> Result<Transition, Refusal> {
        let (day, view, recorded) = (&self.day, self.live.view(&self.day), mode.recorded);
        let now = self.context(event, mode)?.now;
        let earlier = match recorded.filter(|decision| decision.crews.is_some()) {
            Some(decision) => decision.handovers(day, true)?,
            // The client did not tick at `next`.
            None if may_change_hands(view, now) => handovers_until(view, now - EPSILON, recorded.is_some()),
            None => Vec::new(),
        };
        let saved =
            |&Handover { task, .. }: &Handover| (task, day.facts[task], day.crews.get(&task).cloned());
        let saved: Vec<_> = earlier.iter().map(saved).collect();
        let (mut transition, hours) = (Transition::default(), self.day.hours.clone());
        self.hand_over(earlier, true, &mut transition);
        self.day.count_hours(now);
        let outcome = self.apply_now(event, mode, &mut transition);
        for (task, fact, staffing) in saved.into_iter().filter(|_| outcome.is_err()) {
            self.day.facts[task] = fact;
            self.day.crews.remove(&task);
            self.day.crews.extend(staffing.map(|staffing| (task, staffing)));
        }
        if outcome.is_err() {
            self.day.hours = hours;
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

    fn apply_now(&mut self, event: &Event, mode: Mode, transition: &mut Transition) -> Result<(), Refusal> {
        let (context, report, recorded) = (self.context(event, mode)?, &event.report, mode.recorded);
        let undone = match report {
            Report::Undo(undo) => Some(self.history.0[context.to_undo(undo)?].clone()),
            _ => None,
        };
        let (change, inverse) = match undone.as_ref().filter(|entry| entry.inverse.replans) {
            Some(entry) => (self.before_plan(context, event, entry.serial)?, None),
            None => context.prepare(event)?,
        };
        // A log of version 0.1.0 must meet the problem as that version built it.
        if let (Change::Draft(draft), Report::AddJob { .. } | Report::AddTask { .. }) = (&change, report)
            && recorded.is_some_and(|decision| decision.overlooks_a_hold(&draft.day, &draft.order))
        {
            self.documents.keep_first_release_rules();
            return self.apply_now(event, mode, transition);
        }
        let (crews, is_as_told) = self.crews_for(context, report, recorded)?;
        let (now, times) =
            (context.now, [context.at, self.day.now, context.happened(report.happened().unwrap_or(&None))?]);
        transition.is_news = self.is_news(&change, report, now);
        let is_pressing = transition.is_news && !self.is_far_off(&change, now);
        let is_plain_start =
            matches!(change, Change::Start { task, .. } if !self.live.has_urgent_follower(&self.day, task));
        let keeps_crews = is_as_told && now == self.day.now && is_plain_start;
        let (is_drafted, old_catalog) = (matches!(change, Change::Draft(_)), self.day.catalog.clone());
        let mut old_order = self.change(change, event, now, mode, transition)?;
        let rescaling = Rescaling::between(&old_catalog.problem.timescale, &self.problem().timescale);
        let [at, was_now, happened] = times.map(|time| rescaling.moment(time));
        self.assign_crews(crews, is_as_told, now, transition);
        match recorded {
            Some(recorded) => self.follow(recorded, is_drafted, keeps_crews)?,
            None if mode.decides => {
                let is_disruption = is_drafted && !matches!(report, Report::Started { .. });
                let trigger = is_pressing.then_some(RepairTrigger { event: self.events, is_disruption });
                self.decide(trigger, is_drafted, keeps_crews, &mut old_order, transition);
            }
            None => self.live.update(&self.day),
        }
        self.name_people();
        self.complete(transition, report, old_order, mode.note);
        if !Arc::ptr_eq(&old_catalog, &self.day.catalog) && !self.traces.is_empty() {
            self.traces.follow(self.live.view(&self.day));
        }
        self.trace(report, happened, recorded.unwrap_or(&transition.decision));
        self.remember(event, inverse.filter(|_| mode.is_reported), undone.as_deref(), [at, was_now]);
        Ok(())
    }

    /// Takes back a `replan` or a `merge` that other events have followed.
    fn before_plan(&self, context: EventContext, event: &Event, serial: u64) -> Result<Change, Refusal> {
        if self.history.0.iter().any(|entry| entry.serial > serial && entry.inverse.replans) {
            return Err(cannot_undo("another plan has come since; undo that first".to_owned()));
        }
        let earlier = self.journal.state_before(serial).map_err(cannot_undo)?;
        let draft = context.replan_back(earlier.context(event, Mode::FRESH)?, serial);
        Ok(Change::Draft(draft.map_err(|refusal| cannot_undo(refusal.text))?))
    }

    /// Changes the facts. For a draft, returns the order that it came with.
    fn change(
        &mut self,
        change: Change,
        event: &Event,
        now: f64,
        mode: Mode,
        transition: &mut Transition,
    ) -> Result<Option<Order>, Refusal> {
        match change {
            Change::Facts(facts) => self.set_facts(facts, now),
            Change::Start { task, at } => {
                self.day.now = now;
                for begun in self.day.start(task, at) {
                    self.live.invalidate(&self.day, begun);
                }
            }
            Change::Draft(mut draft) => {
                let live = self.fitted(&mut draft, &event.report, mode.recorded)?;
                return Ok(Some(self.take_draft(*draft, live, transition)));
            }
        }
        Ok(None)
    }

    /// Updates the history. `at` is the event's own time, and `was_now` the present that it found.
    fn remember(
        &mut self,
        event: &Event,
        inverse: Option<Inverse>,
        undone: Option<&HistoryEntry>,
        [at, was_now]: [f64; 2],
    ) {
        if event.plan_file().is_some() {
            // Its problem may state what was reported before.
            self.history = History::default();
        }
        if self.day.now < was_now && event.report.rewinds() {
            self.history.rewind(self.day.now);
        }
        if let Some(HistoryEntry { serial, inverse, .. }) = undone {
            self.history.remove(*serial);
            self.untrace(&inverse.statuses.iter().map(|(id, _)| id.clone()).collect::<Vec<_>>());
        }
        if let Some(inverse) = inverse {
            let (serial, id, clock) =
                (self.events, event.id.clone(), [was_now.min(self.day.now), self.day.now]);
            self.history.push(HistoryEntry { serial, id, at, clock, inverse });
        }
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
    fn complete(
        &self,
        transition: &mut Transition,
        report: &Report,
        old_order: Option<Order>,
        note: Option<&str>,
    ) {
        let Transition { decision, remarks, .. } = transition;
        remarks.notes.extend(note.map(str::to_owned));
        if report.happened().is_some() {
            decision.notes.clone_from(&remarks.notes);
        }
        if let Report::Finished { task, .. } = report {
            let assumed = self.day.catalog.find(task).filter(|&task| self.day.facts[task].is_start_assumed);
            decision.assumed_start =
                assumed.and_then(|task| self.day.status(task).start()).map(|start| self.number(start));
        }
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
            (Change::Facts(_), Report::Tick { .. }) => {
                self.events == 0 || self.next().is_some_and(|next| next <= now + EPSILON)
            }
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
    ) -> Result<(Vec<(TaskId, Crew)>, bool), Refusal> {
        let view = self.live.view(&self.day);
        if let Report::Finished { task, by, .. } = report
            && let task = context.task(task)?
            && recorded.is_none()
            && !self.day.has_started(task)
        {
            let names = Names { by: by.clone(), ..Names::default() };
            return CrewRequest { task, at: context.now, names: &names }
                .as_reported(view)
                .map(|crews| (crews, false));
        }
        let Some((task, at, names)) = context.starting(report)? else { return Ok((Vec::new(), false)) };
        let request = CrewRequest { task, at, names: &names };
        let told = request.as_told(view);
        if let Some(decision) = recorded {
            let handovers = decision.handovers(&self.day, false)?.into_iter();
            let crews = handovers.filter_map(|handover| Some((handover.task, handover.crew?)));
            return Ok((Vec::new(), decision.crews.is_some() && told.is_some_and(|told| crews.eq(told))));
        }
        if self.day.status(task).is_done() {
            return Ok((request.as_reported(view)?, false));
        }
        if let Some(crews) = told {
            return Ok((crews, true));
        }
        request.check_names(view).map_err(|text| Code::UnknownName.because(text))?;
        let crews = request.crews(view).or_else(|reason| {
            let refusal =
                Code::NotReady.because(format!("`{}` cannot start: {reason}", self.day.catalog.id(task)));
            request
                .crews_of_near_shift(view, context.leeway.margin)
                .filter(|_| names.is_empty())
                .ok_or(refusal)
        });
        Ok((crews?, false))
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

    /// Fits a draft's order to its facts, or gives it the order that is recorded.
    fn fitted(
        &self,
        draft: &mut Draft,
        report: &Report,
        recorded: Option<&Decision>,
    ) -> Result<LivePlan, Refusal> {
        let Draft { day, order, fitting, .. } = draft;
        day.policy.deferred.clear();
        day.policy.leading.clear();
        let Some(decision) = recorded else {
            let (before, is_new_plan) = ((&self.day, &self.live), draft.plan_change.is_some());
            let code = match (&fitting, report) {
                (Fitting::Lead { .. } | Fitting::Open { .. }, _) => Code::NotReady,
                (_, Report::Undo(_)) => Code::CannotUndo,
                _ => Code::Impossible,
            };
            let live = fit_order(day, order.clone(), fitting, before, self.settings.repairs || is_new_plan);
            let live = live.map_err(|text| code.because(text))?;
            let may_add_work = draft.documents.is_some() || matches!(fitting, Fitting::Insert);
            if may_add_work && !is_new_plan && !matches!(report, Report::Undo(_)) {
                check_all_can_end(before, day, &live)?;
            }
            return Ok(live);
        };
        match fitting {
            Fitting::Lead { task, at, .. } => drop(day.start(*task, *at)),
            Fitting::Open { groups, start, .. } => open_unstaffed(day, groups, *start),
            _ => {}
        }
        decision.apply(day)?;
        let missing = || "the record lacks the order that this event led to".to_owned();
        let order = decision.order.as_ref().ok_or_else(missing)?.apply(day, order.clone())?;
        Ok(LivePlan::new(day, order)?)
    }

    /// Makes a draft the state, and returns the order that it came with.
    fn take_draft(&mut self, draft: Draft, live: LivePlan, transition: &mut Transition) -> Order {
        let Draft { day, order, documents, traces, ledger, plan_change, splits_outage, remarks, .. } = draft;
        transition.decision.splits_outage = splits_outage;
        let rescaling = Rescaling::between(&self.problem().timescale, &day.problem().timescale);
        let had = self.live.forecast.active.iter().filter(|&&task| self.day.status(task).is_running());
        transition
            .handed
            .extend(had.map(|&task| (self.day.catalog.id(task).to_owned(), self.people_at_work(task))));
        if documents.is_some() || day.now < self.day.now {
            self.estimate = None;
        }
        (self.day, self.live, transition.remarks) = (day, live, remarks);
        transition.decision.plan = plan_change;
        if let Some(documents) = documents {
            self.documents = documents;
        }
        if let Some(traces) = traces {
            self.traces = traces;
        }
        if let Some(ledger) = ledger {
            self.ledger = ledger;
        }
        self.history.rescale(rescaling);
        self.traces.shift(self.number(rescaling.origin));
        order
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
        if let Some(trigger) = trigger.filter(|_| settings.repairs && !live.is_best_left_alone(day)) {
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
