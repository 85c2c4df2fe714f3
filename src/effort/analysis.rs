//! The effort of `bounds`, `check`, `region` and `route`, and of what a report adds to a plan.
