//! The server, through its pipes.

use serde_json::{Value, json};

use crate::{
    client::{Client, position},
    fixtures::{RISKY, URI, codes, rich_client, workspace},
};

#[test]
fn a_warning_comes_first_then_its_verdict_and_an_edit_clears_it() {
    let mut client = rich_client();
    client.open(URI, RISKY);
    assert_eq!(codes(&client.diagnostics()), [("bad-projection", 2)]);
    let verdicts = client.diagnostics();
    assert_eq!(codes(&verdicts), [("bad-projection", 1)]);
    assert_eq!(
        verdicts[0]["relatedInformation"][0]["location"]["range"]["start"],
        position((0, 5))
    );
    client.edit(URI, [(0, 11), (0, 11)], "a :: ");
    assert_eq!(codes(&client.diagnostics()), []);
}

#[test]
fn a_proof_takes_a_warning_back_and_dead_code_is_dimmed() {
    let mut client = rich_client();
    client.open(URI, "X := input(a | b)\nY := X\nassert X == Y\nif X == c then print X end");
    assert_eq!(codes(&client.diagnostics()), [("assertion-failed", 2), ("unreachable-code", 2)]);
    let verdicts = client.diagnostics();
    assert_eq!(
        (codes(&verdicts), &verdicts[0]["tags"]),
        (vec![("unreachable-code", 2)], &json!([1]))
    );
}

#[test]
fn diagnostics_can_be_pulled() {
    let capabilities = json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } });
    let (mut client, offered) = Client::start(json!({ "capabilities": capabilities }));
    assert!(offered["diagnosticProvider"].is_object());
    client.open(URI, RISKY);
    assert_eq!(client.at("diagnostic", URI, (0, 0))["items"][0]["code"], "bad-projection");
    client.wait_for(|message| message["method"] == "workspace/diagnostic/refresh");
    assert_eq!(client.at("diagnostic", URI, (0, 0))["items"][0]["severity"], 1);
}

#[test]
fn what_was_pushed_for_a_closed_file_goes_once_it_is_pulled() {
    let (_folder, _, uris) = workspace(&[("main.imp", ""), ("bad.imp", "fn (")]);
    let capabilities = json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } });
    let mut client = Client::start(json!({ "capabilities": capabilities })).0;
    let pushed = |client: &mut Client| {
        let message = client.wait_for(|message| message["params"]["uri"] == uris[1]);
        !message["params"]["diagnostics"].as_array().unwrap().is_empty()
    };
    client.open(&uris[0], "import \"bad.imp\"");
    assert!(pushed(&mut client));
    client.open(&uris[1], "fn (");
    assert!(!pushed(&mut client));
    assert_eq!(client.at("diagnostic", &uris[1], (0, 0))["items"][0]["code"], "syntax-error");
}

#[test]
fn positions_count_in_the_agreed_encoding() {
    for (encodings, column) in [(json!(["utf-16"]), 17), (json!(["utf-8", "utf-16"]), 20)] {
        let mut client = Client::start(
            json!({ "capabilities": { "general": { "positionEncodings": encodings } } }),
        )
        .0;
        client.open(URI, "skip\r\nX := \"é😀\" print head(X)");
        let start = client.diagnostics()[0]["range"]["start"].take();
        assert_eq!(start, position((1, column)));
        client.edit(URI, [(1, column + 5), (1, column + 6)], "[X]");
        assert_eq!(codes(&client.diagnostics()), []);
    }
}

#[test]
fn bad_messages_cost_only_themselves() {
    let mut client = rich_client();
    client.send(b"Content-Length: 9\r\n\r\n{\"id\": 1,");
    client.wait_for(|message| {
        message["unreadable"].as_str().is_some_and(|text| text.contains("-32700"))
    });
    client.notify("textDocument/didOpen", json!({ "textDocument": 7 }));
    assert_eq!(client.request("textDocument/hover", json!([]))["error"]["code"], -32602);
    assert_eq!(client.request("no/such", json!({}))["error"]["code"], -32601);
    client.open(URI, RISKY);
    assert_eq!(client.at("hover", URI, (900, 900)), Value::Null);
    assert_eq!(client.at("hover", URI, (0, 0))["contents"]["value"], "```imp\nL: list(a)\n```");
    client.request("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[test]
fn an_unsaved_import_wins_over_the_disk_until_it_is_closed() {
    let (main, library) = ("import \"my lib.imp\"\nprint 1 + one()", "fn one() do return 1 end");
    let (_folder, mut client, uris) = workspace(&[("main.imp", main), ("my lib.imp", library)]);
    let next_for_main = |client: &mut Client, count: usize| {
        client.wait_for(|it| {
            it["params"]["uri"] == *uris[0]
                && it["params"]["diagnostics"].as_array().unwrap().len() == count
        })
    };
    client.open(&uris[0], main);
    next_for_main(&mut client, 0);
    client.open(&uris[1], &library.replace('1', "a"));
    assert_eq!(next_for_main(&mut client, 1)["params"]["diagnostics"][0]["code"], "not-an-integer");
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": uris[1] } }));
    next_for_main(&mut client, 0);
}

#[test]
fn names_are_followed_and_renamed_across_files() {
    let (main, library) = ("import \"lib.imp\"\nprint one()", "fn one() do return 1 end");
    let (_folder, mut client, uris) =
        workspace(&[("main.imp", main), ("lib.imp", library), ("other.imp", "print one")]);
    client.open(&uris[1], library);
    let rename = |name: &str| json!({ "textDocument": { "uri": uris[1] }, "position": position((0, 4)), "newName": name });
    let changes =
        client.request("textDocument/rename", rename("first"))["result"]["changes"].take();
    assert_eq!(changes.as_object().unwrap().keys().collect::<Vec<_>>(), [&uris[1], &uris[0]]);
    assert_eq!(changes[&uris[0]][0]["range"]["start"], position((1, 6)));
    assert_eq!(client.request("textDocument/rename", rename("while"))["error"]["code"], -32803);
    assert_eq!(client.at("references", &uris[1], (0, 4)).as_array().unwrap().len(), 2);
    client.open(&uris[0], main);
    assert_eq!(client.at("definition", &uris[0], (1, 7))[0]["uri"], *uris[1]);
    assert_eq!(client.at("definition", &uris[0], (0, 9))[0]["uri"], *uris[1]);
    assert_eq!(
        client.request("workspace/symbol", json!({ "query": "ON" }))["result"][0]["name"],
        "one"
    );
}

#[test]
fn the_other_views_answer() {
    let mut client = rich_client();
    client.open(URI, "fn f(X) do\n  Y := [X]\nreturn Y end // c\nprint f(1)\n");
    let mut ask = |method: &str, place| client.at(method, URI, place);
    assert_eq!(ask("inlayHint", (0, 0))[0]["label"], ": [1]");
    assert_eq!(ask("documentSymbol", (0, 0))[0]["range"]["end"], position((2, 12)));
    assert_eq!(ask("signatureHelp", (3, 8))["signatures"][0]["label"], "f(X: 1) -> [1]");
    assert_eq!(ask("completion", (3, 2))["items"][0]["label"], "print");
    assert_eq!(ask("codeAction", (0, 0))[0]["title"], "Declare the sets of `f`");
    assert_eq!(
        ask("semanticTokens/full", (0, 0))["data"].as_array().unwrap()[..15],
        [0, 0, 2, 7, 0, 0, 3, 1, 0, 1, 0, 2, 1, 3, 1].map(Value::from)
    );
    assert!(ask("formatting", (0, 0))[0]["newText"].as_str().unwrap().starts_with("  return Y"));
}
