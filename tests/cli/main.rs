//! The product as its users meet it: through the binary. These are one test program, so that it is linked once.

mod check;
mod ladders;
mod library;
mod manual;
mod output;
mod project;
mod questions;
mod rules;
mod support;
mod synth;
mod watch;
