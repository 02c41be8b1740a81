//! One page that loads nothing from elsewhere, with a table that a click sorts.

use super::{Cell, Document};
pub use html_escape::encode_quoted_attribute as escaped;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

fn cell(cell: &Cell, align_right: bool) -> String {
    let text = if cell.is_best {
        format!("<b>{}</b>", escaped(&cell.text))
    } else {
        escaped(&cell.text).into()
    };
    let key = cell.key.map(|key| format!(" data-key=\"{key}\"")).unwrap_or_default();
    let rank = cell.rank.map(|rank| format!("<sub>{rank}</sub>")).unwrap_or_default();
    format!("<td{}{key}>{text}{rank}</td>", class(align_right))
}

fn class(align_right: bool) -> &'static str {
    if align_right { "" } else { " class=\"text\"" }
}

/// Each of the `sections` is a heading and markup that is safe already.
pub fn write(document: &Document, sections: &[(&str, String)]) -> String {
    let title = escaped(if document.title.is_empty() { "fieldbench" } else { &document.title });
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta \
         http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; \
         style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n<meta name=\"viewport\" \
         content=\"width=device-width\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n\
         <h1>{title}</h1>\n"
    );
    if !document.answer.is_empty() {
        page += &format!("<p class=\"answer\">{}</p>\n", escaped(&document.answer));
    }
    page += "<div class=\"wide\"><table id=\"sortable\">\n<thead><tr>";
    page.extend(document.groups().iter().map(|(group, span)| {
        format!("<th colspan=\"{span}\" class=\"group\">{}</th>", escaped(group))
    }));
    page += "</tr>\n<tr>";
    page.extend(document.columns.iter().map(|it| {
        format!("<th{}><button>{}</button></th>", class(it.align_right), escaped(&it.label))
    }));
    page += "</tr></thead>\n<tbody>\n";
    for row in document.rows() {
        page += &format!(
            "<tr>{}</tr>\n",
            String::from_iter(
                row.zip(&document.columns).map(|(own, column)| cell(own, column.align_right))
            )
        );
    }
    page += "</tbody></table></div>\n";
    page.extend(document.remarks.iter().map(|remark| format!("<p>{}</p>\n", escaped(remark))));
    page.extend(sections.iter().map(|(heading, markup)| {
        format!("<h2>{heading}</h2>\n<div class=\"wide\">{markup}</div>\n")
    }));
    if !document.about.is_empty() {
        let facts = document
            .about
            .iter()
            .map(|(label, fact)| format!("<dt>{label}</dt><dd>{}</dd>\n", escaped(fact)));
        page += &format!("<h2>About this report</h2>\n<dl>\n{}</dl>\n", String::from_iter(facts));
    }
    page + &format!("<script>\n{SCRIPT}</script>\n</html>\n")
}
