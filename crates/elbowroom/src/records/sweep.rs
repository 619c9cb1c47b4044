//! The trade between time and certainty.

use elbowroom_model::{Problem, Time};
use elbowroom_robustify as robustify;

records! {
    /// What a range of deadlines would buy.
    Sweep {
        /// From the tightest deadlines found to those that are almost sure.
        trades: Vec<Trade>,
        /// The earliest deadlines found that are met with 50%, 80%, 90%, 95% and 99%, as far as any are.
        promises: Vec<Promise>,
    }

    /// Deadlines, and the chance of meeting them.
    Promise {
        /// How much later than stated all deadlines and due dates are; negative if sooner.
        shift: f64,
        /// The deadline itself, where all tasks share one.
        deadline: Option<f64> => "Option::is_none",
        /// `deadline` as a date.
        deadline_at: Option<String> => "Option::is_none",
        /// The expected share of jobs on time, when the order is kept.
        on_time: f64,
    }

    /// The best plan found for some deadlines.
    Trade {
        /// The deadlines, and their chance.
        #[serde(flatten)]
        promise: Promise,
        /// The expected share of jobs on time when dispatch runs the plan.
        on_time_live: f64,
        /// The largest total width of independent windows.
        flex_i: f64,
        /// The widest window that every task can have.
        narrowest_window: f64,
    }
}

impl Sweep {
    pub(crate) fn of(problem: &Problem, sweep: &robustify::Sweep) -> Self {
        let (scale, common) = (&problem.timescale, robustify::common_deadline(problem));
        let promise = |on_time: f64, shift: Time| Promise {
            shift: scale.number(shift),
            deadline: common.map(|common| scale.number(common + shift)),
            deadline_at: common.and_then(|common| scale.iso(common + shift)),
            on_time,
        };
        let trade = |trade: &robustify::SweepRow| Trade {
            promise: promise(trade.on_time, trade.shift),
            on_time_live: trade.on_time_live,
            flex_i: scale.number(trade.flex_i),
            narrowest_window: scale.number(trade.narrowest),
        };
        Self {
            trades: sweep.rows.iter().map(trade).collect(),
            promises: sweep.promises.iter().map(|&(chance, shift)| promise(chance, shift)).collect(),
        }
    }
}
