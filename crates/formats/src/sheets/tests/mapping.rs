//! What the user says that headings mean.

use serde_json::json;

use super::{mapped, of_tasks, refusal};
use crate::sheets::Mapping;

const FOREIGN: &str = "Kürzel;Bezeichnung;Zeitbedarf (Std);Kosten;Kommt nach\nA;Heben;2;100;\nB;Prüfen;3,5;20;A\nC;Senken;1;30;A,B\n";

#[test]
fn a_refusal_shows_each_heading_with_a_guess_and_its_flag() {
    let shown = refusal(FOREIGN);
    for line in [
        "A  Kürzel            A      id, by its values",
        "not used; perhaps duration: --column 'Zeitbedarf (Std)=duration'",
    ] {
        assert!(shown.contains(line), "{shown}");
    }
}

#[test]
fn one_meaning_is_enough_where_the_values_show_the_rest() {
    let read =
        serde_json::to_value(mapped(FOREIGN, &[("ZEITBEDARF (std)", "duration")]).unwrap().spec).unwrap();
    let task = &read["tasks"]["B"];
    assert_eq!(
        [&task["name"], &task["duration"], &task["after"]],
        [&json!("Prüfen"), &json!(3.5), &json!(["A"])]
    );
}

#[test]
fn a_file_without_headings_has_its_columns_by_letter() {
    let spec = mapped("1,dig,5,\n2,pour,3,1\n3,test,2,1 2\n", &[("column C", "duration")]).unwrap().spec;
    assert_eq!(spec.tasks["3"].after.as_ref().unwrap()[..], ["1", "2"]);
    assert_eq!(of_tasks("dig,5 days\npour,3 days\n", "duration"), json!({"dig": "5 days", "pour": "3 days"}));
}

#[test]
fn a_mapping_comes_before_a_heading() {
    let sheet = "Task,Hours,Days,Monteur\na,16,2,3\n";
    assert!(refusal(sheet).contains("`Hours` and `Days` both mean `Duration`"));
    let read =
        serde_json::to_value(mapped(sheet, &[("Days", "duration"), ("Monteur", "needs")]).unwrap().spec)
            .unwrap();
    assert_eq!(read["tasks"]["a"], json!({"duration": 2, "needs": {"Monteur": 3}, "meta": {"Hours": "16"}}));
}

#[test]
fn a_slip_in_a_mapping_is_refused() {
    let error = mapped(FOREIGN, &[("Kosetn", "cost")]).unwrap_err();
    assert!(error.message.ends_with("no column `Kosetn`; did you mean `Kosten`?"), "{error}");
    assert!(Mapping::default().set("Dauer", "duraton").unwrap_err().ends_with("did you mean `duration`?"));
    assert!(
        Mapping::parse("format: elbowroom-columns/2\ncolumns: {}")
            .unwrap_err()
            .contains("this version reads")
    );
}
