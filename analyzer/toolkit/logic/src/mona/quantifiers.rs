//! Quantifiers. Those that could be written in one row are bound together, so that the order in which
//! they are eliminated does not depend on how they are nested:
//!
//! ∃x (A ∧ ∃y B)  =  ∃x, y (A ∧ B)   and   ∀x (A → ∀y B)  =  ¬∃x, y (A ∧ ¬B)

use pleach_automata::deep;
use pleach_notation::Read;

use super::{
    meaning::Lowering,
    syntax::{Binary, Binder, Expr, Kind, Unary},
};
use crate::formula::{Formula, Quantifiers, Variable};

/// No inner quantifier joins a row that is this long, as ordering a row takes quadratic time.
const LONGEST_ROW: usize = 256;

impl<'a> Lowering<'a> {
    pub(super) fn quantified(
        &mut self,
        is_universal: bool,
        binders: &'a [Binder],
        body: &'a Expr,
    ) -> Read<Formula> {
        let mut row = Vec::new();
        let matrix = self.join_row(is_universal, binders, body, &mut row)?;
        let exists = self.formulas.exists(&row, matrix);
        Ok(if is_universal { !exists } else { exists })
    }

    /// Adds a quantifier's variables to an existential row. Gives the body, negated if it is universal.
    fn join_row(
        &mut self,
        is_universal: bool,
        binders: &'a [Binder],
        mut body: &'a Expr,
        row: &mut Vec<Variable>,
    ) -> Read<Formula> {
        let mut all = Vec::from_iter(binders);
        while let Kind::Quantified { is_universal: next, binders, body: inner } = &body.kind
            && *next == is_universal
        {
            all.extend(binders);
            body = inner;
        }
        let (_, matrix) = self.scope(all, |this, variables| {
            row.extend(variables);
            this.conjunct(body, is_universal, row)
        })?;
        Ok(matrix)
    }

    /// Lowers a conjunct of the row's matrix, or its negation.
    fn conjunct(
        &mut self,
        expr: &'a Expr,
        is_negated: bool,
        row: &mut Vec<Variable>,
    ) -> Read<Formula> {
        let may_join =
            self.formulas.quantifiers() == Quantifiers::Inward && row.len() < LONGEST_ROW;
        let parts = match &expr.kind {
            Kind::Quantified { is_universal, binders, body }
                if may_join && *is_universal == is_negated =>
            {
                return deep(|| self.join_row(is_negated, binders, body, row));
            }
            Kind::Unary(Unary::Not, operand) => vec![(&**operand, !is_negated)],
            Kind::And(parts) if !is_negated => parts.iter().map(|part| (part, false)).collect(),
            Kind::Or(parts) if is_negated => parts.iter().map(|part| (part, true)).collect(),
            Kind::Binary(Binary::Implies, sides) if is_negated => {
                vec![(&sides[0], false), (&sides[1], true)]
            }
            _ => {
                let formula = self.formula(expr)?;
                return Ok(if is_negated { !formula } else { formula });
            }
        };
        let mut conjuncts = Vec::new();
        for (part, is_negated) in parts {
            conjuncts.push(deep(|| self.conjunct(part, is_negated, row))?);
        }
        let outer = self.formulas.set_origin(expr.span.clone());
        let conjunction = self.formulas.and(conjuncts);
        self.formulas.set_origin(outer);
        Ok(conjunction)
    }
}
