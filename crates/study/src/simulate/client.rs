//! A simulated client of the dispatcher. It knows the day's real durations, and never tells them.

use std::collections::BTreeMap;

use elbowroom_dispatch::{Dispatcher, Name, Outage, Report, Status, is_same_crew};
use elbowroom_execute::is_never;
use elbowroom_model::{Crew, Problem, REAL_NEVER, TaskId, check};

use super::performance::{Claim, Performance, claims_of_stint};
use super::scenarios::Scenario;

/// A late arrival is told this many ticks before the job was due, so that nothing starts on a job that is not there.
const ARRIVAL_NOTICE: f64 = 0.001;

/// Work in progress, or a group that is open.
struct UnderWay {
    /// The real work that it had left at `since`.
    left: f64,
    since: f64,
    /// `None` while it is paused.
    crew: Option<Crew>,
}

struct Client {
    dispatcher: Dispatcher,
    under_way: BTreeMap<TaskId, UnderWay>,
    performance: Performance,
}

/// The late arrivals and the outages of a scenario as reports, the last first.
fn disruptions(dispatcher: &Dispatcher, scenario: &Scenario) -> Vec<(f64, Report)> {
    let problem: &Problem = dispatcher.problem();
    let written = |time: f64| problem.timescale.write_span(time);
    let mut reports = Vec::new();
    for &(job, time) in &scenario.arrivals {
        let due = problem.jobs[job].tasks.iter().map(|&task| problem.tasks[task].release).min().unwrap_or(0);
        let (told_at, tasks) = (due as f64 - ARRIVAL_NOTICE, &problem.jobs[job].tasks);
        // A hold on the whole job replaces those of its tasks, so the later ones are made again.
        for &task in tasks.iter().filter(|&&task| dispatcher.task(task).held_until > time) {
            let until = written(dispatcher.task(task).held_until);
            reports.push((
                told_at,
                Report::Hold { task: Some(Name(problem.tasks[task].id.clone())), job: None, until },
            ));
        }
        let job = Some(Name(problem.jobs[job].id.clone()));
        reports.push((told_at, Report::Hold { task: None, job, until: written(time) }));
    }
    for (unit, period) in &scenario.outages {
        let outage = Outage {
            resource: Some(Name(check::pool_name(problem, unit.pool))),
            unit: unit.number(problem).map(|number| Name(number.to_string())),
            until: Some(written(period.end)),
            ..Outage::default()
        };
        reports.push((period.start, Report::Outage(outage)));
    }
    reports.sort_by(|one, other| other.0.total_cmp(&one.0));
    reports
}

/// Starts what the dispatcher calls ready, and reports each end and each disruption as it comes.
pub fn run(dispatcher: Dispatcher, scenario: &Scenario) -> Performance {
    let problem = dispatcher.problem().clone();
    let name = |task: TaskId| Name(problem.tasks[task].id.clone());
    let (mut disruptions, mut next) = (disruptions(&dispatcher, scenario), Some(dispatcher.now()));
    let count_unfinished =
        |dispatcher: &Dispatcher| problem.work().filter(|&task| !dispatcher.status(task).is_over()).count();
    let mut unfinished = count_unfinished(&dispatcher);
    let mut client = Client { dispatcher, under_way: BTreeMap::new(), performance: Performance::default() };
    client.begin(client.dispatcher.under_way(), scenario);
    while unfinished > 0 {
        let (end, disruption) =
            (client.next_end(), disruptions.last().map_or(REAL_NEVER, |disruption| disruption.0));
        let at = next.unwrap_or(REAL_NEVER).min(end.map_or(REAL_NEVER, |end| end.0)).min(disruption);
        if is_never(at) {
            break;
        }
        if let Some((_, report)) = disruptions.pop_if(|disruption| disruption.0 <= at) {
            client.tell(at, report);
        } else if let Some((_, task)) = end.filter(|end| end.0 <= at) {
            // It is refused only past the last time that a day can have.
            if !client.tell(at, Report::Finished { task: name(task), happened: None, by: Default::default() })
            {
                break;
            }
            unfinished -= 1;
        } else {
            client.tell(at, Report::Tick { rewind: false });
        }
        // Dispatch may have dropped optional work, or taken some up.
        if !problem.variations.is_empty() {
            unfinished = count_unfinished(&client.dispatcher);
        }
        let now = client.dispatcher.now();
        while disruptions.last().is_none_or(|disruption| disruption.0 > now)
            && let Some(&task) = client.dispatcher.ready().first()
        {
            let groups =
                problem.enclosing(task).filter(|&group| client.dispatcher.status(group) == Status::Waiting);
            let (begun, (by, using)) = (groups.chain([task]).collect(), Default::default());
            let is_taken = client.tell(now, Report::Started { task: name(task), happened: None, by, using });
            assert!(is_taken, "a task that is ready can start");
            client.begin(begun, scenario);
        }
        next = client.dispatcher.next();
    }
    client.finish()
}

