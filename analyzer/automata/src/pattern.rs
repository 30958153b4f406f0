//! Terms with variables.

use crate::{Alphabet, Node, StateId, Symbol, Term, deep};

/// A term that may have variables, each of which may occur several times.
///
/// ```
/// use pleach_automata::{Alphabet, Pattern};
///
/// let pair = Alphabet::default().symbol("pair", 2);
/// let twins = Pattern::Apply(pair, vec![Pattern::Variable(0), Pattern::Variable(0)]);
/// assert_eq!(twins.variables(), [0, 0]);
/// ```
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
    ///
    /// ```
    /// assert_eq!(pleach_automata::Pattern::Variable(3).variables(), [3]);
    /// ```
    pub fn variables(&self) -> Vec<usize> {
        self.subpatterns()
            .filter_map(|it| if let Self::Variable(variable) = it { Some(*variable) } else { None })
            .collect()
    }

    /// The pattern itself and all within it, each before its arguments.
    ///
    /// ```
    /// use pleach_automata::{Alphabet, Pattern};
    ///
    /// let s = Alphabet::default().symbol("s", 1);
    /// assert_eq!(Pattern::Apply(s, vec![Pattern::Variable(0)]).subpatterns().count(), 2);
    /// ```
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
    ///
    /// ```
    /// use pleach_automata::{Alphabet, Pattern};
    ///
    /// let mut alphabet = Alphabet::default();
    /// assert_eq!(Pattern::parse("f(_,a)", &mut alphabet, |_, _| false).unwrap().text(&alphabet), "f(X0, a)");
    /// ```
    pub fn text(&self, alphabet: &Alphabet) -> String {
        match self {
            Self::Variable(variable) => format!("X{variable}"),
            Self::Member(state) => format!("q{}", state.index()),
            Self::Apply(symbol, args) if args.is_empty() => alphabet.name(*symbol).into(),
            Self::Apply(symbol, args) => format!(
                "{}({})",
                alphabet.name(*symbol),
                args.iter().map(|arg| deep(|| arg.text(alphabet))).collect::<Vec<_>>().join(", ")
            ),
        }
    }

    /// The term, if there is neither a variable nor a state in the pattern.
    ///
    /// ```
    /// use pleach_automata::{Alphabet, Pattern};
    ///
    /// assert_eq!(Pattern::parse("f(a)", &mut Alphabet::default(), |_, _| false).unwrap().to_term().unwrap().size(), 2);
    /// assert!(Pattern::Variable(0).to_term().is_none());
    /// ```
    pub fn to_term(&self) -> Option<Term> {
        fn add(pattern: &Pattern, nodes: &mut Vec<Node>) -> Option<usize> {
            let Pattern::Apply(symbol, args) = pattern else { return None };
            let args = args.iter().map(|arg| deep(|| add(arg, nodes))).collect::<Option<_>>()?;
            nodes.push(Node::Apply(*symbol, args));
            Some(nodes.len() - 1)
        }
        let mut nodes = Vec::new();
        add(self, &mut nodes).map(|_| Term { nodes })
    }

    /// The pattern with each variable replaced.
    ///
    /// ```
    /// use pleach_automata::Pattern;
    ///
    /// let shifted = Pattern::Variable(0).substitute(&mut |variable| Pattern::Variable(variable + 1));
    /// assert_eq!(shifted, Pattern::Variable(1));
    /// ```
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
