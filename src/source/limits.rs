//! Bounds on what an input may cost, set well above real use.

use serde::Deserialize;

use super::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Limit {
    FileSize,
    ArchiveSize,
    Nesting,
    EntityExpansion,
    Routes,
    Tuples,
    Conditions,
    LadderCalls,
}

impl Limit {
    pub const ALL: [Self; 8] = [
        Self::FileSize,
        Self::ArchiveSize,
        Self::Nesting,
        Self::EntityExpansion,
        Self::Routes,
        Self::Tuples,
        Self::Conditions,
        Self::LadderCalls,
    ];

    /// The name, what is counted, and the default.
    fn entry(self) -> (&'static str, &'static str, usize) {
        match self {
            Self::FileSize => ("file-size", "bytes in a file", 500_000_000),
            Self::ArchiveSize => ("archive-size", "bytes unpacked from an archive", 500_000_000),
            Self::Nesting => ("nesting", "levels of nesting", 200),
            Self::EntityExpansion => ("entity-expansion", "bytes from XML entities", 10_000_000),
            Self::Routes => ("routes", "derived routes", 100_000),
            Self::Tuples => ("tuples", "derived facts", 20_000_000),
            Self::Conditions => ("conditions", "conditions", 2_000_000),
            Self::LadderCalls => ("ladder-calls", "steps inside function blocks", 2_000_000),
        }
    }

    pub fn name(self) -> &'static str {
        self.entry().0
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Limits([usize; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(Limit::ALL.map(|limit| limit.entry().2))
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> usize {
        self.0[limit as usize]
    }

    /// Offsets and indexes have 32 bits, so no limit goes higher than that.
    pub fn set(&mut self, limit: Limit, most: usize) {
        self.0[limit as usize] = most.min(u32::MAX as usize - 1);
    }

    pub fn check(&self, limit: Limit, count: usize) -> Result<(), Problem> {
        if count <= self.get(limit) { Ok(()) } else { Err(self.exceeded(limit)) }
    }

    /// The refusal that names the limit and how to raise it.
    pub fn exceeded(&self, limit: Limit) -> Problem {
        let (name, counted, _) = limit.entry();
        Problem::new(format!("more than {} {counted}, which is the `{name}` limit", self.get(limit)))
            .help(format!("to allow more, give --limit {name}=N, or set {name} under [limits] in railcheck.toml"))
    }
}
