//! Scores in the columns of `fieldbench scores`, as spreadsheets save them.

use super::text;
use anyhow::{Context, Result, bail, ensure};

/// About two million rows.
pub const LARGEST_FILE: usize = 128 << 20;
pub const COLUMNS: [&str; 8] =
    ["dataset", "item", "method", "metric", "region", "statistic", "value", "count"];
pub const EXTENSIONS: [&str; 2] = ["csv", "tsv"];

#[derive(Debug, PartialEq)]
pub struct ScoreRow {
    pub line: u64,
    /// The first six columns.
    pub names: [String; 6],
    pub value: f64,
    /// 0 if the table does not say.
    pub count: u64,
}

#[cfg(any(test, fuzzing))]
pub fn decode(bytes: &[u8]) -> Result<Vec<ScoreRow>> {
    parse(&text::decode(bytes)?)
}

pub fn parse(text: &str) -> Result<Vec<ScoreRow>> {
    let (header, delimiter, places) = find_header(text)?;
    let body = text.splitn(header + 2, '\n').nth(header + 1).unwrap_or_default();
    let (mut rows, mut marks) = (Vec::new(), DecimalMarks::default());
    let width = fields(text.lines().nth(header).unwrap_or_default(), delimiter).len();
    for record in reader(body, delimiter).into_records() {
        let record = record?;
        // A record's position is that of the blank lines before it.
        let start = record
            .position()
            .map_or((0, 0), |position| (position.line(), position.byte() as usize));
        let line = header as u64
            + 1
            + start.0
            + body[start.1..].bytes().take_while(|&byte| byte == b'\n').count() as u64;
        let cell = |column: usize| {
            places[column].and_then(|place| record.get(place)).unwrap_or_default().trim()
        };
        if record.iter().all(|field| field.trim().is_empty()) {
            continue;
        }
        let mut row = || {
            ensure!(
                record.iter().skip(width).all(|field| field.trim().is_empty()),
                "it has more cells than the header; quote decimal commas, or separate with \
                 semicolons"
            );
            if let Some(column) = (0..7).find(|&column| cell(column).is_empty()) {
                bail!("its {} is missing", COLUMNS[column]);
            }
            let count = if cell(7).is_empty() { Ok(0) } else { whole_number(cell(7)) }?;
            Ok(ScoreRow {
                line,
                names: std::array::from_fn(|column| unguarded(cell(column)).into()),
                value: marks.number(cell(6))?,
                count,
            })
        };
        rows.push(row().with_context(|| format!("line {line}"))?);
    }
    marks.vet(delimiter)?;
    ensure!(!rows.is_empty(), "there are no scores below its header");
    Ok(rows)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

fn fields(line: &str, delimiter: u8) -> Vec<String> {
    let record = reader(line, delimiter).into_records().flatten().next().unwrap_or_default();
    record.iter().map(|field| field.trim().trim_matches('"').to_lowercase()).collect()
}

/// Its line, its delimiter and each column's place. Titles may stand above it.
fn find_header(text: &str) -> Result<(usize, u8, [Option<usize>; 8])> {
    let candidates = text
        .lines()
        .take(100)
        .enumerate()
        .flat_map(|line| b",;\t".map(|delimiter| (line, delimiter)));
    let described =
        candidates.map(|((index, line), delimiter)| (index, delimiter, fields(line, delimiter)));
    let known = |names: &[String]| {
        COLUMNS.iter().filter(|&column| names.iter().any(|name| name == column)).count()
    };
    let best = described
        .min_by_key(|(_, _, names)| std::cmp::Reverse(known(names)))
        .filter(|(_, _, names)| known(names) > 1);
    let (index, delimiter, names) =
        best.with_context(|| format!("it has no header with the columns {}", COLUMNS.join(",")))?;
    for (number, column) in COLUMNS.into_iter().enumerate() {
        let times = names.iter().filter(|name| *name == column).count();
        ensure!(times < 2, "its header has the column '{column}' twice");
        ensure!(times == 1 || number == 7, "its header lacks the column '{column}'");
    }
    Ok((index, delimiter, COLUMNS.map(|column| names.iter().position(|name| name == column))))
}

/// Without the apostrophe that keeps a spreadsheet from running it.
fn unguarded(name: &str) -> &str {
    name.strip_prefix('\'').filter(|rest| text::starts_like_formula(rest)).unwrap_or(name)
}

/// Data frames write 12 as 12.0, and R writes 100000 as 1e+05; but 12.000 may be twelve thousand.
fn whole_number(text: &str) -> Result<u64> {
    let digits = text.strip_suffix(".0").or(text.strip_suffix(",0")).unwrap_or(text);
    let scientific = || {
        text.parse::<f64>()
            .ok()
            .filter(|it| text.contains(['e', 'E']) && it.fract() == 0.0 && *it >= 0.0)
    };
    let count = digits
        .parse()
        .ok()
        .or(scientific().map(|count| count as u64))
        .filter(|&count| count <= i64::MAX as u64);
    count.with_context(|| {
        format!("the count '{text}' is no whole number; save it without thousands separators")
    })
}

/// The first value with a point and with a comma, and whether any comma cannot be one between
/// thousands.
#[derive(Default)]
struct DecimalMarks {
    point: Option<String>,
    comma: Option<String>,
    is_comma_decimal: bool,
}

impl DecimalMarks {
    fn number(&mut self, text: &str) -> Result<f64> {
        if let Some((whole, fraction)) = text.split_once(',') {
            self.comma.get_or_insert_with(|| text.into());
            self.is_comma_decimal |=
                fraction.len() != 3 || whole.trim_start_matches('-').starts_with('0');
        } else if text.contains('.') {
            self.point.get_or_insert_with(|| text.into());
        }
        let number = text
            .replace(',', ".")
            .replace('−', "-")
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        number.with_context(|| format!("the value '{text}' is no plain, finite number"))
    }

    fn vet(self, delimiter: u8) -> Result<()> {
        match (self.point, self.comma) {
            (Some(point), Some(comma)) => {
                bail!(
                    "it has both '{point}' and '{comma}'; use one decimal mark, and none between \
                     thousands"
                )
            }
            (_, Some(comma)) if delimiter != b';' && !self.is_comma_decimal => {
                bail!(
                    "the comma in '{comma}' may stand between thousands; use decimal points, or \
                     semicolons between cells"
                )
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = "dataset,item,method,metric,region,statistic,value,count\n";

    #[test]
    fn a_german_spreadsheet_reads_like_plain_csv() {
        let text = "\u{feff}sep=;\r\nMy results, \
                    final\r\n\r\nItem;Dataset;METHOD;Metric;Region;Statistic; Value \
                    ;Count;Remark\r\n;;;\r\n\r\nV;m;'=é;ee;all;avg;-1,25E-1;12;fine\r\n";
        let utf16 = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        let names = ["m", "V", "=é", "ee", "all", "avg"].map(String::from);
        assert_eq!(
            decode(&utf16).unwrap(),
            [ScoreRow { line: 7, names, value: -0.125, count: 12 }]
        );
    }

    #[test]
    fn doubtful_numbers_are_refused() {
        for (cells, cause) in [
            ("0,5,12", "more cells"),
            ("\"1,234\",1", "between thousands"),
            ("1,226.592", "line 2: the count"),
            ("nan,1", "line 2: the value"),
            (",1", "value is missing"),
            ("0.5,1\nd,i,m,ee,all,sd,\"0,5\",1", "one decimal mark"),
        ] {
            let error = format!(
                "{:#}",
                decode(format!("{HEADER}d,i,m,ee,all,avg,{cells}\n").as_bytes()).unwrap_err()
            );
            assert!(error.contains(cause), "{cells}: {error}");
        }
    }
}
