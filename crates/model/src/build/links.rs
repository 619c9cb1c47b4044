//! Links between jobs, groups and tasks, and the plain links that tie members to their markers.

use super::calendars::OnDuty;
use super::modes::MOST_COST;
use super::progress::TaskProgress;
use super::{Builder, Built, within};
use crate::spec::{self, At, LinkKind, Scalar};
use crate::{Anchor, Link, Mode, TaskId, Time, limits};

/// A link between two nodes of the outline. Its own task ids are not yet set.
pub(super) struct Tie {
    pub from: usize,
    pub to: usize,
    pub link: Link,
    /// The cost of each tick between the two.
    pub rate: f64,
}

/// For each node, whether a plain link from, or to, a member of the same group touches it.
struct Siblings {
    follows: Vec<bool>,
    precedes: Vec<bool>,
}

fn plain() -> Link {
    Link::end_to_start(TaskId::default(), TaskId::default(), 0)
}

impl Builder<'_> {
    pub(super) fn read_ties(&mut self) -> Built<Vec<Tie>> {
        let mut ties = Vec::new();
        for index in 0..self.outline.nodes.len() {
            self.ties_of(index, &mut ties).map_err(|error| self.outline.blame(index, error))?;
            limits::check(ties.len(), limits::LINKS, "the problem has", "links")?;
        }
        Ok(ties)
    }

    fn ties_of(&mut self, index: usize, ties: &mut Vec<Tie>) -> Built {
        let outline = self.outline;
        let node = &outline.nodes[index];
        let after = node.get(|task| &task.after).map_or(&[][..], |names| names);
        self.problem.stated_links += after.len() + node.get(|task| &task.links).map_or(0, Vec::len);
        for (position, text) in after.iter().enumerate() {
            let as_link =
                || spec::Link::readings(text).find_map(|link| Some((outline.find(index, &link.from)?, link)));
            let found = outline.find(index, text).map(|from| (from, spec::Link::default())).or_else(as_link);
            let read = match found {
                Some((from, link)) => self.tie(from, index, &link, ties),
                None => {
                    let shortest = spec::Link::readings(text).last();
                    Err(outline.unknown_task(index, shortest.as_ref().map_or(text, |link| &link.from)).into())
                }
            };
            read.at(position).at("after")?;
        }
        for (position, link) in node.get(|task| &task.links).into_iter().flatten().enumerate() {
            let unknown = || outline.unknown_task(index, &link.from);
            let from = outline.find(index, &link.from).ok_or_else(unknown).at("from");
            from.and_then(|from| self.tie(from, index, link, ties)).at(position).at("links")?;
        }
        self.tie_parts(index, ties).at("split")
    }

    /// Puts the parts of a split task in order, with their gaps.
    fn tie_parts(&mut self, index: usize, ties: &mut Vec<Tie>) -> Built {
        let node = &self.outline.nodes[index];
        let Some(limits) = node.get(|task| &task.split).and_then(spec::Split::limits) else { return Ok(()) };
        let mut gap = |written: &Option<Scalar>| -> Result<Option<Time>, String> {
            let length = written.as_ref().map(|written| self.times.scale.elapsed(written)).transpose()?;
            Ok(length.map(|length| self.times.length_of(length)).filter(|_| !self.facts[index].is_skipped))
        };
        let (least, most) = (gap(&limits.min_gap).at("min_gap")?, gap(&limits.max_gap).at("max_gap")?);
        for pair in node.members.windows(2) {
            ties.push(Tie {
                from: pair[0],
                to: pair[1],
                link: Link { lag: least.unwrap_or(0), ..plain() },
                rate: 0.0,
            });
            if let Some(most) = most {
                let (from_anchor, to_anchor) = (Anchor::Start, Anchor::End);
                let link =
                    Link { from_anchor, to_anchor, lag: -most, is_maximum: true, waits: false, ..plain() };
                ties.push(Tie { from: pair[1], to: pair[0], link, rate: 0.0 });
            }
        }
        Ok(())
    }

    fn tie(&mut self, from: usize, to: usize, written: &spec::Link, ties: &mut Vec<Tie>) -> Built {
        for (outer, inner) in [(from, to), (to, from)] {
            if self.outline.outwards(inner).skip(1).any(|node| node == outer) {
                let [outer, inner] = [outer, inner].map(|node| &self.outline.nodes[node].id);
                return Err(format!("a loop: `{outer}` -> `{inner}` -> `{outer}`, since `{inner}` is part of `{outer}`; remove this link").into());
            }
        }
        let working = match &written.calendar {
            Some(name) => self.duty(Some(name), &[], "")?,
            None => self.facts[to].calendar,
        };
        let (from_anchor, to_anchor) = written.kind.anchors();
        let least = match &written.min {
            None => Some((0, None)),
            Some(Scalar::Text(word)) if word.eq_ignore_ascii_case("none") => None,
            Some(lag) => Some(self.lag(lag, from, working).at("min")?),
        };
        let most = written.max.as_ref().map(|most| self.lag(most, from, working)).transpose().at("max")?;
        let rate =
            self.times.scale.rate_per_tick(within(written.rate.unwrap_or(0.0), 0.0, MOST_COST).at("rate")?);
        let [source, target] = [from, to].map(|node| self.presence[node]);
        if source.unchosen != target.unchosen {
            return Ok(());
        }
        if source.is_left_out || target.is_left_out {
            // Only the order passes through.
            if to_anchor == Anchor::Start && least.is_some_and(|(lag, _)| lag >= 0) {
                ties.push(Tie { from, to, link: Link { from_anchor, ..plain() }, rate: 0.0 });
            }
            return Ok(());
        }
        if let Some((lag, calendar)) = least {
            let waits = to_anchor == Anchor::Start && lag >= 0;
            // In working time, ending on Friday evening is as late as Monday morning.
            let by_the_clock = match written.kind {
                _ if lag != 0 || to_anchor == Anchor::Start => None,
                _ if written.calendar.is_some() => working,
                LinkKind::StartFinish => self.hours_for_start_to_finish(to, written),
                _ => None,
            };
            let calendar = calendar.filter(|_| lag != 0).or(by_the_clock);
            let link = Link { from_anchor, to_anchor, lag, calendar, waits, ..plain() };
            ties.push(Tie { from, to, link, rate });
        }
        if let Some((lag, calendar)) = most {
            let (from_anchor, to_anchor) = (to_anchor, from_anchor);
            let maximum = Link { is_maximum: true, waits: false, ..plain() };
            let link = Link { from_anchor, to_anchor, lag: -lag, calendar, ..maximum };
            if !self.facts[from].is_skipped && !self.facts[to].is_skipped {
                ties.push(Tie { from: to, to: from, link, rate: if least.is_none() { rate } else { 0.0 } });
            }
        }
        Ok(())
    }

    /// The hours in which a node works, whichever mode and units it takes, unless the link asks for elapsed time.
    fn hours_for_start_to_finish(&mut self, node: usize, written: &spec::Link) -> OnDuty {
        let is_elapsed =
            |lag: &Scalar| self.times.scale.signed_length(lag).is_ok_and(|(_, form)| form.is_elapsed);
        if written.min.as_ref().is_some_and(is_elapsed) {
            return None;
        }
        let mut hours = self.facts[node].calendar;
        let modes =
            self.facts[node].first.map(|task| self.problem.tasks[task].modes.clone()).unwrap_or_default();
        let duties = |mode: &Mode| -> Vec<_> {
            mode.needs.iter().map(|need| self.problem.cover(&need.sources, need.least())).collect()
        };
        let mut duties: Vec<_> = modes.iter().map(duties).collect();
        duties.dedup();
        if let [duties] = &duties[..] {
            for duty in duties.iter().flatten() {
                let duty = self.register(duty.clone());
                hours = self.both(hours, duty);
            }
        }
        self.problem.depends_on_reading |= hours.is_some();
        hours.filter(|_| !self.spec.earlier_reading)
    }

    fn lag(&mut self, written: &Scalar, from: usize, working: OnDuty) -> Built<(Time, OnDuty)> {
        let (mut number, form) = self.times.scale.signed_length(written)?;
        if form.is_percent {
            let node = &self.outline.nodes[from];
            let stated = node
                .get(|task| &task.duration)
                .filter(|_| node.get(|task| &task.modes).is_none() && !node.has_effort());
            let stated =
                stated.ok_or_else(|| format!("`{}` has no one duration to take {written} of", node.id))?;
            let ticks = if self.facts[from].is_skipped { 0 } else { self.law(stated, 0.0)?.0 };
            // From the text where there is one, as a first build may have rounded the ticks.
            let whole = match stated {
                spec::Duration::Stated(time) if ticks > 0 => self.times.scale.length(time)?,
                _ => self.times.scale.number(ticks),
            };
            number = self.times.scale.signed_length(&(whole * number / 100.0).into())?.0;
        }
        Ok((self.times.length_of(number), working.filter(|_| !form.is_elapsed)))
    }

    pub(super) fn add_links(&mut self, ties: &[Tie]) -> Built {
        let siblings = self.siblings(ties.iter());
        let (mut froms, mut tos) = (Vec::new(), Vec::new());
        for tie in ties {
            let Link { from_anchor, to_anchor, .. } = tie.link;
            // A marker may lie any time before its members start, or after they end, so it would bind nothing.
            self.stand_ins(tie.from, (from_anchor == Anchor::Start).then_some(&siblings.follows), &mut froms);
            self.stand_ins(tie.to, (to_anchor == Anchor::End).then_some(&siblings.precedes), &mut tos);
            let is_begun_group = matches!(self.facts[tie.to].progress, TaskProgress::UnderWay { .. });
            if is_begun_group && self.holds_back(tie) && !self.spec.earlier_reading {
                tos = self.outline.tasks_of(tie.to);
            }
            let count = self.problem.links.len() + froms.len() * tos.len();
            limits::check(count, limits::LINKS, "the problem has", "links")?;
            for &from in &froms {
                tos.iter().for_each(|&to| self.add_link(Tie { from, to, ..*tie }));
            }
            froms.clear();
            tos.clear();
        }
        let kept = self.siblings(ties.iter().filter(|tie| self.facts[tie.to].progress.started().is_none()));
        for (index, node) in self.outline.nodes.iter().enumerate() {
            let Some(parent) = node.parent else { continue };
            let (group, member) = (&self.facts[parent], &self.facts[index]);
            let entering = group.first.zip(member.first).filter(|_| !kept.follows[index]);
            let leaving = member.last.zip(group.last).filter(|_| !kept.precedes[index]);
            let pairs = entering.into_iter().chain(leaving);
            self.problem.links.extend(pairs.map(|(from, to)| Link::end_to_start(from, to, 0)));
        }
        Ok(())
    }

    fn siblings<'t>(&self, ties: impl Iterator<Item = &'t Tie>) -> Siblings {
        let nodes = &self.outline.nodes;
        let mut siblings = Siblings { follows: vec![false; nodes.len()], precedes: vec![false; nodes.len()] };
        for tie in ties.filter(|tie| tie.link.is_plain() && nodes[tie.from].parent == nodes[tie.to].parent) {
            (siblings.precedes[tie.from], siblings.follows[tie.to]) = (true, true);
        }
        siblings
    }

    /// The node itself or, given `is_inner`, its tasks that are not.
    fn stand_ins(&self, node: usize, is_inner: Option<&Vec<bool>>, found: &mut Vec<usize>) {
        match is_inner.filter(|_| !self.outline.nodes[node].is_task()) {
            None => found.push(node),
            Some(inner) => {
                let outer = self.outline.nodes[node].members.iter().filter(|&&member| !inner[member]);
                outer.for_each(|&member| self.stand_ins(member, is_inner, found));
            }
        }
    }

    fn add_link(&mut self, tie: Tie) {
        let (source, target) = (&self.facts[tie.from], &self.facts[tie.to]);
        let (Some(from), Some(to)) = (source.last, target.first) else { return };
        let mut link = Link { from, to, ..tie.link };
        if source.is_interrupted && link.from_anchor == Anchor::Start && !link.is_maximum {
            return;
        }
        if target.progress.started().is_some() {
            return self.bound_by_the_past(tie, link);
        }
        if let (Anchor::Start, Some(started), None) =
            (link.from_anchor, source.progress.started(), source.progress.finished())
        {
            // In the problem this task starts at `now`, but the lag counts from its real start.
            let lag = link.forward(&self.problem.calendars, started) - self.now;
            if lag < 0 {
                return;
            }
            (link.lag, link.calendar) = (lag, None);
        }
        self.problem.links.push(link);
    }

    /// Nothing can hold back work that has started, but a maximum lag from it still limits the other task.
    fn bound_by_the_past(&mut self, tie: Tie, link: Link) {
        let (waiting, past) = (self.facts[tie.from].progress, self.facts[tie.to].progress);
        if !link.is_maximum || waiting.started().is_some() {
            return;
        }
        let forecast = || self.likely_clock(&self.problem.tasks[link.to]).end(self.now);
        let anchor = if link.to_anchor == Anchor::Start { past.started() } else { past.finished() }
            .unwrap_or_else(forecast);
        let latest = link.backward(&self.problem.calendars, anchor);
        let task = &mut self.problem.tasks[link.from];
        if latest < task.release {
            let id = &self.outline.nodes[tie.to].id;
            let message = format!("the maximum lag from `{id}` can no longer be kept, and is ignored");
            self.warn_of(tie.from, "after", message);
        } else if link.from_anchor == Anchor::Start {
            task.latest_start = task.latest_start.min(latest);
        } else {
            task.deadline = task.deadline.min(latest);
        }
    }
}
