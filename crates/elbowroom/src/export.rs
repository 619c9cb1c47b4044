//! Writes a problem, a plan or a schedule in the format that a name asks for.

use std::path::Path;

use elbowroom_formats::icalendar::Edition;
use elbowroom_formats::native;
use elbowroom_formats::sheets::{self, Sheet};
use elbowroom_formats::timetable::Timetable;
use elbowroom_formats::{Format, Headline, dot, milp, tms, write_atomically};

use crate::document::Solution;
use crate::records::Metrics;
use crate::{Document, Error, MilpModel, Result, Table};

/// The options of [`Document::save`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// Write only the problem of a plan or a schedule.
    pub problem: bool,
    /// For `.lp` and `.mps`.
    pub model: MilpModel,
    /// For a plan or a schedule as `.csv`.
    pub table: Table,
    /// For `.ics`: only this person's roster. A name with `{person}` in it gives a file for each.
    pub person: Option<String>,
    /// For a plan or a schedule as `.xlsx`, `.csv` or `.ics`: only the shifts that begin on this date.
    pub day: Option<String>,
    /// For `.ics`: the events' sequence number, in place of the plan's own [revision](crate::Plan::revision).
    pub revision: Option<u32>,
}

const EACH_PERSON: &str = "{person}";

const NO_DAYS: &str = "a day can be chosen only for a plan or a schedule, saved as .xlsx, .csv or .ics";

/// The bytes of a file, and warnings of what they leave out.
type Exported = (Vec<u8>, Vec<String>);

impl Document {
    /// Writes the format that the extension names, and returns warnings of what that format leaves out.
    ///
    /// # Errors
    /// [`Error::Usage`] if the format cannot hold the document, [`Error::Unsafe`] for a plan with faults, or
    /// [`Error::Output`].
    pub fn save(&self, path: impl AsRef<Path>, options: &SaveOptions) -> Result<Vec<String>> {
        let path = path.as_ref();
        let people = &self.problem().model().people;
        if let Some(pattern) = path.to_str().filter(|name| name.contains(EACH_PERSON) && !people.is_empty()) {
            return self.save_for_each_person(pattern, options);
        }
        let (bytes, warnings) = self.export(format_of(path)?, options)?;
        write_file(path, &bytes).map(|()| warnings)
    }

    /// What [`Self::save`] would write to a file with this extension, and its warnings.
    ///
    /// # Errors
    /// As [`Self::save`].
    pub fn to_bytes(&self, format: &str, options: &SaveOptions) -> Result<(Vec<u8>, Vec<String>)> {
        self.export(Format::named(format).map_err(Error::Usage)?.as_written(), options)
    }

    fn export(&self, format: Format, options: &SaveOptions) -> Result<Exported> {
        match &self.solution {
            Solution::None => self.write(format, options),
            _ if options.problem => Self::from(&self.stated_problem()?).write(format, options),
            Solution::Arcs(arcs) if arcs.is_attachment && !matches!(format, Format::Tms | Format::Dot) => {
                let (bytes, mut warnings) = Self::from(self.problem()).write(format, options)?;
                warnings.push("the `S` records are no part of the problem, and are left out".to_owned());
                Ok((bytes, warnings))
            }
            Solution::Arcs(arcs) if !arcs.is_attachment => Self::from(&self.plan()?).write(format, options),
            Solution::Starts(_) => Self::from(&self.schedule()?).write(format, options),
            _ => self.write(format, options),
        }
    }

    fn save_for_each_person(&self, pattern: &str, options: &SaveOptions) -> Result<Vec<String>> {
        if format_of(pattern.as_ref())? != Format::ICalendar {
            let cause = format!("`{EACH_PERSON}` is for .ics; a workbook has a sheet for each person");
            return Err(Error::Usage(cause));
        }
        let checked = self.plan().map(|plan| Self::from(&plan)).unwrap_or_else(|_| self.clone());
        let (mut used, mut warnings) = (std::collections::BTreeSet::new(), Vec::new());
        for (number, person) in (1..).zip(self.problem().model().people.iter()) {
            let name =
                person.name.replace(|letter: char| !letter.is_alphanumeric() && !" -".contains(letter), "_");
            let name = if used.insert(name.to_lowercase()) { name } else { format!("{name} ({number})") };
            let options = SaveOptions { person: Some(person.name.clone()), ..options.clone() };
            // They are the same for everyone.
            warnings = checked.save(pattern.replace(EACH_PERSON, &name), &options)?;
        }
        Ok(warnings)
    }

    fn write(&self, format: Format, options: &SaveOptions) -> Result<Exported> {
        if matches!(format, Format::Xlsx | Format::Csv | Format::Tsv | Format::ICalendar)
            && let Some(timetable) = self.timetable()
        {
            return self.write_timetable(timetable, format, options).map_err(Error::Usage);
        }
        if options.day.is_some() {
            return Err(Error::Usage(NO_DAYS.to_owned()));
        }
        let problem = self.problem().model();
        let as_sheets = || sheets::problem_sheets(self.problem().as_written());
        let text = |(text, warnings): (String, Vec<String>)| (text.into_bytes(), warnings);
        let whole = |bytes| (bytes, Vec::new());
        let plain = |text: String| whole(text.into_bytes());
        let written = match format {
            Format::Json => Ok(plain(self.to_json())),
            Format::Yaml => Ok(plain(native::yaml_of_json(&self.to_json()))),
            Format::Xlsx => sheets::workbook::write(&as_sheets()).map(whole),
            Format::Csv | Format::Tsv => Ok(whole(sheets::csv::write(&as_sheets(), separator(format)))),
            _ if problem.tasks.is_empty() => {
                Err("a problem without tasks can only be .yaml, .json, .xlsx or .csv".to_owned())
            }
            Format::Tms => tms::write(problem, self.posted()).map(text),
            Format::Project => Ok(text(self.for_project())),
            Format::Lp => self.programme(options.model).map(|programme| plain(programme.to_lp())),
            Format::Mps => self.programme(options.model).map(|programme| plain(programme.to_mps())),
            Format::Dot => Ok(plain(dot::write(problem, self.choices(), self.posted()))),
            Format::ICalendar => Err("a calendar shows a plan; make one with `plan`".to_owned()),
            _ => Err(only_read(format)),
        };
        written.map_err(Error::Usage)
    }

