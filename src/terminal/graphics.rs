//! How a terminal can show pictures. Nothing waits for its answer: blocks serve until one comes.

use super::input::{Input, Reader};
use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Graphics {
    /// The best that the terminal says it can do
    Auto,
    Kitty,
    Sixel,
    Iterm2,
    /// Half blocks in true colour
    #[value(alias = "halfblocks", alias = "truecolor")]
    Blocks,
    /// Half blocks in 256 colours
    #[value(alias = "256")]
    Blocks256,
    /// Characters without colour
    #[value(alias = "ascii")]
    Shades,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Abilities {
    /// Never `Auto`.
    pub graphics: Graphics,
    /// A cell's width and height in pixels.
    pub cell: (u16, u16),
    pub is_tmux: bool,
    may_improve: bool,
    /// By what it has said so far.
    promise: Option<Graphics>,
    /// It places kitty's pictures by Unicode placeholders, as we do.
    has_placeholders: bool,
    pub has_answered: bool,
}

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

pub fn has_color() -> bool {
    variable("NO_COLOR").is_empty()
        && !matches!(variable("TERM").as_str(), "dumb" | "vt100" | "vt220")
}

impl Abilities {
    pub fn fixed(graphics: Graphics) -> Self {
        Self {
            graphics,
            cell: (10, 20),
            is_tmux: false,
            may_improve: false,
            promise: None,
            has_placeholders: false,
            has_answered: false,
        }
    }

    /// By the environment alone.
    pub fn guess(wish: Graphics) -> Self {
        let term = variable("TERM");
        let is_true = matches!(variable("COLORTERM").as_str(), "truecolor" | "24bit")
            || ["direct", "kitty", "alacritty", "foot", "ghostty"]
                .iter()
                .any(|name| term.contains(name));
        let graphics = match wish {
            Graphics::Auto if !has_color() => Graphics::Shades,
            Graphics::Auto if is_true => Graphics::Blocks,
            Graphics::Auto => Graphics::Blocks256,
            chosen => chosen,
        };
        // A multiplexer answers for itself, and may pass no picture on.
        let is_tmux = !variable("TMUX").is_empty() || term.starts_with("tmux");
        let may_improve = wish == Graphics::Auto
            && has_color()
            && !is_tmux
            && !term.starts_with("screen")
            && term != "linux";
        let window = rustix::termios::tcgetwinsize(std::io::stdout()).ok();
        let cell = window.and_then(|it| {
            it.ws_xpixel.checked_div(it.ws_col).zip(it.ws_ypixel.checked_div(it.ws_row))
        });
        Self { is_tmux, may_improve, ..Self::fixed(graphics) }.with_cell(cell)
    }

    fn with_cell(self, cell: Option<(u16, u16)>) -> Self {
        Self {
            cell: cell
                .filter(|(width, height)| (2..=100).contains(width) && (4..=200).contains(height))
                .unwrap_or(self.cell),
            ..self
        }
    }

    /// Asks for kitty graphics, the terminal's name, the size of a cell, and last what every
    /// terminal answers.
    pub fn question(&self) -> &'static str {
        const ALL: &str = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\\x1b[>q\x1b[16t\x1b[c";
        if self.may_improve { ALL } else { "\x1b[16t\x1b[c" }
    }

    pub fn hear(&mut self, answer: &str) {
        if answer == "_Gi=31;OK" {
            self.promise = Some(Graphics::Kitty);
        } else if let Some(name) = answer.strip_prefix("P>|") {
            // Many know kitty's pictures but print its placeholders as text, and no question tells
            // them apart. So only those that are known to have them count.
            let minor = name
                .strip_prefix("kitty(0.")
                .and_then(|rest| rest.split(['.', ')']).next()?.parse().ok());
            self.has_placeholders = name.starts_with("ghostty")
                || name.starts_with("kitty(") && minor.is_none_or(|minor: u32| minor >= 28);
            self.promise = ["iTerm2", "WezTerm"]
                .iter()
                .any(|known| name.starts_with(known))
                .then_some(Graphics::Iterm2)
                .or(self.promise);
        } else if let Some((height, width)) =
            answer.strip_prefix("[6;").and_then(|size| size.split_once(';'))
        {
            *self = self.with_cell(width.parse().ok().zip(height.parse().ok()));
        } else if let Some(features) = answer.strip_prefix("[?") {
            let sixel = features
                .split(';')
                .skip(1)
                .any(|feature| feature == "4")
                .then_some(Graphics::Sixel);
            let best = self.promise.filter(|&it| it != Graphics::Kitty || self.has_placeholders);
            let best = best.or(sixel);
            (self.graphics, self.has_answered) =
                (best.filter(|_| self.may_improve).unwrap_or(self.graphics), true);
        }
    }

    /// For a command that prints one picture, and so must wait for the answer a little.
    pub fn ask(wish: Graphics) -> Self {
        let (mut abilities, mut out) = (Self::guess(wish), std::io::stdout());
        let is_ours =
            rustix::termios::tcgetpgrp(&out).is_ok_and(|group| group == rustix::process::getpgrp());
        if abilities.may_improve
            && is_ours
            && std::io::stdin().is_terminal()
            && crossterm::terminal::enable_raw_mode().is_ok()
        {
            // A terminal that does not know a question may print it.
            let _ = write!(out, "{}\r\x1b[K", abilities.question()).and(out.flush());
            let (mut reader, end) =
                (Reader::default(), Instant::now() + Duration::from_millis(700));
            while let Some(inputs) = end
                .checked_duration_since(Instant::now())
                .filter(|_| !abilities.has_answered)
                .and_then(|left| reader.read(Some(left)))
            {
                inputs.iter().for_each(|input| {
                    if let Input::Answer(answer) = input {
                        abilities.hear(answer)
                    }
                });
            }
            let _ = crossterm::terminal::disable_raw_mode();
        }
        abilities
    }

    /// How many of a picture's pixels go across and down a cell.
    pub fn resolution(&self) -> (u16, u16) {
        if matches!(self.graphics, Graphics::Kitty | Graphics::Sixel | Graphics::Iterm2) {
            self.cell
        } else {
            (1, 2)
        }
    }
}

#[test]
fn answers_pick_the_protocol() {
    for (answers, expected) in [
        (&["_Gi=31;OK", "P>|kitty(0.32)", "[?62;"][..], Graphics::Kitty),
        (&["_Gi=31;OK", "P>|WezTerm 2024", "[?65;4"], Graphics::Iterm2),
        (&["_Gi=31;OK", "P>|Konsole 23", "[?62;1;4"], Graphics::Sixel),
        (&["_Gi=31;OK", "P>|kitty(0.26.5)", "[?62;"], Graphics::Blocks),
        (&["_Gi=31;OK", "P>|ghostty 1.1.3", "[?62;22"], Graphics::Kitty),
        (&["_Gi=31;OK", "P>|xterm.js(6.0)", "[?62;4"], Graphics::Sixel),
        (&["_Gi=31;OK", "P>|Warp(v0.2025)", "[?62"], Graphics::Blocks),
        (&["_Gi=31;OK", "[?62"], Graphics::Blocks),
        (&["[?4;6"], Graphics::Blocks),
    ] {
        let mut abilities = Abilities { may_improve: true, ..Abilities::fixed(Graphics::Blocks) };
        answers.iter().for_each(|answer| abilities.hear(answer));
        assert_eq!(abilities.graphics, expected);
    }
}
