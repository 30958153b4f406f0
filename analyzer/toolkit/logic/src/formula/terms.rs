//! Terms for positions and sets. A term is a formula about a variable of its own, so that only a few
//! atoms need automata.

use super::{Atom, Domain, Formula, Formulas, Order, Variable, label};

#[derive(Clone, Copy, Debug)]
pub enum Position {
    Variable(Variable),
    /// The one position of which the formula holds.
    The(Variable, Formula),
}

#[derive(Clone, Copy, Debug)]
pub enum Set {
    Variable(Variable),
    /// The positions of which the formula holds. They are finitely many, unless the logic is S1S.
    Those(Variable, Formula),
}

/// A function on positions.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// Adds a number, but stops at 0.
    Add(isize),
    /// Counted from 0.
    Child(usize),
    /// The root is its own parent.
    Parent,
}

impl Formulas {
    /// A number, or for 0 the root.
    pub fn at(&mut self, number: usize) -> Position {
        self.the(|this, it| this.atom(Atom::At(number), &[it]))
    }

    pub fn step(&mut self, position: Position, step: Step) -> Position {
        self.the(|this, to| this.of(position, |this, from| this.leads(from, step, to)))
    }

    /// The least or greatest member, or 0 if there is none.
    pub fn extreme(&mut self, set: Set, is_greatest: bool) -> Position {
        self.the(|this, it| {
            let beyond = this.those(|this, other| {
                let pair = if is_greatest { [it, other] } else { [other, it] };
                let parts = [this.has(set, other), this.atom(Atom::Before, &pair)];
                this.and(parts)
            });
            let found = [this.has(set, it), this.is_empty(beyond)];
            let is_missing = if this.has_infinite_sets {
                !this.witnessed(it, found)
            } else {
                this.is_empty(set)
            };
            let missing = [is_missing, this.atom(Atom::At(0), &[it])];
            this.any_of([found, missing])
        })
    }

    /// One step up or down on a circle of `modulus` numbers. The modulus itself counts as 0, and the
    /// result for anything greater is 0.
    pub fn rotate(&mut self, position: Position, is_up: bool, modulus: Position) -> Position {
        let zero = self.at(0);
        self.the(|this, to| {
            this.of(position, |this, from| {
                let [from, to] = [from, to].map(Position::Variable);
                let (wraps, wrapped) = if is_up { (modulus, zero) } else { (zero, modulus) };
                let wraps = this.equal(from, wraps);
                let [next, wrapped] =
                    [from, wrapped].map(|it| this.step(it, Step::Add(if is_up { 1 } else { -1 })));
                let cases = [(!wraps, next), (wraps, wrapped)].map(|(case, next)| {
                    let fits = this.before(next, modulus);
                    let inside = this.equal(to, next);
                    let outside = this.equal(to, zero);
                    [case, this.any_of([[fits, inside], [!fits, outside]])]
                });
                this.any_of(cases)
            })
        })
    }

    pub fn equal(&mut self, a: Position, b: Position) -> Formula {
        self.of_both(a, b, |this, a, b| this.atom(Atom::Equal, &[a.min(b), a.max(b)]))
    }

    /// `a` is less than `b`, or properly above it.
    pub fn before(&mut self, a: Position, b: Position) -> Formula {
        self.of_both(a, b, Self::precedes)
    }

    pub fn at_most(&mut self, a: Position, b: Position) -> Formula {
        self.of_both(a, b, Self::precedes_or_is)
    }

    pub fn member(&mut self, position: Position, set: Set) -> Formula {
        self.of(position, |this, it| this.has(set, it))
    }

    pub fn singleton(&mut self, position: Position) -> Set {
        self.those(|this, it| this.equal(Position::Variable(it), position))
    }

    pub fn interval(&mut self, first: Position, last: Position) -> Set {
        self.those(|this, it| {
            let it = Position::Variable(it);
            let bounds = [this.at_most(first, it), this.at_most(it, last)];
            this.and(bounds)
        })
    }

    pub fn union(&mut self, sets: &[Set]) -> Set {
        self.those(|this, it| {
            let parts: Vec<_> = sets.iter().map(|&set| this.has(set, it)).collect();
            this.or(parts)
        })
    }

    /// The members of `a` that are in `b`, or else those that are not.
    pub fn filter(&mut self, a: Set, b: Set, is_member: bool) -> Set {
        self.those(|this, it| {
            let parts = [this.has(a, it), this.has(b, it).negated_if(!is_member)];
            this.and(parts)
        })
    }

    pub fn image(&mut self, set: Set, step: Step) -> Set {
        self.those(|this, to| {
            let from = this.variable(Order::Position);
            let parts = [this.has(set, from), this.leads(from, step, to)];
            this.witnessed(from, parts)
        })
    }

    /// The positions of the term. Only for [`Domain::Terms`].
    pub fn whole_term(&self) -> Set {
        Set::Variable(self.label_bits[0])
    }

