//! `plan --sweep`, for a person.

use elbowroom::Problem;
use elbowroom::records::{Promise, Sweep, Trade};

use crate::summary::{self, percent};
use crate::table::table;

pub fn summary(problem: &Problem, sweep: &Sweep) -> String {
    let when = |promise: &Promise| match promise.deadline {
        Some(deadline) => problem.show_time(deadline),
        None if promise.shift == 0.0 => "as stated".to_owned(),
        None if promise.shift < 0.0 => format!("{} sooner", problem.show_duration(-promise.shift)),
        None => format!("{} later", problem.show_duration(promise.shift)),
    };
    let row = |trade: &Trade| {
        let [flex, narrowest] =
            [trade.flex_i, trade.narrowest_window].map(|width| problem.show_duration(width));
        vec![
            when(&trade.promise),
            percent(trade.on_time_live),
            percent(trade.promise.on_time),
            flex,
            narrowest,
        ]
    };
    let promise = |promise: &Promise| vec![percent(promise.on_time), when(promise)];
    let headings = [">Deadlines", ">On time", ">Order kept", ">flex_I", ">Narrowest window"];
    summary::paragraphs([
        table(&headings, sweep.trades.iter().map(row)),
        table(&[">To be this sure, order kept", ">Promise"], sweep.promises.iter().map(promise)),
    ])
}
