//! Clauses to Horn clauses whose least model holds every ground instance of every answer.
//!
//! Leaving a goal out only adds answers, so that is what happens to all that is not pure.

use std::ops::Range;

use pleach_automata::{IntSet, Pattern, Store, Symbol, deep};
use pleach_solver::{Atom, HornClause};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    builtins,
    program::{Body, Predicate, Program},
    source::{Clause, Source},
    steps::{self, Action, Step},
    term::{Form, Term},
};

/// Within a branch, warnings take account of at most this many earlier steps.
const MOST_CONTEXT: usize = 32;

pub(crate) fn program(source: &Source, goal: Option<&Term>, store: &mut Store) -> Program {
    let mut translator = Translator {
        source,
        store,
        program: Program::default(),
        known: FxHashSet::default(),
        uses: FxHashMap::default(),
        fresh: 0,
        owner: None,
        span: 0..0,
        has_cut: false,
        branches: 0,
        after_cut: FxHashSet::default(),
    };
    for head in source.clauses.iter().filter_map(|clause| clause.head.as_ref()) {
        translator.declare(head);
    }
    for clause in &source.clauses {
        translator.clause(clause);
    }
    if let Some(goal) = goal {
        translator.query(goal);
    }
    translator.program
}

/// The name of an atom or a functor among the sets. Lists take the names that sets have for them,
/// and quotes keep every other name apart from what set syntax means by it.
fn spelling(name: &str, arity: usize) -> String {
    let is_plain = name.starts_with(char::is_lowercase) && name.chars().all(crate::lexer::is_word);
    match (name, arity) {
        ("[]", 0) => "nil".into(),
        ("[|]", 2) => "cons".into(),
        ("nil" | "any" | "never" | "int" | builtins::FLOAT, 0) | ("list", 1) | ("cons", 2) => {
            format!("'{name}'")
        }
        _ if is_plain => name.into(),
        _ => format!("'{}'", name.escape_debug()),
    }
}

/// One way through a body.
#[derive(Default)]
struct Path {
    /// What has succeeded before the first step.
    context: Vec<Step>,
    steps: Vec<Step>,
    /// Whether the steps may succeed where the program does not.
    is_approximate: bool,
}

impl Path {
    fn fork(&self) -> Self {
        let recent = self.context.iter().chain(&self.steps).rev().take(MOST_CONTEXT);
        Self { context: recent.cloned().collect(), ..Self::default() }
    }
}

struct Translator<'a> {
    source: &'a Source,
    store: &'a mut Store,
    program: Program,
    /// The built-ins that have their fact.
    known: FxHashSet<Symbol>,
    /// The disjunctions so far, each of which has a relation.
    branches: usize,
    /// The predicates with a clause so far that may rule out later ones.
    after_cut: FxHashSet<Option<Symbol>>,
    /// How often each variable occurs in the current clause, which the remaining fields describe.
    uses: FxHashMap<usize, usize>,
    fresh: usize,
    owner: Option<Symbol>,
    span: Range<usize>,
    has_cut: bool,
}

