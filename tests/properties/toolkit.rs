//! Random tree automata against a naive membership test on every small term.

use std::{collections::BTreeSet, fmt, sync::LazyLock};

use pleach_automata::{Alphabet, Automaton, Budget, Builder, Node, Pattern, StateId, Term};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::SliceRandom};

use crate::programs::seeds;

/// A name and an arity.
type Root = (&'static str, usize);

const ROOTS: [Root; 6] = [("a", 0), ("Q", 0), ("f", 1), ("g", 1), ("f", 2), ("h", 3)];
const LARGEST: usize = 5;

/// Every term of up to `LARGEST` nodes, smallest first.
static TREES: LazyLock<Vec<Tree>> = LazyLock::new(|| (1..=LARGEST).flat_map(trees).collect());

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Tree(Root, Vec<Tree>);

fn trees(size: usize) -> Vec<Tree> {
    let rooted = |root: Root| forests(root.1, size - 1).into_iter().map(move |it| Tree(root, it));
    ROOTS.into_iter().flat_map(rooted).collect()
}

fn forests(count: usize, size: usize) -> Vec<Vec<Tree>> {
    if count == 0 {
        return Vec::from_iter((size == 0).then(Vec::new));
    }
    let mut found = Vec::new();
    for last in (1..=size).flat_map(trees) {
        for others in forests(count - 1, size - last.size()) {
            found.push([others, vec![last.clone()]].concat());
        }
    }
    found
}

fn roots(alphabet: &Alphabet) -> Vec<Root> {
    let root = |it| ROOTS.into_iter().find(|&root| root == (alphabet.name(it), alphabet.arity(it)));
    alphabet.symbols().map(|symbol| root(symbol).unwrap()).collect()
}

impl Tree {
    fn of(term: &Term, automaton: &Automaton) -> Self {
        let roots = roots(automaton.alphabet());
        term.fold(|node, args| match node {
            Node::Apply(symbol, _) => Self(roots[symbol.index()], args.to_vec()),
            Node::Int(_) => panic!("no automaton here holds an integer"),
        })
    }

    fn size(&self) -> usize {
        1 + self.1.iter().map(Self::size).sum::<usize>()
    }

    fn is_over(&self, roots: &[Root]) -> bool {
        roots.contains(&self.0) && self.1.iter().all(|arg| arg.is_over(roots))
    }

    fn pattern(&self, alphabet: &mut Alphabet) -> Pattern {
        let args = self.1.iter().map(|arg| arg.pattern(alphabet)).collect();
        Pattern::Apply(alphabet.symbol(self.0.0, self.0.1), args)
    }

    /// Each way down to a leaf, as the roots passed and the arguments taken.
    fn paths(&self) -> Vec<Vec<(Root, usize)>> {
        let below = self.1.iter().enumerate().flat_map(|(position, arg)| {
            arg.paths().into_iter().map(move |path| [vec![(self.0, position)], path].concat())
        });
        below.chain(self.1.is_empty().then(|| vec![(self.0, 0)])).collect()
    }
}

/// An automaton as the textbook has it.
#[derive(Debug, Default)]
struct Naive {
    roots: Vec<Root>,
    states: usize,
    rules: Vec<(Root, Vec<usize>, usize)>,
    epsilons: Vec<(usize, usize)>,
    finals: Vec<usize>,
}

impl Naive {
    fn random(rng: &mut Xoshiro256PlusPlus) -> Self {
        let mut roots: Vec<_> = ROOTS.into_iter().filter(|_| rng.random_ratio(3, 4)).collect();
        roots.shuffle(rng);
        let states = if rng.random_ratio(1, 30) { 0 } else { rng.random_range(1..=4) };
        let mut naive = Self { roots, states, ..Self::default() };
        if states == 0 {
            return naive;
        }
        for &root in &naive.roots {
            for _ in 0..rng.random_range(usize::from(root.1 == 0)..=3) {
                let args = (0..root.1).map(|_| rng.random_range(0..states)).collect();
                naive.rules.push((root, args, rng.random_range(0..states)));
            }
        }
        for _ in 0..rng.random_range(0..states) {
            naive.epsilons.push((rng.random_range(0..states), rng.random_range(0..states)));
        }
        naive.finals = (0..rng.random_range(1..=2)).map(|_| rng.random_range(0..states)).collect();
        // Without a way back, the language is finite.
        if rng.random_ratio(1, 5) {
            naive.rules.retain(|(_, args, target)| args.iter().all(|arg| arg < target));
        }
        naive
    }

    fn of(automaton: &Automaton) -> Self {
        let roots = roots(automaton.alphabet());
        let indices = |states: &[StateId]| states.iter().map(|state| state.index()).collect();
        let rules = automaton
            .transitions()
            .map(|(rule, target)| (roots[rule.symbol.index()], indices(&rule.args), target.index()))
            .collect();
        let (states, finals) = (automaton.states().len(), indices(automaton.finals()));
        Self { roots, states, rules, epsilons: Vec::new(), finals }
    }

    fn build(&self) -> Automaton {
        let mut builder = Builder::default();
        for &(name, arity) in &self.roots {
            builder.symbol(name, arity);
        }
        let states: Vec<_> = (0..self.states).map(|_| builder.state()).collect();
        for ((name, arity), args, target) in &self.rules {
            let symbol = builder.symbol(name, *arity);
            builder.transition(symbol, args.iter().map(|&arg| states[arg]), states[*target]);
        }
        self.epsilons.iter().for_each(|&(from, to)| builder.epsilon(states[from], states[to]));
        self.finals.iter().for_each(|&state| builder.accept(states[state]));
        builder.build(&mut budget()).unwrap()
    }

    fn reached(&self, tree: &Tree) -> Vec<bool> {
        let below: Vec<_> = tree.1.iter().map(|arg| self.reached(arg)).collect();
        let mut reached = vec![false; self.states];
        for (_, args, target) in self.rules.iter().filter(|rule| rule.0 == tree.0) {
            reached[*target] |= args.iter().zip(&below).all(|(&arg, below)| below[arg]);
        }
        for _ in &self.epsilons {
            self.epsilons.iter().for_each(|&(from, to)| reached[to] |= reached[from]);
        }
        reached
    }

    fn accepts(&self, tree: &Tree) -> bool {
        let reached = self.reached(tree);
        self.finals.iter().any(|&state| reached[state])
    }

    fn members(&self) -> Vec<&'static Tree> {
        TREES.iter().filter(|tree| self.accepts(tree)).collect()
    }

    /// Reads a run in preorder, and gives the state at its root.
    fn check_run(&self, tree: &Tree, run: &mut dyn Iterator<Item = usize>) -> usize {
        let state = run.next().unwrap();
        let args = tree.1.iter().map(|arg| self.check_run(arg, run)).collect();
        assert!(self.rules.contains(&(tree.0, args, state)));
        state
    }

    /// For a trimmed automaton: whether some accepted term has this path.
    fn has_path(&self, path: &[(Root, usize)]) -> bool {
        let step = |states: BTreeSet<usize>, &(root, position): &(Root, usize)| {
            let rules = self.rules.iter().filter(|it| it.0 == root && states.contains(&it.2));
            rules.map(|rule| *rule.1.get(position).unwrap_or(&0)).collect()
        };
        !path.iter().fold(self.finals.iter().copied().collect(), step).is_empty()
    }
}

