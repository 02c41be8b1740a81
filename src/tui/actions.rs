//! The one table behind the keys, the hint bar, the help screen and the command palette.

use crate::tracks::editor::Keys;
use crossterm::event::KeyCode::{self, *};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Home,
    Datasets,
    Launch,
    Runs,
    Board,
    Failures,
    Viewer,
    Editor,
}

/// Each one's key is its number, from 0.
pub const TABS: [(Place, &str); 5] = [
    (Place::Home, "Home"),
    (Place::Datasets, "Datasets"),
    (Place::Launch, "Launch"),
    (Place::Runs, "Runs"),
    (Place::Board, "Leaderboard"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Move the selection by this many rows.
    Rows(isize),
    Columns(isize),
    /// A click on a column, or on one of several lists, and on a row of it.
    Point(usize, Option<usize>),
    Go(Place),
    NextTab(isize),
    Open,
    Back,
    Search,
    Toggle,
    ToggleAll,
    Import,
    Generate,
    Derive,
    Starter,
    Tag,
    FilterByTag,
    Annotate,
    FilterByProperties,
    Verify,
    Manage,
    Order,
    Test,
    Launch,
    Rank,
    Parameters,
    Options,
    AddMethod,
    Cancel,
    Resume,
    Collect,
    Sort,
    Track,
    Data,
    Metric,
    Region,
    Group,
    Plot,
    Compare,
    Notes,
    Failures,
    TimeLimit,
    Explain,
    Export,
    View(isize),
    Frame(isize),
    /// To another item in the viewer, or through a log.
    Further(isize),
    Play,
    Blink,
    Zoom(i32),
    Scale(i32),
    Edit,
    /// A key of the editor that is open.
    Own(KeyCode),
    Undo,
    Reload,
    Palette,
    Help,
    Quit,
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub keys: &'static [KeyCode],
    pub label: &'static str,
    pub places: &'static [Place],
    pub action: Action,
    /// Empty for keys that the hint bar leaves out.
    pub hint: &'static str,
    /// Empty for the second of a pair of keys.
    pub help: &'static str,
}

const fn bind(
    keys: &'static [KeyCode],
    label: &'static str,
    places: &'static [Place],
    action: Action,
    hint: &'static str,
    help: &'static str,
) -> Binding {
    Binding { keys, label, places, action, hint, help }
}

const HOME: &[Place] = &[Place::Home];
const GETTING: &[Place] = &[Place::Home, Place::Datasets];
const FAILURES: &[Place] = &[Place::Failures];
const DATA: &[Place] = &[Place::Datasets];
const LAUNCH: &[Place] = &[Place::Launch];
const RUNS: &[Place] = &[Place::Runs];
const BOARD: &[Place] = &[Place::Board];
const VIEWER: &[Place] = &[Place::Viewer];
const EDITOR: &[Place] = &[Place::Editor];
const TABBED: &[Place] = &[Place::Home, Place::Datasets, Place::Launch, Place::Runs, Place::Board];
const LISTS: &[Place] =
    &[Place::Home, Place::Datasets, Place::Launch, Place::Runs, Place::Board, Place::Failures];
const ALL: &[Place] = &[
    Place::Home,
    Place::Datasets,
    Place::Launch,
    Place::Runs,
    Place::Board,
    Place::Failures,
    Place::Viewer,
];

/// The first binding of a key counts, and the hint bar shows as many as fit.
#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    bind(&[Enter],               "Enter",   HOME,   Action::Open,             "next step", "this track's next step"),
    bind(&[Char('r')],           "r",       HOME,   Action::Launch,           "run",      "run this track's methods"),
    bind(&[Char('b')],           "b",       HOME,   Action::Rank,             "leaderboard", "this track's leaderboard"),
    bind(&[Char('e')],           "e",       HOME,   Action::Explain,          "",         "explain this track"),

    bind(&[Enter],               "Enter",   DATA,   Action::Open,             "open",     "open, or view the pictures"),
    bind(&[Char('r')],           "r",       DATA,   Action::Launch,           "run",      "run methods on this dataset"),
    bind(&[Char('b')],           "b",       DATA,   Action::Rank,             "leaderboard", "this dataset's leaderboard"),
    bind(&[Char('i')],           "i",       GETTING, Action::Import,           "import",   "import a dataset"),
    bind(&[Char('n')],           "n",       GETTING, Action::Generate,         "generate", "generate data from a recipe"),
    bind(&[Char('s')],           "s",       GETTING, Action::Starter,          "",         "make the starter data"),
    bind(&[Char('m')],           "m",       GETTING, Action::Manage,           "manage",   "fetch, subsets, merge, rename"),
    bind(&[Char('p')],           "p",       DATA,   Action::FilterByProperties, "properties", "filter and sort by properties"),
    bind(&[Char('e')],           "e",       DATA,   Action::Annotate,         "",         "note, exclusion, metadata"),
    bind(&[Char('v')],           "v",       DATA,   Action::Verify,           "verify",   "verify this dataset"),
    bind(&[Char('d')],           "d",       DATA,   Action::Derive,           "",         "derive sequences from clips"),
    bind(&[Char('t')],           "t",       DATA,   Action::Tag,              "",         "edit tags"),
    bind(&[Char('f')],           "f",       DATA,   Action::FilterByTag,      "",         "filter by tags"),

    bind(&[Enter],                "Enter",   LAUNCH, Action::Open,             "start",    "start the run"),
    bind(&[Char(' ')],            "Space",   LAUNCH, Action::Toggle,           "pick",     "pick, or unpick"),
    bind(&[Char('a')],            "a",       LAUNCH, Action::ToggleAll,        "all",      "pick all, or none"),
    bind(&[Char('e')],            "e",       LAUNCH, Action::Parameters,       "parameters", "edit or sweep parameters"),
    bind(&[Char('o')],            "o",       LAUNCH, Action::Options,          "options",  "options: threads, Slurm, …"),
    bind(&[Char('n')],            "n",       LAUNCH, Action::AddMethod,        "",         "add a method of your own"),

    bind(&[Enter],                "Enter",   RUNS,   Action::Rank,             "leaderboard", "this run's leaderboard"),
    bind(&[Char('c')],            "c",       RUNS,   Action::Cancel,           "cancel",   "cancel the run; results stay"),
    bind(&[Char('r')],            "r",       RUNS,   Action::Resume,           "resume",   "resume the run"),
    bind(&[Char('m')],            "m",       RUNS,   Action::Collect,          "",         "merge finished shards"),
    bind(&[Char('J')],            "J K",     RUNS,   Action::Further(5),       "log",      "scroll the log"),
    bind(&[Char('K')],            "",        RUNS,   Action::Further(-5),      "",         ""),

    bind(&[Enter],               "Enter",   BOARD,  Action::Open,             "pictures", "this result's pictures"),
    bind(&[Char('f')],           "f",       BOARD,  Action::Failures,         "failures", "where this method fails"),
    bind(&[Char('u')],           "u",       BOARD,  Action::TimeLimit,        "time limit", "time limit: only fast methods"),
    bind(&[Char('e')],           "e",       BOARD,  Action::Export,           "export",   "export CSV, LaTeX, HTML; copy"),
    bind(&[Char('p')],           "p",       BOARD,  Action::Plot,             "plot",     "plot speed against accuracy"),
    bind(&[Char('s')],           "s",       BOARD,  Action::Sort,             "sort",     "sort by the column; reverse"),
    bind(&[Char('m')],           "m",       BOARD,  Action::Metric,           "metric",   "choose metrics, statistics"),
    bind(&[Char('r')],           "r",       BOARD,  Action::Region,           "region",   "choose the regions"),
    bind(&[Char('d')],           "d",       BOARD,  Action::Data,             "data",     "choose the datasets"),
    bind(&[Char('t')],           "t",       BOARD,  Action::Track,            "track",    "choose the track"),
    bind(&[Char(' ')],           "Space",   BOARD,  Action::Toggle,           "mark",     "mark a method"),
    bind(&[Char('c')],           "c",       BOARD,  Action::Compare,          "compare",  "compare two marked: pictures"),
    bind(&[Char('x')],           "x",       BOARD,  Action::Test,             "",         "compare two marked: test"),
    bind(&[Char('o')],           "o",       BOARD,  Action::Order,            "",         "order by rank, mean or pooled"),
    bind(&[Char('b')],           "b",       BOARD,  Action::Group,            "",         "rank one part of methods"),
    bind(&[Char('w')],           "w",       BOARD,  Action::Notes,            "",         "notes, warnings, statistics"),

    bind(&[Enter],               "Enter",   FAILURES, Action::Open,             "pictures", "both pictures, side by side"),
    bind(&[Right, Char('l')],    "←→",      FAILURES, Action::Columns(1),       "property", "plot against another property"),
    bind(&[Esc, Char('q')],      "Esc",     FAILURES, Action::Back,             "back",     "back (also q)"),

    bind(&[Esc, Char('q')],       "Esc",     VIEWER, Action::Back,             "back",     "back (also q)"),
    bind(&[Char('v'), Tab],       "v",       VIEWER, Action::View(1),          "view",     "next view; V the previous"),
    bind(&[Char('V'), BackTab],   "",        VIEWER, Action::View(-1),         "",         ""),
    bind(&[Char('n'), Char('.')], "n p",     VIEWER, Action::Frame(1),         "frame",    "next, previous frame"),
    bind(&[Char('p'), Char(',')], "",        VIEWER, Action::Frame(-1),        "",         ""),
    bind(&[Char('J'), PageDown],  "J K",     VIEWER, Action::Further(1),       "item",     "next, previous item"),
    bind(&[Char('K'), PageUp],    "",        VIEWER, Action::Further(-1),      "",         ""),
    bind(&[Char('+'), Char('=')], "+ -",     VIEWER, Action::Zoom(1),          "zoom",     "zoom in, out at the cursor"),
    bind(&[Char('-')],            "",        VIEWER, Action::Zoom(-1),         "",         ""),
    bind(&[Char('b')],            "b",       VIEWER, Action::Blink,            "blink",    "blink with the next frame"),
    bind(&[Char(' ')],            "Space",   VIEWER, Action::Play,             "play",     "play, or stop"),
    bind(&[Char(']')],            "] [",     VIEWER, Action::Scale(1),         "scale",    "widen, narrow the scale"),
    bind(&[Char('[')],            "",        VIEWER, Action::Scale(-1),        "",         ""),
    bind(&[Char('e')],            "e",       VIEWER, Action::Edit,             "",         "open this in its editor"),

    bind(&[Char('u')],            "u",       EDITOR, Action::Undo,             "undo",     "undo"),
    bind(&[Char('s')],            "s",       EDITOR, Action::Export,           "save",     "save to a file"),
    bind(&[Char(':')],            ":",       EDITOR, Action::Palette,          "",         "find any action by name"),
    bind(&[Char('?')],            "?",       EDITOR, Action::Help,             "help",     "this help"),
    bind(&[Char('q'), Esc],       "q",       EDITOR, Action::Back,             "leave",    "leave (also Esc)"),

    bind(&[Char('/')],            "/",       LISTS,  Action::Search,           "search",   "search; #tag filters"),
    bind(&[Esc],                  "Esc",     TABBED, Action::Back,             "",         "end the search, or go back"),
    bind(&[Down, Char('j')],      "↓↑ j k",  ALL,    Action::Rows(1),          "",         "down, up"),
    bind(&[Up, Char('k')],        "",        ALL,    Action::Rows(-1),         "",         ""),
    bind(&[Right, Char('l')],     "←→ h l",  ALL,    Action::Columns(1),       "",         "left, right"),
    bind(&[Left, Char('h')],      "",        ALL,    Action::Columns(-1),      "",         ""),
    bind(&[PageDown],             "PgDn",    LISTS,  Action::Rows(15),         "",         "a page down; PgUp"),
    bind(&[PageUp],               "",        LISTS,  Action::Rows(-15),        "",         ""),
    bind(&[Home, Char('g')],      "g G",     LISTS,  Action::Rows(isize::MIN), "",         "first, last row"),
    bind(&[End, Char('G')],       "",        LISTS,  Action::Rows(isize::MAX), "",         ""),
    bind(&[Tab],                  "Tab 0-4", TABBED, Action::NextTab(1),       "",         "another tab"),
    bind(&[BackTab],              "",        TABBED, Action::NextTab(-1),      "",         ""),
    bind(&[Char('0')],            "",        ALL,    Action::Go(TABS[0].0),    "",         ""),
    bind(&[Char('1')],            "",        ALL,    Action::Go(TABS[1].0),    "",         ""),
    bind(&[Char('2')],            "",        ALL,    Action::Go(TABS[2].0),    "",         ""),
    bind(&[Char('3')],            "",        ALL,    Action::Go(TABS[3].0),    "",         ""),
    bind(&[Char('4')],            "",        ALL,    Action::Go(TABS[4].0),    "",         ""),
    bind(&[Char('R')],            "R",       ALL,    Action::Reload,           "",         "read everything again"),
    bind(&[Char(':')],            ":",       ALL,    Action::Palette,          "commands", "find any action by name"),
    bind(&[Char('?')],            "?",       ALL,    Action::Help,             "help",     "this help"),
    bind(&[Char('q')],            "q",       TABBED, Action::Quit,             "quit",     "quit; runs go on"),
];

/// `own` are the keys of the editor that is open.
pub fn bindings(place: Place, own: &'static [Keys]) -> impl Iterator<Item = Binding> {
    let own = own.iter().flat_map(|keys| {
        keys.codes.iter().enumerate().map(move |(index, code)| {
            let (hint, help) = if index == 0 { (keys.hint, keys.help) } else { ("", "") };
            bind(std::slice::from_ref(code), keys.label, EDITOR, Action::Own(*code), hint, help)
        })
    });
    own.chain(BINDINGS.iter().copied()).filter(move |binding| binding.places.contains(&place))
}
