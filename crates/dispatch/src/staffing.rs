//! Crews for the work that a report starts, and the handovers that fall between two events. The executor decides both.

use elbowroom_execute::{ActivityEntry, ByPriority, Executor, Instance, Naming, Shop};
use elbowroom_model::{Crew, TaskId, Unit, spec};

use crate::event::Names;
use crate::state::{
    HAIR, Handover, LivePolicy, Ordering, REAL_NEVER, Ranks, Status, View, WithoutSuspended, World,
    busy_with, crew_in, is_called, is_same_crew, under_way,
};

/// The people whom an event from a log without crews had: those named for a task, and their reliefs.
fn as_planned(entry: ActivityEntry) -> ActivityEntry {
    ActivityEntry { naming: Naming::Binds, named: &[], ..entry }
}

fn work_under_way<'a>(view: View<'a>, keeps_to_plan: bool) -> Instance<'a> {
    let tasks = view.closure(Vec::new(), |_, _| true);
    let tasks: Vec<_> = tasks.into_iter().filter(|&task| !view.basis.world.is_listed(task)).collect();
    let builder = view.builder(&tasks, Ordering::Kept, view.basis.world.now, |entry| {
        if keeps_to_plan { as_planned(entry) } else { entry }
    });
    view.finish(builder, &tasks, Ordering::Kept)
}

/// Whether work may change hands before `until` with no event.
fn may_change_hands(view: View, until: f64) -> bool {
    let world = view.basis.world;
    let outages = world.outages.list.iter().flat_map(|outage| [outage.from, outage.until]);
    let mut changes = outages
        .chain(world.deferred.iter().map(|&(_, until)| until))
        .chain([world.catalog.shop.next_change(world.now)]);
    world.catalog.shop.has_crews() && changes.any(|time| time > world.now && time < until - HAIR)
}

/// The handovers after the present and before `until`, for a client that did not tick at `next`.
pub fn handovers_before(view: View, until: f64, keeps_to_plan: bool) -> Vec<Handover> {
    if may_change_hands(view, until) { handovers(view, until - HAIR, keeps_to_plan) } else { Vec::new() }
}

/// The handovers at the present, as a log without crews had them.
pub fn planned_handovers(view: View) -> Vec<Handover> {
    handovers(view, view.basis.world.now, true)
}

fn handovers(view: View, last: f64, keeps_to_plan: bool) -> Vec<Handover> {
    let (world, instance) = (view.basis.world, work_under_way(view, keeps_to_plan));
    let ranks = Ranks::new(&instance, world, view.forecast);
    let mut policy = LivePolicy::of(&instance, world, &ranks).keeping_order();
    if !keeps_to_plan {
        // What is paused now has been told so.
        policy = policy.with(crate::state::Action::Only(Vec::new()));
    }
    let (mut run, mut handovers) = (Executor::new(&instance), Vec::new());
    let mut crews: Vec<_> =
        under_way(&instance).map(|id| (id, world.crew_at_work(instance.activities[id].task))).collect();
    while run.next_event() <= last && run.step(&WithoutSuspended(&policy), &|_, _| 2.0 * REAL_NEVER) {
        for (id, known) in &mut crews {
            let crew = crew_in(&run, *id);
            if !is_same_crew(&crew, known) && run.phase(*id) != elbowroom_execute::Phase::Done {
                handovers.push(Handover {
                    task: instance.activities[*id].task,
                    at: run.now(),
                    crew: crew.clone(),
                });
                *known = crew;
            }
        }
    }
    handovers
}

/// A report that work starts or resumes.
pub struct Request<'r> {
    pub task: TaskId,
    pub at: f64,
    pub names: &'r Names,
}

