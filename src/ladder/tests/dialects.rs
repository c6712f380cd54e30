//! Random ladders with a plain meaning, and the same ladder written in each format.

use fastrand::Rng;

pub const INPUTS: usize = 4;

pub enum Network {
    Contact { variable: usize, negated: bool },
    Series(Vec<Network>),
    Parallel(Vec<Network>),
}

/// Variables are numbered, with the inputs first. Rung `n` writes variable `INPUTS + n`.
pub struct Ladder {
    pub rungs: Vec<Network>,
    pub initial: Vec<bool>,
}

pub fn name(variable: usize) -> String {
    format!("V{variable}")
}

impl Network {
    fn random(rng: &mut Rng, variables: usize, depth: usize) -> Self {
        if depth == 0 || rng.u8(..4) == 0 {
            let variable = rng.usize(..if rng.clone().bool() { INPUTS } else { variables });
            return Self::Contact { variable, negated: rng.bool() };
        }
        let parts = (0..rng.usize(2..4)).map(|_| Self::random(rng, variables, depth - 1)).collect();
        if rng.bool() { Self::Series(parts) } else { Self::Parallel(parts) }
    }

    fn text(&self, symbols: [&str; 3]) -> String {
        let join =
            |parts: &[Self], symbol| parts.iter().map(|part| part.text(symbols)).collect::<Vec<_>>().join(symbol);
        match self {
            Self::Contact { variable, negated } => {
                format!("{}{}", if *negated { symbols[0] } else { "" }, name(*variable))
            }
            Self::Series(parts) => join(parts, symbols[1]),
            Self::Parallel(parts) => format!("({})", join(parts, symbols[2])),
        }
    }

    /// Gives the ids of the contacts that it ends in.
    fn elements(&self, from: Vec<usize>, id: &mut usize, xml: &mut String) -> Vec<usize> {
        match self {
            Self::Contact { variable, negated } => {
                *id += 1;
                *xml += &element("contact", *id, &format!("negated='{negated}'"), &from, &name(*variable));
                vec![*id]
            }
            Self::Series(parts) => parts.iter().fold(from, |from, part| part.elements(from, id, xml)),
            Self::Parallel(parts) => parts.iter().flat_map(|part| part.elements(from.clone(), id, xml)).collect(),
        }
    }

    /// Adds cells as row, column, kind and whether the node joins the one below. Gives the height and width.
    fn cells(&self, row: usize, column: usize, cells: &mut Vec<(usize, usize, String, bool)>) -> (usize, usize) {
        let shunt = || "HORIZONTAL_SHUNT".to_owned();
        match self {
            Self::Contact { variable, negated } => {
                let kind = if *negated { "CLOSED" } else { "OPEN" };
                cells.push((row, column, format!("NORMALLY_{kind} \"{}\"", name(*variable)), false));
                (1, 1)
            }
            Self::Series(parts) => parts.iter().fold((1, 0), |(height, width), part| {
                let (own_height, own_width) = part.cells(row, column + width, cells);
                (height.max(own_height), width + own_width)
            }),
            // The branches lie between two columns of junctions.
            Self::Parallel(parts) => {
                let (mut height, mut branches) = (0, Vec::new());
                for part in parts {
                    let (own_height, width) = part.cells(row + height, column + 1, cells);
                    branches.push((row + height, width));
                    height += own_height;
                }
                let end = column + 1 + branches.iter().map(|&(_, width)| width).max().unwrap_or(0);
                let last = branches[branches.len() - 1].0;
                for at in row..=last {
                    let branch = branches.iter().find(|&&(own, _)| own == at);
                    cells.push((at, column, if branch.is_some() { shunt() } else { "EMPTY".into() }, at < last));
                    cells.push((at, end, if at == row { shunt() } else { "EMPTY".into() }, at < last));
                    let start = branch.map_or(end, |&(_, width)| column + 1 + width);
                    cells.extend((start..end).map(|place| (at, place, shunt(), false)));
                }
                (height, end + 1 - column)
            }
        }
    }
}

