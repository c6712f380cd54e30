//! The `.ladder` text format, which also takes plain lists of Boolean equations.

mod lexer;
mod parser;
mod writer;

use super::blocks::TimerKind;

pub(super) use parser::read;

const TIMERS: [(&str, TimerKind); 3] =
    [("on_delay", TimerKind::OnDelay), ("off_delay", TimerKind::OffDelay), ("pulse", TimerKind::Pulse)];