fn budget() -> Budget {
    Budget::steps(100_000_000)
}

/// Two random automata, each in both forms.
struct Case {
    seed: u64,
    naive: [Naive; 2],
    built: [Automaton; 2],
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "seed {}\n{}\n{}", self.seed, self.built[0], self.built[1])
    }
}

fn cases(usual: u64) -> impl Iterator<Item = Case> {
    seeds(usual).map(|seed| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let naive = [(); 2].map(|()| Naive::random(&mut rng));
        Case { seed, built: naive.each_ref().map(Naive::build), naive }
    })
}

impl Case {
    #[track_caller]
    fn check_language(&self, automaton: &Automaton, is_member: impl Fn(&Tree) -> bool) {
        let naive = Naive::of(automaton);
        assert_eq!(TREES.iter().find(|it| naive.accepts(it) != is_member(it)), None, "{self}");
    }

    /// A witness must be right, and there must be one if a small term will do.
    #[track_caller]
    fn check_witness(&self, witness: Option<&Tree>, will_do: impl Fn(&Tree) -> bool) {
        match witness {
            Some(tree) => assert!(will_do(tree), "{tree:?}, {self}"),
            None => assert_eq!(TREES.iter().find(|tree| will_do(tree)), None, "{self}"),
        }
    }

    #[track_caller]
    fn check_smallest(&self, witness: Option<&Tree>, will_do: impl Fn(&Tree) -> bool) {
        self.check_witness(witness, &will_do);
        let size = witness.map_or(0, Tree::size);
        assert_eq!(TREES.iter().find(|it| it.size() < size && will_do(it)), None, "{self}");
    }

