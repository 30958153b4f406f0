//! The operator table.

use rustc_hash::FxHashMap;

const STANDARD: &str = r"1200 xfx :- --> => ==> ?=>
1200 fx :- ?-
1150 fx dynamic discontiguous initialization meta_predicate module_transparent multifile public
1150 fx volatile thread_local thread_initialization table
1105 xfy |
1100 xfy ;
1050 xfy -> *->
1000 xfy ,
900 fy \+ tnot
800 xfx :=
700 xfx < = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is >:< :<
200 xfy ^
600 xfy :
500 yfx + - /\ \/ xor
400 yfx * / // mod rdiv << >> rem div divmod tdiv
200 xfx **
200 fy - + \
1 fx $";

/// What importing some common libraries adds.
const LIBRARIES: [(&str, &str); 9] = [
    (
        "clpfd",
        "760 yfx #<==>\n750 xfy #==>\n750 yfx #<==\n740 yfx #\\/\n730 yfx #\\\n720 yfx #/\\\n710 fy #\\\n700 xfx #> #< #>= #=< #= #\\= in ins in_set\n450 xfx ..\n150 fx #",
    ),
    ("clpb", "300 fy ~\n500 yfx #"),
    ("record", "1150 fx record"),
    ("persistency", "1150 fx persistent"),
    ("rdf_db rdf11 rdf_prefixes", "1150 fx rdf_meta\n650 fx @\n650 xfx @ ^^"),
    ("xpath", "400 fx / //\n200 fy @"),
    ("pce", "200 fy @\n250 yfx ?\n800 xfx :=\n1200 xfx :-> :<-\n910 xfy ::"),
    ("html_write", "1150 fx html_meta"),
    (
        "chr",
        "1180 xfx ==> <=>\n1150 fx chr_constraint chr_type ?\n1200 xfx @\n1190 xfx pragma\n1100 xfx \\\n500 yfx #\n1130 xfx --->",
    ),
];

/// The priority of a whole clause, which no operator exceeds.
pub(crate) const TOP_PRIORITY: u16 = 1200;

/// An operator's priority, and the highest that its left and right operands may have.
#[derive(Clone, Copy)]
pub(crate) struct Operator {
    pub(crate) priority: u16,
    pub(crate) left: u16,
    pub(crate) right: u16,
}

#[derive(Default)]
pub(crate) struct Operators {
    pub(crate) prefix: FxHashMap<String, Operator>,
    pub(crate) infix: FxHashMap<String, Operator>,
    pub(crate) postfix: FxHashMap<String, Operator>,
}

impl Operators {
    pub(crate) fn standard() -> Self {
        let mut operators = Self::default();
        operators.load(STANDARD);
        operators
    }

    pub(crate) fn import(&mut self, library: &str) {
        let name = library.rsplit('/').next();
        for (libraries, table) in LIBRARIES {
            if libraries.split(' ').any(|known| Some(known) == name) {
                self.load(table);
            }
        }
    }

    fn load(&mut self, table: &str) {
        for line in table.lines() {
            if let [priority, kind, names @ ..] = &line.split(' ').collect::<Vec<_>>()[..] {
                let priority = priority.parse().expect("the tables start with priorities");
                for name in names {
                    self.declare(priority, kind, name);
                }
            }
        }
    }

    /// Priority 0 takes an operator away.
    pub(crate) fn declare(&mut self, priority: u16, kind: &str, name: &str) {
        let table = match kind {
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
        table.insert(name.into(), Operator { priority, left, right });
    }
}