impl Translator<'_> {
    fn declare(&mut self, head: &Term) {
        let relation = self.symbol(head);
        let name = head.name();
        let arity = head.args.len();
        let is_open = self.source.is_open(name, arity);
        let predicate = || Predicate { name: name.into(), arity, is_open };
        self.program.predicates.entry(relation).or_insert_with(predicate);
    }

    fn clause(&mut self, clause: &Clause) {
        self.start(clause.head.iter().chain([&clause.body]), &clause.span);
        let mut path = Path::default();
        let head = clause.head.as_ref().map(|head| self.atom(head, &mut path));
        self.owner = head.as_ref().map(|head| head.relation);
        self.goal(&clause.body, &mut path);
        if self.has_cut || clause.commits {
            self.after_cut.insert(self.owner);
        }
        if self.after_cut.contains(&self.owner) {
            path.is_approximate = true;
        }
        if let Some(head) = head
            && !self.program.predicates[&head.relation].is_open
        {
            self.emit(Some(&head), &path);
        }
        self.keep(path, true);
    }

    /// The user's goal has no place in the file, and gets no warnings.
    fn query(&mut self, goal: &Term) {
        let bodies = self.program.bodies.len();
        self.start([goal], &(0..0));
        let mut path = Path::default();
        self.goal(goal, &mut path);
        self.emit(None, &path);
        self.program.bodies.truncate(bodies);
    }

    fn start<'t>(&mut self, parts: impl IntoIterator<Item = &'t Term>, span: &Range<usize>) {
        self.uses.clear();
        for variable in parts.into_iter().flat_map(Term::variables) {
            *self.uses.entry(variable).or_default() += 1;
        }
        self.fresh = self.uses.keys().max().map_or(0, |last| last + 1);
        self.span = span.clone();
        self.has_cut = false;
    }

    fn emit(&mut self, head: Option<&Atom>, path: &Path) {
        if let Some((clause, is_exact)) = steps::clause(head, &path.steps) {
            self.add(clause, is_exact && !path.is_approximate);
        }
    }

    fn add(&mut self, clause: HornClause, is_exact: bool) {
        let problem = &mut self.program.problem;
        if !is_exact {
            problem.approximate.insert(problem.clauses.len());
        }
        problem.clauses.push(clause);
        self.program.spans.push(self.span.clone());
    }

    /// Keeps the path, to check it for warnings.
    fn keep(&mut self, Path { context, steps, .. }: Path, is_whole: bool) {
        if !steps.is_empty() {
            self.program.bodies.push(Body { owner: self.owner, is_whole, context, steps });
        }
    }

    fn symbol(&mut self, term: &Term) -> Symbol {
        self.store.symbol(&spelling(term.name(), term.args.len()), term.args.len())
    }

    fn atom(&mut self, term: &Term, path: &mut Path) -> Atom {
        let args = term.args.iter().map(|arg| deep(|| self.pattern(arg, path))).collect();
        Atom { relation: self.symbol(term), args }
    }

    fn unknown(&mut self, path: &mut Path) -> Pattern {
        path.is_approximate = true;
        self.fresh += 1;
        Pattern::Variable(self.fresh - 1)
    }

    fn pattern(&mut self, term: &Term, path: &mut Path) -> Pattern {
        match &term.form {
            Form::Variable(variable) => Pattern::Variable(*variable),
            Form::Int(value) => Pattern::Member(self.store.ints(IntSet::single(*value))),
            Form::String(text) => {
                Pattern::Apply(self.store.symbol(&format!("{text:?}"), 0), Vec::new())
            }
            Form::Float => {
                path.is_approximate = true;
                Pattern::Apply(self.store.symbol(builtins::FLOAT, 0), Vec::new())
            }
            Form::Opaque => self.unknown(path),
            Form::Name(_) => {
                let Atom { relation, args } = self.atom(term, path);
                Pattern::Apply(relation, args)
            }
        }
    }

    fn goal(&mut self, goal: &Term, path: &mut Path) {
        let Some(goal) = self.source.local(goal).filter(|it| matches!(it.form, Form::Name(_)))
        else {
            path.is_approximate = true;
            return;
        };
        let relation = self.symbol(goal);
        let predicate = self.program.predicates.get(&relation);
        let is_defined = predicate.is_some();
        let is_closed = predicate.is_some_and(|predicate| !predicate.is_open);
        let action = deep(|| match goal.view() {
            ("true", []) => None,
            (name @ ("," | "->" | "*->"), [first, second]) => {
                if name == "->" {
                    path.is_approximate = true;
                }
                self.goal(first, path);
                self.goal(second, path);
                None
            }
            (";" | "|", [_, _]) => Some(self.disjunction(goal, path)),
            ("fail" | "false", []) | ("throw", [_]) => Some(Action::Stop),
            ("=", [left, right]) => {
                Some(Action::Unify(self.pattern(left, path), self.pattern(right, path)))
            }
            (name, args) if is_closed => {
                let mut atom = self.atom(goal, path);
                let qualified = self.source.qualified.get(&(name.into(), args.len()));
                for (arg, &is_qualified) in
                    atom.args.iter_mut().zip(qualified.into_iter().flatten())
                {
                    if is_qualified {
                        *arg = self.unknown(path);
                    }
                }
                Some(Action::Call(atom))
            }
            _ => {
                path.is_approximate = true;
                if is_defined { None } else { self.builtin(goal, path) }
            }
        });
        if let Some(action) = action {
            path.steps.push(Step { action, span: goal.span.clone() });
        }
    }

    fn builtin(&mut self, goal: &Term, path: &mut Path) -> Option<Action> {
        let (name, args) = goal.view();
        match (name, args) {
            ("!" | "$", []) => self.has_cut = true,
            ("once" | "call" | "$", [inner]) => self.goal(inner, path),
            ("==", [left, right]) => {
                return Some(Action::Unify(self.pattern(left, path), self.pattern(right, path)));
            }
            // These keep no binding of their goal, which is still worth checking.
            ("\\+" | "not" | "ignore", [inner])
            | ("findall", [_, inner, _])
            | ("forall", [inner, _])
            | ("catch", [inner, _, _]) => {
                let mut aside = path.fork();
                self.goal(inner, &mut aside);
                self.keep(aside, false);
            }
            _ => {}
        }
        let sets = builtins::successes(self.store, name, args.len())?;
        if self.source.is_open(name, args.len()) {
            return None;
        }
        let mut atom = self.atom(goal, path);
        for (arg, &set) in atom.args.iter_mut().zip(&sets) {
            if set == Store::ANY {
                *arg = self.unknown(path);
            }
        }
        if self.known.insert(atom.relation) {
            let head = Atom {
                relation: atom.relation,
                args: sets.into_iter().map(Pattern::Member).collect(),
            };
            self.add(HornClause { head: Some(head), body: Vec::new() }, false);
        }
        Some(Action::Call(atom))
    }

    /// A new relation over the variables that also occur outside, with a clause for each branch.
    fn disjunction(&mut self, goal: &Term, path: &mut Path) -> Action {
        let mut inside = goal.variables();
        inside.sort_unstable();
        let shared = inside.chunk_by(|a, b| a == b).filter(|run| run.len() < self.uses[&run[0]]);
        let args: Vec<_> = shared.map(|run| Pattern::Variable(run[0])).collect();
        self.branches += 1;
        let head = Atom {
            relation: self.store.symbol(&format!("branch#{}", self.branches), args.len()),
            args,
        };
        let mut rest = Some(goal);
        // After a condition, a branch is taken only if that has failed.
        let mut is_approximate = false;
        while let Some(mut branch) = rest.take() {
            if let (";" | "|", [first, second]) = branch.view() {
                branch = first;
                rest = Some(second);
            }
            let mut inner = Path { is_approximate, ..path.fork() };
            self.goal(branch, &mut inner);
            self.emit(Some(&head), &inner);
            self.keep(inner, false);
            if let ("->" | "*->", [_, _]) = branch.view() {
                is_approximate = true;
            }
        }
        Action::Branch(head)
    }
}