    #[track_caller]
    fn check_equivalent(&self, one: &Automaton, other: &Automaton) {
        assert!(one.not_equivalent_to(other, &mut budget()).unwrap().is_none(), "{self}");
    }
}

fn complement(automaton: &Automaton) -> Automaton {
    let minimal = automaton.determinise(&mut budget()).unwrap().minimise(&mut budget()).unwrap();
    minimal.complement().to_automaton(&mut budget()).unwrap()
}

fn canonical(automaton: &Automaton) -> Automaton {
    let minimal = automaton.determinise(&mut budget()).unwrap().minimise(&mut budget()).unwrap();
    minimal.to_automaton(&mut budget()).unwrap()
}

#[test]
fn membership_and_runs_agree_with_the_rules() {
    for case in cases(100) {
        let (naive, built) = (&case.naive[0], &case.built[0]);
        case.check_language(built, |tree| naive.accepts(tree));
        let (plain, deterministic) = (Naive::of(built), built.determinise(&mut budget()).unwrap());
        let mut alphabet = built.alphabet().clone();
        for tree in TREES.iter() {
            let term = tree.pattern(&mut alphabet).to_term().unwrap();
            let run = built.run(&term, &mut budget()).unwrap();
            let answers = [built.accepts(&term), deterministic.accepts(&term), run.is_some()];
            assert_eq!(answers, [naive.accepts(tree); 3], "{tree:?}, {case}");
            if let Some(run) = run {
                let root = plain.check_run(tree, &mut run.iter().map(|state| state.index()));
                assert!(naive.finals.contains(&root) && run.len() == tree.size(), "{case}");
            }
        }
    }
}

#[test]
fn boolean_operations_give_the_right_terms() {
    for case in cases(150) {
        let ([x, y], [a, b]) = (&case.naive, &case.built);
        case.check_language(&a.union(b), |it| x.accepts(it) || y.accepts(it));
        let both = a.intersection(b, &mut budget()).unwrap();
        case.check_language(&both, |it| x.accepts(it) && y.accepts(it));
        let only = a.difference(b, &mut budget()).unwrap();
        case.check_language(&only, |it| x.accepts(it) && !y.accepts(it));
        case.check_language(&complement(a), |it| it.is_over(&x.roots) && !x.accepts(it));
    }
}

#[test]
fn the_boolean_laws_hold() {
    let meet = |a: &Automaton, b: &Automaton| a.intersection(b, &mut budget()).unwrap();
    for case in cases(40) {
        let [a, b] = &case.built;
        let (a, b) = (&a.over(b.alphabet()), &b.over(a.alphabet()));
        let (not_a, not_b) = (&complement(a), &complement(b));
        let only = &a.difference(b, &mut budget()).unwrap();
        case.check_equivalent(&complement(not_a), a);
        case.check_equivalent(&meet(a, b), &meet(b, a));
        case.check_equivalent(&meet(a, &a.union(b)), a);
        case.check_equivalent(&meet(a, b).union(only), a);
        case.check_equivalent(&meet(a, not_b), only);
        case.check_equivalent(&complement(&a.union(b)), &meet(not_a, not_b));
        assert!(meet(a, not_a).is_empty(), "{case}");
        assert!(a.union(not_a).rejected(&mut budget()).unwrap().is_none(), "{case}");
    }
}

#[test]
fn normal_forms_keep_the_language() {
    for case in cases(150) {
        let (naive, built) = (&case.naive[0], &case.built[0]);
        let listed = built.determinise(&mut budget()).unwrap().to_automaton(&mut budget()).unwrap();
        let (trimmed, minimal) = (built.trim(), canonical(built));
        let reduced = built.reduce(&mut budget()).unwrap();
        let complete = built.complete(&mut budget()).unwrap();
        let reread: Automaton = built.to_string().parse().unwrap();
        for form in [&listed, &trimmed, &minimal, &reduced, &complete, &reread] {
            case.check_language(form, |tree| naive.accepts(tree));
            case.check_equivalent(form, built);
        }
        let left_sides = |automaton: &Automaton| {
            automaton.transitions().map(|it| it.0).collect::<BTreeSet<_>>().len()
        };
        assert!([&listed, &minimal].iter().all(|it| left_sides(it) == it.transition_count()));
        let tuples = naive.roots.iter().map(|root| complete.states().len().pow(root.1 as u32));
        assert_eq!(left_sides(&complete), tuples.sum::<usize>(), "{case}");
        assert!(minimal.states().len() <= listed.states().len(), "{case}");
        assert!(reduced.states().len() <= trimmed.states().len(), "{case}");
        assert!(reduced.transition_count() <= trimmed.transition_count(), "{case}");
        assert!(trimmed.states().all(|state| trimmed.smallest(state, &[]).is_some()), "{case}");
        assert_eq!(trimmed.reachable(trimmed.finals().to_vec()).len(), trimmed.states().len());
    }
}

