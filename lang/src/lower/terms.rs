//! The forms that expressions, patterns and sets share.

use la_arena::Idx;

use super::Lowering;
use crate::ir::{CONS, NIL, Name};
use crate::syntax::ast::{self, Spanned, Term};
use crate::{Span, with_stack};

pub(super) type SourceId<N> = Idx<Spanned<<N as Target>::Source>>;

/// An expression, a pattern or a set of the [`ir`](crate::ir).
pub(super) trait Target: Sized {
    type Source;
    /// What stands in for a node with a static error.
    const MISSING: Self;

    fn construct(name: Name, args: Box<[Idx<Self>]>) -> Self;
    fn source_span(tree: &ast::Tree, id: SourceId<Self>) -> Span;
    fn alloc(self, lowering: &mut Lowering, span: Span, name: Option<Span>) -> Idx<Self>;
    fn lower(lowering: &mut Lowering, id: SourceId<Self>) -> Idx<Self>;
    fn variable(lowering: &mut Lowering, span: Span) -> Self;
    fn apply(lowering: &mut Lowering, name: Span, args: &ast::List<SourceId<Self>>) -> Self;
}

impl Lowering<'_> {
    pub(super) fn lower<N: Target>(&mut self, id: SourceId<N>) -> Idx<N> {
        with_stack(|| N::lower(self, id))
    }

    pub(super) fn lower_all<N: Target>(&mut self, ids: &[SourceId<N>]) -> Box<[Idx<N>]> {
        ids.iter().map(|&id| self.lower::<N>(id)).collect()
    }

    pub(super) fn term<N: Target>(&mut self, term: &Term<SourceId<N>>, span: Span) -> Idx<N> {
        match term {
            Term::Error => N::MISSING.alloc(self, span, None),
            Term::Var => N::variable(self, span).alloc(self, span, None),
            Term::String => {
                N::construct(self.parsed.name(span), Box::default()).alloc(self, span, Some(span))
            }
            Term::Apply(name, args) => N::apply(self, *name, args).alloc(self, span, Some(*name)),
            Term::Paren(inner) => self.lower(*inner),
            Term::List(items) => {
                let heads = self.lower_all::<N>(items);
                let bracket = Span { start: span.end.saturating_sub(1), ..span };
                let nil_span = if items.is_empty() { span } else { bracket };
                let nil = N::construct(NIL, Box::default()).alloc(self, nil_span, None);
                self.prepend(items, &heads, nil, span)
            }
            Term::Cons(items) => match self.lower_all::<N>(items).split_last() {
                Some((&tail, heads)) => self.prepend(items, heads, tail, span),
                None => N::MISSING.alloc(self, span, None),
            },
        }
    }

    pub(super) fn constructor<N: Target>(
        &mut self,
        name: Name,
        name_span: Span,
        args: &ast::List<SourceId<N>>,
    ) -> N {
        let lowered = self.lower_all(&args.items);
        let is_valid = self.check_constructor(&name, lowered.len(), name_span) && !args.is_broken;
        if is_valid { N::construct(name, lowered) } else { N::MISSING }
    }

    /// The first cell spans the whole list, and each later one runs from its element to the end.
    fn prepend<N: Target>(
        &mut self,
        sources: &[SourceId<N>],
        heads: &[Idx<N>],
        tail: Idx<N>,
        whole: Span,
    ) -> Idx<N> {
        heads.iter().zip(sources).enumerate().rfold(tail, |tail, (index, (&head, &source))| {
            let start = if index == 0 { whole } else { N::source_span(&self.parsed.tree, source) };
            N::construct(CONS, Box::new([head, tail])).alloc(self, start.to(whole), None)
        })
    }
}
