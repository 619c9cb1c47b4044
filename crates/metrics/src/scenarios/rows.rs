//! A table of scenarios, and the steps of a forward pass that work on several of its rows at once.

use std::ops::{Index, IndexMut};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::lanes::{BLOCK, VECTOR};

type Block = [[f32; VECTOR]; 4];

fn blocks(lanes: &[f32]) -> &[Block] {
    lanes.as_chunks().0.as_chunks().0
}

fn blocks_mut(lanes: &mut [f32]) -> &mut [Block] {
    lanes.as_chunks_mut().0.as_chunks_mut().0
}

/// Rows of equal width, which is a multiple of [`BLOCK`].
#[derive(Debug, Default)]
pub struct ScenarioRows {
    width: usize,
    padded: Vec<f32>,
    /// The rows begin on a cache line, because a vector that straddles two is slow to load.
    first: usize,
}

impl Clone for ScenarioRows {
    fn clone(&self) -> Self {
        let length = self.padded.len().saturating_sub(VECTOR);
        let mut copy = Self::new(length / self.width.max(1), self.width);
        copy.padded[copy.first..][..length].copy_from_slice(&self.padded[self.first..][..length]);
        copy
    }
}

impl ScenarioRows {
    pub fn new(count: usize, width: usize) -> Self {
        assert_eq!(width % BLOCK, 0, "a row is whole blocks");
        let padded = vec![0.0; count * width + VECTOR];
        Self { width, first: padded.as_ptr().align_offset(size_of::<[f32; VECTOR]>()).min(VECTOR), padded }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Sets row `own` to the ends of `work` that starts at `floor`, or after the rows `waits`, each with its lag.
    /// Returns their mean, and their mean distance from row `old`.
    #[inline]
    pub fn follow(
        &mut self,
        own: usize,
        floor: f32,
        waits: &[(usize, f32)],
        work: &[f32],
        old: usize,
    ) -> (f32, f32) {
        let (values, work) = (blocks_mut(&mut self.padded[self.first..]), blocks(work));
        let (across, width) = (work.len(), self.width as f32);
        dispatch!(Level::new(), simd => {
            let (mut sum, mut distance) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
            for (at, work) in work.iter().enumerate() {
                let mut starts = [f32x16::splat(simd, floor); 4];
                for &(row, lag) in waits {
                    let ends = &values[row * across + at];
                    for index in 0..4 {
                        starts[index] = starts[index].max(f32x16::load_array_ref(simd, &ends[index]) + lag);
                    }
                }
                for index in 0..4 {
                    let end = starts[index] + f32x16::load_array_ref(simd, &work[index]);
                    sum += end;
                    distance += (end - f32x16::load_array_ref(simd, &values[old * across + at][index])).abs();
                    end.store_array(&mut values[own * across + at][index]);
                }
            }
            (sum.reduce_sum() / width, distance.reduce_sum() / width)
        })
    }

    /// Sets row `own` to the latest of `floor` and the rows `waits`, which may include it, plus any `work`.
    /// Returns its mean.
    #[inline]
    pub fn set_after(&mut self, own: usize, floor: f32, waits: &[usize], work: Option<&[f32]>) -> f32 {
        let (values, work) = (blocks_mut(&mut self.padded[self.first..]), work.map(blocks));
        let (across, width) = (self.width / BLOCK, self.width as f32);
        dispatch!(Level::new(), simd => {
            let mut sum = f32x16::splat(simd, 0.0);
            for at in 0..across {
                let mut times = [f32x16::splat(simd, floor); 4];
                for &row in waits {
                    let ends = &values[row * across + at];
                    for index in 0..4 {
                        times[index] = times[index].max(f32x16::load_array_ref(simd, &ends[index]));
                    }
                }
                for index in 0..4 {
                    if let Some(work) = work {
                        times[index] += f32x16::load_array_ref(simd, &work[at][index]);
                    }
                    times[index].store_array(&mut values[own * across + at][index]);
                }
                sum += (times[0] + times[1]) + (times[2] + times[3]);
            }
            sum.reduce_sum() / width
        })
    }

    /// For each of the rows `others`, the mean of `max(other - own, 0)` over the first block alone.
    #[inline]
    pub fn mean_excesses(&self, own: usize, others: &[usize], means: &mut Vec<f32>) {
        let (values, across) = (blocks(&self.padded[self.first..]), self.width / BLOCK);
        means.resize(others.len(), 0.0);
        dispatch!(Level::new(), simd => {
            let own = &values[own * across];
            for (mean, &row) in means.iter_mut().zip(others) {
                let mut parts = [f32x16::splat(simd, 0.0); 4];
                for index in 0..4 {
                    let other = f32x16::load_array_ref(simd, &values[row * across][index]);
                    parts[index] = parts[index].max(other - f32x16::load_array_ref(simd, &own[index]));
                }
                *mean = ((parts[0] + parts[1]) + (parts[2] + parts[3])).reduce_sum() / BLOCK as f32;
            }
        })
    }
}

impl Index<usize> for ScenarioRows {
    type Output = [f32];

    #[inline]
    fn index(&self, row: usize) -> &[f32] {
        &self.padded[self.first + row * self.width..][..self.width]
    }
}

impl IndexMut<usize> for ScenarioRows {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f32] {
        &mut self.padded[self.first + row * self.width..][..self.width]
    }
}
