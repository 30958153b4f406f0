use pleach_lang::ir::Stmt;
use pleach_lang::{ItemKind, Lowered, Node, parse};

use crate::fixture::File;

#[test]
fn a_chunk_describes_itself() {
    let parsed = parse("fn f(X, Y) do end print 1");
    let item = parsed.item().unwrap();
    assert_eq!((item.kind, item.name.as_str(), item.arity), (ItemKind::Function, "f", 2));
    assert!(parsed.has_statements() && parsed.import().is_none());
    assert_eq!(parse(r#"import "lib/a\"b.imp""#).import().unwrap().path, "lib/a\"b.imp");
}

#[test]
fn layout_does_not_change_an_item() {
    let tight = File::new("fn f(X:int)do return[X,(a)]end");
    let loose = File::new("\nfn f(X: int) do // note\n  return X :: a :: nil;\nend");
    assert_eq!(tight.functions[1].1.item, loose.functions[1].1.item);
}

#[test]
fn spans_of_expressions() {
    let file = File::new("fn f() do end print [a, (-1 + 2) * p.1(X)]");
    let Lowered { item, source_map, .. } = &file.functions[0].1;
    let spans: Vec<_> =
        item.exprs.iter().map(|(id, _)| file.source(0, source_map.expr(id))).collect();
    let (product, rest) = ("(-1 + 2) * p.1(X)", "(-1 + 2) * p.1(X)]");
    let whole = "[a, (-1 + 2) * p.1(X)]";
    assert_eq!(spans, ["a", "-1", "2", "-1 + 2", "X", "p.1(X)", product, "]", rest, whole]);
}

#[test]
fn spans_of_headers_and_names() {
    let file = File::new("fn f(A, B: int) do match A case p(X) if X then Y := 1 end end");
    let (chunk, Lowered { item, source_map: map, .. }) = &file.functions[1];
    let source = |span| file.source(*chunk, span);
    let (assignment, _) = item.stmts.iter().next().unwrap();
    assert_eq!(source(map.header(item.body[0])), "match A");
    assert_eq!(source(map.branch_header(item.body[0], 0)), "case p(X) if X");
    assert_eq!(map.name_of(Node::Stmt(assignment)).map(source), Some("Y"));
    let signature = [map.name.unwrap(), map.params[1], map.params_close.unwrap(), map.end];
    assert_eq!(signature.map(source), ["f", "B", ")", "end"]);
}

#[test]
fn code_around_a_syntax_error_still_lowers() {
    let file = File::new("fn f(X) do\n  Y := g(X,\n  while X do print Y");
    let function = &file.functions[1].1.item;
    let body: Vec<_> = function.body.iter().map(|&id| &function.stmts[id]).collect();
    assert!(matches!(body[..], [Stmt::Assign(..), Stmt::While { body, .. }] if body.len() == 1));
}
