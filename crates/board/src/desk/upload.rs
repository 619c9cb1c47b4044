//! The file that the planner has brought, and what they have said of it.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use axum::body::Bytes;
use elbowroom::ColumnMapping;
use elbowroom::internal::{CellMend, MendedFile, Mends, Remark, example_from, meanings};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::search::Subject;
use super::upload_planning::Outcome;
use super::{Desk, held, to_json};
use crate::rejection::{Rejection, Reply};
use crate::store::DeskEntry;
use crate::wall_time;

const LONGEST_NAME: usize = 255;
const MOST_MENDS: usize = 1_000;
const LONGEST_CELL: usize = 32_767;
const ROWS_IN_A_PAGE: usize = 100;
const MOST_WARNINGS: usize = 1_000;

/// The example's first trains come at the last whole multiple of so many minutes.
const EXAMPLE_STEP_MINUTES: i64 = 5;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum UploadAction {
    Example {
        timezone: String,
    },
    /// Without a meaning, the column is read as it would be by itself.
    Column {
        heading: String,
        meaning: Option<String>,
    },
    Cell(CellMend),
    /// Takes back the mend of a cell.
    Unmend {
        sheet: String,
        row: usize,
        column: usize,
    },
    Start(Option<String>),
    Timezone(String),
    Plan {
        allow_late: bool,
    },
    /// Takes the remedy at this position, and plans again.
    Remedy(usize),
    ForgetRemedies {},
    /// Begins the day of its plan, in place of the day with this id.
    Publish {
        replaces: Option<String>,
    },
    /// Puts into the draft a `merge` of its problem, or a `replan` with it.
    Draft {
        merges: bool,
    },
    Drop {},
}

/// Stored in the database: fields may be added, with defaults, but never changed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Description {
    pub name: String,
    pub mends: Mends,
}

pub struct Upload {
    pub description: Description,
    bytes: Bytes,
    /// It is read when it is first wanted, so that a restart does not wait for it.
    reading: OnceLock<MendedFile>,
    pub outcome: OnceLock<Outcome>,
}

impl Upload {
    fn new(description: Description, bytes: Bytes) -> Self {
        Self { description, bytes, reading: OnceLock::new(), outcome: OnceLock::new() }
    }

    pub fn to_merge(&self) -> Result<Value, Remark> {
        MendedFile::to_merge(&self.description.name, &self.bytes, &self.description.mends)
    }

    pub fn reading(&self) -> &MendedFile {
        let Description { name, mends } = &self.description;
        self.reading.get_or_init(|| MendedFile::read(name, &self.bytes, mends))
    }
}

impl Desk {
    pub(super) fn stored_upload(&self) -> Reply<Option<Upload>> {
        let bytes = self.with_store(|store| store.desk_entry(DeskEntry::File))?;
        let Some((description, bytes)) = self.stored(DeskEntry::Upload)?.zip(bytes) else { return Ok(None) };
        let upload = Upload::new(description, bytes.into());
        if let Some(outcome) = self.stored(DeskEntry::Outcome)? {
            upload.outcome.set(outcome).ok();
        }
        Ok(Some(upload))
    }

    pub(super) fn upload(&self) -> Reply<Arc<Upload>> {
        held(&self.upload).clone().ok_or_else(|| Rejection::impossible("no file has been brought"))
    }

    /// The database must have it already.
    pub(super) fn set_upload(&self, upload: Option<Upload>) {
        self.stop_search_of(Subject::Upload);
        *held(&self.upload) = upload.map(Arc::new);
        self.next_version();
    }

    /// Takes a file in place of any other. Its headings mean what they did in earlier files.
    pub fn receive(&self, name: String, timezone: Option<String>, bytes: Bytes) -> Reply<()> {
        if name.len() > LONGEST_NAME {
            return Err(Rejection::impossible(format!("a file's name has at most {LONGEST_NAME} bytes")));
        }
        let mut upload =
            Upload::new(Description { name, mends: Mends { timezone, ..Mends::default() } }, bytes);
        let mut known: BTreeMap<String, String> = self.stored(DeskEntry::Columns)?.unwrap_or_default();
        known.retain(|heading, _| upload.reading().columns.iter().any(|column| column.heading == *heading));
        if !known.is_empty() {
            upload.description.mends.columns = known;
            upload.reading.take();
        }
        // A file that ends the process while it is read must not be there at the next start.
        upload.reading();
        let (_editing, description) = (held(&self.editing), to_json(&upload.description)?);
        self.outdate_changes_from(&upload.description.name)?;
        let written = [(DeskEntry::File, &upload.bytes[..]), (DeskEntry::Upload, &description)];
        self.with_store(|store| store.write_desk(&DeskEntry::UPLOAD, &written))?;
        self.set_upload(Some(upload));
        Ok(())
    }

    fn receive_example(&self, timezone: String) -> Reply<()> {
        let now = wall_time::read().now.in_tz(&timezone).map_err(Rejection::impossible)?;
        let minutes = now.duration_since(&now.start_of_day().map_err(Rejection::impossible)?).as_mins();
        let first = minutes - minutes % EXAMPLE_STEP_MINUTES;
        let bytes =
            example_from(&now.date().to_string(), &timezone, first as f64).map_err(Rejection::impossible)?;
        self.receive("example depot.xlsx".to_owned(), Some(timezone), bytes.into())
    }

