//! The options of the commands that read a ladder, and what shows while the prover runs.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::ladder::{CoilOrder, parse_duration};
use crate::project::Files;
use crate::prove::{Certificate, Progress};
use crate::report::{InputRole, Report};
use crate::source::Problem;
use crate::verify::{Observer, Options, Verifier};

/// What decides the meaning of the ladder and its conditions.
#[derive(clap::Args)]
#[command(next_help_heading = "Ladder and principles")]
pub struct Meaning {
    /// Make timers exact for a scan of this length, such as 200ms; without it, proofs hold for any scan time
    #[arg(long, value_name = "TIME", value_parser = scan_time)]
    scan_time: Option<Duration>,

    /// The order in which the coils of a PLCopen diagram are written
    #[arg(long, value_enum, value_name = "ORDER")]
    coil_order: Option<CoilOrder>,

    /// Do without this assumption
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    assumption_off: Vec<String>,

    /// Ignore a violation of this principle that lasts only one scan
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    ignore_fleeting: Vec<String>,
}

/// What a run may cost.
#[derive(clap::Args)]
#[command(next_help_heading = "Proving")]
pub struct Effort {
    /// Stop after this long, and report what is left as unknown
    #[arg(long, value_name = "SECONDS", value_parser = timeout)]
    timeout: Option<Duration>,

    /// How many threads may work at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Proving")]
pub struct Proving {
    /// Warn of each proved condition whose premise can never hold
    #[arg(long)]
    vacuity: bool,

    /// Store the proofs here, for `railcheck recheck`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    meaning: Meaning,
}

impl Meaning {
    pub fn apply(&self, options: &mut Options) {
        options.ladder.scan_time = self.scan_time.or(options.ladder.scan_time);
        options.ladder.coil_order = self.coil_order.or(options.ladder.coil_order);
        options.choices.assumptions_off.extend(self.assumption_off.iter().cloned());
        options.choices.fleeting.extend(self.ignore_fleeting.iter().cloned());
    }
}

impl Effort {
    /// Also has the run show its progress, and end early on Ctrl-C.
    pub fn apply(&self, options: &mut Options) {
        options.timeout = self.timeout.or(options.timeout);
        options.jobs = self.jobs.map_or(options.jobs, NonZeroUsize::get);
        options.stop = TERMINAL.stop.clone();
        options.observer = Some(TERMINAL.clone());
    }
}

impl Proving {
    pub fn apply(&self, options: &mut Options) {
        options.vacuity |= self.vacuity;
        self.effort.apply(options);
        self.meaning.apply(options);
    }

    /// Announces the certificate, before any input is read.
    pub fn reserve(&self, files: &mut Files) -> Result<(), Problem> {
        self.certificate.iter().try_for_each(|path| files.reserve(path))
    }

    /// Writes the certificate for the run that the report tells of, if one is asked for.
    pub fn certify(&self, files: &Files, verifier: &Verifier, report: &Report) -> Result<(), Problem> {
        let Some(path) = &self.certificate else { return Ok(()) };
        let designs = report.inputs.iter().filter(|input| input.role == InputRole::Design).count();
        let (circuit, outcome) = verifier.evidence().filter(|_| designs <= 1).ok_or_else(|| {
            Problem::new("no certificate was written").help("a certificate is for one ladder, and at most one design")
        })?;
        let text = Certificate::new(circuit, outcome, digests(report)).to_json();
        files.write(path, |out| out.write_all(text.as_bytes()))
    }
}

/// The names and digests of the files that a certificate is bound to.
pub fn digests(report: &Report) -> Vec<(String, String)> {
    let roles = [InputRole::Design, InputRole::Ladder, InputRole::Rules];
    let inputs = report.inputs.iter().filter(|input| roles.contains(&input.role));
    inputs.map(|input| (input.file.clone(), input.sha256.clone())).collect()
}

/// Seconds, or a time with its unit.
pub fn timeout(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let timeout = seconds.or_else(|| parse_duration(text)).filter(|timeout| !timeout.is_zero());
    timeout.ok_or("write a number of seconds above zero, such as 60")
}

/// A bare number could be seconds or milliseconds, so it is refused.
pub fn scan_time(text: &str) -> Result<Duration, &'static str> {
    let time = parse_duration(text).filter(|time| !time.is_zero());
    time.ok_or("write a time above zero with its unit, such as 200ms or 0.5s")
}

/// A process has one Ctrl-C handler, and so one of these.
static TERMINAL: LazyLock<Arc<Terminal>> = LazyLock::new(Arc::default);

#[derive(Default)]
struct Terminal {
    stop: Arc<AtomicBool>,
    /// There is one while the prover runs. It draws nothing unless standard error is a terminal.
    bar: Mutex<Option<ProgressBar>>,
}

impl Terminal {
    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The first Ctrl-C in a proof asks for what is known so far. Any other ends the process.
    fn interrupt(&self) {
        const INTERRUPTED: i32 = 130;
        if self.bar().is_none() || self.stop.swap(true, Ordering::Relaxed) {
            self.end();
            std::process::exit(INTERRUPTED);
        }
    }
}

impl Observer for Terminal {
    fn begin(&self) {
        // This fails only if the handler is already set, or else leaves Ctrl-C its usual meaning.
        _ = ctrlc::set_handler(|| TERMINAL.interrupt());
        let style = ProgressStyle::with_template("{elapsed:>4} {bar:30} {pos}/{len}  {wide_msg}");
        let bar = ProgressBar::with_draw_target(Some(0), ProgressDrawTarget::stderr())
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        *self.bar() = Some(bar);
    }

    fn progress(&self, Progress { proved, violated, open }: Progress) {
        if let Some(bar) = &*self.bar() {
            bar.set_length((proved + violated + open) as u64);
            bar.set_position((proved + violated) as u64);
            bar.set_message(format!("{proved} proved, {violated} violated, {open} open"));
        }
    }

    fn end(&self) {
        self.bar().take().iter().for_each(ProgressBar::finish_and_clear);
    }
}
