//! The setups and changes of state that are still due after finished work.
//!
//! The last finished task on a unit with setups, or in a zone, keeps its claim on it at its past times, so every
//! method sees the changeover as it sees any other. Where no claim can say it, because the unit is unknown or the
//! task has no length, the waiting tasks are released only once the changeover is over, and
//! `Problem::changeover_arcs` has the arcs that say the same.

use super::Builder;
use crate::{Changeover, IdVec, KindId, Need, PoolId, Precedence, Source, Task, TaskId, Time, Units, ZoneId};

/// What a task or hold had in use before it ended.
#[derive(Default)]
pub(super) struct PastUse {
    /// `None` for a hold.
    pub task: Option<TaskId>,
    pub started: Time,
    pub ended: Time,
    pub kind: Option<KindId>,
    pub states: Vec<(ZoneId, KindId)>,
    pub needs: Vec<Need>,
}

/// A changeover from `kind` that began when `task` ended.
#[derive(Clone, Copy)]
struct Pending {
    task: TaskId,
    kind: KindId,
    ended: Time,
    /// The task that lacks the `using` that would say whether it concerns this unit.
    unplaced: Option<TaskId>,
}

/// What work that is under way does to a unit.
#[derive(Clone, Copy, PartialEq)]
enum Occupancy {
    Free,
    /// This task has it, or another unit of the same resource.
    Perhaps(TaskId),
    Taken,
}

impl Pending {
    fn ready_for(&self, kind: Option<KindId>, changeover: &Changeover) -> Time {
        self.ended + changeover.between(Some(self.kind), kind)
    }
}

/// Whether the need leaves no choice of units.
fn is_placed(need: &Need) -> bool {
    need.sources.len() <= need.units as usize
}

/// Of each kind, only the latest changeover matters.
fn add_pending(list: &mut Vec<Pending>, pending: Pending) {
    list.retain(|other| other.kind != pending.kind);
    list.push(pending);
}

