//! Showing and testing how transactions leave and how news arrives.

mod feeds;
mod job;
pub mod routes;

pub(crate) use self::job::Diagnostics;
pub(crate) use self::routes::route_kinds;
