//! The sets that type names stand for, in the table of predicates and in users' programs.

use pleach_automata::{IntSet, StateId, Store, deep};
use pleach_prolog_source::syntax::{Form, Term};

use super::Sets;

impl Sets {
    /// A type of the table. It may refer to the arguments of the call.
    pub(crate) fn tabled_type(&mut self, term: &Term, args: &[StateId]) -> StateId {
        match (term.view(), term.args.first().map(|it| &it.form)) {
            _ if term.form == Form::Nil => self.named("nil"),
            _ if let Form::Int(value) = term.form => self.store.ints(IntSet::single(value)),
            ((name, []), _) => self.named(name),
            (("list", [element]), _) => {
                let element = self.tabled_type(element, args);
                self.list(element)
            }
            ((";", [first, second]), _) => {
                let parts = [self.tabled_type(first, args), self.tabled_type(second, args)];
                self.store.union(&parts)
            }
            ((name @ ("same" | "element" | "key" | "value"), _), Some(&Form::Int(number))) => {
                let arg = args[number as usize - 1];
                let elements = if name == "same" { arg } else { self.elements(arg) };
                match name {
                    "key" => self.store.project(elements, self.symbols.pair, 0),
                    "value" => self.store.project(elements, self.symbols.pair, 1),
                    _ => elements,
                }
            }
            (("the", [literal]), _) if literal.args.is_empty() => self.atom(literal.name()),
            (("the", [literal]), _) => self.tabled_compound(literal, args),
            _ => self.tabled_compound(term, args),
        }
    }

    fn tabled_compound(&mut self, term: &Term, args: &[StateId]) -> StateId {
        let parts = Vec::from_iter(term.args.iter().map(|part| self.tabled_type(part, args)));
        let functor = self.functor(term.name(), parts.len());
        self.store.construct(functor, &parts)
    }

    /// A type of `must_be/2` or of a PlDoc header. One that is not known has all terms.
    pub(crate) fn written_type(&mut self, term: &Term) -> StateId {
        let name = match term.view() {
            (
                name @ ("atom" | "atomic" | "callable" | "compound" | "dict" | "float" | "integer"
                | "number"),
                [],
            )
            | (
                name @ ("boolean" | "chars" | "codes" | "list" | "nonvar" | "rational" | "stream"
                | "string" | "text"),
                [],
            ) => name,
            ("bool", []) => "boolean",
            ("char", []) => "atom",
            ("int" | "negative_integer", []) => "integer",
            ("nonneg" | "code", []) => "natural",
            ("positive_integer", []) => "positive",
            ("proper_list", []) => "list",
            ("ground", []) => "nonvar",
            ("between", [_, _]) => "number",
            ("pair", []) => return self.store.rooted(self.symbols.pair),
            ("list", [element]) => {
                let element = deep(|| self.written_type(element));
                return self.list(element);
            }
            (";" | "|", [first, second]) => {
                let parts = [deep(|| self.written_type(first)), deep(|| self.written_type(second))];
                return self.store.union(&parts);
            }
            ("oneof", [options]) => {
                let (options, rest) = options.elements();
                let atoms: Option<Vec<_>> =
                    options.iter().map(|it| Some(self.atom(it.atom()?))).collect();
                return atoms
                    .filter(|_| rest.form == Form::Nil)
                    .map_or(Store::ANY, |atoms| self.store.union(&atoms));
            }
            _ => "any",
        };
        self.named(name)
    }
}
