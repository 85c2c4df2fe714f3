//! The reports of `srr route`: on one demand, or on a series of them.

mod cluster;
mod fixed;
mod series;
mod single;

pub use cluster::Cluster;
pub use fixed::FixedReport;
pub use series::SeriesReport;
pub use single::RouteReport;
