//! The policy of live dispatch: a base rule, and what repair has decided on top of it.

use elbowroom_execute::{
    ActivityId, ByActivity, ByList, ByUrgency, EPSILON, Executor, Instance, Policy, is_never,
};
use elbowroom_model::REAL_NEVER;

use super::params::PARAMS;
use super::times::Forecast;
use crate::state::{BaseRule, DayState, PolicyState};

/// What is done at the present moment, before the rule takes over.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// These go first.
    Lead(Vec<ActivityId>),
    /// These go ahead, and no others.
    Only(Vec<ActivityId>),
    /// The first waits until the second has started or, without a second, until something happens.
    Yield(ActivityId, Option<ActivityId>),
}

/// Whether being on time is only a matter of the last end of many tasks, which need no people.
pub fn is_large_project(day: &DayState) -> bool {
    let problem = day.problem();
    let date = |task| problem.tasks[task].promise();
    problem.jobs.len() == 1
        && PARAMS.large_project.contains(&problem.work().len())
        && !day.catalog.shop.has_crews()
        && day.pinned.is_empty()
        && problem.links.iter().all(|link| link.waits)
        && problem.work().map(date).min() == problem.work().map(date).max()
}

/// The ranks of both rules, for one instance.
pub struct Ranks {
    planned: ByActivity<f64>,
    urgency: ByUrgency,
    /// What stands in for `urgency`: the plan's priority list, or in a large project the latest finishes.
    list: Option<ByList>,
}

impl Ranks {
    pub fn new(instance: &Instance, day: &DayState, forecast: &Forecast) -> Self {
        let planned = instance.activities.map(|activity| match day.planned[activity.task].times[0] {
            _ if !instance.shop.has_crews() => forecast.latest[activity.task] as f64,
            _ if !is_never(day.start_by(activity.task)) => day.start_by(activity.task) - REAL_NEVER,
            start if is_never(start) => activity.not_before.max(day.now),
            start => start,
        });
        let list = if day.pursues_makespan() {
            Some(ByList::new(instance, |task| day.planned[task].rank))
        } else {
            is_large_project(day)
                .then(|| ByList { priorities: instance.activities.map(|own| own.slack.latest_end) })
        };
        Self { planned, urgency: ByUrgency::new(instance), list }
    }
}

#[derive(Clone)]
pub struct LivePolicy<'r> {
    ranks: &'r Ranks,
    pub rule: BaseRule,
    pub action: Action,
    /// For each of the instance's jobs, by how many steps of rank it goes ahead of its turn.
    pub favours: Vec<i8>,
    /// Whether the order's arcs hold, so that nothing is gained by waiting for more urgent work.
    pub keeps_order: bool,
}

impl<'r> LivePolicy<'r> {
    /// The policy that earlier decisions have left.
    pub fn of(instance: &Instance, day: &DayState, ranks: &'r Ranks) -> Self {
        let PolicyState { favours, leading, rule, .. } = &day.policy;
        let favours = instance.jobs.iter().map(|job| favours.get(&job.job).copied().unwrap_or(0)).collect();
        let action = Action::Lead(leading.iter().filter_map(|&task| instance.activity_of(task)).collect());
        Self { ranks, rule: *rule, action, favours, keeps_order: false }
    }

    pub fn with(&self, action: Action) -> Self {
        Self { action, ..self.clone() }
    }

    pub fn with_other_rule(&self) -> Self {
        Self {
            rule: if self.rule == BaseRule::Planned { BaseRule::Urgency } else { BaseRule::Planned },
            ..self.clone()
        }
    }

    pub fn keeping_order(&self) -> Self {
        Self { keeps_order: true, ..self.clone() }
    }

    #[inline]
    fn favour(&self, executor: &Executor, activity: ActivityId) -> f64 {
        executor.instance.activities[activity].job.map_or(0.0, |job| self.favours[job].into())
    }
}

#[inline]
fn is_first_moment(executor: &Executor) -> bool {
    executor.now() <= executor.instance.now + EPSILON
}

impl Policy for LivePolicy<'_> {
    #[inline]
    fn rank(&self, executor: &Executor, activity: ActivityId) -> f64 {
        if let Action::Lead(first) | Action::Only(first) = &self.action
            && executor.rounds() == 0
            && let Some(place) = first.iter().position(|&other| other == activity)
        {
            return place as f64 - 2.0 * REAL_NEVER;
        }
        let favour = self.favour(executor, activity);
        match self.rule {
            BaseRule::Planned => {
                self.ranks.planned[activity] - favour * executor.instance.shop.typical_duration
            }
            BaseRule::Urgency => match &self.ranks.list {
                Some(list) => list.rank(executor, activity),
                None => self.ranks.urgency.rank(executor, activity) - favour,
            },
        }
    }

    #[inline]
    fn ranks_change_with_time(&self) -> bool {
        // An action's ranks hold for the first round only.
        let has_action =
            matches!(&self.action, Action::Lead(first) | Action::Only(first) if !first.is_empty());
        self.ranks.list.is_none() || has_action
    }

    #[inline]
    fn staffs_begun_work_first(&self) -> bool {
        self.rule == BaseRule::Planned || self.ranks.list.is_some()
    }

    #[inline]
    fn prefers_planned_people(&self) -> bool {
        self.rule == BaseRule::Planned
    }

    #[inline]
    fn holds_back(&self, executor: &Executor, activity: ActivityId) -> bool {
        match &self.action {
            Action::Only(those) if is_first_moment(executor) => {
                return executor.instance.activities[activity].is_work() && !those.contains(&activity);
            }
            Action::Lead(those) if executor.rounds() == 0 && those.contains(&activity) => return false,
            &Action::Yield(own, rival) if own == activity => {
                let has_waited_enough =
                    executor.now() >= executor.instance.now + executor.instance.stated(own);
                let awaits_rival =
                    rival.is_some_and(|rival| is_never(executor.times(rival)[0]) && !has_waited_enough);
                if is_first_moment(executor) || awaits_rival {
                    return true;
                }
            }
            _ => {}
        }
        let rank = |id, now| self.ranks.urgency.rank_at(id, now) - self.favour(executor, id);
        self.rule == BaseRule::Urgency
            && !self.keeps_order
            && self.ranks.list.is_none()
            && executor.had_better_wait(activity, rank)
    }
}
