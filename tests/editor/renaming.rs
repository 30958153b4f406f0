//! Names that files share through imports.

use serde_json::{Value, json};

use crate::{client::position, fixtures::workspace};

/// `red` goes from `start` to `left`, up to `both`, down to `right`, and up twice to `far`.
const CHAIN: [(&str, &str); 8] = [
    ("both.imp", "import \"left.imp\"\nimport \"right.imp\"\nassert l() == r()"),
    ("far.imp", "import \"middle.imp\"\nassert r() == red"),
    ("left.imp", "fn l() do return red end"),
    ("middle.imp", "import \"right.imp\""),
    ("right.imp", "fn r() do return red end"),
    ("start.imp", "import \"left.imp\"\nprint red"),
    ("unlinked.imp", "import \"plain.imp\"\nprint red"),
    ("plain.imp", "fn p() do return 1 end"),
];

fn files_of(edit: &Value) -> Vec<&str> {
    let uris = edit["changes"].as_object().unwrap().keys();
    let mut names: Vec<&str> = uris.map(|uri| uri.rsplit('/').next().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_constructor_is_followed_through_any_chain_of_imports() {
    let (_folder, mut client, uris) = workspace(&CHAIN);
    client.open(&uris[5], CHAIN[5].1);
    let edit = client.at("rename", &uris[5], (1, 7));
    assert_eq!(files_of(&edit), ["far.imp", "left.imp", "right.imp", "start.imp"]);
    assert_eq!(client.at("references", &uris[5], (1, 7)).as_array().unwrap().len(), 4);
}

#[test]
fn a_distant_file_counts_as_the_editor_has_it_now() {
    let (_folder, mut client, uris) = workspace(&CHAIN);
    client.open(&uris[5], CHAIN[5].1);
    client.diagnostics();
    client.open(&uris[1], &format!("\n\n{} print blue", CHAIN[1].1));
    let edit = client.at("rename", &uris[5], (1, 7));
    assert_eq!(edit["changes"][&uris[1]][0]["range"]["start"], position((3, 14)));
    let clash = json!({ "textDocument": { "uri": uris[5] }, "position": position((1, 7)), "newName": "blue" });
    let refusal = client.request("textDocument/rename", clash);
    assert_eq!(refusal["error"]["message"], "`blue` is already in use");
}

#[test]
fn a_function_that_importers_define_is_renamed_in_them_all() {
    let importer = "import \"lib.imp\"\nfn hook(X) do return X end\nprint run()";
    let library = "fn run() do return hook(1) end";
    let (_folder, mut client, uris) =
        workspace(&[("a.imp", importer), ("b.imp", importer), ("lib.imp", library)]);
    for (uri, text, place) in [(&uris[0], importer, (1, 4)), (&uris[2], library, (0, 20))] {
        client.open(uri, text);
        assert_eq!(files_of(&client.at("rename", uri, place)), ["a.imp", "b.imp", "lib.imp"]);
    }
}

#[test]
fn a_folder_that_is_added_later_is_searched() {
    let (folder, _, uris) = workspace(&CHAIN);
    let (_other, mut client, _) = workspace(&[]);
    let added = json!({ "uri": pleach_notation::uri_of(folder.path()), "name": "added" });
    let event = json!({ "added": [added], "removed": [] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    client.open(&uris[5], CHAIN[5].1);
    assert_eq!(files_of(&client.at("rename", &uris[5], (1, 7))).len(), 4);
}
