//! From arithmetic terms to the constraint of a clause.
//!
//! A term that is not linear gets a variable, and a definition that some value of that variable
//! always meets. So definitions are simply conjoined, wherever the term stands.

use indexmap::IndexMap;
use pleach_arithmetic::{product_bounds, small_products};
use pleach_automata::{Budget, deep};
use pleach_solver::{Constraint, Formula, Integer, Linear};
use rustc_hash::FxHashMap;

use super::{
    cases::{Arithmetic, Failure},
    layout::Layout,
    theory::Theory,
};
use crate::{
    signature::{ConstructorId, SortId},
    term::{Operator, TermId},
};

/// A shared formula with more comparisons than this gets a variable.
const MOST_COPIED: usize = 4;
/// So does a formula at each multiple of this depth, which bounds the depth of constraints.
const MOST_NESTED: usize = 64;
/// Constants can be squared again and again. This is about 300,000 digits.
const MOST_BITS: u64 = 1 << 20;
/// What a summand or a comparison costs in steps, as it takes some dozens of bytes.
const SUMMAND_STEPS: usize = 8;
/// Up to so many products, or divisions, are compared in pairs.
const MOST_COMPARED: usize = 6;
/// A proof may use a product of unknowns where one of them is no further than this from 0.
const SMALL_FACTOR: i64 = 10;

pub(super) struct Translation {
    /// Holds whenever the arithmetic does.
    pub(super) constraint: Formula,
    /// If the constraint allows more than that, a condition under which it does not.
    pub(super) exactness: Option<Formula>,
}

/// The results of an operation, by its two operands.
type Table = IndexMap<[Linear; 2], Vec<Linear>>;

struct Translator<'t, 'g> {
    theory: &'t Theory<'t>,
    arithmetic: &'t Arithmetic,
    layout: &'t mut Layout<'g>,
    budget: &'t mut Budget,
    conjuncts: Vec<Formula>,
    exactness: Vec<Formula>,
    values: FxHashMap<TermId, Linear>,
    shared_formulas: FxHashMap<TermId, Formula>,
    /// The variables that are said to equal a numeral.
    constants: FxHashMap<usize, Linear>,
    products: Table,
    /// The quotient and the remainder, where the divisor may be 0.
    divisions: Table,
    quotients: FxHashMap<(Linear, Integer), Linear>,
    depth: usize,
}

pub(super) fn translate(
    theory: &Theory<'_>,
    arithmetic: &Arithmetic,
    layout: &mut Layout<'_>,
    budget: &mut Budget,
) -> Result<Translation, Failure> {
    let mut translator = Translator {
        theory,
        arithmetic,
        layout,
        budget,
        conjuncts: Vec::new(),
        exactness: Vec::new(),
        values: FxHashMap::default(),
        shared_formulas: FxHashMap::default(),
        constants: FxHashMap::default(),
        products: Table::default(),
        divisions: Table::default(),
        quotients: FxHashMap::default(),
        depth: 0,
    };
    translator.add_arithmetic()?;
    let Translator { mut conjuncts, exactness, products, divisions, .. } = translator;
    conjuncts.extend(congruences(&products));
    conjuncts.extend(congruences(&divisions));
    if theory.booleans.is_numeric(SortId::BOOL) {
        conjuncts.extend(layout.variables_of(SortId::BOOL).map(|it| is_bit(&Linear::variable(it))));
    }
    let exactness = (!exactness.is_empty()).then(|| Formula::all(exactness));
    Ok(Translation { constraint: Formula::all(conjuncts), exactness })
}

impl Translator<'_, '_> {
    fn add_arithmetic(&mut self) -> Result<(), Failure> {
        let arithmetic = self.arithmetic;
        for &term in &arithmetic.values {
            if self.is_numeral(term) {
                let value = self.value(term)?;
                self.constants.insert(self.layout.variable_of(term), value);
            }
        }
        for &term in &arithmetic.values {
            let value = self.value(term)?;
            let variable = Linear::variable(self.layout.variable_of(term));
            self.conjuncts.push(Formula::equal(&variable, &value));
        }
        for &(formula, truth) in &arithmetic.conditions {
            let formula = self.formula(formula)?;
            self.conjuncts.push(if truth { formula } else { !formula });
        }
        for &(formula, truth) in &arithmetic.bits {
            let is_set = is_set(&Linear::variable(self.layout.variable_of(formula)));
            self.conjuncts.push(if truth { is_set } else { !is_set });
        }
        Ok(())
    }

