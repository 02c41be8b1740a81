//! What this installation can do, and whether the catalog is sound.

use super::{Context, Verdict};
use crate::external::opencv;
use crate::formats::video;
use crate::model::text::counted;
use crate::report::table::{Table, Value};
use crate::{gpu, runner};
use anyhow::Result;

const OK: &str = "ok";
/// Something optional is not there.
const ABSENT: &str = "absent";
const PROBLEM: &str = "problem";

type Finding = (String, &'static str, String);

pub fn doctor(context: &Context) -> Result<Verdict> {
    let mut findings: Vec<Finding> = vec![
        ("versions".into(), OK, runner::libraries()),
        ("processor".into(), OK, counted(runner::cores(), "core")),
        match opencv::version() {
            Ok(version) => ("opencv".into(), OK, version.into()),
            Err(cause) => ("opencv".into(), ABSENT, cause.to_string()),
        },
    ];
    let adapters =
        Vec::from_iter(gpu::identities().iter().map(|adapter| adapter.description.clone()));
    if adapters.is_empty() {
        findings.push(("adapter".into(), ABSENT, gpu::NONE_FOUND.into()));
    }
    findings.extend(
        (1..).zip(adapters).map(|(number, adapter)| (format!("adapter {number}"), OK, adapter)),
    );
    findings.push(match video::ffmpeg_version() {
        Ok(version) => ("ffmpeg".into(), OK, version),
        Err(cause) => ("ffmpeg".into(), ABSENT, format!("{cause:#}")),
    });
    if let Err(error) = check_catalog(context, &mut findings) {
        findings.push(("catalog".into(), PROBLEM, format!("{error:#}")));
    }
    let verdict = Verdict::failed_if(findings.iter().any(|finding| finding.1 == PROBLEM));
    let rows = findings.into_iter().map(|(check, status, detail)| {
        vec![Value::Text(check), Value::text(status), Value::Text(detail)]
    });
    context.print_table(Table::new(&["check", "status", "detail"], rows))?;
    Ok(verdict)
}

fn check_catalog(context: &Context, findings: &mut Vec<Finding>) -> Result<()> {
    let catalog = context.open_existing()?;
    let path = catalog.path().display();
    let (version, journal, integrity) = catalog.health()?;
    let (status, detail) = match integrity.as_str() {
        _ if !catalog.path().exists() => {
            (ABSENT, format!("{path} will be created by the first import"))
        }
        "ok" => (OK, format!("{path}, format {version}, {journal} journal")),
        damage => (PROBLEM, format!("{path} is damaged ({damage}); restore a copy")),
    };
    findings.push(("catalog".into(), status, detail));
    for dataset in catalog.datasets()? {
        let root = dataset.info.root.display();
        let (status, detail) = if dataset.info.root.is_dir() {
            (OK, root.to_string())
        } else {
            (PROBLEM, format!("{root} is gone; is its disk mounted?"))
        };
        findings.push((format!("dataset {}", dataset.info.name), status, detail));
    }
    Ok(())
}
