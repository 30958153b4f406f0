//! Writes set constraints, one `X >= set` to a line.

use std::fmt::Write;

use indexmap::IndexSet;
use pleach_automata::{StateId, Store, deep};
use pleach_notation::{Scope, SetPrinter, SetText};
use pleach_solver::{Constraints, Expr, Inclusion, Operator, SetId};

/// A set expression is written in place unless it would repeat or run to more nodes than this.
const MOST_INLINED: usize = 24;
/// One that is no larger than this is easier to read twice than to look up.
const MOST_REPEATED: usize = 3;

/// `names` has an entry for each set. Each heading is written before the set that it comes with.
pub fn write(
    scope: &mut dyn Scope,
    constraints: &Constraints,
    names: &[Option<String>],
    headings: &[(SetId, String)],
) -> String {
    let names = with_temporaries(constraints, names);
    let mut inclusions = constraints.inclusions().to_vec();
    inclusions.sort_by_key(|inclusion| inclusion.variable);
    let mut inclusions = inclusions.into_iter().peekable();
    let mut headings = headings.iter().peekable();
    let mut out = preamble(scope.store(), constraints);
    let scope = &mut WithoutTypes(scope);
    let mut writer = Writer::new(scope, constraints, &names);
    for set in constraints.sets() {
        while let Some((_, heading)) = headings.next_if(|heading| heading.0 <= set) {
            let _ = writeln!(out, "\n// {heading}");
        }
        let Some(name) = &names[set.index()] else { continue };
        if constraints[set] != Expr::Variable {
            let _ = writeln!(out, "{name} >= {}", writer.spell(set).text);
        } else if inclusions.peek().is_none_or(|inclusion| inclusion.variable != set) {
            let _ = writeln!(out, "{name} >= never");
        }
        while let Some(inclusion) = inclusions.next_if(|inclusion| inclusion.variable == set) {
            let _ = writeln!(out, "{name} >= {}", writer.bound(inclusion));
        }
    }
    if !writer.definitions.is_empty() {
        out.push('\n');
    }
    // Two sets may spell one type differently, and a file may define it only once.
    let mut defined = IndexSet::new();
    for definition in &writer.definitions {
        if defined.insert(definition.split('=').next()) {
            let _ = writeln!(out, "{definition}");
        }
    }
    out
}

/// The same line by line, each with the set that it bounds, and followed by the types that it needs.
/// A variable without bounds has no line.
pub fn lines(
    scope: &mut dyn Scope,
    constraints: &Constraints,
    names: &[Option<String>],
) -> Vec<(SetId, String)> {
    let names = with_temporaries(constraints, names);
    let terms = constraints.sets().filter(|&set| constraints[set] != Expr::Variable);
    let inclusions = constraints.inclusions().iter().map(|&it| (it.variable, Some(it)));
    let mut bounds: Vec<_> = terms.map(|set| (set, None)).chain(inclusions).collect();
    // A bound is given its place once all that it mentions has one.
    bounds.sort_by_key(|&(set, inclusion)| inclusion.map_or(set, |it| set.max(it.subset)));
    let mut writer = Writer::new(scope, constraints, &names);
    let mut lines = Vec::new();
    for (set, inclusion) in bounds {
        let Some(name) = &names[set.index()] else { continue };
        let bound = match inclusion {
            Some(inclusion) => writer.bound(inclusion),
            None => writer.spell(set).text,
        };
        lines.push((set, format!("{name} >= {bound}")));
        for definition in writer.definitions.drain(..) {
            lines.push((set, definition));
        }
    }
    lines
}

/// Opens the alphabet, and gives the arity of each constructor that is taken apart.
fn preamble(store: &Store, constraints: &Constraints) -> String {
    let mut projected = IndexSet::new();
    for set in constraints.sets() {
        if let Expr::Project { symbol, .. } = constraints[set] {
            projected.insert(symbol);
        }
    }
    let alphabet = store.alphabet();
    let mut out = String::from("symbols any");
    for symbol in projected {
        let _ = write!(out, ", {}/{}", alphabet.name(symbol), alphabet.arity(symbol));
    }
    out + "\n"
}

/// The program's own types would mean nothing to a reader of the constraints alone.
struct WithoutTypes<'a>(&'a mut dyn Scope);

impl Scope for WithoutTypes<'_> {
    fn store(&mut self) -> &mut Store {
        self.0.store()
    }

    fn is_taken(&mut self, name: &str) -> bool {
        self.0.is_taken(name)
    }
}

