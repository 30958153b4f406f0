//! A client gets only what it has declared that it can take.

use serde_json::{Value, json};

use crate::{
    client::Client,
    fixtures::{RISKY, URI, client_with, codes, rich_client, workspace},
};

const PROGRAM: &str = "type colour = red\nfn f(X) do return X end\nprint f(red)";

#[test]
fn a_client_that_cannot_pull_again_sees_the_verdicts() {
    let capabilities = json!({ "textDocument": { "diagnostic": {} } });
    let (mut client, offered) = Client::start(json!({ "capabilities": capabilities }));
    assert_eq!(offered["diagnosticProvider"], Value::Null);
    client.open(URI, RISKY);
    // Should it pull all the same, the answer waits for them.
    assert_eq!(client.at("diagnostic", URI, (0, 0))["items"][0]["severity"], 1);
    assert_eq!(codes(&client.diagnostics()), [("bad-projection", 2)]);
    assert_eq!(codes(&client.diagnostics()), [("bad-projection", 1)]);
}

#[test]
fn a_bare_client_gets_the_plainest_forms() {
    let (mut client, offered) = Client::start(json!({ "capabilities": {} }));
    assert_eq!(offered["renameProvider"], true);
    client.open(URI, PROGRAM);
    let mut ask = |method, place| client.at(method, URI, place);
    assert_eq!(
        ask("hover", (1, 18))["contents"],
        json!({ "kind": "plaintext", "value": "X: colour" })
    );
    let symbols = ask("documentSymbol", (0, 0));
    assert_eq!(symbols[0]["location"]["uri"], URI);
    assert_eq!(symbols[0]["kind"], 5);
    assert_eq!(ask("completion", (2, 10))["items"][0]["kind"], 4);
    assert_eq!(
        ask("signatureHelp", (2, 8))["signatures"][0]["parameters"][0]["label"],
        "X: colour"
    );
    assert_eq!(ask("codeAction", (1, 0)), json!([]));
    assert_eq!(ask("rename", (1, 3))["changes"][URI][0]["newText"], "renamed");

    client.open(URI, &format!("if false then print 1 end\n{RISKY}"));
    let diagnostics = client.diagnostics();
    assert_eq!(codes(&diagnostics), [("unreachable-code", 2), ("bad-projection", 2)]);
    assert_eq!(diagnostics[0]["tags"], Value::Null);
    assert_eq!(diagnostics[1]["relatedInformation"], Value::Null);
    assert_eq!(client.at("inlayHint", URI, (0, 0))[0]["tooltip"]["kind"], "plaintext");
}

#[test]
fn a_rich_client_gets_the_richest_forms() {
    let mut client = rich_client();
    client.open(URI, PROGRAM);
    let mut ask = |method, place| client.at(method, URI, place);
    assert_eq!(ask("hover", (1, 18))["contents"]["kind"], "markdown");
    let symbols = ask("documentSymbol", (0, 0));
    assert!(symbols[0]["selectionRange"].is_object());
    assert_eq!(symbols[0]["kind"], 23);
    assert_eq!(ask("completion", (2, 10))["items"][0]["kind"], 20);
    let help = ask("signatureHelp", (2, 8));
    assert_eq!(help["signatures"][0]["parameters"][0]["label"], json!([2, 11]));
    assert_eq!(ask("codeAction", (1, 0))[0]["kind"], "quickfix");
    let edit = ask("rename", (1, 3));
    assert_eq!(edit["documentChanges"][0]["textDocument"], json!({ "uri": URI, "version": 1 }));
}

#[test]
fn a_fix_is_a_command_for_a_client_without_literals() {
    let mut client = client_with(json!({ "workspace": { "applyEdit": true } }));
    client.open(URI, "match input(a | b) case a then skip end");
    let command = client.at("codeAction", URI, (0, 0))[0].take();
    assert_eq!(command["command"], "pleach.applyFix");
    assert_eq!(client.request("workspace/executeCommand", command)["error"], Value::Null);
    let request = client.wait_for(|it| it["method"] == "workspace/applyEdit");
    assert_eq!(request["params"]["edit"]["changes"][URI][0]["newText"], "case b then skip ");
}

#[test]
fn only_the_listed_token_types_are_sent() {
    let tokens = json!({ "tokenTypes": ["number"] });
    let mut client = client_with(json!({ "textDocument": { "semanticTokens": tokens } }));
    client.open(URI, "skip\nprint 12 + 3");
    let data = client.at("semanticTokens/full", URI, (0, 0))["data"].take();
    assert_eq!(data, json!([1, 6, 2, 8, 0, 0, 5, 1, 8, 0]));
}

#[test]
fn tokens_and_hints_are_refreshed_when_an_import_changes() {
    let (_folder, _, uris) = workspace(&[("main.imp", ""), ("lib.imp", "")]);
    let refresh = json!({ "refreshSupport": true });
    let mut client =
        client_with(json!({ "workspace": { "semanticTokens": refresh, "inlayHint": refresh } }));
    client.open(&uris[0], "import \"lib.imp\"\nprint f(1)");
    client.diagnostics();
    client.open(&uris[1], "fn f(X) do return X end");
    client.wait_for(|it| it["method"] == "workspace/semanticTokens/refresh");
    client.wait_for(|it| it["method"] == "workspace/inlayHint/refresh");
}
