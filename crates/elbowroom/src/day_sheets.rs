//! The timetable of a plan or a schedule, and its day sheets.

use elbowroom_formats::Timeline;
use elbowroom_formats::day_sheets::Flexibility;
use elbowroom_formats::timetable::{JobChances, Timetable};
use elbowroom_model as model;

use crate::records::{DaySheet, JobOutcome};
use crate::{Error, Plan, Result, Schedule};

impl Plan {
    /// A sheet for each shift in which a person or a unit has work, by day. With `day`, a date, only those of the
    /// shifts that begin on it.
    ///
    /// # Errors
    /// [`Error::Usage`] if `day` is no date, or lies before or after all the work.
    pub fn day_sheets(&self, day: Option<&str>) -> Result<Vec<DaySheet>> {
        day_sheets(&self.timetable(), day)
    }

    pub(crate) fn timetable(&self) -> Timetable<'_> {
        let (problem, plan, measured) = (self.problem().model(), self.model(), self.measured());
        let flexibility = Flexibility { plan, windows: &measured.windows, latest: &measured.latest };
        let timeline = Timeline::of_plan(problem, plan, &measured.earliest);
        Timetable::new(timeline, worst_first(problem, self.jobs()), Some(flexibility))
    }
}

impl Schedule {
    /// As [`Plan::day_sheets`]. A schedule has no windows, and does not say which unit of equipment a task gets.
    ///
    /// # Errors
    /// As [`Plan::day_sheets`].
    pub fn day_sheets(&self, day: Option<&str>) -> Result<Vec<DaySheet>> {
        day_sheets(&self.timetable(), day)
    }

    pub(crate) fn timetable(&self) -> Timetable<'_> {
        let problem = self.problem().model();
        Timetable::new(Timeline::of_schedule(problem, self.model()), worst_first(problem, self.jobs()), None)
    }
}

fn worst_first(problem: &model::Problem, jobs: &[JobOutcome]) -> Vec<JobChances> {
    let mut jobs: Vec<_> = problem.jobs.ids().zip(jobs).collect();
    jobs.sort_by(|one, other| one.1.order_by_risk(other.1));
    jobs.into_iter().map(|(id, job)| (id, [job.on_time_live, job.on_time])).collect()
}

fn day_sheets(Timetable { timeline, rosters, .. }: &Timetable, day: Option<&str>) -> Result<Vec<DaySheet>> {
    let day = day.map(|written| rosters.chosen_day(timeline, written)).transpose().map_err(Error::Usage)?;
    Ok(rosters.day_sheets(day).into_iter().map(|sheet| DaySheet::of(timeline.problem, sheet)).collect())
}
