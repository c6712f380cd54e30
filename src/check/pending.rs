//! Stands in for the facts and sketch modules until they exist.

pub mod facts {
    use crate::datalog::{Host, Rows, Schema, Value};
    use crate::source::{Limits, Problem};

    pub fn schema() -> Schema {
        Schema::default()
    }

    pub enum Station {}

    impl Station {
        pub fn new(_: &crate::design::Design, _: &Limits) -> Result<Self, Problem> {
            Err(Problem::new("facts cannot be derived yet"))
        }
        pub fn object(&self, _: u32) -> crate::report::Object {
            match *self {}
        }
    }

    impl Host for Station {
        fn rows(&self, _: usize, _: &[Option<Value>], _: &mut Rows) -> Result<(), Problem> {
            match *self {}
        }
        fn lacking(&self, _: usize) -> Option<String> {
            match *self {}
        }
        fn objects(&self) -> Vec<u32> {
            match *self {}
        }
        fn id(&self, _: u32) -> String {
            match *self {}
        }
        fn name(&self, _: u32) -> String {
            match *self {}
        }
        fn kind(&self, _: u32) -> &'static str {
            match *self {}
        }
    }
}

pub mod sketch {
    use crate::source::{Location, Problem, Problems, Source};

    pub fn railml(_: &Location, _: crate::railml::Version) -> Result<Source, Problems> {
        Err(Problem::new("sketches cannot be read yet").into())
    }
}
