//! Parameters, options and methods of one's own.

use super::{Launch, METHODS};
use crate::runner::own::{self, Definition};
use crate::runner::{Redo, Request, Resources, Sharding, SlurmOptions, parse_size};
use crate::tracks::{Listing, TRACKS, Track};
use crate::tui::app::{App, Shell};
use crate::tui::form::{Field, Form, optional};
use crate::tui::jobs;
use crate::tui::loader::Queue;
use anyhow::{anyhow, ensure};
use std::num::NonZero;

/// Each parameter's name, default and help.
fn declared(listing: &Listing) -> Vec<[String; 3]> {
    let own = listing
        .method
        .command
        .iter()
        .flat_map(|command| &command.parameters)
        .map(|(name, value)| [name.clone(), value.clone(), "Your own".into()]);
    listing
        .parameters
        .iter()
        .map(|it| [it.name.into(), it.value_text(), format!("{}: {}", it.help, it.range_text())])
        .chain(own)
        .collect()
}

pub fn parameters(launch: &Launch, shell: &mut Shell) {
    let (focus, name) =
        (launch.focus, launch.lists[launch.focus].label().unwrap_or_default().to_owned());
    // A part of a method may be a method of another track.
    let is_it = |listing: &&Listing| {
        listing.method.name == name
            || listing.method.command.as_ref().is_some_and(|command| command.name == name)
    };
    let known = launch
        .listings
        .iter()
        .find(is_it)
        .map(declared)
        .or_else(|| TRACKS[0].methods().iter().find(is_it).map(declared));
    let Some(known) = known.filter(|known| focus >= METHODS && !known.is_empty()) else {
        return shell.status = Some(format!("{name} has no parameters"));
    };
    let edited = |parameter: &str| {
        launch
            .assignments
            .get(&name)?
            .split(',')
            .find_map(|text| text.strip_prefix(parameter)?.strip_prefix('='))
    };
    let fields = known
        .iter()
        .map(|[name, default, help]| {
            Field::text(name, edited(name).unwrap_or(default), format!("{help}. a|b sweeps"))
        })
        .collect();
    let title = format!("Parameters of {name}");
    let submit = move |app: &mut App, values: &[String]| {
        let changed = known
            .iter()
            .zip(values)
            .filter(|([_, default, _], value)| !value.is_empty() && default != *value);
        match Vec::from_iter(changed.map(|([name, ..], value)| format!("{name}={value}"))).join(",")
        {
            none if none.is_empty() => app.launch.assignments.remove(&name),
            text => app.launch.assignments.insert(name.clone(), text),
        };
        app.launch
            .lists
            .get_mut(focus)
            .and_then(|list| list.checked.as_mut())
            .map(|checked| checked.insert(name.clone()));
        Ok(())
    };
    Form::new(title, fields, submit).open(shell);
}

pub fn options(shell: &mut Shell) {
    let fields = vec![
        Field::choice(
            "Compute",
            &["what is missing", "failures too", "everything"],
            "Which current results are computed again",
        ),
        Field::text("Jobs", "", "Methods at the same time; empty is one for each core"),
        Field::text("Threads", "1", "For each method"),
        Field::text("Timeout", Resources::default().timeout, "Seconds for one result"),
        Field::text("Memory", "", "For one method, such as 4G; empty is ¾ of the machine's"),
        Field::choice("Where", &["here", "Slurm"], "Runs go on when you quit, in either place"),
        Field::text("Partition", "", "Slurm's"),
        Field::text("Time", "", "Slurm's limit for each shard, such as 2:00:00"),
        Field::text("GPUs", "", "For each shard"),
        Field::text("At once", "", "The most shards that run at the same time"),
    ];
    let submit = |app: &mut App, values: &[String]| {
        let count = |label, index: usize| {
            optional::<NonZero<u16>>(label, &values[index])
                .map(|count| count.map(|count| usize::from(count.get())))
        };
        let redo = [("failures too", Redo::Failed), ("everything", Redo::Everything)]
            .into_iter()
            .find(|it| it.0 == values[0])
            .map_or(Redo::Nothing, |it| it.1);
        let memory = Some(&values[4])
            .filter(|text| !text.is_empty())
            .map(|text| parse_size(text).map_err(|cause| anyhow!("Memory: {cause}")))
            .transpose()?;
        let usual = Resources::default();
        let timeout = optional("Timeout", &values[3])?.unwrap_or(usual.timeout);
        ensure!(timeout > 0.0 && timeout.is_finite(), "Timeout must be above 0");
        let resources = Resources {
            jobs: count("Jobs", 1)?,
            threads: count("Threads", 2)?.unwrap_or(1),
            timeout,
            memory,
            ..usual
        };
        let [partition, time, gpus] =
            [6, 7, 8].map(|index| Some(values[index].clone()).filter(|text| !text.is_empty()));
        let slurm = Some(SlurmOptions {
            partition,
            time,
            gpus,
            max_parallel: count("At once", 9)?,
            further: Vec::new(),
        });
        let sharding = (values[5] == "Slurm").then_some(Sharding { shards: None, slurm });
        (app.launch.options, app.launch.forecast) =
            (Request { redo, resources, sharding, ..Request::default() }, None);
        Ok(())
    };
    Form::new("Options", fields, submit).reopen(shell);
}

pub fn add_method(track: &'static dyn Track, shell: &mut Shell) {
    let Some(contract) = track.contract() else {
        return shell.status = Some(format!("The track {} takes no commands", track.name()));
    };
    let placeholders = String::from_iter(contract.inputs.iter().map(|name| format!("{{{name}}} ")));
    let mut fields = vec![
        Field::text("Name", "", "The name to rank it under"),
        Field::text(
            "Command",
            "",
            format!(
                "Runs in the current folder without a shell, as in: python mine.py \
                 {placeholders}{{output}}"
            ),
        ),
        Field::choice(
            "Starts",
            &["for each result", "once"],
            "One that starts once takes its work as JSON lines",
        ),
    ];
    if let layouts @ [_, ..] = track.command_layouts() {
        fields.push(Field::choice("Layout", layouts, "The shape of what the command works on"));
    }
    let submit = move |app: &mut App, values: &[String]| {
        let (name, template, is_persistent) =
            (values[0].clone(), values[1].clone(), values[2] == "once");
        let definition = Definition {
            name: name.clone(),
            track: track.name().into(),
            template,
            is_persistent,
            parameters: Vec::new(),
            files: Vec::new(),
            layout: values.get(3).cloned(),
        };
        let work = |catalog: &mut _, progress: &jobs::Reporter| {
            Ok(own::check(&own::add(catalog, definition)?.0, 300.0, progress))
        };
        jobs::start(&mut app.shell, Queue::Work, work, move |app, verdict| {
            let text = verdict.map_or_else(
                |cause| format!("It is added, but fails its check: {cause:#}"),
                |verdict| format!("It works: {verdict}"),
            );
            app.shell.notify(&name, text.lines().map(String::from).collect());
            app.launch.lists[METHODS].checked.get_or_insert_default().insert(name);
        });
        Ok(())
    };
    Form::new(format!("Add a method to {}", track.name()), fields, submit).reopen(shell);
}
