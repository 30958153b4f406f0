//! Horn clauses over unary predicates, and the translation of set constraints into them.

use pleach_automata::{StateId, Symbol, id};
use smallvec::SmallVec;

use crate::{Constraints, Expr, Operator, SetId};

/// A unary predicate of some [`Clauses`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate(u32);

impl Predicate {
    pub(crate) fn new(index: usize) -> Self {
        Self(id(index))
    }

    /// Its position among the predicates.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One way to derive facts of the predicate `head`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    /// `P` in the forms of [`Body`].
    pub head: Predicate,
    /// Where the facts come from.
    pub body: Body,
    /// If present, the clause waits until this predicate holds of something.
    pub guard: Option<Predicate>,
}

/// The forms of clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// `P(f(x1, …, xn)) ⇐ P1(x1), …, Pn(xn)`: an automaton's transition.
    Pop(Symbol, SmallVec<[Predicate; 4]>),
    /// `P(x) ⇐ Q(x)`
    Epsilon(Predicate),
    /// `P(x) ⇐ Q(x), R(x)`
    Alternation([Predicate; 2]),
    /// `P(xi) ⇐ Q(f(x1, …, xn))`
    Push {
        /// `f`
        symbol: Symbol,
        /// `i`, counted from 0.
        index: u32,
        /// `Q`
        from: Predicate,
    },
    /// An epsilon clause from a state that is already normal.
    Known(StateId),
    /// An alternation clause with the complement of a state that is already normal.
    Except(Predicate, StateId),
    /// `P(x + y) ⇐ Q(x), R(y)` and the like. Widened where it feeds itself.
    Arithmetic(Operator, [Predicate; 2]),
    /// `P(x) ⇐ Q(y), x ≠ y`
    Differs(Predicate),
    /// The set that [`Host::external`](crate::Host::external) gives for this key and these sets.
    External(u32, SmallVec<[Predicate; 4]>),
}

impl Body {
    /// The predicates that the body reads.
    pub fn operands(&self) -> &[Predicate] {
        match self {
            Self::Known(_) => &[],
            Self::Pop(_, args) | Self::External(_, args) => args,
            Self::Alternation(both) | Self::Arithmetic(_, both) => both,
            Self::Epsilon(from)
            | Self::Push { from, .. }
            | Self::Except(from, _)
            | Self::Differs(from) => std::slice::from_ref(from),
        }
    }
}

/// A set of clauses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clauses {
    pub(crate) predicates: usize,
    pub(crate) clauses: Vec<Clause>,
}

/// Where one copy of some [`Constraints`] went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Translation {
    first: u32,
}

impl Translation {
    /// The predicate that holds of exactly the members of a set.
    pub fn of(self, set: SetId) -> Predicate {
        Predicate::new(self.first as usize + set.index())
    }

    /// The inverse of [`Translation::of`], or `None` for a predicate from before the copy.
    pub fn set(self, predicate: Predicate) -> Option<SetId> {
        predicate.0.checked_sub(self.first).map(SetId)
    }
}

impl Clauses {
    /// Adds a predicate.
    pub fn predicate(&mut self) -> Predicate {
        self.predicates += 1;
        Predicate::new(self.predicates - 1)
    }

    /// Adds a clause.
    pub fn add(&mut self, head: Predicate, body: Body, guard: Option<Predicate>) {
        self.clauses.push(Clause { head, body, guard });
    }

    /// Adds a fresh copy of a constraint system, with one predicate for each expression.
    pub fn translate(&mut self, constraints: &Constraints) -> Translation {
        let to = Translation { first: id(self.predicates) };
        self.predicates += constraints.sets().len();
        self.clauses.reserve(constraints.sets().len() + constraints.inclusions().len());
        for set in constraints.sets() {
            let body = match constraints[set] {
                Expr::Variable => continue,
                Expr::Known(state) => Body::Known(state),
                Expr::Construct(symbol, ref args) => {
                    Body::Pop(symbol, args.iter().map(|&arg| to.of(arg)).collect())
                }
                Expr::Project { symbol, index, of } => {
                    Body::Push { symbol, index, from: to.of(of) }
                }
                Expr::Intersect(a, b) => Body::Alternation([to.of(a), to.of(b)]),
                Expr::Without(a, state) => Body::Except(to.of(a), state),
                Expr::Arithmetic(operator, a, b) => {
                    Body::Arithmetic(operator, [to.of(a), to.of(b)])
                }
                Expr::Differs(a) => Body::Differs(to.of(a)),
            };
            self.add(to.of(set), body, None);
        }
        for inclusion in constraints.inclusions() {
            let guard = inclusion.guard.map(|guard| to.of(guard));
            self.add(to.of(inclusion.variable), Body::Epsilon(to.of(inclusion.subset)), guard);
        }
        to
    }

    /// All predicates, oldest first.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Predicate> + use<> {
        (0..id(self.predicates)).map(Predicate)
    }

    /// All clauses, oldest first.
    pub fn clauses(&self) -> &[Clause] {
        &self.clauses
    }
}
