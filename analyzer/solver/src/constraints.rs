//! Set constraints: `X ⊇ expression`, perhaps only if some other set is inhabited.

use std::ops::Index;

use pleach_automata::{StateId, Symbol, id};
use smallvec::SmallVec;

use crate::Operator;

/// In the constraints of a program, about every other expression is the subject of an inclusion.
const SETS_PER_INCLUSION: usize = 2;

/// A set variable or set expression of some [`Constraints`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SetId(pub(crate) u32);

impl SetId {
    /// Its position among the expressions.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One level of a set expression. Every form is monotone, so a least solution exists.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// The least set that satisfies its [`Inclusion`]s.
    Variable,
    /// A set that is already an automaton.
    Known(StateId),
    /// `f(A, B)`
    Construct(Symbol, SmallVec<[SetId; 4]>),
    /// `f.i(A)`
    Project {
        /// The root that is taken off.
        symbol: Symbol,
        /// The argument that is kept, counted from 0.
        index: u32,
        /// The set that is taken apart.
        of: SetId,
    },
    /// `A & B`
    Intersect(SetId, SetId),
    /// `A & ~S`
    Without(SetId, StateId),
    /// `A + B` and the like, on the integers of both sets. The result may be over-approximated.
    Arithmetic(Operator, SetId, SetId),
    /// Every value that differs from some member of the set.
    Differs(SetId),
}

/// `variable ⊇ subset`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inclusion {
    /// The variable that is bounded from below.
    pub variable: SetId,
    /// The bound.
    pub subset: SetId,
    /// If present, the inclusion holds only when this set is inhabited.
    pub guard: Option<SetId>,
}

/// A system of set constraints. Expressions are shared, and operands precede their users.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constraints {
    exprs: Vec<Expr>,
    inclusions: Vec<Inclusion>,
}

impl Constraints {
    /// An empty system with room for about this many expressions.
    pub fn with_capacity(sets: usize) -> Self {
        Self {
            exprs: Vec::with_capacity(sets),
            inclusions: Vec::with_capacity(sets / SETS_PER_INCLUSION),
        }
    }

    /// Frees unused room.
    pub fn shrink_to_fit(&mut self) {
        self.exprs.shrink_to_fit();
        self.inclusions.shrink_to_fit();
    }

    /// Adds an expression over earlier ones.
    pub fn add(&mut self, expr: Expr) -> SetId {
        self.exprs.push(expr);
        SetId(id(self.exprs.len() - 1))
    }

    /// Adds a set variable.
    pub fn variable(&mut self) -> SetId {
        self.add(Expr::Variable)
    }

    /// Adds the expression `symbol(args…)`.
    pub fn construct(&mut self, symbol: Symbol, args: &[SetId]) -> SetId {
        self.add(Expr::Construct(symbol, SmallVec::from_slice(args)))
    }

    /// Requires `variable ⊇ subset`, unless there is a guard and it is empty.
    ///
    /// # Panics
    ///
    /// If `variable` is not an [`Expr::Variable`].
    pub fn include(&mut self, variable: SetId, subset: SetId, guard: Option<SetId>) {
        assert_eq!(self[variable], Expr::Variable, "only a variable can be bounded");
        self.inclusions.push(Inclusion { variable, subset, guard });
    }

    /// Adds a copy of another system, and returns where each of its sets went.
    pub fn append(&mut self, other: &Self) -> Vec<SetId> {
        let mut moved: Vec<SetId> = Vec::with_capacity(other.exprs.len());
        for mut expr in other.exprs.iter().cloned() {
            let relocate = |set: &mut SetId| *set = moved[set.index()];
            match &mut expr {
                Expr::Variable | Expr::Known(_) => {}
                Expr::Construct(_, args) => {
                    for arg in args {
                        relocate(arg);
                    }
                }
                Expr::Project { of, .. } | Expr::Without(of, _) | Expr::Differs(of) => relocate(of),
                Expr::Intersect(a, b) | Expr::Arithmetic(_, a, b) => {
                    relocate(a);
                    relocate(b);
                }
            }
            moved.push(self.add(expr));
        }
        for Inclusion { variable, subset, guard } in &other.inclusions {
            self.include(
                moved[variable.index()],
                moved[subset.index()],
                guard.map(|guard| moved[guard.index()]),
            );
        }
        moved
    }

    /// All expressions, operands first.
    pub fn sets(&self) -> impl ExactSizeIterator<Item = SetId> + use<> {
        (0..id(self.exprs.len())).map(SetId)
    }

    /// All inclusions, oldest first.
    pub fn inclusions(&self) -> &[Inclusion] {
        &self.inclusions
    }
}

impl Index<SetId> for Constraints {
    type Output = Expr;

    fn index(&self, set: SetId) -> &Expr {
        &self.exprs[set.index()]
    }
}

impl Expr {
    /// The expressions directly below this one.
    pub fn operands(&self) -> SmallVec<[SetId; 4]> {
        match *self {
            Self::Variable | Self::Known(_) => SmallVec::new(),
            Self::Construct(_, ref args) => args.clone(),
            Self::Project { of, .. } | Self::Without(of, _) | Self::Differs(of) => {
                SmallVec::from_slice(&[of])
            }
            Self::Intersect(a, b) | Self::Arithmetic(_, a, b) => SmallVec::from_slice(&[a, b]),
        }
    }
}