impl Client {
    fn begin(&mut self, tasks: Vec<TaskId>, scenario: &Scenario) {
        for task in tasks {
            let (since, crew) = (self.dispatcher.now(), self.dispatcher.task(task).crew);
            let left = scenario.work_of(task, self.dispatcher.task(task).mode);
            self.under_way.insert(task, UnderWay { left, since, crew });
        }
    }

    fn next_end(&self) -> Option<(f64, TaskId)> {
        let end = |(&task, work): (&TaskId, &UnderWay)| {
            let is_at_work = work.crew.is_some() && self.dispatcher.status(task).is_active();
            let (is, crew) =
                (self.dispatcher.task(task), work.crew.iter().flatten().copied().collect::<Crew>());
            let end = || {
                self.dispatcher
                    .problem()
                    .speed(is.mode, crew.into_iter())
                    .end(is.clock, work.since, work.left)
            };
            is_at_work.then(|| (end(), task))
        };
        self.under_way.iter().filter_map(end).min_by(|one, other| one.0.total_cmp(&other.0))
    }

    /// Reports something, and follows the changes of hands. Returns whether the report was taken.
    fn tell(&mut self, at: f64, report: Report) -> bool {
        let Ok(repair) = self.dispatcher.report(at.max(self.dispatcher.now()), report) else { return false };
        if let Some(repair) = repair {
            self.performance.repairs += 1;
            self.performance.reassignments += repair.reassigned.len();
        }
        self.under_way.retain(|&task, work| {
            let (is, now) = (self.dispatcher.task(task), self.dispatcher.now());
            if !is.has_freed && is_same_crew(&is.crew, &work.crew) {
                return true;
            }
            if let Some(had) = &work.crew {
                self.performance.claims.extend(claims_of_stint(is.mode, task, had, [work.since, now]));
                let speed = self.dispatcher.problem().speed(is.mode, had.iter().copied());
                work.left = (work.left - speed.work_between(is.clock, work.since, now)).max(0.0);
            }
            (work.since, work.crew) = (now, is.crew);
            !is.has_freed
        });
        true
    }

    fn finish(self) -> Performance {
        let Self { dispatcher, mut performance, .. } = self;
        let (problem, mut times) = (dispatcher.problem(), dispatcher.times());
        for task in problem.tasks.ids().filter(|&task| !dispatcher.task(task).has_ended) {
            times[task] = [REAL_NEVER; 2];
        }
        for task in problem.tasks.ids().filter(|&task| dispatcher.status(task) != Status::Cancelled) {
            let period = [times[task][0], times[problem.freed_by(task)][1]];
            let claim = |(resource, pool)| Claim { task, resource, pool, units: 1, period };
            performance.claims.extend(dispatcher.equipment(task).map(claim));
        }
        Performance { times, ..performance }
    }
}
