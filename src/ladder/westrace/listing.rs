//! The rungs and declarations of a listing, picked out from the hardware set-up and the free text.
//!
//! Listings hold staff names and passwords, in places that differ from one to the next. So only
//! what is known to be logic may be shown, and no message quotes anything else.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::Cell;
use super::lines::{Line, Token, entry, lines, span_of};
use crate::ladder::parse_duration;
use crate::source::Span;

#[derive(Default)]
pub(super) struct Listing<'a> {
    pub rungs: Vec<Rung<'a>>,
    pub declarations: Vec<Declaration<'a>>,
    /// Whatever is quoted in the hardware set-up, where inputs are named in many ways.
    pub set_up: FxHashSet<&'a str>,
    pub errors: Vec<(Span, &'static str)>,
    shown: Vec<Span>,
    drivers: FxHashMap<&'a str, Declared<'a>>,
}

pub(super) struct Rung<'a> {
    pub number: &'a str,
    pub span: Span,
    pub valid: bool,
    pub cells: Vec<Cell<'a>>,
}

pub(super) struct Declaration<'a> {
    /// The variable that is declared, or that a timer or latch drives.
    pub name: Token<'a>,
    pub span: Span,
    pub kind: Declared<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Declared<'a> {
    /// Written from outside the ladder.
    Input,
    Output {
        initial: Option<bool>,
    },
    Latch,
    /// There is no duration where the listing does not fix it.
    Timer {
        trigger: Token<'a>,
        duration: Option<Duration>,
    },
    SetReset {
        set: Token<'a>,
        reset: Token<'a>,
    },
    NotUnderstood,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Timers,
    FieldTimers,
    TimeOfDay,
    Latches,
    SetReset,
    Equations,
}

const SECTIONS: [(&str, Section); 8] = [
    ("USER TIMERS", Section::Timers),
    ("RESERVED TIMERS", Section::Timers),
    ("FIELD TIMERS", Section::FieldTimers),
    ("TIME OF DAY TIMERS", Section::TimeOfDay),
    ("USER LATCHES", Section::Latches),
    ("RESERVED LATCHES", Section::Latches),
    ("SR LATCHES", Section::SetReset),
    ("BOOLEAN EQUATION", Section::Equations),
];

impl<'a> Listing<'a> {
    pub fn parse(text: &'a str) -> Self {
        let lines = lines(text);
        let mut listing = Self::default();
        let (mut rest, mut in_ladder, mut has_ladder) = (&lines[..], false, false);
        while let from_here @ [line, later @ ..] = rest {
            rest = later;
            if line.is("LADDER CONTENTS") || line.is("END LADDER") {
                (in_ladder, has_ladder) = (line.is("LADDER CONTENTS"), true);
                listing.shown.push(line.span());
            } else if line.starts_with("RUNG") && (in_ladder || later.iter().take(6).any(|l| l.starts_with("CELL"))) {
                let length = later.iter().take_while(|l| !l.starts_with("END") && !l.starts_with("RUNG")).count();
                listing.rung(line, &later[..length], later.get(length));
                rest = later.get(length + 1..).unwrap_or_default();
            } else if let Some(&(_, section)) = SECTIONS.iter().find(|(title, _)| line.is(title)) {
                let length = later.iter().take_while(|line| !line.starts_with("END")).count();
                listing.shown.push(line.span());
                listing.section(section, line, &later[..length]);
                rest = later.get(length + 1..).unwrap_or_default();
            } else if in_ladder {
                listing.errors.push((line.span(), "this line of the ladder is not understood"));
            } else if line.starts_with("TIMER") || line.starts_with("LATCH") {
                // Its section is not one of those known, so neither is its meaning.
                let names = entry(from_here).into_iter().filter(|token| token.quoted);
                names.for_each(|name| listing.declare(name, line.0[0].span, Declared::NotUnderstood));
                listing.shown.push(line.0[0].span);
            } else {
                listing.set_up_line(line, &entry(from_here));
            }
        }
        let closes = |line: &Line| line.starts_with("END") && line.0.get(1).is_some_and(|name| name.quoted);
        let opened = lines.first().is_some_and(|line| line.starts_with("INSTALLATION"));
        if in_ladder || !has_ladder || (opened && !lines.iter().any(closes)) {
            let end = lines.last().map(Line::span).unwrap_or_default();
            listing.errors.insert(0, (end, "the listing is incomplete: it stops before its ladder or its last `END`"));
        }
        listing
    }

    /// The text with all but the logic blanked, so that every offset stays as it was.
    pub fn redact(&self, text: &str) -> String {
        let mut bytes: Vec<u8> = text.bytes().map(|byte| if byte == b'\n' { byte } else { b' ' }).collect();
        for span in &self.shown {
            bytes[span.range()].copy_from_slice(&text.as_bytes()[span.range()]);
        }
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn rung(&mut self, head: &Line<'a>, body: &[Line<'a>], end: Option<&Line>) {
        let number = head.0.get(1).filter(|number| number.text.parse::<u64>().is_ok());
        let (Some(number), Some(end)) = (number, end.filter(|end| end.starts_with("END RUNG"))) else {
            self.shown.push(head.0[0].span);
            return self.errors.push((head.span(), "this rung lacks its number or its `END RUNG`"));
        };
        let words = ["IS", "VALID", "INVALID", "AND", "READONLY", "CONTAINS"];
        let known = head.0[2..].iter().take_while(|token| words.iter().any(|word| token.is(word))).count();
        let valid = 2 + known == head.0.len() && head.0.iter().any(|token| token.is("VALID"));
        let mut rung = Rung { number: number.text, span: span_of(&head.0[..2 + known]), valid, cells: Vec::new() };
        self.shown.extend([rung.span, span_of(&end.0[..2])]);
        for line in body {
            if ["INSERT", "PURPOSE", "NOTES", "ORIGIN"].iter().any(|word| line.starts_with(word)) {
                self.shown.push(line.0[0].span);
            } else if let Some(cell) = Cell::parse(line) {
                self.shown.push(line.span());
                rung.cells.push(cell);
            } else if line.starts_with("CELL") {
                self.shown.push(line.0[0].span);
                self.errors.push((line.span(), "expected `CELL (row,column) IS kind \"name\" WITH ... LINKS`"));
            } else if !line.0.iter().all(|token| token.quoted) {
                self.errors.push((line.span(), "this line of a rung is not understood"));
            }
        }
        self.rungs.push(rung);
    }

