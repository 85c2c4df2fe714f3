//! Constructions and search.
