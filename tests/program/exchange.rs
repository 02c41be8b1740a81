//! Bundles and tables of scores.

use crate::sandbox::Sandbox;

#[test]
fn a_bundle_finds_its_items_by_content_and_overwrites_nothing_unasked() {
    let (mine, theirs) = (Sandbox::new(), Sandbox::new());
    theirs.numbered_pairs(3);
    theirs.own_method("net", "cp set/2/1.flo \"$3\"");
    theirs.ok("run flow --method zero --method net");
    theirs.ok(&format!("bundle {}", mine.path("their.bundle").display()));
    mine.pair("other/b", 1.0, 0.0);
    mine.pair("other/a", 2.0, 0.0);
    mine.ok("import other");
    mine.ok("run flow --method zero");
    let said = mine.ok("merge their.bundle").stderr;
    assert!(
        said.contains("left out 1 item")
            && said.contains("2 results of 2 methods merged, 2 here already"),
        "{said}"
    );
    assert_eq!(mine.column("rank flow", "other/b/1:ee.avg:all"), ["1", "1"]);
    assert_eq!(mine.column("rank flow", "other/a/1:ee.avg:all"), ["0", "2"]);
    assert!(
        mine.ok("merge their.bundle").stderr.contains("0 results")
            && mine.table("method list").is_empty()
    );

    mine.ok("submit flow other --data other --method net");
    mine.fails("merge their.bundle", 1, &["net", "--prefix"]);
    mine.ok("merge their.bundle --prefix lab2/");
    assert_eq!(mine.column("rank flow", "method"), ["net", "lab2/net", "lab2/zero", "zero"]);
    mine.ok("merge their.bundle --replace");
    assert_eq!(mine.column("rank flow --method net", "mean:ee.avg:all"), ["0.5"]);

    let bytes = std::fs::read(mine.path("their.bundle")).unwrap();
    mine.write("cut.bundle", &bytes[..bytes.len() - 5]);
    mine.fails("merge cut.bundle --prefix cut/", 1, &["cut.bundle", "damaged"]);
    assert_eq!(mine.table("rank flow").len(), 4);
}

#[test]
fn scores_come_back_from_a_spreadsheet_to_the_last_digit() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(2);
    sandbox.ok("run flow --method zero");
    let exported = sandbox.ok("scores flow --format csv").stdout;
    let localised = |line: &str| {
        let cells = Vec::from_iter(line.split(','));
        format!("{};{};{}\r\n", cells[..6].join(";"), cells[6].replace('.', ","), cells[7])
    };
    let saved = format!(
        "\u{feff}Results\r\n\r\n{}",
        String::from_iter(exported.replace("dataset,", "Dataset,").lines().map(localised))
    );
    sandbox.write("saved.csv", Vec::from_iter(saved.encode_utf16().flat_map(u16::to_be_bytes)));
    sandbox.ok("import set --catalog fresh.sqlite");
    sandbox.ok("import saved.csv --catalog fresh.sqlite");
    assert_eq!(sandbox.ok("scores flow --format csv --catalog fresh.sqlite").stdout, exported);
    sandbox.fails("import saved.csv", 1, &["zero", "--prefix"]);

    let table = |rows: &str| {
        sandbox
            .write("few.csv", format!("dataset,item,method,metric,region,statistic,value\n{rows}"))
    };
    for (rows, cause) in [
        ("set,0/1,m,ee,all,agv,1", "line 2: no statistic"),
        ("set,9/1,m,ee,all,avg,1", "no item"),
        ("set,0/1,m,ee,all,avg,1\nset,0/1,m,ee,all,avg,2", "lines 2 and 3"),
    ] {
        table(rows);
        sandbox.fails("merge few.csv", 1, &["few.csv", cause]);
    }
    table("set,0/1,m,ee,all,avg,0.1\nset,1/1,m,ee,all,avg,0.1");
    sandbox.ok("merge few.csv");
    assert_eq!(sandbox.table("rank flow --by ee:all").len(), 2);
    assert!(sandbox.ok("rank flow --by ae:all").stdout.contains("the table of m lacks ae.avg:all"));
    assert!(sandbox.ok("rank flow --by ee:all --pooled").stdout.contains("lacks the count"));
}
