//! Terms with variables.

use crate::{Alphabet, Node, StateId, Symbol, Term, deep};

/// A term that may have variables, each of which may occur several times.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// Variables are numbered from 0.
    Variable(usize),
    /// A constructor and its arguments.
    Apply(Symbol, Vec<Pattern>),
    /// Any member of a state, chosen anew at each occurrence.
    Member(StateId),
}

impl Pattern {
    /// Each occurrence of a variable, from left to right.
    pub fn variables(&self) -> Vec<usize> {
        let mut variables = Vec::new();
        for pattern in self.subpatterns() {
            if let Self::Variable(variable) = pattern {
                variables.push(*variable);
            }
        }
        variables
    }

    /// The pattern itself and all within it, each before its arguments.
    pub fn subpatterns(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            if let Self::Apply(_, args) = next {
                pending.extend(args.iter().rev());
            }
            Some(next)
        })
    }

    /// In prefix notation, with the variables as `X0`, `X1` and so on, and states as `q0`, `q1`.
    pub fn text(&self, alphabet: &Alphabet) -> String {
        match self {
            Self::Variable(variable) => format!("X{variable}"),
            Self::Member(state) => format!("q{}", state.index()),
            Self::Apply(symbol, args) if args.is_empty() => alphabet.name(*symbol).into(),
            Self::Apply(symbol, args) => {
                let args: Vec<_> = args.iter().map(|arg| deep(|| arg.text(alphabet))).collect();
                format!("{}({})", alphabet.name(*symbol), args.join(", "))
            }
        }
    }

    /// The term, if there is neither a variable nor a state in the pattern.
    pub fn to_term(&self) -> Option<Term> {
        fn add(pattern: &Pattern, nodes: &mut Vec<Node>) -> Option<usize> {
            let Pattern::Apply(symbol, args) = pattern else { return None };
            let args = args.iter().map(|arg| deep(|| add(arg, nodes))).collect::<Option<_>>()?;
            nodes.push(Node::Apply(*symbol, args));
            Some(nodes.len() - 1)
        }
        let mut nodes = Vec::new();
        add(self, &mut nodes)?;
        Some(Term { nodes })
    }

    /// The pattern with each variable replaced.
    #[must_use]
    pub fn substitute(&self, replacement: &mut impl FnMut(usize) -> Self) -> Self {
        self.map_leaves(&mut |leaf| match *leaf {
            Self::Variable(variable) => replacement(variable),
            _ => leaf.clone(),
        })
    }

    /// The pattern with each variable and each state replaced, from left to right.
    pub(crate) fn map_leaves(&self, replacement: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Apply(symbol, args) => Self::Apply(
                *symbol,
                args.iter().map(|arg| deep(|| arg.map_leaves(replacement))).collect(),
            ),
            leaf => replacement(leaf),
        }
    }
}
