//! Where the nodes of a lowered item came from.

use la_arena::{ArenaMap, Idx};
use rustc_hash::FxHashMap;

use crate::Span;
use crate::ir::{ExprId, PatternId, SetId, Site, StmtId};

/// Any node of one item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    Stmt(StmtId),
    Expr(ExprId),
    Pattern(PatternId),
    Set(SetId),
}

/// The spans of one function, type or main program. A node's span leaves out the parentheses
/// around it. An id from another item gives a meaningless span, but no panic.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub(crate) stmts: ArenaMap<StmtId, Origin>,
    pub(crate) exprs: ArenaMap<ExprId, Origin>,
    pub(crate) patterns: ArenaMap<PatternId, Origin>,
    pub(crate) sets: ArenaMap<SetId, Origin>,
    pub(crate) headers: FxHashMap<StmtId, Headers>,
    /// The item's name; `None` for the main program.
    pub name: Option<Span>,
    /// The name of each parameter.
    pub params: Vec<Span>,
    /// The `)` after a function's parameters.
    pub params_close: Option<Span>,
    /// A function's `end`. For the main program or a type, the place just after it.
    pub end: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) span: Span,
    pub(crate) name: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Headers {
    pub(crate) statement: Span,
    pub(crate) branches: Vec<Span>,
}

impl SourceMap {
    pub fn stmt(&self, id: StmtId) -> Span {
        self.span(Node::Stmt(id))
    }

    pub fn expr(&self, id: ExprId) -> Span {
        self.span(Node::Expr(id))
    }

    pub fn pattern(&self, id: PatternId) -> Span {
        self.span(Node::Pattern(id))
    }

    pub fn set(&self, id: SetId) -> Span {
        self.span(Node::Set(id))
    }

    pub fn span(&self, node: Node) -> Span {
        self.origin(node).span
    }

    /// The name written in a call, a constructor, a projection, a use of a type or a label, and
    /// the target of an assignment.
    pub fn name_of(&self, node: Node) -> Option<Span> {
        self.origin(node).name
    }

    /// For `if`, `while` and `match`, the keyword through the condition or subject. For any other
    /// statement, all of it.
    pub fn header(&self, id: StmtId) -> Span {
        self.headers.get(&id).map_or_else(|| self.stmt(id), |headers| headers.statement)
    }

    /// `case` through the pattern and guard of a `match`'s case, or the keyword through the
    /// condition of an `if`'s arm.
    pub fn branch_header(&self, id: StmtId, index: usize) -> Span {
        let branch = self.headers.get(&id).and_then(|headers| headers.branches.get(index));
        branch.copied().unwrap_or_else(|| self.header(id))
    }

    /// What to underline for a failure: the expression, the statement's header, or the `end`.
    pub fn site(&self, site: Site) -> Span {
        match site {
            Site::Expr(id) => self.expr(id),
            Site::Stmt(id) => self.header(id),
            Site::End => self.end,
        }
    }

    fn origin(&self, node: Node) -> Origin {
        fn find<T>(origins: &ArenaMap<Idx<T>, Origin>, id: Idx<T>) -> Origin {
            origins.get(id).copied().unwrap_or_default()
        }
        match node {
            Node::Stmt(id) => find(&self.stmts, id),
            Node::Expr(id) => find(&self.exprs, id),
            Node::Pattern(id) => find(&self.patterns, id),
            Node::Set(id) => find(&self.sets, id),
        }
    }
}
