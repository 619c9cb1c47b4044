//! The files in `fixtures/faults/project`, which were once misread or refused.

use std::collections::BTreeMap;

use super::Solved;
use crate::support::Desk;

/// MPXJ's scheduler puts a task on the very date of its constraint, even where no work can start or end. A task here
/// starts and ends with its work, so these are the same moments in working time.
const AT_THE_EDGE: [(&str, &str, &str); 4] = [
    ("mso-at-close.xml", "2027-03-02T17:00", "2027-03-03T08:00"),
    ("mso-midnight.xml", "2027-03-02T00:00", "2027-03-02T08:00"),
    ("mfo-morning.xml", "2027-03-04T08:00", "2027-03-03T17:00"),
    ("snlt.xml", "2027-03-01T17:00", "2027-03-02T08:00"),
];

#[test]
fn each_file_has_the_dates_that_mpxj_gives_it_and_a_plan() {
    let desk = Desk::with_folder("faults/project");
    let expected: BTreeMap<String, BTreeMap<String, [String; 2]>> =
        serde_json::from_str(&desk.read("dates.json")).unwrap();
    for (name, mut tasks) in expected {
        if let Some((_, theirs, ours)) = AT_THE_EDGE.iter().find(|(file, ..)| *file == name) {
            let dates = tasks.last_entry().unwrap().into_mut();
            *dates.iter_mut().find(|date| date == theirs).unwrap() = (*ours).to_owned();
        }
        let solved = Solved::of(&desk, &name);
        for (uid, dates) in tasks {
            assert_eq!(solved.span(&uid), dates.join(" ").replace("2027-03-", ""), "{name}, task {uid}");
        }
        desk.expect(0, &format!("plan {name}"));
    }
}

#[test]
fn what_is_eased_is_told() {
    let desk = Desk::with_folder("faults/project");
    for (name, warning) in [
        ("part-timer.xml", "need more of `r1` than there is take all of it, and keep their durations: 1"),
        ("overassigned.xml", "need more of `r1` than there is"),
        ("summary-and-child-share.xml", "summaries hold only as much of `r1` as their work leaves over: 1"),
        ("must-start-before-predecessor-ends.xml", "the links that contradict them are left out: 2"),
        ("availability-gap.xml", "`r1` has work that does not fit its availability"),
    ] {
        Solved::of(&desk, name).assert_warns(warning);
    }
}

#[test]
fn a_task_of_another_file_keeps_its_dates() {
    let solved = Solved::of(&Desk::with_folder("faults/project"), "external-task.xml");
    assert_eq!([solved.span("1"), solved.span("2")], ["15T08:00 19T17:00", "22T08:00 22T17:00"]);
}