    /// The positions whose symbol has this name.
    pub fn labelled(&mut self, name: &str) -> Set {
        let mut labels = Vec::new();
        if let Domain::Terms(alphabet) = &self.domain {
            let named = alphabet.symbols().filter(|&it| alphabet.name(it) == name);
            labels.extend(named.map(|symbol| label(symbol.index())));
        }
        self.those(|this, it| {
            let bits = this.label_bits.clone().into_iter();
            let bits: Vec<_> = bits.map(|bit| this.atom(Atom::In, &[it, bit])).collect();
            let spells = |label: usize| {
                this.and(
                    bits.iter().enumerate().map(|(at, bit)| bit.negated_if(label >> at & 1 == 0)),
                )
            };
            let spellings: Vec<_> = labels.into_iter().map(spells).collect();
            this.or(spellings)
        })
    }

    pub fn is_empty(&mut self, set: Set) -> Formula {
        let it = self.variable(Order::Position);
        let member = self.has(set, it);
        !self.exists(&[it], member)
    }

    pub fn subset(&mut self, a: Set, b: Set) -> Formula {
        let rest = self.filter(a, b, false);
        self.is_empty(rest)
    }

    pub fn same_set(&mut self, a: Set, b: Set) -> Formula {
        if let (Set::Variable(a), Set::Variable(b)) = (a, b) {
            return self.atom(Atom::SameSet, &[a.min(b), a.max(b)]);
        }
        let it = self.variable(Order::Position);
        let a = self.has(a, it);
        let b = self.has(b, it);
        let agree = self.iff(a, b);
        self.forall(&[it], agree)
    }

    fn the(&mut self, define: impl FnOnce(&mut Self, Variable) -> Formula) -> Position {
        let it = self.variable(Order::Position);
        Position::The(it, define(self, it))
    }

    fn those(&mut self, define: impl FnOnce(&mut Self, Variable) -> Formula) -> Set {
        let it = self.variable(Order::Position);
        Set::Those(it, define(self, it))
    }

    /// Says something of a position.
    fn of(
        &mut self,
        position: Position,
        say: impl FnOnce(&mut Self, Variable) -> Formula,
    ) -> Formula {
        match position {
            Position::Variable(it) => say(self, it),
            Position::The(own, definition) => {
                let it = self.variable(Order::Position);
                let parts = [self.has(Set::Those(own, definition), it), say(self, it)];
                self.witnessed(it, parts)
            }
        }
    }

    fn of_both(
        &mut self,
        a: Position,
        b: Position,
        say: impl FnOnce(&mut Self, Variable, Variable) -> Formula,
    ) -> Formula {
        self.of(a, |this, a| this.of(b, |this, b| say(this, a, b)))
    }

    fn has(&mut self, set: Set, position: Variable) -> Formula {
        match set {
            Set::Variable(set) => self.atom(Atom::In, &[position, set]),
            Set::Those(own, test) => self.rename(test, |it| if it == own { position } else { it }),
        }
    }

    fn witnessed(&mut self, variable: Variable, parts: [Formula; 2]) -> Formula {
        let body = self.and(parts);
        self.exists(&[variable], body)
    }

    fn any_of(&mut self, cases: [[Formula; 2]; 2]) -> Formula {
        let cases = cases.map(|parts| self.and(parts));
        self.or(cases)
    }

    fn precedes(&mut self, a: Variable, b: Variable) -> Formula {
        if !matches!(self.domain, Domain::Terms(_)) {
            return self.atom(Atom::Before, &[a, b]);
        }
        let first = self.variable(Order::Position);
        let below = [self.atom(Atom::Equal, &[b, first]), self.atom(Atom::Before, &[first, b])];
        let parts = [self.atom(Atom::Child(0), &[a, first]), self.or(below)];
        self.witnessed(first, parts)
    }

    fn precedes_or_is(&mut self, a: Variable, b: Variable) -> Formula {
        if matches!(self.domain, Domain::Words) {
            return !self.atom(Atom::Before, &[b, a]);
        }
        let cases = [self.atom(Atom::Equal, &[a.min(b), a.max(b)]), self.precedes(a, b)];
        self.or(cases)
    }

    fn leads(&mut self, from: Variable, step: Step, to: Variable) -> Formula {
        match (step, &self.domain) {
            (Step::Add(0), _) => self.atom(Atom::Equal, &[from, to]),
            (Step::Add(number @ 1..), _) => {
                self.atom(Atom::Offset(number.unsigned_abs()), &[from, to])
            }
            (Step::Add(number), _) => {
                let limit = self.at(number.unsigned_abs());
                let stops =
                    [self.before(Position::Variable(from), limit), self.atom(Atom::At(0), &[to])];
                let moves = self.atom(Atom::Offset(number.unsigned_abs()), &[to, from]);
                self.any_of([stops, [moves, Formula::TRUE]])
            }
            (Step::Child(index), Domain::Terms(_)) => {
                let first = self.the(|this, it| this.atom(Atom::Child(0), &[from, it]));
                let child = (0..index).fold(first, |elder, _| {
                    self.the(|this, it| {
                        this.of(elder, |this, elder| this.atom(Atom::Child(1), &[elder, it]))
                    })
                });
                self.equal(child, Position::Variable(to))
            }
            (Step::Child(side), _) => self.atom(Atom::Child(side), &[from, to]),
            (Step::Parent, _) => {
                let between = self.variable(Order::Position);
                let parts = [self.precedes(to, between), self.precedes(between, from)];
                let nearest = [self.precedes(to, from), !self.witnessed(between, parts)];
                let at_root = [from, to].map(|it| self.atom(Atom::At(0), &[it]));
                self.any_of([nearest, at_root])
            }
        }
    }
}
