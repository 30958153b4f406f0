//! The call that the cursor is in, and which of its arguments.

use std::ops::Range;

use pleach_flow::{Analysis, FileId, Item, Report};
use pleach_lang::TokenKind;
use pleach_notation::shorten;

use super::{Token, signature::SignatureText, tokens_before};

/// How many characters each set gets, so that a heading fits in an editor's pop-up.
const SET_WIDTH: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallHelp {
    /// The function's heading, with the sets that were found for it.
    pub heading: String,
    /// Where each parameter stands in `heading`.
    pub params: Vec<Range<usize>>,
    pub active: usize,
}

pub fn call_help(report: &Report<'_>, offset: usize) -> Option<CallHelp> {
    let analysis = report.analysis();
    let bracket =
        open_brackets(analysis, offset).into_iter().rfind(|open| open.callee.is_some())?;
    let callee = bracket.callee?;
    let function = analysis.function(callee);
    let signature = SignatureText::new(report, callee);
    let mut heading = format!("{}(", function.name.as_ref()?);
    let mut params = Vec::new();
    for (param, set) in function.params.iter().zip(&signature.params) {
        if !params.is_empty() {
            heading += ", ";
        }
        let start = heading.len();
        heading += &format!("{}: {}", function.locals[param.local], shorten(set, SET_WIDTH));
        params.push(start..heading.len());
    }
    heading += &format!(") -> {}", shorten(&signature.result, SET_WIDTH));
    Some(CallHelp { heading, params, active: bracket.commas })
}

struct OpenBracket {
    /// The function whose arguments it holds, if any.
    callee: Option<Item>,
    commas: usize,
}

/// Those that are open at an offset, the outermost first.
fn open_brackets(analysis: &Analysis, offset: usize) -> Vec<OpenBracket> {
    let text = &analysis.file(FileId::ROOT).text;
    let function_named = |name: &str| analysis.scope().function(&pleach_lang::normalize(name));
    let mut open = Vec::new();
    let mut previous_name = None;
    for Token { kind, range } in tokens_before(analysis, offset) {
        match kind {
            TokenKind::OpenParen => {
                let callee = previous_name.and_then(function_named);
                open.push(OpenBracket { callee, commas: 0 });
            }
            TokenKind::OpenBracket => open.push(OpenBracket { callee: None, commas: 0 }),
            TokenKind::CloseParen | TokenKind::CloseBracket => {
                open.pop();
            }
            TokenKind::Comma => {
                if let Some(innermost) = open.last_mut() {
                    innermost.commas += 1;
                }
            }
            TokenKind::Assign | TokenKind::Then | TokenKind::Do | TokenKind::End => open.clear(),
            _ => {}
        }
        previous_name = if kind == TokenKind::Name { Some(&text[range]) } else { None };
    }
    open
}
