//! The ways of playing the rest of the day that repair chooses between.

use super::stage::Node;

/// Which of the tasks that could start goes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ranking {
    /// None does: the present order is kept.
    Order,
    /// The smallest latest finish by the links: the foreman's rule.
    LatestFinish,
    /// Repair's own rule, which also waits for urgent work.
    Urgency,
    /// The smallest latest start in the present order, which knows what the units are needed for later.
    Planned,
}

/// What is done at this moment, before the ranking takes over.
#[derive(Clone, Debug, PartialEq)]
pub enum Opening {
    Ranked,
    /// These nodes start, and no others.
    Only(Vec<u32>),
    /// This node has first choice.
    Lead(u32),
    /// The first node does not start until the second has or, without a second, until something happens.
    Yield(u32, Option<u32>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tactic {
    pub ranking: Ranking,
    pub opening: Opening,
    /// For each of the stage's jobs, how far it goes ahead of its turn. Empty for none.
    pub favours: Vec<i8>,
}

impl Tactic {
    pub fn by(ranking: Ranking) -> Self {
        Self { ranking, opening: Opening::Ranked, favours: Vec::new() }
    }

    /// The lowest goes first.
    #[inline]
    pub fn rank(&self, node: &Node, now: f64) -> f64 {
        match self.ranking {
            _ if node.is_instant && node.wants.is_empty() => f64::MIN,
            Ranking::Order | Ranking::LatestFinish => node.latest_end,
            Ranking::Planned => node.planned_latest,
            Ranking::Urgency => {
                node.urgency.rank(now) - self.favours.get(node.job).map_or(0.0, |&favour| favour.into())
            }
        }
    }

    pub fn opening(&self, opening: Opening) -> Self {
        Self { opening, ..self.clone() }
    }
}
