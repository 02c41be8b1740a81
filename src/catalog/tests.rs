use super::*;
use crate::model::{DatasetInfo, Evaluation, Item, Method, Score};

fn refusal(path: &Path) -> String {
    let before = std::fs::read(path).unwrap();
    let message = format!("{:#}", Catalog::open(path).err().expect("the file was accepted"));
    assert_eq!(std::fs::read(path).unwrap(), before, "the file was changed");
    assert!(message.contains(path.to_str().unwrap()));
    message
}

#[test]
fn other_files_and_newer_catalogs_are_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("notes"), "some notes").unwrap();
    assert!(refusal(&path("notes")).contains("no fieldbench catalog"));
    Connection::open(path("other")).unwrap().execute_batch("CREATE TABLE t (x)").unwrap();
    assert!(refusal(&path("other")).contains("another program's database"));
    Catalog::open(&path("newer"))
        .unwrap()
        .connection
        .pragma_update(None, "user_version", 999)
        .unwrap();
    assert!(refusal(&path("newer")).contains("newer release"));
}

/// Every value of every table, in the columns that the table has in `released`.
fn contents(connection: &Connection, released: &Connection) -> Vec<String> {
    let tables = "SELECT m.name, group_concat('quote(' || c.name || ')', ' || '','' || ')
        FROM sqlite_schema AS m, pragma_table_info(m.name) AS c WHERE m.type = 'table' GROUP BY \
                  m.name";
    let mut tables = released.prepare(tables).unwrap();
    let rows = |(table, columns): (String, String)| {
        let mut rows = connection
            .prepare(&format!("SELECT '{table}: ' || {columns} FROM {table} ORDER BY 1"))
            .unwrap();
        Vec::from_iter(rows.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap))
    };
    tables
        .query_map([], |row| row.try_into())
        .unwrap()
        .flat_map(|table| rows(table.unwrap()))
        .collect()
}

#[test]
fn catalogs_of_every_format_open_whole() {
    let folder = tempfile::tempdir().unwrap();
    let newest = Catalog::open(&folder.path().join("new")).unwrap().health().unwrap().0;
    for format in 1..=newest {
        let dump = std::fs::read_to_string(format!(
            "{}/tests/catalogs/format-{format}.sql",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        let (path, released) =
            (folder.path().join(format.to_string()), Connection::open_in_memory().unwrap());
        Connection::open(&path).unwrap().execute_batch(&dump).unwrap();
        released.execute_batch(&dump).unwrap();
        let stored = contents(&released, &released);
        assert!(stored.iter().any(|row| row.starts_with("scores: ")));
        assert_eq!(contents(&open::upgraded_copy(&released).unwrap(), &released), stored);

        let catalog = Catalog::open(&path).unwrap();
        assert_eq!(contents(&catalog.connection, &released), stored, "format {format}");
        assert!(
            !catalog.connection.prepare("PRAGMA foreign_key_check").unwrap().exists([]).unwrap()
        );
        assert_eq!(catalog.commands().unwrap()[0].command.name, "mine");
        for item in
            catalog.datasets().unwrap().iter().flat_map(|dataset| catalog.items(dataset).unwrap())
        {
            for result in catalog.results(item.id).unwrap() {
                let method = catalog
                    .methods("flow")
                    .unwrap()
                    .into_iter()
                    .find(|it| it.id == result.method_id)
                    .unwrap()
                    .method;
                let is_scored_as_now = crate::tracks::named("flow").unwrap().scoring_version() == 1;
                assert_eq!(result.is_current(&method, &item.item.inputs_hash()), is_scored_as_now);
                assert_eq!(catalog.environment(result.environment_id).unwrap().host, "lab");
            }
        }
    }
}

#[test]
fn an_older_catalogs_unreadable_result_becomes_a_remark_on_its_item() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("catalog");
    let dump = include_str!("../../tests/catalogs/format-2.sql");
    let change = "UPDATE results SET status = 'unreadable', failure = 'gone' WHERE id = 1";
    Connection::open(&path).unwrap().execute_batch(&format!("{dump}{change}")).unwrap();
    let catalog = Catalog::open(&path).unwrap();
    assert_eq!(catalog.unreadable_items("flow").unwrap()[&1], "gone");
    assert_eq!(catalog.results(1).unwrap().len(), 2);
    assert_eq!(catalog.with_digests(|reader| reader.results(1)).unwrap().len(), 2);
}

#[test]
#[cfg(target_os = "linux")]
fn shared_file_systems_get_a_rollback_journal() {
    let (nfs, lustre, fuse, ext4) = (0x6969, 0x0BD0_0BD0, 0x6573_5546, 0xEF53);
    let folder = tempfile::tempdir().unwrap();
    let catalog = Catalog::open(&folder.path().join("catalog")).unwrap();
    for (magic, journal) in
        [(ext4, "wal"), (nfs, "delete"), (ext4, "wal"), (lustre, "delete"), (fuse, "delete")]
    {
        open::choose_journal(&catalog.connection, open::is_local_type(magic)).unwrap();
        assert_eq!(catalog.health().unwrap().1, journal);
    }
}

#[test]
fn a_result_that_cannot_be_saved_leaves_the_previous_one_whole() {
    let folder = tempfile::tempdir().unwrap();
    let mut catalog = Catalog::open(&folder.path().join("catalog")).unwrap();
    let name = "x'); DROP TABLE items; --";
    catalog
        .save_dataset(
            &DatasetInfo { name: name.into(), ..Default::default() },
            &[Item::default()],
            &[],
        )
        .unwrap();
    let item = catalog.items(&catalog.dataset(name).unwrap()).unwrap().remove(0);
    let method = Method::new("m", "1", "");
    let id = catalog.register_methods("t", "built-in", std::slice::from_ref(&method)).unwrap()[0];
    let environment = catalog.environment_id(&Environment::default()).unwrap();
    let run = Provenance { environment, run: None };
    let outcome = |values: [f64; 2]| {
        let scores = ["a", "b"].into_iter().zip(values).map(|(metric, value)| Score {
            metric,
            region: "all",
            statistic: "avg",
            value,
            count: 1,
        });
        Outcome::Done(Evaluation::from(Vec::from_iter(scores)))
    };

    catalog.save_result(run, &item, (id, &method), &outcome([1.0, 2.0])).unwrap();
    assert!(catalog.save_result(run, &item, (id, &method), &outcome([3.0, f64::NAN])).is_err());
    assert!(
        catalog
            .save_result(
                Provenance { environment: environment + 1, ..run },
                &item,
                (id, &method),
                &outcome([3.0, 4.0])
            )
            .is_err(),
        "foreign keys are off"
    );
    let scores = catalog.scores(&catalog.results(item.id).unwrap()[0]).unwrap();
    assert_eq!(scores.iter().map(|score| score.1).collect::<Vec<_>>(), [1.0, 2.0]);
}

#[test]
fn a_full_disk_is_named_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut catalog = Catalog::open(&folder.path().join("catalog")).unwrap();
    catalog.connection.pragma_update(None, "max_page_count", 1).unwrap();
    let info = DatasetInfo { name: "x".repeat(1 << 20), ..Default::default() };
    let error = catalog.save_dataset(&info, &[Item::default()], &[]).map(drop).unwrap_err();
    assert!(format!("{error:#}").contains("the disk is full"), "{error:#}");
    assert!(catalog.datasets().unwrap().is_empty());
}