    fn section(&mut self, section: Section, title: &Line, body: &[Line<'a>]) {
        if section == Section::Equations {
            let message = "Boolean equations inside a Westrace listing are not supported";
            return self.errors.extend(body.first().map(|_| (title.span(), message)));
        }
        for entry in body.chunk_by(|_, line| !line.starts_with("TIMER") && !line.starts_with("LATCH")) {
            let tokens: Vec<Token> = entry.iter().flat_map(|line| line.0.iter().copied()).collect();
            let names = tokens.iter().filter(|token| token.quoted && !token.text.is_empty());
            if let Some((name, kind)) = declared(section, &tokens) {
                self.shown.extend(entry.iter().filter(|_| section != Section::FieldTimers).map(Line::span));
                self.declare(name, span_of(&entry[0].0), kind);
            } else if section == Section::TimeOfDay {
                self.set_up.extend(names.map(|name| name.text));
            } else {
                names.for_each(|&name| self.declare(name, entry[0].span(), Declared::NotUnderstood));
            }
        }
    }

    /// A standby module may repeat a timer or a latch, but two different ones cannot share an output.
    fn declare(&mut self, name: Token<'a>, span: Span, mut kind: Declared<'a>) {
        if let Declared::Timer { .. } | Declared::SetReset { .. } = kind {
            match self.drivers.insert(name.text, kind) {
                Some(earlier) if earlier == kind => return,
                Some(_) => kind = Declared::NotUnderstood,
                None => {}
            }
        }
        if !name.text.is_empty() {
            self.declarations.push(Declaration { name, span, kind });
        }
    }

    fn set_up_line(&mut self, line: &Line<'a>, entry: &[Token<'a>]) {
        let (is_input, is_output) = (line.starts_with("INPUT"), line.starts_with("OUTPUT"));
        let numbered = line.0.get(1).is_some_and(|number| number.text.parse::<u32>().is_ok());
        // A quoted text on a later line is a name only if a state follows it.
        let state = after(entry, "STATE");
        let tokens = if state.is_some() { entry } else { &line.0 };
        let Some(place) = tokens.iter().position(|token| token.quoted).filter(|_| numbered && (is_input || is_output))
        else {
            return self.set_up.extend(line.0.iter().filter(|token| token.quoted).map(|token| token.text));
        };
        let initial = state.map_or(Some(false), |state| state.text.parse::<u8>().ok().map(|state| state != 0));
        let span = span_of(&tokens[..=place]);
        self.shown.push(span);
        self.declare(tokens[place], span, if is_input { Declared::Input } else { Declared::Output { initial } });
    }
}

/// The token after a keyword, passing over `LONG`.
fn after<'a>(tokens: &[Token<'a>], keyword: &str) -> Option<Token<'a>> {
    tokens.iter().skip_while(|token| !token.is(keyword)).skip(1).find(|token| !token.is("LONG")).copied()
}

fn declared<'a>(section: Section, tokens: &[Token<'a>]) -> Option<(Token<'a>, Declared<'a>)> {
    let name = |keyword| after(tokens, keyword).filter(|token| token.quoted);
    // An unknown word may change the meaning. A field timer's are about its duration, which is not used.
    let words = "TIMER LATCH TRIGGER OUTPUT SET RESET LONG SHORT DURATION ACCESS NONE R W RW READ SETTING FIXED \
                 DEFAULT USER S M H";
    let is_known = |token: &Token| {
        token.quoted
            || token.text.starts_with(|c: char| c.is_ascii_digit() || c == '-')
            || words.split(' ').any(|word| token.is(word))
    };
    if section != Section::FieldTimers && !tokens.iter().all(is_known) {
        return None;
    }
    Some(match section {
        Section::Timers => {
            let time = tokens.iter().skip_while(|token| !token.is("DURATION")).skip(1);
            let time: String = time.take_while(|token| !token.is("SETTING")).map(|token| token.text).collect();
            let duration = parse_duration(time.trim_start_matches('-'))?;
            let duration = Some(duration).filter(|_| !time.starts_with('-'));
            (name("OUTPUT")?, Declared::Timer { trigger: name("TRIGGER")?, duration })
        }
        Section::FieldTimers => (name("OUTPUT")?, Declared::Timer { trigger: name("TRIGGER")?, duration: None }),
        Section::SetReset => (name("OUTPUT")?, Declared::SetReset { set: name("SET")?, reset: name("RESET")? }),
        Section::Latches => {
            let from_system = after(tokens, "ACCESS").is_some_and(|access| !access.is("W"));
            (*tokens.iter().find(|token| token.quoted)?, if from_system { Declared::Input } else { Declared::Latch })
        }
        Section::TimeOfDay | Section::Equations => return None,
    })
}
