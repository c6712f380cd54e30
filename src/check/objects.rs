//! The objects that a report mentions, each described once.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::facts::Facts;
use crate::report::Object;
use crate::source::Location;

pub struct Objects<'a> {
    facts: Option<&'a Facts>,
    described: RefCell<FxHashMap<u32, Arc<Object>>>,
}

impl<'a> Objects<'a> {
    pub fn new(facts: Option<&'a Facts>) -> Self {
        Self { facts, described: RefCell::default() }
    }

    pub fn get(&self, number: u32) -> Arc<Object> {
        self.described.borrow_mut().entry(number).or_insert_with(|| Arc::new(self.facts().object(number))).clone()
    }

    /// The object, with what a rule says of its part in a finding.
    pub fn labelled(&self, number: u32, label: Option<String>) -> Arc<Object> {
        let mut object = self.get(number);
        if let Some(label) = label {
            Arc::make_mut(&mut object).label.text = label;
        }
        object
    }

    /// The railML elements that the object is, or is derived from.
    pub fn origins(&self, number: u32) -> Vec<Location> {
        self.facts().origins(number)
    }

    fn facts(&self) -> &Facts {
        self.facts.expect("only a design gives out object numbers")
    }
}
