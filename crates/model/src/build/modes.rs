//! The ways of doing a task: its durations, needs, stock and costs.

use std::borrow::Cow;
use std::sync::LazyLock;

use super::effort::SharedEffort;
use super::{Builder, Built, position, within};
use crate::spec::{self, At, Count, Map, SpecError};
use crate::{Id, Law, Mode, Need, Uncertainty, limits};

pub(super) const MOST_SPREAD: f64 = 10.0;
pub(super) const MOST_COST: f64 = 1e12;

/// For a task that lists no modes.
pub(super) static NO_MODE: LazyLock<spec::Mode> = LazyLock::new(spec::Mode::default);

/// The task's own entries that the mode does not replace, then the mode's.
pub(super) fn merged<'m, T>(
    task: Option<&'m Map<T>>,
    mode: Option<&'m Map<T>>,
) -> impl Iterator<Item = (&'m String, &'m T)> {
    let own = task.into_iter().flat_map(|map| map.iter());
    let kept = own.filter(move |(name, _)| mode.is_none_or(|mode| !mode.contains_key(*name)));
    kept.chain(mode.into_iter().flat_map(|map| map.iter()))
}

fn amounts<'m, I: Id, T>(
    what: &str,
    section: &Map<T>,
    written: impl Iterator<Item = (&'m String, &'m Count)>,
) -> Built<Vec<(I, i64)>> {
    let mut amounts = Vec::new();
    for (name, amount) in written {
        let id = I::at(position(what, name, section).at(name)?);
        amounts.extend((amount.0 > 0).then_some((id, i64::from(amount.0))));
    }
    Ok(amounts)
}

impl<'a> Builder<'a> {
    /// The modes that a task may use, and the number in the document of the first, if it lists modes.
    pub(super) fn modes(&mut self, index: usize) -> Built<(Vec<Mode>, Option<usize>)> {
        let node = &self.outline.nodes[index];
        let chosen = node.get(|task| &task.mode).map(|number| number.0 as usize);
        if node.has_effort() {
            return self
                .crew_modes(index, chosen.or(node.shared(|task| &task.mode).map(|size| size.0 as usize)));
        }
        if node.get(|task| &task.crew).is_some() && node.get(|task| &task.effort).is_none() {
            return Err(
                SpecError::new("a `crew` shares an `effort`; give that in place of the duration").at("crew")
            );
        }
        let Some(listed) = node.get(|task| &task.modes).filter(|modes| !modes.is_empty()) else {
            if chosen.is_some_and(|number| number != 1) {
                return Err(SpecError::new("this task lists no `modes`").at("mode"));
            }
            return Ok((vec![self.mode(index, &NO_MODE, None)?], None));
        };
        if listed.len() > limits::MODES {
            return Err(format!("more than {} modes, which is the limit", limits::MODES)).at("modes");
        }
        let numbers = match chosen {
            None => 1..=listed.len(),
            Some(number) if (1..=listed.len()).contains(&number) => number..=number,
            Some(number) => {
                return Err(format!("no mode {number}; they are numbered 1 to {}", listed.len())).at("mode");
            }
        };
        let modes =
            numbers.map(|number| self.mode(index, &listed[number - 1], None).at(number - 1).at("modes"));
        Ok((modes.collect::<Built<_>>()?, chosen.or(Some(1))))
    }

    pub(super) fn spread(&self, index: usize) -> f64 {
        let inherited = self.outline.inherited(index, |task| &task.spread).copied();
        inherited.or(self.spec.spread).unwrap_or(spec::DEFAULT_SPREAD)
    }

