//! The one table behind the keys, the hint bar and the help screen.

use crossterm::event::KeyCode::{self, *};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tab {
    Datasets,
    Leaderboard,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Move the selection by this many rows.
    Rows(isize),
    Columns(isize),
    Open,
    Back,
    ShowRanking,
    Sort,
    NextMetric,
    NextTrack,
    AllData,
    Export,
    SwitchTab,
    Reload,
    Help,
    Quit,
}

pub struct Binding {
    pub keys: &'static [KeyCode],
    pub label: &'static str,
    /// `None` works on every tab.
    tab: Option<Tab>,
    pub action: Action,
    /// Empty for keys that the hint bar leaves out.
    pub hint: &'static str,
    pub help: &'static str,
}

const fn bind(
    keys: &'static [KeyCode],
    label: &'static str,
    tab: Option<Tab>,
    action: Action,
    hint: &'static str,
    help: &'static str,
) -> Binding {
    Binding { keys, label, tab, action, hint, help }
}

const DATASETS: Option<Tab> = Some(Tab::Datasets);
const BOARD: Option<Tab> = Some(Tab::Leaderboard);

#[rustfmt::skip]
const BINDINGS: &[Binding] = &[
    bind(&[Up, Char('k')],           "↑ k",      None,     Action::Rows(-1),         "",         "row above"),
    bind(&[Down, Char('j')],         "↓ j",      None,     Action::Rows(1),          "",         "row below"),
    bind(&[PageUp],                  "PgUp",     None,     Action::Rows(-15),        "",         "page up"),
    bind(&[PageDown],                "PgDn",     None,     Action::Rows(15),         "",         "page down"),
    bind(&[Home, Char('g')],         "Home g",   None,     Action::Rows(isize::MIN), "",         "first row"),
    bind(&[End, Char('G')],          "End G",    None,     Action::Rows(isize::MAX), "",         "last row"),
    bind(&[Enter, Right, Char('l')], "Enter",    DATASETS, Action::Open,             "items",    "open the dataset's items (also → l)"),
    bind(&[Esc, Left, Char('h')],    "Esc",      DATASETS, Action::Back,             "back",     "back to the datasets (also ← h)"),
    bind(&[Char('b')],               "b",        DATASETS, Action::ShowRanking,      "rank",     "this dataset's leaderboard"),
    bind(&[Left, Char('h')],         "← h",      BOARD,    Action::Columns(-1),      "",         "column to the left"),
    bind(&[Right, Char('l')],        "→ l",      BOARD,    Action::Columns(1),       "column",   "column to the right"),
    bind(&[Char('s'), Enter],        "s",        BOARD,    Action::Sort,             "sort",     "sort by this column; again to reverse"),
    bind(&[Char('m')],               "m",        BOARD,    Action::NextMetric,       "metric",   "rank by the next metric"),
    bind(&[Char('t')],               "t",        BOARD,    Action::NextTrack,        "track",    "next track"),
    bind(&[Char('a')],               "a",        BOARD,    Action::AllData,          "",         "rank on all datasets"),
    bind(&[Char('e')],               "e",        BOARD,    Action::Export,           "export",   "export as CSV"),
    bind(&[KeyCode::Tab, BackTab],   "Tab",      None,     Action::SwitchTab,        "switch",   "datasets or leaderboard"),
    bind(&[Char('r')],               "r",        None,     Action::Reload,           "",         "read the catalog again"),
    bind(&[Char('?')],               "?",        None,     Action::Help,             "help",     "this help"),
    bind(&[Char('q')],               "q",        None,     Action::Quit,             "quit",     "quit (also Ctrl-C)"),
];

pub fn bindings(tab: Tab) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(move |binding| binding.tab.is_none_or(|only| only == tab))
}
