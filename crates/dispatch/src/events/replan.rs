//! `replan` and `merge`: a new plan, and perhaps a new problem, take over from the present state.
//!
//! The plan gives only an order. Facts, outages, holds and pins are the day's own, and amendments that the plan did
//! not know of are made again. So a plan may be older than the state that it is laid over.

use std::sync::Arc;

use elbowroom_execute::EPSILON;
use elbowroom_model::{ByTask, Spec, TaskId};
use serde::{Deserialize, Serialize};

use super::amendments::unsound;
use super::carry::Carry;
use super::context::{Change, Draft, EventContext, Fitting, Prepared, Remarks};
use super::event::{Event, NewPlan};
use super::feasibility::choose_modes;
use super::history::Inverse;
use super::report::Report;
use crate::document::{Amendment, Document, Documents, without_saved_day};
use crate::record::Visit;
use crate::refusal::{Code, Refusal};
use crate::state::{Catalog, DayState, NamedPlan, Order, Start};

/// Of the amendments that a new problem lacks, only so many of the last are told, as each takes a copy of it to find.
const MOST_LOST_TOLD: usize = 100;

/// What a replay of `replan` or `merge` needs. Stored in logs and databases: fields may be added, with defaults, but
/// never changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PlanChange {
    /// The new problem, unless it stays or is that of the event's own `plan`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub document: Option<Document>,
    /// The plan that was made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<NamedPlan>,
    /// The jobs that went to the record.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub record: Vec<Visit>,
}

/// The day and its order as they once were.
type Earlier<'a> = (&'a DayState, &'a Order);

