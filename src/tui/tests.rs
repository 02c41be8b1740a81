use super::app::App;
use super::loader::{self, Request};
use crate::catalog::{Catalog, Environment, Outcome, Provenance};
use crate::model::{DatasetInfo, Evaluation, Item, ItemFile, Method, Score, Size, kind, role};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::{Terminal, backend::TestBackend};
use std::sync::mpsc::{self, Receiver};

struct Fixture {
    app: App,
    catalog: Catalog,
    requests: Receiver<Request>,
    folder: tempfile::TempDir,
}

impl Fixture {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut catalog = Catalog::open(&folder.path().join("catalog")).unwrap();
        let item = |name: &str| Item {
            kind: kind::PAIR.into(),
            name: name.into(),
            size: Size::new(64, 48),
            files: vec![ItemFile::unread(role::FLOW, name.as_ref())],
            ..Item::default()
        };
        let info = DatasetInfo { name: "lab\x1b[2J".into(), ..Default::default() };
        catalog.save_dataset(&info, &["frame10", "frame9", "frame11"].map(item), &[]).unwrap();
        let items = catalog.items(&catalog.datasets().unwrap()[0]).unwrap();
        let environment = catalog
            .environment_id(&Environment { host: "h".into(), threads: 1, jobs: 1, libraries: String::new() })
            .unwrap();
        let run = Provenance { environment, run: None };
        for (name, values) in [("good", [1.0, 1.0, 5.0]), ("poor", [2.0, 3.0, 4.0])] {
            let method = Method::new(name, "1", "");
            let id = catalog.register_methods("flow", "submitted", std::slice::from_ref(&method)).unwrap()[0];
            for (item, value) in items.iter().zip(values) {
                let scores = vec![Score { metric: "ee", region: "all", statistic: "avg", value, count: 1 }];
                catalog
                    .save_result(
                        run,
                        item,
                        (id, &method),
                        &Outcome::Done(Evaluation { scores, ..Evaluation::default() }),
                    )
                    .unwrap();
            }
        }
        let (sender, requests) = mpsc::channel();
        let mut fixture = Self { app: App::new(sender, None), catalog, requests, folder };
        fixture.settle();
        fixture
    }

    fn settle(&mut self) {
        for request in self.requests.try_iter() {
            self.app.receive(loader::answer(&self.catalog, request));
        }
    }

    fn press(&mut self, keys: &str) {
        for key in keys.chars() {
            self.app.press(match key {
                '\n' => KeyCode::Enter.into(),
                '\t' => KeyCode::Tab.into(),
                '\x15' => KeyEvent::new(KeyCode::Char('u'), KeyModifiers::CONTROL),
                other => KeyCode::Char(other).into(),
            });
            self.settle();
        }
    }

    fn screen(&mut self, width: u16, height: u16) -> String {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| super::screen::draw(frame, &mut self.app)).unwrap();
        terminal.backend().to_string()
    }
}

#[test]
fn a_dataset_opens_to_its_items_in_natural_order() {
    let mut fixture = Fixture::new();
    assert!(fixture.screen(80, 24).contains("›lab\\u{1b}[2J"));
    fixture.press("\nj");
    let screen = fixture.screen(80, 24);
    assert!(screen.find("frame9").unwrap() < screen.find("›frame10").unwrap(), "{screen}");
}

#[test]
fn the_leaderboard_sorts_by_the_selected_column_and_keeps_it_in_view() {
    let mut fixture = Fixture::new();
    let leader = |screen: &str| if screen.find("good") < screen.find("poor") { "good" } else { "poor" };
    fixture.press("\t");
    assert_eq!(leader(&fixture.screen(40, 12)), "good");
    fixture.press("lllllls");
    let screen = fixture.screen(40, 12);
    assert!(screen.contains("frame11") && screen.contains("*4.00 (1)") && leader(&screen) == "poor", "{screen}");
    fixture.press("s");
    assert_eq!(leader(&fixture.screen(40, 12)), "good");
}

#[test]
fn export_writes_csv_and_never_overwrites() {
    let mut fixture = Fixture::new();
    let path = fixture.folder.path().join("out.csv");
    let keys = format!("e\x15{}\n", path.display());
    fixture.press(&format!("\t{keys}"));
    assert!(
        std::fs::read_to_string(&path)
            .unwrap()
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("1,good,1.3333333333333333,,2.3333333333333335,")
    );
    fixture.press(&keys);
    assert!(fixture.screen(200, 5).contains("exists already"));
}

#[test]
fn every_screen_fits_every_size() {
    let mut fixture = Fixture::new();
    for keys in ["", "\n", "\tllll", "?", " e"] {
        fixture.press(keys);
        for (width, height) in (1..24).flat_map(|width| (1..9).map(move |height| (width, height))) {
            assert_eq!(fixture.screen(width, height).lines().count(), usize::from(height));
        }
    }
}
