//! From s-expressions to a [`Script`]: commands, and the stack of assertions.

mod application;
mod context;
mod definitions;
mod scope;
mod sorts;
mod terms;

use pleach_automata::Budget;
use pleach_notation::{ErrorKind, Read, ReadError};

use self::{
    context::{Context, Meaning},
    definitions::Definition,
    sorts::Declaration,
};
use crate::{
    script::{Assertion, Check, Command, Script},
    sexp::{self, Content, Sexp},
    signature::SortId,
    term::{Operator, TermId},
};

/// The commands that add to the stack.
const STATEMENTS: [&str; 11] = [
    "assert",
    "declare-const",
    "declare-datatype",
    "declare-datatypes",
    "declare-fun",
    "declare-rel",
    "declare-var",
    "define-const",
    "define-fun",
    "define-sort",
    "rule",
];

/// The other commands that are carried out.
const INSTRUCTIONS: [&str; 15] = [
    "check-sat",
    "check-sat-assuming",
    "echo",
    "exit",
    "get-info",
    "get-model",
    "get-proof",
    "pop",
    "push",
    "query",
    "reset",
    "reset-assertions",
    "set-info",
    "set-logic",
    "set-option",
];

pub(crate) fn script<'a>(commands: &'a [Sexp<'a>], budget: &'a mut Budget) -> Read<Script> {
    let mut reader = Reader {
        context: Context::new(budget),
        commands: Vec::new(),
        assertions: Vec::new(),
        stated: 0,
        is_checked: false,
        state: State::default(),
        pushed: Vec::new(),
        options: Options::default(),
    };
    for command in commands {
        sexp::spend(reader.context.budget, 1, &command.span)?;
        let (name, args) = command.application()?;
        let responses = reader.commands.len();
        reader.command(command, name, args)?;
        if reader.options.print_success && reader.commands.len() == responses {
            reader.commands.push(Command::Print("success".into()));
        }
        if name == "exit" {
            break;
        }
    }
    if !reader.commands.iter().any(|command| matches!(command, Command::Check(_))) {
        reader.check(false, |_| Ok(()))?;
    }
    let Reader { context, commands, assertions, .. } = reader;
    Ok(Script { signature: context.sorts.signature, terms: context.terms, commands, assertions })
}

struct Reader<'a> {
    context: Context<'a>,
    commands: Vec<Command>,
    assertions: Vec<Assertion>,
    /// How many `assert` and `rule` commands there have been.
    stated: usize,
    /// Whether the stack is as it was at the last check.
    is_checked: bool,
    state: State,
    pushed: Vec<Push>,
    options: Options,
}

#[derive(Clone, Default)]
struct State {
    /// The newest assertion.
    top: Option<usize>,
    /// The first statement that was refused. Those after it cannot be read without it.
    obstacle: Option<ReadError>,
}

/// What a `push` has saved.
struct Push {
    levels: usize,
    state: State,
    names: usize,
    sort_names: usize,
}

#[derive(Default)]
struct Options {
    print_success: bool,
    global_declarations: bool,
}

