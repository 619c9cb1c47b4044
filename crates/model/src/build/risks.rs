//! The document's `risks`.

use super::modes::MOST_SPREAD;
use super::{Builder, Built, within};
use crate::spec::{self, At, Scalar};
use crate::{Breakdown, Id, ResourceId, Risks, Uncertainty};

impl Builder<'_> {
    pub(super) fn read_risks(&mut self) -> Built {
        let written = &self.spec.risks;
        let day = if self.times.scale.has_dates() {
            Some(1440 * self.times.scale.ticks_per_unit)
        } else {
            self.spec.working_day.as_ref().map(|day| self.times.span(day)).transpose()?
        };
        let day_spread = within(written.day_spread.unwrap_or(0.0), 0.0, MOST_SPREAD).at("day_spread")?;
        if day_spread > 0.0 && day.is_none() {
            return Err("without dates, `working_day` must say how long a day is".to_owned())
                .at("day_spread");
        }
        let job_spread = within(written.job_spread.unwrap_or(0.0), 0.0, MOST_SPREAD).at("job_spread")?;
        let chance = within(written.late_chance.unwrap_or(1.0), 0.0, 1.0).at("late_chance")?;
        let delay = written.late_arrival.as_ref().map(|delay| self.law(delay, spec::DEFAULT_SPREAD));
        let late_arrival = delay.transpose().at("late_arrival")?.map(|(_, law)| Uncertainty { law, chance });
        let breakdowns =
            written.breakdowns.iter().map(|(name, breakdown)| self.breakdown(name, breakdown).at(name));
        let breakdowns = breakdowns.collect::<Built<_>>().at("breakdowns")?;
        self.problem.risks = Risks { day_spread, day, job_spread, late_arrival, breakdowns };
        Ok(())
    }

    fn breakdown(&self, name: &str, written: &spec::Breakdown) -> Built<Breakdown> {
        let names = || self.problem.resources.iter().map(|resource| resource.name.as_str());
        let unknown = || spec::unknown("resource", name, names());
        let resource = names().position(|known| known == name).ok_or_else(unknown)?;
        let span = |time: &Scalar| self.times.scale.span(time);
        let mean = |time: &Option<Scalar>| match time.as_ref().map(span).transpose()? {
            Some(mean) if mean > 0.0 => Ok(mean),
            _ => Err("a breakdown needs `every` and `repair`, both above 0".to_owned()),
        };
        let (mean_between, mean_repair) =
            (mean(&written.every).at("every")?, mean(&written.repair).at("repair")?);
        Ok(Breakdown { resource: ResourceId::at(resource), mean_between, mean_repair })
    }
}
