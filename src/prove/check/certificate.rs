//! A proof as a file: what it was made from, and its steps.
//!
//! Clauses refer to latches by name, so a certificate outlives changes in how a circuit is numbered.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Checker, Part, Step};
use crate::prove::effort::{Clock, threads};
use crate::prove::{Circuit, Lit, Outcome};
use crate::source::{Problem, Source, sha256};

const FORMAT: u32 = 1;

/// The prover never goes deeper, and a file must not be able to ask for endless work.
pub const DEEPEST_INDUCTION: usize = 256;

#[derive(Debug, Serialize, Deserialize)]
pub struct Certificate {
    format: u32,
    /// SHA-256 of `content` as compact JSON.
    seal: String,
    #[serde(flatten)]
    content: Content,
}

#[derive(Debug, Serialize, Deserialize)]
struct Content {
    inputs: Vec<InputFile>,
    conditions: usize,
    signals: Vec<Signal>,
    steps: Vec<StoredStep>,
}

#[derive(Debug, Serialize, Deserialize)]
struct InputFile {
    file: String,
    sha256: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Signal {
    /// The name, and how many earlier latches have it too.
    Latch(String, usize),
    /// True where the condition with this number is broken.
    Broken(usize),
}

#[derive(Debug, Serialize, Deserialize)]
struct StoredStep {
    depth: usize,
    parts: Vec<StoredPart>,
}

#[derive(Debug, Serialize, Deserialize)]
struct StoredPart {
    /// As in DIMACS: signals count from 1, and a minus sign negates.
    clauses: Vec<Vec<i64>>,
    conditions: Vec<usize>,
    premises: Vec<usize>,
    /// The differences between one node and the next.
    focus: Vec<u32>,
}

/// Everything that a clause can mention, with its literal.
fn signals(circuit: &Circuit) -> Vec<(Signal, Lit)> {
    let mut seen = FxHashMap::default();
    let latches = circuit.latches.iter().map(|latch| {
        let earlier = *seen.entry(&latch.name).and_modify(|count| *count += 1).or_insert(0);
        (Signal::Latch(latch.name.to_string(), earlier), latch.lit)
    });
    latches.chain(circuit.bads.iter().enumerate().map(|(number, &bad)| (Signal::Broken(number), bad))).collect()
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("a certificate has only text keys")
}

impl Certificate {
    /// `inputs` are the names and SHA-256 digests of the files that the circuit was built from.
    pub fn new(circuit: &Circuit, outcome: &Outcome, inputs: Vec<(String, String)>) -> Self {
        let by_node: FxHashMap<_, _> =
            signals(circuit).into_iter().rev().map(|named| (named.1.node(), named)).collect();
        let (mut signals, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut store = |lit: Lit| {
            let (signal, meaning) = &by_node[&lit.node()];
            let number = *numbers.entry(lit.node()).or_insert_with(|| {
                signals.push(signal.clone());
                signals.len() as i64
            });
            if lit == *meaning { number } else { -number }
        };
        let mut store_part = |part: &Part| StoredPart {
            clauses: part.clauses.iter().map(|clause| clause.iter().map(|&lit| store(lit)).collect()).collect(),
            conditions: part.bads.clone(),
            premises: part.premises.clone(),
            focus: part.focus.iter().scan(0, |last, &node| Some(node - std::mem::replace(last, node))).collect(),
        };
        let store_step =
            |step: &Step| StoredStep { depth: step.depth, parts: step.parts.iter().map(&mut store_part).collect() };
        let steps = outcome.proof.steps.iter().map(store_step).collect();
        let inputs = inputs.into_iter().map(|(file, sha256)| InputFile { file, sha256 }).collect();
        let content = Content { inputs, conditions: circuit.bads.len(), signals, steps };
        Self { format: FORMAT, seal: sha256(json(&content).as_bytes()), content }
    }

    pub fn to_json(&self) -> String {
        json(self) + "\n"
    }

    pub fn parse(source: &Source) -> Result<Self, Problem> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let refuse = |why: String| Problem::new(why).in_file(source.name());
        let unreadable = |error| refuse(format!("not a railcheck certificate: {error}"));
        let Version { format } = serde_json::from_str(source.text()).map_err(unreadable)?;
        if format != FORMAT {
            return Err(refuse(format!("the certificate has format {format}, and this release reads format {FORMAT}")));
        }
        let certificate: Self = serde_json::from_str(source.text()).map_err(unreadable)?;
        if certificate.seal != sha256(json(&certificate.content).as_bytes()) {
            return Err(refuse("the certificate has been changed since it was written".to_owned()));
        }
        Ok(certificate)
    }

    /// For each bad literal, whether the certificate proves it. Files may have moved, but not changed.
    pub fn recheck(&self, circuit: &Circuit, inputs: &[(String, String)], jobs: usize) -> Result<Vec<bool>, Problem> {
        let stale =
            |why: String| Problem::new(format!("the certificate is stale: {why}")).help("prove again to renew it");
        let stored = &self.content.inputs;
        if let Some((file, _)) = inputs.iter().find(|(_, digest)| stored.iter().all(|old| old.sha256 != *digest)) {
            return Err(stale(format!("{file} is not one of the files that it was made from, or has changed")));
        }
        if let Some(old) = stored.iter().find(|old| inputs.iter().all(|(_, digest)| old.sha256 != *digest)) {
            return Err(stale(format!("it was made with {}, which is not among the inputs", old.file)));
        }
        if self.content.conditions != circuit.bads.len() {
            return Err(stale(format!("it is for {} conditions, not {}", self.content.conditions, circuit.bads.len())));
        }

        let known: FxHashMap<_, _> = signals(circuit).into_iter().collect();
        let lits: Vec<Option<Lit>> = self.content.signals.iter().map(|signal| known.get(signal).copied()).collect();
        let mut checker = Checker::new(circuit);
        let mut proved = vec![false; circuit.bads.len()];
        for (number, stored) in (1..).zip(&self.content.steps) {
            let refuse = |why| Problem::new(format!("the certificate is not a proof: its step {number} {why}"));
            let step =
                stored.restore(&lits, proved.len()).ok_or_else(|| refuse("refers to something that is not there"))?;
            step.parts.iter().flat_map(|part| &part.bads).for_each(|&bad| proved[bad] = true);
            if step.depth > DEEPEST_INDUCTION || !checker.accept(step, threads(jobs), Clock::default()) {
                return Err(refuse("does not hold"));
            }
        }
        Ok(proved)
    }
}

impl StoredStep {
    fn restore(&self, lits: &[Option<Lit>], bads: usize) -> Option<Step> {
        let lit = |&number: &i64| Some((*lits.get((number.unsigned_abs() as usize).checked_sub(1)?)?)? ^ (number < 0));
        let part = |part: &StoredPart| {
            let add = |node: &mut u32, &gap: &u32| {
                *node = node.checked_add(gap)?;
                Some(*node)
            };
            Some(Part {
                clauses: part.clauses.iter().map(|clause| clause.iter().map(lit).collect()).collect::<Option<_>>()?,
                bads: part.conditions.iter().map(|&bad| (bad < bads).then_some(bad)).collect::<Option<_>>()?,
                premises: part.premises.clone(),
                focus: part.focus.iter().scan(0, add).collect(),
            })
        };
        Some(Step { depth: self.depth, parts: self.parts.iter().map(part).collect::<Option<_>>()? })
    }
}
