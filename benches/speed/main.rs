//! Whole processes beside their peers, as Markdown tables. `cargo bench -- NAME` runs one of them.

mod design;
mod ladders;
mod measure;
mod prolog;
mod prover;

fn main() {
    let all: [(&str, fn()); 4] =
        [("design", design::run), ("prolog", prolog::run), ("ladders", ladders::run), ("prover", prover::run)];
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, run) in all.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|word| word == name)) {
        println!("\n## {name}\n");
        run();
    }
}
