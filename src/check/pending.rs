//! Stands in for the sketch module until it exists.

pub mod sketch {
    use crate::source::{Location, Problem, Problems, Source};

    pub fn railml(_: &Location, _: crate::railml::Version) -> Result<Source, Problems> {
        Err(Problem::new("sketches cannot be read yet").into())
    }
}
