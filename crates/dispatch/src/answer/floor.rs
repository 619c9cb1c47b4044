//! What the crews need beyond the state: who is on duty, who takes over from whom, and who may start what.

use elbowroom_execute::EPSILON;
use elbowroom_model::spec::List;
use elbowroom_model::{Anchor, PersonId, REAL_NEVER, Stint, TaskId, Unit};
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::json;

use super::overview::{TaskOverview, task_title};
use crate::dispatcher::Dispatcher;
use crate::events::{CrewRequest, Event, Names};
use crate::forecast::forecast_stints;
use crate::state::{Status, Taken};

/// The same people going on within so many minutes have had a break, and handed nothing over.
const LONGEST_BREAK_MINUTES: f64 = 120.0;

/// So many ends of shifts and outages are looked through for the one that changes whether someone is on duty.
const MOST_DUTY_STEPS: usize = 64;

#[derive(Clone, Debug, Serialize)]
pub struct Duty {
    pub name: String,
    pub skills: Vec<String>,
    pub on_duty: bool,
    /// Whether an outage has them.
    away: bool,
    /// When either of those changes next.
    changes_at: Option<f64>,
    /// The task or group that has them.
    task: Option<String>,
}

impl Duty {
    /// Whether the task needs one of their skills, or them by name.
    pub fn can_do(&self, task: &TaskOverview) -> bool {
        task.skills.iter().any(|skill| self.skills.contains(skill) || *skill == self.name)
    }
}

