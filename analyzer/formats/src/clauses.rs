//! Writes Horn clauses, as Prolog or as TPTP CNF.

use std::fmt::Write;

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Interval, StateId, Store};
use pleach_notation::Listing;
use pleach_solver::{Body, Clause, Clauses, Operator, Predicate};

/// The comments that give the forms of the clauses line up after so many characters.
const COMMENT_COLUMN: usize = 72;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Exact, with Prolog's own tests and arithmetic. Each clause says which form it has.
    Prolog,
    /// Pure first-order clauses over a finite signature. Arithmetic gives any integer, and a
    /// disequality any value.
    Tptp,
}

/// `names` has an entry for each predicate. A goal says that its predicates are not all inhabited.
pub fn write(
    store: &mut Store,
    clauses: &Clauses,
    names: &[Option<String>],
    goals: &[Vec<Predicate>],
    dialect: Dialect,
    budget: &mut Budget,
) -> Result<String, Exhausted> {
    let (mut writer, listing, _) = write_clauses(store, clauses, names, dialect, budget)?;
    writer.states(&listing);
    for goal in goals {
        let body: Vec<_> =
            (1..).zip(goal).map(|(at, &set)| writer.atom(set, &format!("X{at}"))).collect();
        writer.emit("goal", None, &body);
    }
    Ok(writer.out)
}

/// Clauses in Prolog syntax, without those of the finished sets that they mention.
#[derive(Default)]
pub struct Lines {
    /// Each with its head.
    pub clauses: Vec<(Predicate, String)>,
    /// The sets that they call `q_0`, `q_1` and so on.
    pub known: Vec<StateId>,
}

pub fn lines(
    store: &mut Store,
    clauses: &Clauses,
    names: &[Option<String>],
    budget: &mut Budget,
) -> Result<Lines, Exhausted> {
    let (writer, _, known) = write_clauses(store, clauses, names, Dialect::Prolog, budget)?;
    let clauses = writer.heads.into_iter().zip(writer.out.lines().map(str::to_owned)).collect();
    Ok(Lines { clauses, known })
}

/// Also gives the automaton of the finished sets, and its roots.
fn write_clauses<'a>(
    store: &'a mut Store,
    clauses: &Clauses,
    names: &'a [Option<String>],
    dialect: Dialect,
    budget: &mut Budget,
) -> Result<(Writer<'a>, Listing, Vec<StateId>), Exhausted> {
    let mut known = IndexSet::new();
    let mut uses = Vec::new();
    for clause in clauses.clauses() {
        let state = match clause.body {
            Body::Known(state) => Some(state),
            Body::Except(_, state) => Some(store.complement(state, budget)?),
            Body::Arithmetic(..) if dialect == Dialect::Tptp => Some(Store::INT),
            Body::Differs(_) if dialect == Dialect::Tptp => Some(Store::ANY),
            Body::External(..) => Some(Store::ANY),
            _ => None,
        };
        uses.push(state.map(|state: StateId| known.insert_full(state).0));
    }
    let listing = match dialect {
        Dialect::Prolog => Listing::new(store.automaton(), known.iter().copied()),
        Dialect::Tptp => Listing::closed(store, known.iter().copied(), &symbols_of(store, clauses)),
    };
    // A predicate that has no name and only stands for a finished set is written as that set.
    let mut states = vec![None; names.len()];
    let mut definitions = vec![0; names.len()];
    for clause in clauses.clauses() {
        definitions[clause.head.index()] += 1;
    }
    for (clause, state) in clauses.clauses().iter().zip(&uses) {
        let head = clause.head.index();
        if matches!(clause, Clause { body: Body::Known(_), guard: None, .. })
            && definitions[head] == 1
            && names[head].is_none()
        {
            states[head] = state.map(|state| listing.roots[state]);
        }
    }
    let mut writer =
        Writer { store, names, states, dialect, out: String::new(), heads: Vec::new(), written: 0 };
    let mut ordered: Vec<_> = clauses.clauses().iter().zip(uses).collect();
    ordered.retain(|(clause, _)| writer.states[clause.head.index()].is_none());
    ordered.sort_by_key(|(clause, _)| clause.head);
    for (clause, state) in ordered {
        writer.clause(clause, state.map(|state| format!("q_{}(X)", listing.roots[state])));
    }
    Ok((writer, listing, known.into_iter().collect()))
}

fn symbols_of(store: &Store, clauses: &Clauses) -> Vec<(String, usize)> {
    let symbols = clauses.clauses().iter().filter_map(|clause| match clause.body {
        Body::Pop(symbol, _) | Body::Push { symbol, .. } => Some(symbol),
        _ => None,
    });
    symbols
        .map(|symbol| (store.alphabet().name(symbol).to_owned(), store.alphabet().arity(symbol)))
        .collect()
}

struct Writer<'a> {
    store: &'a Store,
    names: &'a [Option<String>],
    states: Vec<Option<usize>>,
    dialect: Dialect,
    out: String,
    /// The head of each clause that is written.
    heads: Vec<Predicate>,
    written: usize,
}

