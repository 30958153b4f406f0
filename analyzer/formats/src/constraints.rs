//! Writes set constraints, one `X >= set` to a line.

use std::fmt::Write;

use indexmap::IndexSet;
use pleach_automata::{StateId, Store, deep};
use pleach_notation::{Scope, SetPrinter, SetText};
use pleach_solver::{Constraints, Expr, Inclusion, Operator, SetId};

/// A set expression is written in place unless it would repeat or run to more nodes than this.
const MOST_INLINED: usize = 24;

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
    let (mut inclusions, mut headings) =
        (inclusions.into_iter().peekable(), headings.iter().peekable());
    let (printer, definitions) = Default::default();
    let mut out = preamble(scope.store(), constraints);
    let scope = &mut WithoutTypes(scope);
    let mut writer = Writer { scope, constraints, names: &names, printer, definitions };
    for set in constraints.sets() {
        while let Some((_, heading)) = headings.next_if(|heading| heading.0 <= set) {
            let _ = writeln!(out, "\n// {heading}");
        }
        let Some(name) = &names[set.index()] else { continue };
        if constraints[set] != Expr::Variable {
            let _ = writeln!(out, "{name} >= {}", writer.spell(set).0);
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
    let definitions = writer.definitions.iter().filter(|it| defined.insert(it.split('=').next()));
    out.extend(definitions.map(|definition| format!("{definition}\n")));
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
    let (printer, definitions) = Default::default();
    let mut writer = Writer { scope, constraints, names: &names, printer, definitions };
    let mut lines = Vec::new();
    for (set, inclusion) in bounds {
        let Some(name) = &names[set.index()] else { continue };
        let bound = match inclusion {
            Some(inclusion) => writer.bound(inclusion),
            None => writer.spell(set).0,
        };
        lines.push((set, format!("{name} >= {bound}")));
        lines.extend(writer.definitions.drain(..).map(|definition| (set, definition)));
    }
    lines
}

/// Opens the alphabet, and gives the arity of each constructor that is taken apart.
fn preamble(store: &Store, constraints: &Constraints) -> String {
    let projected = constraints.sets().filter_map(|set| match constraints[set] {
        Expr::Project { symbol, .. } => Some(symbol),
        _ => None,
    });
    let alphabet = store.alphabet();
    let declared = projected.map(|it| format!(", {}/{}", alphabet.name(it), alphabet.arity(it)));
    format!("symbols any{}\n", declared.collect::<IndexSet<_>>().into_iter().collect::<String>())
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
    let in_exprs = constraints.sets().flat_map(|set| constraints[set].operands());
    let in_inclusions =
        constraints.inclusions().iter().flat_map(|it| it.guard.into_iter().chain([it.subset]));
    in_exprs.chain(in_inclusions).for_each(|set| uses[set.index()] += 1);
    let (mut sizes, mut names, mut temporaries) = (vec![1; names.len()], names.to_vec(), 0);
    for set in constraints.sets() {
        if names[set.index()].is_some() {
            continue;
        }
        let size = 1 + constraints[set]
            .operands()
            .iter()
            .map(|operand| sizes[operand.index()])
            .sum::<usize>();
        if constraints[set] == Expr::Variable
            || size > MOST_INLINED
            || size > 3 && uses[set.index()] > 1
        {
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

impl Writer<'_> {
    fn bound(&mut self, Inclusion { subset, guard, .. }: Inclusion) -> String {
        let guard = guard.map(|guard| format!(" if {}", self.write(guard).0));
        self.write(subset).0 + &guard.unwrap_or_default()
    }

    /// The text, and whether it can be an operand without parentheses.
    fn write(&mut self, set: SetId) -> (String, bool) {
        match &self.names[set.index()] {
            Some(name) => (name.clone(), true),
            None => deep(|| self.spell(set)),
        }
    }

    fn spell(&mut self, set: SetId) -> (String, bool) {
        let args: Vec<_> = self.constraints[set]
            .operands()
            .into_iter()
            .map(|operand| self.write(operand))
            .collect();
        let applied = |name: &str| {
            let args: Vec<_> = args.iter().map(|arg| &*arg.0).collect();
            (
                if args.is_empty() {
                    name.to_owned()
                } else {
                    format!("{name}({})", args.join(", "))
                },
                true,
            )
        };
        match self.constraints[set] {
            Expr::Variable => unreachable!("every variable has a name"),
            Expr::Known(state) => self.known(state),
            Expr::Construct(symbol, _) => applied(self.scope.store().alphabet().name(symbol)),
            Expr::Project { symbol, index, .. } => {
                applied(&format!("{}.{}", self.scope.store().alphabet().name(symbol), index + 1))
            }
            Expr::Intersect(..) => {
                (format!("{} & {}", operand(&args[0]), operand(&args[1])), false)
            }
            Expr::Without(_, state) => {
                (format!("{} & ~{}", operand(&args[0]), operand(&self.known(state))), false)
            }
            Expr::Arithmetic(operator, ..) => {
                (format!("{} {} {}", operand(&args[0]), sign(operator), operand(&args[1])), false)
            }
            Expr::Differs(_) => (format!("!= {}", operand(&args[0])), false),
        }
    }

    fn known(&mut self, state: StateId) -> (String, bool) {
        let SetText { expression: text, definitions } = self.printer.text(self.scope, state);
        self.definitions.extend(definitions);
        let is_atom =
            !text.contains(['|', ':']) && !text.ends_with('.') && !text.starts_with(['~', '-']);
        (text, is_atom)
    }
}

fn operand((text, is_atom): &(String, bool)) -> String {
    if *is_atom { text.clone() } else { format!("({text})") }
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
