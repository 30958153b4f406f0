//! Lowers patterns.

use rustc_hash::FxHashMap;

use super::terms::Target;
use super::{Lowering, define};
use crate::Span;
use crate::ir::{Name, Pattern, PatternId};
use crate::syntax::ast;

impl Lowering<'_> {
    /// Lowers the whole pattern of a case.
    pub(super) fn pattern(&mut self, id: ast::PatternId) -> PatternId {
        self.output.bound = FxHashMap::default();
        self.lower(id)
    }
}

impl Target for Pattern {
    type Source = ast::Pattern;
    const MISSING: Self = Self::Wildcard;

    fn construct(name: Name, args: Box<[PatternId]>) -> Self {
        Self::Construct { name, args }
    }

    fn source_span(tree: &ast::Tree, id: ast::PatternId) -> Span {
        tree.patterns[id].span
    }

    fn alloc(self, lowering: &mut Lowering, span: Span, name: Option<Span>) -> PatternId {
        let origin = lowering.origin(span, name);
        let id = lowering.output.function.patterns.alloc(self);
        lowering.output.source_map.patterns.insert(id, origin);
        id
    }

    fn lower(lowering: &mut Lowering, id: ast::PatternId) -> PatternId {
        let ast::Spanned { node, span } = &lowering.parsed.tree.patterns[id];
        match node {
            ast::Pattern::Term(term) => lowering.term(term, *span),
            ast::Pattern::Int(integer) => {
                let pattern = lowering.integer(*integer).map_or(Self::Wildcard, Self::Int);
                pattern.alloc(lowering, *span, None)
            }
        }
    }

    fn variable(lowering: &mut Lowering, span: Span) -> Self {
        let name = lowering.parsed.name(span);
        if name == "_" {
            return Self::Wildcard;
        }
        let span = lowering.located(span);
        match define(&mut lowering.output.bound, "pattern variable", &name, span) {
            None => Self::Bind(lowering.local(name)),
            Some(error) => {
                let help = "use another name, and compare the two in a guard";
                lowering.output.errors.push(error.with_help(help));
                Self::Wildcard
            }
        }
    }

    fn apply(lowering: &mut Lowering, name: Span, args: &ast::List<ast::PatternId>) -> Self {
        lowering.constructor(lowering.parsed.name(name), name, args)
    }
}