impl<'a> Reader<'a> {
    fn command(&mut self, source: &'a Sexp<'a>, name: &str, args: &'a [Sexp<'a>]) -> Read<()> {
        match (name, args) {
            ("exit", []) => {}
            ("set-logic", [logic]) => _ = logic.symbol()?,
            ("set-info", [keyword] | [keyword, _]) => _ = keyword.keyword()?,
            ("set-option", [keyword, value]) => match keyword.keyword()? {
                ":print-success" => self.options.print_success = truth(value)?,
                ":global-declarations" => self.options.global_declarations = truth(value)?,
                // The others tune some solver, or allow what is always allowed.
                _ => {}
            },
            ("push", []) => self.push(1),
            ("push", [levels]) => self.push(levels.count()?),
            ("pop", []) => self.pop(1, source)?,
            ("pop", [levels]) => self.pop(levels.count()?, source)?,
            ("reset-assertions", []) => self.reset_assertions(),
            ("reset", []) => {
                self.reset_assertions();
                self.context.names = Default::default();
                self.context.sorts.names = Default::default();
                self.options = Options::default();
            }
            ("check-sat", []) => self.check(false, |_| Ok(()))?,
            ("check-sat-assuming", [assumptions]) => self.check(false, |this| {
                assumptions.list()?.iter().try_for_each(|it| this.assert(it, "assumption".into()))
            })?,
            ("query", [goal, attributes @ ..]) => self.query(goal, attributes)?,
            ("get-model" | "get-proof", []) if !self.is_checked => {
                let message = format!("`{name}` must follow a check of the present assertions");
                self.commands.push(Command::Print(format!("(error {})", sexp::string(&message))));
            }
            ("get-model", []) => self.commands.push(Command::GetModel(self.context.functions())),
            ("get-proof", []) => self.commands.push(Command::GetProof),
            ("get-info", [flag]) => self.commands.push(information(flag.keyword()?)),
            ("echo", [text]) => {
                let Content::String(quoted) = text.content else {
                    return Err(text.expected("a string"));
                };
                // The standard keeps the quotes, but scripts are written for Z3, which does not.
                let text = quoted[1..quoted.len() - 1].replace("\"\"", "\"");
                self.commands.push(Command::Print(text));
            }
            _ if INSTRUCTIONS.contains(&name) => return Err(miscounted(source, name)),
            _ if name.starts_with("get-") => {
                self.commands.push(Command::Print("unsupported".into()));
                let refusal = source.unsupported(format!("the command `{name}`"));
                self.commands.push(Command::Refused(refusal));
            }
            _ => self.attempt(|this| this.statement(source, name, args))?,
        }
        Ok(())
    }

    /// Reads what adds to the stack. If it is well formed but refused, it becomes the obstacle.
    fn attempt(&mut self, read: impl FnOnce(&mut Self) -> Read<()>) -> Read<()> {
        self.is_checked = false;
        if self.state.obstacle.is_some() {
            return Ok(());
        }
        match read(self) {
            Err(error) if error.kind != ErrorKind::Malformed => {
                self.commands.push(Command::Refused(error.clone()));
                self.state.obstacle = Some(error);
                Ok(())
            }
            result => result,
        }
    }

    fn statement(&mut self, source: &'a Sexp<'a>, name: &str, args: &'a [Sexp<'a>]) -> Read<()> {
        let context = &mut self.context;
        match (name, args) {
            ("declare-datatypes", [heads, bodies]) => {
                context.declare_datatypes(&Declaration::group(heads, bodies)?)
            }
            ("declare-datatype", [name, body]) => {
                context.declare_datatypes(&[Declaration::new(name.symbol()?, body)?])
            }
            ("define-sort", [name, parameters, body]) => {
                context.sorts.define(name, parameters, body)
            }
            ("declare-fun", [name, parameters, result]) => {
                let result = context.sort(result)?;
                context.declare_function(name, parameters.list()?, result)
            }
            ("declare-const", [name, result]) => {
                let result = context.sort(result)?;
                context.declare_function(name, &[], result)
            }
            ("declare-rel", [name, parameters, representations @ ..]) => {
                representations.iter().try_for_each(|it| it.symbol().map(drop))?;
                context.declare_function(name, parameters.list()?, SortId::BOOL)
            }
            ("declare-var", [name, sort]) => {
                let sort = context.sort(sort)?;
                let variable = context.terms.fresh_variable(sort);
                context.declare(name, Meaning::Variable(variable))
            }
            ("define-fun", [name, parameters, result, body]) => {
                self.define(name, parameters.list()?, result, body)
            }
            ("define-const", [name, result, body]) => self.define(name, &[], result, body),
            ("assert", [formula]) => {
                self.stated += 1;
                let label = label(formula).map(String::from);
                self.assert(formula, label.unwrap_or_else(|| format!("assertion {}", self.stated)))
            }
            ("rule", [formula] | [formula, _]) => {
                self.stated += 1;
                let label = match args.get(1) {
                    Some(name) => name.symbol()?.into(),
                    None => format!("rule {}", self.stated),
                };
                let rule = context.term_of_sort(formula, SortId::BOOL)?;
                self.add_rule(rule, label, formula)
            }
            _ if STATEMENTS.contains(&name) => Err(miscounted(source, name)),
            ("declare-sort", _) => {
                Err(source.unsupported("an uninterpreted sort (`declare-sort`)"))
            }
            ("define-fun-rec" | "define-funs-rec", _) => {
                Err(source.unsupported(format!("a recursive function (`{name}`)")))
            }
            _ => Err(source.unsupported(format!("the command `{name}`"))),
        }
    }

    fn define(
        &mut self,
        name: &'a Sexp<'a>,
        parameters: &'a [Sexp<'a>],
        result: &'a Sexp<'a>,
        body: &'a Sexp<'a>,
    ) -> Read<()> {
        let result = self.context.sort(result)?;
        let (parameters, body) = self.context.abstraction(parameters, body, result)?;
        self.context.define(name, Definition { parameters, body })
    }

    fn assert(&mut self, source: &'a Sexp<'a>, name: String) -> Read<()> {
        let formula = self.context.term_of_sort(source, SortId::BOOL)?;
        let (formula, free) = self.expanded(formula, source)?;
        if !free.is_empty() {
            return Err(source.unsupported("a variable of `declare-var` outside a rule or a query"));
        }
        self.add_assertion(formula, name, source);
        Ok(())
    }

    /// Asserts a formula for all values of the variables of `declare-var`.
    fn add_rule(&mut self, rule: TermId, name: String, source: &Sexp<'_>) -> Read<()> {
        let (rule, free) = self.expanded(rule, source)?;
        let closed = self.context.terms.quantified(Operator::Forall, &free, rule);
        self.add_assertion(closed, name, source);
        Ok(())
    }

    /// The formula without definitions, and its free variables.
    fn expanded(&mut self, formula: TermId, source: &Sexp<'_>) -> Read<(TermId, Vec<TermId>)> {
        let Context { definitions, terms, budget, .. } = &mut self.context;
        let formula = definitions.expand(formula, terms, source, budget)?;
        let subterms = terms.subterms(formula);
        sexp::spend(budget, subterms.len(), &source.span)?;
        Ok((formula, terms.free_variables(&subterms)))
    }

    fn add_assertion(&mut self, term: TermId, name: String, source: &Sexp<'_>) {
        let previous = self.state.top.replace(self.assertions.len());
        self.assertions.push(Assertion { term, name, span: source.span.clone(), previous });
    }

    /// Adds a check, with assertions that last only for it.
    fn check(&mut self, is_query: bool, assume: impl FnOnce(&mut Self) -> Read<()>) -> Read<()> {
        let before = self.state.clone();
        self.attempt(assume)?;
        let State { top, obstacle } = std::mem::replace(&mut self.state, before);
        self.commands.push(Command::Check(Check { is_query, obstacle, top }));
        self.is_checked = true;
        Ok(())
    }

    fn query(&mut self, source: &'a Sexp<'a>, attributes: &'a [Sexp<'a>]) -> Read<()> {
        self.check(true, |this| {
            let goal = this.goal(source)?;
            let never = this.context.terms.not(goal);
            this.add_rule(never, "the query".into(), source)
        })?;
        let mut wants_certificate = false;
        for attribute in sexp::attributes(attributes)? {
            if let (":print-certificate" | ":print-answer", Some(value)) = attribute {
                wants_certificate |= truth(value)?;
            }
        }
        if wants_certificate {
            self.commands.push(Command::GetCertificate(self.context.functions()));
        }
        Ok(())
    }

    /// A formula, or the name of a relation, which then may hold of anything.
    fn goal(&mut self, source: &'a Sexp<'a>) -> Read<TermId> {
        let Context { names, sorts, terms, .. } = &mut self.context;
        if let Content::Symbol(name) = source.content
            && let &[Meaning::Function(relation)] = names.get(name)
            && sorts.signature[relation].result == SortId::BOOL
        {
            let parameters = &sorts.signature[relation].parameters;
            let args: Vec<_> = parameters.iter().map(|&sort| terms.fresh_variable(sort)).collect();
            return Ok(terms.formula(Operator::Apply(relation), &args));
        }
        self.context.term_of_sort(source, SortId::BOOL)
    }

    fn push(&mut self, levels: usize) {
        self.pushed.push(Push {
            levels,
            state: self.state.clone(),
            names: self.context.names.current.mark(),
            sort_names: self.context.sorts.names.current.mark(),
        });
    }

    fn pop(&mut self, mut levels: usize, source: &Sexp<'_>) -> Read<()> {
        while levels > 0 {
            let Some(mut push) = self.pushed.pop() else {
                return Err(source.malformed("this pops more levels than have been pushed"));
            };
            self.restore(&push);
            let popped = levels.min(push.levels);
            levels -= popped;
            push.levels -= popped;
            if push.levels > 0 {
                self.pushed.push(push);
            }
        }
        Ok(())
    }

    fn restore(&mut self, push: &Push) {
        self.is_checked = false;
        self.state.top = push.state.top;
        // With global declarations, what was refused or left unread may be needed later.
        if !self.options.global_declarations {
            self.state.obstacle = push.state.obstacle.clone();
            self.context.names.current.return_to(push.names);
            self.context.sorts.names.current.return_to(push.sort_names);
        }
    }

    fn reset_assertions(&mut self) {
        if let Some(first) = std::mem::take(&mut self.pushed).iter().find(|push| push.levels > 0) {
            self.restore(first);
        }
        self.is_checked = false;
        self.state = State::default();
        self.context.names.retire_all();
        self.context.sorts.names.retire_all();
    }
}

/// The name of `(! formula :named name)`.
fn label<'a>(formula: &Sexp<'a>) -> Option<&'a str> {
    let attributes = sexp::attributes(formula.form("!")?.get(1..)?).ok()?;
    attributes.iter().find(|attribute| attribute.0 == ":named")?.1?.symbol().ok()
}

fn information(flag: &str) -> Command {
    let value = match flag {
        ":reason-unknown" => return Command::GetReasonUnknown,
        ":name" => sexp::string("Pleach"),
        ":version" => sexp::string(env!("CARGO_PKG_VERSION")),
        ":error-behavior" => "immediate-exit".into(),
        _ => return Command::Print("unsupported".into()),
    };
    Command::Print(format!("({flag} {value})"))
}

fn truth(value: &Sexp<'_>) -> Read<bool> {
    let truth = value.symbol().ok().and_then(|word| word.parse().ok());
    truth.ok_or_else(|| value.expected("`true` or `false`"))
}

fn miscounted(source: &Sexp<'_>, name: &str) -> ReadError {
    source.malformed(format!("`{name}` has the wrong number of arguments"))
}
