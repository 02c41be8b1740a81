//! A table as GitHub and Pandoc read it.

use super::{Cell, Document};

fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        _ if "\\`*_[]|~$^@#{}".contains(letter) => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

fn cell(cell: &Cell) -> String {
    let (mark, rank) =
        (if cell.is_best { "**" } else { "" }, cell.rank.map(|rank| format!(" ({rank})")));
    format!("{mark}{}{mark}{}", escaped(&cell.text), rank.unwrap_or_default())
}

/// A paragraph may start with a user's name, which must not start a list or a heading.
fn start(paragraph: &str) -> &'static str {
    if paragraph.starts_with(char::is_alphabetic) { "" } else { "&#8203;" }
}

pub fn write(document: &Document) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut text = if document.title.is_empty() {
        String::new()
    } else {
        format!("{}\n\n", escaped(&document.title))
    };
    if !document.answer.is_empty() {
        text += &format!("{}{}\n\n", start(&document.answer), escaped(&document.answer));
    }
    text += &line(
        document
            .columns
            .iter()
            .map(|it| escaped(format!("{} {}", it.group, it.label).trim()))
            .collect(),
    );
    text += &line(
        document
            .columns
            .iter()
            .map(|column| if column.align_right { "--:" } else { ":--" }.into())
            .collect(),
    );
    text.extend(document.rows().map(|row| line(row.map(cell).collect())));
    text.extend(
        document.remarks.iter().map(|remark| format!("\n{}{}\n", start(remark), escaped(remark))),
    );
    text += if document.about.is_empty() { "" } else { "\n" };
    text.extend(
        document.about.iter().map(|(label, fact)| format!("- {label}: {}\n", escaped(fact))),
    );
    text
}
