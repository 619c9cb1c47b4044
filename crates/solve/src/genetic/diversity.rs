//! Ranks a population by a second rating, and keeps its members apart.
//!
//! Such ratings have no plateaus, so a population would converge early. Of two members whose schedules are close only
//! the better stays, and "close" shrinks to nothing as the search goes on (Segura, Coello Coello, Segredo and Aguirre,
//! 2016).

use elbowroom_metrics::scenarios::lanes;

use super::member::{Member, Score};
use crate::activity_list::ActivityList;
use crate::serial_sgs::TaskTimes;

/// A rating that takes longer than the objective, and ranks the feasible lists in its stead.
pub trait ListRating: Send {
    /// Rates a list that has just been decoded at `times`. Less is better.
    fn rate(&mut self, list: &ActivityList, times: &TaskTimes) -> f64;
}

pub(super) struct Diversity<'a> {
    rating: Box<dyn ListRating + 'a>,
    /// The least total by which the starts of two members must differ, at first and now.
    first_spacing: f32,
    spacing: f32,
}

impl<'a> Diversity<'a> {
    pub fn new(rating: impl ListRating + 'a, spacing: f32) -> Self {
        Self { rating: Box::new(rating), first_spacing: spacing, spacing }
    }

    pub fn advance(&mut self, progress: f64) {
        self.spacing = self.first_spacing * (1.0 - progress as f32);
    }

    /// Rates a child, unless it is known already or its objective is worse than that of `size` members. Says whether
    /// it is still a candidate.
    pub fn rate(&mut self, child: &mut Member, times: &TaskTimes, members: &[Member], size: usize) -> bool {
        let unrated = |score: Score| Score { rating: 0.0.into(), makespan: 0, ..score };
        let is_outdone = members.len() >= size
            && members.iter().all(|member| unrated(member.score) < unrated(child.score));
        if is_outdone || members.iter().any(|member| member.fingerprint == child.fingerprint) {
            return false;
        }
        if child.score.is_feasible() {
            child.score.rating = self.rating.rate(&child.list, times).into();
        }
        child.starts.clear();
        child.starts.extend(times.starts.iter().map(|&start| start as f32));
        child.starts.resize(child.starts.len().next_multiple_of(lanes::VECTOR), 0.0);
        true
    }

    /// Removes the members from `rank` on that are close to the child. Refuses if one before `rank` is close.
    pub fn make_room(&self, child: &Member, members: &mut Vec<Member>, rank: usize) -> bool {
        let is_close = |member: &Member| {
            lanes::mean_distance(&member.starts, &child.starts) * (child.starts.len() as f32) < self.spacing
        };
        let has_room = !members[..rank].iter().any(is_close);
        if has_room {
            members.extract_if(rank.., |member| is_close(member)).for_each(drop);
        }
        has_room
    }
}
