//! Damaged files give a program or a problem, and never a panic. `FUZZ_ROUNDS` makes the run longer.

use fastrand::Rng;

use super::{EXACT, assert_exports, plcopen, structured, text, try_with, westrace};

fn damaged(rng: &mut Rng, sample: &str) -> String {
    let mut pieces: Vec<&str> = match rng.u8(..4) {
        0 => sample.split_inclusive(['\n', '>', ';']).collect(),
        _ => sample.split_inclusive(|c: char| !c.is_alphanumeric()).collect(),
    };
    let odd = ["ø", "\"", "(", "(*", "{", "%", "#", ".", "-", "0", "4294967295", "99999999999999999999", "&amp;", "\n"];
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        // A word swapped for one that ends alike often leaves the file readable, and so reaches further.
        let alike = pieces[other..].iter().find(|piece| piece.chars().last() == pieces[at].chars().last());
        match rng.u8(..8) {
            0 => pieces[at] = "",
            1 => pieces.insert(at, pieces[other]),
            2 => pieces.insert(at, odd[other % odd.len()]),
            3 => pieces.swap(at, other),
            _ => pieces[at] = alike.unwrap_or(&""),
        }
    }
    pieces.concat()
}

#[test]
fn damaged_files_are_read_or_refused() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    for sample in [text::SAMPLE, westrace::SAMPLE, structured::SAMPLE, &plcopen::sample()] {
        let mut read = 0;
        for seed in 0..rounds {
            let text = damaged(&mut Rng::with_seed(seed), sample);
            let outcome = std::panic::catch_unwind(|| match try_with(&text, &EXACT) {
                Ok(program) => {
                    assert_exports(&program);
                    1
                }
                Err(problems) => {
                    let mut places = problems.0.iter().flat_map(|problem| &problem.labels).map(|label| &label.location);
                    assert!(places.all(|place| place.source.text().get(place.span.range()).is_some()));
                    0
                }
            });
            read += outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{text}"));
        }
        assert!(read > 0 && read < rounds, "{read} of {rounds} were read");
    }
}
