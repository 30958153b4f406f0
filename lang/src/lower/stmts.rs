//! Lowers statements.

use super::terms::Target;
use super::{Lowering, define};
use crate::ir::{Block, Case, Expr, Stmt, StmtId};
use crate::source_map::Headers;
use crate::syntax::ast;
use crate::{Span, StaticError, with_stack};

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &[ast::StmtId]) -> Block {
        with_stack(|| block.iter().map(|&id| self.stmt(id)).collect())
    }

    fn stmt(&mut self, id: ast::StmtId) -> StmtId {
        let ast::Spanned { node, span } = &self.parsed.tree.stmts[id];
        let stmt = match node {
            ast::Stmt::Error | ast::Stmt::Skip => Stmt::Skip,
            ast::Stmt::Label(name) => self.label(*name),
            ast::Stmt::Assign(target, value) => {
                Stmt::Assign(self.local(self.parsed.name(*target)), self.expr(*value))
            }
            ast::Stmt::Call(name, args) => self.call_statement(*name, args, *span),
            ast::Stmt::If { arms, otherwise } => Stmt::If {
                arms: arms
                    .iter()
                    .map(|arm| (self.expr(arm.condition), self.block(&arm.body)))
                    .collect(),
                otherwise: self.block(otherwise),
            },
            ast::Stmt::While(arm) => {
                let condition = self.expr(arm.condition);
                self.output.open_loops += 1;
                let body = self.block(&arm.body);
                self.output.open_loops -= 1;
                Stmt::While { condition, body }
            }
            ast::Stmt::Match { subject, cases, .. } => Stmt::Match {
                subject: self.expr(*subject),
                cases: cases.iter().map(|case| self.case(case)).collect(),
            },
            ast::Stmt::Assert(operand) => Stmt::Assert(self.expr(*operand)),
            ast::Stmt::Assume(operand) => Stmt::Assume(self.expr(*operand)),
            ast::Stmt::Print(operand) => Stmt::Print(self.expr(*operand)),
            ast::Stmt::Return(operand) => Stmt::Return(self.expr(*operand)),
            ast::Stmt::Break => self.jump(Stmt::Break, *span),
            ast::Stmt::Continue => self.jump(Stmt::Continue, *span),
        };
        let name = match node {
            ast::Stmt::Label(name) | ast::Stmt::Assign(name, _) | ast::Stmt::Call(name, _) => {
                Some(*name)
            }
            _ => None,
        };
        let origin = self.origin(*span, name);
        let id = self.output.function.stmts.alloc(stmt);
        self.output.source_map.stmts.insert(id, origin);
        if let Some(headers) = self.headers(node) {
            self.output.source_map.headers.insert(id, headers);
        }
        id
    }

    fn headers(&self, stmt: &ast::Stmt) -> Option<Headers> {
        let (statement, branches) = match stmt {
            ast::Stmt::If { arms, .. } => {
                (arms.first()?.header, arms.iter().map(|arm| self.located(arm.header)).collect())
            }
            ast::Stmt::While(arm) => (arm.header, Vec::new()),
            ast::Stmt::Match { header, cases, .. } => {
                (*header, cases.iter().map(|case| self.located(case.header)).collect())
            }
            _ => return None,
        };
        Some(Headers { statement: self.located(statement), branches })
    }

    fn case(&mut self, case: &ast::Case) -> Case {
        Case {
            pattern: self.pattern(case.pattern),
            guard: case.guard.map(|guard| self.expr(guard)),
            body: self.block(&case.body),
        }
    }

    fn label(&mut self, span: Span) -> Stmt {
        let name = self.parsed.name(span);
        let span = self.located(span);
        let Some(error) = define(&mut self.output.labels, "label", &name, span) else {
            return Stmt::Label(name);
        };
        self.output.errors.push(error);
        Stmt::Skip
    }

    fn call_statement(
        &mut self,
        name_span: Span,
        args: &ast::List<ast::ExprId>,
        span: Span,
    ) -> Stmt {
        let name = self.parsed.name(name_span);
        if let Some(arity) = self.names.function_arity(&name) {
            return match self.call(name_span, arity, args) {
                Expr::Missing => Stmt::Skip,
                call => Stmt::Call(call.alloc(self, span, Some(name_span))),
            };
        }
        self.lower_all::<Expr>(&args.items);
        if !args.is_broken {
            let message = format!("there is no function named `{name}`");
            let help = format!("define it with `fn`, or keep the value with `X := {name}(…)`");
            self.error_with_help(StaticError::UNKNOWN_FUNCTION, name_span, message, help);
        }
        Stmt::Skip
    }

    fn jump(&mut self, jump: Stmt, span: Span) -> Stmt {
        if self.output.open_loops > 0 {
            return jump;
        }
        let message = format!("`{}` is outside any loop", self.parsed.name(span));
        self.error(StaticError::MISPLACED_JUMP, span, message);
        Stmt::Skip
    }
}
