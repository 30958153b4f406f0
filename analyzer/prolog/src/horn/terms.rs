//! Terms and sets in the notation of the solver's other languages, where an atom is a constant.

use indexmap::IndexSet;
use pleach_automata::{Pattern, Rule, State, StateId, Store, Symbol, deep};
use pleach_prolog_source::syntax::is_word;

use crate::sets::Sets;

/// The one constant that stands for every float and every rational that is not an integer.
const FLOAT: &str = "float";

/// The name of an atom or a functor among the sets. Lists take the names that sets have for them,
/// and quotes keep every other name apart from what set syntax means by it.
pub(super) fn spelling(name: &str, arity: usize) -> String {
    let is_plain = name.starts_with(char::is_lowercase) && name.chars().all(is_word);
    match (name, arity) {
        ("[|]", 2) => "cons".into(),
        ("nil" | "any" | "never" | "int" | FLOAT, 0) | ("list", 1) | ("cons", 2) => {
            format!("'{name}'")
        }
        _ if is_plain => name.into(),
        _ => format!("'{}'", name.escape_debug()),
    }
}

pub(super) struct Speller<'s> {
    pub(super) sets: &'s Sets,
    pub(super) store: &'s mut Store,
    /// The next variable that the clause does not have.
    pub(super) fresh: usize,
    /// Whether a term since this was last cleared stands for more than itself.
    pub(super) is_approximate: bool,
}

impl Speller<'_> {
    pub(super) fn term(&mut self, term: &Pattern) -> Pattern {
        match *term {
            Pattern::Variable(_) => term.clone(),
            Pattern::Apply(functor, ref args) => self.compound(functor, args),
            Pattern::Member(set) => match &self.sets.store[set] {
                State { ints, rules, all_except: None }
                    if rules.is_empty() && ints.as_single().is_some() =>
                {
                    Pattern::Member(self.store.ints(ints.clone()))
                }
                State { ints, rules, all_except: None } if rules.len() == 1 && ints.is_empty() => {
                    match self.constants(set, rules[0].symbol).as_deref() {
                        Some(&[constant]) => Pattern::Apply(constant, Vec::new()),
                        _ => self.compound(
                            rules[0].symbol,
                            &Vec::from_iter(rules[0].args.iter().map(|&it| Pattern::Member(it))),
                        ),
                    }
                }
                _ => self.unknown(),
            },
        }
    }

    fn unknown(&mut self) -> Pattern {
        self.is_approximate = true;
        self.fresh += 1;
        Pattern::Variable(self.fresh - 1)
    }

    fn compound(&mut self, functor: Symbol, args: &[Pattern]) -> Pattern {
        let Some(symbol) = self.functor(functor) else { return self.unknown() };
        self.is_approximate |= functor == self.sets.symbols.float;
        Pattern::Apply(symbol, args.iter().map(|arg| deep(|| self.term(arg))).collect())
    }

    /// `None` for what has no such name.
    fn functor(&mut self, functor: Symbol) -> Option<Symbol> {
        let symbols = self.sets.symbols;
        let arity = self.sets.store.alphabet().arity(functor);
        let name = match functor {
            _ if [symbols.atom, symbols.string, symbols.blob, symbols.dict].contains(&functor) => {
                return None;
            }
            _ if functor == symbols.nil => "nil".into(),
            _ if functor == symbols.float || functor == symbols.fraction => FLOAT.into(),
            _ if arity == 0 => format!("'{}()'()", self.sets.functor_name(functor).escape_debug()),
            _ => spelling(self.sets.functor_name(functor), arity),
        };
        Some(self.store.symbol(&name, arity))
    }

    /// Those for the atoms or the strings of a set, if the root is for one of these and they can be listed.
    fn constants(&mut self, set: StateId, root: Symbol) -> Option<Vec<Symbol>> {
        let symbols = self.sets.symbols;
        if root != symbols.atom && root != symbols.string {
            return None;
        }
        let spell =
            |text: &str| if root == symbols.atom { spelling(text, 0) } else { format!("{text:?}") };
        let texts = self.sets.texts(set, root)?;
        Some(texts.into_iter().map(|text| self.store.symbol(&spell(text), 0)).collect())
    }

    /// A superset.
    pub(super) fn set(&mut self, set: StateId) -> StateId {
        let mut states = IndexSet::from([set]);
        let mut drafts = Vec::new();
        while let Some(&state) = states.get_index(drafts.len()) {
            drafts.push(
                self.draft(state, &mut states).unwrap_or_else(|| self.store[Store::ANY].clone()),
            );
        }
        self.store.import(drafts)[0]
    }

    fn draft(&mut self, set: StateId, states: &mut IndexSet<StateId>) -> Option<State> {
        let state = Some(&self.sets.store[set]).filter(|state| state.all_except.is_none())?;
        let mut rules = Vec::new();
        for rule in &state.rules {
            match self.constants(set, rule.symbol) {
                Some(constants) => rules.extend(constants.into_iter().map(|it| Rule::new(it, []))),
                None => rules.push(Rule::new(
                    self.functor(rule.symbol)?,
                    rule.args.iter().map(|&it| StateId::draft(states.insert_full(it).0)),
                )),
            }
        }
        Some(State { ints: state.ints.clone(), rules, all_except: None })
    }
}