fn with_temporaries(constraints: &Constraints, names: &[Option<String>]) -> Vec<Option<String>> {
    let mut uses = vec![0_usize; names.len()];
    for operand in constraints.sets().flat_map(|set| constraints[set].operands()) {
        uses[operand.index()] += 1;
    }
    for inclusion in constraints.inclusions() {
        uses[inclusion.subset.index()] += 1;
        if let Some(guard) = inclusion.guard {
            uses[guard.index()] += 1;
        }
    }
    let mut names = names.to_vec();
    let mut sizes = vec![1; names.len()];
    let mut temporaries = 0;
    for set in constraints.sets() {
        if names[set.index()].is_some() {
            continue;
        }
        let mut size = 1;
        for operand in constraints[set].operands() {
            size += sizes[operand.index()];
        }
        let is_repeated = size > MOST_REPEATED && uses[set.index()] > 1;
        if constraints[set] == Expr::Variable || size > MOST_INLINED || is_repeated {
            temporaries += 1;
            names[set.index()] = Some(format!("_{temporaries}"));
        } else {
            sizes[set.index()] = size;
        }
    }
    names
}

struct Writer<'a> {
    scope: &'a mut dyn Scope,
    constraints: &'a Constraints,
    names: &'a [Option<String>],
    printer: SetPrinter,
    definitions: IndexSet<String>,
}

/// The text of a set expression.
struct Piece {
    text: String,
    /// Whether it can be an operand without parentheses.
    is_atom: bool,
}

impl Piece {
    fn operation(text: String) -> Self {
        Self { text, is_atom: false }
    }

    fn applied(name: &str, args: &[Self]) -> Self {
        let mut text = name.to_owned();
        if !args.is_empty() {
            let args: Vec<_> = args.iter().map(|arg| &*arg.text).collect();
            let _ = write!(text, "({})", args.join(", "));
        }
        Self { text, is_atom: true }
    }

    fn operand(&self) -> String {
        if self.is_atom { self.text.clone() } else { format!("({})", self.text) }
    }
}

impl<'a> Writer<'a> {
    fn new(
        scope: &'a mut dyn Scope,
        constraints: &'a Constraints,
        names: &'a [Option<String>],
    ) -> Self {
        Self {
            scope,
            constraints,
            names,
            printer: SetPrinter::default(),
            definitions: IndexSet::new(),
        }
    }

    fn bound(&mut self, Inclusion { subset, guard, .. }: Inclusion) -> String {
        // Types are numbered as they are met, and those of the guard come first.
        let guard = guard.map(|guard| format!(" if {}", self.write(guard).text));
        self.write(subset).text + &guard.unwrap_or_default()
    }

    fn write(&mut self, set: SetId) -> Piece {
        match &self.names[set.index()] {
            Some(name) => Piece::applied(name, &[]),
            None => deep(|| self.spell(set)),
        }
    }

    fn spell(&mut self, set: SetId) -> Piece {
        let mut args = Vec::new();
        for operand in self.constraints[set].operands() {
            args.push(self.write(operand));
        }
        match self.constraints[set] {
            Expr::Variable => unreachable!("every variable has a name"),
            Expr::Known(state) => self.known(state),
            Expr::Construct(symbol, _) => {
                Piece::applied(self.scope.store().alphabet().name(symbol), &args)
            }
            Expr::Project { symbol, index, .. } => {
                let name = self.scope.store().alphabet().name(symbol);
                Piece::applied(&format!("{name}.{}", index + 1), &args)
            }
            Expr::Intersect(..) => {
                Piece::operation(format!("{} & {}", args[0].operand(), args[1].operand()))
            }
            Expr::Without(_, state) => {
                let left_out = self.known(state);
                Piece::operation(format!("{} & ~{}", args[0].operand(), left_out.operand()))
            }
            Expr::Arithmetic(operator, ..) => {
                let sign = sign(operator);
                Piece::operation(format!("{} {sign} {}", args[0].operand(), args[1].operand()))
            }
            Expr::Differs(_) => Piece::operation(format!("!= {}", args[0].operand())),
        }
    }

    fn known(&mut self, state: StateId) -> Piece {
        let SetText { expression: text, definitions } = self.printer.text(self.scope, state);
        self.definitions.extend(definitions);
        let is_atom =
            !text.contains(['|', ':']) && !text.ends_with('.') && !text.starts_with(['~', '-']);
        Piece { text, is_atom }
    }
}

fn sign(operator: Operator) -> char {
    match operator {
        Operator::Add => '+',
        Operator::Subtract => '-',
        Operator::Multiply => '*',
        Operator::Divide => '/',
        Operator::Remainder => '%',
    }
}