    pub(super) fn mode(
        &mut self,
        index: usize,
        written: &'a spec::Mode,
        shared: Option<SharedEffort>,
    ) -> Built<Mode> {
        let node = &self.outline.nodes[index];
        let spread =
            within(written.spread.unwrap_or_else(|| self.spread(index)), 0.0, MOST_SPREAD).at("spread")?;
        let (duration, law) = match written.duration.as_ref().or(node.get(|task| &task.duration)) {
            _ if let Some(shared) = shared => self.share_of_work(index, spread, shared.size)?,
            Some(_) if node.is_part() => self.share_of_work(index, spread, 1)?,
            Some(duration) => self.law(duration, spread).at("duration")?,
            None if self.facts[index].is_skipped => (0, Law::Certain(0.0)),
            None => return Err(self.lacks_duration(index).into()),
        };
        let law = match self.spec.law {
            Some(standard)
                if self.facts[index].progress.started().is_none() && !self.facts[index].is_skipped =>
            {
                self.standard_law(standard, duration, &node.id).at("duration")?
            }
            _ => law,
        };
        let chance =
            within(node.shared(|task| &task.chance).copied().unwrap_or(1.0), 0.0, 1.0).at("chance")?;
        let mut needs = self.mode_needs(index, written, shared)?;
        // Work that turns out to be left over holds its resources, even if none was expected.
        if duration == 0 && node.get(|task| &task.remaining).is_none() {
            needs.clear();
        }
        let takes = merged(node.at_start(|task| &task.takes), written.takes.as_ref());
        let adds = merged(node.at_end(|task| &task.adds), written.adds.as_ref());
        let spends = merged(node.at_start(|task| &task.spends), written.spends.as_ref());
        let cost = written.cost.or(node.at_start(|task| &task.cost).copied()).unwrap_or(0.0);
        let mut mode = Mode {
            duration,
            uncertainty: Uncertainty { law, chance },
            needs,
            takes: amounts("stock", &self.spec.stock, takes).at("takes")?,
            adds: amounts("stock", &self.spec.stock, adds).at("adds")?,
            spends: amounts("budget", &self.spec.budgets, spends).at("spends")?,
            cost: within(cost, 0.0, MOST_COST).at("cost")?,
            slowdowns: Vec::new(),
        };
        self.add_room(&mut mode);
        if duration > 0 && self.has_intensities() {
            let calendar =
                self.outline.inherited(index, |task| &task.calendar).or(self.spec.calendar.as_ref());
            mode.slowdowns = [self.slowdowns_of(calendar), &self.equipment_slowdowns(index, &mode)].concat();
        }
        Ok(mode)
    }

    fn mode_needs(
        &mut self,
        index: usize,
        written: &'a spec::Mode,
        shared: Option<SharedEffort>,
    ) -> Built<Vec<Need>> {
        let node = &self.outline.nodes[index];
        let stated = merged(node.shared(|task| &task.needs), written.needs.as_ref());
        let mut stated: Vec<_> = stated.map(|(name, need)| (name, Cow::Borrowed(need))).collect();
        let using = node.shared(|task| &task.using);
        if let Some(SharedEffort { need: Some(need), least, .. }) = shared {
            stated[need].1 = Cow::Owned(stated[need].1.with_units(least));
        }
        if let Some(using) = using {
            let all = self.with_implied(stated.clone());
            Self::check_using(using, &all.iter().map(|(name, need)| (*name, &**need)).collect::<Vec<_>>())
                .at("using")?;
        }
        if let Some(SharedEffort { need: Some(need), size, .. }) = shared {
            stated[need].1 = Cow::Owned(stated[need].1.with_units(size));
        }
        let (stated, crew) = (self.with_implied(stated), self.facts[index].crew.clone());
        let mut needs =
            self.needs(stated.iter().map(|(name, need)| (*name, &**need)), using, &crew).at("needs")?;
        if let Some(SharedEffort { need: Some(need), least, .. }) =
            shared.filter(|_| !crew.keeps_people && !crew.is_paired)
        {
            let position = stated[..need].iter().filter(|(_, need)| need.units() > 0).count();
            self.let_crew_vary(&mut needs, position, least);
        }
        Ok(needs)
    }

    fn lacks_duration(&self, index: usize) -> String {
        let node = &self.outline.nodes[index];
        let job = self.outline.jobs[node.job.index()].spec;
        let routine = job.and_then(|job| self.spec.routines.get(job.routine.as_ref()?));
        let names = routine.into_iter().flat_map(|tasks| tasks.keys()).map(String::as_str);
        let advice = match spec::closest(node.key, names.filter(|&name| name != node.key)) {
            Some(meant) => format!("did you mean the routine's `{meant}`?"),
            None => "give 0 for a milestone".to_owned(),
        };
        format!("task `{}` has no `duration`; {advice}", node.id)
    }
}
