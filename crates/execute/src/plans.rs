//! Instances of a whole problem as its document states it, bare or under a plan.

use elbowroom_model::{
    ByTask, Choices, Crew, LagWaits, Plan, Problem, Role, Schedule, Share, StartRule, TaskId, Time, Unit,
};

use crate::{
    ActivityEntry, ActivityId, ByActivity, ByPriority, EntryStatus, Executor, Instance, InstanceBuilder,
    Naming, Past, Policy, REAL_NEVER, Shop, Slack, Stores,
};

/// What the tasks of a plan wait for, beyond the problem's own links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArcUse {
    Kept,
    /// Only what keeps them from deadlock.
    Dropped,
}

/// The work that the document says is finished.
struct Stated<'a>(&'a Problem);

impl Past for Stated<'_> {
    fn times(&self, task: TaskId) -> Option<[f64; 2]> {
        let (start, duration) = (self.0.tasks[task].release, self.0.tasks[task].modes[0].duration);
        self.0.is_finished(task).then_some([start as f64, (start + duration) as f64])
    }
}

/// The crews that a plan has in mind for a task, one after another.
pub fn people_of(problem: &Problem, plan: &Plan, task: TaskId) -> Crew {
    if let Some(baseline) = &plan.baseline {
        return baseline.stints(task).iter().flat_map(|stint| stint.crew.iter().copied()).collect();
    }
    let sources = problem.sources(task, &plan.choices[task]).filter(|(source, _)| source.person.is_some());
    sources.map(|(source, _)| Unit { pool: source.pool, index: 0 }).collect()
}

/// A plan's starts at stated durations: its baseline's on shifts, and otherwise the `earliest` of its network.
pub fn planned_starts<'p>(plan: &'p Plan, earliest: &'p ByTask<Time>) -> &'p ByTask<Time> {
    plan.baseline.as_ref().map_or(earliest, |baseline| &baseline.starts)
}

impl<'a> InstanceBuilder<'a> {
    /// Adds all that the document has left to do. `adjust` may change each entry first.
    fn of_problem<'e>(
        problem: &'a Problem,
        shop: &'a Shop,
        choices: &'e Choices,
        adjust: impl Fn(&mut ActivityEntry<'e>),
    ) -> Self {
        let slacks = Slack::of_all(problem, shop, choices);
        let left = || problem.tasks.ids().filter(|&task| !problem.is_finished(task));
        let work = left().map(|task| &problem.tasks[task]).filter(|task| task.is_work());
        let now = work.map(|task| task.release).min().unwrap_or(0) as f64;
        let mut builder = Self::new(problem, shop, now, stores_after_finished_work(problem, choices));
        for task in left() {
            let mut entry = ActivityEntry::waiting(problem, task, slacks[task]);
            entry.mode = choices[task].mode;
            let needs = problem.tasks[task].modes[entry.mode].needs.iter();
            let present = needs.flat_map(|need| need.present.iter().take(need.units as usize));
            let present: Crew = present.copied().collect();
            let can_be_under_way = matches!(problem.tasks[task].role, Role::Work | Role::Opens { .. });
            if can_be_under_way && problem.tasks[task].start_rule == StartRule::Anywhere {
                entry.status = EntryStatus::Begun { start: entry.not_before, is_staffed: true };
                entry.booked = &choices[task].shares;
            }
            adjust(&mut entry);
            let is_whole = Shop::is_whole_crew(&problem.tasks[task].modes[entry.mode], &present);
            let crew = if is_whole && entry.status != EntryStatus::Waiting { &present[..] } else { &[] };
            builder.add(&ActivityEntry { crew, ..entry });
        }
        builder.set_past_choices(choices);
        builder
    }

    /// The same, where each task prefers the plan's equipment and these `people`.
    fn of_plan(
        problem: &'a Problem,
        shop: &'a Shop,
        plan: &Plan,
        people: &ByTask<Crew>,
        adjust: impl Fn(&mut ActivityEntry),
    ) -> Self {
        Self::of_problem(problem, shop, &plan.choices, |entry| {
            (entry.booked, entry.planned) = (&plan.choices[entry.task].shares, &people[entry.task]);
            adjust(entry);
        })
    }
}

fn stores_after_finished_work(problem: &Problem, choices: &Choices) -> Stores {
    let mut stores = Stores::untouched(problem);
    let mut finished: Vec<_> =
        problem.work().filter_map(|task| Some((Stated(problem).times(task)?[1], task))).collect();
    finished.sort_by(|one, other| one.0.total_cmp(&other.0));
    for (end, id) in finished {
        let task = &problem.tasks[id];
        task.states.iter().for_each(|&(zone, state)| stores.zones[zone] = (Some(state), end));
        let pool = |share: &Share| task.modes[choices[id].mode].source_of(share).pool;
        choices[id].shares.iter().map(pool).for_each(|pool| stores.setups[pool] = (task.kind, end));
    }
    stores
}

/// The tasks by start, each after those that it waits for and the groups around it.
fn sequence(problem: &Problem, starts: &ByTask<Time>) -> Vec<TaskId> {
    let mut order = problem.order.clone();
    // Of those that start together, what takes no time may free units for the rest.
    let takes_time = |task: TaskId| {
        starts[problem.freed_by(task)] > starts[task]
            || problem.tasks[task].modes.iter().any(|mode| mode.duration > 0)
    };
    order.sort_by_key(|&task| (starts[task], takes_time(task)));
    order
}

