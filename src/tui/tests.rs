use super::app::App;
use super::loader::{Loader, Update};
use crate::catalog::{Catalog, Environment, Outcome, Provenance, state};
use crate::curate::import;
use crate::model::{Depth, Evaluation, Image, Method, NoProgress, Plane, Score};
use crate::runner::Request;
use crate::terminal::input::Reader;
use crate::terminal::{Abilities, Graphics};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use std::sync::mpsc::{self, Receiver};

const ESCAPE: &str = "\x1b\0";
const DOWN: &str = "\x1b[B";

struct Fixture {
    app: App,
    updates: Receiver<Update>,
    folder: tempfile::TempDir,
}

fn fill(catalog: &mut Catalog, folder: &std::path::Path) {
    (crate::tracks::TRACKS[0].flat_starter().unwrap().write)(&folder.join("lab")).unwrap();
    import::import(
        catalog,
        &folder.join("lab"),
        &import::Options { name: Some("lab\x1b[2J".into()), ..Default::default() },
        &NoProgress,
    )
    .unwrap();
    let dataset = catalog.datasets().unwrap().remove(0);
    let environment = catalog.environment_id(&Environment::default()).unwrap();
    let request = Request {
        track: "flow".into(),
        data: vec![dataset.info.name.clone()],
        methods: vec!["*".into()],
        ..Request::default()
    };
    let (run, ()) =
        catalog.create_run(&serde_json::to_string(&request).unwrap(), |_| Ok(())).unwrap();
    catalog.resume_run(run, state::CANCELLED, 16).unwrap();
    std::fs::create_dir_all(catalog.run_folder(run)).unwrap();
    std::fs::write(catalog.run_folder(run).join("run.log"), "quick failed on zoom: it crashed\n")
        .unwrap();
    for (name, seconds, errors) in [
        ("good", 0.5, [1.0, 1.0, 5.0, 0.5]),
        ("poor", 2.0, [2.0, 3.0, 4.0, 0.6]),
        ("quick", 0.01, [3.0, 4.0, 6.0, 0.7]),
    ] {
        let method = Method::new(name, "1", "");
        let id = catalog
            .register_methods("flow", "submitted", std::slice::from_ref(&method))
            .unwrap()[0];
        for (item, value) in catalog.items(&dataset).unwrap().iter().zip(errors) {
            let scores =
                vec![Score { metric: "ee", region: "all", statistic: "avg", value, count: 1 }];
            let outcome = Outcome::Done(Evaluation { seconds: Some(seconds), ..scores.into() });
            catalog
                .save_result(
                    Provenance { environment, run: Some(run) },
                    item,
                    (id, &method),
                    &outcome,
                )
                .unwrap();
            let estimate = Image {
                channels: vec![Plane::filled(item.item.size, value as f32 / 4.0); 2],
                depth: Depth::Float,
            };
            catalog
                .estimates()
                .unwrap()
                .store("flow", &item.item, &method, &crate::model::Storable::to_output(&estimate))
                .unwrap();
        }
    }
}

impl Fixture {
    fn new(is_filled: bool) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (path, (sender, updates)) = (folder.path().join("catalog"), mpsc::channel());
        if is_filled {
            fill(&mut Catalog::open(&path).unwrap(), folder.path());
        }
        let mut fixture = Self {
            app: App::new(Loader::new(&path, sender), Abilities::fixed(Graphics::Shades)),
            updates,
            folder,
        };
        fixture.app.shell.has_color = false;
        fixture.screen(80, 24);
        fixture
    }

    fn frame(&mut self, width: u16, height: u16) -> Buffer {
        // What differs from one machine and day to the next.
        self.app
            .shell
            .datasets
            .iter_mut()
            .flatten()
            .for_each(|row| row.dataset.info.root = "/data/lab".into());
        self.app.runs.runs.iter_mut().for_each(|(run, _)| run.started_at = "at noon".into());
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        super::screen::draw(&mut buffer, &mut self.app);
        buffer
    }

    /// Once everything is loaded.
    fn screen(&mut self, width: u16, height: u16) -> String {
        loop {
            self.app.tick();
            let buffer = self.frame(width, height);
            if self.app.shell.loader.is_idle() {
                let lines = buffer
                    .content
                    .chunks(width.into())
                    .map(|line| String::from_iter(line.iter().map(|cell| cell.symbol())));
                return lines.map(|line| format!("{}\n", line.trim_end())).collect();
            }
            self.updates.recv().unwrap()(&mut self.app);
        }
    }

    fn press(&mut self, keys: &str) -> String {
        for input in Reader::default().feed(keys.as_bytes()) {
            self.app.receive(input);
            if self.app.shell.modals.is_empty() {
                self.screen(80, 24);
            }
        }
        self.screen(80, 24)
    }

    fn click(&mut self, text: &str) -> String {
        let screen = self.screen(80, 24);
        let (y, before) = screen
            .lines()
            .enumerate()
            .skip(2)
            .find_map(|(y, line)| Some((y, line.split_once(text)?.0)))
            .expect(&screen);
        self.press(&format!("\x1b[<0;{};{}M", before.chars().count() + 1, y + 1))
    }
}

