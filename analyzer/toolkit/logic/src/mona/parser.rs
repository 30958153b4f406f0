//! From text to declarations, with those of included files in place.

mod expressions;

use std::ops::Range;

use logos::{Filter, Lexer, Logos};
use pleach_automata::{Alphabet, deep};
use pleach_formats::timbuk;
use pleach_notation::{Read, ReadError, Tokens};

use super::{
    Includes, exhausted,
    syntax::{Binder, Declaration, Mode, Name, Program},
};
use crate::{formula::Order, limits::Limits};

const MOST_INCLUDES: usize = 1_000;
/// What a node of the syntax tree takes at most.
const NODE_BYTES: usize = size_of::<Declaration>();

const KEYWORDS: [&str; 35] = [
    "all0",
    "all1",
    "all2",
    "allpos",
    "assert",
    "const",
    "defaultwhere1",
    "defaultwhere2",
    "empty",
    "ex0",
    "ex1",
    "ex2",
    "false",
    "in",
    "include",
    "inter",
    "lastpos",
    "let0",
    "let1",
    "let2",
    "macro",
    "max",
    "min",
    "notin",
    "pconst",
    "pred",
    "restrict",
    "root",
    "sub",
    "true",
    "union",
    "var0",
    "var1",
    "var2",
    "where",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"[0-9]+", priority = 3)]
    Number,
    #[regex(r"[\w$'@]+")]
    Name,
    #[regex(r#""[^"\n]*""#)]
    Quoted,
    #[regex(r"<=>|=>|<=|>=|~=|\.\.\.|[-+*/%\\^.,:;(){}\[\]<>=~&|]")]
    Mark,
    #[token("/*", comment)]
    UnclosedComment,
}

struct Parser<'a> {
    tokens: Tokens<'a, Token>,
    /// Where this file starts among all offsets. The spans of errors are moved there last.
    base: usize,
    /// Under `terms`, where `.10` is one step and not two: the largest arity.
    most_children: Option<usize>,
    limits: &'a mut Limits,
}

pub(super) fn parse(text: &str, includes: &mut dyn Includes, limits: &mut Limits) -> Read<Program> {
    let mut parser = Parser { tokens: Tokens::new(text), base: 0, most_children: None, limits };
    let mut program = Program { mode: parser.header()?, declarations: Vec::new() };
    if let Mode::Terms(alphabet) = &program.mode {
        parser.most_children = alphabet.symbols().map(|it| alphabet.arity(it)).max().or(Some(0));
    }
    if parser.tokens.is_at_end() {
        let mut error = parser.tokens.expected("a formula or a declaration");
        error.message += ", so nothing was checked";
        return Err(error);
    }
    parser.file(&mut program.declarations, includes, &mut 0)?;
    Ok(program)
}

impl<'a> Parser<'a> {
    fn header(&mut self) -> Read<Mode> {
        let mode = if self.tokens.eat("ws1s") {
            Mode::Ws1s
        } else if self.tokens.text() == "s1s" && self.tokens.peek() == ";" {
            self.tokens.advance();
            Mode::S1s
        } else if self.tokens.eat("ws2s") {
            Mode::Ws2s
        } else if self.tokens.eat("terms") {
            Mode::Terms(self.alphabet()?)
        } else if self.tokens.eat("m2l") {
            self.tokens.expect("-")?;
            if self.tokens.eat("str") {
                Mode::M2lStr
            } else if self.tokens.eat("tree") {
                Mode::M2lTree
            } else {
                return Err(self.tokens.expected("`str` or `tree`"));
            }
        } else {
            return Ok(Mode::Ws1s);
        };
        self.tokens.expect(";")?;
        Ok(mode)
    }

    fn alphabet(&mut self) -> Read<Alphabet> {
        let mut alphabet = Alphabet::default();
        while self.tokens.text() != ";" {
            let span = self.tokens.span();
            let name = match self.tokens.kind {
                Some(Token::Name | Token::Number) => self.tokens.advance(),
                _ => self.quoted("a symbol and its arity, such as `cons:2`")?,
            };
            if !timbuk::is_name(name) {
                let message =
                    "a symbol needs a name without white space, `(`, `)`, `,`, `:`, `%` or `->`";
                return Err(ReadError::malformed(span, message));
            }
            self.tokens.expect(":")?;
            alphabet.symbol(name, self.tokens.arity("an arity")?);
            self.tokens.eat(",");
        }
        Ok(alphabet)
    }

    fn file(
        &mut self,
        declarations: &mut Vec<Declaration>,
        includes: &mut dyn Includes,
        included: &mut usize,
    ) -> Read<()> {
        let base = self.base;
        let moved = |error: ReadError| ReadError { span: shifted(error.span, base), ..error };
        while !self.tokens.is_at_end() {
            if self.tokens.eat("include") {
                let span = shifted(self.tokens.span(), base);
                let name = self.quoted("a file's name in quotes").map_err(moved)?;
                *included += 1;
                if *included > MOST_INCLUDES {
                    return Err(ReadError::limit(
                        span,
                        format!("more than {MOST_INCLUDES} files are included"),
                    ));
                }
                let (text, base) =
                    includes.open(name, span.start).map_err(|it| ReadError::malformed(span, it))?;
                self.hold(text.len()).map_err(moved)?;
                let mut parser = Parser {
                    tokens: Tokens::new(&text),
                    base,
                    most_children: self.most_children,
                    limits: self.limits,
                };
                deep(|| parser.file(declarations, includes, included))?;
            } else {
                self.declaration(declarations).map_err(|error| moved(self.blame(error)))?;
            }
            self.tokens.expect(";").map_err(|error| moved(self.blame(error)))?;
        }
        Ok(())
    }

