//! From the text of a spec to a tree with spans, and back to tidy text.
