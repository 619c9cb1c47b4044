//! Whether a cell of a tentative column fits its key: by its form, and in its context.

use std::sync::LazyLock;

use elbowroom_model::Spec;
use elbowroom_model::spec::{Changeover, Count, CrewSize, DateOrder, Duration, Map, Split, Worked};
use elbowroom_model::time::{Timescale, parse_hours, parse_length};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::cells::{Kind, decode, is_date, leaves};
use super::columns::{Column, Subject};
use super::known::{Known, names_in};
use super::located::Located;

type Verdict = Result<(), String>;

fn require(holds: bool, reason: &str) -> Verdict {
    if holds { Ok(()) } else { Err(reason.to_owned()) }
}

fn is<T: DeserializeOwned>(value: &Value) -> bool {
    T::deserialize(value).is_ok()
}

fn is_length(value: &Value) -> bool {
    let length = value.as_str().and_then(parse_length).filter(|length| !length.is_percent);
    value.as_f64().or(length.map(|length| length.minutes + length.days)).is_some_and(|size| size >= 0.0)
}

/// In either order of day and month, since the problem's own is not settled yet.
fn is_period(text: &str) -> bool {
    static SCALES: LazyLock<[Timescale; 2]> = LazyLock::new(|| {
        [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| {
            let spec =
                Spec { start: Some("2027-01-01".to_owned()), date_order: Some(order), ..Spec::default() };
            Timescale::of(&spec).expect("a valid start")
        })
    });
    SCALES.iter().any(|scale| scale.period(text).is_ok())
}

/// Whether a value, read from `text`, is one that its key can have.
pub(super) fn form(column: &Column, text: &str, value: &Value) -> Verdict {
    let are_lengths = || leaves(value).into_iter().all(is_length);
    let is_cost = value.as_f64().is_some_and(|cost| cost >= 0.0) && !text.ends_with('%');
    let is_a_date = || value.as_str().is_some_and(is_date);
    let is_share = |(hours, share): (&String, &Value)| {
        (parse_hours(hours).is_ok() || is_period(hours))
            && share.as_f64().is_some_and(|share| share > 0.0 && share <= 1.0)
    };
    let (fits, expected) = match (column.key, column.kind) {
        ("times" | "period", _) => (is::<Count>(value) && *value != 0, "a whole number from 1"),
        ("least" | "most", _) => (is::<Count>(value), "a whole number"),
        ("setup" | "travel", _) => (is::<Changeover>(value) && are_lengths(), "a time such as `15min`"),
        ("includes", _) => (is::<Map<Count>>(value), "a list such as `2 x hammer, saw`"),
        ("worked", _) => (is::<Vec<Worked>>(value), "a list such as `[{period: 2027-03-01 06:00-11:30}]`"),
        ("rota_from", _) => (is_a_date(), "a date such as 2027-03-01"),
        (_, Kind::Moment) => (value.is_number() || is_a_date(), "a date such as 2027-03-01 06:00"),
        (_, Kind::Number) => (is_cost, "a cost of 0 or more"),
        (_, Kind::Optional) => (is_cost || value.is_boolean(), "yes, no or a cost of 0 or more"),
        (_, Kind::Flag) => (value.is_boolean(), "yes or no"),
        (_, Kind::Duration) => (is::<Duration>(value) && are_lengths(), "a time such as `12h`"),
        (_, Kind::Length | Kind::HoursOfWork) => (is_length(value), "a time such as `8h`"),
        (_, Kind::Crew) => (is::<CrewSize>(value), "a number of people such as `2` or `1 to 3`"),
        (_, Kind::Split) => (
            is::<Split>(value) && (value.is_boolean() || are_lengths()),
            "yes, no or limits such as `min part 2h`",
        ),
        (_, Kind::Periods) => (
            value.is_array() && names_in(value).iter().all(|text| is_period(text)),
            "a list of periods such as `2027-03-01 06:00-14:00; 2027-03-03..2027-03-05`",
        ),
        (_, Kind::Shares) => (
            value.as_object().is_some_and(|shares| shares.iter().all(is_share)),
            "hours with a share above 0 and up to 100%, such as `Fri 12:00-16:00: 50%`",
        ),
        (_, Kind::Names | Kind::Turns) => (value.is_array(), "a list of names"),
        _ => return Ok(()),
    };
    if fits { Ok(()) } else { Err(format!("`{text}` is not {expected}")) }
}

/// What a cell is judged by, beyond its own text.
pub(super) struct Context<'a> {
    pub known: &'a Known,
    pub table: &'a Located<'a>,
    /// Whether any work is optional or an alternative.
    pub has_choices: bool,
    pub has_travel: bool,
}

impl<'a> Context<'a> {
    /// Whether a value makes sense in its row, and names only what there is.
    pub fn sense(&self, key: &str, cells: &'a [String], value: &Value) -> Verdict {
        let Self { known, table, .. } = *self;
        let has = |key: &str| table.cell(cells, key).is_some();
        let has_column = |key: &str| table.has(key);
        let all = |value: &Value, what: &str, is_known: &dyn Fn(&str) -> bool| match names_in(value)
            .into_iter()
            .find(|name| !is_known(name))
        {
            Some(name) => Err(format!("there is no {what} `{name}`")),
            None => Ok(()),
        };
        let are_calendars = |turns: &Value| all(turns, "calendar", &|name| known.calendars.has(name));
        let are_work = || all(value, "task, group or job", &|name| known.is_work(name));
        match key {
            "effort" => require(!has("duration"), "this row has a `Duration` too; give only one of them"),
            "crew" if has_column("craft") && value.is_u64() => Ok(()),
            "crew" => require(has("effort"), "this row has no `Craft`, and no `Effort` that is used"),
            "every" | "times" => {
                require(has("every") && has("times"), "this row does not have both `Every` and `Times`")?;
                let is_of_job = table.subject == Subject::Jobs || has_column("job") && !has("routine");
                require(is_of_job, "only a job repeats; add a column `Job`")
            }
            "period" => require(has("during"), "this row has no `During` that is used"),
            "place" => require(self.has_travel, "no `Travel` is given"),
            "left_out" | "put_off_until" => require(self.has_choices, "no work is optional"),
            "alternatives" => {
                let mut names = ["id", "task", "name"].into_iter().filter_map(|key| table.cell(cells, key));
                let is_group = has("outline_level") || names.any(|name| known.groups.has(name));
                require(is_group || *value == false, "no task has this row as its `Group`")
            }
            // The heading is also one for `Needs`, and a task may share its name with what it needs.
            "requires" if self.requires_may_mean_needs() => {
                are_work()?;
                require(self.has_choices, "no work is optional")?;
                let names_supply = names_in(value).iter().any(|name| known.supply.has(name));
                require(!names_supply, "this is also a resource, skill or person")
            }
            "requires" | "excludes" | "or_else" => are_work(),
            "blocks" | "within" | "includes" => all(value, "resource", &|name| known.resources.has(name)),
            "rota" | "daily_rota" => {
                let is_shift = has("hours") || has("to");
                require(has("rota_from") || !is_shift, "this row has hours of its own, and no `Rota from`")?;
                are_calendars(value)
            }
            "rota_from" if table.subject == Subject::People => {
                let turns = table.cell(cells, "calendar").ok_or("this row has no `Rota`")?;
                are_calendars(&decode(turns, Kind::Turns)?)
            }
            "rota_from" => require(has("rota") || has("daily_rota"), "this row has no `Rota` that is used"),
            _ => Ok(()),
        }
    }

    fn requires_may_mean_needs(&self) -> bool {
        self.table.subject.lists_tasks() && !self.table.has("needs")
    }
}
