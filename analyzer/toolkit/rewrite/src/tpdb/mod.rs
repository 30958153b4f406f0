//! Rewriting systems in the formats of the termination and confluence competitions: the `.trs`
//! format of the Termination Problem Data Base, and ARI. Neither says where rewriting starts.

mod ari;
mod trs;

use std::ops::Range;

use indexmap::IndexSet;
use pleach_automata::{Alphabet, Pattern, Symbol, deep};
use pleach_formats::timbuk::Note;
use pleach_notation::{Read, ReadError, excerpt};

use crate::rules::RewriteRule;

#[derive(Debug, Default)]
pub struct RuleFile {
    pub alphabet: Alphabet,
    /// With each equation as a rule in both directions.
    pub rules: Vec<RewriteRule>,
    /// What forbids some steps that the rules allow, such as "the strategy `INNERMOST`".
    pub restrictions: IndexSet<String>,
    pub notes: Vec<Note>,
    variables: IndexSet<String>,
}

/// A term as it is written.
struct Tree<'a> {
    name: &'a str,
    args: Vec<Tree<'a>>,
    span: Range<usize>,
}

/// The variables of one rule or pattern, with the place of each `_`.
type Scope<'a> = IndexSet<(&'a str, usize)>;

/// Whether the text starts as only these formats do.
pub fn is_rule_file(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with(['(', ';']) && !text.starts_with("(*")
}

/// Reads either format. ARI has comments after `;`, and keywords in lower case.
pub fn read(text: &str) -> Read<RuleFile> {
    let start = text.trim_start_matches(|it: char| it == '(' || it.is_whitespace());
    let is_ari =
        [";", "format", "meta-info", "fun", "rule ", "sort"].iter().any(|it| start.starts_with(it));
    if is_ari { ari::read(text) } else { trs::read(text) }
}

impl RuleFile {
    /// A term `f(x, a)` or `(f x a)` over the file's variables. `_` is a new variable each time. A
    /// name that the file lacks is added as a symbol if `is_open`.
    pub fn pattern(&mut self, text: &str, is_open: bool) -> Read<Pattern> {
        let is_ari = text.trim_start().starts_with(['(', '|']);
        let tree = if is_ari { ari::whole_term(text)? } else { trs::whole_term(text)? };
        self.resolve(&tree, &mut Scope::new(), is_open, true)
    }

    fn resolve<'a>(
        &mut self,
        tree: &Tree<'a>,
        scope: &mut Scope<'a>,
        is_open: bool,
        has_wildcard: bool,
    ) -> Read<Pattern> {
        if has_wildcard && tree.name == "_" && tree.args.is_empty() {
            return Ok(Pattern::Variable(scope.insert_full(("_", tree.span.start + 1)).0));
        }
        if self.variables.contains(tree.name) {
            if !tree.args.is_empty() {
                let message = format!("the variable `{}` has arguments", excerpt(tree.name));
                return Err(ReadError::malformed(tree.span.clone(), message));
            }
            return Ok(Pattern::Variable(scope.insert_full((tree.name, 0)).0));
        }
        let symbol = self.symbol(tree, is_open)?;
        let mut args = Vec::new();
        for arg in &tree.args {
            args.push(deep(|| self.resolve(arg, scope, is_open, has_wildcard))?);
        }
        Ok(Pattern::Apply(symbol, args))
    }

    fn symbol(&mut self, tree: &Tree<'_>, is_open: bool) -> Read<Symbol> {
        if let Some(symbol) = self.alphabet.find(tree.name, tree.args.len()) {
            return Ok(symbol);
        }
        let name = excerpt(tree.name);
        let namesake = self.alphabet.symbols().find(|&it| self.alphabet.name(it) == tree.name);
        let message = match namesake.map(|symbol| self.alphabet.arity(symbol)) {
            Some(arity) => format!("`{name}` has arity {arity}, but {} here", tree.args.len()),
            None if is_open => return Ok(self.alphabet.symbol(tree.name, tree.args.len())),
            None => format!("`{name}` is neither a symbol nor a variable of the system"),
        };
        Err(ReadError::malformed(tree.span.clone(), message))
    }

    fn add_rule<'a>(&mut self, left: &Tree<'a>, right: &Tree<'a>, is_open: bool) -> Read<()> {
        let mut scope = Scope::new();
        let left_side = self.resolve(left, &mut scope, is_open, false)?;
        if matches!(left_side, Pattern::Variable(_)) {
            return Err(ReadError::unsupported(left.span.clone(), "a variable as a left side"));
        }
        let bound = scope.len();
        let right_side = self.resolve(right, &mut scope, is_open, false)?;
        if let Some((name, _)) = scope.get_index(bound) {
            let feature = format!("the extra variable `{}` on a right side", excerpt(name));
            return Err(ReadError::unsupported(right.span.clone(), feature));
        }
        self.rules.push(RewriteRule { left: left_side, right: right_side });
        Ok(())
    }

    /// Adds the equations of the theory `A`, `C` or `AC` for a binary symbol.
    fn add_theory(&mut self, theory: &str, name: &str, span: Range<usize>) -> Read<()> {
        if !matches!(theory, "A" | "C" | "AC") {
            return Err(ReadError::unsupported(span, format!("the theory `{}`", excerpt(theory))));
        }
        let has_other_arity = |it| self.alphabet.name(it) == name && self.alphabet.arity(it) != 2;
        if self.alphabet.symbols().any(has_other_arity) {
            return Err(ReadError::malformed(span, "a symbol with a theory must have arity 2"));
        }
        let symbol = self.alphabet.symbol(name, 2);
        let apply = |left, right| Pattern::Apply(symbol, vec![left, right]);
        let variable = Pattern::Variable;
        if theory.contains('C') {
            let left = apply(variable(0), variable(1));
            self.rules.push(RewriteRule { left, right: apply(variable(1), variable(0)) });
        }
        if theory.contains('A') {
            let left = apply(apply(variable(0), variable(1)), variable(2));
            let right = apply(variable(0), apply(variable(1), variable(2)));
            self.rules.push(RewriteRule { left: right.clone(), right: left.clone() });
            self.rules.push(RewriteRule { left, right });
        }
        Ok(())
    }

    fn note(&mut self, offset: usize, message: impl Into<String>) {
        self.notes.push(Note { offset, message: message.into() });
    }
}
