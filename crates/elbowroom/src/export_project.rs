//! Gathers the dates that Microsoft Project's file needs.

use elbowroom_formats::Timeline;
use elbowroom_formats::project::{self, Dated};

use crate::Document;
use crate::document::Solution;

impl Document {
    /// The file and its warnings. A bare problem gets its earliest dates, resources aside.
    pub(crate) fn for_project(&self) -> (String, Vec<String>) {
        let posted = self.posted();
        if let Some(timetable) = self.timetable() {
            let Timeline { problem, choices, spans, .. } = &timetable.timeline;
            // No arcs order people on shifts, so only the planned starts keep Project from overloading them.
            let is_on_shifts = self.arcs().is_some_and(|plan| plan.baseline.is_some());
            let is_fixed = is_on_shifts || matches!(self.solution, Solution::Schedule(_));
            let crew = &|task| timetable.timeline.crew(task);
            return project::write(&Dated { problem, choices, posted, spans, is_fixed, crew });
        }
        let (problem, bare) = (self.problem().model(), self.problem().plan_without_arcs());
        let (spans, mut warnings) = match elbowroom_metrics::bounded_network(problem, &bare) {
            Ok((network, _)) => (Timeline::of_plan(problem, &bare, network.earliest()).spans, Vec::new()),
            Err(_) => project::earliest_spans(problem, &bare.choices),
        };
        let (choices, spans, crew) = (&bare.choices, &spans, &|_| Vec::new());
        let (text, dropped) =
            project::write(&Dated { problem, choices, posted, spans, is_fixed: false, crew });
        warnings.extend(dropped);
        (text, warnings)
    }
}
