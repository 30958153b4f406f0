//! Draws an automaton: a round shape for each state and a box for each rule.

mod layout;

use std::fmt::Write;

use self::layout::{CHARACTER, Kind, Layout, MARGIN, Node, ROW};
use crate::listing::Listing;

const HALF_HEIGHT: usize = 13;
const FONT_SIZE: usize = 13;
/// For the numbers of arguments.
const SMALL_FONT_SIZE: usize = 10;
/// An edge ends in a level stretch, which has the arrowhead and the number of the argument.
const LEVEL_END: usize = 10;
/// How far above a rule the control points of its loop are.
const LOOP_HEIGHT: usize = 20;
const INK: &str = "#22282b";
const LINE: &str = "#7d878c";
/// Fills and outlines that help the eye to find a state's mentions.
const COLOURS: [(&str, &str); 6] = [
    ("#dcefe6", "#2b7a5b"),
    ("#dfe9f8", "#3667ad"),
    ("#f8ebd3", "#9a6a12"),
    ("#ece2f6", "#7650a8"),
    ("#f9e1e4", "#b0485a"),
    ("#d9eff2", "#22798a"),
];

/// `labels` has one entry for each root of the listing. Of a large automaton, only the start is
/// drawn, and a caption gives its size.
pub fn write(listing: &Listing, labels: &[String]) -> String {
    let layout = Layout::new(listing, labels);
    let caption = caption(listing, &layout);
    let caption_width = caption.as_ref().map_or(0, |text| text.len() * CHARACTER + 2 * MARGIN);
    let width = layout.width.max(caption_width);
    let height = if caption.is_some() { layout.height + ROW } else { layout.height };
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"{FONT_SIZE}\" \
         text-anchor=\"middle\" fill=\"{INK}\">\n\
         <marker id=\"tip\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"7\" \
         markerHeight=\"7\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\" fill=\"{LINE}\"/></marker>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
    );
    for node in &layout.nodes {
        if let Some(parent) = node.parent {
            edges(&layout.nodes[parent], node, &mut out);
        }
        shape(node, &mut out);
    }
    if let Some(caption) = caption {
        text(caption_width / 2, height - MARGIN, FONT_SIZE, &caption, &mut out);
    }
    out + "</svg>\n"
}

fn caption(listing: &Listing, layout: &Layout) -> Option<String> {
    if layout.nodes.is_empty() {
        return Some("There is no set to draw.".into());
    }
    layout.is_cut.then(|| {
        format!(
            "Too large to draw in full (sets: {}, states: {}, rules: {}). States shown: {}.",
            listing.roots.len(),
            listing.states.len(),
            listing.states.iter().map(|state| state.alternatives().count()).sum::<usize>(),
            layout.unfolded_states(),
        )
    })
}

fn edges(parent: &Node, node: &Node, out: &mut String) {
    let from = parent.x + parent.width;
    let to = node.x;
    let bend = from + (to - from) * 2 / 5;
    let end = to - LEVEL_END;
    let is_arrow = matches!(node.kind, Kind::State(_) | Kind::Mention(_));
    let curve = format!("M{from} {0}C{bend} {0} {from} {1} {end} {1}H{to}", parent.y, node.y);
    line(&curve, is_arrow, out);
    if let Some(argument) = node.argument {
        text(end, node.y - 6, SMALL_FONT_SIZE, &argument.to_string(), out);
    }
    if !node.loops.is_empty() {
        let from = node.x + node.width / 2;
        let to = parent.x + parent.width / 2;
        let start = node.y - HALF_HEIGHT;
        let end = parent.y - HALF_HEIGHT;
        let top = start.saturating_sub(LOOP_HEIGHT);
        line(&format!("M{from} {start}C{from} {top} {to} {top} {to} {end}"), true, out);
        let arguments: Vec<_> = node.loops.iter().map(ToString::to_string).collect();
        text(
            from + 4 + 3 * arguments.len(),
            start - LOOP_HEIGHT / 2,
            SMALL_FONT_SIZE,
            &arguments.join(","),
            out,
        );
    }
}

fn line(path: &str, is_arrow: bool, out: &mut String) {
    let tip = if is_arrow { " marker-end=\"url(#tip)\"" } else { "" };
    let _ = writeln!(out, "<path d=\"{path}\" fill=\"none\" stroke=\"{LINE}\"{tip}/>");
}

fn shape(node: &Node, out: &mut String) {
    let colours = |state: usize| COLOURS[state % COLOURS.len()];
    let style = match node.kind {
        Kind::State(state) => Some((HALF_HEIGHT, colours(state), "none")),
        Kind::Mention(state) => Some((HALF_HEIGHT, ("white", colours(state).1), "3 2")),
        Kind::Rule => Some((4, ("#f6f6f3", LINE), "none")),
        Kind::Title | Kind::Gap => None,
    };
    if let Some((radius, (fill, stroke), dashes)) = style {
        let _ = writeln!(
            out,
            "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"{radius}\" fill=\"{fill}\" \
             stroke=\"{stroke}\" stroke-dasharray=\"{dashes}\"/>",
            node.x,
            node.y - HALF_HEIGHT,
            node.width,
            2 * HALF_HEIGHT,
        );
    }
    text(node.x + node.width / 2, node.y + 4, FONT_SIZE, &node.label, out);
}

fn text(x: usize, y: usize, size: usize, content: &str, out: &mut String) {
    let _ = write!(out, "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\">");
    for character in content.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            // XML has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
    }
    out.push_str("</text>\n");
}
