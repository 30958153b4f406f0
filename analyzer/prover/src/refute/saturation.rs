//! Shows that no goal can be derived, by clauses that are closed under resolution.

use pleach_automata::{Budget, Exhausted, Pattern};

use super::{
    resolution::{Resolution, Selection},
    rules::Rules,
    terms::TermId,
    unify::Bank,
};
use crate::task::Task;

/// A saturated set is small if there is one, so little memory is spent on looking for it.
const MOST_STEPS: u64 = 100_000_000;

/// A member of a saturated set. Such a set covers each clause of the task, and each resolvent of a
/// selected atom with the head of a member that has none selected. The latter members then
/// describe a model.
#[derive(Clone, Debug)]
pub struct SaturatedClause {
    /// `None` for a goal.
    pub head: Option<Pattern>,
    /// What must all hold.
    pub body: Vec<Pattern>,
    /// A position in the body. A goal has one.
    pub selected: Option<usize>,
}

/// One search for a saturated set. It takes every constraint to be true.
pub struct Saturation {
    bank: Bank,
    rules: Rules,
    /// The rules that no goal depends on are members as they stand.
    relevant: Vec<usize>,
    resolution: Resolution,
    spent: u64,
}

impl Saturation {
    /// One for each way to select atoms, and none if a clause mentions a set.
    pub fn strategies(task: &Task) -> Vec<Self> {
        let atoms = task.clauses.iter().flat_map(|clause| clause.atoms());
        if atoms.flat_map(Pattern::subpatterns).any(|term| matches!(term, Pattern::Member(_))) {
            return Vec::new();
        }
        [Selection::Ordered, Selection::Instantiated].map(|it| Self::new(task, it)).into()
    }

    fn new(task: &Task, selection: Selection) -> Self {
        let mut bank = Bank::new(task);
        let rules = Rules::of(&mut bank, task.clauses.iter().enumerate());
        let relevant = rules.relevant_to(rules.goals(), &bank.terms);
        let resolution = Resolution::new(&relevant, selection);
        Self { bank, rules, relevant, resolution, spent: 0 }
    }

    /// Can be called again with a new budget. `None` if it has given up.
    pub fn run(&mut self, budget: &mut Budget) -> Result<Option<Vec<SaturatedClause>>, Exhausted> {
        if self.spent > MOST_STEPS {
            return Ok(None);
        }
        let before = budget.spent();
        let result = self.resolution.run(&self.rules, &mut self.bank, budget);
        self.spent += budget.spent() - before;
        if result?.is_some() {
            self.spent = u64::MAX;
            return Ok(None);
        }
        let write = |(head, body, selected): (Option<TermId>, &[TermId], _)| SaturatedClause {
            head: head.map(|head| self.bank.terms.pattern(head)),
            body: body.iter().map(|&atom| self.bank.terms.pattern(atom)).collect(),
            selected,
        };
        let mut members: Vec<_> = self.resolution.active().map(write).collect();
        for (number, rule) in self.rules.iter().enumerate() {
            if self.relevant.binary_search(&number).is_err() {
                members.push(write((rule.head, &rule.body, None)));
            }
        }
        Ok(Some(members))
    }
}
