//! The executor against the vector pass, which stands in for it where no capacity varies.

use elbowroom_execute::{ArcUse, ByPriority, Executor, Instance, Shop};
use elbowroom_metrics::scenarios::{BatchTimes, ForwardPass, Scenarios};
use elbowroom_model::{Anchor, Stream};
use elbowroom_network::Network;
use elbowroom_robustify::{Chaining, chain};
use elbowroom_sketch::{Feature, dice, random_problem};
use elbowroom_solve::{Effort, find_schedule};
use rand::RngExt;

const SCENARIOS: usize = 64;
/// The vector pass has single precision.
const TOLERANCE: f64 = 1e-3;

#[test]
fn both_give_a_plan_the_same_times_in_every_scenario() {
    let mut compared = 0;
    for seed in 0..60 {
        let dice = &mut dice(seed);
        let features = [
            Feature::Modes,
            Feature::Holds,
            Feature::Stock,
            Feature::Setups,
            Feature::Zones,
            Feature::Groups,
        ];
        let features: Vec<_> = features.into_iter().filter(|_| dice.random()).collect();
        let problem = random_problem(dice, &features, &[4; 3], 100);
        let Ok(schedule) = find_schedule(&problem, &Effort::default()) else { continue };
        let plan =
            chain(&problem, &schedule, &Chaining::Random, &mut Stream::Choices.random(seed, 0)).unwrap();
        let network = Network::new(&problem, &plan.choices, &plan.posted).unwrap();
        let (scenarios, mut lanes) =
            (Scenarios::draw(&problem, SCENARIOS, 1, dice), BatchTimes::new(&problem, SCENARIOS));
        ForwardPass::new(&network, &plan.choices).run(&scenarios, &mut lanes);

        let (shop, starts) = (Shop::new(&problem), network.earliest());
        let instance = Instance::of_plan(&problem, &shop, &plan, starts, ArcUse::Kept);
        let policy = ByPriority::planned(&instance, |task| starts[task] as f64);
        for lane in 0..SCENARIOS {
            let mut run = Executor::new(&instance);
            run.run(&policy, &|id, mode| scenarios.work(instance.activities[id].task, mode)[lane].into());
            for task in problem.work() {
                let end = run.times(instance.activity_of(task).unwrap())[1];
                let expected = f64::from(lanes.times(task, Anchor::End)[lane]);
                assert!(
                    (end - expected).abs() < TOLERANCE,
                    "seed {seed}, {features:?}: {end}, not {expected}"
                );
            }
        }
        compared += 1;
    }
    assert!(compared > 40, "{compared}");
}
