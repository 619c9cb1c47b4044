//! The forecast for work that needs crews: one run of the executor, with the order's arcs and the live policy.

use elbowroom_execute::{ActivityId, Executor, Instance, Phase, Policy, Shop};
use elbowroom_model::{ByTask, Crew, TaskId, Unit};

use super::{HAIR, Handover, LivePolicy, Ordering, REAL_NEVER, Ranks, View, World, is_never};

/// So many waiting tasks are run. Later ones keep their planned times and people, as far as their arcs allow.
const MOST_TASKS: usize = 1_000;
/// If nothing changes within so many events, `next` is the last of them.
const MOST_IDLE_ROUNDS: usize = 400;

#[derive(Clone, Debug)]
pub struct Staffed {
    /// No task starts or ends before these.
    pub times: ByTask<[f64; 2]>,
    /// Who begins each waiting task, and whom each group holds first.
    pub crews: ByTask<Crew>,
    /// The work that starts or goes on now, in the order in which it takes its people.
    pub going_ahead: Vec<TaskId>,
    /// What must change hands now.
    pub handovers: Vec<Handover>,
    /// When something will next start or change hands, if no work ends.
    pub next: f64,
}

/// The crew that an activity under way has in a run, as [`World::crew_at_work`] would give it.
pub fn crew_in(run: &Executor, id: ActivityId) -> Option<Crew> {
    let (instance, activity) = (run.instance, &run.instance.activities[id]);
    if instance.shop.needs_crew(activity.task, activity.mode) {
        return run.crew(id);
    }
    instance.groups_around(id).all(|group| run.phase(group) != Phase::Paused).then(Crew::new)
}

/// The activities that are under way and not suspended.
pub fn under_way<'i>(instance: &'i Instance) -> impl Iterator<Item = ActivityId> + 'i {
    instance.begun().iter().copied().filter(|&id| !instance.activities[id].is_suspended)
}

/// Whether two crews have the same members.
pub fn is_same_crew(one: &Option<Crew>, other: &Option<Crew>) -> bool {
    match (one, other) {
        (Some(one), Some(other)) => one.len() == other.len() && one.iter().all(|unit| other.contains(unit)),
        _ => one == other,
    }
}

/// The work that has just started or resumed, after a run's first round, in the order in which it took its people.
pub fn going_ahead(run: &Executor, world: &World) -> Vec<ActivityId> {
    let is_new = |&&id: &&ActivityId| {
        let activity = &run.instance.activities[id];
        activity.is_work()
            && (activity.begun.is_none() || world.is_paused(activity.task) || run.has_new_crew(id))
    };
    run.working().iter().filter(is_new).copied().collect()
}

impl Staffed {
    pub fn of(view: View) -> Self {
        let (world, order) = (view.basis.world, view.basis.order);
        let instance = view.instance(&view.head(MOST_TASKS), Ordering::Kept);
        let (ranks, left) = (Ranks::new(&instance, world, view.forecast), view.work_left(&instance));
        let policy = LivePolicy::of(&instance, world, &ranks).keeping_order();
        let mut run = Executor::new(&instance);
        let next = next_change(run.clone(), &policy);
        run.step(&policy, &|id, _| left[id]);
        let task = |id: ActivityId| instance.activities[id].task;
        let going_ahead = going_ahead(&run, world).into_iter().map(task).collect();
        let handover = |id| Handover { task: task(id), at: world.now, crew: crew_in(&run, id) };
        let changed = under_way(&instance)
            .map(handover)
            .filter(|new| !is_same_crew(&new.crew, &world.crew_at_work(new.task)));
        let handovers = changed.collect();
        run.run(&policy, &|id, _| left[id]);
        let (mut times, mut crews) =
            (world.planned.map(|planned| planned.times), world.planned.map(|_| Crew::new()));
        for later in order.waiting(world).filter(|&task| instance.activity_of(task).is_none()) {
            let size = Shop::places(order.bookings[later].mode(world.problem(), later)).count();
            crews[later] = world.planned[later].people.get(..size).unwrap_or_default().into();
        }
        for task in
            world.facts.ids().filter(|&task| !world.problem().tasks[task].is_work() || !world.is_listed(task))
        {
            times[task] = [-REAL_NEVER; 2];
        }
        for (id, activity) in instance.activities.entries() {
            if activity.is_work() {
                times[activity.task] = run.times(id);
            }
            if activity.begun.is_none() {
                crews[activity.task] = run.first_people(id).collect();
            }
        }
        Self { times, crews, going_ahead, handovers, next }
    }
}

/// Suspended work goes on only by a report.
pub struct WithoutSuspended<'p, P>(pub &'p P);

impl<P: Policy> Policy for WithoutSuspended<'_, P> {
    fn rank(&self, executor: &Executor, activity: ActivityId) -> f64 {
        self.0.rank(executor, activity)
    }

    fn ranks_change_with_time(&self) -> bool {
        self.0.ranks_change_with_time()
    }

    fn staffs_begun_work_first(&self) -> bool {
        self.0.staffs_begun_work_first()
    }

    fn prefers_planned_people(&self) -> bool {
        self.0.prefers_planned_people()
    }

    fn holds_back(&self, executor: &Executor, activity: ActivityId) -> bool {
        executor.instance.activities[activity].is_suspended || self.0.holds_back(executor, activity)
    }
}

fn next_change(mut run: Executor, policy: &LivePolicy) -> f64 {
    let (policy, endless) = (WithoutSuspended(policy), |_, _| 2.0 * REAL_NEVER);
    let state = |run: &Executor| {
        let staffed = run.working().iter().filter(|&&id| run.last_people(id).next().is_some()).count();
        let started = run.working().iter().filter(|&&id| run.times(id)[0] >= run.now()).count();
        (run.stint_count(), staffed, started)
    };
    run.step(&policy, &endless);
    for _ in 0..MOST_IDLE_ROUNDS {
        let (stints, staffed, _) = state(&run);
        let is_suspended = |id: ActivityId| run.instance.activities[id].is_suspended;
        let is_at_rest =
            run.working().is_empty() && run.queued().all(is_suspended) && is_never(run.next_date());
        if is_at_rest || !run.step(&policy, &endless) {
            return REAL_NEVER;
        }
        if run.now() > run.instance.now + HAIR && state(&run) != (stints, staffed, 0) {
            break;
        }
    }
    if is_never(run.now()) { REAL_NEVER } else { run.now() }
}

/// Whether a person or unit is at work on anything but `task`.
pub fn busy_with(view: View, unit: Unit, task: TaskId) -> Option<TaskId> {
    let world = view.basis.world;
    let running = view
        .forecast
        .active
        .iter()
        .copied()
        .filter(|&other| matches!(world.status(other), super::Status::Running { .. }));
    let has_them = |other: &TaskId| {
        *other != task && world.crew_at_work(*other).is_some_and(|crew| crew.contains(&unit))
    };
    running.chain(view.open_groups()).find(has_them)
}
