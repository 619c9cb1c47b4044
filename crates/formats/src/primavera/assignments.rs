//! The resources and roles that the activities use, in P6's own units, and the limits of each.

use std::collections::BTreeMap;

use elbowroom_model::Time;
use rustc_hash::{FxHashMap, FxHashSet};

use super::activities::{Activity, ActivityType};

use super::minutes::{self, HOUR};
use super::network::Network;
use super::remarks::{Remark, Remarks};
use super::tables::{self, Row, Tables};
use crate::FileError;
use crate::error::Parsed;
use crate::working_time::WorkingTime;

const IS_MATERIAL: [(&str, bool); 3] = [("RT_Labor", false), ("RT_Equip", false), ("RT_Mat", true)];

/// The effective dates of one resource or role.
const MOST_LIMITS: usize = 500;

/// An assignment that is this much shorter than its activity is so by rounding.
const ROUNDING_SHARE: f64 = 0.01;

/// Max Units/Time in units an hour, from each date on. The first holds before its date too. Empty for no limit.
pub(super) type Limits = BTreeMap<Time, f64>;

/// A resource or role that open activities use.
pub(super) struct Demand<'a> {
    pub line: usize,
    /// P6's Resource ID or Role ID.
    pub code: &'a str,
    pub name: Option<&'a str>,
    pub limits: Limits,
    /// Its own calendar. Only resource-dependent activities follow it.
    pub calendar: Option<WorkingTime>,
    /// Units an hour, by activity.
    pub needs: BTreeMap<usize, f64>,
}

/// The table of resources, or that of roles.
struct Register<'a> {
    rows: Vec<Row<'a>>,
    positions: FxHashMap<String, usize>,
    limits: Vec<Limits>,
    needs: Vec<BTreeMap<usize, f64>>,
}

struct Assignment<'a> {
    row: Row<'a>,
    activity: usize,
    resource: Option<usize>,
    role: Option<usize>,
    units: f64,
    /// The time from the start of the activity's remaining work until it ends, if the file tells.
    span: Option<Time>,
}

impl<'a> Register<'a> {
    fn read(tables: &'a Tables, table: &str, key: &str, limit_tables: &[&str]) -> Parsed<Self> {
        let rows = tables.rows(table, &[key])?;
        let positions = tables::index(&rows, key)?;
        let mut register = Self {
            limits: vec![Limits::new(); rows.len()],
            needs: vec![BTreeMap::new(); rows.len()],
            rows,
            positions,
        };
        for table in limit_tables {
            for row in tables.rows(table, &[key])? {
                if let Some((owner, limit)) = register.named_by(row, key).zip(row.amount("max_qty_per_hr")?) {
                    // A resource that works shifts has a row for each.
                    let highest =
                        register.limits[owner].entry(row.moment("start_date")?.unwrap_or(0)).or_default();
                    *highest = limit.max(*highest);
                }
            }
        }
        Ok(register)
    }

    fn named_by(&self, row: Row, field: &str) -> Option<usize> {
        self.positions.get(&row.key(field)?).copied()
    }

    fn add_need(&mut self, position: usize, assignment: &Assignment) {
        *self.needs[position].entry(assignment.activity).or_default() += assignment.units;
    }

    fn demand(&mut self, position: usize, [code, name]: [&str; 2]) -> Option<Demand<'a>> {
        let (row, needs) = (self.rows[position], std::mem::take(&mut self.needs[position]));
        let (limits, name) = (std::mem::take(&mut self.limits[position]), row.text(name));
        let code = row.text(code).or(name).unwrap_or("resource");
        (!needs.is_empty()).then_some(Demand { line: row.line, code, name, limits, calendar: None, needs })
    }
}

/// Also gives the resource-dependent activities their resources' calendars and durations.
pub(super) fn read<'a>(
    tables: &'a Tables,
    network: &mut Network<'a>,
    remarks: &mut Remarks,
) -> Parsed<Vec<Demand<'a>>> {
    let mut resources = Register::read(tables, "RSRC", "rsrc_id", &["RSRCRATE"])?;
    let mut roles = Register::read(tables, "ROLES", "role_id", &["ROLERATE", "ROLELIMIT"])?;
    let mut assignments = Vec::new();
    for row in tables.rows("TASKRSRC", &["task_id"])? {
        assignments.extend(read_assignment(row, network, [&resources, &roles], remarks)?);
    }
    assignments.sort_by_key(|assignment| assignment.activity);
    for of_activity in assignments.chunk_by(|one, other| one.activity == other.activity) {
        follow_resources(of_activity, &resources, network, remarks)?;
        remark_on_shape(of_activity, &network.activities[of_activity[0].activity], remarks)?;
    }
    let unstaffed = assignments.iter().filter(|assignment| assignment.resource.is_none());
    let open_roles: FxHashSet<_> = unstaffed.filter_map(|assignment| assignment.role).collect();
    let pools = pool_resources_by_role(&resources, &mut roles);
    for assignment in &assignments {
        if let Some(resource) = assignment.resource {
            resources.add_need(resource, assignment);
        }
        // Someone who is assigned by name is not free for the assignments that ask only for the role.
        let role = assignment.resource.and_then(|resource| pools[resource]).or(assignment.role);
        if let Some(role) = role.filter(|role| open_roles.contains(role)) {
            roles.add_need(role, assignment);
        }
    }
    let mut demands = Vec::new();
    for position in 0..resources.rows.len() {
        if let Some(demand) = resources.demand(position, ["rsrc_short_name", "rsrc_name"]) {
            if resources.rows[position].text("shift_id").is_some() {
                remarks.add(Remark::ShiftLimits, demand.line, demand.code);
            }
            demands.push(Demand {
                calendar: network.calendars.hours_of(resources.rows[position], remarks)?,
                ..demand
            });
        }
    }
    demands.extend(
        (0..roles.rows.len()).filter_map(|role| roles.demand(role, ["role_short_name", "role_name"])),
    );
    if let Some(demand) = demands.iter().find(|demand| demand.limits.len() > MOST_LIMITS) {
        let message =
            format!("`{}` has more than {MOST_LIMITS} effective dates, which is the limit", demand.code);
        return Err(FileError::on_line(demand.line, message));
    }
    Ok(demands)
}

