//! What is left of the sets when a loop is too costly to solve exactly, and what is said about it.

use crate::harness::piped;

/// Each rotation and each test of a level makes variants of the nodes that the others build.
const AA_TREE: &str = "
type tree = leaf | node(1.., tree, int, tree)
fn skew(T) do
  match T
  case node(N, node(M, A, X, B), Y, C) if N == M then return node(N, A, X, node(N, B, Y, C))
  case _ then return T
  end
end
fn split(T) do
  match T
  case node(N, A, X, node(M, B, Y, C)) if C != leaf and node.1(C) == N then return node(M + 1, node(N, A, X, B), Y, C)
  case _ then return T
  end
end
fn insert(T, Key) do
  if T == leaf then return node(1, leaf, Key, leaf) end
  if Key < node.3(T) then return split(skew(node(node.1(T), insert(node.2(T), Key), node.3(T), node.4(T)))) end
  if Key > node.3(T) then return split(skew(node(node.1(T), node.2(T), node.3(T), insert(node.4(T), Key)))) end
  return T
end
T := leaf
while ? do
  if ? then T := insert(T, input(int)) else T := insert(insert(T, 0), 1) end
end
assert T is tree
";

/// Two checks that no run fails, though the sets cannot tell. Only the first reads the tree.
const DOUBTFUL: &str = "
fn first(L) do return head(L) end
N := input(int)
M := input(1..)
if N * N == 2 * M * M then print first(T) end
if N * N == 3 * M * M then print tail(other) end
";

#[test]
fn a_wide_set_keeps_its_constructors_and_sorts() {
    let output = piped("check", AA_TREE, &["--deny-warnings"]);
    output.exits(0).mentions("note[budget]").mentions("0 failing, 0 undecided");
}

#[test]
fn more_budget_is_not_suggested_without_a_warning() {
    piped("check", AA_TREE, &[]).mentions("the result is still sound\n");
}

#[test]
fn more_budget_is_suggested_beside_a_warning() {
    piped("check", format!("{AA_TREE}{DOUBTFUL}"), &[]).mentions("still sound; `--budget 10`");
}

#[test]
fn a_warning_has_no_example_from_a_coarsened_set() {
    let program = format!("{AA_TREE}{DOUBTFUL}");
    let diagnostics = piped("check", program, &["--format", "json"]).diagnostics();
    let [note, coarsened, exact] = &diagnostics[..] else { panic!("{diagnostics:?}") };
    assert_eq!(note["code"], "budget");
    assert!(coarsened["value"].is_null());
    assert!(coarsened["path"].as_array().is_none_or(Vec::is_empty));
    assert_eq!(exact["value"], "other");
}

#[test]
fn a_failing_run_through_a_coarsened_set_is_still_found() {
    let program = format!("{AA_TREE}if T != leaf then print node.1(node.2(T)) end");
    piped("check", program, &[]).exits(1).mentions("`leaf`");
}
