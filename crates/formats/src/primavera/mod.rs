//! Primavera P6's export format, XER.
//!
//! The reader takes the file's tables, works out what progress leaves of each link, and runs P6's forward pass to find
//! what the native format must say for its earliest dates to be P6's. It never reads the dates that P6 calculated.

mod activities;
mod assignments;
mod breakdown;
mod calendar_data;
mod calendars;
mod constraints;
mod document;
mod early_dates;
mod minutes;
mod network;
mod out_of_sequence;
mod projects;
mod remarks;
mod resources;
mod tables;
mod work_in_progress;

use rustc_hash::FxHashMap;

use self::calendars::CalendarTable;
use self::network::Network;
use self::projects::Projects;
use self::remarks::Remarks;
use self::tables::Tables;
use crate::Contents;
use crate::error::Parsed;

pub(crate) fn read(text: &str) -> Parsed<Contents> {
    let tables = Tables::parse(text)?;
    let mut remarks = Remarks::default();
    let projects = Projects::read(&tables, &mut remarks)?;
    let calendars = CalendarTable::read(&tables, projects.now)?;
    let mut network = Network::read(&tables, projects, calendars, &mut remarks)?;
    let demands = assignments::read(&tables, &mut network, &mut remarks)?;
    out_of_sequence::apply(&mut network)?;
    let dates = early_dates::calculate(&mut network, &mut remarks)?;
    let supply = resources::supply(&demands, &network, &dates, &mut remarks);
    let mut contents = document::assemble(&tables, &network, &dates, supply, &mut remarks)?;
    tables.remark_on_unread(&mut remarks);
    contents.warnings = remarks.into_warnings();
    Ok(contents)
}

/// P6 leaves zero bytes in notes and currency signs, for which the file would not pass as text.
pub(crate) fn remove_zeros(bytes: &mut Vec<u8>) {
    let is_utf16 = bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff");
    if !is_utf16 {
        bytes.retain(|&byte| byte != 0);
    }
}

/// The names in use, each with the last number that told a namesake from it.
#[derive(Clone, Default)]
struct Names(FxHashMap<String, usize>);

impl Names {
    /// The name itself or, if that is taken, the name with a number.
    fn claim(&mut self, name: &str) -> String {
        let mut free = name.to_owned();
        while self.0.contains_key(&free) {
            let number = self.0.entry(name.to_owned()).or_default();
            *number += 1;
            free = format!("{name} ({number})");
        }
        self.0.insert(free.clone(), 1);
        free
    }
}