    pub fn change_upload(self: &Arc<Self>, action: UploadAction) -> Reply<()> {
        if let UploadAction::Example { timezone } = action {
            return self.receive_example(timezone);
        }
        let (_editing, upload) = (held(&self.editing), self.upload()?);
        // A remedy was found for the file as it was, so any other mend drops those.
        let mut mends = Mends { remedies: Vec::new(), ..upload.description.mends.clone() };
        match action {
            UploadAction::Column { heading, meaning } => self.map_column(&mut mends, heading, meaning)?,
            UploadAction::Cell(mend) => mend_cell(&mut mends, mend)?,
            UploadAction::Unmend { sheet, row, column } => {
                mends.cells.retain(|own| (&own.sheet, own.row, own.column) != (&sheet, row, column));
            }
            UploadAction::Start(start) => mends.start = start,
            UploadAction::Timezone(zone) => mends.timezone = Some(zone),
            UploadAction::ForgetRemedies {} | UploadAction::Example { .. } => {}
            UploadAction::Plan { allow_late } => {
                return self.plan_upload(self.planning_turn()?, &upload, None, allow_late);
            }
            // A remedy leaves no time to spare, and the search may not find the one schedule with which it was tried.
            UploadAction::Remedy(position) => {
                return self.plan_upload(self.planning_turn()?, &upload, Some(position), true);
            }
            UploadAction::Publish { replaces } => return self.begin_day(replaces.as_deref()),
            UploadAction::Draft { merges } => return self.draft_upload(&upload, merges),
            UploadAction::Drop {} => {
                self.with_store(|store| store.write_desk(&DeskEntry::UPLOAD, &[]))?;
                self.set_upload(None);
                return Ok(());
            }
        }
        self.outdate_changes_from(&upload.description.name)?;
        self.mend(&upload, mends)
    }

    /// Its plan goes, if it had one.
    pub(super) fn mend(&self, upload: &Upload, mends: Mends) -> Reply<()> {
        let mended = Upload::new(Description { mends, ..upload.description.clone() }, upload.bytes.clone());
        mended.reading();
        let description = to_json(&mended.description)?;

        self.with_store(|store| {
            store.write_desk(&[DeskEntry::Outcome, DeskEntry::Plan], &[(DeskEntry::Upload, &description)])
        })?;
        self.set_upload(Some(mended));
        Ok(())
    }

    fn map_column(&self, mends: &mut Mends, heading: String, meaning: Option<String>) -> Reply<()> {
        let mut known: BTreeMap<String, String> = self.stored(DeskEntry::Columns)?.unwrap_or_default();
        for columns in [&mut mends.columns, &mut known] {
            columns.remove(&heading);
            if let Some(meaning) = &meaning {
                ColumnMapping::default().set(&heading, meaning).map_err(Rejection::impossible)?;
                columns.insert(heading.clone(), meaning.clone());
            }
        }
        let known = to_json(&known)?;
        self.with_store(|store| store.write_desk(&[], &[(DeskEntry::Columns, &known)]))
    }

    /// `null` if there is no upload.
    pub fn show_upload(&self) -> Value {
        let Ok(upload) = self.upload() else { return Value::Null };
        let (file, outcome) = (upload.reading(), upload.outcome.get());
        let merging = file.error.as_ref().and_then(|_| self.check_merge(&upload));
        // Of a file with no tasks of its own, a merge's complaint says more.
        let error =
            merging.as_ref().and_then(|merging| merging.as_ref().err()).filter(|_| file.as_written.is_none());
        let sheets = file.sheets.iter().map(|sheet| {
            let columns = sheet.rows.iter().map(|(_, cells)| cells.len()).max();
            json!({"name": sheet.name, "rows": sheet.rows.last().map_or(0, |row| row.0), "columns": columns.unwrap_or(0)})
        });
        json!({
            "name": upload.description.name,
            "mends": upload.description.mends,
            "is_spreadsheet": file.is_spreadsheet,
            "sheets": sheets.collect::<Vec<_>>(),
            "columns": file.columns,
        "meanings": file.columns.iter().map(|column| (column.table.clone(), meanings(&column.table))).collect::<Value>(),
            "error": error.or(file.error.as_ref()),
            "warnings": file.warnings[..file.warnings.len().min(MOST_WARNINGS)],
            "understood": file.problem.as_ref().map(elbowroom::Problem::understood),
            "only_merges": matches!(merging, Some(Ok(()))),
            "no_plan": outcome.and_then(|outcome| outcome.no_plan.as_ref()),
            "plan": outcome.and_then(|outcome| outcome.plan.as_ref()),
        })
    }

    /// A page of a sheet's rows, from the one with this number on.
    pub fn show_rows(&self, sheet: &str, from: usize) -> Value {
        let Ok(upload) = self.upload() else { return json!([]) };
        let rows = upload.reading().sheets.iter().filter(|own| own.name == sheet).flat_map(|own| &own.rows);
        let page = rows.filter(|(row, _)| *row >= from).take(ROWS_IN_A_PAGE);
        page.map(|(row, cells)| json!({"row": row, "cells": cells})).collect()
    }
}

fn mend_cell(mends: &mut Mends, mend: CellMend) -> Reply<()> {
    let is_same =
        |own: &&mut CellMend| (&own.sheet, own.row, own.column) == (&mend.sheet, mend.row, mend.column);
    if mend.text.len() > LONGEST_CELL {
        return Err(Rejection::impossible(format!("a cell has at most {LONGEST_CELL} bytes")));
    }
    if let Some(earlier) = mends.cells.iter_mut().find(is_same) {
        *earlier = mend;
    } else if mends.cells.len() < MOST_MENDS {
        mends.cells.push(mend);
    } else {
        return Err(Rejection::impossible(format!(
            "{MOST_MENDS} cells are mended, which is the limit; mend the file itself"
        )));
    }
    Ok(())
}
