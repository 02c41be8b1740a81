//! A table that pdflatex sets with no package but booktabs.

use super::{Cell, Document};

/// The letters beyond ASCII that LaTeX's default encoding has.
const ACCENTED: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖ×ØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěĞğİıŁłŃńŐőŒœŘřŚśŠšŰűŹźŻżŽžµ°–—";

fn escaped(text: &str) -> String {
    let mut set = String::new();
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        set += &match letter {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
            '\\' => "\\textbackslash{}".into(),
            '^' => "\\textasciicircum{}".into(),
            '~' => "\\textasciitilde{}".into(),
            '<' => "\\textless{}".into(),
            '>' => "\\textgreater{}".into(),
            '|' => "\\textbar{}".into(),
            '†' => "\\dag{}".into(),
            '²' => "\\textsuperscript{2}".into(),
            '"' => "\\texttt{\\char34}".into(),
            // At the start of a row these would belong to the line break before it.
            '[' | '*' | '`' => format!("{{{letter}}}"),
            // Pairs would fuse into dashes and quotation marks.
            '-' | '\'' | ',' if letters.peek() == Some(&letter) => format!("{letter}{{}}"),
            _ if letter.is_ascii() || ACCENTED.contains(letter) => letter.into(),
            _ => format!("{{[}}U+{:04X}]", u32::from(letter)),
        };
    }
    set
}

fn cell(cell: &Cell) -> String {
    let text = match cell
        .text
        .strip_prefix('-')
        .filter(|_| cell.key.is_some_and(|key| key != 0.0) && cell.text.len() > 1)
    {
        Some(digits) => format!("$-${}", escaped(digits)),
        None => escaped(&cell.text),
    };
    let rank = cell.rank.map(|rank| format!("\\,\\textsubscript{{{rank}}}")).unwrap_or_default();
    if cell.is_best { format!("\\textbf{{{text}}}{rank}") } else { text + &rank }
}

pub fn write(document: &Document) -> String {
    let line = |cells: Vec<String>| format!("    {} \\\\\n", cells.join(" & "));
    let mut text = String::from("% Needs \\usepackage{booktabs}.\n");
    text.extend(document.about.iter().map(|(label, fact)| format!("% {label}: {fact}\n")));
    text += "\\begin{table}\n  \\centering\\small\n";
    if !document.title.is_empty() {
        text += &format!("  \\caption{{{}.}}\n", escaped(&document.title));
    }
    let alignments = String::from_iter(
        document.columns.iter().map(|column| if column.align_right { 'r' } else { 'l' }),
    );
    text += &format!("  \\begin{{tabular}}{{{alignments}}}\n    \\toprule\n");
    let (groups, mut last) = (document.groups(), 0);
    if !groups.is_empty() {
        text += &line(
            groups
                .iter()
                .map(|(group, span)| format!("\\multicolumn{{{span}}}{{c}}{{{}}}", escaped(group)))
                .collect(),
        );
    }
    for (group, span) in groups {
        last += span;
        text.extend(
            (!group.is_empty() && span > 1)
                .then(|| format!("    \\cmidrule(lr){{{}-{last}}}\n", last - span + 1)),
        );
    }
    text += &line(document.columns.iter().map(|column| escaped(&column.label)).collect());
    text += "    \\midrule\n";
    text.extend(document.rows().map(|row| line(row.map(cell).collect())));
    text += "    \\bottomrule\n  \\end{tabular}\n";
    if !document.remarks.is_empty() {
        text += "  \\par\\smallskip\\footnotesize\\raggedright\n";
        text.extend(document.remarks.iter().map(|remark| format!("  {}\\par\n", escaped(remark))));
    }
    text + "\\end{table}\n"
}

#[test]
fn no_character_is_a_command() {
    assert_eq!(escaped("[a]--\\x_&%é漢"), "{[}a]-{}-\\textbackslash{}x\\_\\&\\%é{[}U+6F22]");
}