impl Writer<'_> {
    /// `known` is the atom for the finished set that the clause mentions.
    fn clause(&mut self, clause: &Clause, known: Option<String>) {
        let alphabet = self.store.alphabet();
        let numbered = |operands: &[Predicate]| -> Vec<String> {
            (1..)
                .zip(operands)
                .map(|(at, &operand)| self.atom(operand, &format!("X{at}")))
                .collect()
        };
        let same = |operands: &[Predicate]| {
            operands.iter().map(|&operand| self.atom(operand, "X")).collect()
        };
        let operands = clause.body.operands();
        let (form, subject, mut body): (_, String, Vec<String>) = match clause.body {
            Body::Pop(symbol, _) => {
                ("pop", self.term(alphabet.name(symbol), operands.len()), numbered(operands))
            }
            Body::Push { symbol, index, from } => {
                let whole = self.term(alphabet.name(symbol), alphabet.arity(symbol));
                ("push", format!("X{}", index + 1), vec![self.atom(from, &whole)])
            }
            Body::Epsilon(_) | Body::Known(_) => ("epsilon", "X".into(), same(operands)),
            Body::Alternation(_) | Body::Except(..) => ("alternation", "X".into(), same(operands)),
            Body::Arithmetic(..) | Body::Differs(_) | Body::External(..) => {
                ("value", "X".into(), numbered(operands))
            }
        };
        if let Some(known) = known {
            body.push(known);
        } else if let Body::Arithmetic(operator, _) = clause.body {
            body.push(format!("X is X1 {} X2", prolog_operator(operator)));
        } else if let Body::Differs(_) = clause.body {
            body.push("dif(X, X1)".into());
        }
        if let Some(guard) = clause.guard {
            body.push(self.atom(guard, "Y"));
        }
        self.heads.push(clause.head);
        self.emit(form, Some(self.atom(clause.head, &subject)), &body);
    }

    fn states(&mut self, listing: &Listing) {
        for (number, state) in listing.states.iter().enumerate() {
            for &Interval { low, high } in &state.ints {
                let mut tests = vec!["integer(X)".to_owned()];
                if low != Interval::BELOW {
                    tests.push(format!("X >= {low}"));
                }
                if high != Interval::ABOVE {
                    tests.push(format!("X =< {high}"));
                }
                self.emit("value", Some(format!("q_{number}(X)")), &tests);
            }
            if let Some(except) = &state.all_except {
                let mut tests = vec!["\\+ integer(X)".to_owned()];
                for (name, arity) in except {
                    tests.push(format!("\\+ functor(X, {}, {arity})", self.word(name)));
                }
                self.emit("value", Some(format!("q_{number}(X)")), &tests);
            }
            for (name, args) in &state.rules {
                let body: Vec<_> =
                    (1..).zip(args).map(|(at, arg)| format!("q_{arg}(X{at})")).collect();
                self.emit(
                    "pop",
                    Some(format!("q_{number}({})", self.term(name, args.len()))),
                    &body,
                );
            }
        }
    }

    fn emit(&mut self, form: &str, head: Option<String>, body: &[String]) {
        self.written += 1;
        let _ = match self.dialect {
            Dialect::Prolog => {
                let head = head.unwrap_or_else(|| "may_fail".into());
                let clause = if body.is_empty() {
                    format!("{head}.")
                } else {
                    format!("{head} :- {}.", body.join(", "))
                };
                writeln!(self.out, "{clause:<COMMENT_COLUMN$} % {form}")
            }
            Dialect::Tptp => {
                let role = if head.is_some() { "axiom" } else { "negated_conjecture" };
                let literals: Vec<_> =
                    head.into_iter().chain(body.iter().map(|atom| format!("~{atom}"))).collect();
                writeln!(
                    self.out,
                    "cnf({form}_{}, {role}, {}).",
                    self.written,
                    literals.join(" | ")
                )
            }
        };
    }

    fn atom(&self, predicate: Predicate, subject: &str) -> String {
        match &self.names[predicate.index()] {
            Some(name) => format!("{}({subject})", self.word(name)),
            None if let Some(state) = self.states[predicate.index()] => {
                format!("q_{state}({subject})")
            }
            None => format!("p_{}({subject})", predicate.index()),
        }
    }

    fn term(&self, name: &str, arity: usize) -> String {
        let args: Vec<_> = (1..=arity).map(|at| format!("X{at}")).collect();
        if arity == 0 {
            self.word(name)
        } else {
            format!("{}({})", self.word(name), args.join(", "))
        }
    }

    /// A name that needs quotes gets them. So does one that a predicate made up here could have,
    /// with a mark, because TPTP has one namespace and its quotes alone change nothing.
    fn word(&self, name: &str) -> String {
        let is_ours = (name.starts_with("p_") || name.starts_with("q_"))
            && name[2..].parse::<usize>().is_ok();
        if is_ours && self.dialect == Dialect::Tptp {
            return format!("'{name}!'");
        }
        if name.starts_with(|c: char| c.is_ascii_lowercase())
            && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
        {
            return name.to_owned();
        }
        let character = |c: char| match c {
            '\'' | '\\' => format!("\\{c}"),
            ' '..='~' => c.to_string(),
            _ if self.dialect == Dialect::Tptp => format!("\\\\u{{{:x}}}", u32::from(c)),
            _ => format!("\\x{:x}\\", u32::from(c)),
        };
        format!("'{}'", name.chars().map(character).collect::<String>())
    }
}

fn prolog_operator(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "div",
        Operator::Remainder => "mod",
    }
}