/// A contact or a coil.
pub fn element(kind: &str, id: usize, attributes: &str, from: &[usize], variable: &str) -> String {
    let from: String = from.iter().map(|id| format!("<connection refLocalId='{id}'/>")).collect();
    format!(
        "<{kind} localId='{id}' {attributes}><connectionPointIn>{from}</connectionPointIn><variable>{variable}</variable></{kind}>\n"
    )
}

impl Ladder {
    pub fn random(rng: &mut Rng, rungs: usize, depth: usize) -> Self {
        let initial = (0..INPUTS + rungs).map(|variable| variable >= INPUTS && rng.bool()).collect();
        Self { rungs: (0..rungs).map(|_| Network::random(rng, INPUTS + rungs, depth)).collect(), initial }
    }

    pub fn in_every_format(&self) -> [(&'static str, String); 5] {
        let initial =
            self.each_variable(|name, value| if value { format!("init {name} = true;\n") } else { String::new() });
        let declared = self.each_variable(|name, value| format!("{name} : BOOL := {value};\n"));
        let statements = self.equations(":=", ["NOT ", " AND ", " OR "], ";");
        [
            ("ladder text", initial.clone() + &self.equations(":=", ["!", " & ", " | "], ";")),
            ("equations", initial + &self.equations("=", ["~", " & ", " # "], "")),
            ("Structured Text", format!("PROGRAM p\nVAR\n{declared}END_VAR\n{statements}END_PROGRAM\n")),
            ("PLCopen", self.plcopen()),
            ("Westrace", self.westrace()),
        ]
    }

    fn each_variable(&self, write: impl Fn(String, bool) -> String) -> String {
        self.initial.iter().enumerate().map(|(variable, &value)| write(name(variable), value)).collect()
    }

    fn equations(&self, assign: &str, symbols: [&str; 3], end: &str) -> String {
        let write =
            |(n, rung): (usize, &Network)| format!("{} {assign} {}{end}\n", name(INPUTS + n), rung.text(symbols));
        self.rungs.iter().enumerate().map(write).collect()
    }

    fn plcopen(&self) -> String {
        let variables = self.each_variable(|name, value| {
            let initial = format!("<initialValue><simpleValue value='{}'/></initialValue>", u8::from(value));
            format!("<variable name='{name}'><type><BOOL/></type>{initial}</variable>\n")
        });
        let (mut body, mut id) = (String::from("<leftPowerRail localId='0'/>\n"), 0);
        for (n, rung) in self.rungs.iter().enumerate() {
            let ends = rung.elements(vec![0], &mut id, &mut body);
            id += 1;
            body += &element("coil", id, "", &ends, &name(INPUTS + n));
        }
        format!(
            "<project xmlns='http://www.plcopen.org/xml/tc6_0201'><types><pous><pou name='p' pouType='program'>\n\
             <interface><localVars>\n{variables}</localVars></interface>\n<body><LD>\n{body}</LD></body>\n\
             </pou></pous></types></project>\n"
        )
    }

    fn westrace(&self) -> String {
        let mut text = String::from("INSTALLATION \"RANDOM\"\nLADDER CONTENTS\n");
        for (n, rung) in self.rungs.iter().enumerate() {
            let mut cells = Vec::new();
            let (_, width) = rung.cells(1, 1, &mut cells);
            cells.push((1, width + 1, format!("COIL \"{}\"", name(INPUTS + n)), false));
            cells.sort();
            text += &format!("RUNG {} IS VALID AND CONTAINS\nPURPOSE \"\"\n", n + 1);
            for (row, column, kind, joins_below) in &cells {
                let joins_above = cells.iter().any(|above| (above.0 + 1, above.1, above.3) == (*row, *column, true));
                let (top, bottom) = (if joins_above { "TOP " } else { "" }, if *joins_below { "BOTTOM " } else { "" });
                text += &format!("CELL ({row:02},{column:02}) IS {kind} WITH {top}{bottom}LEFT LINKS\n");
            }
            text += &format!("END RUNG {}\n", n + 1);
        }
        text += "END LADDER\n";
        for (variable, &value) in self.initial.iter().enumerate() {
            let side = if variable < INPUTS { "INPUT" } else { "OUTPUT" };
            text += &format!("{side} {variable} = LONG \"{}\" INITIAL STATE {}\n", name(variable), u8::from(value));
        }
        text + "END \"RANDOM\"\n"
    }
}
