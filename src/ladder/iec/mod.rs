//! The meaning of an IEC 61131-3 project, which Structured Text and PLCopen XML share.
//!
//! Calls are expanded in place, and conditions become guards on assignments. What is not
//! understood taints everything that it may write.

mod calls;
mod clobber;
pub mod model;
mod presets;
mod scopes;
mod standard;
mod statements;
mod tasks;

use rustc_hash::{FxHashMap, FxHashSet};

use self::model::{Literal, Project, Run, Unit, Unsupported};
use self::presets::{Constant, Opaque};
use self::scopes::{Instance, Slot};
use super::blocks::Edge;
use super::{Expr, Options, Program, Role, Var};
use crate::source::{Limit, Limits, Problem, Source, Span};

pub(super) fn lower(
    project: &Project,
    source: &Source,
    options: &Options,
    limits: &Limits,
) -> Result<Program, Problem> {
    let mut units = FxHashMap::default();
    if let Some(twin) = project.units.iter().find(|&unit| units.insert(unit.name.to_lowercase(), unit).is_some()) {
        return Err(Problem::new(format!("`{}` is defined twice", twin.name)).label(source.at(twin.span), "here"));
    }
    let callees = || project.runs.iter().map(|run| &run.call.callee);
    let configured = callees().any(|callee| units.contains_key(&callee.name.to_lowercase()));
    // Proving the programs that are there instead would be proving logic that does not run.
    if let Some(missing) = callees().find(|callee| !configured && !tasks::is_from_library(callee)) {
        return Err(Problem::new(format!("the program {} is run, but is not in this file", missing.name))
            .label(source.at(missing.span), "here")
            .help("export the whole project, or export the program without the configuration"));
    }
    let default_runs = tasks::default_runs(project);
    let runs = if configured { &project.runs } else { &default_runs };
    if runs.is_empty() {
        return Err(Problem::new("there is no program in this file").in_file(source.name()));
    }
    // A preset may be set after its block is first called, so one pass finds the presets and another uses them.
    let pass = |presets| {
        Lowering::new(project, units.clone(), Program::new(source, options.scan_time), limits, presets).all(runs)
    };
    let mut lowering = pass(Vec::new())?;
    if lowering.needs_presets {
        let presets = presets::constants(&lowering.opaques);
        drop(lowering);
        lowering = pass(presets)?;
    }
    Ok(lowering.finish())
}

#[derive(Clone, Copy)]
enum Value {
    Bit(Expr),
    Literal(Literal, Span),
    Opaque(usize),
}

/// The unit that is being run.
#[derive(Default)]
struct Frame {
    scope: usize,
    /// How many units are open, this one included.
    calls: usize,
    first_guard: usize,
    /// Of the current rung.
    span: Span,
    wires: FxHashMap<usize, Value>,
}

/// What is known of the Boolean variables, beyond what the program holds.
#[derive(Default)]
struct Bits {
    field_inputs: FxHashSet<Var>,
    /// The inputs of a program that nothing in the file calls.
    given: FxHashSet<Var>,
    /// Those that an operator's panel could write.
    exposed: FxHashSet<Var>,
    /// Those that the program writes with anything but FALSE.
    raised: FxHashSet<Var>,
    constants: FxHashSet<Var>,
    temporaries: FxHashSet<Var>,
    clobbered: FxHashSet<Var>,
    initialised: FxHashMap<Var, bool>,
    /// Those whose declaration suggests that the program writes them.
    expect_writer: FxHashSet<Var>,
    /// Whether the file says which variables are inputs at all.
    marks_inputs: bool,
}

/// What names stand for. The keys are in lower case.
#[derive(Default)]
struct Names {
    globals: FxHashMap<String, Slot>,
    /// Known before the globals themselves are made.
    declared_globals: FxHashSet<String>,
    addresses: FxHashMap<String, Slot>,
    /// How many of the programs and lists of globals declare each name.
    bare: FxHashMap<String, usize>,
    aliases: Vec<(String, Var)>,
    /// The globals behind each opaque variable that stands for a name with two meanings.
    ambiguous: FxHashMap<usize, Vec<Slot>>,
}

