mod reading;
mod writing;

use super::{Entry, Hints, decode, usable};

fn entries(bytes: impl AsRef<[u8]>) -> anyhow::Result<Vec<Entry>> {
    let hints = &Hints::default();
    usable("file".as_ref(), decode(bytes.as_ref(), hints)?, hints)
}