#[test]
fn equal_languages_have_one_minimal_automaton() {
    let listing = |automaton: &Automaton| {
        let Naive { rules, finals, .. } = Naive::of(&canonical(automaton));
        (BTreeSet::from_iter(rules), finals)
    };
    for case in cases(100) {
        // The two alphabets have the same symbols, in different orders.
        let [a, b] = &case.built;
        let same = b.intersection(a, &mut budget()).unwrap().union(a);
        let expected = listing(&a.union(&b.difference(b, &mut budget()).unwrap()));
        assert_eq!(listing(&same), expected, "{case}");
        assert_eq!(listing(&same.reduce(&mut budget()).unwrap()), expected, "{case}");
    }
}

#[test]
fn the_path_closure_has_just_the_same_paths() {
    for case in cases(100) {
        let closure = case.built[0].path_closure(&mut budget()).unwrap();
        let trimmed = Naive::of(&case.built[0].trim());
        case.check_language(&closure, |tree| tree.paths().iter().all(|it| trimmed.has_path(it)));
        assert!(closure.finals().len() <= 1, "{case}");
        assert!(closure.states().all(|it| closure[it].groups().all(|group| group.len() == 1)));
    }
}

#[test]
fn decisions_come_with_right_witnesses() {
    let mut outcomes = BTreeSet::new();
    for case in cases(300) {
        let ([x, y], [a, b]) = (&case.naive, &case.built);
        let tree = |term: Option<Term>| term.map(|term| Tree::of(&term, a));
        let example = tree(a.example());
        case.check_smallest(example.as_ref(), |it| x.accepts(it));
        assert_eq!(a.is_empty(), example.is_none(), "{case}");
        let rejected = tree(a.rejected(&mut budget()).unwrap());
        case.check_witness(rejected.as_ref(), |it| it.is_over(&x.roots) && !x.accepts(it));
        let extra = tree(a.not_included_in(b, &mut budget()).unwrap());
        case.check_witness(extra.as_ref(), |it| x.accepts(it) && !y.accepts(it));
        assert_eq!(extra.is_none(), a.difference(b, &mut budget()).unwrap().is_empty(), "{case}");
        let common = tree(a.common_term([b], &mut budget()).unwrap());
        case.check_smallest(common.as_ref(), |it| x.accepts(it) && y.accepts(it));
        let odd = a.not_equivalent_to(b, &mut budget()).unwrap().map(|(term, owner)| {
            assert!(owner.accepts(&term), "{case}");
            Tree::of(&term, owner)
        });
        case.check_witness(odd.as_ref(), |it| x.accepts(it) != y.accepts(it));
        outcomes
            .extend([example, rejected, extra, common, odd].iter().map(Option::is_some).zip(0..));
    }
    assert_eq!(outcomes.len(), 10, "each question should get both answers");
}

#[test]
fn infinite_languages_pump_and_finite_ones_end() {
    let (mut infinite, mut finite) = (0, 0);
    for case in cases(300) {
        let (naive, built) = (&case.naive[0], &case.built[0]);
        let Some(pump) = built.pump(&mut budget()).unwrap() else {
            let terms = built.terms(usize::MAX, &mut budget()).unwrap();
            let largest = terms.last().map_or(0, |term| term.size() as usize);
            assert_eq!(built.largest_term_size(), Some(largest), "{case}");
            assert!(naive.members().iter().all(|tree| tree.size() <= largest), "{case}");
            finite += usize::from(largest > 0);
            continue;
        };
        assert_eq!(built.largest_term_size(), None, "{case}");
        assert_ne!(pump.cycle, Pattern::Variable(0), "{case}");
        assert_eq!([pump.outer.variables(), pump.cycle.variables()], [[0], [0]], "{case}");
        let mut inner = pump.seed;
        for _ in 0..4 {
            let term = pump.outer.substitute(&mut |_| inner.clone()).to_term().unwrap();
            assert!(naive.accepts(&Tree::of(&term, built)), "{case}");
            inner = pump.cycle.substitute(&mut |_| inner.clone());
        }
        infinite += 1;
    }
    assert!(infinite > 20 && finite > 20, "{infinite} infinite and {finite} finite languages");
}

