//! Puts the accounts of a job's risk into words.

use elbowroom_execute::causes::{Account, Cause as Reason, RiskAccounts, Supply};
use elbowroom_execute::is_never;
use elbowroom_model::{JobId, Link, PersonId, Problem, Promise, ResourceId, TaskId};

use super::Cause;
use super::past::{self, PastLoss};
use crate::words::{self, capitalised, listed};

/// A sentence names so many tasks or people at most.
const MOST_NAMED: usize = 3;
/// A task is named if it has this share of the time that the first has.
const LEAST_PART: f64 = 0.3;

pub struct Wording<'a> {
    pub problem: &'a Problem,
    pub job: JobId,
    pub past: &'a [PastLoss],
    /// Beyond the leave that the problem states.
    pub absences: &'a [(PersonId, [f64; 2])],
}

/// The tasks that matter, of some that are sorted by their time.
fn foremost(tasks: Vec<(TaskId, f64)>) -> Vec<TaskId> {
    let least = tasks.first().map_or(0.0, |&(_, time)| LEAST_PART * time);
    tasks.into_iter().take(MOST_NAMED).filter(|&(_, time)| time >= least).map(|(task, _)| task).collect()
}

impl Wording<'_> {
    pub fn causes(&self, accounts: &RiskAccounts) -> Vec<Cause> {
        let (mut causes, mut past) = (Vec::new(), Vec::new());
        for (reason, share, account) in accounts.ranked() {
            match reason {
                Reason::Past(place) => past.push((&self.past[place], share)),
                _ => causes.push(Cause { share, ..self.cause(reason, account) }),
            }
        }
        causes.extend(past::causes(&self.problem.timescale, past.into_iter()));
        causes
    }

    fn plain(&self, kind: &'static str, text: String, tasks: &[TaskId]) -> Cause {
        let tasks = tasks.iter().map(|&task| self.problem.tasks[task].id.clone()).collect();
        Cause { kind, text: capitalised(&text), tasks, resources: Vec::new(), share: 0.0, past: false }
    }

    /// Another job's task has that job's name too.
    fn name(&self, task: TaskId) -> String {
        let is_own = self.problem.tasks[task].job == Some(self.job);
        format!(
            "`{}`",
            if is_own { self.problem.short_name(task).to_owned() } else { self.problem.task_name(task) }
        )
    }

    fn names(&self, tasks: &[TaskId]) -> String {
        listed(&tasks.iter().map(|&task| self.name(task)).collect::<Vec<_>>())
    }

    fn cause(&self, reason: Reason, account: &Account) -> Cause {
        let (problem, scale) = (self.problem, &self.problem.timescale);
        let (length, waiting) = (
            words::span(scale, account.usual_length()),
            foremost(account.tasks_by_time(|loss| Some(loss.task))),
        );
        let wait = if waiting.len() > 1 { "wait" } else { "waits" };
        let waits = format!("{} {wait} about {length}", self.names(&waiting));
        let period = waiting.first().and_then(|&task| account.usual_period(task)).unwrap_or_default();
        match reason {
            Reason::Overrun(task) => {
                let text = format!("{} takes longer than stated, by about {length}", self.name(task));
                self.plain("overrun", text, &[task])
            }
            Reason::Queue(supply) => self.queue(supply, account, &waits, &waiting, period),
            Reason::OffDuty(resource) => self.off_duty(resource, &waits, &waiting, period),
            Reason::Calendar(_) => {
                let text = format!("{waits} outside working hours, mostly {}", self.until(period));
                self.plain("off_duty", text, &waiting)
            }
            Reason::Link(link) => self.link(link, &length),
            Reason::LagWait(task) => {
                self.plain("link", format!("{waits}, until a lag is sure to be kept"), &[task])
            }
            Reason::Release(task) => {
                let text =
                    format!("{} may not start before {}", self.name(task), words::moment(scale, period[1]));
                self.plain("release", text, &[task])
            }
            Reason::Date(task) if Promise::Date(task).is_milestone(problem) => {
                let text = format!(
                    "there is too little time before a milestone: {}",
                    Promise::Date(task).text(problem)
                );
                self.plain("milestone", text, &[task])
            }
            Reason::Date(task) => {
                let text = format!(
                    "the work itself leaves too little time before {}",
                    Promise::Date(task).text(problem)
                );
                self.plain("date", text, &[task])
            }
            Reason::BrokenLag(link) => self.broken_lag(link, account),
            Reason::Past(_) => unreachable!("past losses have words of their own"),
        }
    }

    /// A wait begins at another time in each scenario, but ends with the same shift.
    fn until(&self, period: [f64; 2]) -> String {
        format!("until {}", words::moment(&self.problem.timescale, period[1]))
    }

    fn supply_name(&self, supply: Supply) -> &str {
        match supply {
            Supply::Resource(resource) => &self.problem.resources[resource].name,
            Supply::Stock(stock) => &self.problem.stocks[stock].name,
            Supply::Zone(zone) => &self.problem.zones[zone].name,
        }
    }

    fn queue(
        &self,
        supply: Supply,
        account: &Account,
        waits: &str,
        waiting: &[TaskId],
        period: [f64; 2],
    ) -> Cause {
        let (name, ahead) = (self.supply_name(supply), foremost(account.tasks_by_time(|loss| loss.behind)));
        let (mut text, mut away) = (format!("{waits} for `{name}`"), Vec::new());
        if !ahead.is_empty() {
            text += &format!(", mostly behind {}", self.names(&ahead));
        }
        if let Supply::Resource(resource) = supply {
            away = self.away(resource, period);
            text += &while_away(&away);
            text += &self.while_closed(resource, period);
        }
        let resources = [name.to_owned()].into_iter().chain(away).collect();
        let cause = Cause { resources, ..self.plain("queue", text, &[waiting, &ahead].concat()) };
        self.with_reason(cause, "; the work ahead is late because", account)
    }

    fn off_duty(&self, resource: ResourceId, waits: &str, waiting: &[TaskId], period: [f64; 2]) -> Cause {
        let (problem, away) = (self.problem, self.away(resource, period));
        let (name, pools) = (&problem.resources[resource].name, &problem.resources[resource].pools);
        let is_staff =
            pools.iter().any(|&pool| problem.pools[pool].person.is_some() || problem.pools[pool].on_shifts);
        let needs = waiting.iter().flat_map(|&task| &problem.tasks[task].modes).flat_map(|mode| &mode.needs);
        let needs_several = needs.filter(|need| need.resource == resource).any(|need| need.units > 1);
        let lack = match (is_staff, needs_several) {
            (true, true) => format!("too few are on duty for `{name}`"),
            (true, false) => format!("nobody is on duty for `{name}`"),
            (false, _) => format!("`{name}` is closed or out of use"),
        };
        let opens_again = pools.iter().any(|&pool| {
            problem.pools[pool]
                .calendar
                .is_none_or(|id| !is_never(problem.calendars.get(id).next_open(period[1], 0.0)))
        });
        let when = match opens_again {
            true => self.until(period),
            false => format!("from {} on", words::moment(&problem.timescale, period[0])),
        };
        let text = format!("{waits} because {lack}, mostly {when}{}", while_away(&away));
        let resources = [name.clone()].into_iter().chain(away).collect();
        Cause { resources, ..self.plain("off_duty", text, waiting) }
    }

    /// Those with a skill who have leave or an outage in a period.
    fn away(&self, skill: ResourceId, [from, until]: [f64; 2]) -> Vec<String> {
        let problem = self.problem;
        let is_away = |&person: &PersonId| {
            let stated =
                problem.spec.people.get(&problem.people[person].name).map_or(&[][..], |own| &own.leave);
            let leave = stated.iter().filter_map(|period| problem.timescale.period(period).ok());
            let outages = self.absences.iter().filter(|absence| absence.0 == person).map(|absence| absence.1);
            leave.chain(outages).any(|period| period[0] < until && from < period[1])
        };
        let people = problem.resources[skill].pools.iter().filter_map(|&pool| problem.pools[pool].person);
        people.filter(is_away).take(MOST_NAMED).map(|person| problem.people[person].name.clone()).collect()
    }

    fn while_closed(&self, resource: ResourceId, [from, until]: [f64; 2]) -> String {
        let (problem, middle) = (self.problem, from.midpoint(until));
        let pools = problem.resources[resource].pools.iter().map(|&pool| &problem.pools[pool]);
        let is_closed = |id| problem.calendars.get(id).open_until(middle) <= middle;
        let closed = pools.filter(|pool| pool.person.is_none() && pool.calendar.is_some_and(is_closed));
        match (closed.map(|pool| u64::from(pool.capacity)).sum(), problem.capacity(resource)) {
            (1, all @ 2..) => format!(", while 1 of its {all} units is closed"),
            (closed @ 2.., all) if closed < all => format!(", while {closed} of its {all} units are closed"),
            _ => String::new(),
        }
    }

    fn link(&self, link: Link, length: &str) -> Cause {
        let (later, earlier) = (self.name(link.to), self.name(link.from));
        let lag = self.problem.timescale.show_span(link.lag);
        let text = match self.problem.tasks[link.from].job == Some(self.job) {
            true => format!("{later} must wait out the lag of {lag} after {earlier}"),
            false => format!("{later} waits about {length} for {earlier}"),
        };
        self.plain("link", text, &[link.to, link.from])
    }

    fn broken_lag(&self, link: Link, account: &Account) -> Cause {
        let (mut tasks, text) =
            (Promise::Lag(link).tasks(), format!("{} is broken", Promise::Lag(link).text(self.problem)));
        tasks.reverse();
        self.with_reason(self.plain("lag", text, &tasks), ", mostly because", account)
    }

    /// Adds what lies behind a cause, if that is mostly one thing.
    fn with_reason(&self, mut cause: Cause, opening: &str, account: &Account) -> Cause {
        let (words, task, resource) = match account.main_reason() {
            Some(Reason::Overrun(task)) => {
                (format!("{} takes longer than stated", self.name(task)), Some(task), None)
            }
            Some(Reason::Link(link)) if link.lag > 0 => {
                (format!("{} waits out a lag", self.name(link.to)), Some(link.to), None)
            }
            Some(Reason::Queue(supply)) => {
                let name = self.supply_name(supply);
                (format!("other work has `{name}`"), None, Some(name))
            }
            Some(Reason::OffDuty(resource)) => {
                let name = &*self.problem.resources[resource].name;
                (format!("`{name}` is closed or off duty"), None, Some(name))
            }
            _ => return cause,
        };
        cause.text += &format!("{opening} {words}");
        let (task, resource) =
            (task.map(|task| self.problem.tasks[task].id.clone()), resource.map(str::to_owned));
        cause.tasks.extend(task.filter(|task| !cause.tasks.contains(task)));
        cause.resources.extend(resource.filter(|resource| !cause.resources.contains(resource)));
        cause
    }
}

fn while_away(people: &[String]) -> String {
    let names: Vec<_> = people.iter().map(|name| format!("`{name}`")).collect();
    match names.len() {
        0 => String::new(),
        1 => format!(", while {} is away", names[0]),
        _ => format!(", while {} are away", listed(&names)),
    }
}
