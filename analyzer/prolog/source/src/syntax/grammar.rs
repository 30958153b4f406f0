//! Turns grammar rules into ordinary clauses.

use pleach_automata::deep;

use super::term::{Form, Term};

/// The head and the body for `head --> body`. `variables` counts those that are in use.
pub fn rule(head: &Term, body: &Term, variables: &mut usize) -> (Term, Term) {
    let mut expander = Expander { variables };
    let ends = [expander.fresh(head), expander.fresh(head)];
    let [from, to] = &ends;
    let (",", [head, pushed]) = head.view() else {
        return (head.extended(&ends), expander.body(body, from, to));
    };
    let rest = expander.fresh(head);
    let parts = vec![expander.body(body, from, &rest), expander.body(pushed, to, &rest)];
    (head.extended(&ends), Term::new(",", parts, &body.span))
}

/// The goal that takes what `body` matches off the list `from`, and leaves `to`.
pub fn phrase(body: &Term, from: &Term, to: &Term, variables: &mut usize) -> Term {
    Expander { variables }.body(body, from, to)
}

struct Expander<'a> {
    variables: &'a mut usize,
}

impl Expander<'_> {
    fn fresh(&mut self, near: &Term) -> Term {
        *self.variables += 1;
        Term::leaf(Form::Variable(*self.variables - 1), &near.span)
    }

    fn body(&mut self, body: &Term, from: &Term, to: &Term) -> Term {
        let new = |name, args| Term::new(name, args, &body.span);
        let starts = |list| new("=", vec![from.clone(), list]);
        let in_place = |goal| new(",", vec![goal, starts(to.clone())]);
        match &body.form {
            Form::String(text) => return starts(Term::codes(text, to.clone(), &body.span)),
            Form::Nil => return starts(to.clone()),
            _ => {}
        }
        deep(|| match body.view() {
            (name @ ("," | "->" | "*->"), [first, second]) => {
                let middle = self.fresh(body);
                new(name, vec![self.body(first, from, &middle), self.body(second, &middle, to)])
            }
            (";" | "|", [first, second]) => {
                new(";", vec![self.body(first, from, to), self.body(second, from, to)])
            }
            (":", [module, inner]) => new(":", vec![module.clone(), self.body(inner, from, to)]),
            ("\\+", [inner]) => {
                let rest = self.fresh(body);
                in_place(new("\\+", vec![self.body(inner, from, &rest)]))
            }
            ("{}", [goal]) => in_place(goal.clone()),
            ("!", []) => in_place(body.clone()),
            ("{}", []) => starts(to.clone()),
            ("[|]", [_, _]) => {
                let (items, rest) = body.elements();
                let tail = match rest.form {
                    Form::Nil => to.clone(),
                    _ => Term {
                        form: Form::Opaque,
                        args: vec![rest.clone(), to.clone()],
                        span: body.span.clone(),
                    },
                };
                starts(Term::list(items.into_iter().cloned().collect(), tail, &body.span))
            }
            _ => body.extended(&[from.clone(), to.clone()]),
        })
    }
}