impl Builder<'_> {
    pub(super) fn add_changeovers(&mut self) {
        let mut past = std::mem::take(&mut self.past_uses);
        if past.is_empty() || self.spec.first_release_rules {
            return;
        }
        past.sort_by_key(|used| (used.ended, used.started));
        let in_zones = self.keep_zone_states(&past);
        let on_units = self.keep_unit_kinds(&past);
        for task in self.problem.work() {
            if !self.problem.has_begun(task) {
                self.release_after(task, &in_zones, &on_units);
            }
        }
    }

    /// The tasks and holds that have begun and not ended. Only they still have needs or states.
    fn under_way(&self) -> impl Iterator<Item = (TaskId, &Task)> {
        self.problem.tasks.entries().filter(|&(id, _)| self.problem.has_begun(id))
    }

    fn has_length(&self, task: TaskId) -> bool {
        self.problem.tasks[task].modes[0].duration > 0
    }

    fn keep_zone_states(&mut self, past: &[PastUse]) -> IdVec<ZoneId, Option<Pending>> {
        let mut last = self.problem.zones.map(|_| None);
        for used in past {
            for &(zone, kind) in &used.states {
                last[zone] = used.task.map(|task| Pending { task, kind, ended: used.ended, unplaced: None });
            }
        }
        for &(zone, _) in self.under_way().flat_map(|(_, task)| &task.states) {
            last[zone] = None;
        }
        for zone in self.problem.zones.ids() {
            if let Some(Pending { task, kind, .. }) = last[zone].take_if(|last| self.has_length(last.task)) {
                self.problem.tasks[task].states.push((zone, kind));
            }
        }
        last
    }

    fn keep_unit_kinds(&mut self, past: &[PastUse]) -> IdVec<PoolId, Vec<Pending>> {
        let occupancy = self.occupancy();
        let mut last: IdVec<PoolId, Option<&PastUse>> = self.problem.pools.map(|_| None);
        for used in past {
            for source in used.needs.iter().filter(|need| is_placed(need)).flat_map(|need| &*need.sources) {
                last[source.pool] = Some(used);
            }
        }
        let mut pending = self.problem.pools.map(|_| Vec::new());
        for used in past {
            let Some(task) = used.task else { continue };
            for need in &used.needs {
                let mut kept = Vec::new();
                for source in need.sources.iter() {
                    let pool = source.pool;
                    let may_be_last = match last[pool] {
                        Some(last) if is_placed(need) => std::ptr::eq(last, used),
                        Some(last) => last.ended <= used.started,
                        None => true,
                    };
                    let unplaced = match occupancy[pool] {
                        _ if self.problem.pools[pool].setup.is_none() || !may_be_last => continue,
                        Occupancy::Taken => continue,
                        _ if !is_placed(need) => Some(task),
                        Occupancy::Perhaps(other) => Some(other),
                        Occupancy::Free => None,
                    };
                    if unplaced.is_none() && self.has_length(task) {
                        // Work that is done keeps its real length, whatever the unit's calendar.
                        kept.push(Source { calendar: None, ..source.clone() });
                    } else if let Some(kind) = used.kind {
                        add_pending(&mut pending[pool], Pending { task, kind, ended: used.ended, unplaced });
                    }
                }
                if !kept.is_empty() {
                    let task = &mut self.problem.tasks[task];
                    let units = kept.len() as Units;
                    task.kind = used.kind;
                    task.modes[0].needs.push(Need { units, sources: kept.into(), ..need.clone() });
                }
            }
        }
        pending
    }

    fn occupancy(&self) -> IdVec<PoolId, Occupancy> {
        let mut occupancy = self.problem.pools.map(|_| Occupancy::Free);
        for (id, task) in self.under_way() {
            for need in &task.modes[0].needs {
                for source in need.sources.iter() {
                    if is_placed(need) {
                        occupancy[source.pool] = Occupancy::Taken;
                    } else if occupancy[source.pool] == Occupancy::Free {
                        occupancy[source.pool] = Occupancy::Perhaps(id);
                    }
                }
            }
        }
        occupancy
    }

    /// Holds a waiting task back until each changeover that it may need is over.
    fn release_after(
        &mut self,
        id: TaskId,
        in_zones: &IdVec<ZoneId, Option<Pending>>,
        on_units: &IdVec<PoolId, Vec<Pending>>,
    ) {
        let (problem, task) = (&self.problem, &self.problem.tasks[id]);
        // Each with the resource, if it is a setup.
        let mut due = Vec::new();
        for &(zone, state) in &task.states {
            if let Some(pending) = in_zones[zone] {
                due.push((pending, pending.ready_for(Some(state), &problem.zones[zone].change), None));
            }
        }
        for need in task.modes.iter().flat_map(|mode| &mode.needs) {
            for source in need.sources.iter() {
                let Some(setup) = &problem.pools[source.pool].setup else { continue };
                for &pending in &on_units[source.pool] {
                    due.push((pending, pending.ready_for(task.kind, setup), Some(need.resource)));
                }
            }
        }
        due.retain(|&(_, ready, _)| ready > task.release);
        let Some(&(last, release, resource)) = due.iter().max_by_key(|&&(_, ready, _)| ready) else { return };
        if let (Some(unplaced), Some(resource)) = (last.unplaced, resource) {
            let [unplaced, finished] = [unplaced, last.task].map(|task| &problem.tasks[task].id);
            let resource = &problem.resources[resource].name;
            let message = format!(
                "`{unplaced}` has no `using` to say which unit of `{resource}` it took, \
                 so work on any of them waits for the setup after `{finished}`"
            );
            self.warn_of(self.outline.by_id[unplaced], "using", message);
        }
        self.problem.tasks[id].release = release;
        let gap = release - last.ended;
        self.problem.changeover_arcs.push(Precedence { before: last.task, after: id, gap });
    }
}
