//! Takes finished jobs out of the problem, for the record.
//!
//! Invariant: nothing that is left waits for a job that goes, or depends on what it took or left behind.

use std::sync::Arc;

use elbowroom_execute::EPSILON;
use elbowroom_model::spec::{BARE_JOB, Count, Map, Stock};
use elbowroom_model::{Anchor, IdVec, JobId, Spec, TaskId, spec};
use rustc_hash::FxHashSet;

use super::context::{Draft, EventContext, Remarks};
use super::incoming::EARLIER;
use crate::document::{Document, delivery_id, forget_periods, member_ids, rewrite_links};
use crate::record::{Recorder, Visit};

impl EventContext<'_> {
    pub(super) fn retire(self, document: &mut Document, remarks: &mut Remarks) -> Result<Vec<Visit>, String> {
        let (problem, spec) = (self.day.problem(), document.edit());
        let is_finished =
            problem.jobs.map(|job| job.tasks.iter().all(|&task| self.day.status(task).is_over()));
        let mut goes = self.free_to_go(&is_finished);
        self.settle_goods(spec, &mut goes);
        for job in problem.jobs.ids().filter(|&job| is_finished[job] && !goes[job]) {
            let id = &problem.jobs[job].id;
            remarks.notes.push(format!(
                "`{id}` has finished, but still bears on other work, and stays until the next merge"
            ));
        }
        let going: Vec<_> = problem.jobs.ids().filter(|&job| goes[job]).collect();
        let ids = going.iter().map(|&job| &problem.jobs[job].id);
        let gone: FxHashSet<_> =
            ids.clone().flat_map(|id| member_ids(spec, id)).chain(ids.cloned()).collect();
        rewrite_links(spec, &|_, from, link| (!gone.contains(from)).then_some(link));
        spec.jobs.retain(|id, _| !gone.contains(id));
        if gone.contains(BARE_JOB) {
            spec.tasks.clear();
        }
        let used: FxHashSet<_> = spec.jobs.values().filter_map(|job| job.routine.as_ref()).collect();
        spec.routines.retain(|name, _| !name.ends_with(EARLIER) || used.contains(name));
        let kept = problem.work().filter(|&task| problem.tasks[task].job.is_some_and(|job| !goes[job]));
        let first =
            kept.map(|task| self.day.status(task).start().unwrap_or(self.now)).fold(self.now, f64::min);
        // A report may come a day late.
        forget_periods(spec, &problem.timescale, first - problem.timescale.ticks(1440.0));
        let recorder = Recorder::new(self.live.view(self.day), self.traces);
        Ok(going.into_iter().map(|job| recorder.visit(job)).collect())
    }

    /// The finished jobs that hold nothing, and whose lags, pairings and changeovers bind no other.
    fn free_to_go(self, is_finished: &IdVec<JobId, bool>) -> IdVec<JobId, bool> {
        let (problem, forecast, mut goes) = (self.day.problem(), &self.live.forecast, is_finished.clone());
        let mut keep = |task: TaskId| problem.tasks[task].job.into_iter().for_each(|job| goes[job] = false);
        let changeovers = problem.pools.iter().filter_map(|pool| pool.setup.as_deref());
        let changeovers = changeovers.chain(problem.zones.iter().map(|zone| &zone.change));
        let longest = changeovers.flat_map(|change| change.times.values().chain([&change.default])).max();
        for (id, task) in problem.tasks.entries() {
            let leaves_changeover =
                self.day.has_started(id) && (task.kind.is_some() || !task.states.is_empty());
            let changeover = longest.filter(|_| leaves_changeover).map_or(0.0, |&time| time as f64);
            let is_past = forecast.times[id].end + changeover <= self.now + EPSILON;
            // A job that was cancelled whole has not come, but may go as long as it orders no others.
            let has_begun = task
                .job
                .is_some_and(|job| problem.jobs[job].tasks.iter().any(|&own| self.day.has_started(own)));
            if task.job.is_some_and(|job| is_finished[job])
                && has_begun
                && !(is_past && forecast.is_known(self.day, id, Anchor::End))
            {
                keep(id);
            }
        }
        let is_left = |task: TaskId| {
            problem.tasks[task].job.is_some_and(|job| !is_finished[job]) && !self.day.status(task).is_done()
        };
        for link in &problem.links {
            let allowed =
                link.real_forward(&problem.calendars, forecast.times[link.from].at(link.from_anchor));
            let is_met =
                link.waits && allowed <= self.now && forecast.is_known(self.day, link.from, link.from_anchor);
            if is_left(link.to) && !is_met {
                keep(link.from);
            }
            if is_left(link.from) {
                keep(link.to);
            }
        }
        for pairing in problem.pairings.iter().filter(|pairing| pairing.tasks.into_iter().any(is_left)) {
            pairing.tasks.into_iter().for_each(&mut keep);
        }
        goes
    }

    /// Books what the jobs that go have used, and the deliveries that have come, to the stocks and budgets. Jobs that
    /// took parts which a job that stays has made stay too.
    fn settle_goods(self, spec: &mut Spec, goes: &mut IdVec<JobId, bool>) {
        let (problem, scale) = (self.day.problem(), &self.day.problem().timescale);
        let used = |spec: &Spec, job: JobId, name: &str, kind: Amounts| -> i64 {
            let done = problem.jobs[job].tasks.iter().filter(|&&task| self.day.has_started(task));
            done.map(|&task| self.amount(spec, task, name, kind)).sum()
        };
        let has_come = |delivery: &spec::Delivery| {
            delivery.at.as_ref().is_some_and(|at| scale.moment(at).is_ok_and(|at| at < self.now))
        };
        let level = |spec: &Spec, name: &str, goes: &IdVec<JobId, bool>| {
            let details = spec.stock[name].details();
            let delivered = details
                .deliveries
                .iter()
                .filter(|delivery| has_come(delivery))
                .filter_map(|delivery| delivery.amount);
            let made = goes
                .ids()
                .filter(|&job| goes[job])
                .map(|job| used(spec, job, name, Amounts::Adds) - used(spec, job, name, Amounts::Takes));
            delivered.chain([details.initial]).map(|amount| i64::from(amount.0)).chain(made).sum::<i64>()
        };
        let names: Vec<_> = spec.stock.keys().cloned().collect();
        while let Some(name) = names.iter().find(|name| level(spec, name, goes) < 0) {
            problem.jobs.ids().for_each(|job| goes[job] &= used(spec, job, name, Amounts::Takes) == 0);
        }
        for name in &names {
            let mut details = spec.stock[name].details();
            details.initial = Count(level(spec, name, goes) as u32);
            for (position, delivery) in details.deliveries.iter_mut().enumerate() {
                delivery.name = Some(delivery_id(name, position, delivery));
            }
            details.deliveries.retain(|delivery| !has_come(delivery));
            spec.stock[name] = Stock::Detailed(details);
        }
        for name in spec.budgets.keys().cloned().collect::<Vec<_>>() {
            let spent: i64 =
                goes.ids().filter(|&job| goes[job]).map(|job| used(spec, job, &name, Amounts::Spends)).sum();
            spec.budgets[&name].0 = spec.budgets[&name].0.saturating_sub(spent as u32);
        }
    }

    /// As the document states it, since the problem has none for work that had begun before it.
    fn amount(self, spec: &Spec, task: TaskId, name: &str, kind: Amounts) -> i64 {
        let (id, number) =
            (self.id(task), self.live.order.bookings[task].mode_number(self.day.problem(), task));
        let mode = spec.stated(id, |task| &task.modes).and_then(|modes| modes.get(number - 1));
        let lists: [Option<&Map<Count>>; 2] = match kind {
            Amounts::Takes => {
                [mode.and_then(|mode| mode.takes.as_ref()), spec.stated(id, |task| &task.takes)]
            }
            Amounts::Adds => [mode.and_then(|mode| mode.adds.as_ref()), spec.stated(id, |task| &task.adds)],
            Amounts::Spends => {
                [mode.and_then(|mode| mode.spends.as_ref()), spec.stated(id, |task| &task.spends)]
            }
        };
        lists.into_iter().flatten().find_map(|amounts| amounts.get(name)).map_or(0, |amount| amount.0.into())
    }

    /// Notes the merge and its visits. The waits of work that stays are kept, as what caused them may go.
    pub(super) fn move_to_record(self, draft: &mut Draft, record: &[Visit]) {
        let mut ledger = self.ledger.as_ref().clone();
        ledger.note_merge(self.serial, record, self.day.problem());
        let recorder = Recorder::new(self.live.view(self.day), self.traces);
        (draft.traces, draft.ledger) = (Some(recorder.traces_with_waits()), Some(Arc::new(ledger)));
        let Draft { day, .. } = draft;
        day.outages.list.retain(|outage| outage.until > day.now);
        day.outages.reindex();
    }
}

#[derive(Clone, Copy)]
enum Amounts {
    Takes,
    Adds,
    Spends,
}