struct Lowering<'a> {
    project: &'a Project,
    units: FxHashMap<String, &'a Unit>,
    limits: &'a Limits,
    program: Program,
    several_programs: bool,
    names: Names,
    bits: Bits,
    instances: Vec<Instance<'a>>,
    edges: FxHashMap<(usize, String), Edge>,
    opaques: Vec<Opaque>,
    /// The values of the opaque variables, from the pass before.
    presets: Vec<Option<Constant>>,
    needs_presets: bool,
    /// Functions, and actions with their instance.
    clobbered_code: FxHashSet<(Option<usize>, String)>,
    globals_clobbered_by: Option<Unsupported>,
    frame: Frame,
    guards: Vec<Expr>,
    depth: usize,
    steps: usize,
    failure: Option<Problem>,
}

impl<'a> Lowering<'a> {
    fn new(
        project: &'a Project,
        units: FxHashMap<String, &'a Unit>,
        program: Program,
        limits: &'a Limits,
        presets: Vec<Option<Constant>>,
    ) -> Self {
        Self {
            project,
            units,
            limits,
            program,
            several_programs: false,
            names: Names::default(),
            bits: Bits::default(),
            instances: Vec::new(),
            edges: FxHashMap::default(),
            opaques: Vec::new(),
            presets,
            needs_presets: false,
            clobbered_code: FxHashSet::default(),
            globals_clobbered_by: None,
            frame: Frame::default(),
            guards: Vec::new(),
            depth: 0,
            steps: 0,
            failure: None,
        }
    }

    fn all(mut self, runs: &'a [Run]) -> Result<Self, Problem> {
        self.program.ignores_case = true;
        self.project.notes.iter().for_each(|note| self.program.note(note));
        // The scope of the configuration, in which only globals are seen.
        self.add_instance(Vec::new(), None, false);
        self.run_tasks(runs);
        self.run(&self.project.configured);
        self.clobber_by_initialisers();
        self.clobber_shared_memory();
        self.failure.take().map_or(Ok(self), Err)
    }

    fn finish(mut self) -> Program {
        self.register_aliases();
        let Self { mut program, bits, .. } = self;
        // A command that the program reads and only ever clears is set by something else.
        let read: FxHashSet<Var> = program.contacts().iter().map(|contact| contact.variable).collect();
        let is_command = |var: Var| {
            let only_cleared = program[var].initial != Some(true) && !bits.raised.contains(&var);
            only_cleared && bits.exposed.contains(&var) && read.contains(&var) && !bits.clobbered.contains(&var)
        };
        let from_outside =
            |&var: &Var| bits.field_inputs.contains(&var) || bits.given.contains(&var) || is_command(var);
        let coils = program.variables().filter(|(_, variable)| variable.role == Role::Coil).map(|(var, _)| var);
        let overwritten: Vec<Var> = coils.filter(from_outside).collect();
        program.prepend(|program| overwritten.into_iter().for_each(|input| program.refresh(input)));
        let expected = |var: &&Var| bits.marks_inputs || program[**var].role == Role::Coil;
        let expected: FxHashSet<Var> = bits.expect_writer.iter().filter(expected).copied().collect();
        program.warn_of_undriven(|variable| expected.contains(&variable));
        program
    }

    fn problem(&self, why: &Unsupported) -> Problem {
        Problem::new(&why.message)
            .label(self.program.source().at(why.span), "this can influence a condition")
            .help("railcheck reads Boolean logic, timers and counters in ladder diagrams and Structured Text")
    }

    fn fail(&mut self, problem: Problem, span: Span) {
        self.failure.get_or_insert(problem.label(self.program.source().at(span), "here"));
    }

    /// Whether to go on. Only what is inside calls is counted, since only that can outgrow the file.
    fn step(&mut self, span: Span) -> bool {
        self.steps += usize::from(self.frame.calls > 1);
        let within =
            self.limits.check(Limit::LadderCalls, self.steps).and(self.limits.check(Limit::Nesting, self.depth));
        if let Err(problem) = within {
            self.fail(problem, span);
        }
        self.failure.is_none()
    }

    /// Runs code in an instance's scope.
    fn inside(&mut self, scope: usize, span: Span, run: impl FnOnce(&mut Self)) {
        let inner =
            Frame { scope, calls: self.frame.calls + 1, first_guard: self.guards.len(), span, ..Frame::default() };
        let (outer, rung) = (std::mem::replace(&mut self.frame, inner), self.program.rung.clone());
        self.depth += 1;
        if self.step(span) {
            self.guarded(Expr::TRUE, run);
        }
        self.depth -= 1;
        (self.frame, self.program.rung) = (outer, rung);
    }
}
