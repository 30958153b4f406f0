//! A small notation for terms and regular tree grammars.

use std::{fmt, ops::Range, str::FromStr};

use indexmap::IndexSet;

use crate::{Alphabet, Automaton, Budget, Builder, Pattern, StateId, deep};

/// Dropping or comparing a pattern recurses, so its depth must fit a stack.
const MAX_NESTING: usize = 10_000;
/// Several operations are quadratic in the arity.
const MAX_ARITY: usize = 10_000;
/// Removing chain rules can square a grammar. A step copies one rule, so this bounds the memory.
const CHAIN_RULE_STEPS: u64 = 50_000_000;

/// Text that is not a term, or not a grammar.
///
/// ```
/// let error = "S = f(a".parse::<pleach_automata::Automaton>().unwrap_err();
/// assert_eq!((error.message.as_str(), error.span), ("expected `,` or `)`", 7..7));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct SyntaxError {
    /// What is wrong.
    pub message: String,
    /// Where, in bytes.
    pub span: Range<usize>,
    /// Whether the text is only too large.
    pub is_limit: bool,
}

impl Pattern {
    /// Reads a term such as `f(a, X)`, adding its symbols to the alphabet. A name without arguments
    /// is a variable if `is_variable` says so; `_` is a new variable each time.
    ///
    /// ```
    /// use pleach_automata::{Alphabet, Pattern};
    ///
    /// let pattern = Pattern::parse("f(X, _, X)", &mut Alphabet::default(), |name, _| name == "X")?;
    /// assert_eq!(pattern.variables(), [0, 1, 0]);
    /// # Ok::<(), pleach_automata::SyntaxError>(())
    /// ```
    pub fn parse(
        text: &str,
        alphabet: &mut Alphabet,
        is_variable: impl Fn(&str, &Alphabet) -> bool,
    ) -> Result<Self, SyntaxError> {
        let mut reader = Reader { text, at: 0, alphabet };
        let mut variables = IndexSet::new();
        let mut leaf = |name: &str, at: usize, alphabet: &Alphabet| {
            if name != "_" && !is_variable(name, alphabet) {
                return None;
            }
            // Its place tells one `_` from another.
            let place = if name == "_" { at } else { 0 };
            let (number, _) = variables.insert_full((name.to_owned(), place));
            Some(Self::Variable(number))
        };
        let pattern = reader.term(0, &mut leaf)?;
        if reader.is_at_end() { Ok(pattern) } else { Err(reader.expected("the end of the term")) }
    }
}

/// Reads a regular tree grammar, such as `Even = z | s(Odd); Odd = s(Even)`.
///
/// A name is a nonterminal if it is defined, and the first is the start. `_` is any term over the
/// grammar's symbols, `;` is optional, and `//` starts a comment.
impl FromStr for Automaton {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let (automaton, _) = Self::from_grammar(text)?;
        Ok(automaton)
    }
}

impl Automaton {
    /// Also gives the nonterminals, which are the first states.
    #[doc(hidden)]
    pub fn from_grammar(text: &str) -> Result<(Self, Vec<String>), SyntaxError> {
        // The first pass only finds the nonterminals.
        let nonterminals: IndexSet<_> =
            productions(text, &IndexSet::new(), &mut Alphabet::default())?
                .into_iter()
                .map(|(name, _)| name)
                .collect();
        let mut alphabet = Alphabet::default();
        let productions = productions(text, &nonterminals, &mut alphabet)?;
        let mut builder = Builder::over(&alphabet);
        builder.reserve_states(nonterminals.len());
        if !nonterminals.is_empty() {
            builder.accept(StateId::new(0));
        }
        for (name, alternatives) in productions {
            let target = StateId::new(nonterminals.get_index_of(name).unwrap_or_default());
            for pattern in &alternatives {
                builder.production(target, pattern);
            }
        }
        let automaton =
            builder.build(&mut Budget::steps(CHAIN_RULE_STEPS)).map_err(|_| SyntaxError {
                message: "the grammar is too large without its chain rules".into(),
                span: 0..0,
                is_limit: true,
            })?;
        Ok((automaton, nonterminals.into_iter().map(String::from).collect()))
    }

