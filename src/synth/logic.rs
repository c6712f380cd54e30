//! Contacts in series and in parallel.

#[derive(Clone)]
pub enum Logic {
    Contact(String),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

pub fn all(parts: impl IntoIterator<Item = Logic>) -> Logic {
    Logic::All(parts.into_iter().collect())
}

pub fn any(parts: impl IntoIterator<Item = Logic>) -> Logic {
    Logic::Any(parts.into_iter().collect())
}

impl std::ops::Not for Logic {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Contact(name) => Self::Contact(name.strip_prefix('!').map_or(format!("!{name}"), str::to_owned)),
            Self::All(parts) => any(parts.into_iter().map(Self::not)),
            Self::Any(parts) => all(parts.into_iter().map(Self::not)),
        }
    }
}

impl Logic {
    /// Its value, if no contact has a say in it.
    pub fn constant(&self) -> Option<bool> {
        let (operator, operands) = self.operands();
        operands.is_empty().then_some(operator == "&")
    }

    /// The operator and the text of its operands, with constants folded away.
    pub fn operands(&self) -> (&'static str, Vec<String>) {
        let (operator, decisive, parts) = match self {
            Self::Contact(name) => return ("", vec![name.clone()]),
            Self::All(parts) => ("&", "|", parts),
            Self::Any(parts) => ("|", "&", parts),
        };
        let mut parts: Vec<_> =
            parts.iter().map(Self::operands).filter(|part| *part != (operator, Vec::new())).collect();
        if parts.contains(&(decisive, Vec::new())) {
            return (decisive, Vec::new());
        }
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let spelled = parts.into_iter().flat_map(|(inner, operands)| match inner == decisive {
            true => vec![format!("({})", operands.join(&format!(" {inner} ")))],
            false => operands,
        });
        (operator, spelled.collect())
    }
}
