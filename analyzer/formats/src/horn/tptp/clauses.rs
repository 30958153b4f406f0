//! The clauses of a Skolemised formula.
//!
//! Distributing `|` over `&` multiplies clauses. Where that would give many, a part with only
//! negative literals is renamed: `~d` takes its place, and `d | C` is added for each of its clauses
//! `C`. That keeps a Horn formula Horn, and its clauses few.

use indexmap::IndexSet;
use pleach_automata::{Exhausted, Pattern, Symbol, deep};
use pleach_solver::{Atom, HornClause};

use super::{
    formula::{BOOLEAN, Junction, Quantifier},
    normal_form::{Normal, Normaliser, size},
};

/// Up to this many clauses from one disjunction are easier to read than definitions.
const MOST_DISTRIBUTED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Literal {
    is_positive: bool,
    /// Its position in [`Clausifier::atoms`].
    atom: usize,
}

type Clause = Vec<Literal>;

/// A new predicate that stands for a subformula.
pub(super) struct Definition {
    pub(super) symbol: Symbol,
    pub(super) formula: String,
}

pub(super) struct Clausifier<'a, 'n> {
    normaliser: &'a mut Normaliser<'n>,
    atoms: IndexSet<Atom>,
    pub(super) definitions: Vec<Definition>,
    /// The clauses that the definitions add.
    defining: Vec<Clause>,
}

impl<'a, 'n> Clausifier<'a, 'n> {
    pub(super) fn new(normaliser: &'a mut Normaliser<'n>) -> Self {
        Self { normaliser, atoms: IndexSet::new(), definitions: Vec::new(), defining: Vec::new() }
    }

    /// Without tautologies and repetitions.
    pub(super) fn clauses(&mut self, formula: Normal) -> Result<IndexSet<Clause>, Exhausted> {
        let mut all = self.distribute(formula)?;
        all.append(&mut self.defining);
        let mut kept = IndexSet::new();
        for clause in all {
            let literals: IndexSet<_> = clause.into_iter().collect();
            let is_tautology = literals.iter().any(|&literal| {
                literal.is_positive && literals.contains(&Literal { is_positive: false, ..literal })
            });
            if !is_tautology {
                for literal in &literals {
                    self.normaliser.budget.spend(size(&self.atoms[literal.atom]))?;
                }
                kept.insert(literals.into_iter().collect());
            }
        }
        Ok(kept)
    }

    fn distribute(&mut self, formula: Normal) -> Result<Vec<Clause>, Exhausted> {
        let (junction, parts) = match formula {
            Normal::Literal { is_positive, atom } => {
                return Ok(vec![vec![self.literal(is_positive, atom)]]);
            }
            Normal::Quantified(quantifier, _, body) => {
                debug_assert_eq!(quantifier, Quantifier::Forall);
                return deep(|| self.distribute(*body));
            }
            Normal::Junction(junction, parts) => (junction, parts),
        };
        let mut factors = Vec::new();
        for part in parts {
            factors.push(deep(|| self.distribute(part))?);
        }
        match junction {
            Junction::And => Ok(factors.into_iter().flatten().collect()),
            Junction::Or => self.product(factors),
        }
    }

    fn product(&mut self, factors: Vec<Vec<Clause>>) -> Result<Vec<Clause>, Exhausted> {
        let count = factors.iter().map(Vec::len).fold(1, usize::saturating_mul);
        let sum = factors.iter().map(Vec::len).sum();
        let renames = count > MOST_DISTRIBUTED.max(sum);
        let mut clauses = vec![Clause::new()];
        for mut factor in factors {
            let is_negative = factor.iter().flatten().all(|literal| !literal.is_positive);
            if renames && is_negative && factor.len() > 1 {
                factor = vec![vec![self.rename(factor)?]];
            }
            if let [only] = &factor[..] {
                self.normaliser.budget.spend(clauses.len() * only.len())?;
                for clause in &mut clauses {
                    clause.extend(only);
                }
                continue;
            }
            let mut extended = Vec::new();
            for left in &clauses {
                for right in &factor {
                    self.normaliser.budget.spend(1 + left.len() + right.len())?;
                    extended.push([&left[..], right].concat());
                }
            }
            clauses = extended;
        }
        Ok(clauses)
    }

    /// The negative literal that stands for these negative clauses.
    fn rename(&mut self, clauses: Vec<Clause>) -> Result<Literal, Exhausted> {
        let mut cases = Vec::new();
        for clause in &clauses {
            let mut conditions = Vec::new();
            for literal in clause {
                let atom = self.atoms[literal.atom].clone();
                self.normaliser.budget.spend(size(&atom))?;
                conditions.push(Normal::Literal { is_positive: true, atom });
            }
            cases.push(Normal::join(Junction::And, conditions));
        }
        let meaning = Normal::join(Junction::Or, cases);
        let variables = self.normaliser.free_variables(&meaning)?;
        let atom = self.normaliser.fresh("def", &variables, BOOLEAN.into());
        let name = self.normaliser.text(&Normal::Literal { is_positive: true, atom: atom.clone() });
        let equivalence = format!("({name} <=> {})", self.normaliser.text(&meaning));
        let formula = self.normaliser.quantified_text(Quantifier::Forall, &variables, equivalence);
        self.normaliser.spend_on(&formula)?;
        self.definitions.push(Definition { symbol: atom.relation, formula });
        let head = self.literal(true, atom);
        for mut clause in clauses {
            clause.push(head);
            self.defining.push(clause);
        }
        Ok(Literal { is_positive: false, ..head })
    }

    fn literal(&mut self, is_positive: bool, atom: Atom) -> Literal {
        Literal { is_positive, atom: self.atoms.insert_full(atom).0 }
    }

    /// The clause with its variables numbered from 0, or else how many positive literals it has.
    pub(super) fn horn(&self, clause: &[Literal]) -> Result<HornClause, usize> {
        let mut numbers = IndexSet::new();
        let mut renumber = |variable| Pattern::Variable(numbers.insert_full(variable).0);
        let mut heads = Vec::new();
        let mut body = Vec::new();
        for literal in clause {
            let Atom { relation, args } = &self.atoms[literal.atom];
            let args = args.iter().map(|arg| arg.substitute(&mut renumber)).collect();
            let side = if literal.is_positive { &mut heads } else { &mut body };
            side.push(Atom { relation: *relation, args });
        }
        if heads.len() > 1 { Err(heads.len()) } else { Ok(HornClause { head: heads.pop(), body }) }
    }

    /// As `cnf` takes it, or with a quantifier for `tff`.
    pub(super) fn text(&mut self, clause: &[Literal]) -> Result<String, Exhausted> {
        let mut variables = IndexSet::new();
        let mut literals = Vec::new();
        for &Literal { is_positive, atom } in clause {
            let atom = self.atoms[atom].clone();
            variables.extend(atom.args.iter().flat_map(Pattern::variables));
            literals.push(Normal::Literal { is_positive, atom });
        }
        let mut text = self.normaliser.text(&Normal::join(Junction::Or, literals));
        if self.normaliser.signature.is_typed {
            text = self.normaliser.quantified_text(Quantifier::Forall, &variables, text);
        }
        self.normaliser.spend_on(&text)?;
        Ok(text)
    }
}