/// The keys that lead from each screen to the next.
fn tour() -> [(&'static str, String); 28] {
    [
        ("home", String::new()),
        ("get-data", "j\r".into()),
        ("explanation", format!("{ESCAPE}ke")),
        ("palette", format!("{ESCAPE}:exp")),
        ("datasets", format!("{ESCAPE}1")),
        ("items", "\rj".into()),
        ("picture", "\rvllj".into()),
        ("import", format!("{ESCAPE}i")),
        ("help", format!("{ESCAPE}?")),
        ("launch", format!(" 2o{DOWN}1\r /tv-l1\r ")),
        ("parameters", "e".into()),
        ("grid", format!("{ESCAPE}{ESCAPE}hhj")),
        ("runs", "3".into()),
        ("leaderboard", "4".into()),
        ("failures", "jf".into()),
        ("side-by-side", "\r".into()),
        ("time-limit", format!("{ESCAPE}{ESCAPE}ku")),
        ("column", format!("{ESCAPE}lll")),
        ("metrics", "m".into()),
        ("plot", format!("{ESCAPE}pj")),
        ("result", "pll\r".into()),
        ("comparison", format!("{ESCAPE} kc")),
        ("export", format!("{ESCAPE}e")),
        ("notice", "\x15/nowhere/at/all\r".into()),
        ("figures", "\rx".into()),
        ("manage", "\r1m".into()),
        ("properties", format!("{ESCAPE}pmax_motion>1{DOWN}     \r")),
        ("about", "e".into()),
    ]
}

#[test]
fn every_screen_looks_as_it_did() {
    let (mut empty, mut fixture) = (Fixture::new(false), Fixture::new(true));
    let check = |fixture: &mut Fixture, name: &str| {
        let screens = fixture.screen(80, 24) + &fixture.screen(160, 48);
        // A build without OpenCV lists fewer methods.
        if cfg!(feature = "opencv") || !["launch", "parameters", "grid"].contains(&name) {
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, { insta::assert_snapshot!(name, screens) });
        }
    };
    check(&mut empty, "welcome");
    for (name, keys) in tour() {
        fixture.press(&keys);
        check(&mut fixture, name);
    }
}

#[test]
fn every_screen_survives_every_size() {
    let mut fixture = Fixture::new(true);
    for (_, keys) in tour() {
        fixture.press(&keys);
        for (width, height) in (0..30).flat_map(|width| (0..12).map(move |height| (width, height)))
        {
            assert_eq!(fixture.frame(width, height).content.len(), usize::from(width * height));
        }
        assert_eq!(
            [(1, 1), (7, 9), (12, 10)]
                .map(|(width, height)| fixture.screen(width, height).lines().count()),
            [1, 9, 10]
        );
    }
}

#[test]
fn the_leaderboard_sorts_filters_and_follows_the_mouse() {
    let mut fixture = Fixture::new(true);
    let leader = |screen: &str| {
        ["good", "poor", "quick"]
            .into_iter()
            .min_by_key(|name| screen.find(&format!("  {name} ")).unwrap_or(usize::MAX))
            .unwrap()
    };
    assert_eq!(leader(&fixture.press("4")), "good");
    assert_eq!(leader(&fixture.click("time  ")), "quick");
    assert_eq!(leader(&fixture.press("s")), "poor");
    assert!(!fixture.press("/qk\r").contains("  poor "));
    fixture.click("3.00 (3)");
    assert!(fixture.click("3.00 (3)").contains("drift/1, quick"));
    // The truth is (0.4, −0.3), and the estimate 0.75 in both.
    assert!(fixture.press("l").contains("error 1.107"));
}

