//! The sentence for each kind of failure, and how it quotes values and source text.

use pleach_flow::{Analysis, Item, Place, Report};
use pleach_lang::ir::{Arithmetic, Comparison, Expr, ExprId, Failure, Function, Site};
use pleach_notation::shorten;

/// How many characters of a value a message quotes, so that it stays near one line.
const VALUE_WIDTH: usize = 60;
/// The same for text that shares its line with a value.
pub(super) const EXCERPT_WIDTH: usize = VALUE_WIDTH / 2;

/// A value in backquotes, cut if it is long.
pub(super) fn quote(value: &str) -> String {
    format!("`{}`", shorten(value, VALUE_WIDTH))
}

/// Source text on one short line.
pub(crate) fn excerpt(report: &Report<'_>, place: Place) -> String {
    // A word has at least one character, so later words would be cut anyway.
    let words: Vec<_> =
        report.analysis().text(place).split_whitespace().take(VALUE_WIDTH).collect();
    shorten(&words.join(" "), EXCERPT_WIDTH)
}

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
        let name = match expr {
            Some(expr) => spelling(function, expr),
            None => function.name.as_deref().unwrap_or_default().to_owned(),
        };
        let value = self.value.unwrap_or("a value");
        let is = if self.is_certain { "is" } else { "may be" };
        let fails = if self.is_certain { "fails" } else { "may fail" };
        let returns = if self.is_certain { "returns" } else { "may return" };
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
