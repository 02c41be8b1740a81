//! A few fields to fill in, with completion for paths.

use super::app::{App, Shell};
use super::canvas::{BAD, Canvas, FAINT, HEADING, PLAIN, SELECTED, after, line, width};
use super::loader::Queue;
use super::modal::Modal;
use crate::model::text::{natural_order, printable};
use crate::terminal::input::Input;
use anyhow::Result;
use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use std::path::PathBuf;
use tui_input::{Input as Text, InputRequest};

pub struct Field {
    label: String,
    help: String,
    text: Text,
    /// Empty for free text.
    choices: Vec<String>,
    is_path: bool,
}

impl Field {
    pub fn text(label: &str, value: impl ToString, help: impl ToString) -> Self {
        Self {
            label: label.into(),
            help: help.to_string(),
            text: value.to_string().into(),
            choices: Vec::new(),
            is_path: false,
        }
    }

    pub fn path(label: &str, value: &str, help: &str) -> Self {
        Self { is_path: true, ..Self::text(label, value, format!("{help}; Tab completes")) }
    }

    /// The first is the default.
    pub fn choice(label: &str, choices: &[impl ToString], help: &str) -> Self {
        let choices = Vec::from_iter(choices.iter().map(ToString::to_string));
        Self { text: choices[0].as_str().into(), choices, ..Self::text(label, "", help) }
    }
}

type Submit = Box<dyn Fn(&mut App, &[String]) -> Result<()>>;

pub struct Form {
    pub title: String,
    fields: Vec<Field>,
    focus: usize,
    submit: Submit,
    remembers: bool,
    /// An error or the ways to complete a path, until the next key.
    remark: Option<(String, bool)>,
}

/// A leading `~` is the home folder, as in a shell.
pub fn expanded(path: &str) -> PathBuf {
    match (std::path::Path::new(path).strip_prefix("~"), dirs::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

/// The value of a field that may be left empty.
pub fn optional<T: std::str::FromStr>(label: &str, text: &str) -> Result<Option<T>> {
    Some(text)
        .filter(|text| !text.is_empty())
        .map(|text| text.parse().map_err(|_| anyhow::anyhow!("{label} cannot be '{text}'")))
        .transpose()
}

pub fn edit(text: &mut Text, input: &Input) {
    let request = match input {
        Input::Paste(pasted) => {
            return pasted
                .chars()
                .filter(|c| !c.is_control())
                .for_each(|c| _ = text.handle(InputRequest::InsertChar(c)));
        }
        Input::Key(key) => match (key.code, key.modifiers.is_empty()) {
            (KeyCode::Char(letter), true) => InputRequest::InsertChar(letter),
            (KeyCode::Char('u'), _) => InputRequest::DeleteLine,
            (KeyCode::Char('w'), _) => InputRequest::DeletePrevWord,
            (KeyCode::Char('a') | KeyCode::Home, _) => InputRequest::GoToStart,
            (KeyCode::Char('e') | KeyCode::End, _) => InputRequest::GoToEnd,
            (KeyCode::Backspace, _) => InputRequest::DeletePrevChar,
            (KeyCode::Delete, _) => InputRequest::DeleteNextChar,
            (KeyCode::Left, _) => InputRequest::GoToPrevChar,
            (KeyCode::Right, _) => InputRequest::GoToNextChar,
            _ => return,
        },
        _ => return,
    };
    text.handle(request);
}

/// Scrolled so that the cursor is in view.
pub fn draw_text(canvas: &mut Canvas, area: Rect, text: &Text) {
    let (before, rest) = text.value().split_at(
        text.value().char_indices().nth(text.cursor()).map_or(text.value().len(), |(at, _)| at),
    );
    let (before, mut rest) = (printable(before), rest.chars());
    let visible = before
        .char_indices()
        .map(|(at, _)| &before[at..])
        .find(|tail| width(tail) < area.width)
        .unwrap_or_default();
    let area = canvas.put(area, visible, PLAIN);
    let area = canvas.put(area, &rest.next().unwrap_or(' ').to_string(), SELECTED);
    canvas.put(area, rest.as_str(), PLAIN);
}

/// The longest text that all entries starting like `typed` share, and their names.
fn completion(typed: &str) -> (String, Vec<String>) {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |at| at + 1));
    let entries = std::fs::read_dir(expanded(if folder.is_empty() { "." } else { folder }))
        .into_iter()
        .flatten()
        .flatten();
    let named = entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry)));
    let fitting = named.filter(|(name, _)| {
        name.starts_with(start) && (!name.starts_with('.') || !start.is_empty())
    });
    let mut names = Vec::from_iter(
        fitting.map(|(name, entry)| name + if entry.path().is_dir() { "/" } else { "" }),
    );
    names.sort_by(|a, b| natural_order(a, b));
    let common = |a: String, b: String| {
        a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(letter, _)| letter).collect()
    };
    (format!("{folder}{}", names.iter().cloned().reduce(common).unwrap_or(start.into())), names)
}