    fn is_numeral(&self, term: TermId) -> bool {
        let terms = &self.theory.script.terms;
        let digits = match terms[term].operator {
            Operator::Negate => terms[term].args[0],
            _ => term,
        };
        matches!(terms[digits].operator, Operator::Numeral(_))
    }

    fn formula(&mut self, id: TermId) -> Result<Formula, Failure> {
        let formula = match self.shared_formulas.get(&id) {
            Some(known) => known.clone(),
            None => self.new_formula(id)?,
        };
        if self.theory.is_shared(id) {
            let summands = formula.variables().count();
            self.budget.spend(SUMMAND_STEPS * summands)?;
        }
        Ok(formula)
    }

    fn new_formula(&mut self, id: TermId) -> Result<Formula, Failure> {
        self.budget.spend(SUMMAND_STEPS)?;
        self.depth += 1;
        let mut formula = deep(|| self.connective(id))?;
        let is_shared = self.theory.is_shared(id);
        let is_large = formula.constraints().nth(MOST_COPIED).is_some();
        if is_large && (is_shared || self.depth.is_multiple_of(MOST_NESTED)) {
            let bit = Linear::variable(self.layout.fresh_variable());
            self.conjuncts.push(is_bit(&bit));
            self.conjuncts.push(equivalence(is_set(&bit), formula));
            formula = is_set(&bit);
        }
        self.depth -= 1;
        if is_shared {
            self.shared_formulas.insert(id, formula.clone());
        }
        Ok(formula)
    }

    fn connective(&mut self, id: TermId) -> Result<Formula, Failure> {
        if !self.theory.is_arithmetic(id) {
            return Ok(is_set(&Linear::variable(self.layout.variable_of(id))));
        }
        let term = &self.theory.script.terms[id];
        let args = &*term.args;
        let yes = ConstructorId::of_truth(true);
        Ok(match term.operator {
            Operator::Construct(constructor) => Formula::from(constructor == yes),
            Operator::Test(constructor) if constructor == yes => self.formula(args[0])?,
            Operator::Not | Operator::Test(_) => !self.formula(args[0])?,
            Operator::And => Formula::all(self.formulas(args)?),
            Operator::Or => Formula::any(self.formulas(args)?),
            Operator::Ite => {
                either(self.formula(args[0])?, self.formula(args[1])?, self.formula(args[2])?)
            }
            Operator::Equal => self.equation(args[0], args[1])?,
            Operator::Distinct => {
                let mut pairs = Vec::new();
                for (position, &right) in args.iter().enumerate() {
                    for &left in &args[..position] {
                        pairs.push(!self.equation(left, right)?);
                    }
                }
                Formula::all(pairs)
            }
            Operator::Less => Formula::less(&self.value(args[0])?, &self.value(args[1])?),
            Operator::LessOrEqual => Formula::at_most(&self.value(args[0])?, &self.value(args[1])?),
            _ => unreachable!("no other arithmetic term is a formula"),
        })
    }

    fn formulas(&mut self, terms: &[TermId]) -> Result<Vec<Formula>, Failure> {
        terms.iter().map(|&term| self.formula(term)).collect()
    }

    fn equation(&mut self, left: TermId, right: TermId) -> Result<Formula, Failure> {
        if self.theory.script.terms[left].sort == SortId::BOOL {
            return Ok(equivalence(self.formula(left)?, self.formula(right)?));
        }
        for (remainder, other) in [(left, right), (right, left)] {
            if let Some(congruence) = self.congruence(remainder, other)? {
                return Ok(congruence);
            }
        }
        Ok(Formula::equal(&self.value(left)?, &self.value(right)?))
    }

