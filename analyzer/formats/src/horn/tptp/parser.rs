//! Parses the statements of one file.

use std::ops::Range;

use indexmap::IndexSet;
use pleach_automata::deep;
use pleach_notation::{Read, ReadError, Tokens, check_arity};

use super::{
    formula::{
        Annotated, Binding, Content, Formula, INDIVIDUAL, Include, Junction, Language, Quantifier,
        Sort, Statement, Term, TermKind,
    },
    numbers,
    tokens::{Token, spell, symbol_name, unquote},
};

const ROLES: [&str; 12] = [
    "axiom",
    "hypothesis",
    "definition",
    "assumption",
    "lemma",
    "theorem",
    "corollary",
    "plain",
    "conjecture",
    "question",
    "negated_conjecture",
    "type",
];
/// These are TPTP's too, but do not say that a formula is assumed or to be proved.
const OTHER_ROLES: [&str; 6] =
    ["unknown", "logic", "interpretation", "fi_domain", "fi_functors", "fi_predicates"];
const BINARY_CONNECTIVES: [&str; 8] = ["&", "|", "=>", "<=", "<=>", "<~>", "~|", "~&"];

pub(super) fn statements(text: &str) -> Read<Vec<Statement>> {
    let mut parser = Parser::new(text);
    let mut statements = Vec::new();
    while !parser.tokens.is_at_end() {
        statements.push(parser.statement()?);
    }
    Ok(statements)
}

pub(super) fn atom(text: &str) -> Read<Term> {
    let mut parser = Parser::new(text);
    let term = parser.term()?;
    if let Some(error) = parser.unsupported {
        return Err(error);
    }
    if !parser.tokens.is_at_end() {
        return Err(parser.tokens.expected("the end of the atom"));
    }
    as_atom(term)
}

fn as_atom(term: Term) -> Read<Term> {
    let found = match term.kind {
        TermKind::Symbol => return Ok(term),
        TermKind::Variable => "a variable",
        TermKind::Literal(INDIVIDUAL) => "a distinct object",
        TermKind::Literal(_) => "a number",
    };
    Err(ReadError::malformed(term.span, format!("expected an atom, but found {found}")))
}

