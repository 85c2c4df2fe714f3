//! What readers see: documents, and the templates that write them.
