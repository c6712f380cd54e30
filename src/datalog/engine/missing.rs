//! Constants that match nothing in the host's data. A rule that holds one must not look like a pass.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Store;
use super::arithmetic::equal;
use crate::datalog::program::Origin;
use crate::datalog::syntax::{Atom, Goal, Literal};
use crate::datalog::{Holds, Rows};
use crate::source::{Problem, nearest};

impl Store<'_> {
    /// The objects of a wanted kind with this id, or else with this name.
    pub fn called(&self, text: &str, is_wanted: impl Fn(&'static str) -> bool) -> Vec<u32> {
        let directory = self.directory.get_or_init(|| {
            let mut directory = [FxHashMap::<String, Vec<u32>>::default(), FxHashMap::default()];
            for object in self.host.objects() {
                directory[0].entry(self.host.id(object)).or_default().push(object);
                directory[1].entry(self.host.name(object)).or_default().push(object);
            }
            directory
        });
        let wanted = |objects: &Vec<u32>| {
            objects.iter().copied().filter(|&object| is_wanted(self.host.kind(object))).collect::<Vec<_>>()
        };
        directory
            .iter()
            .filter_map(|index| index.get(text))
            .map(wanted)
            .find(|objects| !objects.is_empty())
            .unwrap_or_default()
    }

    /// Which of the objects that these predicates name do not exist.
    pub fn missing_objects(&self, predicates: &[usize]) -> Option<String> {
        let missing = predicates.iter().map(|&number| &self.program.predicates[number]).filter_map(|predicate| {
            let Origin::Called { kinds, or_text: false } = &predicate.origin else { return None };
            let (text, is_wanted) = (predicate.name.as_str(), |kind| kinds.contains(&kind));
            if !self.called(text, is_wanted).is_empty() {
                return None;
            }
            let kind = if kinds.len() <= 2 { kinds.join(" or ") } else { "suitable object".to_owned() };
            let all = self.directory.get()?.iter().flatten();
            let names = all.filter(|(_, objects)| objects.iter().any(|&object| is_wanted(self.host.kind(object))));
            let hint = match &nearest(text, names.map(|(name, _)| name.as_str()))[..] {
                [only] => format!(" (the nearest is \"{only}\")"),
                _ => String::new(),
            };
            Some(format!("no {kind} has the id or name \"{text}\"{hint}"))
        });
        missing.collect::<BTreeSet<_>>().into_iter().reduce(|all, one| format!("{all}; {one}"))
    }

    /// The texts that the user's clauses among these look for in vain, such as the name of an attribute.
    /// Types cannot catch such a misspelling, since the column can hold any text.
    pub fn missing_text(&self, clauses: &[usize], predicates: &[usize]) -> Result<Vec<String>, Problem> {
        fn sought<'a>(body: &'a [Vec<Literal>], atoms: &mut Vec<&'a Atom>) {
            for literal in body.iter().flatten().filter(|literal| !matches!(literal.goal, Goal::Not(_))) {
                atoms.extend(literal.atom());
                sought(literal.inner(), atoms);
            }
        }
        let (program, mut atoms) = (self.program, Vec::new());
        let all = clauses.iter().chain(predicates.iter().flat_map(|&number| &program.predicates[number].clauses));
        for clause in all.map(|&clause| &program.clauses[clause]).filter(|clause| clause.unit == program.own) {
            sought(&clause.body, &mut atoms);
        }
        atoms.into_iter().filter_map(|atom| self.unmatched(atom).transpose()).collect()
    }

    /// Only the first column of text counts: it says what is being asked for, and the others give the answer.
    fn unmatched(&self, atom: &Atom) -> Result<Option<String>, Problem> {
        let Origin::Host(relation) = &self.program.predicates[atom.relation].origin else { return Ok(None) };
        let column = relation.columns.iter().position(|column| matches!(column.holds, Holds::Text));
        let Some((column, constant)) = column.and_then(|column| Some((column, atom.arguments[column].constant()?)))
        else {
            return Ok(None);
        };
        let mut asked = Rows::new(relation.columns.len());
        let rows = if relation.modes.is_empty() {
            &self.table(atom.relation).rows
        } else if relation.modes.iter().any(|mode| mode.given.iter().all(|&given| given == column)) {
            let given: Vec<_> = (0..asked.width).map(|other| (other == column).then_some(constant.value)).collect();
            self.host.rows(atom.relation, &given, &mut asked)?;
            &asked
        } else {
            return Ok(None);
        };
        let is_held = (0..rows.count).any(|row| equal(rows.row(row)[column], constant.value.into()).is_some());
        let place = relation.columns[column].name;
        Ok((!is_held).then(|| format!("no row of `{}` has the {place} \"{}\"", relation.name, constant.text)))
    }
}
