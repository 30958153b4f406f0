//! Values as text.

use super::{Heap, Value, View};

impl Heap {
    /// Writes a value as a program would. A shared tree can be exponentially long, so past
    /// `max_bytes` the rest is cut to `…`, and the open brackets are closed.
    pub fn display(&self, value: Value, max_bytes: usize) -> String {
        let mut text = String::new();
        let mut pending = vec![Piece::Value(value)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Value(_) if text.len() >= max_bytes => {
                    text.push('…');
                    text.extend(pending.iter().rev().filter_map(Piece::closer));
                    break;
                }
                Piece::Value(value) => self.open(value, &mut text, &mut pending),
                Piece::Text(separator) => text.push_str(separator),
                Piece::Closer(closer) => text.push(closer),
                Piece::MoreElements(list) => {
                    if let Some([head, tail]) = self.head_and_tail(list) {
                        pending.extend([Piece::MoreElements(tail), Piece::Value(head), COMMA]);
                    }
                }
                Piece::MoreArguments([]) => {}
                Piece::MoreArguments([next, rest @ ..]) => {
                    pending.extend([Piece::MoreArguments(rest), Piece::Value(*next), COMMA]);
                }
            }
        }
        text
    }

    /// Writes the start of a value, and leaves the rest on `pending`, last piece first.
    fn open<'a>(&'a self, value: Value, text: &mut String, pending: &mut Vec<Piece<'a>>) {
        match (self.view(value), self.head_and_tail(value)) {
            _ if value == Value::NIL => text.push_str("[]"),
            (_, Some([head, tail])) if self.is_list(value) => {
                text.push('[');
                pending.extend([Piece::Closer(']'), Piece::MoreElements(tail), Piece::Value(head)]);
            }
            (_, Some([head, tail])) => {
                pending.extend([Piece::Value(tail), Piece::Text(" :: ")]);
                if self.head_and_tail(head).is_some() && !self.is_list(head) {
                    text.push('(');
                    pending.push(Piece::Closer(')'));
                }
                pending.push(Piece::Value(head));
            }
            (View::Int(int), _) => text.push_str(&int.to_string()),
            (View::Term(name, []), _) => text.push_str(name),
            (View::Term(name, [first, rest @ ..]), _) => {
                text.push_str(name);
                text.push('(');
                pending.extend([
                    Piece::Closer(')'),
                    Piece::MoreArguments(rest),
                    Piece::Value(*first),
                ]);
            }
        }
    }
}

const COMMA: Piece = Piece::Text(", ");

enum Piece<'a> {
    Value(Value),
    MoreElements(Value),
    MoreArguments(&'a [Value]),
    Text(&'static str),
    Closer(char),
}

impl Piece<'_> {
    fn closer(&self) -> Option<char> {
        if let Self::Closer(closer) = self { Some(*closer) } else { None }
    }
}