struct Parser<'a> {
    tokens: Tokens<'a, Token>,
    /// The remaining fields describe the current statement.
    language: Language,
    /// In the order in which they first occur.
    variables: IndexSet<&'a str>,
    unsupported: Option<ReadError>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            tokens: Tokens::new(text),
            language: Language::Cnf,
            variables: IndexSet::new(),
            unsupported: None,
        }
    }

    /// For syntax that cannot be read past, which starts at this token.
    fn refuse<T>(&self, feature: &str) -> Read<T> {
        Err(ReadError::unsupported(self.tokens.span(), feature))
    }

    /// For syntax that can be read past, as an include may leave the formula out.
    fn note_unsupported(&mut self, span: Range<usize>, feature: &str) {
        self.unsupported.get_or_insert_with(|| ReadError::unsupported(span, feature));
    }

    fn statement(&mut self) -> Read<Statement> {
        let language = match self.tokens.text() {
            "include" => None,
            "cnf" => Some(Language::Cnf),
            "fof" => Some(Language::Fof),
            "tff" | "tcf" => Some(Language::Tff),
            "thf" => return self.refuse("higher-order logic (`thf`)"),
            "tpi" => return self.refuse("a process instruction (`tpi`)"),
            _ => return Err(self.tokens.expected("`cnf`, `fof`, `tff` or `include`")),
        };
        self.tokens.advance();
        self.tokens.expect("(")?;
        let statement = match language {
            Some(language) => Statement::Formula(self.annotated(language)?),
            None => Statement::Include(self.include()?),
        };
        self.tokens.expect(")")?;
        self.tokens.expect(".")?;
        Ok(statement)
    }

    fn separated<T>(&mut self, sign: &str, item: fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(sign) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.tokens.enter()?;
        let result = deep(|| part(self));
        self.tokens.leave();
        result
    }

    fn include(&mut self) -> Read<Include> {
        let span = self.tokens.span();
        let path = unquote(self.tokens.take(Token::Word, "a file name in single quotes")?);
        let mut only = None;
        if self.tokens.eat(",") && !self.tokens.eat("*") {
            self.tokens.expect("[")?;
            only = Some(self.separated(",", Self::name)?);
            self.tokens.expect("]")?;
        }
        if self.tokens.text() == "," {
            return self.refuse("including into a name space");
        }
        Ok(Include { path, span, only })
    }

    fn name(&mut self) -> Read<(String, Range<usize>)> {
        let span = self.tokens.span();
        match self.tokens.kind {
            Some(Token::Word | Token::Number | Token::DistinctObject) => {
                Ok((unquote(self.tokens.advance()), span))
            }
            _ => Err(self.tokens.expected("a name")),
        }
    }

    fn annotated(&mut self, language: Language) -> Read<Annotated> {
        self.language = language;
        self.variables.clear();
        let (name, _) = self.name()?;
        self.tokens.expect(",")?;
        let role = self.role()?;
        self.tokens.expect(",")?;
        let start = self.tokens.span().start;
        let content = match (role, language) {
            ("type", _) => self.declaration()?,
            (_, Language::Cnf) => Content::Formula(self.clause(role)?),
            _ => Content::Formula(self.formula()?),
        };
        let span = start..self.tokens.end;
        let content = self.unsupported.take().map_or(Ok(content), Err);
        // The source, and then other information. Neither changes what the formula means.
        for _ in 0..2 {
            if self.tokens.eat(",") {
                self.annotation()?;
            }
        }
        self.unsupported = None;
        Ok(Annotated { name, language, role, content, span })
    }

    fn role(&mut self) -> Read<&'static str> {
        let span = self.tokens.span();
        let word = self.tokens.text();
        let Some(role) = ROLES.into_iter().chain(OTHER_ROLES).find(|&role| role == word) else {
            return Err(self.tokens.expected("a role, such as `axiom` or `negated_conjecture`"));
        };
        if role == "logic" {
            return self.refuse("a specification of another logic");
        }
        if role == "type" && self.language != Language::Tff {
            return Err(ReadError::malformed(span, "a type can only be declared in `tff`"));
        }
        if OTHER_ROLES.contains(&role) {
            self.note_unsupported(span, &format!("the role `{role}`"));
        }
        self.tokens.advance();
        if self.tokens.eat("-") {
            self.annotation()?;
        }
        Ok(role)
    }

    /// The variables of a clause are universal, but those of a question are what it asks for.
    fn clause(&mut self, role: &str) -> Read<Formula> {
        let start = self.tokens.span().start;
        let formula = self.formula()?;
        if formula.literals().is_none() {
            let message = "`cnf` takes literals joined by `|`; other formulas need `fof`";
            return Err(ReadError::malformed(start..self.tokens.end, message));
        }
        if self.variables.is_empty() {
            return Ok(formula);
        }
        let quantifier = if role == "question" { Quantifier::Exists } else { Quantifier::Forall };
        let bindings =
            self.variables.iter().map(|&name| Binding { variable: name.into(), sort: None });
        Ok(Formula::Quantified(quantifier, bindings.collect(), Box::new(formula)))
    }

    fn formula(&mut self) -> Read<Formula> {
        let first = self.unit()?;
        let sign = self.tokens.text();
        if ["-->", ":=", "=="].contains(&sign) {
            return self.refuse(&format!("`{sign}`"));
        }
        if !BINARY_CONNECTIVES.contains(&sign) {
            return Ok(first);
        }
        self.tokens.advance();
        let formula = if sign == "&" || sign == "|" {
            let junction = if sign == "&" { Junction::And } else { Junction::Or };
            let mut parts = vec![first];
            parts.extend(self.separated(sign, Self::unit)?);
            Formula::Junction(junction, parts)
        } else {
            let second = self.unit()?;
            match sign {
                "=>" => Formula::Implies(Box::new([first, second])),
                "<=" => Formula::Implies(Box::new([second, first])),
                "<=>" => Formula::Equivalent(Box::new([first, second])),
                "<~>" => Formula::Equivalent(Box::new([first, second])).negated(),
                "~|" => Formula::Junction(Junction::Or, vec![first, second]).negated(),
                _ => Formula::Junction(Junction::And, vec![first, second]).negated(),
            }
        };
        let next = self.tokens.text();
        if BINARY_CONNECTIVES.contains(&next) {
            let message =
                format!("`{next}` after `{sign}` needs brackets to say which comes first");
            return Err(ReadError::malformed(self.tokens.span(), message));
        }
        Ok(formula)
    }

    fn unit(&mut self) -> Read<Formula> {
        match self.tokens.text() {
            "(" => {
                self.tokens.advance();
                let formula = self.nested(Self::formula)?;
                self.tokens.expect(")")?;
                Ok(formula)
            }
            "~" => {
                self.tokens.advance();
                Ok(self.nested(Self::unit)?.negated())
            }
            "!" => self.quantified(Quantifier::Forall),
            "?" => self.quantified(Quantifier::Exists),
            "$true" | "$false" if !["=", "!="].contains(&self.tokens.peek()) => {
                Ok(Formula::Truth(self.tokens.advance() == "$true"))
            }
            "{" | "[" | "<" if self.language == Language::Tff => {
                self.refuse("a tuple or a non-classical connective")
            }
            _ => self.atomic(),
        }
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Read<Formula> {
        self.tokens.advance();
        self.tokens.expect("[")?;
        let bindings = self.separated(",", Self::binding)?;
        self.tokens.expect("]")?;
        self.tokens.expect(":")?;
        Ok(Formula::Quantified(quantifier, bindings, Box::new(self.nested(Self::unit)?)))
    }

    fn binding(&mut self) -> Read<Binding> {
        let variable = self.tokens.take(Token::Variable, "a variable")?.into();
        let mut sort = None;
        if self.language == Language::Tff && self.tokens.eat(":") {
            sort = Some(self.argument_sort()?);
        }
        Ok(Binding { variable, sort })
    }

    fn atomic(&mut self) -> Read<Formula> {
        let term = self.term()?;
        if self.tokens.eat("=") || self.tokens.eat("!=") {
            self.term()?;
            self.note_unsupported(term.span.start..self.tokens.end, "equality reasoning");
            return Ok(Formula::Truth(true));
        }
        Ok(Formula::Atom(as_atom(term)?))
    }

    fn term(&mut self) -> Read<Term> {
        let span = self.tokens.span();
        let text = self.tokens.text();
        let (kind, name) = match self.tokens.kind {
            Some(Token::Variable) => {
                self.variables.insert(text);
                (TermKind::Variable, text.into())
            }
            Some(Token::Number) => {
                let (sort, name) = numbers::canonical(text, span.clone())?;
                (TermKind::Literal(sort), name)
            }
            Some(Token::DistinctObject) => (TermKind::Literal(INDIVIDUAL), text.into()),
            Some(Token::Word) => (TermKind::Symbol, symbol_name(text)),
            Some(Token::Defined) => {
                if text.starts_with("$ite") || text.starts_with("$let") {
                    return self.refuse(&format!("`{text}`"));
                }
                let feature =
                    format!("arithmetic, or any other interpreted symbol such as `{text}`,");
                self.note_unsupported(span.clone(), &feature);
                (TermKind::Symbol, text.into())
            }
            _ if self.language == Language::Tff && ["(", "[", "~", "!", "?"].contains(&text) => {
                return self.refuse("a formula or a tuple as a term");
            }
            _ => return Err(self.tokens.expected("a term")),
        };
        self.tokens.advance();
        let mut args = Vec::new();
        if kind == TermKind::Symbol && self.tokens.eat("(") {
            while self.tokens.has_argument(args.len())? {
                args.push(self.nested(Self::term)?);
            }
            self.tokens.expect(")")?;
        }
        Ok(Term { kind, name, args, span: span.start..self.tokens.end })
    }

    /// `name: $tType`, `name: sort` or `name: (sort * sort) > sort`, in any number of brackets.
    fn declaration(&mut self) -> Read<Content> {
        if self.tokens.eat("(") {
            let content = self.nested(Self::declaration)?;
            self.tokens.expect(")")?;
            return Ok(content);
        }
        let span = self.tokens.span();
        let name = symbol_name(self.tokens.take(Token::Word, "the name to declare")?);
        if self.tokens.text() == "<<" {
            return self.refuse("a subtype");
        }
        self.tokens.expect(":")?;
        let (args, result) = self.mapping()?;
        let (args, result) = match result {
            Some(result) => (args, result),
            None if args.len() == 1 => (Vec::new(), args[0].clone()),
            None => return Err(self.tokens.expected("`>`")),
        };
        check_arity(args.len(), span.clone())?;
        if args.is_empty() && result.name == "$tType" {
            return Ok(Content::Sort(Sort { name: spell(&name), span }));
        }
        for arg in &args {
            check_first_order(arg)?;
        }
        if result.name == "$tType" {
            return Err(ReadError::unsupported(result.span, "polymorphism"));
        }
        Ok(Content::Symbol { name, args, result })
    }

    /// The sorts before `>`, and the one after it if there is one.
    fn mapping(&mut self) -> Read<(Vec<Sort>, Option<Sort>)> {
        let mut args = Vec::new();
        loop {
            if self.tokens.eat("(") {
                let span = self.tokens.span();
                let (inner, result) = self.nested(Self::mapping)?;
                self.tokens.expect(")")?;
                if result.is_some() {
                    if !args.is_empty() || ["*", ">"].contains(&self.tokens.text()) {
                        return Err(ReadError::unsupported(span, "a function as an argument"));
                    }
                    return Ok((inner, result));
                }
                args.extend(inner);
            } else {
                args.push(self.sort()?);
            }
            if !self.tokens.eat("*") {
                break;
            }
        }
        let result = if self.tokens.eat(">") { Some(self.sort()?) } else { None };
        Ok((args, result))
    }

    fn argument_sort(&mut self) -> Read<Sort> {
        let sort = self.sort()?;
        check_first_order(&sort)?;
        Ok(sort)
    }

    fn sort(&mut self) -> Read<Sort> {
        let span = self.tokens.span();
        let text = self.tokens.text();
        let name = match (self.tokens.kind, text) {
            (_, "(") => {
                self.tokens.advance();
                let sort = self.nested(Self::sort)?;
                self.tokens.expect(")")?;
                return Ok(sort);
            }
            (_, "!>" | "?*") | (Some(Token::Variable), _) => return self.refuse("polymorphism"),
            (_, "[") => return self.refuse("a tuple"),
            (_, "$iType") => "$i".into(),
            (_, "$oType") => "$o".into(),
            (Some(Token::Defined), _) => text.into(),
            (Some(Token::Word), _) => spell(&symbol_name(text)),
            _ => return Err(self.tokens.expected("a sort")),
        };
        self.tokens.advance();
        if self.tokens.text() == "(" {
            return self.refuse("polymorphism");
        }
        Ok(Sort { name, span })
    }

    /// What TPTP calls a general term.
    fn annotation(&mut self) -> Read<()> {
        loop {
            self.nested(Self::annotation_part)?;
            if !self.tokens.eat(":") {
                return Ok(());
            }
        }
    }

    fn annotation_part(&mut self) -> Read<()> {
        match (self.tokens.kind, self.tokens.text()) {
            (_, "[") => {
                self.tokens.advance();
                if self.tokens.text() != "]" {
                    self.separated(",", Self::annotation)?;
                }
                self.tokens.expect("]")
            }
            (_, "$thf") => self.refuse("higher-order logic (`$thf`)"),
            (_, language @ ("$cnf" | "$fof" | "$tff" | "$fot")) => {
                self.tokens.advance();
                self.tokens.expect("(")?;
                if language == "$fot" {
                    self.term()?;
                } else {
                    self.formula()?;
                }
                self.tokens.expect(")")
            }
            (Some(Token::Mark) | None, _) => Err(self.tokens.expected("an annotation")),
            (Some(_), _) => {
                self.tokens.advance();
                if self.tokens.eat("(") {
                    self.separated(",", Self::annotation)?;
                    self.tokens.expect(")")?;
                }
                Ok(())
            }
        }
    }
}

/// A variable or an argument ranges over values, not over sorts or truth values.
fn check_first_order(sort: &Sort) -> Read<()> {
    let feature = match &*sort.name {
        "$tType" => "polymorphism",
        "$o" => "a variable or an argument of sort `$o`",
        _ => return Ok(()),
    };
    Err(ReadError::unsupported(sort.span.clone(), feature))
}