#[test]
fn terms_are_listed_counted_and_drawn() {
    for case in cases(150) {
        let (naive, built) = (&case.naive[0], &case.built[0]);
        let members = naive.members();
        for limit in [0, 3, members.len() + 2] {
            let terms = built.terms(limit, &mut budget()).unwrap();
            let listed: Vec<_> = terms.iter().map(|term| Tree::of(term, built)).collect();
            assert!(listed.len() <= limit && listed.iter().all(|it| naive.accepts(it)), "{case}");
            assert_eq!(BTreeSet::from_iter(&listed).len(), listed.len(), "{case}");
            let sizes = listed.iter().map(Tree::size).take(members.len());
            assert!(sizes.eq(members.iter().take(limit).map(|tree| tree.size())), "{case}");
        }
        let expected: Vec<_> = (0..=LARGEST)
            .map(|size| members.iter().filter(|tree| tree.size() == size).count() as u128)
            .collect();
        let deterministic = built.determinise(&mut budget()).unwrap();
        for form in [deterministic.minimise(&mut budget()).unwrap(), deterministic] {
            assert_eq!(form.counts(LARGEST, &mut budget()).unwrap(), expected, "{case}");
        }
        for size in [0, 1, 12] {
            let rng = Xoshiro256PlusPlus::seed_from_u64(case.seed);
            let drawn: Vec<_> = built.samples(size, rng).take(5).collect();
            assert_eq!(drawn.len(), if built.is_empty() { 0 } else { 5 }, "{case}");
            assert!(drawn.iter().all(|term| naive.accepts(&Tree::of(term, built))), "{case}");
        }
    }
}

#[test]
fn instances_match_their_patterns() {
    fn matches<'a>(
        pattern: &Pattern,
        tree: &'a Tree,
        (naive, roots): (&Naive, &[Root]),
        values: &mut [Option<&'a Tree>; 3],
    ) -> bool {
        match pattern {
            Pattern::Variable(variable) => *values[*variable].get_or_insert(tree) == tree,
            Pattern::Member(state) => naive.reached(tree)[state.index()],
            Pattern::Apply(symbol, args) => {
                roots[symbol.index()] == tree.0
                    && args
                        .iter()
                        .zip(&tree.1)
                        .all(|it| matches(it.0, it.1, (naive, roots), values))
            }
        }
    }
    let texts = ["X", "a", "f(X, X)", "f(X, Y)", "f(g(X), X)", "h(X, Y, X)", "h(X, f(X), a)"];
    for case in cases(150) {
        let (naive, built) = (&case.naive[0], &case.built[0]);
        let mut alphabet = built.alphabet().clone();
        let mut patterns = Vec::from(texts.map(|text| {
            Pattern::parse(text, &mut alphabet, |name, _| ["X", "Y"].contains(&name)).unwrap()
        }));
        let pair = alphabet.symbol("f", 2);
        for member in built.states().map(Pattern::Member) {
            patterns.push(Pattern::Apply(pair, vec![member.clone(), Pattern::Variable(0)]));
            patterns.push(member);
        }
        let roots = roots(&alphabet);
        for pattern in &patterns {
            let found = built.instance(pattern, &mut budget()).unwrap();
            case.check_witness(found.map(|term| Tree::of(&term, built)).as_ref(), |tree| {
                matches(pattern, tree, (naive, &roots), &mut [None; 3]) && naive.accepts(tree)
            });
        }
    }
}

#[test]
fn a_constant_named_like_the_wildcard_is_read_back() {
    let automaton: Automaton = "S = f(_(), a)".parse().unwrap();
    let reread: Automaton = automaton.to_string().parse().unwrap();
    assert!(automaton.not_equivalent_to(&reread, &mut budget()).unwrap().is_none(), "{automaton}");
}

#[test]
fn an_automaton_comes_back_from_its_formula() {
    for case in cases(40) {
        let formula = pleach_logic::mona::write(&case.built[0]);
        let automaton =
            crate::logic::read(&formula).automaton(&mut crate::logic::limits()).unwrap();
        case.check_equivalent(&case.built[0], &automaton);
    }
}
