//! Two consecutive images, and the work on them that methods share.

use super::fields::Field;
use super::prepare::Preparation;
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, map_planes};
use crate::model::Stopwatch;
use crate::model::{Depth, Image, Plane};
use crate::motion::{Estimator, working_scale};
use anyhow::{Result, ensure};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;

pub struct Window {
    /// `None` at the start of a sequence.
    previous: Option<Rc<Image>>,
    current: Rc<Image>,
    /// The offset and the gain onto 0–255.
    pub(super) scale: (f32, f32),
    prepared: Memo<(Preparation, isize), Plane>,
    flows: Memo<(Preparation, String, isize, isize), Field>,
    /// Seconds that the running method has been spared by earlier ones.
    spared: Cell<f64>,
}

struct Entry<T> {
    value: Rc<T>,
    seconds: f64,
    /// Whether the running method's time includes it.
    is_charged: bool,
}

struct Memo<K, T>(RefCell<HashMap<K, Entry<T>>>);

impl<K: Hash + Eq, T> Memo<K, T> {
    fn get(
        &self,
        key: K,
        spared: &Cell<f64>,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<Rc<T>> {
        if let Some(entry) = self.0.borrow_mut().get_mut(&key) {
            if !std::mem::replace(&mut entry.is_charged, true) {
                spared.set(spared.get() + entry.seconds);
            }
            return Ok(entry.value.clone());
        }
        let start = Stopwatch::start();
        let value = Rc::new(compute()?);
        self.0.borrow_mut().insert(
            key,
            Entry { value: value.clone(), seconds: start.seconds(), is_charged: true },
        );
        Ok(value)
    }

    fn reset_charges(&mut self) {
        self.0.get_mut().values_mut().for_each(|entry| entry.is_charged = false);
    }
}

impl Window {
    pub fn new(previous: Option<Rc<Image>>, current: Rc<Image>) -> Self {
        let scale = working_scale(
            previous.iter().chain([&current]).flat_map(|image| &image.channels),
            current.depth,
        );
        Self {
            previous,
            current,
            scale,
            prepared: Memo(RefCell::default()),
            flows: Memo(RefCell::default()),
            spared: Cell::new(0.0),
        }
    }

    /// Frees them once no method that shares them is left.
    pub fn forget_flows(&mut self) {
        self.flows.0.get_mut().clear();
    }

    pub(super) fn channels(&self) -> isize {
        self.current.channels.len() as isize
    }

    pub(super) fn depth(&self) -> Depth {
        self.current.depth
    }

    pub(super) fn has_previous(&self) -> bool {
        self.previous.is_some()
    }

    pub(super) fn plane(&self, time: isize) -> &Plane {
        let image = if time < 0 {
            self.previous.as_ref().expect("callers check for a previous image")
        } else {
            &self.current
        };
        &image.channels[time.rem_euclid(self.channels()) as usize]
    }

    pub(super) fn padded(&self, time: isize) -> PaddedPlane {
        PaddedPlane::from_plane(self.plane(time))
    }

    /// On the scale that estimators are tuned for.
    pub(super) fn working_padded(&self, time: isize) -> PaddedPlane {
        let (offset, gain) = self.scale;
        if (offset, gain) == (0.0, 1.0) {
            return self.padded(time);
        }
        let [scaled] = map_planes!(value = self.padded(time) => [(value - offset) * gain]);
        scaled
    }

    pub(super) fn flow(
        &self,
        preparation: Preparation,
        estimator: &Estimator,
        from: isize,
        to: isize,
    ) -> Result<Rc<Field>> {
        self.prepared.0.borrow_mut().retain(|(other, _), _| *other == preparation);
        let prepared = |time| {
            self.prepared.get((preparation, time), &self.spared, || {
                Ok(preparation.apply(self.working_padded(time)))
            })
        };
        let (first, second) = (prepared(from)?, prepared(to)?);
        self.flows.get((preparation, estimator.method().name, from, to), &self.spared, || {
            let flow = estimator.estimate(&first, &second)?;
            let unknown = flow.known().data().iter().filter(|&&known| !known).count();
            ensure!(
                unknown == 0,
                "{} gave no finite flow at {unknown} pixels",
                estimator.base_name
            );
            Ok([&flow.u, &flow.v].map(PaddedPlane::from_plane))
        })
    }

    /// Also gives the seconds that `work` would have taken without what earlier calls left behind.
    pub(super) fn timed<T>(&mut self, work: impl FnOnce(&Self) -> T) -> (T, f64) {
        self.prepared.reset_charges();
        self.flows.reset_charges();
        self.spared.set(0.0);
        let start = Stopwatch::start();
        (work(self), start.seconds() + self.spared.get())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_work_is_done_once_and_charged_once_to_each_method() {
        let (mut memo, spared) = (Memo(RefCell::default()), Cell::new(0.0));
        let get = |memo: &Memo<u8, u8>, value| *memo.get(1, &spared, || Ok(value)).unwrap();
        assert_eq!([get(&memo, 7), get(&memo, 8)], [7, 7]);
        assert_eq!(spared.get(), 0.0);
        memo.0.get_mut().get_mut(&1).unwrap().seconds = 2.5;
        memo.reset_charges();
        assert_eq!([get(&memo, 8), get(&memo, 9)], [7, 7]);
        assert_eq!(spared.get(), 2.5);
    }
}
