//! The operator table.

use rustc_hash::FxHashMap;

use super::term::{Form, Name, Term};

const STANDARD: [(u16, &str, &str); 18] = [
    (1200, "xfx", ":- --> => ==> ?=>"),
    (1200, "fx", ":- ?-"),
    (
        1150,
        "fx",
        "dynamic discontiguous initialization meta_predicate module_transparent multifile",
    ),
    (1150, "fx", "public volatile thread_local thread_initialization table"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", r"\+ tnot"),
    (800, "xfx", ":="),
    (700, "xfx", r"< = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is >:< :<"),
    (600, "xfy", ":"),
    (500, "yfx", r"+ - /\ \/"),
    (400, "yfx", "* / // mod rdiv << >> rem div divmod tdiv xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", r"- + \"),
    (1, "fx", "$"),
];

/// The priority of a whole clause, which no operator exceeds.
pub(super) const TOP_PRIORITY: u16 = 1200;

/// An operator's priority, and the highest that its left and right operands may have.
#[derive(Clone, Copy)]
pub struct Operator {
    pub priority: u16,
    pub left: u16,
    pub right: u16,
}

/// What `op/3` says of one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    priority: u16,
    kind: Name,
    pub name: Name,
}

impl Declaration {
    pub fn new(priority: u16, kind: &str, name: &str) -> Self {
        Self { priority, kind: kind.into(), name: name.into() }
    }

    /// Those of a term `op(Priority, Kind, Names)`. There are none if Prolog would refuse it.
    pub fn all_in(term: &Term) -> Vec<Self> {
        let ("op", [priority, kind, names]) = term.view() else { return Vec::new() };
        let Form::Int(priority) = priority.form else { return Vec::new() };
        let Ok(priority @ 0..=TOP_PRIORITY) = u16::try_from(priority) else { return Vec::new() };
        let names = names.unqualified().1;
        if names.form == Form::Nil {
            return vec![Self::new(priority, kind.name(), "[]")];
        }
        let atoms = names.items().into_iter().filter_map(|it| it.unqualified().1.atom());
        atoms.map(|name| Self::new(priority, kind.name(), name)).collect()
    }
}

#[derive(Clone, Default)]
pub struct Operators {
    pub prefix: FxHashMap<Name, Operator>,
    pub infix: FxHashMap<Name, Operator>,
    pub postfix: FxHashMap<Name, Operator>,
}

impl Operators {
    pub fn standard() -> Self {
        let mut operators = Self::default();
        for (priority, kind, names) in STANDARD {
            for name in names.split(' ') {
                operators.declare(&Declaration::new(priority, kind, name));
            }
        }
        operators
    }

    /// Priority 0 takes an operator away.
    pub fn declare(&mut self, &Declaration { priority, ref kind, ref name }: &Declaration) {
        let table = match &**kind {
            "fx" | "fy" => &mut self.prefix,
            "xfx" | "xfy" | "yfx" => &mut self.infix,
            "xf" | "yf" => &mut self.postfix,
            _ => return,
        };
        if priority == 0 {
            table.remove(name);
            return;
        }
        let left = if kind.starts_with('y') { priority } else { priority - 1 };
        let right = if kind.ends_with('y') { priority } else { priority - 1 };
        table.insert(name.clone(), Operator { priority, left, right });
    }
}
