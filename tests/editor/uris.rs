//! The many ways to name a document.

use crate::fixtures::{RISKY, codes, rich_client, workspace};

#[test]
fn closing_a_document_that_is_no_file_clears_it() {
    let mut client = rich_client();
    for uri in ["untitled:Untitled-1", "untitled:/a b/c.imp", "vscode-vfs://host/a.imp"] {
        client.open(uri, RISKY);
        client.pushed(uri, 1);
        client.close(uri);
        client.pushed(uri, 0);
    }
}

#[test]
fn every_spelling_resolves_imports_and_is_cleared_as_it_was_opened() {
    let files = [("é main.imp", ""), ("lib.imp", "fn zero() do return 0 end")];
    let (_folder, mut client, uris) = workspace(&files);
    let path = uris[0].strip_prefix("file://").unwrap();
    let spellings = [
        format!("file:{path}"),
        format!("file://localhost{path}"),
        format!("FILE://LocalHost{path}"),
        uris[0].replace("%C3%A9%20m", "%c3%a9%20%6d"),
        uris[0].replace("%C3%A9%20", "é "),
    ];
    for uri in &spellings {
        client.open(uri, "import \"lib.imp\"\nprint 1 / zero()");
        assert_eq!(codes(&client.diagnostics()), [("division-by-zero", 2)], "{uri}");
        client.close(&uris[0]);
        client.pushed(uri, 0);
    }
}

#[cfg(unix)]
#[test]
fn documents_under_a_link_are_kept_apart_and_cleared() {
    let (folder, mut client, uris) = workspace(&[("main.imp", ""), ("bad.imp", "print 1 +")]);
    std::os::unix::fs::symlink(folder.path(), folder.path().join("link")).unwrap();
    let linked = uris[0].replace("main.imp", "link/main.imp");
    client.open(&uris[0], RISKY);
    client.open(&linked, "import \"bad.imp\"\nprint 1 +");
    client.pushed(&linked, 1);
    client.pushed(&uris[1], 1);
    client.close(&linked);
    client.pushed(&linked, 0);
    client.pushed(&uris[1], 0);
    assert_eq!(client.at("hover", &uris[0], (0, 0))["contents"]["value"], "L: list(a)");
}
