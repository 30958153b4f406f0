//! The sentence for each kind of failure.

use pleach_flow::{Analysis, Item};
use pleach_lang::ir::{Arithmetic, Comparison, Expr, ExprId, Failure, Function, Site};

pub(crate) struct Wording<'a> {
    /// The offending value, in backquotes.
    pub(crate) value: Option<&'a str>,
    pub(crate) operand: Option<ExprId>,
    /// Whether a run is known to fail, or only feared to.
    pub(crate) is_certain: bool,
}

impl Wording<'_> {
    pub(crate) fn message(
        &self,
        analysis: &Analysis,
        item: Item,
        site: Site,
        failure: Failure,
    ) -> String {
        let function = analysis.function(item);
        let expr = if let Site::Expr(expr) = site { Some(&function.exprs[expr]) } else { None };
        let name = expr.map(|expr| spelling(function, expr));
        let name = name.or(function.name.as_ref().map(|name| name.to_string())).unwrap_or_default();
        let value = self.value.unwrap_or("a value");
        let (is, fails, returns) = if self.is_certain {
            ("is", "fails", "returns")
        } else {
            ("may be", "may fail", "may return")
        };
        match failure {
            Failure::BadProjection => format!("`{name}` {is} applied to {value}"),
            Failure::NoMatch => format!("there {is} no case for {value}"),
            Failure::AssertionFailed => format!("this assertion {fails}"),
            Failure::NotAnInteger => {
                format!("`{name}` {is} applied to {value}, which is not an integer")
            }
            Failure::NotABoolean => {
                format!("this {is} {value}, which is neither `true` nor `false`")
            }
            Failure::DivisionByZero => format!("the divisor {is} zero"),
            Failure::UnassignedVariable => format!("`{name}` {is} read before it is assigned"),
            Failure::ArgumentMismatch => {
                let param = self
                    .parameter(analysis, expr)
                    .map_or("its parameter".into(), |param| format!("`{param}`"));
                format!(
                    "`{name}` {is} given {value}, which is outside the set declared for {param}"
                )
            }
            Failure::ReturnMismatch => {
                format!("`{name}` {returns} {value}, which is outside its declared result")
            }
        }
    }

    fn parameter<'a>(&self, analysis: &'a Analysis, call: Option<&Expr>) -> Option<&'a str> {
        let Expr::Call { name, args } = call? else { return None };
        let callee = analysis.function(analysis.scope().function(name)?);
        let position = args.iter().position(|&arg| Some(arg) == self.operand)?;
        Some(&callee.locals[callee.params.get(position)?.local])
    }
}

/// The operator, function or variable at the head of an expression.
fn spelling(function: &Function, expr: &Expr) -> String {
    let sign = match expr {
        Expr::Local(local) => &function.locals[*local],
        Expr::Call { name, .. } => name.as_str(),
        Expr::Project { name, index: 0, .. } if name == "cons" => "head",
        Expr::Project { name, index: 1, .. } if name == "cons" => "tail",
        Expr::Project { name, index, .. } => return format!("{name}.{}", index + 1),
        Expr::Arithmetic(Arithmetic::Add, ..) => "+",
        Expr::Arithmetic(Arithmetic::Subtract, ..) | Expr::Negate(_) => "-",
        Expr::Arithmetic(Arithmetic::Multiply, ..) => "*",
        Expr::Arithmetic(Arithmetic::Divide, ..) => "/",
        Expr::Arithmetic(Arithmetic::Remainder, ..) => "%",
        Expr::Compare(Comparison::Less, ..) => "<",
        Expr::Compare(Comparison::LessOrEqual, ..) => "<=",
        Expr::Compare(Comparison::Greater, ..) => ">",
        Expr::Compare(Comparison::GreaterOrEqual, ..) => ">=",
        _ => "",
    };
    sign.into()
}
