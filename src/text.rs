//! The one way from bytes to text.
