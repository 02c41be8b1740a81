//! Adding, trusting and checking a user's own methods.

use super::workers::{Setup, Worker};
use crate::catalog::{Catalog, Outcome, StoredCommand};
use crate::datasets::OutputCache;
use crate::formats::disk;
use crate::model::text::{Usage, unknown_name};
use crate::model::{Evaluation, Method, OwnCommand, Progress, assignments};
use crate::tracks::{self, Contract, TRACKS, Track};
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

pub struct Definition {
    pub name: String,
    pub track: String,
    pub template: String,
    pub is_persistent: bool,
    /// Each as `name=value`.
    pub parameters: Vec<String>,
    pub files: Vec<PathBuf>,
    pub layout: Option<String>,
}

fn contract(track: &dyn Track) -> Result<Contract> {
    let others = Vec::from_iter(
        TRACKS.iter().filter(|track| track.contract().is_some()).map(|track| track.name()),
    )
    .join(", ");
    Ok(track.contract().ok_or_else(|| {
        Usage(format!("the track {} takes no commands; {others} do", track.name()))
    })?)
}

fn vet_layout(track: &dyn Track, layout: Option<&str>) -> Result<()> {
    let (name, known) = (track.name(), track.command_layouts());
    match (layout, known) {
        (None, []) => Ok(()),
        (Some(_), []) => bail!(Usage(format!("the track {name} takes no --layout"))),
        (None, _) => bail!(Usage(format!("the track {name} needs --layout {}", known.join("|")))),
        (Some(layout), _) if known.contains(&layout) => Ok(()),
        (Some(layout), _) => bail!(unknown_name("layout", layout, known)),
    }
}

/// No shell sees the command, so none expands the `~/` of `~/net.py` or `--weights=~/a.pt`.
fn with_home(word: String) -> String {
    let start = if word.starts_with('-') { word.find('=').map_or(0, |at| at + 1) } else { 0 };
    match (word[start..].strip_prefix("~/"), dirs::home_dir()) {
        (Some(rest), Some(home)) => format!("{}{}", &word[..start], home.join(rest).display()),
        _ => word,
    }
}

/// Returns the command, and whether it replaced another of its name.
pub fn add(catalog: &mut Catalog, definition: Definition) -> Result<(StoredCommand, bool)> {
    let Definition { name, track, template, is_persistent, parameters, files, layout } = definition;
    let track = tracks::named(&track)?;
    crate::model::text::vet_name("method", &name)?;
    ensure!(
        !name.contains(['/', ':', '*', '?', '|']) && !name.starts_with('@'),
        Usage(format!("'{name}' would read as a pattern; leave out / : * ? | and a leading @"))
    );
    let is_taken = catalog
        .methods(track.name())?
        .iter()
        .any(|stored| stored.method.name == name && stored.origin == crate::catalog::SUBMITTED);
    ensure!(
        !is_taken && track.method(&name).is_err(),
        Usage(format!("there is a built-in or submitted method '{name}'; choose another name"))
    );
    let earlier = catalog.commands()?.into_iter().find(|stored| stored.command.name == name);
    if let Some(other) =
        earlier.as_ref().map(|stored| &stored.command.track).filter(|other| *other != track.name())
    {
        bail!(Usage(format!("'{name}' is your method for the track {other}; choose another name")));
    }
    let arguments = shell_words::split(&template)
        .map_err(|_| Usage("the command has a quote that is not closed".into()))?;
    let arguments = arguments.into_iter().map(with_home).collect();
    let parameters = parameters
        .iter()
        .map(|text| assignments(text))
        .collect::<Result<Vec<_>>>()?
        .concat()
        .into_iter()
        .collect();
    let folder = std::env::current_dir().context("the current folder is gone")?;
    let command = OwnCommand {
        name,
        track: track.name().into(),
        arguments,
        folder,
        is_persistent,
        parameters,
        layout,
    };
    vet_layout(track, command.layout.as_deref())?;
    command.vet(contract(track)?.inputs, track.declarations())?;
    let program = &command.arguments[0];
    let on_path = || {
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
            .any(|folder| folder.join(program).is_file())
    };
    ensure!(
        if program.contains('/') { command.folder.join(program).is_file() } else { on_path() },
        "there is no program '{program}'; for one in this folder, write ./{program}"
    );

    let mut watched = Vec::new();
    for file in files {
        std::fs::metadata(&file).with_context(|| file.display().to_string())?;
        watched.push(std::path::absolute(file)?);
    }
    let named = command.arguments.iter().flat_map(|argument| {
        [argument.as_str(), argument.split_once('=').map_or("", |(_, value)| value)]
    });
    watched.extend(
        named.filter_map(|name| std::path::absolute(name).ok()).filter(|path| path.is_file()),
    );
    let mut stored = StoredCommand { command, watched, stamps: Default::default() };
    stored.refresh();
    trust(&stored.command)?;
    catalog.save_command(&stored).map(|()| (stored, earlier.is_some()))
}