#[test]
fn a_time_limit_changes_the_answer_and_can_be_lifted() {
    let mut fixture = Fixture::new(true);
    assert!(fixture.press("\r").contains("good leads"));
    assert!(fixture.press("u50 px\r").contains("write a time"));
    let limited = fixture.press("\x1550 ms\r");
    assert!(
        limited.contains("within 50 ms") && limited.contains("quick stands alone"),
        "{limited}"
    );
    assert!(fixture.press("u1\r").contains("the fastest takes 10 ms"));
    assert!(fixture.press("u\r").contains("good leads"));
}

#[test]
fn the_worst_items_are_those_lost_to_the_leader() {
    let mut fixture = Fixture::new(true);
    let order = |screen: String| {
        let mut items = ["drift/1", "pan/1", "turn/1", "zoom/1"];
        items.sort_by_key(|item| screen.find(item).expect(&screen));
        items
    };
    // `poor` loses 1, 2, −1 and 0.1 to `good`, whose own errors are 1, 1, 5 and 0.5.
    assert_eq!(order(fixture.press("4jf")), ["pan/1", "drift/1", "zoom/1", "turn/1"]);
    assert!(fixture.press("\r").contains("3.000 against 1.000"));
    assert_eq!(order(fixture.press("qqkf")), ["turn/1", "drift/1", "pan/1", "zoom/1"]);
}

#[test]
fn the_palette_reaches_other_tabs_and_starts_nothing_unseen() {
    let mut fixture = Fixture::new(true);
    assert!(fixture.press(":export\r").contains("flow-ranking"));
    assert!(fixture.press(&format!("{ESCAPE}0\x10rename this\r")).contains("Rename lab"));
    assert!(fixture.press(&format!("{ESCAPE}:resume\r")).contains("Here, r: resume"));
    assert_eq!(fixture.app.runs.runs[0].0.state, state::CANCELLED);
}

#[test]
fn home_counts_what_is_missing_and_offers_to_compute_just_that() {
    let mut fixture = Fixture::new(true);
    let catalog = &mut Catalog::open(&fixture.folder.path().join("catalog")).unwrap();
    let (track, dataset) = (crate::tracks::TRACKS[0], catalog.datasets().unwrap().remove(0));
    let old = Method { version: "0".into(), ..track.method("zero").unwrap() };
    let id = catalog.register_methods("flow", "built-in", std::slice::from_ref(&old)).unwrap()[0];
    let environment = catalog.environment_id(&Environment::default()).unwrap();
    let (item, outcome) = (&catalog.items(&dataset).unwrap()[0], Outcome::Done(Vec::new().into()));
    catalog.save_result(Provenance { environment, run: None }, item, (id, &old), &outcome).unwrap();
    let screen = fixture.press("R");
    assert!(screen.contains("good leads · 1 stale · 3 missing"), "{screen}");
    assert!(fixture.press("r").contains("1 method: 4 results to compute"));
}

#[test]
fn exports_never_overwrite_unasked_and_can_go_to_the_clipboard() {
    let mut fixture = Fixture::new(true);
    let path = fixture.folder.path().join("out.csv");
    let keys = format!("e\x15{}", path.display());
    fixture.press(&format!("4{keys}\r"));
    let saved = std::fs::read_to_string(&path).unwrap();
    assert!(saved.lines().nth(1).unwrap().starts_with("1,good,1.25,0.5,1.875,"), "{saved}");
    assert!(fixture.press(&format!("{keys}\r")).contains("exists already"));
    fixture.press(&format!("\r{keys}{DOWN}{DOWN}{DOWN} \r"));
    assert_eq!(fixture.app.shell.clipboard, Some(saved));
}

#[test]
fn exclusions_and_subsets_reach_the_leaderboard() {
    let mut fixture = Fixture::new(true);
    assert!(fixture.press(&format!("1\re{DOWN}too dark\r")).contains("excluded too dark"));
    let screen = fixture.press("4");
    assert!(screen.contains("on 3 items") && screen.contains("(too dark)"), "{screen}");
    assert!(fixture.press(&format!("1msave\rturns{DOWN}item:turn*\r")).contains("turns: 1 item"));
    assert!(fixture.press("4dturns\r").contains("on 1 item of turns"));
    assert!(fixture.press("1v").contains("no problem in 3 items"));
}

#[test]
fn items_are_tagged_and_filtered_and_paths_completed() {
    let mut fixture = Fixture::new(true);
    fixture.press("1\rjtnight\r");
    let screen = fixture.press("fnig\r");
    assert!(screen.contains("› pan") && !screen.contains("drift"), "{screen}");
    assert!(fixture.press(&format!("i{}/l\t", fixture.folder.path().display())).contains("/lab/"));
    assert!(fixture.press("\t").contains("drift/  pan/  turn/  zoom/"));
}
