//! A rung's grid of cells, as logic.
//!
//! Each cell has a node at its left edge. TOP and BOTTOM links join nodes in a column, a LEFT link
//! brings power from the cell on the left, and column 1 is the rail.

use rustc_hash::FxHashMap;

use super::lines::{Line, Token};
use super::listing::Rung;
use super::variable;
use crate::ladder::{Expr, Program};
use crate::source::{Problem, Span};

pub(super) struct Cell<'a> {
    column: u32,
    row: u32,
    kind: Token<'a>,
    name: Option<Token<'a>>,
    top: bool,
    bottom: bool,
    left: bool,
    span: Span,
}

impl<'a> Cell<'a> {
    pub fn parse(line: &Line<'a>) -> Option<Self> {
        let is = line.0.iter().position(|token| token.is("IS")).filter(|_| line.starts_with("CELL"))?;
        let place: String = line.0[1..is].iter().map(|token| token.text).collect();
        let (row, column) = place.split_once(',')?;
        let (&kind, rest) = line.0[is + 1..].split_first()?;
        let name = rest.first().copied().filter(|name| name.quoted);
        let [with, links @ .., last] = &rest[usize::from(name.is_some())..] else { return None };
        let known = links.iter().all(|link| ["TOP", "BOTTOM", "LEFT", "NO"].iter().any(|word| link.is(word)));
        let [top, bottom, left] = ["TOP", "BOTTOM", "LEFT"].map(|word| links.iter().any(|link| link.is(word)));
        let (row, column) = (row.parse().ok()?, column.parse().ok().filter(|&column| column > 0)?);
        let name = name.filter(|name| !name.text.is_empty());
        (known && with.is("WITH") && last.is("LINKS")).then(|| Self {
            column,
            row,
            kind,
            name,
            top,
            bottom,
            left,
            span: line.span(),
        })
    }

    pub fn coil(&self) -> Option<Token<'a>> {
        self.name.filter(|_| self.kind.is("COIL"))
    }

    pub fn ends_ladder(&self) -> bool {
        self.kind.is("END_CONTACT")
    }

    /// Two cells also meet at the node of an unlisted cell between them.
    fn joins(&self, below: &Self) -> bool {
        self.column == below.column
            && match below.row - self.row {
                1 => self.bottom || below.top,
                gap => gap == 2 && self.bottom && below.top,
            }
    }
}

pub(super) fn build(program: &mut Program, rung: &Rung) -> Result<(), Problem> {
    let source = program.source().clone();
    let problem = |span, message: String| Problem::new(message).label(source.at(span), "here");
    let mut cells: Vec<&Cell> = rung.cells.iter().collect();
    cells.sort_by_key(|cell| (cell.column, cell.row));
    if let Some(pair) = cells.windows(2).find(|pair| (pair[0].column, pair[0].row) == (pair[1].column, pair[1].row)) {
        return Err(problem(pair[1].span, format!("rung {} has two cells in one place", rung.number)));
    }
    program
        .start_rung(rung.number, cells.iter().find(|cell| cell.coil().is_some()).map_or(rung.span, |cell| cell.span));

    let mut outputs: FxHashMap<(u32, u32), Expr> = FxHashMap::default();
    let (mut coils, mut doubts) = (Vec::new(), Vec::new());
    for joined in cells.chunk_by(|above, below| above.joins(below)) {
        let (mut node, mut dangling) = (Expr::constant(joined[0].column == 1), None);
        for cell in joined.iter().filter(|cell| cell.left) {
            match outputs.get(&(cell.column - 1, cell.row)) {
                Some(&power) => node = program.or(node, power),
                None => dangling = Some(cell),
            }
        }
        // A lost line would otherwise leave a coil that never picks, of which anything can be proved.
        if let Some(cell) = dangling.filter(|_| node == Expr::FALSE) {
            node = program.unknown(problem(cell.span, "this cell is linked to one on its left that is missing".into()));
        }
        for cell in joined {
            let kind = cell.kind.text.to_uppercase();
            let output = match (kind.as_str(), cell.name) {
                ("EMPTY" | "END_CONTACT", _) => Expr::FALSE,
                ("HORIZONTAL_SHUNT", _) => node,
                ("NORMALLY_OPEN" | "NORMALLY_CLOSED", Some(name)) => {
                    let variable = variable(program, name);
                    let contact = program.contact(variable, kind == "NORMALLY_CLOSED", name.span);
                    program.and(node, contact)
                }
                ("COIL", Some(name)) => {
                    coils.push((variable(program, name), node, name.span));
                    node
                }
                ("NORMALLY_OPEN" | "NORMALLY_CLOSED" | "COIL", None) => {
                    return Err(problem(cell.span, format!("this {kind} cell has no name")));
                }
                (_, name) => {
                    // It may be a kind of coil as well as a kind of contact.
                    let problem = problem(cell.kind.span, format!("cells of the kind {kind} are not supported"));
                    doubts.push((variable(program, name.ok_or_else(|| problem.clone())?), problem.clone()));
                    program.unknown(problem)
                }
            };
            outputs.insert((cell.column, cell.row), output);
        }
    }
    for (coil, value, span) in coils {
        program.write_coil(Expr::TRUE, coil, value, span);
        if !rung.valid {
            doubts.push((coil, problem(rung.span, format!("rung {} is not marked as valid", rung.number))));
        }
    }
    doubts.into_iter().for_each(|(variable, problem)| program.taint(variable, problem));
    Ok(())
}
