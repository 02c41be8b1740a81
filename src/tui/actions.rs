//! The one table behind the keys, the hint bar and the help screen.

use crossterm::event::KeyCode::{self, *};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Datasets,
    Launch,
    Runs,
    Board,
    Viewer,
}

pub const TABS: [(Place, &str); 4] = [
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
    Export,
    View(isize),
    Frame(isize),
    /// To another item in the viewer, or through a log.
    Further(isize),
    Play,
    Blink,
    Zoom(i32),
    Scale(i32),
    Reload,
    Help,
    Quit,
}

pub struct Binding {
    pub keys: &'static [KeyCode],
    pub label: &'static str,
    places: &'static [Place],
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

const DATA: &[Place] = &[Place::Datasets];
const LAUNCH: &[Place] = &[Place::Launch];
const RUNS: &[Place] = &[Place::Runs];
const BOARD: &[Place] = &[Place::Board];
const VIEWER: &[Place] = &[Place::Viewer];
const LISTS: &[Place] = &[Place::Datasets, Place::Launch, Place::Runs, Place::Board];
const ALL: &[Place] = &[Place::Datasets, Place::Launch, Place::Runs, Place::Board, Place::Viewer];

/// The first binding of a key counts, and the hint bar shows as many as fit.
#[rustfmt::skip]
const BINDINGS: &[Binding] = &[
    bind(&[Enter],                "Enter",   DATA,   Action::Open,             "open",     "open, or view the pictures"),
    bind(&[Char('r')],            "r",       DATA,   Action::Launch,           "run",      "run methods on this dataset"),
    bind(&[Char('b')],            "b",       DATA,   Action::Rank,             "rank",     "this dataset's leaderboard"),
    bind(&[Char('i')],            "i",       DATA,   Action::Import,           "import",   "import files"),
    bind(&[Char('n')],            "n",       DATA,   Action::Generate,         "generate", "generate from a recipe"),
    bind(&[Char('m')],            "m",       DATA,   Action::Manage,           "manage",   "fetch, subsets, merge, rename"),
    bind(&[Char('p')],            "p",       DATA,   Action::FilterByProperties,             "properties", "filter and sort by properties"),
    bind(&[Char('e')],            "e",       DATA,   Action::Annotate,         "",         "note, exclusion, metadata"),
    bind(&[Char('v')],            "v",       DATA,   Action::Verify,           "verify",   "verify this dataset"),
    bind(&[Char('d')],            "d",       DATA,   Action::Derive,           "",         "derive sequences from clips"),
    bind(&[Char('s')],            "s",       DATA,   Action::Starter,          "",         "make the starter data"),
    bind(&[Char('t')],            "t",       DATA,   Action::Tag,              "",         "edit tags"),
    bind(&[Char('f')],            "f",       DATA,   Action::FilterByTag,      "",         "filter by tags"),

    bind(&[Enter],                "Enter",   LAUNCH, Action::Open,             "start",    "start the run"),
    bind(&[Char(' ')],            "Space",   LAUNCH, Action::Toggle,           "pick",     "pick, or unpick"),
    bind(&[Char('a')],            "a",       LAUNCH, Action::ToggleAll,        "all",      "pick all, or none"),
    bind(&[Char('e')],            "e",       LAUNCH, Action::Parameters,       "parameters", "edit or sweep parameters"),
    bind(&[Char('o')],            "o",       LAUNCH, Action::Options,          "options",  "threads, limits, Slurm"),
    bind(&[Char('n')],            "n",       LAUNCH, Action::AddMethod,        "",         "add a method of your own"),

    bind(&[Enter],                "Enter",   RUNS,   Action::Rank,             "rank",     "this run's leaderboard"),
    bind(&[Char('c')],            "c",       RUNS,   Action::Cancel,           "cancel",   "cancel, keeping results"),
    bind(&[Char('r')],            "r",       RUNS,   Action::Resume,           "resume",   "compute what it lacks"),
    bind(&[Char('m')],            "m",       RUNS,   Action::Collect,          "",         "merge finished shards"),
    bind(&[Char('J')],            "J K",     RUNS,   Action::Further(5),       "log",      "scroll the log"),
    bind(&[Char('K')],            "",        RUNS,   Action::Further(-5),      "",         ""),

    bind(&[Enter],                "Enter",   BOARD,  Action::Open,             "view",     "this result's pictures"),
    bind(&[Char('t')],            "t",       BOARD,  Action::Track,            "track",    "choose the track"),
    bind(&[Char('m')],            "m",       BOARD,  Action::Metric,           "metric",   "choose metrics, statistics"),
    bind(&[Char('s')],            "s",       BOARD,  Action::Sort,             "sort",     "sort by the column; reverse"),
    bind(&[Char('p')],            "p",       BOARD,  Action::Plot,             "plot",     "speed against accuracy"),
    bind(&[Char('e')],            "e",       BOARD,  Action::Export,           "export",   "export, or copy"),
    bind(&[Char('d')],            "d",       BOARD,  Action::Data,             "data",     "choose the datasets"),
    bind(&[Char('r')],            "r",       BOARD,  Action::Region,           "region",   "choose the regions"),
    bind(&[Char(' ')],            "Space",   BOARD,  Action::Toggle,           "mark",     "mark a method"),
    bind(&[Char('c')],            "c",       BOARD,  Action::Compare,          "compare",  "compare two marked methods"),
    bind(&[Char('x')],            "x",       BOARD,  Action::Test,             "",         "test two marked methods"),
    bind(&[Char('o')],            "o",       BOARD,  Action::Order,            "",         "order by rank, mean or pooled"),
    bind(&[Char('b')],            "b",       BOARD,  Action::Group,            "",         "rank one part of methods"),
    bind(&[Char('w')],            "w",       BOARD,  Action::Notes,            "",         "read warnings and statistics"),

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

    bind(&[Char('/')],            "/",       LISTS,  Action::Search,           "search",   "search; #tag filters"),
    bind(&[Esc],                  "Esc",     LISTS,  Action::Back,             "",         "end the search, or go back"),
    bind(&[Down, Char('j')],      "↓↑ j k",  ALL,    Action::Rows(1),          "",         "down, up"),
    bind(&[Up, Char('k')],        "",        ALL,    Action::Rows(-1),         "",         ""),
    bind(&[Right, Char('l')],     "←→ h l",  ALL,    Action::Columns(1),       "",         "left, right"),
    bind(&[Left, Char('h')],      "",        ALL,    Action::Columns(-1),      "",         ""),
    bind(&[PageDown],             "PgDn",    LISTS,  Action::Rows(15),         "",         "a page down; PgUp"),
    bind(&[PageUp],               "",        LISTS,  Action::Rows(-15),        "",         ""),
    bind(&[Home, Char('g')],      "g G",     LISTS,  Action::Rows(isize::MIN), "",         "first, last row"),
    bind(&[End, Char('G')],       "",        LISTS,  Action::Rows(isize::MAX), "",         ""),
    bind(&[Tab],                  "Tab 1-4", LISTS,  Action::NextTab(1),       "",         "another tab"),
    bind(&[BackTab],              "",        LISTS,  Action::NextTab(-1),      "",         ""),
    bind(&[Char('1')],            "",        ALL,    Action::Go(TABS[0].0),    "",         ""),
    bind(&[Char('2')],            "",        ALL,    Action::Go(TABS[1].0),    "",         ""),
    bind(&[Char('3')],            "",        ALL,    Action::Go(TABS[2].0),    "",         ""),
    bind(&[Char('4')],            "",        ALL,    Action::Go(TABS[3].0),    "",         ""),
    bind(&[Char('R')],            "R",       ALL,    Action::Reload,           "",         "read everything again"),
    bind(&[Char('?')],            "?",       ALL,    Action::Help,             "help",     "this help"),
    bind(&[Char('q')],            "q",       LISTS,  Action::Quit,             "quit",     "quit; runs go on"),
];

pub fn bindings(place: Place) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(move |binding| binding.places.contains(&place))
}