pub fn named(catalog: &Catalog, name: &str) -> Result<StoredCommand> {
    let commands = catalog.commands()?;
    let found = commands.iter().find(|stored| stored.command.name == name).cloned();
    Ok(found.ok_or_else(|| {
        unknown_name("method of your own", name, commands.iter().map(|stored| &stored.command.name))
    })?)
}

/// Saves the stamps of files that have changed, so that they are not hashed again.
pub(super) fn refresh_all(catalog: &mut Catalog) -> Result<()> {
    for earlier in catalog.commands()? {
        let mut stored = earlier.clone();
        stored.refresh();
        if stored != earlier {
            catalog.save_command(&stored)?;
        }
    }
    Ok(())
}

/// Consent is kept with the user and not in the catalog, which anyone may have written.
fn consent_file(command: &OwnCommand) -> Result<PathBuf> {
    let key = serde_json::to_vec(&(
        &command.arguments,
        &command.folder,
        command.parameters.keys().collect::<Vec<_>>(),
    ))?;
    consent_to(&key)
}

fn consent_to(key: &[u8]) -> Result<PathBuf> {
    let folder = dirs::config_dir()
        .context("there is no home folder to note in which commands you trust")?;
    Ok(folder.join("fieldbench").join("trusted").join(blake3::hash(key).to_string()))
}

pub fn trust(command: &OwnCommand) -> Result<()> {
    note_consent(&consent_file(command)?, &command.spelling())
}

fn note_consent(path: &Path, spelling: &str) -> Result<()> {
    disk::create_folder(path.parent().unwrap_or(path))?;
    disk::write_whole(path, format!("{spelling}\n").as_bytes())
}

/// Options of `sbatch` can run code too, so a catalog's count only if this user typed them.
pub fn trust_options(options: &[String]) -> Result<()> {
    let spelling = shell_words::join(options);
    if options.is_empty() {
        Ok(())
    } else {
        note_consent(&consent_to(spelling.as_bytes())?, &spelling)
    }
}

pub fn require_trusted_options(options: &[String]) -> Result<()> {
    let spelling = shell_words::join(options);
    ensure!(
        options.is_empty() || consent_to(spelling.as_bytes())?.is_file(),
        "this run passes `{spelling}` to sbatch, which you never gave; start a run of your own"
    );
    Ok(())
}

pub fn is_trusted(command: &OwnCommand) -> bool {
    let is_plain = command.parameters.iter().all(|(name, value)| {
        assignments(&format!("{name}={value}")).is_ok_and(|list| list.len() == 1)
    });
    is_plain && consent_file(command).is_ok_and(|path| path.is_file())
}

pub fn require_trust(method: &Method) -> Result<()> {
    match method.command.as_ref().filter(|command| !is_trusted(command)) {
        Some(command) => bail!(
            "{0} would run `{1}` in {2}, which you have not confirmed; `fieldbench method trust \
             {3}` does",
            method.name,
            command.spelling(),
            command.folder.display(),
            shell_words::quote(&command.name)
        ),
        None => Ok(()),
    }
}

/// Tries the method on a small case with a known answer, and says how it did.
pub fn check(stored: &StoredCommand, timeout: f64, progress: &dyn Progress) -> Result<String> {
    let (track, method) = (tracks::named(&stored.command.track)?, stored.method());
    require_trust(&method)?;
    let (contract, folder) = (contract(track)?, tempfile::tempdir()?);
    let (data, cache) = (folder.path().join("trial"), folder.path().join("cache"));
    disk::create_folder(&data)?;
    let mut item = (contract.trial)(&data, progress)?;
    item.size = crate::tracks::kinds().validate(&item)?;
    let estimates = OutputCache::new(&cache, u64::MAX);
    let setup = Setup::new(
        track,
        &super::Resources { timeout, ..Default::default() },
        cache,
        estimates.clone(),
    );
    let mut verdict = Ok(String::new());
    Worker::new(&setup, &Default::default(), progress).work(&item, &[&method], |_, outcome| {
        verdict = match outcome {
            Outcome::Done(evaluation) => (contract.verdict)(&Evaluation {
                output: estimates.load(track.name(), &item, &method),
                ..evaluation
            }),
            Outcome::Failed(cause) | Outcome::Unreadable(cause) => Err(anyhow::anyhow!(cause)),
        };
        Ok(())
    })?;
    verdict
}
