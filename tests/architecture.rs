//! The crates depend on each other only as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{read_dir, read_to_string};

use crate::support::fixture;

fn quoted(text: &str) -> Vec<&str> {
    text.split('`').skip(1).step_by(2).collect()
}

#[test]
fn each_crate_uses_only_what_the_page_allows() {
    let page = read_to_string(fixture("../docs/architecture.md")).unwrap();
    let mut allowed = BTreeMap::<&str, BTreeSet<&str>>::new();
    for row in page.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<_> = row.split('|').collect();
        let below = quoted(cells[3]).into_iter().flat_map(|used| allowed[used].iter().copied().chain([used]));
        allowed.insert(quoted(cells[1])[0], below.collect());
    }
    for folder in read_dir(fixture("../crates")).unwrap().map(|entry| entry.unwrap().path()) {
        let (name, manifest) = (
            folder.file_name().unwrap().to_str().unwrap(),
            read_to_string(folder.join("Cargo.toml")).unwrap(),
        );
        let listed = manifest.split("\n[dependencies]").nth(1).unwrap().split("\n[").next().unwrap();
        for line in listed.lines().filter(|line| line.starts_with("elbowroom")) {
            let used = line.split(['.', ' ']).next().unwrap().trim_start_matches("elbowroom-");
            assert!(allowed[name].contains(used), "{name} uses {used}");
            let is_shell = ["board", "cli", "python"].contains(&name);
            assert!(
                !is_shell || ["elbowroom", "board", "cli"].contains(&used),
                "{name} goes round the API to {used}"
            );
        }
    }
}
