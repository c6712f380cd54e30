//! Westrace installation listings (`.ins` and `.wt2`).

mod grid;
mod lines;
mod listing;
mod updates;

use rustc_hash::{FxHashMap, FxHashSet};

use self::lines::Token;
use self::listing::{Declared, Listing};
use self::updates::Devices;
use super::{MOST_PROBLEMS, Options, Program, Role, Var};
use crate::source::{Problem, Problems, Source};

/// Takes a damaged listing too, since any other reader would quote its secrets in an error.
pub(super) fn recognises(text: &str) -> bool {
    text.lines().any(|line| {
        let mut words = line.split_whitespace();
        match [words.next(), words.next(), words.next()].map(Option::unwrap_or_default) {
            ["INSTALLATION", name, _] => name.starts_with('"') || ["HEADER", "NAME"].contains(&name),
            ["LADDER", "CONTENTS", ""] | ["CONFIGURATION", "CONTROL", "INFORMATION"] | ["RUNG", _, "IS"] => true,
            _ => false,
        }
    })
}

pub(super) fn read(source: &Source, options: &Options) -> Result<Program, Problems> {
    let listing = Listing::parse(source.text());
    let source = source.redacted(listing.redact(source.text()));
    let problem = |span, message: &str| Problem::new(message).label(source.at(span), "here");
    let help = "only the logic of a listing is shown, since the rest may hold names and passwords";
    let errors = listing.errors.iter().take(MOST_PROBLEMS).map(|&(span, message)| problem(span, message).help(help));
    let mut program = Problems(errors.collect()).or(Program::new(&source, options.scan_time))?;
    declare(&mut program, &listing);

    let devices = Devices::start(&mut program, &listing);
    let mut ended = false;
    for rung in &listing.rungs {
        if ended && !rung.cells.is_empty() {
            return Err(problem(rung.span, "this rung comes after the END contact, so it may never run").into());
        }
        ended |= rung.cells.iter().any(grid::Cell::ends_ladder);
        grid::build(&mut program, rung)?;
        for name in rung.cells.iter().filter_map(grid::Cell::coil) {
            let coil = variable(&mut program, name);
            devices.follow(&mut program, coil);
        }
    }
    devices.finish(&mut program);
    if program.assignments().is_empty() {
        return Err(Problem::new("there is no coil in this listing").in_file(source.name()).into());
    }

    let (mut inputs, mut overwritten) = (FxHashSet::default(), Vec::new());
    for declaration in &listing.declarations {
        match (declaration.kind, program.find(declaration.name.text)) {
            (Declared::Input, Some(input)) if inputs.insert(input) && program[input].role == Role::Coil => {
                overwritten.push(input);
            }
            (Declared::NotUnderstood, Some(variable)) => {
                let message = format!("the timer or latch that names {} is not understood", declaration.name.text);
                program.taint(variable, problem(declaration.span, &message).help(help));
            }
            _ => {}
        }
    }
    program.prepend(|program| overwritten.into_iter().for_each(|input| program.refresh(input)));
    inputs.extend(listing.set_up.iter().filter_map(|name| program.find(name)));
    program.warn_of_undriven(|variable| !inputs.contains(&variable));
    Ok(program)
}

fn declare(program: &mut Program, listing: &Listing) {
    let mut initials = FxHashMap::default();
    for declaration in listing.declarations.iter().filter(|d| !matches!(d.kind, Declared::NotUnderstood)) {
        let variable = variable(program, declaration.name);
        if let Declared::Output { initial } = declaration.kind {
            // One coil may drive two outputs that start differently.
            let agreed = initials.entry(variable).or_insert(initial);
            *agreed = agreed.filter(|_| *agreed == initial);
            program.edit(variable).initial = *agreed;
        }
    }
}

fn variable(program: &mut Program, name: Token) -> Var {
    program.find(name.text).unwrap_or_else(|| program.declare(name.text, name.span))
}
