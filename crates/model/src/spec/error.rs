//! Errors and warnings that point into the document.

use std::fmt;

/// No longer name is tried as what a slip may mean.
const LONGEST_NAME: usize = 200;

/// A message lists the known names if there are no more than this.
const MOST_LISTED: usize = 12;

/// What is wrong with a document, and where. Warnings have the same shape.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpecError {
    /// The keys and list positions that lead to the value.
    pub path: Vec<String>,
    /// The cause, and the likely fix.
    pub message: String,
}

impl SpecError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { path: Vec::new(), message: message.into() }
    }

    /// The same error, seen from one level further out.
    #[must_use]
    pub fn at(mut self, key: impl ToString) -> Self {
        self.path.insert(0, key.to_string());
        self
    }
}

impl From<String> for SpecError {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

impl fmt::Display for SpecError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if !self.path.is_empty() {
            write!(formatter, "{}: ", self.path.join("."))?;
        }
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for SpecError {}

/// Adds to an error's path as it travels outwards, so that a sound document pays for no paths.
pub(crate) trait At<T> {
    fn at(self, key: impl ToString) -> Result<T, SpecError>;
}

impl<T, E: Into<SpecError>> At<T> for Result<T, E> {
    fn at(self, key: impl ToString) -> Result<T, SpecError> {
        self.map_err(|error| error.into().at(key))
    }
}

/// The known name that `name` is most likely a slip for.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.trim().to_lowercase();
    let allowed = (name.chars().count() / 3).clamp(1, 3);
    let is_near =
        |known: &&str| known.len().abs_diff(name.len()) <= 2 * allowed && known.len() < LONGEST_NAME;
    let score = |known: &'a str| (strsim::osa_distance(&name, &known.to_lowercase()), known);
    let is_slip = |&(distance, _): &(usize, &str)| distance <= allowed && distance < name.chars().count();
    let slips = known.into_iter().filter(is_near).map(score).filter(is_slip);
    slips.min_by_key(|&(distance, _)| distance).map(|(_, known)| known)
}

/// The message for a name that nothing defines, such as "no resource `pti`; did you mean `pit`?".
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    match closest(name, known.iter().copied()) {
        Some(meant) => format!("no {what} `{name}`; did you mean `{meant}`?"),
        None if known.is_empty() => format!("no {what} `{name}`; none is defined"),
        None if known.len() <= MOST_LISTED => {
            format!("no {what} `{name}`; expected one of `{}`", known.join("`, `"))
        }
        None => format!("no {what} `{name}`"),
    }
}
