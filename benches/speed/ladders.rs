//! Whether reading a ladder takes time in proportion to its size, in each format.

#[path = "../../src/ladder/tests/dialects.rs"]
mod dialects;

use crate::measure::{Scratch, railcheck};
use dialects::Ladder;

const RUNGS: [usize; 2] = [1_200, 12_000];

pub fn run() {
    let scratch = Scratch::new();
    let [small, large] =
        RUNGS.map(|rungs| Ladder::random(&mut fastrand::Rng::with_seed(1), rungs, 3).in_every_format());
    println!("| Format | Size | {} rungs | {} rungs | Ratio |\n|---|---|---|---|---|", RUNGS[0], RUNGS[1]);
    for ((format, small), (_, large)) in small.iter().zip(&large) {
        let [short, long] = [small, large].map(|text| {
            scratch.write("ladder", text);
            scratch.fastest(3, &[&railcheck(), "export", "ladder"]).seconds
        });
        let megabytes = large.len() as f64 / 1e6;
        println!("| {format} | {megabytes:.1} MB | {short:.3} s | {long:.2} s | {:.1} |", long / short);
    }
}
