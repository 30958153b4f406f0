//! Reads Horn problems in TPTP's CNF.

use std::ops::Range;

use indexmap::IndexSet;
use logos::Logos;
use pleach_automata::{Pattern, Store, deep};
use pleach_solver::{Atom, HornClause};

use crate::syntax::{Read, ReadError, Tokens};

/// A file's statements. Whoever reads the files follows the includes.
#[derive(Clone, Debug)]
pub enum Statement {
    /// A clause that is always true has no content.
    Clause { name: String, clause: Read<Option<HornClause>> },
    /// With the names of the clauses to take, unless it is all of them.
    Include { path: String, only: Option<Vec<String>>, span: Range<usize> },
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+|/\*([^*]|\*+[^*/])*\*+/")]
#[logos(skip(r"%[^\r\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"[a-z][a-zA-Z0-9_]*|'([^'\\\r\n]|\\.)+'")]
    Word,
    #[regex(r"[A-Z][a-zA-Z0-9_]*")]
    Variable,
    /// Without arithmetic and equality, these are constants like any other.
    #[regex(r#"[+-]?[0-9]+(/[0-9]+|(\.[0-9]+)?([eE][+-]?[0-9]+)?)|"([^"\\\r\n]|\\.)*""#)]
    Literal,
    #[regex(r"\$\$?[a-z][a-zA-Z0-9_]*")]
    Defined,
    #[regex(r"!=|[(),.|~=\[\]:&!?<>@^*+{}#-]")]
    Mark,
}

/// A clause that is not Horn, or that uses equality, is an error only if it is used.
pub fn read(text: &str, store: &mut Store) -> Read<Vec<Statement>> {
    let mut reader =
        Reader { tokens: Tokens::new(text), store, variables: IndexSet::new(), unsupported: None };
    let mut statements = Vec::new();
    while !reader.tokens.is_at_end() {
        statements.push(reader.statement()?);
    }
    Ok(statements)
}

/// Reads one atom, as for a goal.
pub fn read_atom(text: &str, store: &mut Store) -> Read<Atom> {
    let mut reader =
        Reader { tokens: Tokens::new(text), store, variables: IndexSet::new(), unsupported: None };
    let (start, term) = (reader.tokens.span(), reader.term()?);
    match (term, reader.unsupported) {
        (_, Some(error)) => Err(error),
        (Pattern::Apply(relation, args), _) if reader.tokens.is_at_end() => {
            Ok(Atom { relation, args })
        }
        (Pattern::Apply(..), _) => Err(reader.tokens.expected("the end of the atom")),
        _ => Err(ReadError::malformed(start, "expected an atom, but found a variable")),
    }
}

/// A name as TPTP writes it.
pub fn spell(name: &str) -> String {
    let mut tokens = Token::lexer(name);
    let is_plain = matches!(tokens.next(), Some(Ok(Token::Word | Token::Literal)))
        && tokens.span() == (0..name.len())
        && !name.starts_with('\'');
    if is_plain {
        name.into()
    } else {
        format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
    }
}

struct Reader<'a> {
    tokens: Tokens<'a, Token>,
    store: &'a mut Store,
    variables: IndexSet<&'a str>,
    unsupported: Option<ReadError>,
}

