//! Before `initialize`, and after `shutdown`.

use serde_json::{Value, json};

use crate::{
    client::Client,
    fixtures::{RISKY, URI, rich_client},
};

fn exit_code(client: &mut Client) -> Option<i32> {
    client.notify("exit", Value::Null);
    client.server.wait().unwrap().code()
}

#[test]
fn nothing_is_served_before_initialize() {
    let mut client = Client::spawn();
    client.open(URI, RISKY);
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    let params = json!({ "capabilities": {} });
    assert!(client.request("initialize", params.clone())["result"].is_object());
    assert_eq!(client.request("initialize", params)["error"]["code"], -32600);
    assert_eq!(client.at("hover", URI, (0, 0)), Value::Null);
    assert_eq!(exit_code(&mut client), Some(1));
}

#[test]
fn nothing_is_served_after_shutdown() {
    let mut client = rich_client();
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    client.open(URI, RISKY);
    // A server that still took notifications would complain of this one in the log.
    client.notify("textDocument/didOpen", json!(7));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.send(b"Content-Length: 1\r\n\r\n{");
    assert!(client.wait_for(|_| true)["unreadable"].is_string());
    assert_eq!(exit_code(&mut client), Some(0));
}
