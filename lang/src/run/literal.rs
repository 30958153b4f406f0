//! Text as values.

use super::{Heap, Value};
use crate::check::fixed_arity;
use crate::error::arguments;
use crate::syntax::ast::{Expr, ExprId, Integer, Term, Tree};
use crate::syntax::parse_expr;
use crate::{Span, StaticError, normalize, with_stack};

impl Heap {
    /// Reads a ground term, such as `pair(-1, [a, "b"])`. Only the built-in constructors have
    /// their arities checked. An error's span counts bytes in `text`.
    pub fn parse_value(&mut self, text: &str) -> Result<Value, StaticError> {
        let (root, tree) = parse_expr(text)?;
        Reader { heap: self, text, tree: &tree }.value(root)
    }
}

struct Reader<'a> {
    heap: &'a mut Heap,
    text: &'a str,
    tree: &'a Tree,
}

impl Reader<'_> {
    fn value(&mut self, id: ExprId) -> Result<Value, StaticError> {
        let exprs = &self.tree.exprs;
        let span = exprs[id].span;
        with_stack(|| match &exprs[id].node {
            Expr::Int => self.integer(false, span),
            Expr::Negate(operand) if exprs[*operand].node == Expr::Int => {
                self.integer(true, exprs[*operand].span)
            }
            Expr::Term(Term::Paren(inner)) => self.value(*inner),
            Expr::Term(Term::String) => self.construct(span, &[]),
            Expr::Term(Term::Apply(name, args)) => self.construct(*name, &args.items),
            Expr::Term(Term::List(items)) => self.values(items).map(|items| self.heap.list(&items)),
            Expr::Term(Term::Cons(items)) => {
                let mut items = self.values(items)?;
                let tail = items.pop().unwrap_or(Value::NIL);
                Ok(self.heap.prepend(&items, tail))
            }
            Expr::Term(Term::Var) => {
                let message =
                    format!("a value cannot hold the variable `{}`", &self.text[span.range()]);
                let help = "the name of a constructor starts with a lower-case letter";
                Err(StaticError::syntax(span, message).with_help(help))
            }
            _ => {
                Err(StaticError::syntax(span, "expected a value, found an expression to evaluate")
                    .with_help("a value is made of integers, strings, constructors and lists"))
            }
        })
    }

    fn values(&mut self, ids: &[ExprId]) -> Result<Vec<Value>, StaticError> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    fn integer(&self, is_negative: bool, digits: Span) -> Result<Value, StaticError> {
        Integer { is_negative, digits }.value(self.text).map(Value::Int)
    }

    fn construct(&mut self, span: Span, args: &[ExprId]) -> Result<Value, StaticError> {
        let name = normalize(&self.text[span.range()]);
        if let Some(arity) = fixed_arity(&name).filter(|&arity| arity != args.len()) {
            let message = format!("`{name}` takes {}, not {}", arguments(arity), args.len());
            return Err(StaticError::new(StaticError::ARITY_MISMATCH, span, message));
        }
        let args = self.values(args)?;
        Ok(self.heap.construct(&name, &args))
    }
}