    /// An equation such as `(= (mod x 3) 1)` needs no variable.
    fn congruence(&mut self, remainder: TermId, other: TermId) -> Result<Option<Formula>, Failure> {
        let term = &self.theory.script.terms[remainder];
        if term.operator != Operator::Modulo
            || !self.is_numeral(other)
            || !self.is_numeral(term.args[1])
        {
            return Ok(None);
        }
        let modulus = self.value(term.args[1])?.constant().abs();
        if modulus.is_zero() {
            return Ok(None);
        }
        let remainder = self.value(other)?;
        let difference = &self.value(term.args[0])? - &remainder;
        let is_in_range = is_below(&remainder, &modulus.clone().into());
        Ok(Some(Formula::all([is_in_range, Constraint::Multiple(difference, modulus).into()])))
    }

    fn value(&mut self, id: TermId) -> Result<Linear, Failure> {
        let value = match self.values.get(&id) {
            Some(known) => known.clone(),
            None => {
                let value = deep(|| self.operation(id))?;
                self.values.insert(id, value.clone());
                value
            }
        };
        self.charge(&value)?;
        Ok(value)
    }

    fn charge(&mut self, value: &Linear) -> Result<(), Failure> {
        for number in value.terms().iter().map(|term| &term.1).chain([value.constant()]) {
            if number.bits() > MOST_BITS {
                return Err(Failure::TooLarge);
            }
            self.budget.spend(SUMMAND_STEPS + (number.bits() / 8) as usize)?;
        }
        Ok(())
    }

    fn operation(&mut self, id: TermId) -> Result<Linear, Failure> {
        if !self.theory.is_arithmetic(id) {
            return Ok(Linear::variable(self.layout.variable_of(id)));
        }
        let term = &self.theory.script.terms[id];
        if term.sort == SortId::BOOL {
            let condition = self.formula(id)?;
            return Ok(self.choice(id, condition, 1.into(), 0.into()));
        }
        let args = &*term.args;
        Ok(match &term.operator {
            Operator::Numeral(digits) => {
                if digits.len() as u64 > MOST_BITS {
                    return Err(Failure::TooLarge);
                }
                digits.parse::<Integer>().expect("a numeral has only digits").into()
            }
            Operator::Negate => -&self.value(args[0])?,
            Operator::Add => {
                let mut summands = Vec::new();
                let mut constant = Integer::ZERO;
                for &arg in args {
                    let value = self.value(arg)?;
                    summands.extend_from_slice(value.terms());
                    constant += value.constant();
                }
                Linear::new(summands, constant)
            }
            Operator::Multiply => {
                let mut product = Linear::from(1);
                for &arg in args {
                    let factor = self.value(arg)?;
                    product = self.product(product, factor)?;
                    self.charge(&product)?;
                }
                product
            }
            Operator::Divide | Operator::Modulo => {
                let dividend = self.value(args[0])?;
                let divisor = self.value(args[1])?;
                let [quotient, remainder] = self.division(dividend, &divisor)?;
                if term.operator == Operator::Divide { quotient } else { remainder }
            }
            Operator::Absolute => {
                let value = self.value(args[0])?;
                let opposite = -&value;
                self.choice(id, Formula::at_most(&0.into(), &value), value, opposite)
            }
            Operator::Ite => {
                let condition = self.formula(args[0])?;
                let yes = self.value(args[1])?;
                let no = self.value(args[2])?;
                self.choice(id, condition, yes, no)
            }
            _ => unreachable!("no other arithmetic term is an integer"),
        })
    }

    /// The value of a term that is one of two.
    fn choice(&mut self, id: TermId, condition: Formula, yes: Linear, no: Linear) -> Linear {
        if condition.is_true() || yes == no {
            return yes;
        }
        if condition.is_false() {
            return no;
        }
        let result = Linear::variable(if self.arithmetic.values.contains(&id) {
            self.layout.variable_of(id)
        } else {
            self.layout.fresh_variable()
        });
        let is_yes = Formula::equal(&result, &yes);
        let is_no = Formula::equal(&result, &no);
        self.conjuncts.push(either(condition, is_yes, is_no));
        result
    }

    /// The value with numerals for the variables that are said to equal one.
    fn folded(&self, value: &Linear) -> Linear {
        value.substitute(&mut |variable| match self.constants.get(&variable) {
            Some(constant) => constant.clone(),
            None => Linear::variable(variable),
        })
    }

