//! Runs whole processes in a scratch folder, and says what they cost.

use std::process::Command;

/// The binary to measure: `$RAILCHECK`, else the one that cargo built.
pub fn railcheck() -> String {
    std::env::var("RAILCHECK").unwrap_or_else(|_| env!("CARGO_BIN_EXE_railcheck").to_owned())
}

pub fn installed(program: &str, package: &str) -> bool {
    let found =
        Command::new("sh").args(["-c", "command -v \"$0\"", program]).output().is_ok_and(|run| run.status.success());
    if !found {
        println!("{program} is not installed (Debian: {package})");
    }
    found
}

pub struct Scratch(tempfile::TempDir);

pub struct Run {
    pub output: String,
    /// By the clock.
    pub seconds: f64,
    /// The most memory that was resident.
    pub megabytes: f64,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder"))
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).expect("a scratch file");
    }

    /// Exit status 1 is a run that found something.
    pub fn run(&self, command: &[&str]) -> Run {
        let start = std::time::Instant::now();
        let run = Command::new("time").args(["-f", "%M"]).args(command).current_dir(self.0.path()).output();
        let (seconds, run) = (start.elapsed().as_secs_f64(), run.expect("GNU time (Debian: time)"));
        let errors = String::from_utf8_lossy(&run.stderr);
        assert!(matches!(run.status.code(), Some(0 | 1)), "{command:?} failed: {errors}");
        let kilobytes: f64 = errors.lines().last().and_then(|line| line.parse().ok()).expect("a figure from time");
        Run { output: String::from_utf8_lossy(&run.stdout).into_owned(), seconds, megabytes: kilobytes * 1024.0 / 1e6 }
    }

    pub fn fastest(&self, runs: usize, command: &[&str]) -> Run {
        (0..runs).map(|_| self.run(command)).min_by(|one, other| one.seconds.total_cmp(&other.seconds)).expect("a run")
    }
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output).expect("JSON")
    }
}