    pub(crate) fn posted(&self) -> &[elbowroom_model::Precedence] {
        self.arcs().map_or(&[], |plan| &plan.posted)
    }

    fn choices(&self) -> Option<&elbowroom_model::Choices> {
        match &self.solution {
            Solution::Schedule(schedule) => Some(&schedule.model().choices),
            _ => self.arcs().map(|plan| &plan.choices),
        }
    }

    pub(crate) fn timetable(&self) -> Option<Timetable<'_>> {
        match &self.solution {
            Solution::Plan(plan) => Some(plan.timetable()),
            Solution::Schedule(schedule) => Some(schedule.timetable()),
            _ => None,
        }
    }

    fn write_timetable(
        &self,
        whole: Timetable,
        format: Format,
        options: &SaveOptions,
    ) -> Result<Exported, String> {
        let (mut timetable, mut warnings) = (whole, Vec::new());
        if let Some(day) = &options.day {
            timetable = timetable.on_day(day)?;
            if !timetable.has_work() {
                warnings.push(format!("no shift with work begins on {day}"));
            }
        }
        let bytes = match format {
            Format::Xlsx => sheets::workbook::write(&timetable.workbook(self.headline()))?,
            Format::Csv | Format::Tsv => {
                sheets::csv::write(&[table(&timetable, options.table)], separator(format))
            }
            _ => timetable.calendar(options.person.as_deref(), &self.edition(options))?.into_bytes(),
        };
        Ok((bytes, warnings))
    }

    fn headline(&self) -> Option<Headline> {
        let Solution::Plan(plan) = &self.solution else { return None };
        let &Metrics { on_time_live, on_time, jobs_counted, .. } = plan.metrics();
        let costs = plan.metrics().costs.as_ref().map(crate::records::Costs::inner);
        Some(Headline { on_time_live, on_time, jobs_counted, revision: plan.revision(), costs })
    }

    fn edition(&self, options: &SaveOptions) -> Edition {
        let own = match &self.solution {
            Solution::Plan(plan) => plan.edition(),
            _ => Edition::first(self.problem().model()),
        };
        Edition { revision: options.revision.unwrap_or(own.revision), ..own }
    }

    fn programme(&self, model: MilpModel) -> Result<milp::Programme, String> {
        let problem = self.problem().model();
        let found = elbowroom_solve::find_schedule(problem, &Default::default());
        let known = found.ok().map(|found| found.makespan(problem));
        match model {
            MilpModel::Discrete => milp::discrete(problem, known),
            MilpModel::Continuous => milp::continuous(problem, known),
        }
    }

    pub(crate) fn to_json(&self) -> String {
        match &self.solution {
            Solution::Plan(plan) => plan.to_json(),
            Solution::Schedule(schedule) => schedule.to_json(),
            _ => self.problem().to_json(),
        }
    }
}

fn table(timetable: &Timetable, table: Table) -> Sheet {
    match table {
        Table::Jobs => timetable.jobs(),
        Table::Windows => timetable.tasks(),
        Table::Roster => timetable.roster(),
    }
}

fn separator(format: Format) -> u8 {
    if format == Format::Tsv { b'\t' } else { b',' }
}

fn only_read(format: Format) -> String {
    if format == Format::Xlsm {
        return "`.xlsm` is for a workbook with macros, and Excel refuses any other under that name; use .xlsx".to_owned();
    }
    let written = ".yaml, .json, .xlsx, .csv, .tsv, .xml, .tms, .lp, .mps, .ics or .dot";
    format!("`.{}` is read, but not written; use {written}", format.extension())
}

pub(crate) fn format_of(path: &Path) -> Result<Format> {
    let format = Format::of(path).map_err(|cause| Error::Usage(format!("{}: {cause}", path.display())))?;
    let read_only = [
        Format::Ods,
        Format::Xlsm,
        Format::Primavera,
        Format::ProGen,
        Format::ProGenMax,
        Format::Patterson,
        Format::MiniZinc,
        Format::JobShop,
        Format::FlexibleJobShop,
    ];
    if read_only.contains(&format) { Err(Error::Usage(only_read(format))) } else { Ok(format.as_written()) }
}

/// Finds, before a long search, the faults of a name that would make saving its result fail.
///
/// # Errors
/// For a format that is not written, or a folder that does not exist.
pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
    format_of(path.as_ref())?;
    check_folder(path.as_ref())
}

/// # Errors
/// If the folder that a file is to be written in does not exist.
pub fn check_folder(path: &Path) -> Result<()> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(Error::cannot_write(path, format!("there is no folder {}", folder.display()))),
        None => Ok(()),
    }
}

/// Replaces a file in one step.
///
/// # Errors
/// [`Error::Output`].
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, bytes).map_err(|error| Error::cannot_write(path, error))
}
