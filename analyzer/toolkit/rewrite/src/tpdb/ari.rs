//! The ARI format: `(format TRS) (fun f 1) (rule (f x) x)`. A name without `fun` is a variable.

use logos::Logos;
use pleach_automata::deep;
use pleach_notation::{Read, ReadError, Tokens, check_arity, excerpt};

use super::{RuleFile, Tree};

/// The formats with first-order rules and no built-in values.
const FORMATS: [&str; 6] = ["TRS", "ETRS", "CTRS", "CSTRS", "CSCTRS", "MSTRS"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r#"[^\s();|"]+"#)]
    #[regex(r"\|[^|]+\|")]
    Name,
    #[regex(r#""[^"]*""#)]
    Quoted,
    #[regex(r"[()]")]
    Mark,
}

struct Reader<'a> {
    tokens: Tokens<'a, Token>,
    file: RuleFile,
    /// These wait until all symbols are known.
    rules: Vec<(Tree<'a>, Tree<'a>)>,
}

pub(super) fn read(text: &str) -> Read<RuleFile> {
    let mut reader =
        Reader { tokens: Tokens::new(text), file: RuleFile::default(), rules: Vec::new() };
    while !reader.tokens.is_at_end() {
        reader.declaration()?;
    }
    let Reader { mut file, rules, .. } = reader;
    let symbols: rustc_hash::FxHashSet<_> =
        file.alphabet.symbols().map(|it| file.alphabet.name(it)).collect();
    let mut pending: Vec<_> = rules.iter().flat_map(|(left, right)| [left, right]).collect();
    while let Some(tree) = pending.pop() {
        if tree.args.is_empty() && !symbols.contains(tree.name) {
            file.variables.insert(tree.name.into());
        }
        pending.extend(&tree.args);
    }
    for (left, right) in &rules {
        file.add_rule(left, right, false)?;
    }
    Ok(file)
}

pub(super) fn whole_term(text: &str) -> Read<Tree<'_>> {
    let mut tokens = Tokens::new(text);
    let tree = term(&mut tokens)?;
    if tokens.is_at_end() { Ok(tree) } else { Err(tokens.expected("the end of the term")) }
}

fn name<'a>(tokens: &mut Tokens<'a, Token>, what: &str) -> Read<&'a str> {
    Ok(tokens.take(Token::Name, what)?.trim_matches('|'))
}

fn term<'a>(tokens: &mut Tokens<'a, Token>) -> Read<Tree<'a>> {
    let has_arguments = tokens.eat("(");
    let span = tokens.span();
    let name = name(tokens, "a term")?;
    let mut args = Vec::new();
    if has_arguments {
        tokens.enter()?;
        while !tokens.eat(")") {
            args.push(deep(|| term(tokens))?);
            check_arity(args.len(), span.clone())?;
        }
        tokens.leave();
    }
    Ok(Tree { name, args, span })
}

impl Reader<'_> {
    fn declaration(&mut self) -> Read<()> {
        self.tokens.expect("(")?;
        let span = self.tokens.span();
        match self.tokens.take(Token::Name, "a keyword such as `fun` or `rule`")? {
            "format" => self.format()?,
            "fun" => self.function()?,
            "rule" => self.rule()?,
            // Steps keep the sort of a term, so rewriting need not look at sorts.
            "sort" => {
                name(&mut self.tokens, "a sort")?;
            }
            "meta-info" => {
                while self.tokens.text() != ")" {
                    self.skip_value()?;
                }
            }
            other => {
                return Err(ReadError::unsupported(span, format!("`{}`", excerpt(other))));
            }
        }
        if self.tokens.text().starts_with(':') {
            let feature = format!("the attribute `{}`", excerpt(self.tokens.text()));
            return Err(ReadError::unsupported(self.tokens.span(), feature));
        }
        self.tokens.expect(")")
    }

    fn format(&mut self) -> Read<()> {
        let span = self.tokens.span();
        let format = self.tokens.take(Token::Name, "a format")?;
        if !FORMATS.contains(&format) {
            return Err(ReadError::unsupported(span, format!("the format `{}`", excerpt(format))));
        }
        if format == "MSTRS" {
            self.file
                .note(span.start, "sorts are not checked, so a variable of the start is any term");
        }
        if matches!(self.tokens.text(), "oriented" | "join" | "semi-equational") {
            self.tokens.advance();
        }
        Ok(())
    }

    fn function(&mut self) -> Read<()> {
        let name = name(&mut self.tokens, "a symbol")?;
        let arity = if self.tokens.text().starts_with(|it: char| it.is_ascii_digit()) {
            self.tokens.arity("an arity")?
        } else {
            term(&mut self.tokens)?.args.len().saturating_sub(1)
        };
        self.file.alphabet.symbol(name, arity);
        loop {
            if self.tokens.eat(":theory") {
                let span = self.tokens.span();
                let theory = self.tokens.take(Token::Name, "a theory")?;
                self.file.add_theory(theory, name, span)?;
            } else if self.tokens.eat(":replacement-map") {
                self.file.restrictions.insert("the replacement map".into());
                self.skip_value()?;
            } else {
                return Ok(());
            }
        }
    }

    fn rule(&mut self) -> Read<()> {
        let left = term(&mut self.tokens)?;
        self.rules.push((left, term(&mut self.tokens)?));
        while self.tokens.text() == "(" {
            let condition = term(&mut self.tokens)?;
            if condition.name != "=" || condition.args.len() != 2 {
                return Err(ReadError::malformed(condition.span, "expected a condition `(= s t)`"));
            }
            self.file.restrictions.insert("the conditions of the rules".into());
        }
        // A step is a step whatever it costs.
        if self.tokens.eat(":cost") {
            self.skip_value()?;
        }
        Ok(())
    }

    fn skip_value(&mut self) -> Read<()> {
        let mut depth = 0_usize;
        loop {
            match self.tokens.text() {
                "(" => depth += 1,
                ")" if depth > 0 => depth -= 1,
                ")" | "" => return Err(self.tokens.expected("a value")),
                _ => {}
            }
            self.tokens.advance();
            if depth == 0 {
                return Ok(());
            }
        }
    }
}
