//! The response to `get-model`: recursive functions from terms to integers, and for each relation a
//! condition on them.

mod invariant;
mod regular;

use pleach_automata::{Budget, Exhausted, deep};

pub use self::{invariant::invariant_text, regular::model_text};
use crate::{
    sexp::symbol,
    signature::{ConstructorId, FunctionId, Signature, SortId},
};

/// What all models are written with.
struct Syntax<'s> {
    signature: &'s Signature,
    /// A run of `!` that no name of the script has, to keep the model's own names apart.
    mark: String,
}

/// A function from the terms of a sort to the integers.
struct RecursiveFunction {
    name: String,
    sort: SortId,
    /// For each constructor in turn, with its fields as [`Syntax::variable`] names them.
    cases: Vec<String>,
}

impl<'s> Syntax<'s> {
    fn new(signature: &'s Signature) -> Self {
        let constructors = signature.constructors.iter();
        let selectors = constructors.clone().flat_map(|it| &it.fields).map(|field| &field.selector);
        let functions = signature.functions.iter().map(|function| &function.name);
        let names = constructors.map(|it| &it.name).chain(selectors).chain(functions);
        let most = names.map(|name| name.matches('!').count()).max().unwrap_or(0);
        Self { signature, mark: "!".repeat(most + 1) }
    }

    /// A parameter, or a field of a constructor.
    fn variable(&self, at: usize) -> String {
        format!("x{}{at}", self.mark)
    }

    /// As `length!List`.
    fn function_name(&self, word: &str, sort: SortId) -> String {
        let text = &self.signature[sort].text;
        // A quoted symbol cannot hold a bar.
        let word = word.replace('|', " ");
        if text.contains('|') {
            return symbol(&format!("{word}{}{}", self.mark, sort.0));
        }
        symbol(&format!("{word}{}{text}", self.mark))
    }

    fn recursive_functions(&self, functions: &[RecursiveFunction]) -> String {
        if functions.is_empty() {
            return String::new();
        }
        let subject = format!("t{}", self.mark);
        let mut heads = Vec::new();
        let mut bodies = Vec::new();
        for RecursiveFunction { name, sort, cases } in functions {
            heads.push(format!("({name} (({subject} {})) Int)", self.signature[*sort].text));
            if *sort == SortId::BOOL {
                bodies.push(format!("(ite {subject} {} {})", cases[1], cases[0]));
                continue;
            }
            let mut arms = Vec::new();
            for (&constructor, value) in self.signature[*sort].constructors.iter().zip(cases) {
                arms.push(format!("({} {value})", self.pattern(constructor)));
            }
            bodies.push(format!("(match {subject}\n       ({}))", arms.join("\n        ")));
        }
        let heads = heads.join("\n     ");
        let bodies = bodies.join("\n     ");
        format!("  (define-funs-rec\n    ({heads})\n    ({bodies}))\n")
    }

    fn pattern(&self, constructor: ConstructorId) -> String {
        let constructor = &self.signature[constructor];
        let name = symbol(&constructor.name);
        let fields = Vec::from_iter((0..constructor.fields.len()).map(|at| self.variable(at)));
        if fields.is_empty() { name } else { format!("({name} {})", fields.join(" ")) }
    }

    /// A relation gets the condition. No assertion uses any other function, so any value will do.
    fn definition(
        &self,
        id: FunctionId,
        condition: String,
        budget: &mut Budget,
    ) -> Result<String, Exhausted> {
        let function = &self.signature[id];
        let mut parameters = Vec::new();
        for (at, &sort) in function.parameters.iter().enumerate() {
            parameters.push(format!("({} {})", self.variable(at), self.signature[sort].text));
        }
        let body = match function.result {
            SortId::BOOL => condition,
            sort => self.example(sort, budget)?,
        };
        let name = symbol(&function.name);
        let result = &self.signature[function.result].text;
        Ok(format!("  (define-fun {name} ({}) {result}\n    {body})\n", parameters.join(" ")))
    }

    fn example(&self, sort: SortId, budget: &mut Budget) -> Result<String, Exhausted> {
        let Some(root) = self.signature[sort].example else { return Ok("0".into()) };
        let name = symbol(&self.signature[root].name);
        let mut parts = vec![format!("(as {name} {})", self.signature[sort].text)];
        budget.spend(parts[0].len())?;
        for field in self.signature.field_sorts(root) {
            parts.push(deep(|| self.example(field, budget))?);
        }
        Ok(if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(" ")) })
    }
}