impl<'a> Instance<'a> {
    /// A problem with no plan. Work that has begun has the units of `choices`. The rest takes any, but prefers those
    /// too if there are `people` to prefer. With `safe`, the starts of a schedule with those choices, no run can deadlock.
    pub fn of_problem(
        problem: &'a Problem,
        shop: &'a Shop,
        choices: &Choices,
        people: Option<&ByTask<Crew>>,
        safe: Option<&ByTask<Time>>,
    ) -> Self {
        let builder = InstanceBuilder::of_problem(problem, shop, choices, |entry| {
            if let Some(people) = people {
                (entry.booked, entry.planned) = (&choices[entry.task].shares, &people[entry.task]);
            }
        });
        builder.build(safe.map(|starts| sequence(problem, starts)).as_deref(), &Stated(problem))
    }

    /// A problem under a plan, whose tasks start at `starts` if all take their stated durations.
    pub fn of_plan(
        problem: &'a Problem,
        shop: &'a Shop,
        plan: &Plan,
        starts: &ByTask<Time>,
        arcs: ArcUse,
    ) -> Self {
        Self::of_plan_with_waits(problem, shop, plan, starts, arcs, None)
    }

    /// The same, where `waits` see to some lags. They follow from the plan's arcs, so those must be kept.
    pub fn of_plan_with_waits(
        problem: &'a Problem,
        shop: &'a Shop,
        plan: &Plan,
        starts: &ByTask<Time>,
        arcs: ArcUse,
        waits: Option<&LagWaits>,
    ) -> Self {
        let people: ByTask<Crew> = problem.tasks.ids().map(|task| people_of(problem, plan, task)).collect();
        let mut keeps_start = problem.tasks.map(|_| false);
        problem.links.iter().filter(|link| !link.waits).for_each(|link| keeps_start[link.to] = true);
        let keeps_start = waits.map_or(&keeps_start, |waits| &waits.by_forecast);
        let mut builder = InstanceBuilder::of_plan(problem, shop, plan, &people, |entry| {
            // The links that execution does not wait for are kept by forecast.
            if keeps_start[entry.task] && entry.status == EntryStatus::Waiting {
                entry.not_before = entry.not_before.max(starts[entry.task] as f64);
            }
        });
        if arcs == ArcUse::Kept {
            builder.keep_all(&plan.posted);
            builder.keep_waits(waits.map_or(&[], |kept| &kept.waits), &Stated(problem));
        }
        let safe_order = (arcs == ArcUse::Dropped).then(|| sequence(problem, starts));
        builder.build(safe_order.as_deref(), &Stated(problem))
    }
}

/// The baseline of a plan that has none. No task starts before its time in `starts`, and each has the `people` named
/// for it as far as `naming` says. `None` if the work then comes to a halt.
pub fn baseline_from_names(
    problem: &Problem,
    plan: &Plan,
    starts: &ByTask<Time>,
    people: &ByTask<Crew>,
    naming: Naming,
) -> Option<Schedule> {
    let shop = Shop::new(problem);
    let mut builder = InstanceBuilder::of_plan(problem, &shop, plan, people, |entry| {
        entry.naming = naming;
        if entry.status == EntryStatus::Waiting && problem.tasks[entry.task].is_work() {
            entry.not_before = entry.not_before.max(starts[entry.task] as f64);
        }
    });
    builder.keep_all(&plan.posted);
    baseline_of(&builder.build(None, &Stated(problem)), plan, starts)
}

/// A plan's baseline when work is staffed in the order of `starts`, and goes ahead as early as it can.
pub fn baseline_in_order(problem: &Problem, plan: &Plan, starts: &ByTask<Time>) -> Option<Schedule> {
    baseline_of(&Instance::of_plan(problem, &Shop::new(problem), plan, starts, ArcUse::Kept), plan, starts)
}

fn baseline_of(instance: &Instance, plan: &Plan, starts: &ByTask<Time>) -> Option<Schedule> {
    let planned = ByPriority::planned(instance, |task| starts[task] as f64);
    let mut policy = Delayed { planned, not_before: instance.activities.map(|_| -REAL_NEVER) };
    let mut tries_left = MOST_DELAYS;
    loop {
        let mut run = Executor::new(instance);
        run.run(&policy, &|id, _| instance.stated(id));
        // Work that may not pause, and that nobody is free to take over, starts after that change of shift instead.
        // So does work that leaves its period.
        let pauses: Vec<_> =
            instance.activities.ids().filter_map(|id| Some((id, run.later_start(id)?))).collect();
        if pauses.is_empty() || tries_left == 0 {
            return Some(Schedule { choices: plan.choices.clone(), ..run.schedule()? });
        }
        pauses.into_iter().for_each(|(id, time)| policy.not_before[id] = time);
        tries_left -= 1;
    }
}

/// How often a baseline is made again for work that may not pause.
const MOST_DELAYS: usize = 40;

struct Delayed {
    planned: ByPriority,
    not_before: ByActivity<f64>,
}

impl Policy for Delayed {
    fn rank(&self, executor: &Executor, activity: ActivityId) -> f64 {
        self.planned.rank(executor, activity)
    }

    fn prefers_planned_people(&self) -> bool {
        true
    }

    fn not_before(&self, activity: ActivityId) -> f64 {
        self.not_before[activity]
    }
}