    /// The grammar with a nonterminal of this name for each state, or numbered ones if there are no
    /// names. The names must differ from each other and from the constants.
    #[doc(hidden)]
    pub fn to_grammar(&self, names: &[String]) -> String {
        let mut start = String::from("Q");
        while names.contains(&start)
            || self.alphabet.symbols().any(|symbol| self.alphabet.name(symbol).starts_with(&start))
        {
            start.push('_');
        }
        let name = |state: &StateId| match names.get(state.index()) {
            Some(name) => name.clone(),
            None => format!("{start}{}", state.index()),
        };
        let finals: Vec<_> = self.finals.iter().map(name).collect();
        let mut text = format!("{start} = {};\n", finals.join(" | "));
        for state in self.states() {
            let mut alternatives = Vec::new();
            for rule in &self[state].rules {
                let symbol = self.alphabet.name(rule.symbol);
                // A bare `_` would be read as any term.
                if rule.args.is_empty() && symbol != "_" {
                    alternatives.push(symbol.to_owned());
                } else {
                    let args: Vec<_> = rule.args.iter().map(name).collect();
                    alternatives.push(format!("{symbol}({})", args.join(", ")));
                }
            }
            text += &format!("{} = {};", name(&state), alternatives.join(" | "));
            if !self[state].has_only_rules() {
                text += " // and integers or an open part, which a grammar cannot spell";
            }
            text.push('\n');
        }
        text
    }
}

/// Writes the grammar that [`FromStr`] reads: the automaton, read from the top down.
impl fmt::Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.to_grammar(&[]))
    }
}

fn productions<'a>(
    text: &'a str,
    nonterminals: &IndexSet<&str>,
    alphabet: &mut Alphabet,
) -> Result<Vec<(&'a str, Vec<Pattern>)>, SyntaxError> {
    let mut reader = Reader { text, at: 0, alphabet };
    let mut productions = Vec::new();
    let mut leaf = |name: &str, _, _: &Alphabet| match name {
        "_" => Some(Pattern::Variable(0)),
        _ => {
            nonterminals.get_index_of(name).map(|position| Pattern::Member(StateId::new(position)))
        }
    };
    while !reader.is_at_end() {
        let name = reader.name()?;
        let mut alternatives = Vec::new();
        if !reader.eat("=") {
            return Err(reader.expected("`=`"));
        }
        while !reader.eat(";") && (alternatives.is_empty() || reader.eat("|")) {
            alternatives.push(reader.term(0, &mut leaf)?);
        }
        productions.push((name, alternatives));
    }
    Ok(productions)
}

struct Reader<'a, 'b> {
    text: &'a str,
    at: usize,
    alphabet: &'b mut Alphabet,
}

type Leaf<'l> = &'l mut dyn FnMut(&str, usize, &Alphabet) -> Option<Pattern>;

impl<'a> Reader<'a, '_> {
    fn term(&mut self, depth: usize, leaf: Leaf<'_>) -> Result<Pattern, SyntaxError> {
        let name = self.name()?;
        let mut args = Vec::new();
        if depth > MAX_NESTING {
            return Err(
                self.too_large(format!("this is nested more than {MAX_NESTING} levels deep"))
            );
        }
        if !self.eat("(") {
            if let Some(pattern) = leaf(name, self.at, self.alphabet) {
                return Ok(pattern);
            }
        } else if !self.eat(")") {
            while args.is_empty() || self.eat(",") {
                if args.len() == MAX_ARITY {
                    return Err(
                        self.too_large(format!("a symbol has at most {MAX_ARITY} arguments"))
                    );
                }
                args.push(deep(|| self.term(depth + 1, leaf))?);
            }
            if !self.eat(")") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(Pattern::Apply(self.alphabet.symbol(name, args.len()), args))
    }

    fn name(&mut self) -> Result<&'a str, SyntaxError> {
        let name = self
            .rest()
            .split(|c: char| c.is_whitespace() || "(),|=;".contains(c))
            .next()
            .unwrap_or_default();
        self.at += name.len();
        if name.is_empty() { Err(self.expected("a name")) } else { Ok(name) }
    }

    fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.rest().starts_with(mark);
        if is_there {
            self.at += mark.len();
        }
        is_there
    }

    fn is_at_end(&mut self) -> bool {
        self.rest().is_empty()
    }

    /// After white space and comments.
    fn rest(&mut self) -> &'a str {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
        }
        self.at = self.text.len() - rest.len();
        rest
    }

    fn expected(&mut self, what: &str) -> SyntaxError {
        let length = self.rest().chars().next().map_or(0, char::len_utf8);
        SyntaxError {
            message: format!("expected {what}"),
            span: self.at..self.at + length,
            is_limit: false,
        }
    }

    fn too_large(&self, message: String) -> SyntaxError {
        SyntaxError { message, span: self.at..self.at, is_limit: true }
    }
}
