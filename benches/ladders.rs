//! Whether reading a ladder takes time in proportion to its size, in each format.

#[path = "../src/ladder/tests/dialects.rs"]
mod dialects;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use dialects::Ladder;

const RUNGS: [usize; 2] = [1_200, 12_000];

fn main() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let file = folder.path().join("ladder");
    let [small, large] =
        RUNGS.map(|rungs| Ladder::random(&mut fastrand::Rng::with_seed(1), rungs, 3).in_every_format());
    println!("| Format | Size | {} rungs | {} rungs | Ratio |\n|---|---|---|---|---|", RUNGS[0], RUNGS[1]);
    for ((format, small), (_, large)) in small.iter().zip(&large) {
        let [short, long] = [small, large].map(|text| {
            std::fs::write(&file, text).expect("a scratch file");
            (0..3).map(|_| seconds_to_export(&file)).fold(f64::INFINITY, f64::min)
        });
        let megabytes = large.len() as f64 / 1e6;
        println!("| {format} | {megabytes:.1} MB | {short:.3} s | {long:.2} s | {:.1} |", long / short);
    }
}

fn seconds_to_export(file: &Path) -> f64 {
    let start = Instant::now();
    let status = Command::new(env!("CARGO_BIN_EXE_railcheck")).arg("export").arg(file).stdout(Stdio::null()).status();
    assert!(status.expect("railcheck runs").success());
    start.elapsed().as_secs_f64()
}
