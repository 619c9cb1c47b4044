//! The formats, by their extensions.

use std::path::Path;

use elbowroom_model::spec::unknown;

use crate::benchmarks::job_shop;
use crate::text::decode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Yaml,
    Json,
    Tms,
    /// PSPLIB's `.sm` and `.mm`.
    ProGen,
    Patterson,
    ProGenMax,
    MiniZinc,
    JobShop,
    FlexibleJobShop,
    /// A task list or a job shop, as its content shows.
    Text,
    Csv,
    Tsv,
    Xlsx,
    /// A workbook with macros.
    Xlsm,
    Ods,
    Project,
    Primavera,
    Lp,
    Mps,
    ICalendar,
    Dot,
}

impl Format {
    const EXTENSIONS: [(&str, Self); 25] = [
        ("yaml", Self::Yaml),
        ("yml", Self::Yaml),
        ("json", Self::Json),
        ("xlsx", Self::Xlsx),
        ("xlsm", Self::Xlsm),
        ("ods", Self::Ods),
        ("csv", Self::Csv),
        ("tsv", Self::Tsv),
        ("txt", Self::Text),
        ("xml", Self::Project),
        ("xer", Self::Primavera),
        ("tms", Self::Tms),
        ("instance", Self::Tms),
        ("sm", Self::ProGen),
        ("mm", Self::ProGen),
        ("rcp", Self::Patterson),
        ("sch", Self::ProGenMax),
        ("dzn", Self::MiniZinc),
        ("jss", Self::JobShop),
        ("fjs", Self::FlexibleJobShop),
        ("lp", Self::Lp),
        ("mps", Self::Mps),
        ("ics", Self::ICalendar),
        ("dot", Self::Dot),
        ("gv", Self::Dot),
    ];

    /// The format with this extension, in any letter case.
    pub fn named(extension: &str) -> Result<Self, String> {
        let extension = extension.trim_start_matches('.').to_lowercase();
        let names = Self::EXTENSIONS.map(|(name, _)| name);
        match (Self::EXTENSIONS.iter().find(|(name, _)| *name == extension), extension.as_str()) {
            (Some(&(_, format)), _) => Ok(format),
            (None, "mpp") => Err("`.mpp` is closed; in Microsoft Project, save as XML".to_owned()),
            (None, "xls" | "xlsb" | "numbers") => {
                Err(format!("`.{extension}` is not supported; use `.xlsx`"))
            }
            (None, "") => Err(format!("the name has no extension; add one of .{}", names.join(", ."))),
            (None, _) => {
                Err(format!("{} (known: .{})", unknown("format", &extension, names), names.join(", .")))
            }
        }
    }

    pub fn of(path: &Path) -> Result<Self, String> {
        Self::named(&path.extension().unwrap_or_default().to_string_lossy())
    }

    /// The format in which a file of this name is written.
    pub fn as_written(self) -> Self {
        if self == Self::Text { Self::Csv } else { self }
    }

    /// The format in which these bytes are read. It stays `Text` only for a job shop.
    pub fn as_read(self, bytes: &[u8]) -> Self {
        let is_job_shop = || decode(bytes).is_ok_and(|(text, _)| job_shop::is_likely(&text));
        if self == Self::Text && !is_job_shop() { Self::Csv } else { self }
    }

    pub fn is_only_written(self) -> bool {
        matches!(self, Self::Lp | Self::Mps | Self::ICalendar | Self::Dot)
    }

    pub fn is_spreadsheet(self) -> bool {
        self.is_workbook() || matches!(self, Self::Csv | Self::Tsv)
    }

    pub(crate) fn is_workbook(self) -> bool {
        matches!(self, Self::Xlsx | Self::Xlsm | Self::Ods)
    }

    pub fn extension(self) -> &'static str {
        Self::EXTENSIONS.iter().find(|(_, format)| *format == self).map_or("", |(name, _)| name)
    }
}
