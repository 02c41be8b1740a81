//! `fieldbench rank` and `fieldbench compare`: their spelling and their work.

use super::arguments::Select;
use super::{Context, Verdict};
use crate::model::Progress;
use crate::model::text::Usage;
use crate::model::text::positive;
use crate::report::certainty::Resampling;
use crate::report::comparison::{Comparison, common_track};
use crate::report::export::Export;
use crate::report::layout::Page;
use crate::report::leaderboard::{Detail, Leaderboard, Order, Query};
use crate::report::plots::Plot;
use crate::report::table::Format;
use crate::runner::recall;
use crate::tracks;
use anyhow::{Result, bail, ensure};
use clap::Args;
use clap::builder::RangedU64ValueParser;
use std::path::PathBuf;

#[derive(Args, Default)]
pub struct Measures {
    /// Judge by this, such as ee.avg, or ee.fl:all for one region; may be repeated
    #[arg(long, value_name = "METRIC.STATISTIC")]
    by: Vec<String>,
    /// Judge in this region instead of the track's usual ones; may be repeated
    #[arg(long, value_name = "NAME")]
    region: Vec<String>,
}

#[derive(Args, Default)]
pub struct Rank {
    #[command(flatten)]
    select: Select,
    /// Only the items of this name
    #[arg(long, value_name = "NAME")]
    item: Option<String>,
    #[command(flatten)]
    measures: Measures,
    /// What orders the methods
    #[arg(long, value_name = "WHAT", default_value = "rank")]
    rank_by: Order,
    /// Show values summed up over all pixels, as KITTI does, instead of averaged over items
    #[arg(long)]
    pooled: bool,
    /// Rank only methods that take at most this long on average; for fs, for one image
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    max_seconds: Option<f64>,
    /// Rank one part of the methods, the others being equal: for fs, scheme, transform, correction
    /// or estimator. Another word lists a track's parts
    #[arg(long, value_name = "PART")]
    group_by: Option<String>,
    /// Show only the Pareto front: the methods that no other beats in both time and rank
    #[arg(long)]
    pareto: bool,
    /// How often the sequences are resampled for the intervals [default: 1000]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(40..=100_000))]
    resamples: Option<usize>,
    /// Of the resampling
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How far to break the table down [default: as far as suits the format]
    #[arg(long)]
    detail: Option<Detail>,
    /// Write to this file; .csv, .json, .md, .tex, .html, .svg and .txt pick the format
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What SVG shows [default: pareto]
    #[arg(long)]
    plot: Option<Plot>,
    /// An item whose pictures HTML shows; may be repeated [default: the three where the best
    /// methods differ most]
    #[arg(long, value_name = "GLOB")]
    picture: Vec<String>,
}

impl Rank {
    pub fn of(select: Select) -> Self {
        Self { select, ..Self::default() }
    }
}

pub fn rank(context: &Context, arguments: Rank) -> Result<Verdict> {
    let Rank {
        select,
        item,
        measures,
        rank_by,
        pooled,
        max_seconds,
        group_by,
        pareto,
        resamples,
        seed,
        detail,
        output,
        plot,
        picture,
    } = arguments;
    let Some(format) =
        context.format.or(output.as_deref().map_or(Some(Format::Table), Format::of_file))
    else {
        let known = Format::EXTENSIONS.map(|(extension, _)| format!(".{extension}")).join(", ");
        bail!(Usage(format!("end the output's name in one of {known}, or choose with --format")));
    };
    ensure!(plot.is_none() || format == Format::Svg, Usage("--plot is for --format svg".into()));
    ensure!(
        picture.is_empty() || format == Format::Html,
        Usage("--picture is for --format html".into())
    );
    let query = Query {
        data: select.data,
        item,
        methods: select.method,
        by: measures.by,
        regions: measures.region,
        pooled,
        order: rank_by,
        resampling: Resampling {
            resamples: resamples.unwrap_or(Resampling::default().resamples),
            seed,
        },
        max_seconds,
        group_by,
        front_only: pareto,
        ..Query::default()
    };
    let catalog = &context.open_existing()?;
    let board =
        &Leaderboard::build(catalog, tracks::named(&select.track)?, &query, &context.console)?;
    let paint = &|item, method: &str| recall::first_picture(catalog, item, method);
    let export = Export {
        catalog,
        board,
        format,
        detail,
        plot: plot.unwrap_or_default(),
        pictures: &picture,
        paint,
    };
    match output {
        Some(path) => {
            export.save(&path)?;
            context.console.say(&format!("Wrote {}", path.display()));
        }
        None if format == Format::Table => {
            let page = super::terminal_width().map_or(Page::FILE, |width| Page {
                width,
                has_bold: crate::terminal::has_color(),
                wraps_prose: true,
                drops_columns: detail.is_none(),
            });
            context.print(|out| Ok(board.write_text(out, export.detail(), page)?))?;
        }
        None => drop(context.print(|out| Ok(out.write_all(&export.render(None)?)?))?),
    }
    if format != Format::Table {
        board.notes().iter().for_each(|note| context.console.warn(note));
    } else if detail.is_none() && export.detail() != Detail::Items {
        context.console.say("Single items are left out; --detail items shows them.");
    }
    Ok(Verdict::Done)
}

#[derive(Args)]
pub struct Compare {
    /// The baseline
    #[arg(value_name = "A")]
    first: String,
    /// The method that is judged against it
    #[arg(value_name = "B")]
    second: String,
    /// The benchmark [default: the one that has both]
    #[arg(long)]
    track: Option<String>,
    /// Only this dataset or subset; may be repeated
    #[arg(long, value_name = "NAME")]
    data: Vec<String>,
    #[command(flatten)]
    measures: Measures,
    /// List every item, the largest difference first
    #[arg(long)]
    items: bool,
    /// Exit with 1 if a mean of B is worse than A's by more than this, or B lacks a score that A
    /// has
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    fail_if_worse: Option<f64>,
}

fn percent(text: &str) -> Result<f64, &'static str> {
    text.trim_end_matches('%')
        .parse()
        .ok()
        .filter(|number: &f64| *number >= 0.0 && number.is_finite())
        .ok_or("it must be a number from 0")
}

pub fn compare(context: &Context, arguments: Compare) -> Result<Verdict> {
    let Compare { first, second, track, data, measures, items, fail_if_worse } = arguments;
    let (catalog, methods, console) = (context.open_existing()?, [first, second], &context.console);
    let track =
        track.map_or_else(|| common_track(&catalog, &methods), |name| tracks::named(&name))?;
    let query = Query { data, by: measures.by, regions: measures.region, ..Query::default() };
    let comparison = Comparison::build(&catalog, track, &methods, &query, console)?;
    let printed = if context.format() == Format::Table && !items {
        context.print_lines(&comparison.lines())
    } else {
        comparison.notes().iter().for_each(|note| console.warn(note));
        context.print_table(if items { comparison.item_table() } else { comparison.table() })
    };
    // A closed pipe must not open the gate.
    let regressions =
        fail_if_worse.map(|percent| comparison.regressions(percent)).unwrap_or_default();
    regressions.iter().for_each(|reason| console.say(&format!("error: {reason}")));
    if regressions.is_empty() { printed } else { Ok(Verdict::SomeFailed) }
}
