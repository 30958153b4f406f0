//! The interactive page: the files of `page/`, and the data that they show, in one document.

pub(crate) mod prolog;
mod solution;
mod source;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use sha2::{Digest, Sha256};

pub(crate) use self::{solution::solution, source::program};

const TEMPLATE: &str = include_str!("../../page/page.html");
const STYLE: &str = include_str!("../../page/page.css");
/// Each module comes after those that it imports.
const MODULES: [&str; 14] = [
    include_str!("../../page/script/dom.js"),
    include_str!("../../page/script/data.js"),
    include_str!("../../page/script/terms.js"),
    include_str!("../../page/script/automaton.js"),
    include_str!("../../page/script/members.js"),
    include_str!("../../page/script/drawing.js"),
    include_str!("../../page/script/address.js"),
    include_str!("../../page/script/source.js"),
    include_str!("../../page/script/arrows.js"),
    include_str!("../../page/script/sets.js"),
    include_str!("../../page/script/points.js"),
    include_str!("../../page/script/problems.js"),
    include_str!("../../page/script/frame.js"),
    include_str!("../../page/script/main.js"),
];

/// JSON, compressed and in base 64. Whatever the program's text holds, this holds no markup.
pub(crate) struct Packed(String);

impl Packed {
    fn new(data: &impl Serialize) -> Self {
        const LEVEL: u8 = 4;
        let json = serde_json::to_vec(data).expect("no map has a key that is not a string");
        Self(BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(&json, LEVEL)))
    }
}

/// The page unpacks a solution only when it is looked at. One that is missing cannot be chosen.
pub(crate) fn write(
    program: &Packed,
    default: Option<&Packed>,
    classic: Option<&Packed>,
) -> String {
    // A browser hashes the text after it has made all line endings alike.
    let style = STYLE.replace("\r\n", "\n");
    let script: String = MODULES.into_iter().flat_map(without_imports).collect();
    let hash = |text: &str| BASE64_STANDARD.encode(Sha256::digest(text));
    let policy = format!(
        "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; \
         style-src 'sha256-{}'; script-src 'sha256-{}'",
        hash(&style),
        hash(&script),
    );
    let mut body = String::new();
    for (name, data) in [("program", Some(program)), ("default", default), ("classic", classic)] {
        if let Some(Packed(data)) = data {
            body += &format!("<script type=\"text/plain\" id=\"data-{name}\">{data}</script>\n");
        }
    }
    body += &format!("<script type=\"module\">{script}</script>");
    let head = format!(
        "<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n<style>{style}</style>"
    );
    TEMPLATE.replacen("<!-- style -->", &head, 1).replacen("<!-- scripts -->", &body, 1)
}

/// The modules share one scope in the page, so they need no `import` there.
fn without_imports(module: &str) -> impl Iterator<Item = &str> {
    let mut in_import = false;
    let kept = module.lines().filter(move |line| {
        let is_import = in_import || line.starts_with("import ");
        in_import = is_import && !line.ends_with(';');
        !is_import
    });
    kept.flat_map(|line| [line, "\n"])
}
