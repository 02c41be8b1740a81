//! Working memory that is used again, because fresh pages cost more than most kernels do.

use super::simd::Block;
use bytemuck::Zeroable;
use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

thread_local!(static IDLE: RefCell<Vec<Vec<Block>>> = const { RefCell::new(Vec::new()) });

/// Idle memory is capped at this many times the largest idle buffer, or else at this many blocks.
const IDLE_FACTOR: usize = 3;
const IDLE_BLOCKS: usize = 1 << 20;
/// This many stay whatever their size: about as many as one step of an estimator frees and takes
/// again.
const IDLE_COUNT: usize = 12;

/// Blocks with arbitrary contents, which go back to this thread's stock when dropped.
pub struct Buffer {
    blocks: Vec<Block>,
    length: usize,
}

impl Buffer {
    pub fn new(length: usize) -> Self {
        let reused = IDLE.with_borrow_mut(|idle| {
            // The most recent of the best fits is the likeliest to be in the cache.
            let fits = idle
                .iter()
                .enumerate()
                .rev()
                .filter(|(_, blocks)| (length..=4 * length).contains(&blocks.len()));
            fits.min_by_key(|(_, blocks)| blocks.len())
                .map(|(index, _)| index)
                .map(|index| idle.remove(index))
        });
        Self { blocks: reused.unwrap_or_else(|| fresh(length)), length }
    }
}

fn fresh(length: usize) -> Vec<Block> {
    let mut blocks = Vec::with_capacity(length);
    #[cfg(target_os = "linux")]
    prefer_huge_pages(blocks.spare_capacity_mut());
    blocks.resize(length, Block::zeroed());
    blocks
}

/// Makes glibc keep freed blocks of up to 32 MiB for the next use, as `fieldbench-opencv` does, so
/// that no method's time holds the clearing of pages for its output.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const M_TRIM_THRESHOLD: i32 = -1;
        const M_MMAP_THRESHOLD: i32 = -3;
        // SAFETY: this is glibc's signature, and it takes any value at any time.
        unsafe extern "C" {
            safe fn mallopt(parameter: i32, value: i32) -> i32;
        }
        mallopt(M_MMAP_THRESHOLD, 32 << 20);
        mallopt(M_TRIM_THRESHOLD, 256 << 20);
    }
}

/// One fault for 2 MiB instead of 512.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(memory: &mut [std::mem::MaybeUninit<Block>]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = memory.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies inside `memory`, and this advice changes neither contents nor
        // access.
        let _ = unsafe {
            rustix::mm::madvise(
                start.add(skipped).cast(),
                length,
                rustix::mm::Advice::LinuxHugepage,
            )
        };
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let blocks = std::mem::take(&mut self.blocks);
        // While a thread ends, its stock may be gone already.
        let _ = IDLE.try_with(|idle| {
            let idle = &mut *idle.borrow_mut();
            idle.push(blocks);
            let cap = (IDLE_FACTOR * idle.iter().map(Vec::len).max().unwrap_or(0)).max(IDLE_BLOCKS);
            while idle.len() > IDLE_COUNT && idle.iter().map(Vec::len).sum::<usize>() > cap {
                idle.remove(0);
            }
        });
    }
}

impl Deref for Buffer {
    type Target = [Block];

    #[inline(always)]
    fn deref(&self) -> &[Block] {
        &self.blocks[..self.length]
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Block] {
        &mut self.blocks[..self.length]
    }
}