    fn product(&mut self, left: Linear, right: Linear) -> Result<Linear, Failure> {
        for (factor, other) in [(&left, &right), (&right, &left)] {
            if let Some(factor) = self.folded(factor).as_constant() {
                return Ok(other.times(factor));
            }
        }
        let mut operands = [left, right];
        operands.sort();
        if let Some(known) = self.products.get(&operands) {
            return Ok(known[0].clone());
        }
        let product = Linear::variable(self.layout.fresh_variable());
        let [left, right] = &operands;
        let bounds = product_bounds(left, right, &product);
        let cases = small_products(left, right, &product, SMALL_FACTOR);
        self.budget
            .spend(SUMMAND_STEPS * (bounds.variables().count() + cases.variables().count()))?;
        self.conjuncts.push(bounds);
        self.exactness.push(cases);
        self.products.insert(operands, vec![product.clone()]);
        Ok(product)
    }

    /// The quotient and the remainder, which is never negative.
    fn division(&mut self, dividend: Linear, divisor: &Linear) -> Result<[Linear; 2], Failure> {
        let divisor = self.folded(divisor);
        if let Some(divisor) = divisor.as_constant()
            && !divisor.is_zero()
        {
            let modulus = divisor.abs();
            let floor = self.quotient(&dividend, &modulus);
            let remainder = &dividend - &floor.times(&modulus);
            return Ok([if divisor.is_negative() { -&floor } else { floor }, remainder]);
        }
        let operands = [dividend, divisor];
        if let Some(known) = self.divisions.get(&operands) {
            return Ok([known[0].clone(), known[1].clone()]);
        }
        let [dividend, divisor] = &operands;
        let quotient = Linear::variable(self.layout.fresh_variable());
        let remainder = Linear::variable(self.layout.fresh_variable());
        let multiple = self.product(divisor.clone(), quotient.clone())?;
        // SMT-LIB leaves both results open where the divisor is 0.
        let is_defined = !Formula::equal(divisor, &0.into());
        let meaning = Formula::all([
            Formula::equal(dividend, &(&multiple + &remainder)),
            Formula::any([is_below(&remainder, divisor), is_below(&remainder, &-divisor)]),
        ]);
        self.conjuncts.push(is_defined.clone().implies(meaning));
        self.exactness.push(is_defined);
        self.divisions.insert(operands, vec![quotient.clone(), remainder.clone()]);
        Ok([quotient, remainder])
    }

    /// Rounded down. The modulus is positive.
    fn quotient(&mut self, dividend: &Linear, modulus: &Integer) -> Linear {
        if dividend.content().mod_floor(modulus).is_zero() {
            return dividend.div_floor(modulus);
        }
        let operands = (dividend.clone(), modulus.clone());
        if let Some(known) = self.quotients.get(&operands) {
            return known.clone();
        }
        let quotient = Linear::variable(self.layout.fresh_variable());
        let remainder = dividend - &quotient.times(modulus);
        self.conjuncts.push(is_below(&remainder, &modulus.clone().into()));
        self.quotients.insert(operands, quotient.clone());
        quotient
    }
}

/// That equal operands give equal results.
fn congruences(table: &Table) -> Vec<Formula> {
    let all_equal = |one: &[Linear], other: &[Linear]| {
        Formula::all(one.iter().zip(other).map(|(one, other)| Formula::equal(one, other)))
    };
    let mut facts = Vec::new();
    for (position, (operands, results)) in table.iter().take(MOST_COMPARED).enumerate() {
        for (other_operands, other_results) in table.iter().take(position) {
            let same_results = all_equal(results, other_results);
            facts.push(all_equal(operands, other_operands).implies(same_results));
        }
    }
    facts
}

/// `0 ≤ value < bound`
fn is_below(value: &Linear, bound: &Linear) -> Formula {
    Formula::all([Formula::at_most(&0.into(), value), Formula::less(value, bound)])
}

pub(super) fn is_bit(value: &Linear) -> Formula {
    is_below(value, &2.into())
}

fn is_set(bit: &Linear) -> Formula {
    Formula::at_most(&1.into(), bit)
}

fn either(condition: Formula, yes: Formula, no: Formula) -> Formula {
    Formula::any([Formula::all([condition.clone(), yes]), Formula::all([!condition, no])])
}

fn equivalence(left: Formula, right: Formula) -> Formula {
    either(left, right.clone(), !right)
}
