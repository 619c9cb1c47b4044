//! What a new plan does differently from the one that it was made from.

use std::collections::{BTreeMap, BTreeSet};

use elbowroom_model::check::pool_name;
use elbowroom_model::{self as model, ByTask, Problem, Time};

/// A smaller difference between two starts is rounding.
const LEAST_MOVE: f64 = 1e-6;

records! {
    /// How a plan differs from the old one.
    Changes {
        /// The tasks that are new.
        added: Vec<String>,
        /// The tasks that are gone.
        removed: Vec<String>,
        /// The tasks and holds that have other units, other people or another mode.
        reassigned: Vec<Reassigned>,
        /// The pairs that one unit or person now serves the other way round, each in its new order.
        reordered: Vec<[String; 2]>,
        /// The tasks whose earliest start has changed.
        moved: Vec<Moved>,
        /// How much higher `on_time` is in a plan made afresh; negative if it is lower. `None` if none was found.
        steadiness_cost: Option<f64> => "Option::is_none",
        /// The same for `on_time_live`.
        steadiness_cost_live: Option<f64> => "Option::is_none",
    }

    /// A task that is done in another way.
    Reassigned {
        /// Its id.
        id: String,
        /// The units, people or mode that it no longer has.
        was: Vec<String>,
        /// Those that it has instead.
        now: Vec<String>,
    }

    /// A task that can start at another time.
    Moved {
        /// Its id.
        id: String,
        /// How much later; negative if sooner.
        by: f64,
    }
}

/// A plan as far as it is compared.
pub(crate) struct Version<'v> {
    pub problem: &'v Problem,
    pub plan: &'v model::Plan,
    pub earliest: &'v ByTask<Time>,
}

impl<'v> Version<'v> {
    /// Each unit's or person's tasks, by its name.
    fn duties(&self) -> BTreeMap<String, Vec<&'v str>> {
        let problem = self.problem;
        let duty = |duty: &model::Duty| {
            let (pool, name) = (&problem.pools[duty.pool], pool_name(problem, duty.pool));
            let name = match pool.unit_names.get(duty.unit as usize) {
                Some(own) => own.clone(),
                None if pool.person.is_none() => format!("{name} {}", pool.first_unit + duty.unit),
                None => name,
            };
            (name, duty.tasks.iter().map(|&task| &*problem.tasks[task].id).collect())
        };
        self.plan.duties().iter().map(duty).collect()
    }

    /// Each task's units, people and mode.
    fn means(&self) -> BTreeMap<&'v str, BTreeSet<String>> {
        let problem = self.problem;
        let mut means: BTreeMap<_, BTreeSet<_>> =
            problem.tasks.iter().map(|task| (&*task.id, BTreeSet::new())).collect();
        for (name, tasks) in self.duties() {
            for task in tasks {
                means.entry(task).or_default().insert(name.clone());
            }
        }
        for (task, label) in problem.labels.entries() {
            let mode = label.first_mode.map(|first| format!("mode {}", first + self.plan.choices[task].mode));
            means.entry(&problem.tasks[task].id).or_default().extend(mode);
        }
        means
    }

    /// In the unit of `other`, and from its origin.
    fn starts(&self, other: &Self) -> BTreeMap<&'v str, f64> {
        let (own, scale) = (&self.problem.timescale, &other.problem.timescale);
        let origin = own.timestamp(0).and_then(|origin| scale.ticks_to(origin));
        let origin = origin.map_or(0.0, |ticks| scale.number(ticks));
        let start = |task| (&*self.problem.tasks[task].id, origin + own.number(self.earliest[task]));
        self.problem.work().map(start).collect()
    }
}

impl Changes {
    pub(crate) fn between(old: &Version, new: &Version) -> Self {
        let (was, now) = (old.starts(new), new.starts(new));
        let only_in = |one: &BTreeMap<&str, f64>, other: &BTreeMap<&str, f64>| {
            one.keys().filter(|id| !other.contains_key(*id)).map(|&id| id.to_owned()).collect()
        };
        let moved =
            now.iter().filter_map(|(&id, start)| Some(Moved { id: id.to_owned(), by: start - was.get(id)? }));
        let (had, old_duties) = (old.means(), old.duties());
        // Work that is done, or left out, needs nothing any more.
        let reassigned = new.means().into_iter().filter_map(|(id, has)| {
            let had = had.get(id).filter(|had| !has.is_empty() && **had != has)?;
            let (was, now) = (Vec::from_iter(had - &has), Vec::from_iter(&has - had));
            Some(Reassigned { id: id.to_owned(), was, now })
        });
        let mut reordered = BTreeSet::new();
        for (name, tasks) in new.duties() {
            let places: BTreeMap<_, _> =
                old_duties.get(&name).into_iter().flatten().copied().zip(0..).collect();
            let known: Vec<_> = tasks.into_iter().filter(|task| places.contains_key(task)).collect();
            let turned = known.windows(2).filter(|pair| places[pair[0]] > places[pair[1]]);
            reordered.extend(turned.map(|pair| [pair[0].to_owned(), pair[1].to_owned()]));
        }
        Self {
            added: only_in(&now, &was),
            removed: only_in(&was, &now),
            reassigned: reassigned.collect(),
            reordered: reordered.into_iter().collect(),
            moved: moved.filter(|moved| moved.by.abs() > LEAST_MOVE).collect(),
            steadiness_cost: None,
            steadiness_cost_live: None,
        }
    }
}