    fn hold(&mut self, bytes: usize) -> Read<()> {
        self.limits.hold(bytes).map_err(|cause| exhausted(self.tokens.span(), cause))
    }

    fn blame(&self, error: ReadError) -> ReadError {
        if self.tokens.kind == Some(Token::UnclosedComment) {
            return ReadError::malformed(
                self.tokens.span(),
                "this comment is never closed with `*/`",
            );
        }
        error
    }

    fn declaration(&mut self, declarations: &mut Vec<Declaration>) -> Read<()> {
        if let Some(order) = self.keyword_with_order("var") {
            declarations.extend(self.binders(order)?.into_iter().map(Declaration::Variable));
            return Ok(());
        }
        let declaration = if self.tokens.eat("assert") {
            Declaration::Assert(self.expression()?)
        } else if self.tokens.eat("const") {
            let name = self.name()?;
            self.tokens.expect("=")?;
            Declaration::Constant(name, self.expression()?)
        } else if let Some(order) = self.keyword_with_order("defaultwhere") {
            self.tokens.expect("(")?;
            let name = self.name()?;
            for mark in [")", "="] {
                self.tokens.expect(mark)?;
            }
            Declaration::DefaultWhere(Binder { name, order, restriction: Some(self.expression()?) })
        } else if self.tokens.eat("allpos") {
            Declaration::Extent(Order::Set, self.name()?)
        } else if self.tokens.eat("lastpos") {
            Declaration::Extent(Order::Position, self.name()?)
        } else if matches!(self.tokens.text(), "pred" | "macro") {
            let is_macro = self.tokens.advance() == "macro";
            let name = self.name()?;
            let parameters = self.parameters()?;
            self.tokens.expect("=")?;
            Declaration::Predicate { name, is_macro, parameters, body: self.expression()? }
        } else {
            Declaration::Formula(self.expression()?)
        };
        declarations.push(declaration);
        Ok(())
    }

    /// A parameter has the order of the one before it, unless it says otherwise.
    fn parameters(&mut self) -> Read<Vec<Binder>> {
        let mut parameters: Vec<Binder> = Vec::new();
        if self.tokens.eat("(") && !self.tokens.eat(")") {
            while parameters.is_empty() || self.tokens.eat(",") {
                self.refuse_unsupported()?;
                let order = self.keyword_with_order("var").or(parameters.last().map(|it| it.order));
                let order =
                    order.ok_or_else(|| self.tokens.expected("`var0`, `var1` or `var2`"))?;
                parameters.push(self.binder(order)?);
            }
            self.tokens.expect(")")?;
        }
        Ok(parameters)
    }

    fn binders(&mut self, order: Order) -> Read<Vec<Binder>> {
        if self.tokens.text() == "[" {
            return Err(ReadError::unsupported(
                self.tokens.span(),
                "a variable's list of universes",
            ));
        }
        let mut binders = vec![self.binder(order)?];
        while self.tokens.eat(",") {
            binders.push(self.binder(order)?);
        }
        Ok(binders)
    }

    fn binder(&mut self, order: Order) -> Read<Binder> {
        self.hold(NODE_BYTES)?;
        let name = self.name()?;
        let restriction = self.tokens.eat("where").then(|| self.expression()).transpose()?;
        Ok(Binder { name, order, restriction })
    }

    /// Takes a word such as `ex1`.
    fn keyword_with_order(&mut self, stem: &str) -> Option<Order> {
        let word = self.tokens.text();
        let order = match word.strip_prefix(stem).filter(|_| KEYWORDS.contains(&word))? {
            "0" => Order::Boolean,
            "1" => Order::Position,
            "2" => Order::Set,
            _ => return None,
        };
        self.tokens.advance();
        Some(order)
    }

    fn name(&mut self) -> Read<Name> {
        if KEYWORDS.contains(&self.tokens.text()) {
            return Err(self.tokens.expected("a name that is not a keyword"));
        }
        self.refuse_unsupported()?;
        let span = shifted(self.tokens.span(), self.base);
        Ok(Name { text: self.tokens.take(Token::Name, "a name")?.into(), span })
    }

    fn refuse_unsupported(&self) -> Read<()> {
        let word = self.tokens.text();
        let feature = match word {
            "guide" => "a guide",
            "universe" | "in_state_space" => "a universe",
            "type" | "tree" | "variant" | "succ" | "sometype" | "tree_root" | "const_tree" => {
                "a recursive type"
            }
            "import" | "export" | "execute" => "an automaton in a file",
            "prefix" => "the prefix closure",
            "verify" => "a separate goal",
            _ => return Ok(()),
        };
        Err(ReadError::unsupported(self.tokens.span(), format!("{feature} (`{word}`)")))
    }

    fn quoted(&mut self, what: &str) -> Read<&'a str> {
        Ok(self.tokens.take(Token::Quoted, what)?.trim_matches('"'))
    }
}

fn shifted(span: Range<usize>, base: usize) -> Range<usize> {
    span.start + base..span.end + base
}

fn comment(lexer: &mut Lexer<Token>) -> Filter<()> {
    let Some(length) = lexer.remainder().find("*/") else { return Filter::Emit(()) };
    lexer.bump(length + 2);
    Filter::Skip
}

/// Whether a variable can have this name.
pub(crate) fn is_name(text: &str) -> bool {
    let tokens = Tokens::<Token>::new(text);
    tokens.kind == Some(Token::Name) && tokens.text() == text && !KEYWORDS.contains(&text)
}
