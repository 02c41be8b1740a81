//! Commands that load once, and then take their work as JSON lines.

use super::{Input, MOST_PRINTED, Running, ending, flood};
use crate::model::OwnCommand;
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStdout, Stdio};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Instant;

static SERVERS: LazyLock<Mutex<HashMap<OwnCommand, Server>>> = LazyLock::new(Mutex::default);

struct Server {
    running: Running,
    answers: BufReader<ChildStdout>,
}

impl Server {
    fn start(command: &OwnCommand) -> Result<Self> {
        let mut running = Running::start(command, &command.filled(&[]), Stdio::piped())?;
        let answers = BufReader::new(running.0.stdout.take().context("there is no pipe")?);
        let mut server = Self { running, answers };
        let greeting = server.answer().context("before it was ready")?;
        ensure!(greeting.contains_key("ready"), "its first JSON line must be {{\"ready\": true}}");
        Ok(server)
    }

    /// The next line that is a JSON object. Libraries print others.
    fn answer(&mut self) -> Result<Map<String, Value>> {
        let (mut lines, mut line) = ((&mut self.answers).take(MOST_PRINTED), Vec::new());
        while lines.read_until(b'\n', &mut line)? > 0 {
            if let Ok(answer) = serde_json::from_slice(&line) {
                return Ok(answer);
            }
            line.clear();
        }
        if lines.limit() == 0 {
            Err(flood("stdout"))
        } else {
            bail!(ending(self.running.0.wait()?))
        }
    }
}

/// A server whose `work` fails is ended, and the next use starts another.
fn with_server<T>(command: &OwnCommand, work: impl FnOnce(&mut Server) -> Result<T>) -> Result<T> {
    let mut servers = SERVERS.lock().unwrap_or_else(PoisonError::into_inner);
    let mut server = servers.remove(command).map_or_else(|| Server::start(command), Ok)?;
    let value = work(&mut server)?;
    servers.insert(command.clone(), server);
    Ok(value)
}

/// Starts a persistent command, so that a time that is measured around its calls lacks its
/// start-up.
pub fn warm_up(command: &OwnCommand) -> Result<()> {
    if command.is_persistent { with_server(command, |_| Ok(())) } else { Ok(()) }
}

/// Returns the seconds that the command claims, or else those that its answer took.
pub fn ask(command: &OwnCommand, inputs: Vec<(&str, Input)>) -> Result<f64> {
    let entry = |(name, input): (&str, Input)| match input {
        Input::One(value) => (name.to_owned(), Value::from(value)),
        Input::Many(values) => (name.to_owned(), Value::from(values)),
    };
    let request = format!("{}\n", Value::Object(inputs.into_iter().map(entry).collect()));
    let (answer, seconds) = with_server(command, |server| {
        let start = Instant::now();
        // If it has died, reading says how.
        let _ = server
            .running
            .0
            .stdin
            .as_mut()
            .context("there is no pipe")?
            .write_all(request.as_bytes());
        Ok((server.answer()?, start.elapsed().as_secs_f64()))
    })?;
    match answer.get("error").filter(|error| !error.is_null()) {
        Some(error) => bail!(
            "it answered: {:.500}",
            error.as_str().map_or_else(|| error.to_string(), String::from)
        ),
        None => Ok(answer
            .get("seconds")
            .and_then(Value::as_f64)
            .filter(|&claimed| claimed >= 0.0)
            .unwrap_or(seconds)),
    }
}