impl Reader<'_> {
    fn statement(&mut self) -> Read<Statement> {
        let (start, language) = (self.tokens.span(), self.tokens.text());
        if ["fof", "tff", "thf", "tcf", "tpi"].contains(&language) {
            return Err(ReadError::unsupported(
                start,
                format!("`{language}`, or any formula not in CNF,"),
            ));
        }
        if !self.tokens.eat("cnf") && !self.tokens.eat("include") {
            return Err(self.tokens.expected("`cnf` or `include`"));
        }
        self.tokens.expect("(")?;
        let (span, name) = (self.tokens.span(), self.name()?);
        let statement = if language == "include" {
            Statement::Include { path: name, only: self.selection()?, span }
        } else {
            self.clause(name)?
        };
        self.tokens.expect(")")?;
        self.tokens.expect(".")?;
        Ok(statement)
    }

    fn selection(&mut self) -> Read<Option<Vec<String>>> {
        if !self.tokens.eat(",") {
            return Ok(None);
        }
        self.tokens.expect("[")?;
        let mut names = vec![self.name()?];
        while self.tokens.eat(",") {
            names.push(self.name()?);
        }
        self.tokens.expect("]").map(|()| Some(names))
    }

    fn clause(&mut self, name: String) -> Read<Statement> {
        self.tokens.expect(",")?;
        if self.tokens.text() == "conjecture" {
            self.unsupported = Some(ReadError::unsupported(
                self.tokens.span(),
                "a conjecture that is not negated",
            ));
        }
        self.tokens.take(Token::Word, "a role, such as `axiom`")?;
        self.tokens.expect(",")?;
        self.variables.clear();
        let (start, mut literals, mut is_true) =
            (self.tokens.span().start, [IndexSet::new(), IndexSet::new()], false);
        self.disjunction(&mut literals, &mut is_true)?;
        let [body, mut heads] = literals;
        is_true |= heads.iter().any(|head| body.contains(head));
        if heads.len() > 1 && !is_true {
            self.unsupported.get_or_insert(ReadError::unsupported(
                start..self.tokens.end,
                format!("a non-Horn clause (`{name}` has {} positive literals)", heads.len()),
            ));
        }
        self.skip_annotations()?;
        let clause =
            (!is_true).then(|| HornClause { head: heads.pop(), body: body.into_iter().collect() });
        Ok(Statement::Clause { name, clause: self.unsupported.take().map_or(Ok(clause), Err) })
    }

    /// `literals` has the negative ones, then the positive ones.
    fn disjunction(&mut self, literals: &mut [IndexSet<Atom>; 2], is_true: &mut bool) -> Read<()> {
        self.tokens.enter()?;
        loop {
            if self.tokens.eat("(") {
                deep(|| self.disjunction(literals, is_true))?;
                self.tokens.expect(")")?;
            } else {
                let is_positive = !self.tokens.eat("~");
                let is_bracketed = !is_positive && self.tokens.eat("(");
                match self.tokens.text() {
                    "$true" | "$false" => {
                        *is_true |= (self.tokens.advance() == "$true") == is_positive
                    }
                    _ => literals[usize::from(is_positive)].extend(self.atom()?),
                }
                if is_bracketed {
                    self.tokens.expect(")")?;
                }
            }
            if !self.tokens.eat("|") {
                self.tokens.leave();
                return Ok(());
            }
        }
    }

    fn atom(&mut self) -> Read<Option<Atom>> {
        let (start, term) = (self.tokens.span(), self.term()?);
        if self.tokens.eat("=") || self.tokens.eat("!=") {
            self.term()?;
            self.unsupported.get_or_insert(ReadError::unsupported(
                start.start..self.tokens.end,
                "equality reasoning",
            ));
            return Ok(None);
        }
        match term {
            Pattern::Apply(relation, args) => Ok(Some(Atom { relation, args })),
            _ => Err(ReadError::malformed(start, "expected an atom, but found a variable")),
        }
    }

    fn term(&mut self) -> Read<Pattern> {
        let name = match self.tokens.kind {
            Some(Token::Variable) => {
                return Ok(Pattern::Variable(self.variables.insert_full(self.tokens.advance()).0));
            }
            Some(Token::Defined) => {
                let feature = format!(
                    "arithmetic, or any other interpreted symbol such as `{}`,",
                    self.tokens.text()
                );
                self.unsupported.get_or_insert(ReadError::unsupported(self.tokens.span(), feature));
                self.tokens.advance().to_owned()
            }
            // A quoted word that reads like a number is another constant.
            Some(Token::Word)
                if self.tokens.text().strip_prefix('\'').is_some_and(|rest| {
                    rest.starts_with(['+', '-', '"'])
                        || rest.starts_with(|c: char| c.is_ascii_digit())
                }) =>
            {
                self.tokens.advance().to_owned()
            }
            _ => self.name().map_err(|_| self.tokens.expected("a term"))?,
        };
        let mut args = Vec::new();
        if self.tokens.eat("(") {
            self.tokens.enter()?;
            while self.tokens.has_argument(args.len())? {
                args.push(deep(|| self.term())?);
            }
            self.tokens.leave();
            self.tokens.expect(")")?;
        }
        Ok(Pattern::Apply(self.store.symbol(&name, args.len()), args))
    }

    fn name(&mut self) -> Read<String> {
        if !matches!(self.tokens.kind, Some(Token::Word | Token::Literal)) {
            return Err(self.tokens.expected("a name"));
        }
        let word = self.tokens.advance();
        let Some(quoted) = word.strip_prefix('\'') else { return Ok(word.into()) };
        let mut characters = quoted[..quoted.len() - 1].chars();
        Ok(std::iter::from_fn(|| {
            characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) })
        })
        .collect())
    }

    fn skip_annotations(&mut self) -> Read<()> {
        let mut depth = 0_usize;
        if !self.tokens.eat(",") {
            return Ok(());
        }
        while depth > 0 || self.tokens.text() != ")" {
            match self.tokens.advance() {
                "(" => depth += 1,
                ")" => depth -= 1,
                "" => return Err(self.tokens.expected("`)`")),
                _ => {}
            }
        }
        Ok(())
    }
}