/// `None` for an assignment that takes nothing from now on.
fn read_assignment<'a>(
    row: Row<'a>,
    network: &Network,
    [resources, roles]: [&Register; 2],
    remarks: &mut Remarks,
) -> Parsed<Option<Assignment<'a>>> {
    let Some(&Some(index)) = network.positions.get(&row.required_key("task_id")?) else { return Ok(None) };
    let activity = &network.activities[index];
    if activity.finished.is_some() || !activity.kind.is_work() {
        return Ok(None);
    }
    let (resource, role) = (resources.named_by(row, "rsrc_id"), roles.named_by(row, "role_id"));
    if resource.is_none() && role.is_none() {
        remarks.add(Remark::UnknownResource, row.line, &activity.code);
        return Ok(None);
    }
    if let Some(resource) = resource.map(|resource| resources.rows[resource])
        && resource.choice("rsrc_type", &IS_MATERIAL)? == Some(true)
    {
        remarks.add(Remark::Material, resource.line, resource.text("rsrc_short_name").unwrap_or("material"));
        return Ok(None);
    }
    // Negative units correct an account, and are no work.
    let work = row.number("remain_qty")?.or(row.number("target_qty")?).map(|work| work.max(0.0));
    let stated =
        row.number("remain_qty_per_hr")?.or(row.number("target_qty_per_hr")?).filter(|&units| units > 0.0);
    let hours = activity.remaining_duration as f64 / HOUR as f64;
    let spread_evenly = work.filter(|_| hours > 0.0).map(|work| work / hours);
    let Some(units) = stated.or(spread_evenly).filter(|&units| units > 0.0 && work != Some(0.0)) else {
        return Ok(None);
    };
    let lag = row.lag("relag_drtn_hr_cnt")?.unwrap_or(0);
    let span = work.map(|work| minutes::from_hours(work / units).saturating_add(lag));
    Ok(Some(Assignment { row, activity: index, resource, role, units, span }))
}

/// A resource-dependent activity works when its resources do, and lasts as long as its longest assignment.
fn follow_resources(
    assignments: &[Assignment],
    resources: &Register,
    network: &mut Network,
    remarks: &mut Remarks,
) -> Parsed {
    let activity = &mut network.activities[assignments[0].activity];
    if activity.kind != ActivityType::ResourceDependent {
        return Ok(());
    }
    let mut driving = Vec::new();
    for assignment in assignments {
        let Some(resource) = assignment.resource else { continue };
        let calendar = network.calendars.of(resources.rows[resource], remarks)?.unwrap_or(activity.calendar);
        let drives = assignment.row.flag("rollup_dates_flag")?.unwrap_or(true);
        driving.push((assignment.span.filter(|_| drives), calendar));
    }
    let Some(&(span, calendar)) = driving.iter().max_by_key(|(span, _)| span) else { return Ok(()) };
    if driving.iter().any(|&(_, other)| other != calendar) {
        activity.remark(Remark::MixedCalendars, remarks);
    }
    activity.calendar = calendar;
    activity.remaining_duration = span.unwrap_or(activity.remaining_duration).max(0);
    Ok(())
}

/// A task uses the same units from its start to its end.
fn remark_on_shape(assignments: &[Assignment], activity: &Activity, remarks: &mut Remarks) -> Parsed {
    let whole = activity.remaining_duration as f64 * (1.0 - ROUNDING_SHARE);
    for Assignment { row, span, .. } in assignments {
        if span.is_some_and(|span| (span as f64) < whole) || row.lag("relag_drtn_hr_cnt")? > Some(0) {
            remarks.add(Remark::PartialAssignment, row.line, &activity.code);
        }
        if row.text("curv_id").or(row.text("remain_crv")).is_some() {
            remarks.add(Remark::UnevenAssignment, row.line, &activity.code);
        }
    }
    Ok(())
}

/// Gives each role with no limit of its own that of the resources whose primary role it is. Returns, for each
/// resource, the role to which it so counts.
fn pool_resources_by_role(resources: &Register, roles: &mut Register) -> Vec<Option<usize>> {
    let has_no_limit = |&role: &usize| roles.limits[role].values().all(|&limit| limit == 0.0);
    let pools: Vec<_> =
        resources.rows.iter().map(|&row| roles.named_by(row, "role_id").filter(has_no_limit)).collect();
    let mut changes: FxHashMap<usize, Limits> = FxHashMap::default();
    for (limits, role) in resources.limits.iter().zip(&pools) {
        let Some(role) = *role else { continue };
        let mut before = None;
        for (&date, &limit) in limits {
            let date = if before.is_some() { date } else { 0 };
            *changes.entry(role).or_default().entry(date).or_default() += limit - before.unwrap_or(0.0);
            before = Some(limit);
        }
    }
    for (role, mut limits) in changes {
        let mut total = 0.0;
        for limit in limits.values_mut() {
            total += *limit;
            *limit = total.max(0.0);
        }
        roles.limits[role] = limits;
    }
    pools
}