impl EventContext<'_> {
    pub(super) fn replan(self, event: &Event) -> Prepared {
        let mut remarks = Remarks::default();
        let change = match self.recorded {
            Some(recorded) => recorded.plan_change.cloned().unwrap_or_default(),
            None => Arc::new(self.with_variant(self.plan_change(event, &mut remarks)?, event)?),
        };
        let mut draft = match (event.plan.as_deref(), &change.plan) {
            (Some(NewPlan::Given(start)), _) => self.with_given_plan(start, change.document.as_ref())?,
            (_, Some(plan)) => self.with_plan(&event.report, change.document.as_ref(), plan)?,
            _ => return Err(Code::NoPlan.because("no plan has been made for it")),
        };
        if let Report::Merge { .. } = event.report {
            self.move_to_record(&mut draft, &change.record);
        }
        remarks.dropped = self.dropped(&draft.day, &change.record);
        (draft.plan_change, draft.remarks) = (Some(change), remarks);
        draft.tell_of_choices(self.day);
        Ok((Change::Draft(draft), Some(Inverse { replans: true, ..Inverse::default() })))
    }

    /// Goes back to the problem and the order of an earlier state, with all that has been reported from `serial` on.
    pub fn replan_back(self, earlier: EventContext, serial: u64) -> Result<Box<Draft>, Refusal> {
        let mut documents = earlier.documents.clone();
        let relied_on = |cause| format!("later changes rely on it, so undo those first; without it: {cause}");
        for (own, amendment) in self.documents.since(serial) {
            documents.push(*own, amendment.clone()).map_err(relied_on)?;
        }
        let catalog = documents.current().and_then(Document::build).map_err(relied_on)?;
        let is_lost = |&task: &TaskId| self.day.has_started(task) && catalog.find(self.id(task)).is_none();
        if let Some(task) = self.day.problem().work().find(is_lost) {
            return Err(format!("`{}` came with it, and has started", self.id(task)).into());
        }
        let plan = NamedPlan::of(earlier.day, &earlier.live.order);
        let mut draft = self.laid_over(catalog, &plan, false, Some((earlier.day, &earlier.live.order)))?;
        let mut traces = self.traces.clone();
        traces.add_missing(earlier.traces);
        (draft.documents, draft.traces, draft.ledger) =
            (Some(documents), Some(traces), Some(earlier.ledger.clone()));
        draft.remarks.dropped = self.dropped(&draft.day, &[]);
        Ok(draft)
    }

    /// The day for which the event's plan is to be made. Its order is empty.
    pub fn to_plan(self, event: &Event) -> Result<Box<Draft>, Refusal> {
        let change = self.plan_change(event, &mut Remarks::default())?;
        self.with_plan(&event.report, change.document.as_ref(), &NamedPlan::default())
    }

    fn plan_change(self, event: &Event, remarks: &mut Remarks) -> Result<PlanChange, Refusal> {
        let (plan, known) = match event.plan.as_deref() {
            Some(NewPlan::Made { plan, events, .. }) => (Some(plan.clone()), *events),
            _ => (None, self.serial),
        };
        let saved_at = |spec: &Spec| spec.dispatch.as_ref().map(|saved| saved.events);
        let (mut document, record, known) = match (&event.report, event.plan.as_deref()) {
            (Report::Replan { plan: Some(_), problem: Some(_), .. }, _) => {
                return Err(Code::InvalidEvent.because("give either `plan` or `problem`"));
            }
            (_, Some(NewPlan::Given(Start { problem, is_deadline_picked, .. }))) => {
                self.check_no_job_returns(problem)?;
                let Some(known) = saved_at(&problem.spec) else {
                    self.note_lost_amendments(&problem.spec, self.serial, remarks);
                    return Ok(PlanChange::default());
                };
                remarks
                    .notes
                    .extend(problem.spec.dispatch.iter().flat_map(|saved| saved.relaxed.iter().cloned()));
                (
                    Document::new(Arc::new(without_saved_day(&problem.spec)), *is_deadline_picked),
                    Vec::new(),
                    known,
                )
            }
            (Report::Replan { problem: Some(problem), .. }, _) => {
                let document = self.replaced_by(problem, remarks)?;
                if problem.dispatch.is_none() {
                    self.note_lost_amendments(&document.spec, known, remarks);
                }
                (document, Vec::new(), saved_at(problem).map_or(known, |saved| saved.min(known)))
            }
            (Report::Merge { problem, .. }, _) => {
                let (document, record) = self.merged_with(problem, remarks)?;
                (document, record, known)
            }
            _ => return Ok(PlanChange { plan, ..PlanChange::default() }),
        };
        // A merge has every amendment already, but its problem may have replaced what one said of people.
        let is_merge = matches!(event.report, Report::Merge { .. });
        let later = self.documents.since(known).map(|(_, amendment)| &**amendment);
        let later: Vec<_> = later.filter(|amendment| !is_merge || amendment.is_of_supply()).collect();
        amend_as_far_as_possible(&mut document, &later, remarks);
        Ok(PlanChange { document: Some(document), plan, record })
    }

    /// Gives the problem the answers of the variant that was planned, but for work that has started meanwhile.
    fn with_variant(self, mut change: PlanChange, event: &Event) -> Result<PlanChange, Refusal> {
        let Some(NewPlan::Made { variant: Some(variant), .. }) = event.plan.as_deref() else {
            return Ok(change);
        };
        let mut document = change.document.map_or_else(|| self.documents.current(), Ok).map_err(unsound)?;
        let own = &self.day.problem().variations;
        let has_begun = |id: &str| {
            own.iter()
                .filter(|own| own.id == id)
                .flat_map(|own| &own.tasks)
                .any(|&task| self.day.has_started(task))
        };
        variant.write_answers(document.edit(), |variation| !has_begun(&variation.id));
        change.document = Some(document);
        Ok(change)
    }

    /// Tells of the changes before this serial that a problem from elsewhere does not have.
    fn note_lost_amendments(self, spec: &Arc<Spec>, serial: u64, remarks: &mut Remarks) {
        let earlier =
            self.documents.since(0).filter(|(own, amendment)| *own < serial && !amendment.is_addition());
        let earlier: Vec<_> = earlier.map(|(_, amendment)| amendment).collect();
        for amendment in &earlier[earlier.len().saturating_sub(MOST_LOST_TOLD)..] {
            let (mut document, note) = (
                Document::new(spec.clone(), false),
                format!("{} is not in the new problem", amendment.describe()),
            );
            if amendment.apply(&mut document).is_ok()
                && document.resolved().is_ok_and(|amended| amended != **spec)
                && !remarks.notes.contains(&note)
            {
                remarks.notes.push(note);
            }
        }
    }

    fn with_given_plan(self, start: &Start, document: Option<&Document>) -> Result<Box<Draft>, Refusal> {
        let (day, order) = start.begin()?;
        let plan = NamedPlan::of(&day, &order);
        let (catalog, document) = match document {
            Some(document) => (document.clone().build().map_err(unsound)?, document.clone()),
            None => (day.catalog, Document::new(start.problem.spec.clone(), start.is_deadline_picked)),
        };
        let mut draft = self.laid_over(catalog, &plan, true, None)?;
        draft.documents = Some(Documents::new(document));
        Ok(draft)
    }

    fn with_plan(
        self,
        report: &Report,
        document: Option<&Document>,
        plan: &NamedPlan,
    ) -> Result<Box<Draft>, Refusal> {
        let Some(document) = document else {
            return self.laid_over(self.day.catalog.clone(), plan, false, None);
        };
        let catalog = document.clone().build().map_err(unsound)?;
        let mut draft =
            self.laid_over(catalog, plan, matches!(report, Report::Replan { problem: Some(_), .. }), None)?;
        draft.documents = Some(Documents::new(document.clone()));
        Ok(draft)
    }

    /// The present facts, in a problem and with a plan for it. With `is_restated` that problem may state progress.
    /// `earlier` has the facts of the tasks that the present lacks.
    fn laid_over(
        self,
        catalog: Arc<Catalog>,
        plan: &NamedPlan,
        is_restated: bool,
        earlier: Option<Earlier>,
    ) -> Result<Box<Draft>, Refusal> {
        if catalog.problem.timescale.has_dates() != self.day.problem().timescale.has_dates() {
            return Err(unsound("one of the two plans has dates, and the other has none".into()));
        }
        let (mut day, present) = (DayState::new(catalog.clone()), self.draft(Fitting::Keep));
        let order = plan.lay_over(&mut day);
        let mut draft = Draft::new(day, order, Fitting::Keep);
        for (from, order) in earlier.into_iter().chain([(&present.day, &present.order)]) {
            let mut carry = Carry::new(from, &catalog);
            // Only version 0.1.0 stored a `replan` without a `PlanChange`.
            carry.keeps_numbers = is_restated && self.recorded.is_some_and(|own| own.plan_change.is_none());
            carry.facts(&mut draft.day, is_restated, self.repairs);
            keep_real_units(&mut draft, from, order, &carry)?;
            carry.crews(&mut draft);
        }
        let day = &draft.day;
        if day.facts.iter().any(|fact| fact.status.start().is_some_and(|start| start > day.now + EPSILON)) {
            return Err("the new plan has work under way at a time that is still to come; send it then"
                .to_owned()
                .into());
        }
        let mut is_unplanned = day.facts.ids().map(|task| day.is_listed(task)).collect::<ByTask<_>>();
        draft.order.list.iter().for_each(|&task| is_unplanned[task] = false);
        // The search itself chooses the modes of a problem that has yet to be planned.
        if *plan != NamedPlan::default() {
            choose_modes(
                &mut draft,
                &is_unplanned.ids().filter(|&task| is_unplanned[task]).collect::<Vec<_>>(),
            )?;
            draft.settle()?;
        } else {
            draft.open_begun_groups()?;
        }
        Ok(draft)
    }

    /// The tasks and people that a new problem lacks, and that have not gone to the record.
    fn dropped(self, day: &DayState, record: &[Visit]) -> Vec<String> {
        let (old, mut dropped) = (self.day.problem(), Vec::new());
        for job in old.jobs.iter().filter(|job| record.iter().all(|visit| visit.job != job.id)) {
            let is_lost = |&&task: &&TaskId| day.catalog.counterpart(&old.tasks[task]).is_none();
            dropped.extend(job.tasks.iter().filter(is_lost).map(|&task| self.id(task).to_owned()));
        }
        let people = old.people.iter().map(|person| &person.name);
        dropped.extend(people.filter(|name| day.catalog.person(name).is_none()).cloned());
        dropped
    }
}