impl Form {
    /// An error from `submit` keeps the form open.
    pub fn new(
        title: impl ToString,
        fields: Vec<Field>,
        submit: impl Fn(&mut App, &[String]) -> Result<()> + 'static,
    ) -> Self {
        Self {
            title: title.to_string(),
            fields,
            focus: 0,
            submit: Box::new(submit),
            remembers: false,
            remark: None,
        }
    }

    pub fn open(self, shell: &mut Shell) {
        shell.modals.push(Modal::Form(self));
    }

    /// With what it held the last time, so that a slip is quickly mended.
    pub fn reopen(mut self, shell: &mut Shell) {
        self.fields
            .iter_mut()
            .zip(shell.remembered.get(&self.title).into_iter().flatten())
            .for_each(|(field, value)| field.text = value.as_str().into());
        Self { remembers: true, ..self }.open(shell);
    }

    pub fn height(&self) -> u16 {
        self.fields.len() as u16 + 3
    }

    /// Returns the form if it stays open.
    pub fn receive(mut self, app: &mut App, input: &Input) -> Option<Self> {
        let (count, code) =
            (self.fields.len(), if let Input::Key(key) = input { key.code } else { KeyCode::Null });
        let field = &mut self.fields[self.focus];
        self.remark = None;
        match code {
            KeyCode::Esc => return None,
            KeyCode::Enter => {
                let values = Vec::from_iter(self.fields.iter().map(|field| {
                    if field.is_path { field.text.value() } else { field.text.value().trim() }
                        .to_owned()
                }));
                self.remark = Some((
                    format!(
                        "{:#}",
                        (self.submit)(app, &values).err().or_else(|| {
                            app.shell
                                .remembered
                                .extend(self.remembers.then(|| (self.title.clone(), values)));
                            None
                        })?
                    ),
                    true,
                ));
            }
            KeyCode::Tab if field.is_path => {
                let typed = field.text.value().to_owned();
                app.shell.loader.ask(
                    Queue::Quick,
                    move |_| Ok((completion(&typed), typed)),
                    Self::complete,
                );
            }
            KeyCode::Tab | KeyCode::Down => self.focus = (self.focus + 1) % count,
            KeyCode::BackTab | KeyCode::Up => self.focus = (self.focus + count - 1) % count,
            _ if field.choices.is_empty() => edit(&mut field.text, input),
            KeyCode::Left | KeyCode::Right | KeyCode::Char(' ' | 'h' | 'l') => {
                let (now, all) = (
                    field
                        .choices
                        .iter()
                        .position(|choice| choice == field.text.value())
                        .unwrap_or(0),
                    field.choices.len(),
                );
                field.text = field.choices[(now
                    + if matches!(code, KeyCode::Left | KeyCode::Char('h')) {
                        all - 1
                    } else {
                        1
                    })
                    % all]
                    .as_str()
                    .into();
            }
            _ => {}
        }
        if let Input::Click(x, y) = *input
            && let Some(super::actions::Action::Point(index, None)) = app.target(x, y)
        {
            self.focus = index.min(count - 1);
        }
        Some(self)
    }

    fn complete(app: &mut App, outcome: Result<((String, Vec<String>), String)>) {
        if let (Some(Modal::Form(form)), Ok(((longer, names), typed))) =
            (app.shell.modals.last_mut(), outcome)
            && form.fields[form.focus].text.value() == typed
        {
            form.fields[form.focus].text = longer.into();
            form.remark = (names.len() != 1).then(|| {
                (
                    if names.is_empty() {
                        "Nothing starts like that.".into()
                    } else {
                        names[..names.len().min(40)].join("  ")
                    },
                    false,
                )
            });
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (indent, room) = (
            self.fields.iter().map(|field| width(&field.label)).max().unwrap_or(0) + 2,
            usize::from(area.height).saturating_sub(3).max(1),
        );
        for (y, (index, field)) in self
            .fields
            .iter()
            .enumerate()
            .skip((self.focus + 1).saturating_sub(room))
            .take(room)
            .enumerate()
        {
            let (area, has_focus) = (line(area, y), index == self.focus);
            canvas.shell.targets.push((area, super::actions::Action::Point(index, None)));
            canvas.put(area, &field.label, if has_focus { HEADING } else { PLAIN });
            match (field.choices.is_empty(), has_focus) {
                (true, true) => draw_text(canvas, after(area, indent), &field.text),
                (true, false) => drop(canvas.put(after(area, indent), field.text.value(), PLAIN)),
                (false, _) => drop(canvas.put(
                    after(area, indent),
                    &format!("‹ {} ›", field.text.value()),
                    if has_focus { SELECTED } else { PLAIN },
                )),
            }
        }
        let (text, is_error) =
            self.remark.clone().unwrap_or((self.fields[self.focus].help.clone(), false));
        let below = line(area, room + 1).union(line(area, room + 2)).intersection(area);
        canvas.buffer.set_style(below, if is_error { BAD } else { FAINT });
        canvas.paragraph(below, &[if is_error { format!("Error: {text}") } else { text }], 0);
    }
}
