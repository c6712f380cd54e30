//! Which programs run, and in which order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::model::{
    Call, Expression, Path, Project, Reach, Run, Section, Statement, Task, Unit, UnitKind, Unsupported,
};
use super::scopes::Slot;
use crate::ladder::{Expr, Node, Role, Var};

/// Such as the program that draws a visualisation.
pub(super) fn is_from_library(program: &Path) -> bool {
    program.name.contains('.')
}

/// The names, in lower case, that another unit calls or has an instance of.
fn used_units(project: &Project) -> FxHashSet<String> {
    let mut used = FxHashSet::default();
    for unit in &project.units {
        let mut names = Vec::new();
        called_in(&unit.body, &mut names);
        unit.actions.iter().for_each(|(_, body)| called_in(body, &mut names));
        names.extend(unit.variables.iter().map(|variable| variable.type_name.as_str()));
        // `Other.Action()` uses `Other`.
        let units = names.into_iter().filter_map(|name| name.split('.').next());
        used.extend(units.filter(|name| !name.eq_ignore_ascii_case(&unit.name)).map(str::to_lowercase));
    }
    used
}

/// What runs in a file that has no configuration, such as the export of one unit: whatever nothing else calls.
pub(super) fn default_runs(project: &Project) -> Vec<Run> {
    let used = used_units(project);
    let run = |unit: &Unit| Run {
        instance: unit.name.clone(),
        task: Task::default(),
        call: Call { callee: Path::new(&unit.name, unit.span), arguments: Vec::new(), outputs: Vec::new() },
    };
    let unused = |kind| {
        project
            .units
            .iter()
            .filter(|unit| unit.kind == kind && !used.contains(&unit.name.to_lowercase()))
            .map(run)
            .collect()
    };
    [UnitKind::Program, UnitKind::FunctionBlock]
        .map(unused)
        .into_iter()
        .find(|runs: &Vec<Run>| !runs.is_empty())
        .unwrap_or_default()
}

fn called_in<'a>(statements: &'a [Statement], names: &mut Vec<&'a str>) {
    for statement in statements {
        match statement {
            Statement::Evaluate(Expression::Call(call)) | Statement::Wire(_, Expression::Call(call)) => {
                names.push(&call.callee.name);
            }
            Statement::Clobber(Reach::Mentioned(mentioned), _) => {
                names.extend(mentioned.iter().map(|path| path.name.as_str()))
            }
            Statement::If(arms) => arms.iter().for_each(|(_, body)| called_in(body, names)),
            _ => {}
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn run_tasks(&mut self, runs: &'a [Run]) {
        let mut present = Vec::new();
        for run in runs {
            let name = &run.call.callee.name;
            match self.units.get(&name.to_lowercase()) {
                Some(&unit) => present.push((run, unit)),
                None if is_from_library(&run.call.callee) => {}
                None => self.clobber_globals(&Unsupported {
                    message: format!("the program {name} is run, but is not in this file"),
                    span: run.call.callee.span,
                }),
            }
        }
        present.sort_by_key(|(run, _)| &run.task);
        self.several_programs = present.len() > 1;
        let instances = self.declare_roots(&present);

        let mut starts = Vec::new();
        for (&(run, _), instance) in present.iter().zip(instances) {
            let start = self.program.assignments().len();
            let why = Unsupported::new("a task that an event starts", run.call.callee.span);
            let runs = if run.task.triggered { self.unknown(&why) } else { Expr::TRUE };
            self.guarded(runs, |this| this.call_instance(instance, &run.call, None));
            starts.push((run, start..self.program.assignments().len()));
        }
        if self.several_programs {
            let order: Vec<&str> = present.iter().map(|(run, _)| run.instance.as_str()).collect();
            self.program.note(format!("One scan runs each program once, in this order: {}.", order.join(", ")));
        }
        if present.iter().any(|(run, _)| run.task != present[0].0.task) {
            self.clobber_shared_between(&starts);
        }
        let idle = self.project.units.iter().filter(|unit| unit.kind == UnitKind::Program);
        for unit in idle.filter(|unit| !self.names.globals.contains_key(&unit.name.to_lowercase())) {
            self.program.note(format!("No task runs the program {}, so it is left out.", unit.name));
        }
    }

    /// Declares the globals and the programs' variables. A name that only one of them has needs no prefix.
    fn declare_roots(&mut self, runs: &[(&'a Run, &'a Unit)]) -> Vec<usize> {
        let lists = &self.project.globals;
        let used = used_units(self.project);
        let is_called = |unit: &&Unit| {
            let is_root = runs.iter().any(|(_, root)| root.name == unit.name);
            unit.kind == UnitKind::Program && !is_root && used.contains(&unit.name.to_lowercase())
        };
        let programs = runs.iter().map(|&(_, unit)| unit).chain(self.project.units.iter().filter(is_called));
        let own = programs.flat_map(|unit| &unit.variables).filter(|v| v.section != Section::External);
        for variable in lists.iter().flat_map(|list| &list.variables).chain(own) {
            *self.names.bare.entry(variable.name.to_lowercase()).or_default() += 1;
        }
        self.names.declared_globals =
            lists.iter().flat_map(|list| &list.variables).map(|v| v.name.to_lowercase()).collect();
        let mut instances = Vec::new();
        for (run, unit) in runs {
            let names = vec![run.instance.clone(), unit.name.clone()];
            let instance = self.add_instance(names.clone(), Some(unit), false);
            names
                .iter()
                .for_each(|name| _ = self.names.globals.entry(name.to_lowercase()).or_insert(Slot::Instance(instance)));
            instances.push(instance);
        }
        self.names.globals.retain(|name, _| !self.names.declared_globals.contains(name));
        for list in lists {
            let name = list.name.to_lowercase();
            let instance = self.add_instance(vec![list.name.clone()], None, false);
            if !self.names.declared_globals.contains(&name) {
                self.names.globals.entry(name).or_insert(Slot::Instance(instance));
            }
            self.declare_all(instance, &list.variables);
        }
        for (&instance, (_, unit)) in instances.iter().zip(runs) {
            self.inside(instance, unit.span, |this| this.declare_all(instance, &unit.variables));
        }
        instances
    }

    /// One task can interrupt another anywhere, and that is not modelled.
    fn clobber_shared_between(&mut self, runs: &[(&Run, std::ops::Range<usize>)]) {
        let mut users: FxHashMap<Var, &Task> = FxHashMap::default();
        let mut shared = Vec::new();
        for (run, range) in runs {
            let first_in_task = runs.iter().map(|(other, _)| other).find(|other| other.task == run.task).unwrap_or(run);
            self.program.in_task(range.clone(), first_in_task.call.callee.span);
            for assignment in &self.program.assignments()[range.clone()] {
                let read = self.program.nodes(assignment).filter_map(|(_, node)| match node {
                    Node::Contact { variable, .. } => Some(variable),
                    _ => None,
                });
                let used = read.chain([assignment.target]).filter(|&used| self.program[used].role == Role::Coil);
                shared.extend(
                    used.filter(|&used| *users.entry(used).or_insert(&run.task) != &run.task).map(|used| (used, run)),
                );
            }
        }
        for (variable, run) in shared {
            let what = format!("sharing `{}` between tasks", self.program[variable].name);
            self.clobber(Slot::Bit(variable), &Unsupported::new(what, run.call.callee.span));
        }
    }
}