/// Makes those of the amendments that leave the problem sound, and tells of the others.
fn amend_as_far_as_possible(document: &mut Document, amendments: &[&Amendment], remarks: &mut Remarks) {
    if amendments.is_empty() {
        return;
    }
    let mut amended = document.clone();
    let applied = amendments.iter().try_for_each(|amendment| amendment.apply(&mut amended));
    match (applied.and_then(|()| amended.clone().build()), amendments) {
        (Ok(_), _) => *document = amended,
        (Err(cause), [one]) => {
            remarks.notes.push(format!("{} does not fit the new problem: {cause}", one.describe()))
        }
        (Err(_), _) => {
            let (first, rest) = amendments.split_at(amendments.len() / 2);
            amend_as_far_as_possible(document, first, remarks);
            amend_as_far_as_possible(document, rest, remarks);
        }
    }
}

/// Work that has begun has the units that it really took, whatever the plan says.
fn keep_real_units(draft: &mut Draft, from: &DayState, order: &Order, carry: &Carry) -> Result<(), Refusal> {
    let (catalog, old) = (draft.day.catalog.clone(), from.problem());
    let real = carry.bookings(&order.bookings, &catalog.problem);
    for (task, fact) in from.facts.entries().filter(|(_, fact)| fact.status.start().is_some()) {
        let (id, is_active) = (from.catalog.id(task), fact.status.is_active());
        let Some(new) = catalog.counterpart(&old.tasks[task]) else {
            if is_active {
                return Err(
                    Code::WrongStatus.because(format!("the new plan lacks `{id}`, which is under way"))
                );
            }
            continue;
        };
        let is_alike = real[new].is_complete(&catalog.problem, new)
            && real[new].units.len() == order.bookings[task].units.len();
        if is_active && draft.day.status(new).is_active() && !is_alike {
            return Err(format!("`{id}` is under way with other units than the new plan allows it").into());
        }
        draft.order.bookings[new] = real[new].clone();
    }
    Ok(())
}