impl Request<'_> {
    /// The task and the groups that it opens, as far as they need crews.
    fn claimants(&self, view: View) -> Vec<TaskId> {
        let (world, bookings) = (view.basis.world, &view.basis.order.bookings);
        let all = world.unopened(self.task).into_iter().chain([self.task]);
        all.filter(|&task| world.catalog.shop.needs_crew(task, bookings[task].mode)).collect()
    }

    /// The crews that the last answer gave it, if it was ready and the report names nobody.
    pub fn as_told(&self, view: View) -> Option<Vec<(TaskId, Crew)>> {
        let (world, staffed) = (view.basis.world, view.forecast.staffed.as_ref()?);
        let is_told = world.is_listed(self.task) && staffed.going_ahead.contains(&self.task);
        let is_still_so = self.at >= world.now && !may_change_hands(view, self.at + 2.0 * HAIR);
        (is_told && is_still_so && self.names.is_empty()).then(|| {
            self.claimants(view).into_iter().map(|task| (task, staffed.crews[task].clone())).collect()
        })
    }

    /// # Errors
    /// Says who is lacking.
    pub fn crews(&self, view: View) -> Result<Vec<(TaskId, Crew)>, String> {
        let (world, claimants) = (view.basis.world, self.claimants(view));
        let wanted = self.wanted(view, &claimants)?;
        if claimants.is_empty() {
            return Ok(Vec::new());
        }
        let mut tasks = world.unopened(self.task);
        tasks.push(self.task);
        tied_work(world, self.task, &mut tasks);
        let tasks = view.closure(tasks, |_, _| false);
        let builder =
            view.builder(&tasks, Ordering::Kept, self.at, |entry| match claimants.contains(&entry.task) {
                true if !wanted.is_empty() => ActivityEntry { naming: Naming::Preferred, crew: &[], ..entry },
                _ => entry,
            });
        let mut instance = view.finish(builder, &tasks, Ordering::Kept);
        let starting: Vec<_> = claimants.iter().filter_map(|&task| instance.activity_of(task)).collect();
        let told = |task: TaskId| view.forecast.staffed.as_ref().map(|staffed| staffed.crews[task].clone());
        for (&id, &task) in starting.iter().zip(&claimants) {
            instance.name(id, wanted.iter().copied().chain(told(task).unwrap_or_default()));
        }
        let policy = ByPriority::planned(&instance, |_| 0.0);
        let mut crews = Executor::crews_for(&instance, &starting, &policy);
        crews.take_if(|crews| !wanted.iter().all(|unit| crews.iter().any(|crew| crew.contains(unit))));
        let crews = crews.ok_or_else(|| self.refusal(view, &claimants, &wanted))?;
        Ok(claimants.into_iter().zip(crews).collect())
    }

    /// Checks the names in the report, and returns the people and the units on shifts among them.
    fn wanted(&self, view: View, claimants: &[TaskId]) -> Result<Vec<Unit>, String> {
        let (world, problem) = (view.basis.world, view.basis.world.problem());
        let mode = |task: TaskId| view.basis.order.bookings[task].mode(problem, task);
        let all = world.unopened(self.task).into_iter().chain([self.task]);
        let needs: Vec<_> = all
            .flat_map(|task| &mode(task).needs)
            .map(|need| &*problem.resources[need.resource].name)
            .collect();
        if let Some(name) = self.names.using.keys().find(|name| !needs.contains(&name.as_str())) {
            return Err(spec::unknown("need", name, needs));
        }
        let person = |name: &String| {
            let found = problem.people.ids().find(|&person| problem.people[person].name == *name);
            found.ok_or_else(|| {
                spec::unknown("person", name, problem.people.iter().map(|person| &*person.name))
            })
        };
        let mut wanted = Vec::new();
        for name in self.names.by.iter() {
            wanted.push(Unit::of_person(problem, person(name)?));
        }
        for need in claimants.iter().flat_map(|&task| &mode(task).needs).filter(|need| Shop::is_crew(need)) {
            for name in self
                .names
                .using
                .get(&problem.resources[need.resource].name)
                .iter()
                .flat_map(|names| names.iter())
            {
                let mut units = need.sources.iter().flat_map(|source| Unit::all_of(problem, source.pool));
                wanted.push(units.find(|&unit| is_called(problem, unit, name)).ok_or(CANNOT_BE_HAD)?);
            }
        }
        let is_off_duty = |&&unit: &&Unit| {
            unit.person(problem).is_some_and(|person| !world.outages.is_on_duty(problem, person, self.at))
        };
        match wanted.iter().find(is_off_duty) {
            Some(&unit) => Err(format!(
                "`{}` is not on duty; report `overtime` or `restore` if they are",
                world.label(unit)
            )),
            None if claimants.is_empty() && !wanted.is_empty() => Err(CANNOT_BE_HAD.into()),
            None => Ok(wanted),
        }
    }

    fn refusal(&self, view: View, claimants: &[TaskId], wanted: &[Unit]) -> String {
        let (world, problem) = (view.basis.world, view.basis.world.problem());
        let at_work = |&unit: &Unit| {
            Some(format!(
                "`{}` is at work on `{}`",
                world.label(unit),
                world.catalog.id(busy_with(view, unit, self.task)?)
            ))
        };
        if !wanted.is_empty() {
            return wanted.iter().find_map(at_work).unwrap_or(CANNOT_BE_HAD.into());
        }
        let opens = view.basis.graph.clocks[self.task].real_start_from(self.at);
        if opens > self.at && world.is_listed(self.task) {
            return crate::events::off_duty_until(world, opens);
        }
        let needs = claimants
            .iter()
            .flat_map(|&task| Shop::places(view.basis.order.bookings[task].mode(problem, task)));
        let mut names: Vec<_> =
            needs.clone().map(|need| format!("`{}`", problem.resources[need.resource].name)).collect();
        names.dedup();
        let mut able =
            needs.flat_map(|need| need.sources.iter()).flat_map(|source| Unit::all_of(problem, source.pool));
        let example = able.find_map(|unit| at_work(&unit)).map(|example| format!("; {example}"));
        format!("too few are on duty and free for {}{}", names.join(" and "), example.unwrap_or_default())
    }
}

const CANNOT_BE_HAD: &str = "what it needs cannot be had as reported";

/// Adds the waiting work that must, or must not, share a person with a task, directly or not.
fn tied_work(world: &World, task: TaskId, tasks: &mut Vec<TaskId>) {
    let mut pending = vec![task];
    while let Some(next) = pending.pop() {
        for &(partner, _) in &world.catalog.shop.partners[next] {
            if world.status(partner) == Status::Waiting && !tasks.contains(&partner) {
                tasks.push(partner);
                pending.push(partner);
            }
        }
    }
}
