//! The sections of an AIGER file, with literals as the file numbers them.

use rustc_hash::FxHashMap;

/// A binary file spends no bytes on its inputs, so its size does not bound them.
const MOST_INPUTS: u32 = 2_000_000;

#[derive(Default)]
pub struct File {
    pub inputs: Vec<u32>,
    pub latches: Vec<Latch>,
    pub outputs: Vec<u32>,
    pub bads: Vec<u32>,
    pub constraints: Vec<u32>,
    pub gates: Vec<[u32; 3]>,
    /// By the symbol table's letter and position.
    pub names: FxHashMap<(char, usize), String>,
}

pub struct Latch {
    pub code: u32,
    pub next: u32,
    pub initial: Option<bool>,
}

struct Reader<'a> {
    rest: &'a [u8],
    line: usize,
    /// Lines cannot be counted beyond a binary section.
    after_binary: bool,
    highest_literal: u32,
}

impl File {
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let mut reader = Reader { rest: bytes, line: 0, after_binary: false, highest_literal: u32::MAX };
        reader.file().map_err(|why| if reader.after_binary { why } else { format!("line {}: {why}", reader.line) })
    }
}

impl Reader<'_> {
    fn file(&mut self) -> Result<File, String> {
        let binary = self.rest.starts_with(b"aig ");
        if !binary && !self.rest.starts_with(b"aag ") {
            self.line = 1;
            return Err("an AIGER file starts with `aag` or `aig`".to_owned());
        }
        self.rest = &self.rest[4..];
        let [highest, inputs, latches, outputs, gates, bads, constraints, justice, fairness] =
            self.numbers("the header `M I L O A`", 5, [0; 9])?;
        for (count, what) in [(justice, "justice properties"), (fairness, "fairness constraints")] {
            if count > 0 {
                return Err(format!("the circuit has {what}, and railcheck proves only safety properties"));
            }
        }
        if highest > u32::MAX / 4 || inputs > MOST_INPUTS {
            return Err("the circuit is too large".to_owned());
        }
        let defined = u64::from(inputs) + u64::from(latches) + u64::from(gates);
        if defined > highest.into() || binary && defined < highest.into() {
            return Err(format!("the header gives {highest} variables, but {defined} inputs, latches and gates"));
        }
        self.highest_literal = highest * 2 + 1;

        let inputs = if binary { (1..=inputs).map(|n| n * 2).collect() } else { self.literals("an input", inputs)? };
        let mut file = File { inputs, ..File::default() };
        let mut implied = (file.inputs.len() as u32 + 1..).map(|variable| variable * 2);
        for code in implied.by_ref().take(latches as usize) {
            file.latches.push(self.latch(binary.then_some(code))?);
        }
        file.outputs = self.literals("an output", outputs)?;
        file.bads = self.literals("a bad state", bads)?;
        file.constraints = self.literals("a constraint", constraints)?;
        for code in implied.take(gates as usize) {
            file.gates.push(if binary { self.binary_gate(code)? } else { self.numbers("an AND gate", 3, [0; 3])? });
        }
        self.symbols(&mut file)?;
        Ok(file)
    }

    fn next_line(&mut self) -> Option<String> {
        self.line += 1;
        let line = self.rest.split_inclusive(|&byte| byte == b'\n').next()?;
        self.rest = &self.rest[line.len()..];
        Some(String::from_utf8_lossy(line).trim_end().to_owned())
    }

    /// A line of at least `least` numbers. Those that it leaves out keep their defaults.
    fn numbers<const N: usize>(&mut self, what: &str, least: usize, mut values: [u32; N]) -> Result<[u32; N], String> {
        let line = self.next_line().ok_or_else(|| format!("the file ends where {what} should be"))?;
        let malformed =
            || format!("expected {what}, found `{}`", line.chars().take(40).collect::<String>().escape_debug());
        if !(least..=N).contains(&line.split_whitespace().count()) {
            return Err(malformed());
        }
        for (value, word) in values.iter_mut().zip(line.split_whitespace()) {
            *value = word.parse().map_err(|_| malformed())?;
            if *value > self.highest_literal {
                return Err(format!("literal {value} is beyond the variables that the header gives"));
            }
        }
        Ok(values)
    }

    fn literals(&mut self, what: &str, count: u32) -> Result<Vec<u32>, String> {
        (0..count).map(|_| self.numbers(what, 1, [0]).map(|[code]| code)).collect()
    }

    fn latch(&mut self, implied: Option<u32>) -> Result<Latch, String> {
        let [code, next, reset] = match implied {
            Some(code) => self.numbers("a latch", 1, [0; 2]).map(|[next, reset]| [code, next, reset])?,
            None => self.numbers("a latch", 2, [0; 3])?,
        };
        match reset {
            0 | 1 => Ok(Latch { code, next, initial: Some(reset == 1) }),
            _ if reset == code => Ok(Latch { code, next, initial: None }),
            _ => Err(format!("latch {code} starts as {reset}, which is not 0, 1 or the latch itself")),
        }
    }

    fn binary_gate(&mut self, code: u32) -> Result<[u32; 3], String> {
        self.after_binary = true;
        let mut operand = |above: u32| {
            let length = self.rest.iter().take(5).position(|byte| byte & 0x80 == 0)? + 1;
            let (bytes, rest) = self.rest.split_at(length);
            self.rest = rest;
            let difference = bytes.iter().rev().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7F));
            above.checked_sub(difference.try_into().ok()?)
        };
        let gate = operand(code).and_then(|a| Some([code, a, operand(a)?]));
        gate.ok_or_else(|| format!("the bytes of gate {code} are missing or damaged"))
    }

    fn symbols(&mut self, file: &mut File) -> Result<(), String> {
        while let Some(line) = self.next_line().filter(|line| line != "c") {
            let symbol = || {
                let (position, name) = line.split_once(' ').unwrap_or((&line, ""));
                let kind = position.chars().next().filter(|&kind| "ilobc".contains(kind))?;
                Some(((kind, position[1..].parse().ok()?), name.to_owned()))
            };
            match symbol() {
                Some((position, name)) => drop(file.names.insert(position, name)),
                None if line.is_empty() => {}
                // ABC writes its own sections straight after the `c`.
                None if line.starts_with('c') => break,
                None => return Err("there is more in the file than its header gives".to_owned()),
            }
        }
        Ok(())
    }
}
