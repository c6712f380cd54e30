//! railml
