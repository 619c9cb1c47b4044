//! Every refusal names the file, the place, the cause and the likely fix.

use crate::support::{Desk, fixture, planned, refusal, row};

#[test]
fn errors_point_at_their_line_or_cell() {
    let files = [
        ("name.yaml", "resources: {pit: 1}\ntasks:\n  a:\n    duration: 1\n    needs: {pti: 1}\n"),
        ("key.yaml", "tasks:\n  a: {duration: 1}\n  b:\n    duraton: 1\n"),
        ("twice.yaml", "tasks:\n  a: {duration: 1}\n  a: {duration: 2}\n"),
        ("negative.json", "{\"tasks\": {\n  \"a\": {\"duration\": 1},\n  \"b\": {\"duration\": -1}\n}}"),
        ("huge.yaml", "tasks:\n  a: {duration: 1e30}\n"),
        ("tab.yaml", "tasks:\n\ta: {duration: 1}\n"),
        ("merged.yaml", "tasks:\n  a: &usual {duration: 1}\n  b: {<<: *usual, after: [c]}\n"),
        ("undefined.tms", "T 0 0 9 \"t\"\nA 0 1 2 \"a\"\nP 0 0 0 1\n"),
        ("short.rcp", "3 1\n2\n0 0 1 2\n4 1\n"),
        ("link.csv", "Task,Duration,After\nweld,1,\npaint,2,wled\n"),
        ("day.csv", "Task,Duration,Release\na,1h,01/02/2027 08:00\n"),
        ("thousand.csv", "Task;Duration\na;1,500\n"),
        ("quote.csv", "Task,Duration,Name\na,1,\"open\nb,2,\n"),
        ("none.csv", "Task;Duration\n"),
        ("cut.xml", "<Project>\n<Tasks>\n"),
        ("empty.yaml", "\n"),
        ("old.xls", "x"),
    ];
    insta::assert_snapshot!(files.map(|(name, content)| refusal(name, content)).concat());
}

#[test]
fn an_alias_bomb_is_refused() {
    let mut text = "meta:\n  l0: &l0 [some text, some text]\n".to_owned();
    (1..40).for_each(|level| text += &format!("  l{level}: &l{level} [*l{0}, *l{0}]\n", level - 1));
    assert!(refusal("bomb.yaml", text).contains("bomb.yaml"));
    let wide = format!("meta: {{a: &a {}, b: [{}]}}", "x".repeat(100_000), "*a, ".repeat(100_000));
    assert!(refusal("wide.yaml", wide).contains("aliases expand to too much"));
}

#[test]
fn merge_keys_keep_ids_that_look_like_numbers() {
    let plan = planned(
        "tasks:\n  0.1: &usual {duration: 1, spread: 0.10}\n  0.10: {<<: *usual, duration: 5}\n  c: {<<: *usual, after: [0.10]}",
    );
    assert_eq!(row(&plan["tasks"], "c")["earliest"], 5);
    let json = r#"{"tasks": {"0.1": {"duration": 1}, "0.10": {"duration": 5}, "c": {"duration": 1, "after": [0.10]}}}"#;
    assert_eq!(row(&Desk::with("p.json", json).json(0, "plan p.json")["tasks"], "c")["earliest"], 5);
}

#[test]
fn numbers_emoji_and_brackets_may_stand_in_names() {
    let plan = |name: &str| {
        Desk::with(name, std::fs::read(fixture(&format!("faults/{name}"))).unwrap())
            .json(0, &format!("plan {name}"))
    };
    let with_emoji = plan("number-and-emoji.json");
    assert_eq!(with_emoji["problem"]["name"], "train 🚆");
    assert_eq!(row(&with_emoji["tasks"], "2")["earliest"], 1);
    assert_eq!(row(&plan("brackets-in-names.yaml")["tasks"], "t1")["name"], "slot [1,2)");
}

#[test]
fn deep_nesting_is_refused_at_once() {
    let deep = format!(r#"{{"meta": {}{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
    for name in ["deep.yaml", "deep.json"] {
        assert!(refusal(name, &deep).contains(name));
    }
}

#[test]
fn any_encoding_and_line_ending_reads_the_same() {
    let clean = "tasks:\n  pièce: {duration: 2}\n";
    let windows = clean.replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = windows.chars().map(|letter| letter as u8).collect();
    for bytes in [format!("\u{feff}{windows}").into_bytes(), utf16, latin] {
        assert_eq!(Desk::with("P.YML", bytes).json(0, "plan P.YML"), planned(clean));
    }
}

#[test]
fn a_negative_flag_is_a_wrong_value_and_not_an_unknown_flag() {
    let desk = Desk::with("p.yaml", "tasks: {a: {duration: 1}}");
    for flag in ["--spread", "--time-limit", "--seed"] {
        let message = desk.expect(2, &format!("plan p.yaml {flag} -1")).stderr;
        assert!(message.contains(&flag[2..]) && !message.contains("unexpected argument"), "{message}");
    }
}

#[test]
fn a_picked_deadline_stays_within_the_limit_on_times() {
    assert_eq!(planned("tasks: {a: {duration: 900000000}}")["deadline"], 1_000_000_000);
    let longer = "tasks: {a: {duration: 900000000}, b: {duration: 900000000, after: [a]}}";
    assert!(refusal("p.yaml", longer).contains("the work ends too late"));
}
