//! Why the problem, or its dates, differ from the file. A warning follows each with the UIDs of its tasks.

pub(super) const LINK_OVERRULED: &str =
    "constraints overrule links, as in Project, so the links that contradict them are left out";
pub(super) const CONSTRAINT_MISSED: &str = "constraints that cannot be met become due dates";
pub(super) const MOVED_TO_NOW: &str =
    "work that Project has before the status date or the last actual date is moved up to it";
pub(super) const MANUAL: &str =
    "manually scheduled tasks start no earlier than they stand, but may move later";
pub(super) const EXTERNAL: &str =
    "tasks of other files keep their dates, whatever they follow, and need no resources";
pub(super) const LINK_INTO_STARTED: &str = "links that cannot hold back work that has started are left out";
pub(super) const LAG_RESTATED: &str =
    "lags to a finish that end outside the task's hours are counted in those hours";
pub(super) const CALENDARS_IGNORED: &str =
    "tasks of fixed duration keep their own calendar, though their resources work other hours";
pub(super) const NO_COMMON_HOURS: &str =
    "tasks whose resources have too few hours for them ignore those resources' calendars";
pub(super) const WORK_DECIDES: &str =
    "the work of the assignments does not fit the `Duration`, and counts in its place";
pub(super) const SUMMARY_CONSTRAINT: &str =
    "constraints that Project does not allow on a summary are left out";
pub(super) const SPLIT: &str = "splits are left out, so these tasks end at another time than in the file";
pub(super) const OTHER_START: &str =
    "by their links and constraints, these tasks start at another time than in the file";
pub(super) const PIN_EASED: &str =
    "tasks whose constraints overload a resource may start later, and get due dates";
pub(super) const REST_WAITS: &str =
    "tasks under way overload a resource, so what is left of these waits for it, as if it had not started";
pub(super) const LIMIT_BEHIND_WAIT: &str =
    "constraints on work that waits for a resource to be available become due dates";
pub(super) const LIMIT_BEHIND_OVERLOAD: &str =
    "constraints that were met only by overloading a resource become due dates";
pub(super) const AFTER_STATUS_DATE: &str = "progress that is dated after the status date is taken to be made by then, and its successors keep their dates";
pub(super) const PAUSED: &str = "tasks that resume later free their resources meanwhile, so what is left of them is planned as if it had not started";
