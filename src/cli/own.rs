//! `fieldbench method`: its spelling and its work.

use super::{Context, Verdict};
use crate::catalog::StoredCommand;
use crate::model::Progress;
use crate::model::text::positive;
use crate::model::text::{Usage, counted};
use crate::report::table::{Table, Value};
use crate::runner::own::{self, Definition};
use anyhow::{Result, ensure};
use clap::Subcommand;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

const ADD: &str =
    "Add a command as a method, or replace it; it runs in the current folder, without a shell";

#[derive(Subcommand)]
pub enum Command {
    #[command(
        long_about = format!("{ADD}\n{}", super::of_tracks::placeholders_help()),
        about = ADD,
        after_help = "Example:\n  fieldbench method add my-net --track flow --file weights.pt \\\n    --command 'python net.py {first} {second} {output}'"
    )]
    Add {
        /// The name to rank it under
        name: String,
        /// A track that takes commands; --help lists them
        #[arg(long)]
        track: String,
        /// The program and its arguments, with placeholders
        #[arg(long, value_name = "TEMPLATE")]
        command: String,
        /// It starts once, and takes its work as JSON lines on stdin
        #[arg(long)]
        persistent: bool,
        /// A placeholder of your own with its default, for sweeps; may be repeated
        #[arg(long, value_name = "NAME=VALUE")]
        parameter: Vec<String>,
        /// A file or folder whose change makes results stale, besides the files in the command;
        /// may be repeated
        #[arg(long, value_name = "PATH")]
        file: Vec<PathBuf>,
        /// For the track mapping, the shape of your map: cube, square or disc
        #[arg(long)]
        layout: Option<String>,
    },
    /// List your own methods
    #[command(after_help = "Example:\n  fieldbench method list")]
    List,
    /// Try a method on a small case with a known answer, and explain its mistakes
    #[command(after_help = "Example:\n  fieldbench method check my-net")]
    Check {
        /// One of your own methods
        name: String,
        /// Give up after this long
        #[arg(long, value_name = "SECONDS", value_parser = positive, default_value_t = 300.0)]
        timeout: f64,
    },
    /// Show a command from someone else's catalog, and allow it to run
    #[command(after_help = "Example:\n  fieldbench method trust their-net")]
    Trust {
        /// A method with a command
        name: String,
        /// Do not ask
        #[arg(long)]
        yes: bool,
    },
    /// Forget a method's command; its results stay
    #[command(after_help = "Example:\n  fieldbench method remove my-net --results")]
    Remove {
        /// One of your own or submitted methods
        name: String,
        /// Delete its results too
        #[arg(long)]
        results: bool,
    },
}

pub fn run(context: &Context, command: Command) -> Result<Verdict> {
    let say = |line: String| context.console.say(&line);
    match command {
        Command::Add { name, track, command, persistent, parameter, file, layout } => {
            let definition = Definition {
                name,
                track,
                template: command,
                is_persistent: persistent,
                parameters: parameter,
                files: file,
                layout,
            };
            let (stored, is_replaced) = own::add(&mut context.open()?, definition)?;
            let (name, watched) = (&stored.command.name, counted(stored.stamps.len(), "file"));
            let is_absent_script = |word: &&String| {
                let is_script = [".py", ".sh"].iter().any(|ending| word.ends_with(ending));
                is_script && !word.contains([' ', '{', '=']) && !Path::new(word).exists()
            };
            for script in stored.command.arguments[1..].iter().filter(is_absent_script) {
                context
                    .console
                    .warn(&format!("there is no file {script} here, so it is not watched"));
            }
            let verb = if is_replaced { "Replaced" } else { "Added" };
            say(format!(
                "{verb} {name}, watching {watched}; try it with `fieldbench method check {}`",
                shell_words::quote(name)
            ));
        }
        Command::List => return context.print_table(listing(context.open_existing()?.commands()?)),
        Command::Check { name, timeout } => {
            match own::check(
                &own::named(&context.open_existing()?, &name)?,
                timeout,
                &context.console,
            ) {
                Ok(verdict) => say(format!("{name} works: {verdict}")),
                Err(cause) => {
                    let lines = format!("error: {name}: {cause:#}");
                    lines.lines().enumerate().for_each(|(index, line)| {
                        say(format!("{}{line}", if index > 0 { "    " } else { "" }))
                    });
                    return Ok(Verdict::SomeFailed);
                }
            }
        }
        Command::Trust { name, yes } => {
            let command = own::named(&context.open_existing()?, &name)?.command;
            say(format!(
                "{name} runs `{}` in {}, with your rights.",
                command.spelling(),
                command.folder.display()
            ));
            if !yes {
                ensure!(
                    io::stdin().is_terminal(),
                    Usage("there is no terminal to ask on; add --yes".into())
                );
                say("Allow it? [y/N]".into());
                let answer = io::stdin().lines().next().transpose()?.unwrap_or_default();
                ensure!(
                    matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"),
                    "{name} is not allowed to run"
                );
            }
            own::trust(&command)?;
        }
        Command::Remove { name, results } => {
            let catalog = &mut context.open_existing()?;
            match catalog.remove_method(&name, results)? {
                None => drop(own::named(catalog, &name)?),
                Some(count @ 1..) if !results => say(format!(
                    "{name} has no command now; --results deletes its {} too",
                    counted(count, "result")
                )),
                Some(count) => say(format!("Removed {name} and {}", counted(count, "result"))),
            }
        }
    }
    Ok(Verdict::Done)
}

fn listing(commands: Vec<StoredCommand>) -> Table {
    let row = |mut stored: StoredCommand| {
        stored.refresh();
        let (method, command) = (stored.method(), &stored.command);
        let flags = [command.is_persistent, own::is_trusted(command)]
            .map(|flag| if flag { "yes" } else { "no" });
        let (spelling, folder) = (command.spelling(), command.folder.display().to_string());
        [
            &method.name,
            &command.track,
            &method.version,
            flags[0],
            flags[1],
            &spelling,
            &method.parameters,
            &folder,
        ]
        .map(Value::text)
        .into()
    };
    Table::new(
        &["method", "track", "version", "persistent", "trusted", "command", "parameters", "folder"],
        commands.into_iter().map(row),
    )
}
