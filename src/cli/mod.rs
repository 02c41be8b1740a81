//! The command line. It parses, calls the layers below and prints.

mod arguments;
mod console;
mod curate;
mod data;
mod demo;
mod doctor;
mod evaluate;
mod exchange;
mod help;
mod manual;
mod of_tracks;
mod own;
mod rank;
mod runs;
mod show;

use crate::catalog::{self, Catalog};
use crate::model::text::{Usage, printable};
use crate::report::prose;
use crate::report::table::{Format, Table};
use crate::runner;
use crate::terminal::Graphics;
use crate::tracks::Verdict;
use crate::tracks::editor::Editor;
use anyhow::Result;
use arguments::{Arguments, Command};
use clap::FromArgMatches;
use console::Console;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Opens the terminal UI on a catalog, or with nothing but an editor.
pub type OpenUi = fn(&Path, Graphics, Option<Box<dyn Editor>>) -> Result<()>;

/// What every command is given.
struct Context {
    catalog: Option<PathBuf>,
    format: Option<Format>,
    graphics: Graphics,
    console: Console,
    open_ui: OpenUi,
}

impl Context {
    fn catalog_path(&self) -> Result<PathBuf> {
        self.catalog.clone().map_or_else(catalog::default_path, Ok)
    }

    fn open(&self) -> Result<Catalog> {
        Catalog::open(&self.catalog_path()?)
    }

    fn open_existing(&self) -> Result<Catalog> {
        Catalog::open_existing(&self.catalog_path()?)
    }

    fn format(&self) -> Format {
        self.format.unwrap_or(Format::Table)
    }

    fn print(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<Verdict> {
        self.console.clear();
        let mut out = BufWriter::new(io::stdout().lock());
        write(&mut out)?;
        out.flush()?;
        Ok(Verdict::Done)
    }

    fn tell(&self, outcome: String) -> Result<Verdict> {
        self.console.say(&outcome);
        Ok(Verdict::Done)
    }

    fn print_table(&self, table: Table) -> Result<Verdict> {
        self.print(|out| Ok(table.write_within(out, self.format(), terminal_width())?))
    }

    /// A terminal gets them broken between words.
    fn print_lines(&self, lines: &[String]) -> Result<Verdict> {
        let width = terminal_width().unwrap_or(usize::MAX);
        let mut lines = lines.iter().flat_map(|line| prose::wrap(line, width));
        self.print(|out| Ok(lines.try_for_each(|line| writeln!(out, "{line}"))?))
    }
}

/// `None` if the output goes elsewhere.
fn terminal_width() -> Option<usize> {
    let size = rustix::termios::tcgetwinsize(io::stdout()).ok()?;
    (size.ws_col > 0).then_some(size.ws_col.into())
}

fn has_terminal() -> bool {
    io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn main(open_ui: OpenUi) -> ExitCode {
    let Arguments { catalog, format, adapter, graphics, colormap, overwrite, command } =
        Arguments::from_arg_matches(&help::command().get_matches())
            .unwrap_or_else(|error| error.exit());
    if overwrite {
        crate::formats::output::allow_overwriting();
    }
    adapter.into_iter().for_each(crate::gpu::prefer);
    let context = Context { catalog, format, graphics, console: Console::default(), open_ui };
    // These paint nothing, and may start in a folder where the user's file is not found.
    let is_helper = matches!(
        command,
        Some(Command::Worker | Command::Shard { .. } | Command::Supervise { .. })
    );
    let colors = colormap.filter(|map| !map.is_empty() && !is_helper);
    let colors = colors.map(|map| crate::tracks::prefer_colors(&map, &context.console));
    match colors.transpose().and_then(|_| dispatch(&context, command)) {
        Ok(Verdict::Done) => ExitCode::SUCCESS,
        Ok(Verdict::SomeFailed) => ExitCode::from(1),
        Ok(Verdict::Interrupted) => ExitCode::from(130),
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            context.console.say(&format!("error: {}", printable(&format!("{error:#}"))));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}

fn dispatch(context: &Context, command: Option<Command>) -> Result<Verdict> {
    let can_plot = matches!(command, Some(Command::Rank(_)));
    anyhow::ensure!(
        can_plot || context.format() != Format::Svg,
        Usage("--format svg is for `fieldbench rank`".into())
    );
    match command {
        None if has_terminal() => {
            (context.open_ui)(&context.catalog_path()?, context.graphics, None)
                .map(|()| Verdict::Done)
        }
        None => context.print(|out| Ok(write!(out, "{}", help::command().render_help())?)),
        Some(Command::Demo { all }) => demo::demo(context, all),
        Some(Command::Import(arguments)) => data::import(context, arguments),
        Some(Command::Generate(arguments)) => data::generate(context, arguments),
        Some(Command::Datasets { name }) => data::datasets(context, name),
        Some(Command::Methods { track, parameters }) => {
            evaluate::methods(context, track, parameters)
        }
        Some(Command::Explain { name }) => evaluate::explain(context, &name),
        Some(Command::Run(arguments)) => runs::run(context, arguments),
        Some(Command::Method(command)) => own::run(context, command),
        Some(Command::Status { track }) => evaluate::status(context, track),
        Some(Command::Runs { command }) => runs::manage(context, command),
        Some(Command::Shard { plan, number }) => runs::shard(context, &plan, number),
        Some(Command::Gc { limit, all }) => runs::collect_garbage(context, limit, all),
        Some(Command::Worker) => runner::workers::serve().map(|()| Verdict::Done),
        Some(Command::Supervise { id }) => {
            runner::runs::supervise(&mut context.open_existing()?, id, &context.console)
                .map(|_| Verdict::Done)
        }
        Some(Command::Rank(arguments)) => rank::rank(context, arguments),
        Some(Command::Compare(arguments)) => rank::compare(context, arguments),
        Some(Command::Scores(arguments)) => evaluate::scores(context, arguments),
        Some(Command::Score(arguments)) => arguments.run(context),
        Some(Command::Submit(arguments)) => evaluate::submit(context, arguments),
        Some(Command::OfTrack(command)) => command.run(context),
        Some(Command::Show(arguments)) => show::show(context, arguments),
        Some(Command::Curate(command)) => curate::run(context, command),
        Some(Command::Exchange(command)) => exchange::run(context, command),
        Some(Command::Completions { shell }) => manual::completions(context, shell),
        Some(Command::Man { output }) => manual::man(context, output),
        Some(Command::Doctor) => doctor::doctor(context),
    }
}
