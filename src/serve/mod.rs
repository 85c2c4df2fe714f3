//! Routing demands.
