//! Plans that survive delays: partial order schedules for work that shares resources.
