//! Turns grammar rules into ordinary clauses.

use pleach_automata::deep;

use crate::term::{Form, Term};

/// The head and the body for `head --> body`.
pub(crate) fn expand(head: &Term, body: &Term) -> (Term, Term) {
    let last = head.variables().into_iter().chain(body.variables()).max();
    let mut expander = Expander { next: last.map_or(0, |last| last + 1) };
    let from = expander.fresh(head);
    let to = expander.fresh(head);
    let (",", [head, pushed]) = head.view() else {
        return (extended(head, &from, &to), expander.body(body, &from, &to));
    };
    let rest = expander.fresh(head);
    let parts = vec![expander.body(body, &from, &rest), expander.body(pushed, &to, &rest)];
    (extended(head, &from, &to), Term::new(",", parts, &body.span))
}

/// The non-terminal with the two ends of its input as further arguments.
fn extended(term: &Term, from: &Term, to: &Term) -> Term {
    let mut term = term.clone();
    if let (":", [_, inner]) = term.view() {
        term.args[1] = deep(|| extended(inner, from, to));
    } else if let Form::Name(_) = term.form {
        term.args.extend([from.clone(), to.clone()]);
    }
    term
}

struct Expander {
    next: usize,
}

impl Expander {
    fn fresh(&mut self, near: &Term) -> Term {
        self.next += 1;
        Term::leaf(Form::Variable(self.next - 1), &near.span)
    }

    /// The goal that takes what `body` matches off the list `from`, and leaves `to`.
    fn body(&mut self, body: &Term, from: &Term, to: &Term) -> Term {
        let new = |name, args| Term::new(name, args, &body.span);
        let starts = |list| new("=", vec![from.clone(), list]);
        let in_place = |goal| new(",", vec![goal, starts(to.clone())]);
        if let Form::String(text) = &body.form {
            return starts(Term::codes(text, to.clone(), &body.span));
        }
        deep(|| match body.view() {
            (name @ ("," | "->" | "*->"), [first, second]) => {
                let middle = self.fresh(body);
                new(name, vec![self.body(first, from, &middle), self.body(second, &middle, to)])
            }
            (";" | "|", [first, second]) => {
                new(";", vec![self.body(first, from, to), self.body(second, from, to)])
            }
            ("\\+", [inner]) => {
                let rest = self.fresh(body);
                in_place(new("\\+", vec![self.body(inner, from, &rest)]))
            }
            ("{}", [goal]) => in_place(goal.clone()),
            ("!", []) => in_place(body.clone()),
            ("[]" | "{}", []) => starts(to.clone()),
            ("[|]", [_, _]) => {
                let mut items = Vec::new();
                let mut rest = body;
                while let ("[|]", [head, tail]) = rest.view() {
                    items.push(head.clone());
                    rest = tail;
                }
                let tail = if rest.name() == "[]" {
                    to.clone()
                } else {
                    Term::leaf(Form::Opaque, &body.span)
                };
                starts(Term::list(items, tail, &body.span))
            }
            ("", _) => Term::leaf(Form::Opaque, &body.span),
            _ => extended(body, from, to),
        })
    }
}
