//! The syntax tree of one chunk. Names and literals are spans of the chunk's text.

use la_arena::{Arena, Idx};

use crate::ir::{Arithmetic, Comparison};
use crate::{Span, StaticError};

pub(crate) type StmtId = Idx<Spanned<Stmt>>;
pub(crate) type ExprId = Idx<Spanned<Expr>>;
pub(crate) type PatternId = Idx<Spanned<Pattern>>;
pub(crate) type SetId = Idx<Spanned<Set>>;
pub(crate) type Block = Vec<StmtId>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tree {
    pub(crate) stmts: Arena<Spanned<Stmt>>,
    pub(crate) exprs: Arena<Spanned<Expr>>,
    pub(crate) patterns: Arena<Spanned<Pattern>>,
    pub(crate) sets: Arena<Spanned<Set>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spanned<T> {
    pub(crate) node: T,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Chunk {
    pub(crate) item: Option<Item>,
    pub(crate) statements: Block,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    Import(Span),
    Type(TypeDef),
    Function(Function),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TypeDef {
    pub(crate) name: Span,
    pub(crate) params: List<Span>,
    pub(crate) body: SetId,
    pub(crate) end: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Function {
    pub(crate) name: Span,
    pub(crate) params: List<Param>,
    pub(crate) result: Option<SetId>,
    pub(crate) body: Block,
    pub(crate) end: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Param {
    pub(crate) name: Span,
    pub(crate) set: Option<SetId>,
}

/// What stands between brackets, separated by commas.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct List<T> {
    pub(crate) items: Vec<T>,
    pub(crate) closer: Span,
    /// With a syntax error inside, the number of items is only a guess.
    pub(crate) is_broken: bool,
}

impl<T> List<Option<T>> {
    pub(crate) fn without_gaps(self) -> List<T> {
        let Self { items, closer, is_broken } = self;
        List { items: items.into_iter().flatten().collect(), closer, is_broken }
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self { items: Vec::new(), closer: Span::default(), is_broken: false }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stmt {
    Error,
    Label(Span),
    Assign(Span, ExprId),
    Call(Span, List<ExprId>),
    If { arms: Vec<Arm>, otherwise: Block },
    While(Arm),
    Match { header: Span, subject: ExprId, cases: Vec<Case> },
    Assert(ExprId),
    Assume(ExprId),
    Print(ExprId),
    Return(ExprId),
    Break,
    Continue,
    Skip,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Arm {
    pub(crate) header: Span,
    pub(crate) condition: ExprId,
    pub(crate) body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    pub(crate) header: Span,
    pub(crate) pattern: PatternId,
    pub(crate) guard: Option<ExprId>,
    pub(crate) body: Block,
}

/// The forms that expressions, patterns and sets share, over children of type `T`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term<T> {
    Error,
    Var,
    String,
    /// A name, with or without arguments.
    Apply(Span, List<T>),
    List(Vec<T>),
    /// A whole chain `a :: b :: c`.
    Cons(Vec<T>),
    Paren(T),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expr {
    Term(Term<ExprId>),
    Int,
    Choice,
    Input(SetId),
    Project { name: Span, index: Span, operand: ExprId },
    Negate(ExprId),
    Arithmetic(Arithmetic, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Is(ExprId, SetId),
    Not(ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    Term(Term<PatternId>),
    Int(Integer),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Set {
    Term(Term<SetId>),
    Int(Integer),
    Range(Option<Integer>, Option<Integer>),
    Union(Vec<SetId>),
    Intersection(Vec<SetId>),
    Complement(SetId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Integer {
    pub(crate) is_negative: bool,
    pub(crate) digits: Span,
}

impl Integer {
    pub(crate) fn value(self, text: &str) -> Result<i64, StaticError> {
        let magnitude = text[self.digits.range()].parse::<i128>().ok();
        let value = magnitude.map(|value| if self.is_negative { -value } else { value });
        value.and_then(|value| i64::try_from(value).ok()).ok_or_else(|| {
            StaticError::syntax(self.digits, "this integer does not fit in 64 bits")
                .with_help(format!("literals run from {} to {}", i64::MIN, i64::MAX))
        })
    }
}

/// An expression, a pattern or a set.
pub(crate) trait TermNode: Sized + 'static {
    fn from_term(term: Term<Idx<Spanned<Self>>>) -> Self;
    fn arena(tree: &mut Tree) -> &mut Arena<Spanned<Self>>;
}

macro_rules! term_node {
    ($node:ident in $arena:ident) => {
        impl TermNode for $node {
            fn from_term(term: Term<Idx<Spanned<Self>>>) -> Self {
                Self::Term(term)
            }

            fn arena(tree: &mut Tree) -> &mut Arena<Spanned<Self>> {
                &mut tree.$arena
            }
        }
    };
}

term_node!(Expr in exprs);
term_node!(Pattern in patterns);
term_node!(Set in sets);
