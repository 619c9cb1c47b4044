//! Seeded damage to a sample file of every format that is read.

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use elbowroom::dispatch::{DispatchOptions, Dispatcher, LearnOptions, learn};
use elbowroom::{Document, Plan, Problem, RepairMode, SaveOptions};
use elbowroom_model::{Random, Stream};
use rand::RngExt;

const WORDS: &str = "0 -1 1 2 7 0.001 1e308 NaN .inf 999999999 4294967296 99999999999999999999 1,5 % é 😀 \" ' [ ] { } : , ; \
    # - &a *a <<: <a> </Task> &amp; null none true 0h 99999d 1h30m FS-1d max 24:00 9999-12-31 0001-01-01 2027-03-28T02:30:00 ..";

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Each with its extension, or else `events` or `log`.
pub fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let converted = |name, from, to| {
        Document::from_bytes(fixture(name), from).unwrap().to_bytes(to, &SaveOptions::default()).unwrap().0
    };
    let mut samples = vec![
        ("yaml", fixture("v1/problem.yaml")),
        (
            "yaml",
            b"tasks:\n  a: &a {duration: 1, meta: &m [1, 0.10]}\n  b: {<<: [*a], after: [a], meta: *m}\n"
                .to_vec(),
        ),
        ("json", fixture("v1/plan.json")),
        ("json", fixture("v1/schedule.json")),
        ("csv", fixture("own-sheet.csv")),
        ("csv", fixture("faults/sheets/work-orders.csv")),
        ("csv", fixture("exported-list.csv")),
        ("xlsx", fixture("faults/sheets/merged-needs.xlsx")),
        ("xlsx", fixture("faults/sheets/id-1.10.xlsx")),
        ("ods", fixture("faults/sheets/durations.ods")),
        ("ods", fixture("depot-week.ods")),
        ("xml", converted("v1/plan.json", "json", "xml")),
        ("xer", fixture("turnaround.xer")),
        ("xml", fixture("faults/project/assignment-short2.xml")),
        ("xml", fixture("faults/project/in-progress.xml")),
        ("events", fixture("events.jsonl")),
        ("log", fixture("v1/log.jsonl")),
    ];
    samples
        .extend(["json", "csv", "xlsx"].map(|format| (format, converted("v1/problem.yaml", "yaml", format))));
    samples.extend(
        ["tms", "mm", "rcp", "sch", "dzn", "jss", "fjs"]
            .map(|format| (format, fixture(&format!("benchmarks/tiny.{format}")))),
    );
    samples
}

/// Whether the file was read. If so, it is also checked.
pub fn try_reading(format: &str, bytes: &[u8]) -> bool {
    match format {
        "events" => try_events(&String::from_utf8_lossy(bytes)),
        "log" => try_log(bytes),
        _ => Document::from_bytes(bytes, format).map(elbowroom::check).is_ok(),
    }
}

/// Whether no event was refused.
fn try_events(lines: &str) -> bool {
    static PLAN: LazyLock<Plan> = LazyLock::new(|| {
        Plan::from_text(&String::from_utf8_lossy(&fixture("v1/plan.json")), "json").unwrap()
    });
    let mut options = DispatchOptions::default();
    // Repair is slow, so only some streams get it.
    options.repair = if lines.len().is_multiple_of(8) { RepairMode::Auto } else { RepairMode::Off };
    let mut day = Dispatcher::new(&PLAN, &options).unwrap();
    lines.lines().filter(|line| day.send(line).is_err()).count() == 0
}

fn try_log(bytes: &[u8]) -> bool {
    let log = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&log, bytes).unwrap();
    let problem = Problem::from_text("jobs: {A: {tasks: {check: {duration: 2}}}}", "yaml").unwrap();
    learn(&problem, &[log.path()], &LearnOptions::default()).is_ok()
}

pub fn mutant(format: &str, sample: &[u8], seed: u64) -> Vec<u8> {
    let mut random = Stream::Choices.random(seed, 0);
    if !matches!(format, "xlsx" | "ods") || random.random_bool(0.1) {
        return damaged(sample.to_vec(), &mut random);
    }
    // Damage to the archive itself seldom gets past its checksums.
    let (mut archive, mut packed) =
        (zip::ZipArchive::new(Cursor::new(sample)).unwrap(), zip::ZipWriter::new(Cursor::new(Vec::new())));
    let (options, victim) = (zip::write::SimpleFileOptions::default(), random.random_range(0..archive.len()));
    for index in 0..archive.len() {
        let (mut part, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut bytes).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        packed.start_file(&name, options.compression_method(zip::CompressionMethod::Stored)).unwrap();
        packed
            .write_all(&if index == victim || name == "content.xml" {
                damaged(bytes, &mut random)
            } else {
                bytes
            })
            .unwrap();
    }
    packed.finish().unwrap().into_inner()
}

fn damaged(mut bytes: Vec<u8>, random: &mut Random) -> Vec<u8> {
    let words: Vec<_> = WORDS.split(' ').collect();
    let in_word: fn(&u8) -> bool = u8::is_ascii_alphanumeric;
    let in_line: fn(&u8) -> bool = |&byte| byte != b'\n';
    for _ in 0..random.random_range(1..4) {
        let inside = if random.random_bool(0.75) { in_word } else { in_line };
        let mut pick = || {
            let at = random.random_range(0..=bytes.len());
            at - bytes[..at].iter().rev().take_while(|byte| inside(byte)).count()
                ..at + bytes[at..].iter().take_while(|byte| inside(byte)).count()
        };
        let (mut target, other) = (pick(), pick());
        let replacement = match random.random_range(0..16) {
            0..7 => words[random.random_range(0..words.len())].as_bytes().to_vec(),
            7..11 => bytes[other].to_vec(),
            11 | 12 => Vec::new(),
            13 => vec![random.random()],
            14 => bytes[target.clone()].repeat(random.random_range(2..40)),
            _ => {
                target.end = bytes.len();
                Vec::new()
            }
        };
        bytes.splice(target, replacement);
    }
    bytes
}
