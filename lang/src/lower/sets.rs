//! Lowers sets, deciding for each name whether it is a type or a constructor.

use super::terms::Target;
use super::{BUILT_IN_TYPES, Lowering};
use crate::ir::{Name, Set, SetId};
use crate::syntax::ast;
use crate::{Span, StaticError};

impl Lowering<'_> {
    pub(super) fn set(&mut self, id: ast::SetId) -> SetId {
        self.lower(id)
    }

    fn range(&mut self, low: Option<ast::Integer>, high: Option<ast::Integer>, span: Span) -> Set {
        match [low, high].map(|bound| bound.map(|bound| self.integer(bound))) {
            [Some(None), _] | [_, Some(None)] => Set::MISSING,
            [Some(Some(low)), Some(Some(high))] if low > high => {
                let message = format!("the range `{low}..{high}` runs backwards");
                let help = format!("write `{high}..{low}`, or `never` for the empty set");
                self.error_with_help(StaticError::INVALID_TYPE, span, message, help);
                Set::MISSING
            }
            [low, high] => Set::Range(low.flatten(), high.flatten()),
        }
    }
}

impl Target for Set {
    type Source = ast::Set;
    const MISSING: Self = Self::Any;

    fn construct(name: Name, args: Box<[SetId]>) -> Self {
        Self::Construct { name, args }
    }

    fn source_span(tree: &ast::Tree, id: ast::SetId) -> Span {
        tree.sets[id].span
    }

    fn alloc(self, lowering: &mut Lowering, span: Span, name: Option<Span>) -> SetId {
        let origin = lowering.origin(span, name);
        let id = lowering.output.function.sets.alloc(self);
        lowering.output.source_map.sets.insert(id, origin);
        id
    }

    fn lower(lowering: &mut Lowering, id: ast::SetId) -> SetId {
        let ast::Spanned { node, span } = &lowering.parsed.tree.sets[id];
        let set = match node {
            ast::Set::Term(term) => return lowering.term(term, *span),
            ast::Set::Int(integer) => lowering
                .integer(*integer)
                .map_or(Self::MISSING, |value| Self::Range(Some(value), Some(value))),
            ast::Set::Range(low, high) => lowering.range(*low, *high, *span),
            ast::Set::Union(items) => Self::Union(lowering.lower_all(items)),
            ast::Set::Intersection(items) => Self::Intersection(lowering.lower_all(items)),
            ast::Set::Complement(operand) => Self::Complement(lowering.set(*operand)),
        };
        set.alloc(lowering, *span, None)
    }

    fn variable(lowering: &mut Lowering, span: Span) -> Self {
        let name = lowering.parsed.name(span);
        if let Some(&index) = lowering.output.type_params.get(&name) {
            return Self::Param(index);
        }
        let message = format!("the type variable `{name}` is not bound");
        let help = match name.to_lowercase().as_str() {
            "bool" | "boolean" => "write `true | false`".into(),
            "list" => "write `list(any)`, or name the elements' set".into(),
            lower if BUILT_IN_TYPES.contains(&lower) => format!("write `{lower}`"),
            _ => "a variable in a set is a parameter of the enclosing `type`; `any` holds every value".into(),
        };
        lowering.error_with_help(StaticError::INVALID_TYPE, span, message, help);
        Self::MISSING
    }

    fn apply(lowering: &mut Lowering, name_span: Span, args: &ast::List<ast::SetId>) -> Self {
        let name = lowering.parsed.name(name_span);
        let arity = if BUILT_IN_TYPES.contains(&name.as_str()) {
            Some(usize::from(name == "list"))
        } else {
            lowering.names.type_arity(&name)
        };
        let Some(arity) = arity else { return lowering.constructor(name, name_span, args) };
        let lowered = lowering.lower_all(&args.items);
        if !lowering.check_arity("type", name_span, arity, args) {
            return Self::MISSING;
        }
        match name.as_str() {
            "any" => Self::Any,
            "never" => Self::Never,
            "int" => Self::Range(None, None),
            "list" => Self::List(lowered[0]),
            _ => Self::Type { name, args: lowered },
        }
    }
}
