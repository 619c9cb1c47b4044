//! Gathers the dates that Microsoft Project's file needs.

use elbowroom_formats::{Timeline, project};

use crate::Document;
use crate::document::Solution;

impl Document {
    /// A bare problem gets its earliest dates, resources aside.
    pub(crate) fn for_project(&self) -> (String, Vec<String>) {
        let write = |timeline: &Timeline, crew: &dyn Fn(_) -> _| {
            let Timeline { problem, choices, spans, .. } = timeline;
            // No arcs order people on shifts, so only the planned starts keep Project from overloading them.
            let is_on_shifts = self.arcs().is_some_and(|plan| plan.baseline.is_some());
            let is_fixed = is_on_shifts || matches!(self.solution, Solution::Schedule(_));
            project::write(&project::Dated { problem, choices, posted: self.posted(), spans, is_fixed, crew })
        };
        if let Some(timetable) = self.timetable() {
            return write(&timetable.timeline, &|task| timetable.timeline.crew(task));
        }
        let problem = self.problem().model();
        let bare = self.problem().plan_without_arcs();
        let starts = match elbowroom_metrics::bounded_network(problem, &bare) {
            Ok((network, _)) => network.earliest().clone(),
            Err(_) => problem.tasks.map(|task| task.release),
        };
        write(&Timeline::of_plan(problem, &bare, &starts), &|_| Vec::new())
    }
}
