//! Says what a repair changed, and why.

use elbowroom_model::{TaskId, check};

use super::draws::Draws;
use super::review::Review;
use super::tactic::Opening;
use super::{Play, Ranking, Stage, Tables, Tactic};
use crate::Repair;
use crate::state::{FAR, HAIR, Layout};

impl Review<'_> {
    pub(super) fn explain(
        &self,
        tactic: &Tactic,
        action: &[u32],
        new: &Layout,
        gain: f64,
        tables: &Tables,
    ) -> Repair {
        let Stage { world, layout, nodes, .. } = &self.stage;
        let ids = |these: &[u32], but: &[u32]| -> Vec<String> {
            let nodes = these.iter().filter(|node| !but.contains(node)).map(|&node| &nodes[node as usize]);
            nodes.filter(|node| !node.is_instant).map(|node| world.catalog.id(node.task).to_owned()).collect()
        };
        let (advanced, deferred) = (ids(action, &self.planned), ids(&self.planned, action));
        let reseated =
            nodes.iter().filter(|node| layout.order.bookings[node.task] != new.order.bookings[node.task]);
        let reassigned: Vec<_> = reseated.map(|node| world.catalog.id(node.task).to_owned()).collect();
        let list = |ids: &[String]| {
            check::abridged(&ids.iter().map(|id| format!("`{id}`")).collect::<Vec<_>>(), ", ")
        };
        let rival_node = if let Opening::Yield(_, other) = tactic.opening { other } else { None };
        let rival = match rival_node {
            Some(other) => {
                format!(", to keep room for `{}`", world.catalog.id(nodes[other as usize].task))
            }
            _ => String::new(),
        };
        let what = match (&advanced[..], &deferred[..]) {
            ([], []) => {
                let start = |layout: &Layout, task: TaskId| layout.forecast.times[task].start;
                let sooner = nodes.iter().filter(|node| {
                    !node.is_instant && start(new, node.task) < start(layout, node.task) - HAIR
                });
                match sooner.map(|node| world.catalog.id(node.task).to_owned()).collect::<Vec<_>>() {
                    sooner if sooner.is_empty() => "Reorder the waiting work".to_owned(),
                    sooner => format!("Bring {} forward", list(&sooner)),
                }
            }
            (_, []) => format!("Start {} ahead of its turn", list(&advanced)),
            ([], _) => format!("Let {} wait{rival}", list(&deferred)),
            _ => format!("Start {} before {}{rival}", list(&advanced), list(&deferred)),
        };
        let gain = (gain.max(0.0) * 1000.0).round() / 1000.0;
        let favoured = action.iter().copied().filter(|node| !self.planned.contains(node)).chain(rival_node);
        let favoured: Vec<_> = favoured.map(|node| nodes[node as usize].job).collect();
        let text = format!("{what}: {}.", self.reason(tactic, &favoured, tables));
        Repair { text, advanced, deferred, reassigned, gain }
    }

    /// Names the job that gains most against keeping the order, looking first at those that were favoured.
    fn reason(&self, tactic: &Tactic, favoured: &[usize], tables: &Tables) -> String {
        const SCENARIOS: usize = 64;
        let (stage, draws) = (&self.stage, Draws::new(&self.stage, tables));
        let (mut play, mut work) = (Play::default(), Vec::new());
        let mut tallies = vec![[(0, 0.0); 2]; stage.jobs.len()];
        let count = (16_000 / stage.nodes.len()).clamp(8, SCENARIOS);
        for scenario in 0..count {
            draws.fill(scenario, &mut work);
            for (side, tactic) in [&Tactic::by(Ranking::Order), tactic].into_iter().enumerate() {
                play.run(stage, tactic, &work);
                for (job, tally) in tallies.iter_mut().enumerate() {
                    let late = play.lateness(stage, job).min(FAR / 4.0 / SCENARIOS as f64);
                    tally[side] = (tally[side].0 + i32::from(late <= HAIR), tally[side].1 + late);
                }
            }
        }
        let gain = |job: &usize| {
            (tallies[*job][1].0 - tallies[*job][0].0, (tallies[*job][0].1 - tallies[*job][1].1) as i64)
        };
        let own = favoured.iter().copied().max_by_key(gain).filter(|job| gain(job) > (0, 0));
        let Some(job) = own.or_else(|| (0..tallies.len()).max_by_key(gain)) else {
            return "it leaves more room".into();
        };
        let (id, [before, after]) = (
            &stage.world.problem().jobs[stage.jobs[job].job].id,
            tallies[job].map(|side| 100 * side.0 as usize / count),
        );
        match after > before {
            true => format!(
                "job `{id}` is then on time in {after}% of scenarios, against {before}% in the old order"
            ),
            false => format!("job `{id}` then ends sooner than in the old order"),
        }
    }
}
