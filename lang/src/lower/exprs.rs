//! Lowers expressions, deciding for each name whether it calls, projects or constructs.

use super::Lowering;
use super::terms::Target;
use crate::ir::{CONS, Expr, ExprId, Name};
use crate::syntax::ast;
use crate::{Span, StaticError};

impl Lowering<'_> {
    pub(super) fn expr(&mut self, id: ast::ExprId) -> ExprId {
        self.lower(id)
    }

    pub(super) fn call(&mut self, name: Span, arity: usize, args: &ast::List<ast::ExprId>) -> Expr {
        let lowered = self.lower_all(&args.items);
        if self.check_arity("function", name, arity, args) {
            Expr::Call { name: self.parsed.name(name), args: lowered }
        } else {
            Expr::Missing
        }
    }

    fn literal(&mut self, is_negative: bool, digits: Span) -> Expr {
        self.integer(ast::Integer { is_negative, digits }).map_or(Expr::Missing, Expr::Int)
    }

    fn projection(&mut self, name_span: Span, digits: Span, operand: ast::ExprId) -> Expr {
        let operand = self.expr(operand);
        let name = self.parsed.name(name_span);
        let position = self.integer(ast::Integer { is_negative: false, digits });
        if position == Some(0) {
            let message = "arguments are counted from 1".to_owned();
            let help = format!("the first argument is `{name}.1`");
            self.error_with_help(StaticError::ARITY_MISMATCH, digits, message, help);
        }
        match position.and_then(|position| usize::try_from(position - 1).ok()) {
            Some(index) if self.check_constructor(&name, index + 1, name_span) => {
                Expr::Project { name, index, operand }
            }
            _ => Expr::Missing,
        }
    }
}

impl Target for Expr {
    type Source = ast::Expr;
    const MISSING: Self = Self::Missing;

    fn construct(name: Name, args: Box<[ExprId]>) -> Self {
        Self::Construct { name, args }
    }

    fn source_span(tree: &ast::Tree, id: ast::ExprId) -> Span {
        tree.exprs[id].span
    }

    fn alloc(self, lowering: &mut Lowering, span: Span, name: Option<Span>) -> ExprId {
        let origin = lowering.origin(span, name);
        let id = lowering.output.function.exprs.alloc(self);
        lowering.output.source_map.exprs.insert(id, origin);
        id
    }

    fn lower(lowering: &mut Lowering, id: ast::ExprId) -> ExprId {
        let exprs = &lowering.parsed.tree.exprs;
        let span = exprs[id].span;
        let expr = match exprs[id].node {
            ast::Expr::Term(ref term) => return lowering.term(term, span),
            ast::Expr::Project { name, index, operand } => {
                return lowering.projection(name, index, operand).alloc(lowering, span, Some(name));
            }
            ast::Expr::Int => lowering.literal(false, span),
            ast::Expr::Negate(operand) if exprs[operand].node == ast::Expr::Int => {
                lowering.literal(true, exprs[operand].span)
            }
            ast::Expr::Negate(operand) => Self::Negate(lowering.expr(operand)),
            ast::Expr::Choice => Self::Choice,
            ast::Expr::Input(set) => Self::Input(lowering.set(set)),
            ast::Expr::Arithmetic(operator, left, right) => {
                Self::Arithmetic(operator, lowering.expr(left), lowering.expr(right))
            }
            ast::Expr::Compare(operator, left, right) => {
                Self::Compare(operator, lowering.expr(left), lowering.expr(right))
            }
            ast::Expr::Is(operand, set) => Self::Is(lowering.expr(operand), lowering.set(set)),
            ast::Expr::Not(operand) => Self::Not(lowering.expr(operand)),
            ast::Expr::And(left, right) => Self::And(lowering.expr(left), lowering.expr(right)),
            ast::Expr::Or(left, right) => Self::Or(lowering.expr(left), lowering.expr(right)),
        };
        expr.alloc(lowering, span, None)
    }

    fn variable(lowering: &mut Lowering, span: Span) -> Self {
        Self::Local(lowering.local(lowering.parsed.name(span)))
    }

    fn apply(lowering: &mut Lowering, name_span: Span, args: &ast::List<ast::ExprId>) -> Self {
        let name = lowering.parsed.name(name_span);
        if let Some(arity) = lowering.names.function_arity(&name) {
            return lowering.call(name_span, arity, args);
        }
        match (name.as_str(), &args.items[..]) {
            ("head" | "tail", &[operand]) => {
                let index = usize::from(name == "tail");
                Self::Project { name: CONS, index, operand: lowering.expr(operand) }
            }
            _ => lowering.constructor(name, name_span, args),
        }
    }
}
