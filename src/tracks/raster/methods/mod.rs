//! A method is a graphics adapter, the ideal control, or a user's rasteriser.

mod draw;
pub mod own;

pub use draw::{draw, ideal};

use crate::gpu::{self, Gpu};
use crate::model::Method;
use crate::model::text::unknown_name;
use crate::tracks::Listing;
use anyhow::{Result, bail};

const IDEAL: &str = "ideal";

fn adapter_method(adapter: &gpu::Identity) -> Method {
    Method::new(&adapter.name, format!("1, {}", adapter.driver), "")
}

pub fn listed() -> Vec<Listing> {
    let listing =
        |method, summary: &str| Listing { method, summary: summary.into(), parameters: Vec::new() };
    let control = listing(
        Method::new(IDEAL, "1", ""),
        "The control: pixel centres against the exact picture",
    );
    [control]
        .into_iter()
        .chain(gpu::identities().iter().map(|it| listing(adapter_method(it), &it.description)))
        .collect()
}

/// An interface's name stands for its first adapter.
pub fn named(text: &str) -> Result<Method> {
    if text == IDEAL {
        return Ok(Method::new(IDEAL, "1", ""));
    }
    match gpu::identities()
        .iter()
        .find(|adapter| adapter.name == text || adapter.name.ends_with(&format!("/{text}")))
    {
        Some(adapter) => Ok(adapter_method(adapter)),
        None if gpu::identities().is_empty() => bail!("'{text}' cannot run: {}", gpu::NONE_FOUND),
        None => {
            bail!(unknown_name("method", text, listed().iter().map(|listing| &listing.method.name)))
        }
    }
}

/// `None` for the control.
pub fn device_for(method: &Method) -> Result<Option<Gpu>> {
    if method.name == IDEAL {
        return Ok(None);
    }
    match gpu::identities().iter().position(|adapter| adapter_method(adapter) == *method) {
        Some(index) => Gpu::open(Some(&(index + 1).to_string())).map(Some),
        None => {
            bail!("this machine lacks the adapter {}, or has another driver for it", method.name)
        }
    }
}