/// The next change of a running task's crew in which somebody leaves it, or the end of its pause.
#[derive(Clone, Debug, Serialize)]
pub struct ComingHandover {
    at: f64,
    from: Vec<String>,
    /// Nobody, if the work pauses.
    pub to: Vec<String>,
    pub resumes: Option<Resumption>,
    end_if_staying: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Resumption {
    at: f64,
    pub people: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct TaskProgress {
    /// Those of a running task's people who are on duty.
    working: Vec<String>,
    /// Whether it stands still until they, or its calendar, are on duty again.
    off_duty: bool,
    /// When it ends, or would have, at its stated duration.
    end_as_stated: Option<f64>,
    reported_end: Option<f64>,
    /// When its present people took it over from others.
    handed_at: Option<f64>,
    /// For a waiting task, the titles of the unfinished work that it follows.
    waits_for: Vec<String>,
}

/// The present is given in the problem's own unit, since a clock may have run on since the last event.
impl Dispatcher {
    pub fn duties(&self, now: f64) -> Vec<Duty> {
        let (day, problem, view) = (&self.day, self.problem(), self.live.view(&self.day));
        let running = view.forecast.active.iter().copied().filter(|&task| day.status(task).is_running());
        let mut busy = FxHashMap::default();
        for task in view.open_groups().chain(running) {
            let crew = day.crew_at_work(task).unwrap_or_default();
            let people = crew.into_iter().chain(view.order.bookings[task].taken());
            busy.extend(people.filter_map(|unit| unit.person(problem)).map(|person| (person, task)));
        }
        let now = problem.timescale.ticks(now);
        let duty = |person: PersonId| {
            let (own, [on_duty, away]) = (&problem.people[person], self.presence(person, now));
            let later = std::iter::successors(Some(now), |&time| self.next_turn(person, time));
            let change =
                later.take(MOST_DUTY_STEPS).find(|&time| self.presence(person, time) != [on_duty, away]);
            Duty {
                name: own.name.clone(),
                skills: own
                    .skills
                    .iter()
                    .map(|&skill| problem.resources[skill].name.clone())
                    .filter(|skill| *skill != own.name)
                    .collect(),
                on_duty,
                away,
                changes_at: change.and_then(|time| day.number(time)),
                task: busy.get(&person).filter(|_| on_duty).map(|&task| day.catalog.id(task).to_owned()),
            }
        };
        problem.people.ids().map(duty).collect()
    }

    /// Whether someone is on duty, and whether an outage has them.
    fn presence(&self, person: PersonId, time: f64) -> [bool; 2] {
        let (outages, problem) = (&self.day.outages, self.problem());
        [
            outages.is_on_duty(problem, person, time),
            outages.is_away(problem, Unit::of_person(problem, person), time),
        ]
    }

    /// When one of their shifts or outages next begins or ends.
    fn next_turn(&self, person: PersonId, time: f64) -> Option<f64> {
        let problem = self.problem();
        let calendar = problem.people[person].calendar.map(|id| problem.calendars.get(id));
        let shifts = calendar.into_iter().flat_map(|own| [own.open_until(time), own.next_open(time, 0.0)]);
        let outages = self.day.outages.after(time).filter(|outage| outage.taken == Taken::Person(person));
        let turns = shifts.chain(outages.flat_map(|outage| [outage.from, outage.until]));
        turns.filter(|&turn| turn > time && turn < REAL_NEVER).reduce(f64::min)
    }

    pub fn progress(&self, &TaskOverview { task, .. }: &TaskOverview, now: f64) -> TaskProgress {
        let (day, problem, clock) = (&self.day, self.problem(), &self.live.graph.clocks[task]);
        let Status::Running { since, worked, expected_end, .. } = day.status(task) else {
            return TaskProgress { waits_for: self.waits_for(task), ..TaskProgress::default() };
        };
        let now = problem.timescale.ticks(now);
        let crew = day.crew_at_work(task).unwrap_or_default().into_iter();
        let people: Vec<_> = crew
            .chain(self.live.order.bookings[task].taken())
            .filter_map(|unit| unit.person(problem))
            .collect();
        let is_there = |&person: &PersonId| day.outages.is_on_duty(problem, person, now);
        let is_closed = clock.calendar.as_ref().is_some_and(|calendar| calendar.next_open(now, 0.0) > now);
        let off_duty = is_closed || !people.is_empty() && !people.iter().any(is_there);
        let working = people.into_iter().filter(|person| !off_duty && is_there(person));
        let from = if day.is_paused(task) { now } else { since };
        let end_as_stated =
            day.speed(task, clock).end(clock, from, (clock.duration as f64 - worked).max(0.0));
        TaskProgress {
            working: working.map(|person| problem.people[person].name.clone()).collect(),
            off_duty,
            end_as_stated: day.number(end_as_stated),
            reported_end: expected_end.and_then(|end| day.number(end)),
            handed_at: self.handed_at(task),
            waits_for: Vec::new(),
        }
    }

    fn handed_at(&self, task: TaskId) -> Option<f64> {
        let stints = self.traces.get(self.day.catalog.id(task))?.stints(REAL_NEVER);
        let [.., before, last] = &stints[..] else { return None };
        let is_new = last.crew.iter().any(|unit| !before.crew.contains(unit));
        (is_new && !self.day.is_paused(task)).then_some(last.times[0])
    }

    fn waits_for(&self, task: TaskId) -> Vec<String> {
        let (day, problem) = (&self.day, self.problem());
        let is_open = |from: TaskId, anchor: Anchor| {
            problem.tasks[from].is_work()
                && !day.is_instant(from)
                && !self.live.forecast.is_known(day, from, anchor)
        };
        let links =
            day.catalog.shop.links_into[task].iter().filter(|link| is_open(link.from, link.from_anchor));
        links.map(|link| task_title(problem, link.from)).collect()
    }

    /// By the ids of their tasks.
    pub fn coming_handovers(&self) -> FxHashMap<String, ComingHandover> {
        let (day, view) = (&self.day, self.live.view(&self.day));
        let mut running = view.forecast.active.clone();
        running.retain(|&task| day.status(task).is_running() && day.crews.contains_key(&task));
        if running.is_empty() {
            return FxHashMap::default();
        }
        let stints = forecast_stints(view);
        let coming =
            |task| Some((day.catalog.id(task).to_owned(), self.coming_handover(task, &stints[task])?));
        running.into_iter().filter_map(coming).collect()
    }

    fn coming_handover(&self, task: TaskId, stints: &[Stint]) -> Option<ComingHandover> {
        let (day, scale) = (&self.day, &self.problem().timescale);
        let longest_break = if scale.has_dates() { scale.ticks(LONGEST_BREAK_MINUTES) } else { 0.0 };
        let names = |crew: &[Unit]| crew.iter().map(|&unit| day.label(unit)).collect::<Vec<_>>();
        let (mut crew, mut until) = (day.crew_at_work(task).unwrap_or_default(), day.now.floor());
        for (position, stint) in stints.iter().enumerate() {
            let (start, stays) = (stint.start as f64, crew.iter().all(|unit| stint.crew.contains(unit)));
            if !crew.is_empty() && stays && start - until <= longest_break {
                (crew, until) = (stint.crew.clone(), stint.end as f64);
                continue;
            }
            let at = if crew.is_empty() { start } else { until };
            let left: f64 = stints[position..].iter().map(|later| (later.end - later.start) as f64).sum();
            let pauses = start > at + EPSILON;
            // Stints end at whole ticks.
            let rounded_off = (self.live.forecast.times[task].end + EPSILON).fract() - 2.0 * EPSILON;
            return Some(ComingHandover {
                at: day.number(at)?,
                from: names(&crew),
                to: if pauses { Vec::new() } else { names(&stint.crew) },
                resumes: day
                    .number(start)
                    .filter(|_| pauses)
                    .map(|at| Resumption { at, people: names(&stint.crew) }),
                end_if_staying: day.number(at + left + rounded_off.ceil())?,
            });
        }
        None
    }

    /// The `by` with which a start or a resumption by this person would be accepted now, once any hold is lifted.
    /// Without a person, the start takes whoever is named for it.
    pub fn start_with(&self, task: &TaskOverview, person: Option<&Duty>, now: f64) -> Option<Vec<String>> {
        let person = person.filter(|_| !task.skills.is_empty());
        if !person.is_none_or(|person| person.on_duty && person.task.is_none() && person.can_do(task)) {
            return None;
        }
        let by: Vec<_> = person.map(|person| person.name.clone()).into_iter().collect();
        if task.ready {
            let names = Names { by: List(by.clone()), ..Names::default() };
            let request = CrewRequest { task: task.task, at: self.day.now, names: &names };
            return (by.is_empty() || request.crews(self.live.view(&self.day)).is_ok()).then_some(by);
        }
        if task.state.held_until.is_none() || !self.waits_for(task.task).is_empty() {
            return None;
        }
        let (id, at, mut copy) =
            (&task.state.id, now.max(self.problem().timescale.number(self.day.now)), self.clone());
        let events = [
            json!({"at": at, "event": "hold", "task": id, "until": at}),
            json!({"at": at, "event": "started", "task": id, "by": by}),
        ];
        let accepts = |event| Event::from_json(event).and_then(|event| copy.handle(&event)).is_ok();
        events.into_iter().all(accepts).then_some(by)
    }

    /// Whether an `undo` can still reach the event with this number, from 1.
    pub fn may_undo(&self, number: u64) -> bool {
        let is_kept = |serial: u64| self.documents.since(serial).any(|(own, _)| *own == serial);
        self.history
            .0
            .iter()
            .any(|entry| entry.serial + 1 == number && (!entry.inverse.amends || is_kept(entry.serial)))
    }
}
