//! A formula with its free variables, and the questions to ask of it.

use pleach_automata::Automaton;
use rustc_hash::FxHashSet;

use crate::{
    compile::Compiler,
    example::Example,
    explicit,
    formula::{Atom, Domain, Formula, Formulas, Order, Variable},
    limits::{Limits, Overrun},
    machine::{Connective, Machine, Shape},
};

/// What a set bit of a position or a set weighs in an example, where any other weighs 1. So of the
/// shortest examples, the least has the fewest such bits.
const PLACED_WEIGHT: u64 = 1 << 16;

pub struct Problem {
    pub formulas: Formulas,
    /// The free variables, with their names.
    pub variables: Vec<(String, Variable)>,
    /// Those of them that the text uses. Simplifying may lose some, which must not change the examples.
    pub used: Vec<Variable>,
    /// Values for which this is false are neither examples nor counterexamples.
    pub assumption: Formula,
    pub claim: Formula,
    /// The free variable that only marks the whole word or tree, or its end.
    pub extent: Option<Variable>,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub example: Option<Example>,
    pub counterexample: Option<Example>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Valid,
    Satisfiable,
    Unsatisfiable,
}

impl Answer {
    /// Where the assumption cannot hold, the claim is unsatisfiable and not valid.
    pub fn verdict(&self) -> Verdict {
        match (&self.example, &self.counterexample) {
            (None, _) => Verdict::Unsatisfiable,
            (Some(_), None) => Verdict::Valid,
            (Some(_), Some(_)) => Verdict::Satisfiable,
        }
    }
}

impl Problem {
    pub fn decide(&mut self, limits: &mut Limits) -> Result<Answer, Overrun> {
        let assumption = self.whole_assumption();
        limits.hold(self.formulas.bytes())?;
        let mut compiler = Compiler::new(&self.formulas, limits);
        let assumed = compiler.compile(assumption)?;
        compiler.limits.hold(assumed.bytes())?;
        let claimed = compiler.compile(self.claim)?;
        compiler.limits.hold(claimed.bytes())?;
        let mut free = self.formulas.free(&[assumption, self.claim]);
        free.extend(self.used.iter().copied());
        free.sort_unstable();
        free.dedup();
        // Booleans and labels take up no position.
        let placed = self.variables.iter().filter(|it| it.1.order() != Order::Boolean);
        let placed: FxHashSet<_> = placed.map(|it| it.1.track()).collect();
        let weight = |track| if placed.contains(&track) { PLACED_WEIGHT } else { 1 };
        let mut least = |claimed: &Machine| -> Result<_, Overrun> {
            let machine = claimed.product(Connective::And, &assumed, compiler.limits)?;
            let tracks = free.iter().map(|it| (it.track(), it.order()));
            let machine = compiler.with_positions(machine, tracks)?;
            let Some(letters) = machine.least(weight, compiler.limits)? else { return Ok(None) };
            Ok(Some(Example::read(&self.formulas, &self.variables, &letters, compiler.limits)?))
        };
        Ok(Answer { example: least(&claimed)?, counterexample: least(&claimed.complement())? })
    }

    /// The minimal automaton of the examples. Over terms, it accepts those for which the free variables
    /// can be chosen. Otherwise its symbols spell out the bits of the free variables.
    pub fn automaton(&mut self, limits: &mut Limits) -> Result<Automaton, Overrun> {
        let variables: Vec<_> = self.variables.iter().map(|it| it.1).collect();
        let assumption = self.whole_assumption();
        let mut formula = self.formulas.and([assumption, self.claim]);
        if matches!(self.formulas.domain, Domain::Terms(_)) {
            formula = self.formulas.exists(&variables, formula);
        }
        limits.hold(self.formulas.bytes())?;
        let mut compiler = Compiler::new(&self.formulas, limits);
        let machine = compiler.compile(formula)?;
        Ok(if let Domain::Terms(alphabet) = &self.formulas.domain {
            explicit::over_terms(&machine, alphabet, limits)?
        } else {
            let tracks = variables.iter().map(|it| (it.track(), it.order()));
            let machine = compiler.with_positions(machine, tracks)?;
            explicit::over_letters(&machine, Shape::of(&self.formulas.domain), &variables, limits)?
        })
    }

    fn whole_assumption(&mut self) -> Formula {
        let Domain::Terms(alphabet) = &self.formulas.domain else { return self.assumption };
        let arities = alphabet.symbols().map(|symbol| alphabet.arity(symbol)).collect();
        let is_term = self.formulas.atom(Atom::Term(arities), &self.formulas.label_bits.clone());
        self.formulas.and([is_term, self.assumption])
    }
}
