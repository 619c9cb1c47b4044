//! What is written reads back as the same document.

use elbowroom_model::Spec;
use elbowroom_model::spec::FORMAT;

use super::contents;
use crate::sheets::{csv, problem_sheets, workbook};
use crate::{Format, parse};

fn spec(yaml: &str) -> Spec {
    Spec { format: Some(FORMAT.to_owned()), ..contents(yaml, Format::Yaml).spec }
}

fn as_csv(yaml: &str) -> String {
    String::from_utf8(csv::write(&problem_sheets(&spec(yaml)), b',')).unwrap()
}

#[track_caller]
fn assert_reads_back(yaml: &str, expected: &str) {
    let sheets = problem_sheets(&spec(yaml));
    let files = [(csv::write(&sheets, b','), Format::Csv), (workbook::write(&sheets).unwrap(), Format::Xlsx)];
    for (bytes, format) in files {
        let back = parse(bytes, format, "").unwrap_or_else(|error| panic!("{error}\n{}", as_csv(yaml)));
        assert_eq!(back.warnings, []);
        let [back, expected] = [back.spec, spec(expected)].map(|spec| serde_json::to_value(spec).unwrap());
        assert_eq!(back, expected);
    }
}

const EVERY_KEY: &str = include_str!("every-key.yaml");

#[test]
fn every_key_survives_a_workbook_and_a_csv_file() {
    assert_reads_back(EVERY_KEY, EVERY_KEY);
}

#[test]
fn common_values_are_written_as_a_planner_would_type_them() {
    let written = as_csv(EVERY_KEY);
    for cells in [
        ",1 to 3 painting,",
        ",\"min part 2h, max part 4h, min gap 30min, max gap 1d\",",
        ",\"welding, ndt from 2027-03-03 until 2027-03-05 rate 60\",team A,10h,40h,40,20,8h,38h,",
        ",\"early, late, off\",,2027-03-01,",
        ",Fri 12:00-14:00: 0.5; 2027-03-08: 1\n",
        ",cost 0,",
    ] {
        assert!(written.contains(cells), "{cells} is not in\n{written}");
    }
    // Only the crew of `wash` needs the mark, since its effort is in the routine.
    assert_eq!(written.matches("(key)").count(), 1, "{written}");
}

#[test]
fn one_of_comes_back_as_alternatives() {
    assert_reads_back(
        "tasks: {a: {one_of: {b: {duration: 1}, c: {one_of: {d: {duration: 2}, e: {duration: 3}}}}}}",
        "tasks: {a: {alternatives: true, tasks: {b: {duration: 1},
           c: {alternatives: true, tasks: {d: {duration: 2}, e: {duration: 3}}}}}}",
    );
}

#[test]
fn a_key_that_would_pass_for_the_users_own_column_is_marked() {
    let yaml = "resources: {crew: 2, b: 1}
tasks: {a: {effort: 4, crew: 2, needs: {crew: 1}, place: shed, requires: [b]}, b: {duration: 1}}";
    assert!(as_csv(yaml).contains("Crew (key),Needs,Requires,Place (key)\n"), "{}", as_csv(yaml));
    assert_reads_back(yaml, yaml);
    let alone = "tasks: {a: {duration: 1, requires: [b]}, b: {duration: 1}}";
    assert_reads_back(alone, alone);
}

#[test]
fn a_cap_in_plain_minutes_does_not_become_hours() {
    let with = |cap: &str| {
        format!(
            "start: 2027-03-01\npeople: {{ann: {{max_hours: {{day: {cap}}}}}}}\ntasks: {{a: {{duration: 1h}}}}"
        )
    };
    assert_reads_back(&with("600"), &with("600min"));
}
